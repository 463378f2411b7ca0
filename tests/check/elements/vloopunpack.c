/* The stored compact pair, which must always open. Two patches wave in it, with
 * periods of 37 frames on the left and 53 on the right.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/video/navigation.h>
#include <gst/vloop/model/plan-file.h>

#include "../common.h"

#define VIDEO DATA_DIR "/compact-1.webm"
#define PLAN VIDEO ".vloop"
#define WIDTH 160
#define ROW 48

enum
{
  LEFT = 16,
  RIGHT = 120
};

typedef struct
{
  GstElement *pipeline, *sink;
  GError *error;
} Player;

static void
player_clear (Player *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_object_unref (self->pipeline);
  g_clear_error (&self->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Player, player_clear)

static void
link_video (GstElement *source, GstPad *pad, GstElement *sink)
{
  gst_element_link (source, sink);
}

static Player
open_pair (const gchar *plan)
{
  GstElement *source = gst_element_factory_make_full ("videotexturesrc", "name",
      "source", "location", VIDEO, "compact-location", plan, NULL);
  Player self = { gst_pipeline_new (NULL),
    gst_element_factory_make ("fakesink", NULL), NULL };
  g_autoptr (GstBus) bus = gst_element_get_bus (self.pipeline);

  gst_bin_add_many (GST_BIN (self.pipeline), source, self.sink, NULL);
  g_signal_connect (source, "pad-added", G_CALLBACK (link_video), self.sink);
  gst_element_set_state (self.pipeline, GST_STATE_PAUSED);

  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ASYNC_DONE | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &self.error, NULL);
  return self;
}

/* Sixteen pixels of a patch, at frame @n. */
static GBytes *
look (const Player *self, guint64 n, gint x)
{
  g_autoptr (GstSample) sample = NULL;
  guint8 pixels[16];

  fail_unless (gst_element_seek_simple (self->pipeline, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, gst_util_uint64_scale_ceil (n, GST_SECOND, 30)));
  gst_element_get_state (self->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  g_object_get (self->sink, "last-sample", &sample, NULL);
  gst_buffer_extract (
      gst_sample_get_buffer (sample), ROW * WIDTH + x, pixels, sizeof pixels);
  return g_bytes_new (pixels, sizeof pixels);
}

static gboolean
is_same (const Player *self, gint x, guint64 first, guint64 second)
{
  g_autoptr (GBytes) a = look (self, first, x);
  g_autoptr (GBytes) b = look (self, second, x);

  return g_bytes_equal (a, b);
}

GST_START_TEST (test_each_patch_keeps_its_period_after_a_seek)
{
  g_auto (Player) player = open_pair (NULL);

  g_assert_no_error (player.error);
  fail_unless (is_same (&player, LEFT, 5, 5 + 37 * 1000));
  fail_if (is_same (&player, RIGHT, 5, 5 + 37 * 1000));
  fail_unless (is_same (&player, RIGHT, 5, 5 + 53 * 1000));
  fail_if (is_same (&player, LEFT, 5, 5 + 53 * 1000));
}
GST_END_TEST;

GST_START_TEST (test_a_click_freezes_one_patch)
{
  g_auto (Player) player = open_pair (NULL);

  fail_unless (gst_element_send_event (player.sink,
      gst_navigation_event_new_mouse_button_press (1, LEFT + 8, ROW, 0)));
  fail_unless (is_same (&player, LEFT, 50, 60));
  fail_if (is_same (&player, RIGHT, 70, 80));
}
GST_END_TEST;

static const struct
{
  const gchar *key, *value; /* %NULL leaves it out. */
} faults[] = { { "width", "0" }, { "n-frames", "1" }, { "length", "100" },
  { "period", "54" }, { "grid-shift", "0" }, { "grid-width", "1" },
  { "grid-height", "100000" }, { "turns", "@aq [1]" }, { "regions", "'a'" },
  { "thresholds", NULL }, { "own-thresholds", NULL }, { "print", "@ay []" } };

/* The checksum is right, so only the loader can notice. */
GST_START_TEST (test_a_wrong_field_is_refused)
{
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (PLAN, NULL);
  g_autoptr (GVariantDict) data = g_variant_dict_new (file->data);
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *path = g_build_filename (folder, "plan", NULL);

  fail_unless (g_variant_dict_remove (data, faults[__i__].key));
  if (faults[__i__].value != NULL)
    g_variant_dict_insert_value (
        data, faults[__i__].key, g_variant_new_parsed (faults[__i__].value));
  g_autoptr (GstVloopPlanFile) wrong = gst_vloop_plan_file_new (
      file->kind, NULL, NULL, g_variant_dict_end (data));
  fail_unless (gst_vloop_plan_file_write (wrong, path, NULL));

  g_auto (Player) player = open_pair (path);
  g_remove (path);
  g_rmdir (folder);
  fail_unless (player.error != NULL);
  fail_unless (strstr (player.error->message, "damaged") != NULL, "%s",
      player.error->message);
}
GST_END_TEST;

static Suite *
vloopunpack_suite (void)
{
  Suite *suite = suite_create ("vloopunpack");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_each_patch_keeps_its_period_after_a_seek);
  tcase_add_test (tc, test_a_click_freezes_one_patch);
  tcase_add_loop_test (
      tc, test_a_wrong_field_is_refused, 0, G_N_ELEMENTS (faults));
  return suite;
}

GST_CHECK_MAIN (vloopunpack);
