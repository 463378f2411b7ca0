/* videotexturesrc, by itself and in playbin and playbin3.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>

#include "../common.h"

#define FPS 30
#define VIDEO \
  "vlooptestsrc scene=pendulum num-buffers=120 ! " \
  "video/x-raw,width=96,height=64,framerate=30/1 ! videoconvert ! " \
  "video/x-raw,format=UYVY "
#define AUDIO \
  "audiotestsrc samplesperbuffer=800 num-buffers=40 ! " \
  "audio/x-raw,format=S16LE,rate=8000,channels=1 ! mux. "

static const gchar *const players[] = { "playbin", "playbin3" };
static const gchar *const schemes[] = { "vloop", "videotexture" };

static gchar *folder, *path;

static void
make_path (void)
{
  folder = g_dir_make_tmp ("vloop-XXXXXX", NULL);
  path = g_build_filename (folder, "a #1 100%.mov", NULL);
}

static void
remove_path (void)
{
  g_unlink (path);
  g_rmdir (folder);
  g_free (path);
  g_free (folder);
}

/* Plays to the end. Returns the error's text, or %NULL. */
static gchar *
play (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GError) error = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  return error ? g_strdup (error->message) : NULL;
}

static void
write_file (gboolean has_audio)
{
  g_autofree gchar *description = g_strconcat (
      "qtmux name=mux ! filesink name=file " VIDEO "! mux. ",
      has_audio ? AUDIO : "", NULL);
  g_autoptr (GstElement)
      pipeline = gst_object_ref_sink (gst_parse_launch (description, NULL));

  gst_child_proxy_set (
      GST_CHILD_PROXY (pipeline), "file::location", path, NULL);
  fail_if (play (pipeline));
}

static GstElement *
make (const gchar *factory)
{
  return gst_object_ref_sink (gst_element_factory_make (factory, NULL));
}

static GstElement *
make_sink (void)
{
  return gst_element_factory_make_full (
      "appsink", "sync", FALSE, "max-buffers", 2, "wait-on-eos", FALSE, NULL);
}

/* The bits of @i pick the player and the scheme. */
static GstElement *
make_player (gint i, const gchar *query)
{
  g_autofree gchar *uri = g_strdup_printf (
      "%s://%s%s", schemes[i >> 1 & 1], path, query);
  GstElement *player = make (players[i & 1]);

  g_object_set (player, "uri", uri, "video-sink", make_sink (), "audio-sink",
      make_sink (), NULL);
  /* Without soft-volume, whose element GStreamer 1.22 leaks. */
  gst_util_set_object_arg (G_OBJECT (player), "flags", "video+audio");
  return player;
}

