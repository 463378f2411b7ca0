/* A plain file's frames at an even rate, decoded a few ahead.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plain-frames.h"

#include <gst/vloop/base/timing.h>

/* The one on show, and those that cover the time it takes to start again. */
#define N_QUEUED 4
/* Less than this is decoded sooner than sought over. */
#define MIN_SEEK (3 * GST_SECOND)

typedef struct
{
  GstSample *sample;
  guint64 n; /* It is shown from this frame on. */
} Entry;

struct _GstVloopPlainFrames
{
  const GstVloopPlainFile *file;
  GstVideoInfo info;
  guint length;
  GCancellable *cancellable;
  GThread *thread;

  /* That thread's. */
  GstVloopDecoder *decoder;
  guint64 opened_at;
  gboolean has_read_pass;

  GMutex lock; /* Guards all below. */
  GCond changed;
  GArray *queue; /* Entry */
  guint64 wanted;
  gboolean must_seek; /* To that frame. */
  GError *error;
};

static void
entry_clear (gpointer entry)
{
  g_clear_pointer (&((Entry *) entry)->sample, gst_sample_unref);
}

static const Entry *
peek (const GstVloopPlainFrames *self, guint index)
{
  return &g_array_index (self->queue, Entry, index);
}

/* A frame that is a little late still gets its place: timestamps are rounded.
 */
static GstClockTime
get_slack (const GstVloopPlainFrames *self)
{
  return gst_vloop_frame_to_time (&self->info, 1) / 4;
}

static GstSample *
open_at (GstVloopPlainFrames *self, GstClockTime start, GError **error)
{
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  self->decoder = gst_vloop_plain_file_open (self->file, GST_STREAM_TYPE_VIDEO,
      start, !self->has_read_pass, self->cancellable, error);
  return self->decoder != NULL
      ? gst_vloop_decoder_read (self->decoder, GST_STREAM_TYPE_VIDEO, error)
      : NULL;
}

static Entry
read_first (GstVloopPlainFrames *self, guint64 n, GError **error)
{
  const GstClockTime time = gst_vloop_frame_to_time (
      &self->info, n % self->length);
  GstSample *sample = NULL;

  /* No frame begins there if the last one is being held. */
  for (GstClockTime back = 3 * get_slack (self); !sample && back < time;
       back = 4 * back + MIN_SEEK)
    sample = open_at (self, time - back, NULL);
  self->opened_at = n;
  return (Entry){ sample ? sample : open_at (self, 0, error), n };
}

static Entry
read_next (GstVloopPlainFrames *self, GError **error)
{
  const guint64 pass = self->opened_at - self->opened_at % self->length;
  GstSample *sample = gst_vloop_decoder_read (
      self->decoder, GST_STREAM_TYPE_VIDEO, error);

  if (sample == NULL) {
    self->has_read_pass = TRUE;
    return *error ? (Entry){ 0 }
                  : read_first (self, pass + self->length, error);
  }

  const GstClockTimeDiff time = GST_CLOCK_DIFF (
      self->file->begin + get_slack (self),
      GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
  const guint64 n = gst_vloop_time_to_frame (&self->info, MAX (time, 0)) + 1;
  return (
      Entry){ sample, MAX (pass + MIN (n, self->length - 1), self->opened_at) };
}

static gpointer
read_ahead (gpointer data)
{
  GstVloopPlainFrames *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (
      self->error == NULL && !g_cancellable_is_cancelled (self->cancellable)) {
    const gboolean seeks = self->must_seek;
    const guint64 wanted = self->wanted;
    GError *error = NULL;

    if (self->queue->len == (self->file->is_still ? 1 : N_QUEUED)) {
      g_cond_wait (&self->changed, &self->lock);
      continue;
    }
    self->must_seek = FALSE;
    g_mutex_unlock (&self->lock);
    Entry entry = seeks ? read_first (self, wanted, &error)
                        : read_next (self, &error);
    if (self->file->is_still)
      g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
    g_mutex_lock (&self->lock);

    self->error = error;
    if (entry.sample != NULL && !self->must_seek)
      g_array_append_val (self->queue, entry);
    else
      entry_clear (&entry);
    g_cond_broadcast (&self->changed);
  }
  return NULL;
}

GstVloopPlainFrames *
gst_vloop_plain_frames_new (const GstVloopPlainFile *file,
    const GstVideoInfo *info, guint length, GError **error)
{
  GstVloopPlainFrames *self = g_new (GstVloopPlainFrames, 1);

  *self = (GstVloopPlainFrames){ .file = file,
    .info = *info,
    .length = length,
    .cancellable = g_cancellable_new (),
    .queue = g_array_new (FALSE, FALSE, sizeof (Entry)),
    .must_seek = TRUE };
  g_array_set_clear_func (self->queue, entry_clear);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_try_new ("vloop-plain", read_ahead, self, error);
  if (self->thread == NULL)
    g_clear_pointer (&self, gst_vloop_plain_frames_free);
  return self;
}

void
gst_vloop_plain_frames_free (GstVloopPlainFrames *self)
{
  g_mutex_lock (&self->lock);
  g_cancellable_cancel (self->cancellable);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_clear_pointer (&self->thread, g_thread_join);

  g_array_unref (self->queue);
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  g_clear_error (&self->error);
  g_object_unref (self->cancellable);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

/* Needs the lock. Drops what comes before the wanted frame. That is known once
 * a later one has been decoded. */
static gboolean
has_wanted (GstVloopPlainFrames *self)
{
  while (self->queue->len > 1 && peek (self, 1)->n <= self->wanted)
    g_array_remove_index (self->queue, 0);
  g_cond_broadcast (&self->changed);
  return self->queue->len > (self->file->is_still ? 0 : 1);
}

GstSample *
gst_vloop_plain_frames_get (
    GstVloopPlainFrames *self, guint64 n, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const guint64 reach = gst_vloop_duration_to_frames (&self->info, MIN_SEEK);

  if (self->file->is_still)
    n = 0;
  if (n < (self->queue->len > 0 ? peek (self, 0)->n : self->wanted) ||
      n > self->wanted + reach) {
    g_array_set_size (self->queue, 0);
    self->must_seek = TRUE;
  }
  self->wanted = n;

  while (!has_wanted (self)) {
    if (self->error != NULL) {
      g_propagate_error (error, g_error_copy (self->error));
      return NULL;
    }
    g_cond_wait (&self->changed, &self->lock);
  }
  return gst_sample_ref (peek (self, 0)->sample);
}
