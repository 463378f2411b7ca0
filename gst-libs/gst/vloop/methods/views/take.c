/* What one camera shows at a moment: its regions joined, and its jumps hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "take.h"

#include <gst/vloop/base/memory.h>

static GstVloopJumper *
new_jumper (const GstVloopTake *self, guint view, GError **error)
{
  const GstVloopTexturePlan *textures = self->plan->views[view].textures;
  const GstVloopClip *clip = self->clips->pdata[view];

  return gst_vloop_jumper_new (clip->proxy, &textures->parts->grid,
      textures->textures[0]->rate, GST_VLOOP_TRANSITION_AUTO, error);
}

GstVloopTake *
gst_vloop_take_new (const GstVloopViewsPlan *plan, const GPtrArray *clips,
    GstVloopWorkers *workers, GError **error)
{
  g_autoptr (GstVloopTake) self = g_new (GstVloopTake, 1);
  const GstVloopClip *clip = clips->pdata[0];
  const GstVloopParts *parts = plan->views[0].textures->parts;
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);

  *self = (GstVloopTake){ .view = -1,
    .plan = plan,
    .clips = clips,
    .small = g_malloc (clip->proxy->frame_size),
    .canvas = g_try_malloc0 (clip->info.size),
    .mixer = gst_vloop_mixer_new (),
    .taps = g_new (GstVloopTaps, n_cells),
    .shifts = g_new (GstVloopShifts, n_cells) };
  if (!gst_vloop_memory_check (self->canvas != NULL, error))
    return NULL;
  self->compositor = gst_vloop_compositor_new (
      &clip->info, &parts->grid, workers, error);
  self->jumper = self->compositor ? new_jumper (self, 0, error) : NULL;
  if (self->jumper == NULL)
    return NULL;
  self->reach = gst_vloop_jumper_get_reach (self->jumper);
  return g_steal_pointer (&self);
}

void
gst_vloop_take_free (GstVloopTake *self)
{
  g_clear_pointer (&self->jumper, gst_vloop_jumper_free);
  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  g_free (self->small);
  g_free (self->canvas);
  gst_vloop_mixer_free (self->mixer);
  g_free (self->taps);
  g_free (self->shifts);
  g_free (self);
}

/* With no memory for a jumper, the view's jumps are cuts. */
static void
change_view (GstVloopTake *self, guint view)
{
  const gint n_frames = gst_vloop_clip_get_n_frames (self->clips->pdata[view]);

  self->view = view;
  g_clear_pointer (&self->jumper, gst_vloop_jumper_free);
  if (!self->plan->views[view].is_still)
    self->jumper = new_jumper (self, view, NULL);
  gst_vloop_mixer_set_clip (self->mixer,
      self->plan->views[view].textures->parts, n_frames, n_frames / 2);
}

/* Returns the frame that the picture is, or -1 if it is a mix. */
static gint
work_out (GstVloopTake *self, const GstVloopEnsemble *ensemble, gint64 n)
{
  const GstVloopClip *clip = self->clips->pdata[self->view];
  const GstVloopParts *parts = self->plan->views[self->view].textures->parts;
  const gint last = 2 * self->reach;
  g_autofree gint *frames = g_new0 (gint, last + 1);

  if (self->jumper != NULL)
    gst_vloop_jumper_forget (self->jumper);
  for (guint part = 0; part < parts->n_parts; part++) {
    for (gint i = 0; i <= last; i++)
      frames[i] = gst_vloop_ensemble_get (ensemble, self->view, part, n + i);
    gst_vloop_mixer_follow (
        self->mixer, part, frames, self->reach, self->jumper);
    gst_vloop_frame_store_prefetch (clip->frames, frames[last]);
  }
  return gst_vloop_mixer_mix (self->mixer, self->taps, self->shifts);
}

GstVloopFrame *
gst_vloop_take_draw (
    GstVloopTake *self, const GstVloopEnsemble *ensemble, guint view, gint64 n)
{
  const GstVloopClip *clip = self->clips->pdata[view];

  if (self->view != (gint) view)
    change_view (self, view);
  self->frame = self->plan->views[view].is_still
      ? (gint) gst_vloop_clip_get_n_frames (clip) / 2
      : work_out (self, ensemble, n);
  self->luma = gst_vloop_proxy_get_luma (clip->proxy, MAX (self->frame, 0));
  if (self->frame >= 0)
    return gst_vloop_frame_store_acquire (clip->frames, self->frame);

  const GstVloopPicture picture = gst_vloop_picture_wrap (
      &clip->info, self->canvas);
  gst_vloop_compositor_draw (self->compositor, clip->frames, self->taps,
      self->shifts, NULL, self->canvas);
  gst_vloop_proxy_shrink (clip->proxy, &picture, self->small);
  self->luma.data = self->small;
  return NULL;
}
