/* Clips, their proxies and their limits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/vloop/model/clip-private.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/prepare/prepare-private.h>

#include "../common.h"

static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_I420,
  GST_VIDEO_FORMAT_YV12, GST_VIDEO_FORMAT_NV12 };

static gint
get_pattern (gint component, gint x, gint y)
{
  return (x * 7 + y * 13 + x * y / 5 + component * 90) % 256;
}

/* Appends a patterned frame whose rows and planes are padded. */
static gboolean
append_pattern (
    GstVloopClip *clip, GstVideoInfo info, GstClockTime pts, GError **error)
{
  GstVideoAlignment padding = { .padding_top = 2,
    .padding_left = 6,
    .padding_right = 38,
    .padding_bottom = 4 };
  GstVideoFrame frame;

  gst_video_info_align (&info, &padding);
  g_autoptr (GstBuffer)
      buffer = gst_buffer_new_allocate (NULL, info.size, NULL);
  GST_BUFFER_PTS (buffer) = pts;
  gst_buffer_memset (buffer, 0, 0xee, info.size);
  fail_unless (gst_video_frame_map (&frame, &info, buffer, GST_MAP_READWRITE));
  for (gint c = 0; c < 3; c++) {
    for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT (&frame, c); y++) {
      guint8 *row = GST_VIDEO_FRAME_COMP_DATA (&frame, c) +
          y * GST_VIDEO_FRAME_COMP_STRIDE (&frame, c);

      for (gint x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH (&frame, c); x++)
        row[x * GST_VIDEO_FRAME_COMP_PSTRIDE (&frame, c)] = get_pattern (
            c, x, y);
    }
  }

  gboolean added = gst_vloop_clip_append (clip, &frame, error);
  gst_video_frame_unmap (&frame);
  return added;
}

static GstVideoInfo
make_info (GstVideoFormat format, gint width, gint height, gint fps)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, width, height);
  info.fps_n = fps;
  return info;
}

static gint
get_box_mean (const GstVideoInfo *info, gint c, gint x, gint y, gint size)
{
  gint sum = size * size / 2;

  for (gint i = 0; i < size * size; i++)
    sum += get_pattern (c,
        MIN (x * size + i % size, GST_VIDEO_INFO_COMP_WIDTH (info, c) - 1),
        MIN (y * size + i / size, GST_VIDEO_INFO_COMP_HEIGHT (info, c) - 1));
  return sum / (size * size);
}

GST_START_TEST (test_proxy_is_a_box_filter)
{
  static const gint sizes[][3] = { { 1, 1, 1 }, { 33, 17, 1 }, { 641, 35, 2 },
    { 23, 1921, 4 }, { 8192, 19, 16 } };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    const GstVideoInfo info = make_info (
        formats[__i__], sizes[i][0], sizes[i][1], 30);
    g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&info, 0, NULL);
    const GstVloopProxy *proxy = clip->proxy;
    gint n_wrong = 0;

    fail_unless (append_pattern (clip, info, 0, NULL));
    fail_unless_equals_int (1 << proxy->shift, sizes[i][2]);
    for (gint y = 0; y < proxy->height * 3 / 2; y++) {
      for (gint x = 0; x < proxy->width; x++)
        n_wrong += gst_vloop_proxy_get_row (proxy, 0, y)[x] !=
            (y < proxy->height ? get_box_mean (&info, 0, x, y, sizes[i][2])
                               : get_box_mean (&info, 1 + x % 2, x / 2,
                                     y - proxy->height, sizes[i][2]));
    }
    fail_unless_equals_int (n_wrong, 0);
  }
}
GST_END_TEST;

GST_START_TEST (test_unsupported_frames_are_refused)
{
  GstVideoInfo info = make_info (GST_VIDEO_FORMAT_I420, 16, 8193, 30);
  g_autoptr (GError) error = NULL;

  fail_unless (gst_vloop_clip_new (&info, 0, &error) == NULL);
  fail_unless (
      g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_FORMAT));
  fail_unless (strstr (error->message, "16x8193") != NULL);

  g_clear_error (&error);
  info = make_info (GST_VIDEO_FORMAT_RGB16, 16, 16, 30);
  fail_unless (gst_vloop_clip_new (&info, 0, &error) == NULL);
  fail_unless (strstr (error->message, "RGB16") != NULL);
}
GST_END_TEST;

GST_START_TEST (test_a_clip_larger_than_the_limit_solves)
{
  const GstVideoInfo info = make_info (GST_VIDEO_FORMAT_I420, 160, 96, 30);
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&info, 1 << 20, NULL);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  for (gint t = 0; t < 100; t++)
    fail_unless (append_pattern (clip, info, GST_CLOCK_TIME_NONE, NULL));

  params.effort = __i__;
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_new (clip, &params, NULL, NULL);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
  fail_unless (scene != NULL);
}
GST_END_TEST;

