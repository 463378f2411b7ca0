/* The viewinterp element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/video/video.h>
#include <math.h>
#include <sys/resource.h>

#include "../common.h"

#define SIZE "width=128,height=72"
#define CAPS "video/x-raw,format=I420," SIZE ",framerate=30/1"
#define SOURCE(properties) \
  "vlooptestsrc scene=depth period=600000000 " properties " ! "
#define STILL(properties) SOURCE ("num-buffers=1 " properties) CAPS
#define CLIP(properties) SOURCE ("num-buffers=45 " properties) CAPS
#define PAIR \
  CLIP ("") " ! v. " CLIP ("viewpoint-x=0.6 time-offset=250000000") " ! v. "
#define VIEWS "viewinterp name=v "

static const GstStructure *
get_stats (const Video *video)
{
  return gst_message_get_structure (
      video_find_message (video, GST_MESSAGE_ELEMENT, "vloop-stats"));
}

static guint
count_views (const Video *video)
{
  return gst_value_array_get_size (
      gst_structure_get_value (get_stats (video), "views"));
}

static const GstStructure *
get_view (const Video *video, guint index)
{
  return gst_value_get_structure (gst_value_array_get_value (
      gst_structure_get_value (get_stats (video), "views"), index));
}

static gboolean
is_set (const GstStructure *structure, const gchar *field)
{
  return g_value_get_boolean (gst_structure_get_value (structure, field));
}

static const gchar *const formats[] = { "I420", "NV12", "Y41B", "GRAY8", "BGRA",
  "I422_10LE" };

GST_START_TEST (test_stills_in_any_format_and_pad_order)
{
  const gchar *format = formats[__i__];
  g_autoptr (Video) made = video_run (
      STILL ("viewpoint-x=0.8") " ! v.sink_10 " STILL (
          "") " ! videoconvert ! video/x-raw,format=%s ! v.sink_9 " VIEWS
              "position=0.25 num-buffers=1 ! videoconvert ! "
              "video/x-raw,format=I420",
      format);
  g_autoptr (Video) truth = video_run (
      STILL ("viewpoint-x=0.2") " ! videoconvert ! video/x-raw,format=%s ! "
                                "videoconvert ! " CAPS,
      format);
  const gdouble error = video_compare (made, 0, truth, 0, WHOLE_PICTURE);

  fail_unless (error < 1.8, "off by %g", error);
}
GST_END_TEST;

/* The map of parallax is smaller than such a picture, which is odd too. */
GST_START_TEST (test_a_large_picture)
{
#define LARGE "video/x-raw,format=I420,width=1301,height=91,framerate=30/1"
  g_autoptr (Video) made = video_run (SOURCE ("num-buffers=1") LARGE
      " ! v. " SOURCE ("num-buffers=1 viewpoint-x=0.4") LARGE
      " ! v. " VIEWS "position=0.5 num-buffers=1");
  g_autoptr (Video)
      truth = video_run (SOURCE ("num-buffers=1 viewpoint-x=0.2") LARGE);

  fail_unless (video_compare (made, 0, truth, 0, WHOLE_PICTURE) < 1.2);
}
GST_END_TEST;

GST_START_TEST (test_a_path_towards_the_subject)
{
  g_autoptr (Video) made = video_run (STILL ("") " ! v. " STILL (
      "viewpoint-z=1") " ! v. " VIEWS "position=0.5 num-buffers=1");
  g_autoptr (Video) truth = video_run (STILL ("viewpoint-z=0.5"));

  fail_unless (video_compare (made, 0, truth, 0, WHOLE_PICTURE) < 1.5);
}
GST_END_TEST;

