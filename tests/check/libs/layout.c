/* Every pixel format loops as the plainest one does.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/frame/layout.h>

#include "../common.h"

#define SCENE \
  "vlooptestsrc scene=drift num-buffers=45 period=400000000 ! " \
  "video/x-raw,format=I420,width=96,height=64,framerate=30/1"
/* By way of AYUV, as videoconvert's short cuts make A420 half transparent. */
#define CONVERT \
  "videoconvert dither=none ! video/x-raw,format=AYUV ! videoconvert " \
  "dither=none ! video/x-raw,format="

static GStrv
list_formats (void)
{
  g_autoptr (GRegex) names = g_regex_new ("^\\{ | \\}$", 0, 0, NULL);
  g_autofree gchar *list = g_regex_replace_literal (
      names, GST_VLOOP_FORMATS, -1, 0, "", 0, NULL);

  return g_strsplit (list, ", ", -1);
}

GST_START_TEST (test_a_cut_changes_no_sample)
{
  g_auto (GStrv) formats = list_formats ();

  for (gchar **format = formats; *format != NULL; format++) {
    g_autoptr (Video) source = video_run (
        SCENE " ! " CONVERT "%s ! " CONVERT "AYUV64", *format);
    g_autoptr (Video) loop = video_run (SCENE
        " ! " CONVERT "%s ! vloopsolve method=bounce trim=false equalize=false "
        "num-buffers=45 ! video/x-raw,format=%s ! " CONVERT "AYUV64",
        *format, *format);

    fail_unless (video_is_equal (source, loop), "%s changes", *format);
  }
}
GST_END_TEST;

/* The light in this scene rises, so the loop is only good if it is blended. */
GST_START_TEST (test_every_format_is_blended)
{
  g_auto (GStrv) formats = list_formats ();

  for (gchar **format = formats; *format != NULL; format++) {
    g_autoptr (Video) after = video_run (SCENE
        " ! vloopsolve equalize=false trim=false loop-count=1 ! " CONVERT
        "%s ! " CONVERT "I420",
        *format);
    g_autoptr (Video) before = video_run (SCENE
        " ! " CONVERT "%s ! vloopsolve equalize=false trim=false loop-count=1 "
        "! " CONVERT "I420",
        *format);

    fail_unless_equals_int (before->frames->len, after->frames->len);
    for (guint n = 0; n < after->frames->len; n++) {
      const gdouble error = video_compare (before, n, after, n, WHOLE_PICTURE);

      fail_unless (error < 1, "%s is off by %g in frame %u", *format, error, n);
    }
  }
}
GST_END_TEST;

/* Red on nothing fades into nothing on green: no green may show. */
GST_START_TEST (test_hidden_colour_stays_hidden)
{
  const GstVloopParams params = { .method = GST_VLOOP_METHOD_CROSSFADE };
  Video source = { .frames = g_ptr_array_new_with_free_func (
                       (GDestroyNotify) gst_buffer_unref) };
  guint n_faded = 0;

  gst_video_info_set_format (&source.info, GST_VIDEO_FORMAT_RGBA, 1, 1);
  source.info.fps_n = 30;
  for (guint n = 0; n < 30; n++)
    g_ptr_array_add (source.frames,
        gst_buffer_new_memdup (n < 15 ? "\xff\0\0\xff" : "\0\xff\0\0", 4));

  g_autoptr (Video) loop = video_loop (&source, &params);
  for (guint n = 0; n < loop->frames->len; n++) {
    guint8 rgba[4];

    gst_buffer_extract (loop->frames->pdata[n], 0, rgba, 4);
    n_faded += rgba[3] > 40 && rgba[3] < 215;
    fail_unless (rgba[3] <= 40 || (rgba[0] > 250 && rgba[1] < 5));
  }
  fail_unless (n_faded >= 4);
  g_ptr_array_unref (source.frames);
}
GST_END_TEST;

GST_START_TEST (test_another_shape_gets_borders)
{
  g_autoptr (Video) loop = video_run (
      "videotestsrc num-buffers=2 pattern=white ! "
      "video/x-raw,format=I420,width=64,height=32 ! c. "
      "videotestsrc num-buffers=2 pattern=white ! "
      "video/x-raw,format=RGB,width=16,height=16 ! c. concat name=c ! "
      "vloopsolve method=bounce trim=false equalize=false num-buffers=4");
  guint8 row[64];

  fail_unless_equals_int (loop->info.width, 64);
  gst_buffer_extract (loop->frames->pdata[3], 64 * 16, row, sizeof row);
  fail_unless (
      row[14] <= 16 && row[18] >= 234 && row[45] >= 234 && row[49] <= 16);
}
GST_END_TEST;

static Suite *
layout_suite (void)
{
  Suite *suite = suite_create ("layout");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_a_cut_changes_no_sample);
  tcase_add_test (tests, test_every_format_is_blended);
  tcase_add_test (tests, test_hidden_colour_stays_hidden);
  tcase_add_test (tests, test_another_shape_gets_borders);
  return suite;
}

GST_CHECK_MAIN (layout);
