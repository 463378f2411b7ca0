/* Memory, threads and descriptors stay level, however long a screen runs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/* VLOOP_SOAK=1, as in the benchmarks, runs the full counts; 2 runs twice those.
 */

#include <glib/gstdio.h>
#include <malloc.h>
#include <unistd.h>

#include "../common.h"

#define CAPS "video/x-raw,format=I420,width=32,height=32,framerate=25/1"
#define AUDIO_CAPS \
  "audio/x-raw,format=F32LE,layout=interleaved,channels=1,rate=8000"
#define STEP (40 * GST_MSECOND)
#define YEAR (GST_SECOND * 3600 * 24 * 365)

/* Pools keep some threads and memory, more or less of them at any moment. */
#define SPARE_THREADS 12
#define SPARE_DESCRIPTORS 8
#define SPARE_HEAP (512 << 10)
#define SPARE_MAPPINGS 64

typedef struct
{
  gint64 heap, resident, n_mappings, n_threads, n_descriptors;
} Usage;

static guint
get_count (guint full, guint quick)
{
  const gchar *times = g_getenv ("VLOOP_SOAK");

  return times ? full * CLAMP (g_ascii_strtoll (times, NULL, 10), 1, 1000)
               : quick;
}

static gint64
count_entries (const gchar *path)
{
  g_autoptr (GDir) dir = g_dir_open (path, 0, NULL);
  gint64 n = 0;

  while (dir != NULL && g_dir_read_name (dir) != NULL)
    n++;
  return n;
}

static Usage
measure (void)
{
  g_autofree gchar *pages = NULL, *maps = NULL;
  Usage usage = { .n_threads = count_entries ("/proc/self/task"),
    .n_descriptors = count_entries ("/proc/self/fd") };

#ifdef __GLIBC__
  usage.heap = (gint64) (mallinfo2 ().uordblks + mallinfo2 ().hblkhd);
#endif
  if (g_file_get_contents ("/proc/self/statm", &pages, NULL, NULL))
    usage.resident = g_ascii_strtoll (strchr (pages, ' '), NULL, 10) *
        sysconf (_SC_PAGESIZE);
  /* Frames lie in mappings of their own. */
  g_file_get_contents ("/proc/self/maps", &maps, NULL, NULL);
  for (const gchar *c = maps; c != NULL && *c != '\0'; c++)
    usage.n_mappings += *c == '\n';
  return usage;
}

/* The last picture may still be on its way out, so the least of a few counts.
 */
static void
note_least (Usage *least)
{
  const Usage now = measure ();

  if (least->n_threads == 0)
    *least = now;
  *least = (Usage){ MIN (least->heap, now.heap),
    MIN (least->resident, now.resident),
    MIN (least->n_mappings, now.n_mappings),
    MIN (least->n_threads, now.n_threads),
    MIN (least->n_descriptors, now.n_descriptors) };
}

/* Takes @n steps, and compares the second tenth of them with the last. */
static void
soak (const gchar *what, guint n, void (*step) (guint i, gpointer data),
    gpointer data)
{
  const guint tenth = n / 10, stride = MAX (tenth / 10, 1);
  Usage early = { 0 }, late = { 0 };

  for (guint i = 0; i < n; i++) {
    step (i, data);
    if (i % stride == 0 && (i / tenth == 1 || i / tenth == 9))
      note_least (i / tenth == 1 ? &early : &late);
  }

  g_print ("# %u %s: heap %.2f to %.2f MiB, resident %.1f to %.1f MiB, "
           "mappings %d to %d, threads %d to %d, descriptors %d to %d\n",
      n, what, early.heap / 1048576.0, late.heap / 1048576.0,
      early.resident / 1048576.0, late.resident / 1048576.0,
      (gint) early.n_mappings, (gint) late.n_mappings, (gint) early.n_threads,
      (gint) late.n_threads, (gint) early.n_descriptors,
      (gint) late.n_descriptors);
  fail_unless (late.heap <= early.heap + SPARE_HEAP);
  fail_unless (late.n_threads <= early.n_threads + SPARE_THREADS);
  fail_unless (late.n_descriptors <= early.n_descriptors + SPARE_DESCRIPTORS);
#ifndef __SANITIZE_ADDRESS__
  fail_unless (late.n_mappings <= early.n_mappings + SPARE_MAPPINGS);
#endif
}

