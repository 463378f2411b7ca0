/* What one camera shows at a moment: its regions joined, and its jumps hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "view-frame.h"

#include <gst/vloop/base/memory.h>

static gboolean
set_view (GstVloopViewFrame *self, guint view, GError **error)
{
  const GstVloopClip *clip = self->clips->pdata[view];
  const GstVloopTexturePlan *plan = self->plan->views[view].textures;
  gboolean is_judged = FALSE;

  for (guint part = 0; part < plan->parts->n_parts; part++)
    is_judged |= plan->textures[part]->is_judged;
  self->view = view;
  gst_vloop_mixer_use_splices (self->mixer, is_judged);
  return gst_vloop_mixer_set_clip (self->mixer, clip, plan->parts,
      gst_vloop_clip_get_n_frames (clip) / 2, GST_VLOOP_TRANSITION_AUTO, error);
}

GstVloopViewFrame *
gst_vloop_view_frame_new (const GstVloopViewsPlan *plan, const GPtrArray *clips,
    GstVloopWorkers *workers, GError **error)
{
  g_autoptr (GstVloopViewFrame) self = g_new (GstVloopViewFrame, 1);
  const GstVloopClip *clip = clips->pdata[0];

  *self = (GstVloopViewFrame){ .plan = plan,
    .clips = clips,
    .small = g_malloc (clip->proxy->frame_size),
    .canvas = g_try_malloc0 (clip->info.size) };
  if (!gst_vloop_memory_check (self->canvas != NULL, error))
    return NULL;
  self->mixer = gst_vloop_mixer_new (
      &clip->info, &plan->views[0].textures->parts->grid, workers, error);
  if (self->mixer == NULL || !set_view (self, 0, error))
    return NULL;
  self->view = -1;
  self->reach = gst_vloop_mixer_get_reach (self->mixer);
  return g_steal_pointer (&self);
}

void
gst_vloop_view_frame_free (GstVloopViewFrame *self)
{
  g_free (self->small);
  g_free (self->canvas);
  g_clear_pointer (&self->mixer, gst_vloop_mixer_free);
  g_free (self);
}

/* Returns the frame that the picture is, or -1 if it is a mix. */
static gint
prepare_frame (GstVloopViewFrame *self, GstVloopViewSync *sync, gint64 n)
{
  const GstVloopClip *clip = self->clips->pdata[self->view];
  const GstVloopParts *parts = self->plan->views[self->view].textures->parts;
  const gint last = 2 * self->reach;
  g_autofree gint *frames = g_new0 (gint, last + 1);

  for (guint part = 0; part < parts->n_parts; part++) {
    gst_vloop_view_sync_read (sync, self->view, part, n, last + 1, frames);
    gst_vloop_mixer_follow (self->mixer, part, frames);
    gst_vloop_frame_store_prefetch (clip->frames, frames[last]);
  }
  return gst_vloop_mixer_mix (self->mixer);
}

GstVloopFrame *
gst_vloop_view_frame_draw (
    GstVloopViewFrame *self, GstVloopViewSync *sync, guint view, gint64 n)
{
  const GstVloopClip *clip = self->clips->pdata[view];

  /* With no memory to hide them, the view's jumps are cuts. */
  if (self->view != (gint) view && !self->plan->views[view].is_still)
    set_view (self, view, NULL);
  self->view = view;
  self->frame = self->plan->views[view].is_still
      ? (gint) gst_vloop_clip_get_n_frames (clip) / 2
      : prepare_frame (self, sync, n);
  self->luma = gst_vloop_proxy_get_luma (clip->proxy, MAX (self->frame, 0));
  if (self->frame >= 0)
    return gst_vloop_frame_store_acquire (clip->frames, self->frame);

  const GstVloopPicture picture = gst_vloop_picture_wrap (
      &clip->info, self->canvas);
  gst_vloop_mixer_draw (self->mixer, clip->frames, self->canvas);
  gst_vloop_proxy_shrink (clip->proxy, &picture, self->small);
  self->luma.data = self->small;
  return NULL;
}
