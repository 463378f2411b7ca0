/* The Session: its modes, its stages, and its faults.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/vloop/params.h>
#include <gst/vloop/session.h>
#include <math.h>

#include "../common.h"

#define WIDTH 96
#define HEIGHT 64
#define PERIOD 36

static gchar *folder, *waves;

static gdouble
paint_waves (gdouble x, gdouble y, gint t)
{
  const gdouble phase = 2 * G_PI * t / PERIOD;

  return 128 +
      80 * get_texture (x + 5 * sin (phase), y + 5 * cos (phase), 12, 1) *
      (x > 8 && y > 8) +
      30 * get_texture (x, y, 7, 2);
}

static gdouble
paint_ball (gdouble x, gdouble y, gint t)
{
  const gdouble phase = 2 * G_PI * t / PERIOD;

  return hypot (x - 48 - 24 * cos (phase), y - 32 - 16 * sin (phase)) < 7 ? 230
                                                                          : 40;
}

static gdouble
paint_pan (gdouble x, gdouble y, gint t)
{
  return 128 + 60 * get_texture (x + t, y, 12, 3) +
      40 * get_texture (x + t, y, 5, 4);
}

static gchar *
save_clip (const gchar *name, const Video *video)
{
  g_autoptr (GString) file = g_string_new (NULL);
  gchar *path = g_build_filename (folder, name, NULL);

  g_string_printf (file, "YUV4MPEG2 W%d H%d F30:1 Ip A1:1 C420\n",
      video->info.width, video->info.height);
  for (guint t = 0; t < video->frames->len; t++) {
    GstMapInfo map;

    fail_unless (gst_buffer_map (video->frames->pdata[t], &map, GST_MAP_READ));
    g_string_append (file, "FRAME\n");
    g_string_append_len (file, (const gchar *) map.data, (gssize) map.size);
    gst_buffer_unmap (video->frames->pdata[t], &map);
  }
  fail_unless (g_file_set_contents (path, file->str, (gssize) file->len, NULL));
  return path;
}

static gchar *
write_clip (
    const gchar *name, Painter painter, gint width, gint height, gint n_frames)
{
  g_autoptr (Video) video = video_paint (painter, width, height, n_frames);

  return save_clip (name, video);
}

static void
set_up (void)
{
  folder = g_dir_make_tmp ("vloop-session-XXXXXX", NULL);
  waves = write_clip ("waves.y4m", paint_waves, WIDTH, HEIGHT, 100);
}

static void
tear_down (void)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);

  for (const gchar *name; (name = g_dir_read_name (dir)) != NULL;) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    g_unlink (path);
  }
  g_rmdir (folder);
  g_free (waves);
  g_free (folder);
}

static GstVloopSession *
open_session (GstVloopSessionMode mode, const gchar *source)
{
  GstVloopSession *session = gst_vloop_session_new_with_mode (mode);

  gst_vloop_session_add_source (session, source);
  return session;
}

static void
solve (GstVloopSession *session)
{
  g_autoptr (GError) error = NULL;

  gst_vloop_session_solve (session, NULL, &error);
  fail_if (error != NULL, "%s", error ? error->message : "");
}

static void
assert_refused (
    GstVloopSession *session, GQuark domain, gint code, const gchar *text)
{
  g_autoptr (GError) error = NULL;

  fail_if (gst_vloop_session_solve (session, NULL, &error));
  fail_unless (g_error_matches (error, domain, code) &&
          strstr (error->message, text) != NULL,
      "%s", error->message);
}

static Video *
get_frames (GstVloopSession *session, guint n_frames)
{
  Video *video = video_paint (paint_ball, WIDTH, HEIGHT, 0);

  for (guint n = 0; n < n_frames; n++) {
    g_autoptr (GstSample)
        sample = gst_vloop_session_get_frame (session, n, NULL);

    fail_unless (sample != NULL);
    gst_video_info_from_caps (&video->info, gst_sample_get_caps (sample));
    g_ptr_array_add (
        video->frames, gst_buffer_ref (gst_sample_get_buffer (sample)));
  }
  return video;
}

static gboolean
is_same_picture (GstVloopSession *a, GstVloopSession *b)
{
  g_autoptr (Video) first = get_frames (a, 90);
  g_autoptr (Video) second = get_frames (b, 90);

  return video_is_equal (first, second);
}

static gboolean
has_stat (GstVloopSession *session, const gchar *field)
{
  g_autoptr (GstStructure) stats = NULL;

  g_object_get (session, "stats", &stats, NULL);
  return gst_structure_has_field (stats, field);
}

static void
count (guint *n)
{
  (*n)++;
}

GST_START_TEST (test_loop_is_a_whole_number_of_periods)
{
  g_autoptr (GstVloopSession) session = gst_vloop_session_new ();

  gst_vloop_session_add_source (session, waves);
  solve (session);

  const guint length = gst_vloop_session_get_length (session);
  fail_unless (length > 0 && length % PERIOD == 0, "%u frames", length);

  g_autoptr (Video) video = get_frames (session, length + 2);
  fail_unless_equals_int (video->info.width, WIDTH);
  fail_unless_equals_uint64 (
      GST_BUFFER_PTS (video->frames->pdata[3]), 100 * GST_MSECOND);
  fail_unless (video_compare (video, 1, video, length + 1, WHOLE_PICTURE) == 0);
  fail_unless (video_compare (video, 0, video, PERIOD / 2, WHOLE_PICTURE) > 5);
  fail_unless (gst_vloop_session_get_audio (session, 0, GST_SECOND) == NULL);
}
GST_END_TEST;

static const struct
{
  GstVloopSessionMode mode;
  gint n_frames;
  const gchar *element;
  Painter painter;
} modes[] = {
  { GST_VLOOP_SESSION_LOOP, 100, "vloopsolve", paint_waves },
  { GST_VLOOP_SESSION_TEXTURE, 150, "videotexture", paint_waves },
  { GST_VLOOP_SESSION_SPRITE, 120, "videosprite", paint_ball },
  { GST_VLOOP_SESSION_PANORAMA, 200, "panostitch", paint_pan },
  { GST_VLOOP_SESSION_VIEWS, 100, "viewinterp", paint_waves },
};

GST_START_TEST (test_mode_gives_the_frames_of_its_element)
{
  g_autofree gchar *path = write_clip (
      "clip.y4m", modes[__i__].painter, 160, 96, modes[__i__].n_frames);
  g_autoptr (GstVloopSession) session = open_session (modes[__i__].mode, path);
  g_autoptr (Video) played = video_run (
      "vloopclipsrc location=%s ! %s drop-repeats=true num-buffers=50", path,
      modes[__i__].element);

  solve (session);

  g_autoptr (Video) pulled = get_frames (session, 50);
  fail_unless_equals_int (played->frames->len, 50);
  fail_unless (video_is_equal (played, pulled));
  fail_unless_equals_int (pulled->info.width > 160,
      modes[__i__].mode == GST_VLOOP_SESSION_PANORAMA);
}
GST_END_TEST;

static const struct
{
  const gchar *property, *value;
  GstVloopSessionMode mode;
  gboolean reads, plans, changes_scene;
} changes[] = {
  { "start", "500000000", GST_VLOOP_SESSION_LOOP, TRUE, TRUE, TRUE },
  { "trim", "false", GST_VLOOP_SESSION_LOOP, TRUE, TRUE, TRUE },
  { "trim", "true", GST_VLOOP_SESSION_LOOP, FALSE, FALSE, FALSE },
  { "method", "bounce", GST_VLOOP_SESSION_LOOP, FALSE, TRUE, TRUE },
  { "min-period", "2000000000", GST_VLOOP_SESSION_LOOP, FALSE, TRUE, TRUE },
  { "n-threads", "3", GST_VLOOP_SESSION_LOOP, FALSE, FALSE, TRUE },
  { "view", "periods", GST_VLOOP_SESSION_LOOP, FALSE, FALSE, FALSE },
  { "speed", "0.5", GST_VLOOP_SESSION_LOOP, FALSE, FALSE, TRUE },
  { "pause-duration", "500000000", GST_VLOOP_SESSION_LOOP, FALSE, FALSE, TRUE },
  { "output-duration", "5000000000", GST_VLOOP_SESSION_LOOP, FALSE, TRUE,
      TRUE },
  { "seed", "7", GST_VLOOP_SESSION_TEXTURE, FALSE, FALSE, TRUE },
};

/* Whether a plan is made shows in its file, which must then come back. */
GST_START_TEST (test_only_stale_stages_are_redone)
{
  g_autoptr (GstVloopSession)
      session = open_session (changes[__i__].mode, waves);
  g_autoptr (GstVloopSession) fresh = open_session (changes[__i__].mode, waves);
  g_autofree gchar *plan = g_build_filename (folder, "plan", NULL);
  guint n_reports = 0;

  g_object_set (session, "plan-location", plan, NULL);
  solve (session);
  fail_unless_equals_int (g_unlink (plan), 0);
  g_signal_connect_swapped (session, "report", G_CALLBACK (count), &n_reports);

  gst_util_set_object_arg (
      G_OBJECT (session), changes[__i__].property, changes[__i__].value);
  solve (session);
  fail_unless_equals_int (n_reports > 0, changes[__i__].changes_scene);
  fail_unless_equals_int (n_reports > 0 && has_stat (session, "prepare-time"),
      changes[__i__].reads);
  fail_unless_equals_int (
      g_file_test (plan, G_FILE_TEST_EXISTS), changes[__i__].plans);

  gst_util_set_object_arg (
      G_OBJECT (fresh), changes[__i__].property, changes[__i__].value);
  solve (fresh);
  fail_unless (is_same_picture (session, fresh));
}
GST_END_TEST;