GST_START_TEST (test_rate_comes_from_timestamps)
{
  const GstVideoInfo info = make_info (GST_VIDEO_FORMAT_I420, 16, 16, 0);
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&info, 0, NULL);

  for (gint n = 0; n < 10; n++)
    append_pattern (
        clip, info, 7 * GST_SECOND + n * 1001 * GST_SECOND / 30000, NULL);
  fail_unless_equals_int (gst_vloop_clip_get_info (clip)->fps_n, 30000);
  fail_unless_equals_int (gst_vloop_clip_get_info (clip)->fps_d, 1001);
}
GST_END_TEST;

/* Up to 60 frames a second, for 2 s, with times rounded to a millisecond. */
GST_START_TEST (test_thinning_and_length_follow_timestamps)
{
  static const struct
  {
    gint stated, real, kept;
  } rates[] = { { 30, 30, 30 }, { 240, 240, 60 }, { 100, 100, 50 },
    { 1000, 30, 30 }, { 120, 30, 30 }, { 100, 60, 60 }, { 30, 240, 60 },
    { 1, 30, 30 }, { 0, 120, 60 } };
  const GstVideoInfo info = make_info (
      GST_VIDEO_FORMAT_I420, 16, 16, rates[__i__].stated);
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&info, 0, NULL);
  GstClockTime pts = 0;

  gst_vloop_clip_limit_rate (clip, 60);
  for (gint n = 1; !gst_vloop_clip_has_lasted (clip, 2 * GST_SECOND, pts);
       n++) {
    append_pattern (clip, info, pts, NULL);
    pts = (n * 2000 / rates[__i__].real + 1) / 2 * GST_MSECOND;
  }
  gst_vloop_clip_even_out (clip);
  fail_unless_equals_int (clip->info.fps_n, rates[__i__].kept);
  fail_unless_equals_int (clip->info.fps_d, 1);
  /* It takes a frame or two to see that the stated rate is wrong. */
  fail_unless (gst_vloop_clip_get_n_frames (clip) - 2 * rates[__i__].kept <=
      (rates[__i__].stated < rates[__i__].real ? 2 : 0));
}
GST_END_TEST;

GST_START_TEST (test_times_and_frames_are_inverse)
{
  GstVideoInfo info = make_info (GST_VIDEO_FORMAT_I420, 16, 16, 30000);

  info.fps_d = 1001;
  /* Ten years in. */
  for (guint64 n = 9451000000; n < 9451000100; n++) {
    GstClockTime time = gst_vloop_frame_to_time (&info, n);

    fail_unless_equals_uint64 (time, n * 100100000 / 3);
    fail_unless_equals_uint64 (gst_vloop_time_to_frame (&info, time), n);
    fail_unless_equals_uint64 (
        gst_vloop_time_to_frame (&info, time - 1), n - 1);
  }
}
GST_END_TEST;

GST_START_TEST (test_cgroup_limits)
{
  static const gchar *const folders[] = { "a", "a/b", "memory" };
  static const gchar *const files[][2] = {
    { "a/memory.max", "3000\n" },
    { "a/b/memory.max", "max\n" },
    { "memory/memory.limit_in_bytes", "2000\n" },
  };
  g_autofree gchar *root = g_dir_make_tmp (NULL, NULL);

  fail_unless (g_chdir (root) == 0);
  for (gint i = 0; i < 3; i++)
    fail_unless (g_mkdir (folders[i], 0700) == 0 &&
        g_file_set_contents (files[i][0], files[i][1], -1, NULL));

  fail_unless_equals_uint64 (
      gst_vloop_memory_get_cgroup_limit (root, "0::/a/b\n"), 3000);
  fail_unless_equals_uint64 (
      gst_vloop_memory_get_cgroup_limit (root, "5:cpu:/a\n4:memory:/gone\n"),
      2000);
  fail_unless_equals_uint64 (
      gst_vloop_memory_get_cgroup_limit (root, "0::/\nnonsense"), G_MAXUINT64);

  for (gint i = 2; i >= 0; i--)
    fail_unless (g_remove (files[i][0]) == 0 && g_rmdir (folders[i]) == 0);
  fail_unless (g_chdir ("/") == 0 && g_rmdir (root) == 0);
}
GST_END_TEST;

static Suite *
clip_suite (void)
{
  Suite *suite = suite_create ("clip");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_proxy_is_a_box_filter, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_unsupported_frames_are_refused);
  tcase_add_loop_test (tests, test_a_clip_larger_than_the_limit_solves, 0,
      GST_VLOOP_EFFORT_BEST + 1);
  tcase_add_test (tests, test_rate_comes_from_timestamps);
  tcase_add_loop_test (tests, test_thinning_and_length_follow_timestamps, 0, 9);
  tcase_add_test (tests, test_times_and_frames_are_inverse);
  tcase_add_test (tests, test_cgroup_limits);
  return suite;
}

GST_CHECK_MAIN (clip);
