/* Footage as it was shot becomes footage that can loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/prepare/prepare-private.h>
#include <math.h>

#include "../common.h"

#define WIDTH 240
#define HEIGHT 160
#define N_FRAMES 48

static gdouble
wall (gdouble x, gdouble y, gint t)
{
  return 110 + 40 * get_texture (x, y, 5, 1) + 30 * get_texture (x, y, 17, 2);
}

/* A wall above a river that flows to the right. */
static gdouble
river (gdouble x, gdouble y, gint t)
{
  return y < 0.4 * HEIGHT ? wall (x, y, t)
                          : 110 + 50 * get_texture (x - 2 * t, y, 6, 3) +
          25 * get_texture (x, y, 4, 9 + t);
}

static gdouble
shake (Painter scene, gdouble x, gdouble y, gint t)
{
  const gdouble angle = 0.01 * sin (t / 2.3);

  return scene (x + 4 * sin (t / 1.7) - angle * (y - HEIGHT / 2.0),
      y + 3 * cos (t / 2.9) + angle * (x - WIDTH / 2.0), t);
}

static gdouble
shaky_river (gdouble x, gdouble y, gint t)
{
  return shake (river, x, y, t);
}

/* A rigid subject with more contrast than the wall sways over half of it. */
static gdouble
subject (gdouble x, gdouble y, gint t)
{
  const gdouble own = x - 6 * sin (t / 5.1);

  return fabs (own - WIDTH / 2.0) < 0.33 * WIDTH && y > 0.25 * HEIGHT
      ? 128 + 90 * get_texture (own, y, 5, 4)
      : wall (x, y, t);
}

static gdouble
shaky_subject (gdouble x, gdouble y, gint t)
{
  return shake (subject, x, y, t);
}

/* Rows are read one after the other while the camera shakes. */
static gdouble
jelly (gdouble x, gdouble y, gint t)
{
  return shake (wall, x + 2 * sin (t * 1.3) * sin (y / 40), y, t);
}

static gdouble
pan (gdouble x, gdouble y, gint t)
{
  return wall (x + 3 * t, y, t);
}

/* They drift by four pixels, and slowly change their shape. */
static gdouble
clouds (gdouble x, gdouble y, gint t)
{
  return wall (x + 0.08 * t + 0.12 * sin (y / 9 + t / 7.0),
      y + 0.12 * sin (x / 11 + t / 6.0), t);
}

static gdouble
blur (gdouble x, gdouble y)
{
  return 120 + 30 * get_texture (x, y, 70, 5);
}

/* It leans about its foot. */
static gdouble
stalk (gdouble x, gdouble y, gint t)
{
  const gdouble own = x - 0.05 * sin (t / 5.1) * (1.2 * HEIGHT - y);

  return fabs (own - WIDTH / 2.0) < 14 ? wall (own, y, t) : blur (x, y);
}

static gdouble
masts (gdouble x, gdouble y, gint t)
{
  const gdouble own = x + 4 * sin (t / 6.3);

  return fmod (own + 50, 60) < 22 && y > 20 ? wall (own, y, t) : blur (x, y);
}

static gdouble
lay_animal (gdouble behind, gdouble x, gdouble y, gint t)
{
  const gdouble own = x - 4 * sin (t / 5.1);

  return hypot (own - WIDTH / 2.0, y - 0.6 * HEIGHT) < 0.33 * WIDTH
      ? wall (own, y, t)
      : behind;
}

static gdouble
animal (gdouble x, gdouble y, gint t)
{
  return lay_animal (blur (x, y), x, y, t);
}

static gdouble
animal_on_white (gdouble x, gdouble y, gint t)
{
  return lay_animal (220, x, y, t);
}

static const Painter tripod_shots[] = { river, subject, stalk, masts, animal,
  animal_on_white };

static gdouble
skyline (gdouble x, gdouble y, gint t)
{
  return y > 0.7 * HEIGHT ? wall (x, y, t) : 200;
}

static gdouble
shaky_skyline (gdouble x, gdouble y, gint t)
{
  return shake (skyline, x, y, t);
}

/* The bars stay where they are, as a background would. */
static gdouble
shaky_letterbox (gdouble x, gdouble y, gint t)
{
  return fabs (y - HEIGHT / 2.0) < 0.36 * HEIGHT ? shake (wall, x, y, t) : 16;
}

/* They all go one way and keep changing their look, over ice with marks that
 * are too fine for a thumbnail. */
