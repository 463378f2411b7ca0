/* videosprite in whole pipelines.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/video/navigation.h>
#include <math.h>

#include "../common.h"

/* A ball of 20 pixels' radius . */
#define BALL(colours) \
  "videotestsrc pattern=ball num-buffers=100 " colours \
  " ! video/x-raw,width=200,height=150,framerate=30/1"
#define RED_ON_BLUE \
  BALL ("foreground-color=0xffff0000 background-color=0xff0000ff")
#define RED_ON_NOTHING \
  BALL ("foreground-color=0xffff0000 background-color=0x00ff0000")
#define WAVY \
  "videotestsrc pattern=ball num-buffers=300 ! " \
  "video/x-raw,format=GRAY8,width=200,height=150,framerate=30/1"

static const gchar *const inputs[] = {
  RED_ON_BLUE ",format=I420",
  RED_ON_BLUE ",format=YUY2",
  RED_ON_BLUE ",format=RGB",
  RED_ON_BLUE ",format=I420_10LE",
  RED_ON_BLUE ",format=BGRA",
  RED_ON_NOTHING ",format=BGRA",
  RED_ON_NOTHING ",format=A420",
};

GST_START_TEST (test_any_input_is_ready_for_compositor)
{
  g_autoptr (Video) video = video_run (
      "%s ! videosprite num-buffers=1 ! video/x-raw,width=240,height=160 ! "
      "compositor background=white ! video/x-raw,format=RGBA",
      inputs[__i__]);
  GstMessage *stats = video_find_message (
      video, GST_MESSAGE_ELEMENT, "vloop-stats");
  guint8 pixels[160][240][4];

  fail_unless_equals_int (video->frames->len, 1);
  fail_unless_equals_int (g_str_equal ("alpha",
                              gst_structure_get_string (
                                  gst_message_get_structure (stats), "matte")),
      g_str_has_prefix (inputs[__i__], RED_ON_NOTHING));
  gst_buffer_extract (video->frames->pdata[0], 0, pixels, sizeof pixels);
  for (gint y = 0; y < 160; y++) {
    for (gint x = 0; x < 240; x++) {
      const guint8 *pixel = pixels[y][x];
      const gdouble distance = hypot (x - 120, y - 80);

      /* Red in the middle, white round it, and no blue fringe between. */
      if ((distance < 16 && (pixel[0] < 245 || pixel[1] > 10)) ||
          (distance > 24 && pixel[1] < 255) || pixel[2] > pixel[0] + 24)
        ck_abort_msg (
            "%d, %d, %d at %d, %d", pixel[0], pixel[1], pixel[2], x, y);
    }
  }
}
GST_END_TEST;

static GstElement *
preroll (const gchar *description)
{
  GstElement *pipeline = gst_parse_launch (description, NULL);

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
  return pipeline;
}

static void
seek (GstElement *pipeline, gint seconds)
{
  fail_unless (gst_element_seek_simple (
      pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, seconds * GST_SECOND));
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
}

GST_START_TEST (test_pointer_steers)
{
  g_autoptr (GstElement)
      pipeline = preroll (WAVY " ! videosprite name=sprite ! fakesink");
  g_autoptr (GstElement)
      sprite = gst_bin_get_by_name (GST_BIN (pipeline), "sprite");
  gdouble x, y;

  fail_unless (gst_element_send_event (
      pipeline, gst_navigation_event_new_mouse_move (150, 45, 0)));
  g_object_set (sprite, "interactive", FALSE, NULL);
  fail_if (gst_element_send_event (
      pipeline, gst_navigation_event_new_mouse_move (0, 0, 0)));
  g_object_get (sprite, "target-x", &x, "target-y", &y, NULL);
  fail_unless_equals_float (x, 0.75);
  fail_unless_equals_float (y, 0.3);

  seek (pipeline, 10);
  g_object_get (sprite, "shown-x", &x, "shown-y", &y, NULL);
  fail_unless (hypot (200 * x - 150, 150 * y - 45) < 30, "at %g, %g", x, y);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_seeking_equals_playing)
{
#define SPRITE WAVY " ! videosprite seed=3 path=\"0.2,0.3 0.8,0.7\""
  g_autoptr (Video) played = video_run (SPRITE " num-buffers=91");
  g_autoptr (GstElement) pipeline = preroll (SPRITE " ! fakesink name=sink");
  g_autoptr (GstElement)
      sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  for (gint seconds = 3; seconds > 0; seconds--) {
    g_autoptr (GstSample) sample = NULL;
    GstMapInfo map;

    seek (pipeline, seconds);
    g_object_get (sink, "last-sample", &sample, NULL);
    gst_buffer_map (gst_sample_get_buffer (sample), &map, GST_MAP_READ);
    fail_unless (
        gst_buffer_memcmp (g_ptr_array_index (played->frames, 30L * seconds), 0,
            map.data, map.size) == 0);
    gst_buffer_unmap (gst_sample_get_buffer (sample), &map);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static const gchar *const failures[][2] = {
  { "videotestsrc pattern=blue num-buffers=30 ! " SMALL_CAPS " ! videosprite",
      "no subject" },
  { "videotestsrc pattern=snow num-buffers=30 ! " SMALL_CAPS " ! videosprite",
      "no subject" },
  { "videotestsrc pattern=smpte75 num-buffers=30 ! " SMALL_CAPS
    " ! videosprite",
      "no subject" },
  { "videotestsrc num-buffers=1 ! video/x-raw,width=1,height=1 ! videosprite",
      "no subject" },
  { "videotestsrc pattern=ball num-buffers=8 ! " SMALL_CAPS " ! videosprite",
      "long enough" },
  { WAVY " ! videosprite matte=alpha", "GRAY8" },
  { WAVY " ! videosprite subject-numbers=1,x", "1,x" },
  { WAVY " ! videosprite subject-numbers=90", "no subject 90" },
  { WAVY " ! videosprite background-location=missing.png", "missing.png" },
  { WAVY " ! videosprite scale=8", "must hold the subject" },
  { WAVY " ! videosprite path=0.5,north", "0.5,north" },
  { WAVY " ! videosprite ! video/x-raw,width=16,height=16", "16x16" },
};

GST_START_TEST (test_errors_name_their_cause)
{
  g_autoptr (Video)
      video = video_run ("%s ! identity eos-after=2", failures[__i__][0]);

  fail_unless (video_says (video, GST_MESSAGE_ERROR, failures[__i__][1]));
}
GST_END_TEST;

static Suite *
videosprite_suite (void)
{
  Suite *suite = suite_create ("videosprite");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_any_input_is_ready_for_compositor, 0, G_N_ELEMENTS (inputs));
  tcase_add_test (tests, test_pointer_steers);
  tcase_add_test (tests, test_seeking_equals_playing);
  tcase_add_loop_test (
      tests, test_errors_name_their_cause, 0, G_N_ELEMENTS (failures));
  return suite;
}

GST_CHECK_MAIN (videosprite);