static void
settle (GstElement *player, GstState state)
{
  gst_element_set_state (player, state);
  fail_unless_equals_int (
      gst_element_get_state (player, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
}

static GstBuffer *
pull (GstElement *player, const gchar *sink_name, const gchar *signal)
{
  g_autoptr (GstElement) sink = NULL;
  g_autoptr (GstSample) sample = NULL;

  g_object_get (player, sink_name, &sink, NULL);
  g_signal_emit_by_name (sink, signal, &sample);
  fail_unless (sample != NULL, "nothing at the %s", sink_name);
  return gst_buffer_copy_deep (gst_sample_get_buffer (sample));
}

static gboolean
is_in_use (GstElement *player, const gchar *sink_name)
{
  g_autoptr (GstElement) sink = NULL;

  g_object_get (player, sink_name, &sink, NULL);
  return sink != NULL && GST_STATE (sink) >= GST_STATE_PAUSED;
}

static void
seek (GstElement *player, GstClockTime time)
{
  fail_unless (gst_element_seek_simple (
      player, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, (gint64) time));
  settle (player, GST_STATE_PAUSED);
}

GST_START_TEST (test_player_plays_pauses_and_seeks)
{
  const gboolean has_audio = __i__ < 4;
  g_autoptr (GstElement) player = make_player (__i__, "");
  g_autoptr (GstBuffer) played = NULL;
  GstClockTime heard = 0;

  write_file (has_audio);
  settle (player, GST_STATE_PLAYING);
  fail_unless_equals_int (is_in_use (player, "audio-sink"), has_audio);
  for (gint n = 0; n <= 6 * FPS; n++) {
    gst_clear_buffer (&played);
    played = pull (player, "video-sink", "pull-sample");
    fail_unless_equals_uint64 (played->pts, n * GST_SECOND / FPS);
    while (has_audio && heard < played->pts) {
      g_autoptr (GstBuffer) audio = pull (player, "audio-sink", "pull-sample");

      fail_unless_equals_uint64 (audio->pts, heard);
      heard += audio->duration;
    }
  }

  /* A full appsink holds its thread until the flush. */
  gst_element_set_state (player, GST_STATE_PAUSED);
  seek (player, 3600 * GST_SECOND);
  g_autoptr (GstBuffer) late = pull (
      player, has_audio ? "audio-sink" : "video-sink", "pull-preroll");
  fail_unless_equals_uint64 (late->pts, 3600 * GST_SECOND);

  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean is_seekable;
  gint64 end;
  fail_unless (gst_element_query (player, query));
  gst_query_parse_seeking (query, NULL, &is_seekable, NULL, &end);
  fail_unless (is_seekable && end > 3600 * GST_SECOND);

  seek (player, 6 * GST_SECOND);
  g_autoptr (GstBuffer) sought = pull (player, "video-sink", "pull-preroll");
  GstMapInfo map;
  gst_buffer_map (played, &map, GST_MAP_READ);
  gst_check_buffer_data (sought, map.data, map.size);
  gst_buffer_unmap (played, &map);
  gst_element_set_state (player, GST_STATE_NULL);
}
GST_END_TEST;

/* Keeps the solver from finishing before it is stopped. */
static GstBusSyncReply
hold_solver (GstBus *bus, GstMessage *message, gpointer queue)
{
  g_autofree gchar *code = NULL;
  GstProgressType type;

  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_PROGRESS)
    return GST_BUS_PASS;
  gst_message_parse_progress (message, &type, &code, NULL);
  if (type == GST_PROGRESS_TYPE_CONTINUE && g_str_equal (code, "solve")) {
    g_async_queue_push (queue, queue);
    g_usleep (G_USEC_PER_SEC / 5);
  }
  return GST_BUS_PASS;
}

GST_START_TEST (test_player_stops_while_solving_and_starts_again)
{
  g_autoptr (GAsyncQueue) queue = g_async_queue_new ();
  g_autoptr (GstElement) player = make_player (__i__, "?audio=false");
  g_autoptr (GstBus) bus = gst_element_get_bus (player);

  write_file (TRUE);
  gst_bus_set_sync_handler (bus, hold_solver, queue, NULL);
  gst_element_set_state (player, GST_STATE_PLAYING);
  g_async_queue_pop (queue);
  settle (player, GST_STATE_READY);
  gst_bus_set_sync_handler (bus, NULL, NULL, NULL);

  settle (player, GST_STATE_PAUSED);
  fail_unless (is_in_use (player, "video-sink"));
  fail_if (is_in_use (player, "audio-sink"));
  gst_element_set_state (player, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_player_plays_live_audio)
{
  g_autoptr (GstElement)
      player = make_player (__i__, "?is-live=true&num-buffers=5");

  write_file (TRUE);
  g_object_set (player, "video-sink",
      gst_element_factory_make ("fakesink", NULL), "audio-sink",
      gst_element_factory_make ("fakesink", NULL), NULL);
  fail_if (play (player));
}
GST_END_TEST;

static void
expect_error (GstElement *player, const gchar *words)
{
  g_autofree gchar *text = play (player);

  fail_unless (text != NULL && strstr (text, words), "%s: %s", words, text);
  gst_object_unref (player);
}

GST_START_TEST (test_errors_name_their_cause)
{
  static const gchar *const cases[][2] = {
    { "?speed=2", "\"speed\"" },
    { "?name=x", "\"name\"" },
    { "?location=/etc/hosts", "\"location\"" },
    { "?sigma=2", "\"sigma\"" },
    { "?start=4", "\"start\" cannot be \"4\"" },
    { "?start=1s&stop=soon", "\"stop\" cannot be \"soon\"" },
    { "?effort=fast%20!%20fakesink", "fast, balanced, best" },
    { "?num-buffers=-2", "from -1 to" },
    { "?n-threads=-1", "\"n-threads\"" },
    { "?trim", "true, false" },
    { "?max-framerate=1/0", "\"max-framerate\"" },
    { "?max-memory=%ff", "\"max-memory\"" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    expect_error (make_player (__i__, cases[i][0]), cases[i][1]);
  expect_error (make_player (__i__ + 2, "?sigma=nan"), "\"sigma\"");
  expect_error (make_player (__i__, ""), path);
  /* After this one, playbin3 of GStreamer 1.22 leaks the source's pad. */
  fail_unless (g_file_set_contents (path, "Only some words.\n", -1, NULL));
  expect_error (make_player (0, ""), path);

  GstElement *player = make_player (__i__, "");
  g_object_set (player, "uri", "vloop://clip.mp4", NULL);
  expect_error (player, "full path");
}
GST_END_TEST;

GST_START_TEST (test_uri_sets_properties_until_the_next)
{
  g_autoptr (GstElement) source = make ("videotexturesrc");
  GstChildProxy *proxy = GST_CHILD_PROXY (source);
  g_autofree gchar *location = NULL;
  guint64 start, period, memory;
  gint n_buffers;

  g_object_set (source, "uri",
      "vloop:///a%20b%3F#50%.mp4?start=1:02.5&min-period=2000000000&"
      "max-memory=2G&",
      NULL);
  gst_child_proxy_set (proxy, "solver::num-buffers", 9, NULL);
  gst_child_proxy_get (proxy, "clip::location", &location, "clip::start",
      &start, "solver::min-period", &period, "solver::max-memory", &memory,
      NULL);
  fail_unless_equals_string (location, "/a b?#50%.mp4");
  fail_unless_equals_uint64 (start, 62500 * GST_MSECOND);
  fail_unless_equals_uint64 (period, 2 * GST_SECOND);
  fail_unless_equals_uint64 (memory, 2ULL << 30);

  g_object_set (source, "location", location, NULL);
  gst_child_proxy_get (
      proxy, "clip::start", &start, "solver::num-buffers", &n_buffers, NULL);
  fail_unless_equals_uint64 (start, 0);
  fail_unless_equals_int (n_buffers, 9);

  g_autofree gchar *uri = gst_uri_handler_get_uri (GST_URI_HANDLER (source));
  fail_unless_equals_string (uri, "vloop:///a%20b%3F%2350%25.mp4");
}
GST_END_TEST;

GST_START_TEST (test_downstream_picks_the_format)
{
  write_file (TRUE);
  g_autoptr (Video)
      video = video_run ("videotexturesrc uri=\"%s://%s?num-buffers=200\" ! "
                         "video/x-raw,format=RGB",
          schemes[__i__], path);

  fail_unless_equals_int (video->frames->len, 200);
  fail_unless_equals_int (
      GST_VIDEO_INFO_FORMAT (&video->info), GST_VIDEO_FORMAT_RGB);
}
GST_END_TEST;

GST_START_TEST (test_end_from_the_application)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (
      gst_parse_launch ("videotexturesrc name=source ! fakesink", NULL));

  write_file (TRUE);
  gst_child_proxy_set (
      GST_CHILD_PROXY (pipeline), "source::location", path, NULL);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  if (__i__ == 1)
    settle (pipeline, GST_STATE_PLAYING);
  fail_unless (gst_element_send_event (pipeline, gst_event_new_eos ()));
  fail_if (play (pipeline));
}
GST_END_TEST;

static GstElement *
make_paced_player (gint i, const gchar *query)
{
  GstElement *player = make_player (i, query);

  g_object_set (player, "video-sink",
      gst_element_factory_make_full (
          "fakesink", "sync", TRUE, "signal-handoffs", TRUE, NULL),
      "audio-sink",
      gst_element_factory_make_full ("fakesink", "sync", TRUE, NULL), NULL);
  return player;
}

GST_START_TEST (test_player_plays_backwards_with_audio)
{
  g_autoptr (GstElement) player = make_paced_player (__i__, "");
  gint64 position;

  write_file (TRUE);
  for (gint i = 0; i < 6; i++) {
    settle (player, GST_STATE_PLAYING);
    fail_unless (
        gst_element_seek (player, -1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
            GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_SET, 2 * GST_SECOND));
    settle (player, GST_STATE_PLAYING);
    settle (player, GST_STATE_PAUSED);
    fail_unless (
        gst_element_query_position (player, GST_FORMAT_TIME, &position));
    fail_unless (position >= GST_SECOND && position <= 2 * GST_SECOND);
  }
  fail_if (play (player));
}
GST_END_TEST;

static void
play_once_more (GstElement *player, gint *n_signals)
{
  g_autofree gchar *uri = NULL;

  g_object_get (player, "current-uri", &uri, NULL);
  if (g_atomic_int_add (n_signals, 1) == 0)
    g_object_set (player, "uri", uri, NULL);
}

static void
count_frame (GstElement *sink, GstBuffer *frame, GstPad *pad, gint *n_frames)
{
  g_atomic_int_inc (n_frames);
}

static GstPadProbeReturn
delay_segment (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_SEGMENT ||
      !gst_pad_is_linked (pad))
    return GST_PAD_PROBE_OK;
  g_usleep (G_USEC_PER_SEC);
  return GST_PAD_PROBE_REMOVE;
}

static void
slow_down_pad (GstElement *bin, GstPad *pad, gpointer data)
{
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, delay_segment, NULL, NULL);
}

/* Its streams then start well before the rest of their events follow. */
static void
delay_second_source (GstElement *player, GstElement *source, gint *n_signals)
{
  g_autoptr (GstObject) bin = gst_element_get_parent (source);

  if (g_atomic_int_get (n_signals) > 0)
    g_signal_connect (bin, "pad-added", G_CALLBACK (slow_down_pad), NULL);
}

GST_START_TEST (test_playbin3_goes_on_to_the_next_uri)
{
  g_autoptr (GstElement) player = make_paced_player (__i__ | 1, "?duration=2s");
  g_autoptr (GstElement) sink = NULL;
  gint n_signals = 0, n_frames = 0;

  write_file (__i__ & 1);
  g_object_get (player, "video-sink", &sink, NULL);
  g_signal_connect (sink, "handoff", G_CALLBACK (count_frame), &n_frames);
  g_signal_connect (
      player, "about-to-finish", G_CALLBACK (play_once_more), &n_signals);
  if (__i__ & 4)
    g_signal_connect (
        player, "source-setup", G_CALLBACK (delay_second_source), &n_signals);
  fail_if (play (player));
  fail_unless_equals_int (n_signals, 2);
  fail_unless_equals_int (n_frames, 4 * FPS);
}
GST_END_TEST;

static Suite *
videotexturesrc_suite (void)
{
  Suite *suite = suite_create ("videotexturesrc");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, make_path, remove_path);
  tcase_add_loop_test (tests, test_player_plays_pauses_and_seeks, 0, 8);
  tcase_add_loop_test (
      tests, test_player_stops_while_solving_and_starts_again, 0, 4);
  tcase_add_loop_test (tests, test_player_plays_live_audio, 0, 2);
  tcase_add_loop_test (tests, test_errors_name_their_cause, 0, 2);
  tcase_add_test (tests, test_uri_sets_properties_until_the_next);
  tcase_add_loop_test (tests, test_downstream_picks_the_format, 0, 2);
  tcase_add_loop_test (tests, test_end_from_the_application, 0, 2);
  tcase_add_loop_test (tests, test_player_plays_backwards_with_audio, 0, 2);
  tcase_add_loop_test (tests, test_playbin3_goes_on_to_the_next_uri, 0, 6);
  return suite;
}

GST_CHECK_MAIN (videotexturesrc);
