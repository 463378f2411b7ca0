/* Changing a clip's frames after they were collected.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "clip-private.h"

GstVloopPicture
gst_vloop_clip_wrap (const GstVloopClip *self, const GstVloopFrame *frame)
{
  return self->frames != NULL
      ? gst_vloop_picture_wrap (&self->info, frame->data)
      : gst_vloop_proxy_wrap (self->proxy, frame->data);
}

gboolean
gst_vloop_clip_set_frame (
    GstVloopClip *self, guint t, GstVloopFrame *frame, GError **error)
{
  const GstVloopPicture picture = gst_vloop_clip_wrap (self, frame);
  const gboolean is_done = self->frames == NULL ||
      gst_vloop_proxy_set (self->proxy, t, &picture, error);

  /* A slot that was taken from must not stay empty. */
  if (is_done || t < self->frames->length)
    gst_vloop_frame_store_set (gst_vloop_clip_get_store (self), t, frame);
  return is_done;
}

static void
select_frames (GstVloopClip *self, const guint *order, guint n)
{
  gst_vloop_frame_store_select (self->proxy->frames, order, n);
  if (self->frames != NULL)
    gst_vloop_frame_store_select (self->frames, order, n);
}

void
gst_vloop_clip_select (GstVloopClip *self, const guint *order, guint n)
{
  GArray *times = g_array_sized_new (FALSE, FALSE, sizeof (GstClockTime), n);

  for (guint i = 0; i < n; i++)
    g_array_append_val (
        times, g_array_index (self->times, GstClockTime, order[i]));
  g_array_unref (self->times);
  self->times = times;

  select_frames (self, order, n);
  if (self->cropped != NULL)
    select_frames (self->cropped, order, n);
}

void
gst_vloop_clip_trim (GstVloopClip *self, guint first, guint n)
{
  g_autofree guint *order = g_new (guint, n);

  for (guint i = 0; i < n; i++)
    order[i] = first + i;
  gst_vloop_clip_select (self, order, n);
}

void
gst_vloop_clip_trim_memory (const GstVloopClip *self)
{
  gst_vloop_frame_store_trim (self->proxy->frames);
  if (self->frames != NULL)
    gst_vloop_frame_store_trim (self->frames);
  if (self->cropped != NULL)
    gst_vloop_clip_trim_memory (self->cropped);
}

GstVloopClip *
gst_vloop_clip_new_part (const GstVloopClip *clip, guint first, guint n)
{
  GstVloopClip *self = g_atomic_rc_box_new (GstVloopClip);

  *self = *clip;
  self->proxy = gst_vloop_proxy_share (clip->proxy);
  gst_vloop_pager_add_limit (self->max_bytes);
  self->frames = gst_vloop_frame_store_copy (clip->frames);
  self->times = g_array_copy (clip->times);
  self->audio = NULL;
  self->packer = (GstVloopPacker){ 0 };
  gst_vloop_clip_trim (self, first, n);
  return self;
}

GstClockTime
gst_vloop_clip_get_start (const GstVloopClip *self)
{
  const GstClockTime start = g_array_index (self->times, GstClockTime, 0);

  return GST_CLOCK_TIME_IS_VALID (start) ? start : 0;
}

gboolean
gst_vloop_clip_is_opaque (const GstVloopClip *self)
{
  if (!GST_VIDEO_INFO_HAS_ALPHA (&self->info) || self->frames == NULL)
    return TRUE;

  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_acquire (
      self->frames, self->frames->length / 2);
  const GstVloopComponent alpha =
      gst_vloop_clip_wrap (self, frame).components[GST_VIDEO_COMP_A];
  for (gint y = 0; y < alpha.height; y += 4) {
    for (gint x = 0; x < alpha.width; x += 4) {
      if (gst_vloop_component_get (&alpha, x, y) < 1 << (alpha.depth - 1))
        return FALSE;
    }
  }
  return TRUE;
}
