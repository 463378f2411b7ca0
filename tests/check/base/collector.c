/* Collecting clips from sink pads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/gstvloopaudiocollector.h>
#include <gst/vloop/base/gstvloopcollector.h>

#include "fixture.h"

static GstVloopCollector collector;

static void
set_up (void)
{
  gst_vloop_collector_init (&collector, &owner);
}

static void
tear_down (void)
{
  gst_vloop_collector_reset (&collector);
  gst_vloop_collector_clear (&collector);
}

static GstVloopInput *
add_input (const gchar *name, GstPadPresence presence, guint n_frames)
{
  GstPad *pad = owner_add_sink (name, presence);

  fail_unless (gst_vloop_collector_add_pad (&collector, pad));

  GstVloopInput *input = gst_pad_get_element_private (pad);
  input->capture.info = footage->info;
  for (guint i = 0; i < n_frames; i++)
    fail_unless_equals_int (gst_vloop_collector_add_frame (
                                &collector, input, footage->frames->pdata[i]),
        GST_FLOW_OK);
  return input;
}

static guint
count_frames (const GstVloopCollection *all, guint i)
{
  return gst_vloop_clip_get_n_frames (all->clips->pdata[i]);
}

GST_START_TEST (test_flush_begins_a_new_clip)
{
  GstVloopInput *input = add_input ("sink", GST_PAD_ALWAYS, 5);
  GstVloopCollection all;

  assert_state (GST_VLOOP_STATE_COLLECTING, GST_VLOOP_STATUS_COLLECTING);
  fail_unless (gst_vloop_collector_complete (&collector, input, &all));
  fail_unless_equals_int (count_frames (&all, 0), 5);
  g_ptr_array_unref (all.clips);
  fail_unless_equals_int (
      gst_vloop_collector_get_flow (&collector, input), GST_FLOW_EOS);
  fail_if (gst_vloop_collector_complete (&collector, input, &all));

  gst_vloop_collector_flush (&collector, input);
  fail_unless_equals_int (
      gst_vloop_collector_get_flow (&collector, input), GST_FLOW_OK);
}
GST_END_TEST;

GST_START_TEST (test_many_inputs)
{
  GstVloopInput *tenth = add_input ("sink_10", GST_PAD_REQUEST, 3);
  GstVloopInput *second = add_input ("sink_2", GST_PAD_REQUEST, 4);
  GstVloopInput *idle = add_input ("sink_5", GST_PAD_REQUEST, 0);
  GstVloopCollection all;

  fail_if (gst_vloop_collector_complete (&collector, tenth, &all));
  fail_if (gst_vloop_collector_complete (&collector, second, &all));
  fail_unless (
      gst_vloop_collector_remove_pad (&collector, idle->capture.pad, &all));
  fail_unless_equals_int (all.clips->len, 2);
  fail_unless_equals_int (count_frames (&all, 0), 4);
  fail_unless_equals_int (count_frames (&all, 1), 3);
  g_ptr_array_unref (all.clips);

  gst_vloop_collector_flush (&collector, second);
  fail_unless_equals_int (
      gst_vloop_collector_get_flow (&collector, second), GST_FLOW_EOS);
  fail_if (gst_vloop_collector_add_pad (
      &collector, owner_add_sink ("sink_11", GST_PAD_REQUEST)));
}
GST_END_TEST;

GST_START_TEST (test_empty_input_fails)
{
  GstVloopInput *input = add_input ("sink", GST_PAD_ALWAYS, 0);
  GstVloopCollection all;

  fail_if (gst_vloop_collector_complete (&collector, input, &all));
  fail_unless (owner_has_posted (GST_MESSAGE_ERROR));
  fail_unless_equals_int (
      gst_vloop_collector_get_flow (&collector, input), GST_FLOW_ERROR);
}
GST_END_TEST;

GST_START_TEST (test_audio_goes_to_the_clip)
{
  g_autoptr (GstCaps)
      caps = gst_caps_from_string ("audio/x-raw,format=" GST_AUDIO_NE (
          F32) ",layout=interleaved,rate=8000,channels=1");
  g_autoptr (GstPadTemplate) templ = gst_object_ref_sink (
      gst_pad_template_new ("audio_sink", GST_PAD_SINK, GST_PAD_REQUEST, caps));
  g_autoptr (GstVloopClip) clip = video_to_clip (footage, 0);
  g_autoptr (GCancellable) cancelled = g_cancellable_new ();
  g_autoptr (GCancellable) running = g_cancellable_new ();
  const gsize size = 8000 * sizeof (gfloat);
  GstVloopAudioCollector audio;

  gst_vloop_audio_collector_init (&audio, &owner);
  gst_element_add_pad (
      owner.element, gst_vloop_audio_collector_new_pad (&audio, templ));
  fail_unless (gst_vloop_audio_collector_new_pad (&audio, templ) == NULL);

  GstHarness *harness = gst_harness_new_with_element (
      owner.element, "audio_sink", NULL);
  gst_harness_set_src_caps (harness, gst_caps_ref (caps));
  fail_unless_equals_int (gst_harness_push (harness,
                              gst_buffer_new_wrapped (g_malloc0 (size), size)),
      GST_FLOW_OK);

  g_cancellable_cancel (cancelled);
  fail_unless (
      gst_vloop_audio_collector_take (&audio, clip, 0, cancelled) == NULL);
  g_autoptr (GstCaps)
      taken = gst_vloop_audio_collector_take (&audio, clip, 0, running);
  fail_unless (gst_caps_is_equal (taken, caps));
  fail_unless_equals_int (clip->audio->n_samples, 8000);
  fail_unless_equals_int (
      gst_harness_push (harness, gst_buffer_new ()), GST_FLOW_EOS);

  gst_element_set_state (owner.element, GST_STATE_NULL);
  gst_harness_teardown (harness);
  gst_vloop_audio_collector_reset (&audio);
  gst_vloop_audio_collector_clear (&audio);
}
GST_END_TEST;

static Suite *
collector_suite (void)
{
  Suite *suite = suite_create ("collector");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_flush_begins_a_new_clip);
  tcase_add_test (tc, test_many_inputs);
  tcase_add_test (tc, test_empty_input_fails);
  tcase_add_test (tc, test_audio_goes_to_the_clip);
  return suite;
}

GST_CHECK_MAIN (collector);
