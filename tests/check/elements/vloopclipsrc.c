/* vloopclipsrc, on files that the test writes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <sys/stat.h>

#include "../common.h"

#define FPS 10
#define RATE 8000
#define VIDEO \
  "videotestsrc num-buffers=50 ! video/x-raw,format=UYVY,width=32,height=16," \
  "framerate=10/1 "
#define AUDIO(tenths) \
  "audiotestsrc samplesperbuffer=800 num-buffers=" #tenths \
  " ! audio/x-raw,format=S16LE,rate=8000,channels=1 ! mux. "

static gchar *path;

static void
make_path (void)
{
  g_close (g_file_open_tmp ("vloop-XXXXXX", &path, NULL), NULL);
}

static void
remove_path (void)
{
  g_unlink (path);
  g_free (path);
}

static GstMessageType
play (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return GST_MESSAGE_TYPE (message);
}

/* The element named "file" is given the path. */
static GstElement *
parse (const gchar *description)
{
  GstElement *pipeline = gst_object_ref_sink (
      gst_parse_launch (description, NULL));
  g_autoptr (GstElement)
      file = gst_bin_get_by_name (GST_BIN (pipeline), "file");

  g_object_set (file, "location", path, NULL);
  return pipeline;
}

static void
write_file (const gchar *streams)
{
  g_autofree gchar *description = g_strconcat (
      "qtmux name=mux ! filesink name=file ", streams, NULL);
  g_autoptr (GstElement) pipeline = parse (description);

  fail_unless_equals_int (play (pipeline), GST_MESSAGE_EOS);
}

/* Gives the first track the matrix of a quarter turn clockwise. */
static void
turn_file (void)
{
  static const gint32 matrix[] = { 0, 1 << 16, 0, -(1 << 16), 0 };
  g_autofree gchar *data = NULL;
  gsize size;

  fail_unless (g_file_get_contents (path, &data, &size, NULL));

  gchar *header = memmem (data, size, "tkhd", 4);
  for (gsize i = 0; i < G_N_ELEMENTS (matrix); i++)
    GST_WRITE_UINT32_BE (header + 44 + 4 * i, matrix[i]);
  fail_unless (g_file_set_contents (path, data, (gssize) size, NULL));
}

/* What reached a sink. */
typedef struct
{
  GstSegment segment;
  guint n_buffers, n_flushes;
  gsize n_bytes;
  GstClockTime stream_time, running_time; /* Of the first buffer. */
  GstVideoInfo info;
  gchar orientation[32];
} Seen;

static void
see_event (Seen *seen, GstEvent *event)
{
  g_autofree gchar *orientation = NULL;
  GstTagList *tags;
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &seen->segment);
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      if (gst_structure_has_name (
              gst_caps_get_structure (caps, 0), "video/x-raw"))
        gst_video_info_from_caps (&seen->info, caps);
      break;
    case GST_EVENT_TAG:
      gst_event_parse_tag (event, &tags);
      if (gst_tag_list_get_string (
              tags, GST_TAG_IMAGE_ORIENTATION, &orientation))
        g_strlcpy (seen->orientation, orientation, sizeof seen->orientation);
      break;
    default:
      seen->n_flushes += GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP;
  }
}

static GstPadProbeReturn
see (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Seen *seen = data;

  if (GST_IS_EVENT (probe->data)) {
    see_event (seen, probe->data);
    return GST_PAD_PROBE_OK;
  }
  if (seen->n_buffers++ == 0) {
    seen->stream_time = gst_segment_to_stream_time (
        &seen->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
    seen->running_time = gst_segment_to_running_time (
        &seen->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
  }
  seen->n_bytes += gst_buffer_get_size (probe->data);
  return GST_PAD_PROBE_OK;
}

static void
watch (GstElement *pipeline, const gchar *name, Seen *seen)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), name);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (sink, "sink");

  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
          GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      see, seen, NULL);
}

/* Twice, as an element must start afresh. Both sinks wait for preroll. */
static void
read_file (const gchar *properties, const gchar *caps, Seen *video, Seen *audio)
{
  g_autofree gchar *description = g_strdup_printf (
      "vloopclipsrc name=file %s file.video_src ! %s ! fakesink name=video "
      "file.audio_src ! fakesink name=sound",
      properties, caps);
  g_autoptr (GstElement) pipeline = parse (description);

  watch (pipeline, "video", video);
  watch (pipeline, "sound", audio);
  for (gint i = 0; i < 2; i++) {
    *video = *audio = (Seen){ 0 };
    fail_unless_equals_int (play (pipeline), GST_MESSAGE_EOS);
  }
}

GST_START_TEST (test_only_what_is_refused_is_converted)
{
  Seen video, audio;

  write_file (VIDEO "! mux.");
  read_file ("", "video/x-raw", &video, &audio);
  fail_unless (
      video.info.finfo == gst_video_format_get_info (GST_VIDEO_FORMAT_UYVY));
  fail_unless_equals_int (video.n_buffers, 50);
  fail_unless_equals_int (audio.n_buffers, 0);

  read_file ("", "video/x-raw,format=RGB", &video, &audio);
  fail_unless_equals_int (video.n_bytes, 50L * 32 * 16 * 3);
}
GST_END_TEST;

