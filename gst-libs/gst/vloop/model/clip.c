/* The captured frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "clip-private.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/refcount.h>

/* For frames that come with neither a rate nor timestamps. */
#define FALLBACK_RATE 25

gboolean
gst_vloop_clip_check_size (gint width, gint height, GError **error)
{
  if (MIN (width, height) >= 1 && MAX (width, height) <= GST_VLOOP_MAX_SIDE)
    return TRUE;
  return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
      _ ("The frames are %dx%d pixels; the limit is %d on a side."), width,
      height, GST_VLOOP_MAX_SIDE);
}

gboolean
gst_vloop_clip_check_info (const GstVideoInfo *info, GError **error)
{
  GstVideoInfo layout;

  if (!gst_vloop_clip_check_size (info->width, info->height, error))
    return FALSE;
  if (!gst_vloop_layout_init (&layout, info))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
        _ ("The pixel format %s is not supported."),
        GST_VIDEO_INFO_NAME (info));
  return TRUE;
}

static void
update_rate (GstVloopClip *self)
{
  gint fps_n, fps_d;

  if (!gst_vloop_frame_rate_get (&self->rate, &fps_n, &fps_d)) {
    fps_n = FALLBACK_RATE;
    fps_d = 1;
  }
  self->info.fps_n = self->stream.fps_n = fps_n;
  self->info.fps_d = self->stream.fps_d = fps_d;
}

GstVloopClip *
gst_vloop_clip_new_proxy_only (
    const GstVideoInfo *info, guint64 max_bytes, GError **error)
{
  if (!gst_vloop_clip_check_info (info, error))
    return NULL;

  GstVloopClip *self = g_atomic_rc_box_new0 (GstVloopClip);
  GstVideoInfo *stream = &self->stream;
  *stream = gst_vloop_info_resize (info, info->width, info->height);
  stream->interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  GST_VIDEO_INFO_FIELD_ORDER (stream) = GST_VIDEO_FIELD_ORDER_UNKNOWN;
  GST_VIDEO_INFO_FLAG_UNSET (stream, GST_VIDEO_FLAG_VARIABLE_FPS);
  gst_vloop_layout_init (&self->info, stream);

  gst_vloop_frame_rate_init (&self->rate, info);
  update_rate (self);
  self->times = g_array_new (FALSE, FALSE, sizeof (GstClockTime));
  self->findings = (GstVloopFindings){ .zoom = 1, .reference = -1 };
  self->max_bytes = gst_vloop_memory_get_budget (max_bytes);
  gst_vloop_pager_add_limit (self->max_bytes);
  self->proxy = gst_vloop_proxy_new (&self->info);
  return self;
}

GstVloopClip *
gst_vloop_clip_new (const GstVideoInfo *info, guint64 max_bytes, GError **error)
{
  g_return_val_if_fail (info != NULL, NULL);

  GstVloopClip *self = gst_vloop_clip_new_proxy_only (info, max_bytes, error);
  if (self == NULL)
    return NULL;

  self->frames = gst_vloop_frame_store_new (self->info.size);
  return self;
}

void
gst_vloop_clip_begin_copying (GstVloopClip *self)
{
  if (self->copier == NULL && self->frames != NULL)
    self->copier = gst_vloop_copier_new (
        &self->info, self->frames, self->proxy);
}

void
gst_vloop_clip_end_copying (GstVloopClip *self)
{
  g_clear_pointer (&self->copier, gst_vloop_copier_free);
}

static void
clip_clear (GstVloopClip *self)
{
  gst_vloop_clip_end_copying (self);
  gst_vloop_packer_clear (&self->packer);
  g_clear_pointer (&self->audio, gst_vloop_audio_unref);
  g_clear_pointer (&self->cropped, gst_vloop_clip_unref);
  g_array_unref (self->times);
  g_clear_pointer (&self->frames, gst_vloop_frame_store_free);
  gst_vloop_proxy_free (self->proxy);
  gst_vloop_pager_remove_limit (self->max_bytes);
}

GST_VLOOP_DEFINE_REF (GstVloopClip, gst_vloop_clip, clip_clear)