GST_START_TEST (test_retimed_frames_follow_the_controls_in_any_order)
{
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);
  g_autoptr (GstVloopSession)
      other = open_session (GST_VLOOP_SESSION_LOOP, waves);

  g_object_set (session, "output-framerate", 50, 1, "n-threads", 1, NULL);
  g_object_set (other, "output-framerate", 50, 1, "n-threads", 3, NULL);
  solve (session);
  solve (other);
  for (gint n = 89; n >= 0; n -= 7)
    gst_sample_unref (gst_vloop_session_get_frame (other, n, NULL));
  fail_unless (is_same_picture (session, other));

  g_object_set (session, "dynamism", 0.0, NULL);
  g_autoptr (Video) video = get_frames (session, 90);
  fail_unless_equals_int (video->info.fps_n, 50);
  fail_unless_equals_uint64 (
      GST_BUFFER_PTS (video->frames->pdata[3]), 60 * GST_MSECOND);
  fail_unless (video_compare (video, 61, video, 89, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

GST_START_TEST (test_clip_that_is_not_kept_is_read_again)
{
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);

  g_object_set (session, "keep-clip", FALSE, NULL);
  solve (session);
  g_object_set (session, "method", GST_VLOOP_METHOD_BOUNCE, NULL);
  solve (session);
  fail_unless (has_stat (session, "prepare-time"));
}
GST_END_TEST;

static void
paint_mask (GstVloopSession *session, gint width, gint height)
{
  guint8 *pixels = g_malloc0_n (width, height);
  g_autoptr (GBytes) bytes = g_bytes_new_take (pixels, (gsize) width * height);

  for (gint i = 0; i < width * height; i++)
    pixels[i] = i % width < width / 2 ? 255 : 0;
  gst_vloop_session_set_mask (session, bytes, width, height);
}

static void
assert_moving (GstVloopSession *session, gboolean left, gboolean right)
{
  solve (session);

  g_autoptr (Video) video = get_frames (session, PERIOD);
  fail_unless_equals_int (
      video_get_largest_step (video, (Area){ 0, 0, 6, 16 }, FALSE) > 0, left);
  fail_unless_equals_int (
      video_get_largest_step (video, (Area){ 10, 0, 16, 16 }, FALSE) > 0,
      right);
}

GST_START_TEST (test_mask_in_memory)
{
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);
  g_autoptr (GBytes) too_few = g_bytes_new_static ("abc", 3);

  assert_moving (session, TRUE, TRUE);
  /* No stage needs the file again. */
  g_unlink (waves);
  paint_mask (session, WIDTH / 2, HEIGHT / 2);
  assert_moving (session, TRUE, FALSE);
  g_object_set (session, "mask-invert", TRUE, NULL);
  assert_moving (session, FALSE, TRUE);

  paint_mask (session, 20, 80);
  assert_refused (session, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, "20x80");
  gst_vloop_session_set_mask (session, too_few, WIDTH, HEIGHT);
  assert_refused (
      session, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, "3 bytes");
  fail_unless (gst_vloop_session_get_length (session) > 0);

  gst_vloop_session_set_mask (session, NULL, 0, 0);
  assert_moving (session, TRUE, TRUE);
}
GST_END_TEST;

