/* Tests of the command's YUV4MPEG2 encoder.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>

#include "tools/encode/y4m.h"

#define HEADER "YUV4MPEG2 W3 H2 F25:1 Ip A1:1 C420mpeg2\n"
#define FRAME "FRAME\nabcdefuUvV"

/* One picture in each layout; dots are padding. */
static const struct
{
  const gchar *format, *bytes;
} layouts[] = {
  { "I420", "abc.def.uU..vV.." },
  { "YV12", "abc.def.vV..uU.." },
  { "NV12", "abc.def.uvUV" },
};

GST_START_TEST (test_rows_are_packed_into_planes)
{
  static const gchar *const expected[] = { HEADER FRAME, FRAME };
  const gchar *bytes = layouts[__i__].bytes;
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw, format=%s, width=3, height=2, framerate=25/1, "
      "colorimetry=bt709, chroma-site=mpeg2",
      layouts[__i__].format);

  fail_unless (GST_ELEMENT_REGISTER (vloopy4menc, NULL));
  GstHarness *harness = gst_harness_new ("vloopy4menc");
  gst_harness_set_src_caps_str (harness, caps);

  for (guint n = 0; n < G_N_ELEMENTS (expected); n++) {
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (
        harness, gst_buffer_new_memdup (bytes, strlen (bytes)));

    gst_check_buffer_data (out, expected[n], strlen (expected[n]));
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

static Suite *
y4m_suite (void)
{
  Suite *suite = suite_create ("y4m");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (
      tc, test_rows_are_packed_into_planes, 0, G_N_ELEMENTS (layouts));
  return suite;
}

GST_CHECK_MAIN (y4m);