typedef struct
{
  GstElement *pipeline, *source;
  gchar *folder;
} Player;

static gchar *
get_path (const Player *self, guint index)
{
  static const gchar *const names[] = { "0.mov", "1.mov", "bad.mov" };

  return g_build_filename (self->folder, names[index], NULL);
}

/* The second has sound, and another size. */
static void
write_clip (const Player *self, guint index)
{
  g_autofree gchar *path = get_path (self, index);
  g_autoptr (Video) run = video_run (
      "qtmux name=mux ! filesink location=\"%s\" vlooptestsrc scene=pendulum "
      "num-buffers=30 ! "
      "video/x-raw,width=%u,height=32,framerate=25/1 ! videoconvert ! "
      "video/x-raw,format=UYVY ! mux. %s videotestsrc num-buffers=1",
      path, 32 + 16 * index,
      index == 0 ? ""
                 : "audiotestsrc samplesperbuffer=800 num-buffers=12 ! "
                   "audio/x-raw,format=S16LE,rate=8000,channels=1 ! mux.");

  fail_if (video_find_message (run, GST_MESSAGE_ERROR, NULL));
}

static void
wait_for (const Player *self, const gchar *status)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (self->pipeline);

  for (gboolean is_there = FALSE; !is_there;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
        bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR);

    fail_if (message->type == GST_MESSAGE_ERROR);
    is_there = g_strcmp0 (status,
                   gst_structure_get_string (
                       gst_message_get_structure (message), "status")) == 0;
  }
}

/* In turn: a texture, a loop, a bad file and an action. */
static void
change_source (guint i, gpointer data)
{
  const Player *self = data;
  g_autofree gchar *path = get_path (self, i % 2), *bad = get_path (self, 2);
  gboolean is_taken = FALSE;

  g_object_set (self->source, "location", path, "mode", i / 2 % 2, NULL);
  wait_for (self, "shown");
  if (i % 5 == 0) {
    g_object_set (self->source, "location", bad, NULL);
    wait_for (self, "refused");
    g_object_set (self->source, "action-uri", path, NULL);
    wait_for (self, "ready");
    g_signal_emit_by_name (self->source, "trigger", &is_taken);
    fail_unless (is_taken);
    wait_for (self, "ended");
  }
}

GST_START_TEST (test_source_changes)
{
  Player self = { .folder = g_dir_make_tmp ("vloop-XXXXXX", NULL) };
  g_autofree gchar *first = get_path (&self, 1), *bad = get_path (&self, 2);

  write_clip (&self, 0);
  write_clip (&self, 1);
  g_file_set_contents (bad, "Only some words.\n", -1, NULL);
  self.pipeline = gst_parse_launch (
      "videotexturesrc name=s s.video_src ! identity sleep-time=100 ! fakesink "
      "s.audio_src ! fakesink",
      NULL);
  self.source = gst_bin_get_by_name (GST_BIN (self.pipeline), "s");
  g_object_set (self.source, "location", first, NULL);
  gst_element_set_state (self.pipeline, GST_STATE_PLAYING);
  wait_for (&self, "shown");

  soak ("source changes", get_count (1000, 40), change_source, &self);

  gst_element_set_state (self.pipeline, GST_STATE_NULL);
  gst_object_unref (self.source);
  gst_object_unref (self.pipeline);
  for (guint i = 0; i < 3; i++) {
    g_autofree gchar *path = get_path (&self, i);

    g_unlink (path);
  }
  g_rmdir (self.folder);
  g_free (self.folder);
}
GST_END_TEST;

typedef struct
{
  GstHarness *h, *audio;
  GstBus *bus;
  Video *clip;
  guint64 n;
} Camera;

