/* The videotexture element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/vloop/audio/follow.h>
#include <gst/vloop/methods/texture/texture-plan.h>
#include <math.h>

#include "../common.h"

#define SOURCE(scene) \
  "vlooptestsrc num-buffers=150 scene=" scene " ! " SMALL_CAPS
#define LEFT ((Area){ 0, 0, 6, 16 })
#define RIGHT ((Area){ 10, 0, 16, 16 })

/* The first frame of @clip that frame @n of @video shows in @area. */
static gint
find_source (const Video *video, guint n, const Video *clip, Area area)
{
  for (guint t = 0; t < clip->frames->len; t++) {
    if (video_compare (video, n, clip, t, area) == 0)
      return t;
  }
  return -1;
}

static guint
get_stat (const Video *video, const gchar *field)
{
  guint value = 0;

  fail_unless (
      gst_structure_get_uint (gst_message_get_structure (video_find_message (
                                  video, GST_MESSAGE_ELEMENT, "vloop-stats")),
          field, &value));
  return value;
}

/* Periods of 36 and 51 frames never meet in the clip, so only separate regions
 * can run on in step. */
GST_START_TEST (test_two_periods_are_two_regions)
{
  g_autoptr (Video) clip = video_run (SOURCE ("two-periods"));
  g_autoptr (Video) played = video_run (
      SOURCE ("two-periods") " ! videotexture num-buffers=300");
  const gint left = find_source (played, 0, clip, LEFT);
  const gint right = find_source (played, 0, clip, RIGHT);

  fail_unless_equals_int (get_stat (played, "n-regions"), 2);
  fail_unless (left >= 0 && right >= 0);
  for (guint n = 0; n < 300; n++) {
    fail_unless (video_compare (played, n, clip, (left + n) % 36, LEFT) == 0);
    fail_unless (video_compare (played, n, clip, (right + n) % 51, RIGHT) == 0);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_mask_gives_the_regions)
{
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *path = g_build_filename (folder, "mask.png", NULL);
  g_autoptr (Video)
      mask = video_run ("videotestsrc pattern=white num-buffers=1 ! "
                        "video/x-raw,width=80,height=96 ! "
                        "videobox right=-80 ! videoconvert ! pngenc ! tee "
                        "name=t ! queue ! filesink "
                        "location=%s t. ! queue ! pngdec",
          path);
  g_autoptr (Video) played = video_run (
      SOURCE ("two-periods") " ! videotexture mask-location=%s num-buffers=100",
      path);

  fail_unless_equals_int (get_stat (played, "n-regions"), 1);
  fail_unless (video_get_largest_step (played, LEFT, FALSE) > 0.5);
  fail_unless (video_get_largest_step (played, RIGHT, FALSE) == 0);
  fail_unless (g_remove (path) == 0 && g_rmdir (folder) == 0);
}
GST_END_TEST;

static const gchar *const transitions[] = { "auto", "crossfade", "morph",
  "seams" };

GST_START_TEST (test_jumps_are_hidden_alike_on_any_threads)
{
  const gchar *const format = SOURCE (
      "lake") " ! videotexture num-buffers=240 "
              "max-regions=1 sigma=2 transition=%s n-threads=%d seed=%d";
  g_autoptr (Video) cut = video_run (format, "cut", 1, 1);
  g_autoptr (Video) hidden = video_run (format, transitions[__i__], 1, 1);
  g_autoptr (Video) again = video_run (format, transitions[__i__], 3, 1);
  g_autoptr (Video) other = video_run (format, transitions[__i__], 3, 2);

  fail_unless (video_get_largest_step (hidden, WHOLE_PICTURE, FALSE) <
      0.7 * video_get_largest_step (cut, WHOLE_PICTURE, FALSE));
  fail_unless (video_is_equal (hidden, again));
  fail_if (video_is_equal (hidden, other));
}
GST_END_TEST;

GST_START_TEST (test_frames_come_in_any_order)
{
  const GstVloopTextureParams params = { .max_parts = 8 };
  g_autoptr (Video) video = video_run (SOURCE ("lake"));
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_texture_plan_new (clip, &params, job, NULL);
  g_autoptr (GstVloopScene)
      played = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);

  for (guint n = 0; n < 10000; n++) {
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (played, n, NULL);

    if (n % 331 == 0) {
      g_autoptr (GstVloopScene)
          sought = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
      g_autoptr (GstBuffer) found = gst_vloop_scene_get_frame (sought, n, NULL);
      g_autofree guint8 *pixels = g_malloc (video->info.size);

      gst_buffer_extract (found, 0, pixels, video->info.size);
      fail_unless (gst_buffer_memcmp (frame, 0, pixels, video->info.size) == 0);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_a_compound_loop_has_the_length_and_no_join)
{
  g_autoptr (Video) clip = video_run (SOURCE ("pendulum"));
  g_autoptr (Video) loop = video_run (SOURCE (
      "pendulum") " ! videotexture loop-duration=8400000000 loop-count=1");

  fail_unless_equals_int (loop->frames->len, 252);
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <=
      video_get_largest_step (clip, WHOLE_PICTURE, FALSE));
}
GST_END_TEST;

GST_START_TEST (test_no_good_jump_gives_a_loop)
{
  static const gint lengths[] = { 1, 2, 5, 30 };

  for (guint i = 0; i < G_N_ELEMENTS (lengths); i++) {
    g_autoptr (Video) loop = video_run (
        "vlooptestsrc scene=drift period=10000000000 num-buffers=%d "
        "! " SMALL_CAPS " ! videotexture num-buffers=50",
        lengths[i]);
    g_autoptr (Video) steered = video_run (
        "vlooptestsrc scene=drift period=10000000000 num-buffers=%d "
        "! " SMALL_CAPS " ! videotexture num-buffers=50 dilation=2",
        lengths[i]);

    fail_unless (video_says (loop, GST_MESSAGE_WARNING, "plays as a loop"));
    fail_unless_equals_int (loop->frames->len, 50);
    fail_unless_equals_int (steered->frames->len, 50);
  }
}
GST_END_TEST;

/* Round and round frames 10 to 46. */
static void
go_round (gpointer data, gint64 first, gint n, gint *frames)
{
  for (gint i = 0; i < n; i++)
    frames[i] = 10 + (first + i + 37 * 100) % 37;
}

/* A steady tone on the left; on the right, a level that tells the time. */
GST_START_TEST (test_audio_follows_the_jumps)
{
  const gint rate = 48000, n = 5 * rate;
  g_autoptr (Video) video = video_run (SOURCE ("still"));
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autofree gfloat *samples = g_new (gfloat, 2 * n);
  g_autofree gfloat *piece = g_new (gfloat, 2 * 960);

  clip->audio = gst_vloop_audio_new (rate, 2);
  for (gint i = 0; i < n; i++)
    gst_vloop_audio_append (clip->audio,
        (gfloat[]){ sin (2 * G_PI * 437 * i / rate), 0.01 * i / rate }, 1);
  fail_unless (gst_vloop_clip_has_audio_throughout (clip));

  GstVloopAudioTrack *track = gst_vloop_audio_track_new_following (
      clip, go_round, NULL, g_free);
  track->render (track, 0, n, samples);
  gdouble steepest = 0, quietest = 1;
  for (gint i = 110; i < n; i += 110) {
    gdouble peak = 0;

    for (gint k = i - 109; k <= i; k++) {
      steepest = MAX (steepest, fabsf (samples[2 * k] - samples[2 * k - 2]));
      peak = MAX (peak, fabsf (samples[2 * k]));
    }
    quietest = MIN (quietest, peak);
  }
  fail_unless (steepest < 1.03 * 2 * G_PI * 437 / rate && quietest > 0.97);
  for (gint frame = 0; frame < 150; frame++) {
    if (frame % 37 > 1 && frame % 37 < 36)
      fail_unless (fabs (samples[2 * frame * 1600 + 1] * 100 -
                       (10 + frame % 37) / 30.0) < 0.004);
  }
  for (gint first = n - 960; first > 0; first -= 7001) {
    track->render (track, first, 960, piece);
    fail_unless (
        memcmp ((void *) piece, (void *) (samples + 2 * first), 960 * 8) == 0);
  }
  track->free (track);
}
GST_END_TEST;

static Suite *
videotexture_suite (void)
{
  Suite *suite = suite_create ("videotexture");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_two_periods_are_two_regions);
  tcase_add_test (tests, test_a_mask_gives_the_regions);
  tcase_add_loop_test (tests, test_jumps_are_hidden_alike_on_any_threads, 0,
      G_N_ELEMENTS (transitions));
  tcase_add_test (tests, test_frames_come_in_any_order);
  tcase_add_test (tests, test_a_compound_loop_has_the_length_and_no_join);
  tcase_add_test (tests, test_no_good_jump_gives_a_loop);
  tcase_add_test (tests, test_audio_follows_the_jumps);
  return suite;
}

GST_CHECK_MAIN (videotexture);
