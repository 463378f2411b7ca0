/* panostitch in whole pipelines.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/video/navigation.h>
#include <math.h>

#include "../common.h"

#define PAN \
  "filesrc location=pan ! rawvideoparse width=128 height=96 framerate=30/1 ! "
#define WINDOW " ! video/x-raw,width=80,height=60"
#define N_FRAMES 100

static gchar *folder;

/* A wall with a stream along its foot, which repeats after 32 frames. */
static gdouble
slide (gdouble x, gdouble y, gint t)
{
  x += 1.5 * t;
  return y > 72
      ? 130 + 50 * get_texture (x, fmod (y + 2 * (t % 32), 64), 6, 3)
      : 120 + 30 * get_texture (x, y, 5, 1) + 30 * get_texture (x, y, 23, 2);
}

static void
set_up (void)
{
  g_autoptr (Video) video = video_paint (slide, 128, 96, N_FRAMES);
  g_autofree gchar *data = g_malloc (N_FRAMES * video->info.size);

  for (guint t = 0; t < N_FRAMES; t++)
    gst_buffer_extract (video->frames->pdata[t], 0, data + t * video->info.size,
        video->info.size);
  folder = g_dir_make_tmp (NULL, NULL);
  fail_unless (g_chdir (folder) == 0 &&
      g_file_set_contents ("pan", data, N_FRAMES * video->info.size, NULL));
}

static void
tear_down (void)
{
  g_unlink ("pan");
  g_unlink ("plan");
  fail_unless (g_chdir ("/") == 0 && g_rmdir (folder) == 0);
  g_free (folder);
}

static const GstStructure *
get_stats (const Video *video)
{
  return gst_message_get_structure (
      video_find_message (video, GST_MESSAGE_ELEMENT, "vloop-stats"));
}

static const gchar *const formats[] = { "I420", "NV12", "YUY2", "RGBA", "GRAY8",
  "I420_10LE" };

GST_START_TEST (test_a_slide_gives_a_plane_in_any_format)
{
  g_autoptr (Video) video = video_run (PAN
      "videoconvert ! video/x-raw,format=%s ! panostitch loop-count=1 ! "
      "videoconvert ! video/x-raw,format=I420",
      formats[__i__]);
  gdouble least = G_MAXDOUBLE;

  fail_unless_equals_string (
      gst_structure_get_string (get_stats (video), "projection"), "plane");
  fail_unless_equals_int (video->info.width, 272);
  fail_unless_equals_int (video->frames->len, 32);
  fail_unless (
      video_get_largest_step (video, (Area){ 0, 0, 16, 8 }, TRUE) == 0);
  fail_unless (
      video_get_largest_step (video, (Area){ 4, 13, 12, 16 }, TRUE) > 3);
  /* What is left over from whole cells is cropped from both ends. */
  for (gint quarters = 0; quarters < 20; quarters++) {
    gdouble error = 0;

    for (gint i = 0; i < 272 * 64; i++) {
      const gint x = i % 272, y = i / 272;

      error += fabs (
          video_get_luma (video, 0, x, y) - slide (x + quarters / 4.0, y, 0));
    }
    least = MIN (least, error / (272 * 64));
  }
  fail_unless (least < 4, "off by %g", least);
}
GST_END_TEST;

GST_START_TEST (test_downstream_chooses_a_window)
{
  g_autoptr (Video)
      left = video_run (PAN "panostitch num-buffers=1 pan=0" WINDOW);
  g_autoptr (Video)
      right = video_run (PAN "panostitch num-buffers=1 pan=1" WINDOW);
  g_autoptr (Video)
      own = video_run (PAN "panostitch num-buffers=1 view=window");

  fail_unless (left->info.width == 80 && left->info.height == 60);
  fail_unless (video_compare (left, 0, right, 0, WHOLE_PICTURE) > 5);
  fail_unless (own->info.width == 128 && own->info.height == 96);
}
GST_END_TEST;