static gdouble
skaters (gdouble x, gdouble y, gint t)
{
  const gdouble own = fmod (x + 900 - 2 * t + 37 * floor (y / 40), 150) - 30;
  const gdouble ice = 180 +
      8 * sin (1.1 * x) * sin (1.3 * y) * (get_texture (x, y, 9, 6) > 0.3);

  return hypot (own, fmod (y, 40) - 20) < 14 + 2 * get_texture (own, y, 4, t)
      ? 60 + 50 * get_texture (own, y, 3, t)
      : ice;
}

static GstVloopClip *
prepare (const Video *video, GstVloopStabilize mode, guint n_threads)
{
  const GstVloopPrepareParams params = {
    .stabilize = mode, .equalize = TRUE, .n_threads = n_threads
  };
  GstVloopClip *clip = video_to_clip (video, 0);

  fail_unless (gst_vloop_clip_prepare (clip, &params, NULL, NULL));
  return clip;
}

static gint
get_luma (const GstVloopClip *clip, guint t, gint x, gint y)
{
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_acquire (
      gst_vloop_clip_get_store (clip), t);

  return gst_vloop_component_get (
      gst_vloop_clip_wrap (clip, frame).components, x, y);
}

/* How far the top @n_rows differ from the first frame, at worst. A shift of a
 * tenth of a pixel makes that 0.6 on the wall. */
static gdouble
get_unrest (const GstVloopClip *clip, gint n_rows)
{
  gdouble worst = 0;

  for (guint t = 1; t < gst_vloop_clip_get_n_frames (clip); t++) {
    gdouble sum = 0;

    for (gint i = 0; i < WIDTH * n_rows; i++)
      sum += ABS (get_luma (clip, t, i % WIDTH, i / WIDTH) -
          get_luma (clip, 0, i % WIDTH, i / WIDTH));
    worst = MAX (worst, sum / (WIDTH * n_rows));
  }
  return worst;
}

static gboolean
is_frame (const GstVloopClip *clip, guint t, const Video *video, guint frame)
{
  g_autoptr (GstVloopFrame)
      stored = gst_vloop_frame_store_acquire (clip->frames, t);

  return gst_buffer_memcmp (video->frames->pdata[frame], 0, stored->data,
             video->info.size) == 0;
}

GST_START_TEST (test_the_background_is_locked)
{
  g_autoptr (Video) video = video_paint (
      __i__ ? shaky_subject : shaky_river, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_AUTO, 1);
  g_autoptr (GstVloopClip) again = prepare (video, GST_VLOOP_STABILIZE_AUTO, 5);

  fail_unless (clip->findings.stabilized);
  fail_unless (get_unrest (clip, 28) < 1.2, "%g", get_unrest (clip, 28));
  /* 3 px of shake and 1.2 of rotation, at the top and at the bottom. */
  fail_unless (clip->findings.zoom < HEIGHT / (HEIGHT - 8.6));
  fail_unless (fabs (clip->findings.shake - 3.6) < 0.3);
  fail_unless_equals_uint64 (gst_vloop_proxy_get_fingerprint (clip->proxy),
      gst_vloop_proxy_get_fingerprint (again->proxy));
}
GST_END_TEST;

GST_START_TEST (test_a_tripod_shot_is_untouched)
{
  g_autoptr (Video)
      video = video_paint (tripod_shots[__i__], WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_AUTO, 0);

  fail_unless_equals_int (gst_vloop_clip_get_n_frames (clip), N_FRAMES);
  for (guint t = 0; t < N_FRAMES; t++)
    fail_unless (is_frame (clip, t, video, t));
}
GST_END_TEST;

GST_START_TEST (test_plain_parts_do_not_hide_a_shake)
{
  g_autoptr (Video) video = video_paint (
      __i__ ? shaky_skyline : shaky_letterbox, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_AUTO, 0);

  fail_unless (clip->findings.stabilized);
}
GST_END_TEST;

GST_START_TEST (test_skaters_are_no_pan)
{
  g_autoptr (Video) video = video_paint (skaters, WIDTH, HEIGHT, 2 * N_FRAMES);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);

  fail_unless (gst_vloop_clip_prepare (clip, NULL, NULL, NULL));
  fail_if (clip->findings.pans);
  fail_if (clip->findings.stabilized);
}
GST_END_TEST;

