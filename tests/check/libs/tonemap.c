/* Tests of the tone map, against values that libm gives for the standards.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/vloop/render/tonemap.h>
#include <math.h>

static gdouble
encode_pq (gdouble nits)
{
  const gdouble y = pow (nits / 10000, 0.1593017578125);

  return pow ((0.8359375 + 18.8515625 * y) / (1 + 18.6875 * y), 78.84375);
}

/* Maps one colour, given and returned as R'G'B' from 0 to 1. */
static void
map_color (const gchar *colorimetry, gdouble peak, gdouble rgb[3])
{
  const gdouble y = 0.2627 * rgb[0] + 0.678 * rgb[1] + 0.0593 * rgb[2];
  guint16 pixel[4] = { 12345, lround (256 * (16 + 219 * y)),
    lround (256 * (128 + 224 * (rgb[2] - y) / 1.8814)),
    lround (256 * (128 + 224 * (rgb[0] - y) / 1.4746)) };
  g_autoptr (GstVloopWorkers) workers = gst_vloop_workers_new (1);
  GstVideoFrame frame = { .data = { pixel } };
  GstVideoColorimetry from;

  fail_unless (gst_video_colorimetry_from_string (&from, colorimetry));
  gst_video_info_set_format (&frame.info, GST_VIDEO_FORMAT_AYUV64, 1, 1);
  g_autoptr (GstVloopToneMap) map = gst_vloop_tone_map_new (&from, peak);
  gst_vloop_tone_map_apply (map, &frame, workers);
  fail_unless_equals_int (pixel[0], 12345);

  const gdouble luma = (pixel[1] / 256.0 - 16) / 219;
  rgb[0] = luma + 1.5748 * (pixel[3] / 256.0 - 128) / 224;
  rgb[2] = luma + 1.8556 * (pixel[2] / 256.0 - 128) / 224;
  rgb[1] = (luma - 0.2126 * rgb[0] - 0.0722 * rgb[2]) / 0.7152;
}

static gdouble
map_grey (const gchar *colorimetry, gdouble peak, gdouble signal)
{
  gdouble rgb[3] = { signal, signal, signal };

  map_color (colorimetry, peak, rgb);
  fail_unless (fabs (rgb[0] - rgb[1]) + fabs (rgb[2] - rgb[1]) < 0.003);
  return rgb[1];
}

#define assert_near(a, b) \
  fail_unless (fabs ((a) - (b)) < 0.005, "%g is not %g", (a), (gdouble) (b))

GST_START_TEST (test_shadows_and_midtones_keep_their_light)
{
  assert_near (map_grey ("bt2100-pq", 0, 0), 0);
  assert_near (map_grey ("bt2100-hlg", 0, 0), 0);
  for (gint nits = 1; nits < 100; nits += 7)
    assert_near (map_grey ("bt2100-pq", 0, encode_pq (nits)),
        pow (nits / 203.0, 1 / 2.4));
  assert_near (map_grey ("bt2100-hlg", 0, 0.38),
      pow (1000 * pow (0.38 * 0.38 / 3, 1.2) / 203, 1 / 2.4));
  assert_near (map_grey ("bt2020", 0, 0.9), 0.9);
}
GST_END_TEST;

GST_START_TEST (test_highlights_roll_off_to_the_peak)
{
  const gdouble white = map_grey ("bt2100-pq", 0, encode_pq (203));
  gdouble before = white;

  fail_unless (white > 0.87 && white < 0.92);
  assert_near (map_grey ("bt2100-hlg", 0, 0.75), white);
  assert_near (map_grey ("bt2100-hlg", 0, 1), 1);
  for (gint nits = 250; nits <= 4000; nits *= 2) {
    const gdouble signal = map_grey ("bt2100-pq", 4000, encode_pq (nits));

    fail_unless (signal > before);
    before = signal;
  }
  assert_near (before, 1);
  assert_near (map_grey ("bt2100-pq", 400, 1), 1);
}
GST_END_TEST;

GST_START_TEST (test_colours_keep_their_saturation)
{
  /* BT.709 light of 80, 20 and 5 cd/m², in BT.2020's primaries. */
  gdouble orange[3] = { encode_pq (0.6274 * 80 + 0.3293 * 20 + 0.0433 * 5),
    encode_pq (0.0691 * 80 + 0.9195 * 20 + 0.0114 * 5),
    encode_pq (0.0164 * 80 + 0.0880 * 20 + 0.8956 * 5) };
  gdouble green[3] = { 0, encode_pq (100), 0 };

  map_color ("bt2100-pq", 0, orange);
  assert_near (orange[0], pow (80 / 203.0, 1 / 2.4));
  assert_near (orange[1], pow (20 / 203.0, 1 / 2.4));
  assert_near (orange[2], pow (5 / 203.0, 1 / 2.4));

  /* This one is outside BT.709, and lands on its edge. */
  map_color ("bt2100-pq", 0, green);
  assert_near (green[0], 0);
  fail_unless (green[1] > 0.65 && green[2] < 0.45);
}
GST_END_TEST;

static Suite *
tonemap_suite (void)
{
  Suite *suite = suite_create ("tonemap");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_shadows_and_midtones_keep_their_light);
  tcase_add_test (tests, test_highlights_roll_off_to_the_peak);
  tcase_add_test (tests, test_colours_keep_their_saturation);
  return suite;
}

GST_CHECK_MAIN (tonemap);
