/* Every element survives any order of states, seeks and settings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>

#include "../common.h"

static const gchar *const elements[] = { "panostitch", "videosprite",
  "videotexture", "videotexturesrc", "viewinterp", "vloopanalyze",
  "vloopclipsrc", "vloopsolve", "vlooptestsrc" };

GST_START_TEST (test_properties_start_at_their_defaults_and_keep_values)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (
      gst_element_factory_make (elements[__i__], NULL));
  g_autoptr (GstElement) untouched = gst_object_ref_sink (
      gst_element_factory_make (elements[__i__], NULL));
  guint n_specs;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (element), &n_specs);

  for (guint i = 0; i < n_specs; i++) {
    g_auto (GValue) set = G_VALUE_INIT;
    g_auto (GValue) got = G_VALUE_INIT;

    if (!(specs[i]->flags & G_PARAM_WRITABLE) ||
        !g_str_has_prefix (g_type_name (specs[i]->owner_type), "GstV"))
      continue;
    g_object_get_property (G_OBJECT (untouched), specs[i]->name, &got);
    fail_unless (g_param_value_defaults (specs[i], &got), "%s", specs[i]->name);

    g_value_init (&set, specs[i]->value_type);
    if (g_str_equal (specs[i]->name, "region-levels"))
      g_value_set_static_string (&set, "2=0.5");
    else if (specs[i]->value_type == G_TYPE_STRV)
      g_value_take_boxed (&set, g_strsplit ("a b", " ", -1));
    else if (G_IS_PARAM_SPEC_ENUM (specs[i]))
      g_value_set_enum (&set, 1);
    else
      fail_unless (gst_value_deserialize (
          &set, G_IS_PARAM_SPEC_BOOLEAN (specs[i]) ? "true" : "2"));
    g_param_value_validate (specs[i], &set);
    g_object_set_property (G_OBJECT (element), specs[i]->name, &set);
    g_object_get_property (G_OBJECT (element), specs[i]->name, &got);
    fail_unless (specs[i]->value_type == G_TYPE_STRV
            ? g_strv_equal (g_value_get_boxed (&set), g_value_get_boxed (&got))
            : g_param_values_cmp (specs[i], &set, &got) == 0,
        "%s", specs[i]->name);
  }
}
GST_END_TEST;

static GstPadProbeReturn
drop (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  return GST_PAD_PROBE_DROP;
}

static gboolean
drop_buffers (GstElement *element, GstPad *pad, gpointer data)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, drop, NULL, NULL);
  return TRUE;
}

GST_START_TEST (test_unlinked_element_changes_state)
{
  g_autofree gchar *path = NULL;
  g_autoptr (GstElement) element = gst_object_ref_sink (
      gst_element_factory_make (elements[__i__], NULL));

  /* An error from any thread fails a bin's change of state. So a source needs a
   * good clip, and must not find that its pads lead nowhere. */
  if (GST_IS_BIN (element)) {
    g_close (g_file_open_tmp ("states-XXXXXX.y4m", &path, NULL), NULL);
    fail_unless (g_file_set_contents (path,
        "YUV4MPEG2 W4 H2 F30:1 C420\nFRAME\naaaaaaaaaaaaFRAME\nbbbbbbbbbbbb",
        -1, NULL));
    g_object_set (element, "location", path, NULL);
    gst_element_foreach_src_pad (element, drop_buffers, NULL);
    g_signal_connect (element, "pad-added", G_CALLBACK (drop_buffers), NULL);
  }
  for (GstState from = GST_STATE_NULL; from <= GST_STATE_PLAYING; from++) {
    for (GstState to = GST_STATE_PLAYING; to >= GST_STATE_NULL; to--) {
      fail_if (
          gst_element_set_state (element, from) == GST_STATE_CHANGE_FAILURE);
      fail_if (gst_element_set_state (element, to) == GST_STATE_CHANGE_FAILURE);
    }
  }
  if (path != NULL)
    g_unlink (path);
}
GST_END_TEST;

GST_START_TEST (test_pipeline_works_after_any_treatment)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "vlooptestsrc name=source scene=drift num-buffers=20 ! "
      "video/x-raw,width=64,height=48 ! vloopanalyze ! queue ! vloopsolve "
      "name=solve ! fakesink",
      NULL);
  g_autoptr (GstElement)
      solve = gst_bin_get_by_name (GST_BIN (pipeline), "solve");
  g_autoptr (GstElement)
      source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  gint64 position;

  for (gint step = 0; step < 300; step++) {
    gint action = g_rand_int_range (rand, 0, 7);

    if (action < 3)
      gst_element_set_state (pipeline, GST_STATE_READY + action);
    else if (action < 5)
      gst_element_seek_simple (
          pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, g_rand_int (rand));
    else if (action == 5 && GST_STATE (source) >= GST_STATE_PAUSED)
      gst_element_seek_simple (source, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
    else
      g_object_set (solve, "view", g_rand_int_range (rand, 0, 4), NULL);
    g_usleep (g_rand_int_range (rand, 0, 3000));
  }

  gst_element_set_state (pipeline, GST_STATE_READY);
  g_object_set (solve, "num-buffers", 30, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  fail_unless_equals_int (end->type, GST_MESSAGE_EOS);
  fail_unless (
      gst_element_query_position (pipeline, GST_FORMAT_TIME, &position));
  fail_unless_equals_int64 (position, GST_SECOND);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
states_suite (void)
{
  Suite *suite = suite_create ("states");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests,
      test_properties_start_at_their_defaults_and_keep_values, 0,
      G_N_ELEMENTS (elements));
  tcase_add_loop_test (
      tests, test_unlinked_element_changes_state, 0, G_N_ELEMENTS (elements));
  tcase_add_loop_test (tests, test_pipeline_works_after_any_treatment, 0, 4);
  return suite;
}

GST_CHECK_MAIN (states);
