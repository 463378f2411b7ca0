/* Shares one source's packets between a thread for the video and one for the
 * audio. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "demuxer.h"

#include <gst/vloop/base/memory.h>

/* Audio decodes so much faster that it is always as far ahead as it may be. */
#define MAX_QUEUED_VIDEO (8 << 20)
/* Minutes of audio, or the video that comes before the first of it: a sink
 * that has no audio yet keeps the pipeline from starting. */
#define MAX_QUEUED (128 << 20)

typedef struct
{
  gint index; /* -1 if it is closed. */
  GQueue packets;
  gsize n_bytes;
  gboolean has_begun;
} Queue;

struct _GstVloopDemuxer
{
  GstVloopPacketSource *source;
  GCancellable *cancellable;
  gulong cancel_id;

  GMutex lock;
  GCond changed;
  Queue video, audio;
  gboolean is_reading, has_ended;
  GError *error;
};

static void
wake (GCancellable *cancellable, GstVloopDemuxer *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_cond_broadcast (&self->changed);
}

GstVloopDemuxer *
gst_vloop_demuxer_new (GstVloopPacketSource *source, const AVStream *video,
    const AVStream *audio, GCancellable *cancellable)
{
  GstVloopDemuxer *self = g_new0 (GstVloopDemuxer, 1);

  for (guint i = 0; i < source->format->nb_streams; i++) {
    AVStream *stream = source->format->streams[i];

    if (stream != video && stream != audio)
      stream->discard = AVDISCARD_ALL;
  }

  self->source = source;
  self->video.index = video->index;
  self->audio.index = audio ? audio->index : -1;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->cancellable = cancellable;
  self->cancel_id = g_cancellable_connect (
      cancellable, G_CALLBACK (wake), self, NULL);
  return self;
}

static void
close_queue (Queue *queue)
{
  g_queue_clear_full (&queue->packets, gst_vloop_av_packet_free);
  *queue = (Queue){ .index = -1 };
}

void
gst_vloop_demuxer_free (GstVloopDemuxer *self)
{
  g_cancellable_disconnect (self->cancellable, self->cancel_id);
  close_queue (&self->video);
  close_queue (&self->audio);
  g_clear_error (&self->error);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self);
}

static Queue *
find_queue (GstVloopDemuxer *self, gint index)
{
  if (index == self->video.index)
    return &self->video;
  return index == self->audio.index ? &self->audio : NULL;
}

static gsize
get_size (const AVPacket *packet)
{
  return sizeof *packet + packet->size;
}

/* Lets go of the lock meanwhile, as a pipe may take any time. */
static void
read_packet (GstVloopDemuxer *self)
{
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  GError *error = NULL;

  self->is_reading = TRUE;
  g_mutex_unlock (&self->lock);
  const gboolean is_read = gst_vloop_memory_check (packet != NULL, &error) &&
      self->source->read (self->source, packet, &error);
  g_mutex_lock (&self->lock);
  self->is_reading = FALSE;
  self->has_ended = !is_read;
  self->error = error;

  Queue *queue = is_read ? find_queue (self, packet->stream_index) : NULL;
  if (queue != NULL) {
    queue->n_bytes += get_size (packet);
    g_queue_push_tail (&queue->packets, g_steal_pointer (&packet));
  }
  g_cond_broadcast (&self->changed);
}

static gboolean
has_room (const GstVloopDemuxer *self, const Queue *wanted)
{
  if (wanted == &self->video)
    return self->audio.n_bytes < MAX_QUEUED;
  return self->video.n_bytes <
      (wanted->has_begun ? MAX_QUEUED_VIDEO : MAX_QUEUED);
}

AVPacket *
gst_vloop_demuxer_read (
    GstVloopDemuxer *self, const AVStream *stream, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  Queue *queue;

  while (!g_cancellable_set_error_if_cancelled (self->cancellable, error) &&
      (queue = find_queue (self, stream->index)) != NULL) {
    AVPacket *packet = g_queue_pop_head (&queue->packets);

    if (packet != NULL) {
      queue->n_bytes -= get_size (packet);
      queue->has_begun = TRUE;
      g_cond_broadcast (&self->changed);
      return packet;
    }
    if (self->has_ended) {
      /* Once is enough, and the video may be complete without the rest. */
      if (self->error != NULL && queue == &self->video)
        g_propagate_error (error, g_steal_pointer (&self->error));
      break;
    }
    if (!self->is_reading && has_room (self, queue))
      read_packet (self);
    else
      g_cond_wait (&self->changed, &self->lock);
  }
  return NULL;
}

void
gst_vloop_demuxer_close_stream (GstVloopDemuxer *self, const AVStream *stream)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  Queue *queue = find_queue (self, stream->index);

  if (queue != NULL)
    close_queue (queue);
  g_cond_broadcast (&self->changed);
}