typedef struct
{
  gdouble done, cancel_at;
  GCancellable *cancellable;
} Progress;

static void
follow (Progress *progress, gdouble done, const gchar *text)
{
  fail_unless (done >= progress->done && done <= 1 && *text != '\0');
  progress->done = done;
  if (done >= progress->cancel_at)
    g_cancellable_cancel (progress->cancellable);
}

GST_START_TEST (test_cancelled_work_can_be_taken_up)
{
  static const gdouble moments[] = { 0, 0.3, 0.6, 0.7 };
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);
  g_autoptr (GstVloopSession)
      fresh = open_session (GST_VLOOP_SESSION_LOOP, waves);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  Progress progress = { 0, moments[__i__], cancellable };
  g_autoptr (GError) error = NULL;

  g_signal_connect_swapped (
      session, "progress", G_CALLBACK (follow), &progress);
  fail_if (gst_vloop_session_solve (session, cancellable, &error));
  fail_unless (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED));
  fail_unless_equals_uint64 (gst_vloop_session_get_length (session), 0);

  progress.done = 0;
  solve (session);
  fail_unless (progress.done == 1);
  solve (fresh);
  fail_unless (is_same_picture (session, fresh));
}
GST_END_TEST;

static void
keep_result (GObject *session, GAsyncResult *result, gpointer kept)
{
  *(GAsyncResult **) kept = g_object_ref (result);
}

