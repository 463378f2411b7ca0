/* An error that meets the end of an RTSP viewer's pipeline.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../../tools/player/serve/rtsp-media.h"

#include <gst/check/gstcheck.h>

/* The state lock is held, so the media's thread takes the message and waits. */
static void
post_error (GstRTSPMedia *media, GstBus *bus)
{
  g_autoptr (GError) error = g_error_new_literal (
      GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, "late");

  fail_unless (gst_bus_post (bus, gst_message_new_error (NULL, error, NULL)));
  while (gst_bus_have_pending (bus))
    g_usleep (1000);
}

/* Leaves the error as the only message that the media's thread can wait with.
 */
static GstBusSyncReply
pass_only_errors (GstBus *bus, GstMessage *message, gpointer unused)
{
  return GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR ? GST_BUS_PASS
                                                         : GST_BUS_DROP;
}

static gpointer
run_loop (gpointer loop)
{
  g_main_loop_run (loop);
  return NULL;
}

GST_START_TEST (test_a_late_error_is_ignored)
{
  GstElement *bin = gst_parse_launch (
      "( videotestsrc ! rtpvrawpay name=pay0 )", NULL);
  GstElement *pipeline = gst_pipeline_new (NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstRTSPMedia)
      media = g_object_new (vloop_rtsp_media_get_type (), "element", bin, NULL);
  GstRTSPThread *thread = gst_rtsp_thread_new (GST_RTSP_THREAD_TYPE_MEDIA);
  g_autoptr (GMainLoop) loop = g_main_loop_ref (thread->loop);
  GThread *runner = g_thread_new (NULL, run_loop, loop);

  g_object_set (pipeline, "auto-flush-bus", FALSE, NULL);
  gst_rtsp_media_collect_streams (media);
  gst_rtsp_media_take_pipeline (media, GST_PIPELINE (pipeline));
  fail_unless (gst_rtsp_media_prepare (media, thread));

  gst_bus_set_sync_handler (bus, pass_only_errors, NULL, NULL);
  g_main_loop_quit (loop);
  g_thread_join (runner);
  while (g_main_context_iteration (g_main_loop_get_context (loop), FALSE))
    continue;

  runner = g_thread_new (NULL, run_loop, loop);
  g_signal_connect (media, "unprepared", G_CALLBACK (post_error), bus);
  fail_unless (gst_rtsp_media_unprepare (media));
  g_thread_join (runner);
  fail_unless_equals_int (
      gst_rtsp_media_get_status (media), GST_RTSP_MEDIA_STATUS_UNPREPARED);
}
GST_END_TEST;

static Suite *
rtsp_media_suite (void)
{
  Suite *suite = suite_create ("rtsp-media");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_a_late_error_is_ignored);
  return suite;
}

GST_CHECK_MAIN (rtsp_media)