GST_START_TEST (test_slow_clouds_are_not_followed)
{
  g_autoptr (Video) video = video_paint (clouds, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_AUTO, 0);

  fail_if (clip->findings.stabilized);
}
GST_END_TEST;

GST_START_TEST (test_local_alignment_straightens_a_rolling_shutter)
{
  g_autoptr (Video) video = video_paint (jelly, WIDTH, HEIGHT, 24);
  g_autoptr (GstVloopClip)
      global = prepare (video, GST_VLOOP_STABILIZE_GLOBAL, 0);
  g_autoptr (GstVloopClip)
      local = prepare (video, GST_VLOOP_STABILIZE_LOCAL, 0);

  fail_unless (get_unrest (local, HEIGHT) < 0.6 * get_unrest (global, HEIGHT),
      "%g against %g", get_unrest (local, HEIGHT), get_unrest (global, HEIGHT));
  fail_unless (local->findings.reference >= 0);
}
GST_END_TEST;

GST_START_TEST (test_a_pan_gets_advice)
{
  g_autoptr (Video) video = video_paint (pan, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_AUTO, 0);
  g_autoptr (GstStructure) report = gst_structure_new_empty ("report");

  gst_vloop_clip_describe (clip, report);
  g_autofree gchar *text = gst_structure_to_string (report);
  fail_unless (strstr (text, "camera-moves") != NULL);
  fail_unless (is_frame (clip, 0, video, 0));
}
GST_END_TEST;

static gdouble
dawn (gdouble x, gdouble y, gint t)
{
  return 16 + (river (x, y, t) - 16) * (0.8 + 0.004 * t + 0.1 * (t > 30));
}

static gdouble
firelight (gdouble x, gdouble y, gint t)
{
  return 16 + (river (x, y, t) - 16) * (1 + 0.1 * sin (t * 1.9));
}

GST_START_TEST (test_exposure_is_evened_and_flicker_kept)
{
  g_autoptr (Video) ramp = video_paint (dawn, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (Video) flicker = video_paint (firelight, WIDTH, HEIGHT, N_FRAMES);
  g_autoptr (GstVloopClip) even = prepare (ramp, GST_VLOOP_STABILIZE_OFF, 0);
  g_autoptr (GstVloopClip) kept = prepare (flicker, GST_VLOOP_STABILIZE_OFF, 0);

  fail_unless (get_unrest (even, 60) < 1.5, "%g", get_unrest (even, 60));
  fail_unless (get_unrest (kept, 60) > 8);
}
GST_END_TEST;

/* Stripes slide under a still grille of single rows. */
static gdouble
stripes (gdouble x, gdouble y, gdouble t)
{
  return y < 32 ? 60 + 120 * ((gint) y % 2) : 128 + 80 * sin ((x - 7 * t) / 9);
}

static gdouble
interlaced (gdouble x, gdouble y, gint t)
{
  return stripes (x, y, t + 0.5 * ((gint) y % 2));
}

static gdouble
progressive (gdouble x, gdouble y, gint t)
{
  return stripes (x, y, t);
}

GST_START_TEST (test_fields_are_merged_flagged_or_not)
{
  g_autoptr (Video) video = video_paint (interlaced, WIDTH, HEIGHT, 6);
  g_autoptr (Video) truth = video_paint (progressive, WIDTH, HEIGHT, 6);

  if (__i__)
    video->info.interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_OFF, 0);
  g_autoptr (GstVloopClip) plain = prepare (truth, GST_VLOOP_STABILIZE_OFF, 0);
  gint error = 0;

  fail_if (GST_VIDEO_INFO_IS_INTERLACED (gst_vloop_clip_get_info (clip)));
  fail_if (plain->findings.deinterlaced);
  for (gint i = 0; i < WIDTH * HEIGHT; i++) {
    const gint x = i % WIDTH, y = i / WIDTH;

    if (y < 30 || y > 35)
      error = MAX (error,
          ABS (get_luma (clip, 3, x, y) - video_get_luma (truth, 3, x, y)));
  }
  fail_unless_equals_int (error, 0);
}
GST_END_TEST;

static gint true_rate;

static gdouble
converted (gdouble x, gdouble y, gint t)
{
  return river (x, y, t * true_rate / 30) + get_texture (x, y, 1, t);
}