GST_START_TEST (test_frames_come_while_solving_again)
{
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);
  g_autoptr (GAsyncResult) result = NULL;

  solve (session);
  g_object_set (session, "loop-duration", 2 * GST_SECOND, NULL);
  gst_vloop_session_solve_async (session, NULL, keep_result, &result);
  while (result == NULL) {
    video_free (get_frames (session, 3));
    g_main_context_iteration (NULL, FALSE);
  }
  fail_unless (gst_vloop_session_solve_finish (session, result, NULL));
  fail_unless_equals_uint64 (gst_vloop_session_get_length (session), 60);
}
GST_END_TEST;

static void
call_back (
    GstVloopSession *session, const GstStructure *report, guint *n_regions)
{
  g_autoptr (GError) error = NULL;

  if (gst_structure_has_name (report, "vloop-regions")) {
    (*n_regions)++;
    video_free (get_frames (session, 1));
  } else {
    fail_if (gst_vloop_session_solve (session, NULL, &error));
    fail_unless (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_PENDING));
  }
}

GST_START_TEST (test_handlers_may_call_back)
{
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, waves);
  guint n_regions = 0;

  g_signal_connect (session, "report", G_CALLBACK (call_back), &n_regions);
  solve (session);
  g_object_set (session, "dynamism", 0.5, NULL);
  video_free (get_frames (session, 3));
  fail_unless_equals_int (n_regions, 1);

  /* The old scene is still shown while the new one reports. */
  paint_mask (session, WIDTH, HEIGHT);
  solve (session);
  video_free (get_frames (session, 3));
  fail_unless_equals_int (n_regions, 2);
}
GST_END_TEST;

GST_START_TEST (test_steering_renews_the_plan_of_a_texture)
{
  g_autoptr (Video)
      drift = video_run ("vlooptestsrc scene=drift period=10000000000 "
                         "num-buffers=90 ! " SMALL_CAPS);
  g_autofree gchar *path = save_clip ("drift.y4m", drift);
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_TEXTURE, path);

  solve (session);
  fail_unless (gst_vloop_session_get_length (session) > 0);
  g_object_set (session, "focus", 0.8, NULL);
  solve (session);
  fail_unless_equals_uint64 (gst_vloop_session_get_length (session), 0);
  fail_unless (gst_vloop_session_get_frame (session, G_MAXINT64, NULL) == NULL);
}
GST_END_TEST;

/* Black, and then waves. */
static gdouble
paint_late (gdouble x, gdouble y, gint t)
{
  return t < 330 ? 16 : paint_waves (x, y, t);
}