GST_START_TEST (test_audio_of_any_length)
{
  Seen video, audio;

  write_file (VIDEO "! mux. " AUDIO (20));
  read_file ("", "video/x-raw", &video, &audio);
  fail_unless_equals_int (video.n_buffers, 50);
  fail_unless_equals_int (audio.n_bytes, 2L * RATE * 2);

  read_file ("start=3000000000", "video/x-raw", &video, &audio);
  fail_unless_equals_int (video.n_buffers, 20);
  fail_unless_equals_int (audio.n_bytes, 0);

  write_file (VIDEO "! mux. " AUDIO (200));
  read_file ("", "video/x-raw", &video, &audio);
  fail_unless_equals_int (video.n_buffers, 50);
  fail_unless_equals_int (audio.n_bytes, 2L * RATE * 20);
}
GST_END_TEST;

/* The first is decoded up to, and the second sought. */
GST_START_TEST (test_window)
{
  const GstClockTime start = (__i__ ? 3200 : 300) * GST_MSECOND;
  g_autofree gchar *properties = g_strdup_printf ("start=%" G_GUINT64_FORMAT
                                                  " stop=%" G_GUINT64_FORMAT,
      start, start + GST_SECOND);
  Seen seen[2];

  write_file (VIDEO "! mux. " AUDIO (50));
  read_file (properties, "video/x-raw", &seen[0], &seen[1]);
  fail_unless_equals_int (seen[0].n_buffers, FPS);
  fail_unless_equals_int (seen[1].n_bytes, 2L * RATE);
  for (guint i = 0; i < G_N_ELEMENTS (seen); i++) {
    fail_unless_equals_uint64 (seen[i].stream_time, start);
    fail_unless_equals_uint64 (seen[i].running_time, 0);
    fail_unless_equals_int (seen[i].n_flushes, 0);
  }
}
GST_END_TEST;

GST_START_TEST (test_rotation_is_in_the_pixels_or_the_tag)
{
  Seen video, audio;

  write_file (VIDEO "! mux.");
  turn_file ();
  read_file ("", "video/x-raw", &video, &audio);
  fail_unless_equals_int (video.info.width, 16);
  fail_unless_equals_string (video.orientation, "rotate-0");

  read_file ("auto-rotate=false", "video/x-raw", &video, &audio);
  fail_unless_equals_int (video.info.width, 32);
  fail_unless_equals_string (video.orientation, "rotate-90");
}
GST_END_TEST;

GST_START_TEST (test_stops_at_any_moment)
{
  write_file (VIDEO "! mux. " AUDIO (50));

  g_autoptr (GstElement) pipeline = parse (
      "vloopclipsrc name=file start=2000000000 file.video_src ! fakesink "
      "file.audio_src ! fakesink");
  for (gulong i = 0; i < 60; i++) {
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
    g_usleep (i * 100);
    gst_element_set_state (pipeline, GST_STATE_NULL);
  }
  fail_unless_equals_int (play (pipeline), GST_MESSAGE_EOS);
}
GST_END_TEST;

GST_START_TEST (test_stops_while_a_pipe_is_silent)
{
  g_autoptr (GstElement)
      pipeline = parse ("vloopclipsrc name=file file.video_src ! fakesink "
                        "file.audio_src ! fakesink");

  fail_if (g_unlink (path) || mkfifo (path, 0600));
  fail_unless_equals_int (gst_element_set_state (pipeline, GST_STATE_PLAYING),
      GST_STATE_CHANGE_ASYNC);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, GST_SECOND / 5),
      GST_STATE_CHANGE_ASYNC);
  fail_unless_equals_int (gst_element_set_state (pipeline, GST_STATE_NULL),
      GST_STATE_CHANGE_SUCCESS);
}
GST_END_TEST;

GST_START_TEST (test_flow_error_names_its_cause)
{
  write_file (VIDEO "! mux.");

  g_autoptr (Video) video = video_run (
      "vloopclipsrc location=%s ! video/x-raw,width=99", path);
  fail_unless (video_says (video, GST_MESSAGE_ERROR, "width=(int)32"));
}
GST_END_TEST;

/* As GStreamer's own decoders give it. */
GST_START_TEST (test_solver_keeps_a_range_that_has_no_matrix)
{
  g_autoptr (Video) video = video_run (
      "videotestsrc num-buffers=2 ! " SMALL_CAPS " ! capssetter "
      "caps=video/x-raw,colorimetry=(string)1:0:0:0 ! vloopsolve loop-count=1");

  fail_unless_equals_int (
      video->info.colorimetry.range, GST_VIDEO_COLOR_RANGE_0_255);
}
GST_END_TEST;

static Suite *
vloopclipsrc_suite (void)
{
  Suite *suite = suite_create ("vloopclipsrc");
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  tcase_add_checked_fixture (tcase, make_path, remove_path);
  tcase_add_test (tcase, test_only_what_is_refused_is_converted);
  tcase_add_test (tcase, test_audio_of_any_length);
  tcase_add_loop_test (tcase, test_window, 0, 2);
  tcase_add_test (tcase, test_rotation_is_in_the_pixels_or_the_tag);
  tcase_add_test (tcase, test_stops_at_any_moment);
  tcase_add_test (tcase, test_stops_while_a_pipe_is_silent);
  tcase_add_test (tcase, test_flow_error_names_its_cause);
  tcase_add_test (tcase, test_solver_keeps_a_range_that_has_no_matrix);
  return suite;
}

GST_CHECK_MAIN (vloopclipsrc);
