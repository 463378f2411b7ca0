/* Tests of the playlist parser.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../../tools/player/list/list.h"

#include <gst/check/gstcheck.h>

static const gchar sample[] = "#EXTM3U\r\n"
                              "#EXTINF:12.5 tvg-id=\"x\",Lake, at dawn\r\n"
                              "clips\\grün 湖.mp4 \r\n"
                              "\r\n"
                              "#EXTINF:-1,Unknown\n"
                              "\t\"C:\\My Videos\\b.mp4\"\r"
                              "vloop:///c.mp4?start=1s";

static const struct
{
  const gchar *name;
  gboolean has_mark;
} encodings[] = { { "UTF-8", FALSE }, { "UTF-8", TRUE }, { "UTF-16LE", FALSE },
  { "UTF-16LE", TRUE }, { "UTF-16BE", FALSE }, { "UTF-16BE", TRUE },
  { "UTF-32LE", TRUE }, { "UTF-32BE", TRUE } };

static guint8 *
encode (gint n, gsize *size)
{
  g_autofree gchar *text = g_strconcat (
      encodings[n].has_mark ? "\ufeff" : "", sample, NULL);

  return (guint8 *) g_convert (
      text, -1, encodings[n].name, "UTF-8", NULL, size, NULL);
}

static void
check_entry (
    const VloopList *list, guint n, const gchar *location, GstClockTime time)
{
  const VloopListEntry *entry = &g_array_index (
      list->entries, VloopListEntry, n);

  fail_unless_equals_string (entry->location, location);
  fail_unless_equals_uint64 (entry->time, time);
}

GST_START_TEST (test_encodings)
{
  gsize size;
  g_autofree guint8 *data = encode (__i__, &size);
  g_autoptr (VloopList) list = vloop_list_parse (data, size, NULL);

  fail_unless (list != NULL && list->entries->len == 3);
  check_entry (list, 0, "clips\\grün 湖.mp4", 12500 * GST_MSECOND);
  check_entry (list, 1, "C:\\My Videos\\b.mp4", 0);
  check_entry (list, 2, "vloop:///c.mp4?start=1s", 0);

  for (gsize n = 0; n < size; n++) {
    g_autofree guint8 *start = g_memdup2 (data, n);
    g_autoptr (GError) error = NULL;
    g_autoptr (VloopList) some = vloop_list_parse (start, n, &error);

    fail_unless ((some == NULL) == (error != NULL));
  }
}
GST_END_TEST;

GST_START_TEST (test_code_page_and_wild_times)
{
  static const guint8 text[] = "#EXTINF:nan\ngr\xfcn\n#extinf:1e300\nb\n\x1a";
  g_autoptr (VloopList) list = vloop_list_parse (text, sizeof text - 1, NULL);

  fail_unless_equals_int (list->entries->len, 2);
  check_entry (list, 0, "gr\xfcn", 0);
  check_entry (list, 1, "b", GST_SECOND * GST_SECOND);
}
GST_END_TEST;

/* Each has two entries, and one fault in its third line. */
static const gchar *const formats[] = {
  "#EXTM3U\n#EXTINF:1.5,\n#EXTVLOOP mode=plain\na & b.mp4\nc.mp4",
  "[playlist]\nFile2=c.mp4\nnonsense\nfile1 = a & "
  "b.mp4\nLength1=1.5\nLength2=-1",
  "<?xml version='1.0'?><playlist><trackList>\n"
  "<track><duration>1500</duration><location>a &amp; b.mp4</location></track>\n"
  "<track><title>x</title></track>  \n"
  "<track><location>\nc.mp4\n</location></track></trackList></playlist>",
};

GST_START_TEST (test_formats)
{
  const gchar *text = formats[__i__];
  g_autoptr (VloopList)
      list = vloop_list_parse ((const guint8 *) text, strlen (text), NULL);

  fail_unless_equals_int (list->entries->len, 2);
  check_entry (list, 0, "a & b.mp4", 1500 * GST_MSECOND);
  check_entry (list, 1, "c.mp4", 0);
  fail_unless_equals_int (list->problems->len, 1);
  fail_unless (g_str_has_prefix (list->problems->pdata[0], "Line 3"));
}
GST_END_TEST;

GST_START_TEST (test_settings)
{
  static const guint8 text[] =
      "#EXTVLOOP:hours=mon,tue 8:00-9:00,mode=plain\n#extvloop:time=5\na\nb";
  g_autoptr (VloopList) list = vloop_list_parse (text, sizeof text - 1, NULL);

  fail_unless_equals_string (
      g_array_index (list->entries, VloopListEntry, 0).settings,
      "hours=mon,tue 8:00-9:00\nmode=plain\ntime=5\n");
  fail_unless (
      g_array_index (list->entries, VloopListEntry, 1).settings == NULL);
}
GST_END_TEST;

GST_START_TEST (test_refusals)
{
  static const guint8 hls[] = "#EXTM3U\n#EXT-X-TARGETDURATION:2\na.ts\n";
  static const guint8 binary[] = "some video\0with a zero";
  g_autofree gchar *huge = g_strnfill (VLOOP_LIST_MAX_BYTES + 1, '\n');

  fail_if (vloop_list_parse (hls, sizeof hls - 1, NULL));
  fail_if (vloop_list_parse (binary, sizeof binary - 1, NULL));
  fail_if (vloop_list_parse ((guint8 *) huge, strlen (huge), NULL));
}
GST_END_TEST;

static Suite *
playlist_suite (void)
{
  Suite *suite = suite_create ("playlist");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_encodings, 0, G_N_ELEMENTS (encodings));
  tcase_add_test (tests, test_code_page_and_wild_times);
  tcase_add_loop_test (tests, test_formats, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_settings);
  tcase_add_test (tests, test_refusals);
  return suite;
}

GST_CHECK_MAIN (playlist)
