/* The frames of a live source: those still to go out, and the last few seconds.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "ring.h"

#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

/* A loop must not span a gap of this long, and of so many frames. */
#define LONG_GAP (500 * GST_MSECOND)
#define LONG_GAP_FRAMES 4

#define FIELD_FLAGS \
  (GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF)

struct _GstVloopRing
{
  GstVideoInfo info;
  GstVideoInfo source_info; /* The same, but it may be interlaced. */
  GstClockTime step, duration;
  guint64 max_bytes;
  guint max_waiting;

  GstVloopFrameStore *store;
  GstVloopPacker packer;

  GMutex lock;
  GQueue waiting; /* Stamped by the source. */
  GQueue past; /* Stamped as they were taken. */
  gboolean is_full;
};

static void
clear_frames (GQueue *frames)
{
  g_queue_clear_full (frames, (GDestroyNotify) gst_buffer_unref);
}

GstVloopRing *
gst_vloop_ring_new (const GstVideoInfo *info, GstClockTime duration,
    guint64 max_bytes, GError **error)
{
  g_autoptr (GstVloopClip) model = gst_vloop_clip_new (info, max_bytes, error);

  if (model == NULL ||
      !gst_vloop_memory_check_need (gst_vloop_memory_get_budget (max_bytes),
          gst_vloop_memory_count_live (
              model->info.size, model->proxy->frame_size),
          error))
    return NULL;

  const guint capacity = gst_vloop_clip_get_capacity (
      model, gst_vloop_memory_get_live_share (max_bytes));
  GstVloopRing *self = g_new0 (GstVloopRing, 1);
  self->info = self->source_info = model->stream;
  self->source_info.interlace_mode = info->interlace_mode;
  GST_VIDEO_INFO_FIELD_ORDER (&self->source_info) = GST_VIDEO_INFO_FIELD_ORDER (
      info);
  self->step = MAX (gst_vloop_frame_to_time (&self->info, 1), 1);
  self->duration = MIN (
      duration, gst_vloop_frame_to_time (&self->info, capacity));
  self->max_bytes = model->max_bytes;
  self->max_waiting = MIN (GST_VLOOP_RING_MAX_WAIT / self->step, capacity) + 4;
  self->store = gst_vloop_frame_store_new (self->info.size);
  g_mutex_init (&self->lock);
  return self;
}

void
gst_vloop_ring_free (GstVloopRing *self)
{
  clear_frames (&self->waiting);
  clear_frames (&self->past);
  gst_vloop_packer_clear (&self->packer);
  gst_vloop_frame_store_free (self->store);
  g_mutex_clear (&self->lock);
  g_free (self);
}

const GstVideoInfo *
gst_vloop_ring_get_info (const GstVloopRing *self)
{
  return &self->info;
}

GstClockTime
gst_vloop_ring_get_duration (const GstVloopRing *self)
{
  return self->duration;
}

gboolean
gst_vloop_ring_add (GstVloopRing *self, const GstVideoFrame *frame,
    GstClockTime time, GError **error)
{
  GstVloopFrame *fitted = gst_vloop_frame_store_alloc (self->store, error);

  if (fitted == NULL)
    return FALSE;
  gst_vloop_packer_fit (&self->packer, frame, &self->info, fitted->data);

  GstBuffer *copy = gst_vloop_frame_to_buffer (fitted);
  GST_BUFFER_PTS (copy) = time;
  GST_BUFFER_FLAG_SET (copy, GST_BUFFER_FLAGS (frame->buffer) & FIELD_FLAGS);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  if (self->waiting.length == self->max_waiting)
    gst_buffer_unref (g_queue_pop_head (&self->waiting));
  g_queue_push_tail (&self->waiting, copy);
  return TRUE;
}

static GstClockTime
get_time (const GList *link)
{
  return GST_BUFFER_PTS (link->data);
}

static GstBuffer *
pop_frame (GstVloopRing *self, GstClockTime time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstClockTime slack = self->step * 3 / 4;
  GQueue *waiting = &self->waiting;

  while (waiting->length > 1 && get_time (waiting->head) + slack < time &&
      get_time (waiting->head->next) < time + slack)
    gst_buffer_unref (g_queue_pop_head (waiting));

  /* Frames that are stamped far ahead would else never be shown. */
  return waiting->length > 0 &&
          (get_time (waiting->head) < time + slack ||
              waiting->length == self->max_waiting)
      ? g_queue_pop_head (waiting)
      : NULL;
}

GstBuffer *
gst_vloop_ring_take (GstVloopRing *self, GstClockTime time)
{
  GstBuffer *frame = pop_frame (self, time);

  if (frame == NULL)
    return NULL;
  if (self->past.length > 0 &&
      time - get_time (self->past.tail) >
          MAX (LONG_GAP, LONG_GAP_FRAMES * self->step)) {
    clear_frames (&self->past);
    self->is_full = FALSE;
  }

  GST_BUFFER_PTS (frame) = time;
  g_queue_push_tail (&self->past, frame);
  self->is_full |= time - get_time (self->past.head) + self->step * 3 / 2 >
      self->duration;
  while (self->past.length > 1 &&
      time - get_time (self->past.head) + self->step / 2 > self->duration)
    gst_buffer_unref (g_queue_pop_head (&self->past));

  GstBuffer *shown = gst_buffer_copy (frame);
  GST_BUFFER_FLAG_UNSET (shown, FIELD_FLAGS);
  return shown;
}

gboolean
gst_vloop_ring_is_drained (GstVloopRing *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->waiting.length == 0;
}

gboolean
gst_vloop_ring_is_full (const GstVloopRing *self)
{
  return self->is_full;
}

GstVloopExcerpt *
gst_vloop_ring_get_excerpt (const GstVloopRing *self)
{
  GstVloopExcerpt *excerpt = g_new (GstVloopExcerpt, 1);

  *excerpt = (GstVloopExcerpt){ .info = self->source_info,
    .start = get_time (self->past.head),
    .end = get_time (self->past.tail) + self->step,
    .max_bytes = self->max_bytes };
  for (const GList *l = self->past.head; l != NULL; l = l->next)
    g_queue_push_tail (&excerpt->frames, gst_buffer_ref (l->data));

  /* A source that has slowed down has its rate worked out anew. */
  if (self->past.length * self->step < (excerpt->end - excerpt->start) / 10 * 9)
    excerpt->info.fps_n = 0;
  return excerpt;
}

void
gst_vloop_excerpt_free (GstVloopExcerpt *self)
{
  clear_frames (&self->frames);
  g_clear_pointer (&self->audio, gst_vloop_audio_unref);
  g_free (self);
}

GstVloopClip *
gst_vloop_excerpt_to_clip (
    GstVloopExcerpt *self, gdouble max_rate, GError **error)
{
  g_autoptr (GstVloopClip)
      clip = gst_vloop_clip_new (&self->info, self->max_bytes, error);

  if (clip == NULL)
    return NULL;
  if (max_rate > 0)
    gst_vloop_clip_limit_rate (clip, max_rate);

  while (self->frames.length > 0) {
    g_autoptr (GstBuffer) buffer = g_queue_pop_head (&self->frames);
    GstVideoFrame frame;

    if (!gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_READ)) {
      gst_vloop_memory_set_error (error);
      return NULL;
    }

    const gboolean is_added = gst_vloop_clip_append (clip, &frame, error);
    gst_video_frame_unmap (&frame);
    if (!is_added)
      return NULL;
  }
  clip->audio = g_steal_pointer (&self->audio);
  return g_steal_pointer (&clip);
}