GST_START_TEST (test_a_tour_is_one_pass)
{
  g_autoptr (Video) tour = video_run (
      PAN "panostitch tour=true tour-duration=4000000000 loop-count=2" WINDOW);
  g_autoptr (Video)
      far = video_run (PAN "panostitch num-buffers=1 pan=1" WINDOW);

  fail_unless_equals_int (tour->frames->len, 2 * 128);
  fail_unless (video_compare (tour, 64, far, 0, WHOLE_PICTURE) == 0);
  fail_unless (video_compare (tour, 3, tour, 131, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

GST_START_TEST (test_no_pan_is_an_ordinary_loop)
{
  g_autoptr (Video) loop = video_run (
      "vlooptestsrc num-buffers=90 ! " SMALL_CAPS " ! vloopsolve loop-count=1");
  g_autoptr (Video) same = video_run (
      "vlooptestsrc num-buffers=90 ! " SMALL_CAPS " ! panostitch loop-count=1");
  g_autoptr (Video)
      small = video_run ("vlooptestsrc num-buffers=90 ! " SMALL_CAPS
                         " ! panostitch loop-count=1" WINDOW);

  fail_unless (video_says (same, GST_MESSAGE_WARNING, "does not pan"));
  fail_unless (video_is_equal (loop, same));
  fail_unless (
      small->frames->len == loop->frames->len && small->info.width == 80);
}
GST_END_TEST;

GST_START_TEST (test_plans_give_the_same_frames)
{
  g_autoptr (Video)
      solved = video_run (PAN "panostitch loop-count=1 plan-location=plan");
  g_autoptr (Video)
      loaded = video_run (PAN "panostitch loop-count=1 plan-location=plan");
  g_autoptr (Video) stale = video_run (
      PAN "panostitch loop-count=1 plan-location=plan max-period=700000000");
  gboolean is_loaded = FALSE;

  fail_unless (gst_structure_get_boolean (
                   get_stats (loaded), "is-plan-loaded", &is_loaded) &&
      is_loaded);
  fail_unless (video_is_equal (solved, loaded));
  fail_unless (video_says (stale, GST_MESSAGE_WARNING, "another max-period"));
  fail_unless (stale->frames->len <= 21);
}
GST_END_TEST;

GST_START_TEST (test_a_plan_of_version_1_plays)
{
  g_autofree gchar *path = g_build_filename (
      g_getenv ("VLOOP_TEST_FILES"), "panorama-1.vloop", NULL);
  g_autoptr (Video) video = video_run (PAN
      "panostitch loop-count=1 plan-read-only=true plan-location=\"%s\"",
      path);
  gboolean is_loaded = FALSE;

  fail_unless (gst_structure_get_boolean (
                   get_stats (video), "is-plan-loaded", &is_loaded) &&
      is_loaded);
  fail_unless (video->frames->len == 32 && video->info.width == 272);
  fail_unless (
      video_get_largest_step (video, (Area){ 4, 13, 12, 16 }, TRUE) > 3);
}
GST_END_TEST;

GST_START_TEST (test_a_live_source_becomes_a_panorama)
{
  g_autoptr (Video) video = video_paint (slide, 128, 96, N_FRAMES);
  GstHarness *h = gst_harness_new ("panostitch");
  guint n_out = 0;

  g_object_set (h->element, "capture-duration", 2 * GST_SECOND, NULL);
  gst_harness_set_src_caps (h, gst_video_info_to_caps (&video->info));
  /* The camera pans, and then rests for as long as the solver takes. */
  for (guint n = 0; n_out < 5; n++, g_usleep (500)) {
    GstBuffer *frame = gst_buffer_copy (
        video->frames->pdata[MIN (n, N_FRAMES - 1)]);

    frame->pts = n * GST_SECOND / 30;
    fail_unless_equals_int (gst_harness_push (h, frame), GST_FLOW_OK);
    gst_harness_crank_single_clock_wait (h);
    gst_harness_wait_for_clock_id_waits (h, 1, 60);

    g_autoptr (GstBuffer) out = gst_harness_try_pull (h);
    fail_if (out == NULL ? n_out > 0
                         : gst_buffer_get_size (out) < 1.5 * video->info.size);
    n_out += out != NULL;
  }
  gst_harness_teardown (h);
}
GST_END_TEST;

static gdouble
send (GstElement *element, GstEvent *event, const gchar *property)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");
  gdouble value;

  gst_pad_send_event (pad, event);
  g_object_get (element, property, &value, NULL);
  return value;
}

GST_START_TEST (test_pointer_and_keys_move_the_window)
{
  const GstNavigationModifierType none = GST_NAVIGATION_MODIFIER_NONE;
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      PAN "panostitch name=it" WINDOW " ! fakesink", NULL);
  g_autoptr (GstElement) it = gst_bin_get_by_name (GST_BIN (pipeline), "it");

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless (gst_element_get_state (pipeline, NULL, NULL,
                   GST_CLOCK_TIME_NONE) == GST_STATE_CHANGE_SUCCESS);
  fail_unless (send (it, gst_navigation_event_new_mouse_move (10, 10, none),
                   "pan") == 0.5);
  fail_unless (
      send (it, gst_navigation_event_new_mouse_button_press (1, 50, 30, none),
          "pan") == 0.5);

  /* The window shows 128 of 272 pixels, and the picture follows the pointer. */
  const gdouble pan = send (
      it, gst_navigation_event_new_mouse_move (30, 30, none), "pan");
  fail_unless (fabs (pan - (0.5 + 32.0 / 144)) < 0.01, "at %g", pan);
  send (it, gst_navigation_event_new_mouse_button_release (1, 30, 30, none),
      "pan");
  fail_unless (send (it, gst_navigation_event_new_mouse_move (0, 0, none),
                   "pan") == pan);
  fail_unless (send (it, gst_navigation_event_new_key_press ("Left", none),
                   "pan") < pan);
  fail_unless (
      send (it, gst_navigation_event_new_mouse_scroll (0, 0, 0, 1, none),
          "zoom") > 1);
  fail_unless (send (it, gst_navigation_event_new_key_press ("Down", none),
                   "tilt") > 0.5);
  fail_unless (send (it, gst_navigation_event_new_key_press ("minus", none),
                   "zoom") == 1);
  g_object_set (it, "interactive", FALSE, NULL);
  fail_unless (send (it, gst_navigation_event_new_key_press ("plus", none),
                   "zoom") == 1);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
panostitch_suite (void)
{
  Suite *suite = suite_create ("panostitch");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_loop_test (tests, test_a_slide_gives_a_plane_in_any_format, 0,
      G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_downstream_chooses_a_window);
  tcase_add_test (tests, test_a_tour_is_one_pass);
  tcase_add_test (tests, test_no_pan_is_an_ordinary_loop);
  tcase_add_test (tests, test_plans_give_the_same_frames);
  tcase_add_test (tests, test_a_plan_of_version_1_plays);
  tcase_add_test (tests, test_a_live_source_becomes_a_panorama);
  tcase_add_test (tests, test_pointer_and_keys_move_the_window);
  return suite;
}

GST_CHECK_MAIN (panostitch);