GST_START_TEST (test_a_pipeline_can_choose_the_same_part)
{
  static const gchar *const pipelines[] = {
    "vloopclipsrc best-part=true location=%s ! vloopsolve num-buffers=50",
    "videotexturesrc uri=vloop://%s?best-part=true&num-buffers=50",
  };
  g_autofree gchar *path = write_clip (
      "long.y4m", paint_late, WIDTH, HEIGHT, 700);
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_LOOP, path);

  solve (session);

  g_autoptr (Video) pulled = get_frames (session, 50);
  fail_unless (video_get_largest_step (pulled, WHOLE_PICTURE, FALSE) > 1);
  for (guint i = 0; i < G_N_ELEMENTS (pipelines); i++) {
    g_auto (GStrv) halves = g_strsplit (pipelines[i], "%s", 2);
    g_autoptr (Video) played = video_run ("%s%s%s", halves[0], path, halves[1]);

    fail_unless (video_is_equal (played, pulled));
    fail_unless (
        video_find_message (played, GST_MESSAGE_WARNING, NULL) == NULL);
  }
}
GST_END_TEST;

GST_START_TEST (test_size_of_a_sprite)
{
  g_autofree gchar *path = write_clip (
      "ball.y4m", paint_ball, WIDTH, HEIGHT, 120);
  g_autoptr (GstVloopSession)
      session = open_session (GST_VLOOP_SESSION_SPRITE, path);

  g_object_set (session, "width", 320, "height", 200, NULL);
  solve (session);

  g_autoptr (Video) video = get_frames (session, 1);
  fail_unless (video->info.width == 320 && video->info.height == 200);
  fail_unless (GST_VIDEO_INFO_HAS_ALPHA (&video->info));
  fail_unless_equals_uint64 (gst_vloop_session_get_length (session), 0);
}
GST_END_TEST;

GST_START_TEST (test_faults_name_their_cause)
{
  g_autoptr (GstVloopSession) session = gst_vloop_session_new ();
  g_autofree gchar *missing = g_build_filename (folder, "missing.mp4", NULL);
  g_autofree gchar *source = NULL;
  g_autoptr (GError) error = NULL;

  fail_unless (gst_vloop_session_get_frame (session, 0, &error) == NULL);
  fail_unless (
      g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS));
  assert_refused (
      session, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, "No input");

  gst_vloop_session_add_source (session, missing);
  assert_refused (session, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
      "No such file");
  g_object_get (session, "current-source", &source, NULL);
  fail_unless_equals_string (source, missing);

  gst_vloop_session_add_source (session, waves);
  assert_refused (
      session, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, "the limit is 1");

  gst_vloop_session_clear_sources (session);
  gst_vloop_session_add_source (session, waves);
  g_object_set (
      session, "min-period", 2 * GST_SECOND, "max-period", GST_SECOND, NULL);
  assert_refused (
      session, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, "max-period");
  g_object_set (session, "max-period", (GstClockTime) 0, NULL);
  solve (session);
}
GST_END_TEST;

static Suite *
session_suite (void)
{
  Suite *suite = suite_create ("session");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_loop_is_a_whole_number_of_periods);
  tcase_add_loop_test (
      tc, test_mode_gives_the_frames_of_its_element, 0, G_N_ELEMENTS (modes));
  tcase_add_loop_test (
      tc, test_only_stale_stages_are_redone, 0, G_N_ELEMENTS (changes));
  tcase_add_test (tc, test_retimed_frames_follow_the_controls_in_any_order);
  tcase_add_test (tc, test_clip_that_is_not_kept_is_read_again);
  tcase_add_test (tc, test_mask_in_memory);
  tcase_add_loop_test (tc, test_cancelled_work_can_be_taken_up, 0, 4);
  tcase_add_test (tc, test_frames_come_while_solving_again);
  tcase_add_test (tc, test_handlers_may_call_back);
  tcase_add_test (tc, test_steering_renews_the_plan_of_a_texture);
  tcase_add_test (tc, test_a_pipeline_can_choose_the_same_part);
  tcase_add_test (tc, test_size_of_a_sprite);
  tcase_add_test (tc, test_faults_name_their_cause);
  return suite;
}

GST_CHECK_MAIN (session);