GST_START_TEST (test_a_ring_is_noticed_and_swept)
{
#define SQUARE \
  STILL ("") \
  " ! v. " STILL ("viewpoint-x=0.6") " ! v. " STILL ( \
      "viewpoint-x=0.6 viewpoint-y=0.6") " ! v. " STILL ("viewpoint-y=0.6") " ! v. " VIEWS
  g_autoptr (Video)
      ring = video_run (SQUARE "sweep-duration=800000000 num-buffers=25");
  g_autoptr (Video)
      line = video_run (SQUARE "path-shape=open position=1 num-buffers=1");
  g_autoptr (Video) last = video_run (STILL ("viewpoint-y=0.6"));
  g_autoptr (Video) closing = video_run (STILL ("viewpoint-y=0.3"));

  fail_unless (is_set (get_stats (ring), "is-ring") &&
      !is_set (get_stats (line), "is-ring"));
  fail_unless (video_compare (ring, 0, ring, 24, WHOLE_PICTURE) == 0);
  fail_unless (video_compare (ring, 21, closing, 0, WHOLE_PICTURE) < 2.5);
  fail_unless (video_compare (line, 0, last, 0, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

static gdouble
get_brightness (const Video *video, guint frame)
{
  gdouble sum = 0;

  for (gint x = 0; x < 90; x++)
    sum += video_get_luma (video, frame, x, 3) +
        video_get_luma (video, frame, x, 70);
  return sum / 180;
}

GST_START_TEST (test_clips_of_other_sizes_rates_and_exposures)
{
  g_autoptr (Video) made = video_run (CLIP ("") " ! v. " SOURCE (
      "num-buffers=50 viewpoint-x=0.3") "video/"
                                        "x-raw,format=NV12,width=192,height="
                                        "108,framerate=25/1 ! videobalance "
                                        "contrast=0.7 saturation=0.7 ! "
                                        "v. " VIEWS "sweep-duration=2000000000 "
                                        "num-buffers=31");
  guint n_frames = 0;

  fail_unless_equals_int (made->info.width, 128);
  fail_unless_equals_int (made->info.fps_n, 30);
  gst_structure_get_uint (get_view (made, 1), "n-clip-frames", &n_frames);
  fail_unless_equals_int (n_frames, 59);
  fail_unless (
      fabs (get_brightness (made, 30) / get_brightness (made, 0) - 1) < 0.04);
}
GST_END_TEST;

/* The second is the first with more above and below, or at both sides. */
GST_START_TEST (test_another_shape_is_cropped)
{
  g_autoptr (Video) made = video_run (
      STILL ("") " ! v. " STILL ("") " ! "
                                     "videobox %s ! v. " VIEWS
                                     "position=1 num-buffers=1",
      __i__ == 0 ? "top=-12 bottom=-12" : "left=-20 right=-20");
  g_autoptr (Video) truth = video_run (STILL (""));
  const gdouble error = video_compare (made, 0, truth, 0, WHOLE_PICTURE);

  fail_unless (error < 1, "off by %g", error);
}
GST_END_TEST;

GST_START_TEST (test_a_sweep_has_no_jump)
{
  g_autoptr (Video) clip = video_run (CLIP (""));
  g_autoptr (Video) made = video_run (PAIR CLIP (
      "viewpoint-x=0.9 time-offset=400000000") " ! v. " VIEWS
                                               "sweep-duration=4000000000 "
                                               "num-buffers=120");

  fail_unless (video_get_largest_step (made, WHOLE_PICTURE, FALSE) <
      1.35 * video_get_largest_step (clip, WHOLE_PICTURE, FALSE));
}
GST_END_TEST;

GST_START_TEST (test_threads_paging_and_plans_change_no_pixel)
{
#define PLAY PAIR VIEWS "sweep-duration=1500000000 num-buffers=30 "
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *plan = g_build_filename (folder, "plan", NULL);
  g_autoptr (Video)
      usual = video_run (PLAY "n-threads=3 plan-location=%s", plan);
  g_autoptr (Video) paged = video_run (PLAY "n-threads=1 max-memory=3000000");

  g_setenv ("VLOOP_KERNELS", "c", TRUE);
  g_autoptr (Video) loaded = video_run (PLAY "plan-location=%s", plan);
  g_autoptr (Video) stale = video_run (
      PLAY "num-buffers=1 path-shape=ring plan-location=%s", plan);

  fail_unless (g_unlink (plan) == 0 && g_rmdir (folder) == 0);
  fail_unless (is_set (get_stats (loaded), "is-plan-loaded") &&
      video_is_equal (usual, loaded));
  fail_unless (video_says (stale, GST_MESSAGE_WARNING, "another path-shape"));
  fail_unless (video_is_equal (usual, paged));
}
GST_END_TEST;

GST_START_TEST (test_a_full_disk_is_an_error)
{
  struct rlimit usual, none;

  getrlimit (RLIMIT_FSIZE, &usual);
  none = (struct rlimit){ 1000, usual.rlim_max };
  setrlimit (RLIMIT_FSIZE, &none);
  g_autoptr (Video) made = video_run (
      PAIR VIEWS "max-memory=1000000 position=0.5 num-buffers=2");
  setrlimit (RLIMIT_FSIZE, &usual);

  fail_unless (video_says (made, GST_MESSAGE_ERROR, "max-memory is used up"));
  fail_unless_equals_int (made->frames->len, 0);
}
GST_END_TEST;

GST_START_TEST (test_one_clip_plays_as_a_texture)
{
  g_autoptr (Video)
      made = video_run (CLIP ("") " ! " VIEWS "position=0.7 num-buffers=100");

  fail_unless_equals_int (count_views (made), 1);
  fail_unless (video_compare (made, 0, made, 4, WHOLE_PICTURE) > 1);
  fail_unless (video_compare (made, 0, made, 90, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

GST_START_TEST (test_strangers_dissolve)
{
  g_autoptr (Video) made = video_run (
      STILL ("viewpoint-x=0.3") " ! v. " STILL ("") " ! v. " STILL (
          "scene=lake") " ! v. " VIEWS "position=0.75 num-buffers=1");
  g_autoptr (Video) a = video_run (STILL (""));
  g_autoptr (Video) b = video_run (STILL ("scene=lake"));

  fail_unless (video_says (
      made, GST_MESSAGE_WARNING, "sink_1 and sink_2 have too little"));
  fail_unless (!is_set (get_view (made, 0), "has-dissolve") &&
      is_set (get_view (made, 1), "has-dissolve"));
  for (gint x = 0; x < 128; x++)
    fail_unless (
        ABS (2 * video_get_luma (made, 0, x, 9) - video_get_luma (a, 0, x, 9) -
            video_get_luma (b, 0, x, 9)) <= 2);
}
GST_END_TEST;

GST_START_TEST (test_a_bad_input_is_named)
{
  g_autoptr (Video) empty = video_run (
      STILL ("") " ! v. " STILL ("num-buffers=0") " ! v. " VIEWS);
  g_autoptr (Video) huge = video_run (STILL ("") " ! v. " SOURCE (
      "num-buffers=1") "video/x-raw,width=9000,height=2 ! v. " VIEWS);

  fail_unless (
      video_says (empty, GST_MESSAGE_ERROR, "sink_1: The clip has no frames"));
  fail_unless (
      video_says (huge, GST_MESSAGE_ERROR, "sink_1: The frames are 9000x2"));
}
GST_END_TEST;

GST_START_TEST (test_pads_in_any_order_up_to_the_limit)
{
  g_autoptr (GstElement) views = gst_object_ref_sink (
      gst_element_factory_make ("viewinterp", NULL));
  g_autoptr (GPtrArray)
      pads = g_ptr_array_new_with_free_func (gst_object_unref);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  gst_element_set_state (views, GST_STATE_PAUSED);
  g_ptr_array_add (pads, gst_element_request_pad_simple (views, "sink_7"));
  while (pads->len < 64)
    g_ptr_array_add (pads, gst_element_request_pad_simple (views, "sink_%u"));
  fail_unless_equals_string (GST_PAD_NAME (pads->pdata[63]), "sink_70");
  fail_unless (gst_element_request_pad_simple (views, "sink_0") == NULL);
  while (pads->len > 0) {
    const guint index = g_rand_int_range (rand, 0, pads->len);

    gst_element_release_request_pad (views, pads->pdata[index]);
    g_ptr_array_remove_index (pads, index);
  }
  fail_unless_equals_int (views->numsinkpads, 0);
  gst_element_set_state (views, GST_STATE_NULL);
}
GST_END_TEST;

/* Two stills, and the element's name is "v". */
static GstElement *
launch (GstElement **views)
{
  GstElement *pipeline = gst_parse_launch (
      STILL ("") " ! v. " STILL ("viewpoint-x=0.5") " ! v. " VIEWS "! fakesink",
      NULL);

  *views = gst_bin_get_by_name (GST_BIN (pipeline), "v");
  return pipeline;
}

static void
preroll (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
}

static void
expect_message (GstElement *pipeline, GstMessageType type, const gchar *text)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage)
      message = gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, type);
  const GError *error = g_value_get_boxed (
      gst_structure_get_value (gst_message_get_structure (message), "gerror"));

  fail_unless (strstr (error->message, text) != NULL, "%s", error->message);
}

GST_START_TEST (test_no_pad_is_waited_for_in_vain)
{
  g_autoptr (GstElement) views = NULL;
  g_autoptr (GstElement) pipeline = launch (&views);
  g_autoptr (GstPad) idle = gst_element_request_pad_simple (views, "sink_%u");
  g_autoptr (GstPad)
      silent = gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC));

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  expect_message (pipeline, GST_MESSAGE_ERROR, "sink_2: Nothing is linked");
  gst_element_set_state (pipeline, GST_STATE_NULL);

  /* One that is linked is waited for, until it is released. */
  gst_pad_link_full (silent, idle, GST_PAD_LINK_CHECK_NOTHING);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, 100 * GST_MSECOND),
      GST_STATE_CHANGE_ASYNC);
  gst_element_release_request_pad (views, idle);
  preroll (pipeline);

  g_autoptr (GstPad) late = gst_element_request_pad_simple (views, "sink_%u");
  expect_message (pipeline, GST_MESSAGE_WARNING, "too late");
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static gdouble
steer (GstElement *views, GstEvent *event, const gchar *property)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (views, "src");
  gdouble value;

  gst_pad_send_event (pad, event);
  g_object_get (views, property, &value, NULL);
  return value;
}

