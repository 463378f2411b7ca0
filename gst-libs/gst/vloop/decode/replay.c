/* Decodes a stretch of a file over and over, a few frames ahead.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "replay.h"

#include <gst/vloop/base/i18n.h>

#include "byte-source.h"
#include "decoder.h"

/* They cover the time that it takes to start again at the key frame. */
#define N_QUEUED 6
/* Each takes the memory of several frames. */
#define MAX_THREADS 3
/* Fewer frames than this are decoded sooner than sought over. */
#define MIN_SEEK 300

struct _GstVloopReplay
{
  GstVloopByteSource *file;
  GArray *times;
  guint first, length, n_threads;
  GCancellable *cancellable;
  GThread *thread;

  /* That thread's. */
  GstVloopDecoder *decoder;
  guint next; /* The frame of the file that the decoder gives next. */
  GstClockTime origin; /* The time of frame 0 in the file. */

  GMutex lock; /* Guards all below. */
  GCond changed;
  GQueue queue; /* Of samples, from frame @head of the stretch on. */
  guint head;
  GError *error;
};

/* Opens the file for frame @t, or for one before it. */
static gboolean
reopen (GstVloopReplay *self, guint t, GError **error)
{
  const GstClockTime *times = (const GstClockTime *) self->times->data;
  g_autofree gchar *path = g_strdup_printf ("/dev/fd/%d", self->file->fd);
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  const gboolean seeks = t >= MIN_SEEK &&
      GST_CLOCK_TIME_IS_VALID (self->origin) &&
      GST_CLOCK_TIME_IS_VALID (times[t]) && times[0] < times[t - 1] &&
      times[t - 1] < times[t];

  params.location = path;
  params.n_threads = self->n_threads;
  if (seeks)
    params.start = self->origin + (times[t - 1] + times[t]) / 2 - times[0];
  self->next = seeks ? t : 0;
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  self->decoder = gst_vloop_decoder_new (&params, self->cancellable, error);
  return self->decoder != NULL;
}

static GstSample *
read_next (GstVloopReplay *self, GError **error)
{
  GError *failure = NULL;
  GstSample *sample = gst_vloop_decoder_read (
      self->decoder, GST_STREAM_TYPE_VIDEO, &failure);

  if (failure != NULL)
    g_propagate_error (error, failure);
  else if (sample == NULL)
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_DECODE,
        _ ("The file has changed while it was playing."));
  else if (self->next++ == 0)
    self->origin = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
  return sample;
}

static GstSample *
read_frame (GstVloopReplay *self, guint t, GError **error)
{
  if ((self->decoder == NULL || t < self->next || t >= self->next + MIN_SEEK) &&
      !reopen (self, t, error))
    return NULL;

  GstSample *sample = read_next (self, error);
  while (sample != NULL && self->next <= t) {
    gst_sample_unref (sample);
    sample = read_next (self, error);
  }
  return sample;
}

/* Needs the lock. */
static guint
get_wanted (const GstVloopReplay *self)
{
  return self->first + (self->head + self->queue.length) % self->length;
}

static gpointer
read_ahead (gpointer data)
{
  GstVloopReplay *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (
      self->error == NULL && !g_cancellable_is_cancelled (self->cancellable)) {
    const guint t = get_wanted (self);
    GError *error = NULL;

    if (self->queue.length == N_QUEUED) {
      g_cond_wait (&self->changed, &self->lock);
      continue;
    }
    g_mutex_unlock (&self->lock);
    g_autoptr (GstSample) sample = read_frame (self, t, &error);
    g_mutex_lock (&self->lock);

    self->error = error;
    if (sample != NULL && t == get_wanted (self))
      g_queue_push_tail (&self->queue, g_steal_pointer (&sample));
    g_cond_broadcast (&self->changed);
  }
  return NULL;
}

GstVloopReplay *
gst_vloop_replay_new (const gchar *location, GArray *times, guint first,
    guint length, guint n_threads, GError **error)
{
  g_return_val_if_fail (length > 0 && first + length <= times->len, NULL);

  g_autoptr (GstVloopReplay) self = g_new (GstVloopReplay, 1);
  *self = (GstVloopReplay){ .times = g_array_ref (times),
    .first = first,
    .length = length,
    .n_threads = CLAMP (n_threads, 1, MAX_THREADS),
    .cancellable = g_cancellable_new (),
    .origin = GST_CLOCK_TIME_NONE };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);

  self->file = gst_vloop_byte_source_new_for_path (location, NULL, error);
  if (self->file == NULL)
    return NULL;
  if (!self->file->is_file) {
    gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
        _ ("Only a regular file can be read again."));
    return NULL;
  }
  self->thread = g_thread_try_new ("vloop-replay", read_ahead, self, error);
  return self->thread != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_replay_free (GstVloopReplay *self)
{
  g_mutex_lock (&self->lock);
  g_cancellable_cancel (self->cancellable);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_clear_pointer (&self->thread, g_thread_join);

  g_queue_clear_full (&self->queue, (GDestroyNotify) gst_sample_unref);
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  g_clear_pointer (&self->file, gst_vloop_byte_source_free);
  g_clear_error (&self->error);
  g_object_unref (self->cancellable);
  g_array_unref (self->times);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

GstSample *
gst_vloop_replay_get (GstVloopReplay *self, guint64 n, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  n %= self->length;
  while (self->head != n && self->queue.length > 0) {
    gst_sample_unref (g_queue_pop_head (&self->queue));
    self->head = (self->head + 1) % self->length;
  }
  self->head = n;
  g_cond_broadcast (&self->changed);

  while (self->queue.length == 0 && self->error == NULL)
    g_cond_wait (&self->changed, &self->lock);
  if (self->queue.length > 0)
    return gst_sample_ref (g_queue_peek_head (&self->queue));
  g_propagate_error (error, g_error_copy (self->error));
  return NULL;
}