static void
run_until_change (Camera *self)
{
  for (gboolean has_changed = FALSE; !has_changed; self->n++) {
    const GstClockTime time = YEAR + self->n * STEP;
    GstBuffer *frame = gst_buffer_copy (g_ptr_array_index (
        self->clip->frames, self->n % self->clip->frames->len));
    GstBuffer *samples = gst_buffer_new_wrapped (g_malloc0 (1280), 1280);

    frame->pts = samples->pts = time;
    fail_unless_equals_int (
        gst_harness_push (self->audio, samples), GST_FLOW_OK);
    fail_unless_equals_int (gst_harness_push (self->h, frame), GST_FLOW_OK);
    gst_harness_crank_single_clock_wait (self->h);

    g_autoptr (GstBuffer) out = gst_harness_pull (self->h);
    g_autoptr (GstMessage)
        message = gst_bus_pop_filtered (self->bus, GST_MESSAGE_ELEMENT);
    /* Not fail_unless(), which writes to a file each time. */
    if (out->pts != time)
      fail ("a jump at frame %" G_GUINT64_FORMAT, self->n);
    has_changed = message != NULL &&
        gst_message_has_name (message, "vloop-live");
  }
}

static void
capture (guint i, gpointer data)
{
  Camera *self = data;

  g_signal_emit_by_name (self->h->element, "capture");
  run_until_change (self);
  if (i % 2 == 0) {
    g_signal_emit_by_name (self->h->element, "release");
    run_until_change (self);
  }
}

GST_START_TEST (test_captures)
{
  g_autoptr (Video)
      clip = video_run ("vlooptestsrc scene=lake num-buffers=100 ! " CAPS);
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_parse_launch (
      "vloopsolve live-mode=manual capture-duration=1000000000 "
      "dissolve-duration=80000000",
      NULL));
  g_autoptr (GstBus) bus = gst_bus_new ();
  Camera self = { gst_harness_new_with_element (element, "sink", "src"),
    gst_harness_new_with_element (element, "audio_sink", "audio_src"), bus,
    clip, 0 };

  gst_element_set_bus (element, bus);
  gst_harness_use_testclock (self.h);
  gst_harness_set_time (self.h, YEAR);
  gst_harness_set_drop_buffers (self.audio, TRUE);
  gst_harness_set_src_caps_str (self.audio, AUDIO_CAPS);
  gst_harness_set_src_caps_str (self.h, CAPS);
  run_until_change (&self);

  soak ("captures", get_count (1000, 40), capture, &self);

  gst_harness_teardown (self.audio);
  gst_harness_teardown (self.h);
  gst_bus_set_flushing (bus, TRUE);
}
GST_END_TEST;

typedef struct
{
  GstElement *sink;
  guint64 n;
  guint n_frames;
} Viewer;

static void
watch_pass (guint i, gpointer data)
{
  Viewer *self = data;

  for (guint k = 0; k < self->n_frames; k++, self->n++) {
    g_autoptr (GstSample) sample = NULL;

    g_signal_emit_by_name (self->sink, "pull-sample", &sample);
    if (gst_sample_get_buffer (sample)->pts != self->n * STEP)
      fail ("a jump at frame %" G_GUINT64_FORMAT, self->n);
  }
}

/* They begin a minute short of a year. */
GST_START_TEST (test_wraps)
{
  const GstClockTime start = YEAR - 60 * GST_SECOND;
  g_autofree gchar *description = g_strdup_printf (
      "vlooptestsrc scene=lake num-buffers=60 ! " CAPS
      " ! %s loop-duration=%d ! "
      "appsink name=sink sync=false max-buffers=100 wait-on-eos=false",
      __i__ ? "videotexture" : "vloopsolve", __i__ ? 0 : 1000000000);
  g_autoptr (GstElement)
      pipeline = gst_object_ref_sink (gst_parse_launch (description, NULL));
  g_autoptr (GstElement)
      sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  fail_unless (gst_element_seek_simple (
      pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, start));
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  soak (__i__ ? "seconds of a texture" : "wraps", get_count (10000, 500),
      watch_pass, &(Viewer){ sink, start / STEP, 25 });
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
soak_suite (void)
{
  Suite *suite = suite_create ("soak");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_set_timeout (tests, get_count (1200, 120));
  tcase_add_test (tests, test_source_changes);
  tcase_add_test (tests, test_captures);
  tcase_add_loop_test (tests, test_wraps, 0, 2);
  return suite;
}

GST_CHECK_MAIN (soak);
