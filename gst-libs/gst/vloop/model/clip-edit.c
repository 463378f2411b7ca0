/* Changing a clip's frames after they were collected.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <string.h>

#include "clip-private.h"

GstVloopPicture
gst_vloop_clip_get_picture (const GstVloopClip *self, guint t)
{
  if (self->frames == NULL)
    return gst_vloop_proxy_wrap (self->proxy,
        g_array_index (self->proxy->frames, GstVloopBlock, t).data);
  return gst_vloop_picture_wrap (
      &self->info, g_array_index (self->frames, GstVloopBlock, t).data);
}

void
gst_vloop_clip_refresh (GstVloopClip *self, guint t)
{
  const GstVloopPicture picture = gst_vloop_clip_get_picture (self, t);

  if (self->frames != NULL)
    gst_vloop_proxy_update (self->proxy, t, &picture);
}

gboolean
gst_vloop_clip_renew (GstVloopClip *self, guint t, GstVloopBlock *old)
{
  GstVloopBlock *block = &g_array_index (
      self->frames ? self->frames : self->proxy->frames, GstVloopBlock, t);
  GstVloopBlock fresh;

  if (!gst_vloop_arena_alloc (
          self->frames ? self->arena : self->proxy->arena, &fresh, NULL))
    return FALSE;
  *old = *block;
  *block = fresh;
  return TRUE;
}

/* A frame that comes again is copied, as later steps change frames in place. */
static gboolean
select_blocks (GArray *blocks, GstVloopArena *arena, gsize size,
    const guint *order, guint n, GError **error)
{
  g_autofree GstVloopBlock *chosen = g_new0 (GstVloopBlock, n);
  gboolean complete = TRUE;

  for (guint i = 0; i < n; i++) {
    GstVloopBlock *block = &g_array_index (blocks, GstVloopBlock, order[i]);

    chosen[i] = *block;
    *block = (GstVloopBlock){ NULL, NULL };
  }
  g_array_set_size (blocks, 0);

  for (guint i = 1; i < n && complete; i++) {
    if (chosen[i].buffer != NULL)
      continue;
    complete = gst_vloop_arena_alloc (arena, &chosen[i], error);
    if (complete)
      memcpy (chosen[i].data, chosen[i - 1].data, size);
  }
  g_array_append_vals (blocks, chosen, n);
  return complete;
}

gboolean
gst_vloop_clip_select (
    GstVloopClip *self, const guint *order, guint n, GError **error)
{
  GArray *times = g_array_sized_new (FALSE, FALSE, sizeof (GstClockTime), n);

  for (guint i = 0; i < n; i++)
    g_array_append_val (
        times, g_array_index (self->times, GstClockTime, order[i]));
  g_array_unref (self->times);
  self->times = times;

  return select_blocks (self->proxy->frames, self->proxy->arena,
             self->proxy->frame_size, order, n, error) &&
      (self->frames == NULL ||
          select_blocks (
              self->frames, self->arena, self->info.size, order, n, error));
}

void
gst_vloop_clip_trim (GstVloopClip *self, guint first, guint n)
{
  GArray *const arrays[] = { self->times, self->proxy->frames, self->frames };

  for (guint i = 0; i < G_N_ELEMENTS (arrays) && arrays[i] != NULL; i++) {
    g_array_set_size (arrays[i], first + n);
    g_array_remove_range (arrays[i], 0, first);
  }
}

GstVloopClip *
gst_vloop_clip_new_part (const GstVloopClip *clip, guint first, guint n)
{
  GstVloopClip *self = g_atomic_rc_box_new (GstVloopClip);

  *self = *clip;
  self->proxy = gst_vloop_proxy_share (clip->proxy);
  self->pager = clip->pager ? gst_vloop_pager_ref (clip->pager) : NULL;
  self->arena = gst_vloop_arena_ref (clip->arena);
  self->frames = g_array_copy (clip->frames);
  g_array_set_clear_func (self->frames, (GDestroyNotify) gst_vloop_block_clear);
  for (guint t = 0; t < self->frames->len; t++)
    gst_buffer_ref (g_array_index (self->frames, GstVloopBlock, t).buffer);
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

  const GstVloopComponent alpha = gst_vloop_clip_get_picture (
      self, self->frames->len / 2)
                                      .components[GST_VIDEO_COMP_A];
  for (gint y = 0; y < alpha.height; y += 4) {
    for (gint x = 0; x < alpha.width; x += 4) {
      if (gst_vloop_component_get (&alpha, x, y) < 1 << (alpha.depth - 1))
        return FALSE;
    }
  }
  return TRUE;
}