GST_START_TEST (test_drags_and_keys)
{
  g_autoptr (GstElement) views = NULL;
  g_autoptr (GstElement) pipeline = launch (&views);

  preroll (pipeline);
  fail_unless_equals_float (
      steer (views, gst_navigation_event_new_mouse_move (50, 0, 0), "position"),
      0);
  steer (views, gst_navigation_event_new_mouse_button_press (1, 10, 0, 0),
      "position");
  fail_unless_equals_float (
      steer (views, gst_navigation_event_new_mouse_move (74, 0, 0), "position"),
      0.5);
  steer (views, gst_navigation_event_new_mouse_button_release (1, 74, 0, 0),
      "position");
  fail_unless_equals_float (
      steer (views, gst_navigation_event_new_mouse_move (0, 0, 0), "position"),
      0.5);
  fail_unless_equals_float (
      steer (views, gst_navigation_event_new_key_press ("Left", 0), "position"),
      0.48);
  fail_unless_equals_float (
      steer (views, gst_navigation_event_new_key_press ("Up", 0), "focus"),
      0.55);
  g_object_set (views, "interactive", FALSE, NULL);
  fail_unless_equals_float (
      steer (
          views, gst_navigation_event_new_key_press ("Right", 0), "position"),
      0.48);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
viewinterp_suite (void)
{
  Suite *suite = suite_create ("viewinterp");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_stills_in_any_format_and_pad_order, 0,
      G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_a_large_picture);
  tcase_add_test (tests, test_a_path_towards_the_subject);
  tcase_add_test (tests, test_a_ring_is_noticed_and_swept);
  tcase_add_test (tests, test_clips_of_other_sizes_rates_and_exposures);
  tcase_add_loop_test (tests, test_another_shape_is_cropped, 0, 2);
  tcase_add_test (tests, test_a_sweep_has_no_jump);
  tcase_add_test (tests, test_threads_paging_and_plans_change_no_pixel);
  tcase_add_test (tests, test_a_full_disk_is_an_error);
  tcase_add_test (tests, test_one_clip_plays_as_a_texture);
  tcase_add_test (tests, test_strangers_dissolve);
  tcase_add_test (tests, test_a_bad_input_is_named);
  tcase_add_test (tests, test_pads_in_any_order_up_to_the_limit);
  tcase_add_test (tests, test_no_pad_is_waited_for_in_vain);
  tcase_add_test (tests, test_drags_and_keys);
  return suite;
}

GST_CHECK_MAIN (viewinterp);