const GstVideoInfo *
gst_vloop_clip_get_info (const GstVloopClip *self)
{
  return &self->stream;
}

guint
gst_vloop_clip_get_n_frames (const GstVloopClip *self)
{
  return gst_vloop_proxy_get_n_frames (self->proxy);
}

guint
gst_vloop_clip_get_capacity (const GstVloopClip *self, guint64 n_bytes)
{
  const GstVloopClip *kept = self->cropped != NULL ? self->cropped : self;
  const guint64 n_frames = gst_vloop_memory_count_clip_frames (n_bytes,
      kept->frames != NULL ? kept->info.size : 0, self->proxy->frame_size);

  return MIN (n_frames, GST_VLOOP_MAX_FRAMES);
}

gboolean
gst_vloop_clip_is_full (const GstVloopClip *self)
{
  return gst_vloop_clip_get_n_frames (self) >=
      gst_vloop_clip_get_capacity (self, gst_vloop_memory_get_address_space ());
}

static gboolean
check_room (const GstVloopClip *self, GError **error)
{
  guint n_frames = gst_vloop_clip_get_n_frames (self) + 1;

  if (n_frames > GST_VLOOP_MAX_FRAMES)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
        _ ("A clip can have at most %d frames."), GST_VLOOP_MAX_FRAMES);
  if (gst_vloop_clip_is_full (self))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("The address space of the process has no room for frame %u at "
           "%dx%d."),
        n_frames, self->info.width, self->info.height);
  return TRUE;
}

static gboolean
store_frame (GstVloopClip *self, const GstVideoFrame *frame, GError **error)
{
  const guint t = gst_vloop_clip_get_n_frames (self);

  if (self->copier != NULL)
    return gst_vloop_copier_add (self->copier, frame, error);
  if (self->frames != NULL) {
    g_autoptr (GstVloopFrame)
        stored = gst_vloop_frame_store_alloc (self->frames, error);

    if (stored == NULL)
      return FALSE;
    gst_vloop_packer_store (&self->packer, frame, &self->info, stored->data);
    return gst_vloop_clip_set_frame (self, t, stored, error);
  }

  GstVloopPicture picture = gst_vloop_picture_from_frame (frame);
  g_autofree guint8 *scratch = NULL;
  if (!gst_vloop_layout_fits (&self->info, frame)) {
    scratch = g_try_malloc (self->info.size);
    if (!gst_vloop_memory_check (scratch != NULL, error))
      return FALSE;
    gst_vloop_packer_store (&self->packer, frame, &self->info, scratch);
    picture = gst_vloop_picture_wrap (&self->info, scratch);
  }
  return (self->cropped == NULL ||
             gst_vloop_clip_crop_frame (self, t, &picture, error)) &&
      gst_vloop_proxy_set (self->proxy, t, &picture, error);
}

void
gst_vloop_clip_limit_rate (GstVloopClip *self, gdouble max_rate)
{
  gst_vloop_frame_rate_limit (&self->rate, max_rate);
  update_rate (self);
}

gboolean
gst_vloop_clip_append (
    GstVloopClip *self, const GstVideoFrame *frame, GError **error)
{
  g_return_val_if_fail (self != NULL && frame != NULL, FALSE);

  const GstClockTime pts = frame->buffer ? GST_BUFFER_PTS (frame->buffer)
                                         : GST_CLOCK_TIME_NONE;
  if (!gst_vloop_frame_rate_offer (&self->rate, pts))
    return TRUE;
  if (!check_room (self, error) || !store_frame (self, frame, error))
    return FALSE;

  g_array_append_val (self->times, pts);
  self->is_interlaced |= GST_VIDEO_FRAME_IS_INTERLACED (frame) != 0;
  gst_vloop_frame_rate_add (&self->rate, pts,
      frame->buffer ? GST_BUFFER_DURATION (frame->buffer)
                    : GST_CLOCK_TIME_NONE);
  update_rate (self);
  return TRUE;
}

gboolean
gst_vloop_clip_has_lasted (
    const GstVloopClip *self, GstClockTime duration, GstClockTime pts)
{
  return gst_vloop_frame_rate_has_lasted (
      &self->rate, &self->info, duration, pts);
}