GST_START_TEST (test_repeated_frames_are_dropped)
{
  true_rate = ((gint[]){ 25, 24, 15, 10 })[__i__];

  g_autoptr (Video) video = video_paint (converted, 96, HEIGHT, 90);
  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_OFF, 0);
  fail_unless_equals_int (gst_vloop_clip_get_n_frames (clip), 3 * true_rate);
  fail_unless_equals_int (clip->info.fps_n, true_rate);
  fail_unless_equals_int (clip->info.fps_d, 1);
  fail_unless_equals_int (gst_vloop_clip_get_info (clip)->fps_n, 30);
}
GST_END_TEST;

static gdouble
swing (gdouble x, gdouble y, gint t)
{
  return wall (x + 2 * cos ((t + 0.5) * G_PI / true_rate), y, t);
}

GST_START_TEST (test_a_swing_is_no_repeat)
{
  for (true_rate = 4; true_rate < 16; true_rate++) {
    g_autoptr (Video) video = video_paint (swing, 64, 48, 90);
    g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_OFF, 0);

    fail_unless_equals_int (clip->findings.n_repeats, 0);
  }
}
GST_END_TEST;

/* 20 frames at 50 a second, then 10 that last three times as long. */
GST_START_TEST (test_uneven_frames_keep_their_times)
{
  g_autoptr (Video) video = video_paint (pan, 32, 32, 30);

  video->info.fps_n = 0;
  for (guint t = 0; t < 30; t++)
    GST_BUFFER_PTS (video->frames->pdata[t]) = (t < 20 ? t : 3 * t - 40) * 20 *
        GST_MSECOND;

  g_autoptr (GstVloopClip) clip = prepare (video, GST_VLOOP_STABILIZE_OFF, 0);
  fail_unless_equals_int (clip->info.fps_n, 50);
  fail_unless_equals_int (gst_vloop_clip_get_n_frames (clip), 48);
  for (guint t = 0; t < 48; t++)
    fail_unless (is_frame (clip, t, video, t < 20 ? t : (t + 40) / 3));
}
GST_END_TEST;

GST_START_TEST (test_high_rates_loop_in_the_same_seconds)
{
  static const gint rates[][3] = { { 30, 60, 30 }, { 120, 60, 60 },
    { 240, 30, 30 }, { 240, 0, 240 } };

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autoptr (Video) loop = video_run (
        "vlooptestsrc num-buffers=%d ! video/x-raw,width=96,height=64,"
        "framerate=%d/1 ! vloopsolve max-framerate=%d/1 loop-count=1",
        2 * rates[i][0], rates[i][0], rates[i][1]);

    fail_unless_equals_int (loop->info.fps_n, rates[i][2]);
    fail_unless_equals_int (loop->frames->len, rates[i][2] * 6 / 5);
  }
}
GST_END_TEST;

GST_START_TEST (test_downstream_gets_the_rate_that_it_insists_on)
{
  g_autoptr (Video) loop = video_run (
      "vlooptestsrc num-buffers=240 ! video/x-raw,width=96,height=64,"
      "framerate=120/1 ! vloopsolve loop-count=1 ! "
      "video/x-raw,framerate=120/1");

  fail_unless_equals_int (loop->info.fps_n, 120);
  fail_unless_equals_int (loop->frames->len, 144);
}
GST_END_TEST;

static Suite *
prepare_suite (void)
{
  Suite *suite = suite_create ("prepare");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_the_background_is_locked, 0, 2);
  tcase_add_loop_test (
      tests, test_a_tripod_shot_is_untouched, 0, G_N_ELEMENTS (tripod_shots));
  tcase_add_loop_test (tests, test_plain_parts_do_not_hide_a_shake, 0, 2);
  tcase_add_test (tests, test_skaters_are_no_pan);
  tcase_add_test (tests, test_local_alignment_straightens_a_rolling_shutter);
  tcase_add_test (tests, test_slow_clouds_are_not_followed);
  tcase_add_test (tests, test_a_pan_gets_advice);
  tcase_add_test (tests, test_exposure_is_evened_and_flicker_kept);
  tcase_add_loop_test (tests, test_fields_are_merged_flagged_or_not, 0, 2);
  tcase_add_loop_test (tests, test_repeated_frames_are_dropped, 0, 4);
  tcase_add_test (tests, test_a_swing_is_no_repeat);
  tcase_add_test (tests, test_uneven_frames_keep_their_times);
  tcase_add_test (tests, test_high_rates_loop_in_the_same_seconds);
  tcase_add_test (tests, test_downstream_gets_the_rate_that_it_insists_on);
  return suite;
}

GST_CHECK_MAIN (prepare);
