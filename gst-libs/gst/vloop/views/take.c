/* What one camera shows at a moment: its regions joined, and its jumps hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "take.h"

#include <gst/vloop/core/memory.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

#define MAX_JUMPS 3 /* Under way at once, in one part. */
#define MIN_FEATHER 0.02f

/* One part at one time. Strand q is the clip as it runs between jumps q - 1 and
 * q, carried on to now. */
typedef struct
{
  const GstVloopJump *jumps[MAX_JUMPS];
  gint n_jumps;
  gint times[MAX_JUMPS];
  gint frames[MAX_JUMPS + 1];
} Strands;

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
  const GstVloopPicture any = gst_vloop_clip_get_picture (clip, 0);

  *self = (GstVloopTake){ .view = -1,
    .plan = plan,
    .clips = clips,
    .proxy = gst_vloop_proxy_new (&clip->info),
    .canvas = g_try_malloc0 (clip->info.size),
    .feathers = g_new (gfloat, (parts->n_parts + 1) * n_cells),
    .taps = g_new (GstVloopTaps, n_cells),
    .shifts = g_new (GstVloopShifts, n_cells) };
  if (self->canvas == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }
  self->compositor = gst_vloop_compositor_new (
      &clip->info, &parts->grid, workers, error);
  self->jumper = self->compositor ? new_jumper (self, 0, error) : NULL;
  if (self->jumper == NULL ||
      !gst_vloop_proxy_append (self->proxy, &any, error))
    return NULL;
  self->reach = gst_vloop_jumper_get_reach (self->jumper);
  return g_steal_pointer (&self);
}

void
gst_vloop_take_free (GstVloopTake *self)
{
  g_clear_pointer (&self->jumper, gst_vloop_jumper_free);
  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  gst_vloop_proxy_free (self->proxy);
  g_free (self->canvas);
  g_free (self->feathers);
  g_free (self->taps);
  g_free (self->shifts);
  g_free (self);
}

/* With no memory for a jumper, the view's jumps are cuts. */
static void
change_view (GstVloopTake *self, guint view)
{
  const GstVloopParts *parts = self->plan->views[view].textures->parts;
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);

  self->view = view;
  g_clear_pointer (&self->jumper, gst_vloop_jumper_free);
  if (!self->plan->views[view].is_still)
    self->jumper = new_jumper (self, view, NULL);

  self->is_whole = parts->n_parts == 1 &&
      !memchr (parts->owners, GST_VLOOP_NO_PART, n_cells);
  for (guint part = 0; part <= parts->n_parts; part++) {
    const guint owner = part < parts->n_parts ? part : GST_VLOOP_NO_PART;
    gfloat *feather = self->feathers + part * n_cells;

    for (gsize i = 0; i < n_cells; i++)
      feather[i] = parts->owners[i] == owner;
    if (!self->is_whole)
      gst_vloop_blur (feather, parts->grid.width, parts->grid.height, 1);
    for (gsize i = 0; owner != GST_VLOOP_NO_PART && i < n_cells; i++)
      feather[i] *= parts->owners[i] != GST_VLOOP_NO_PART;
  }
}

static Strands
find_strands (
    GstVloopTake *self, const GstVloopEnsemble *ensemble, guint part, gint64 n)
{
  const GstVloopTexturePlan *textures = self->plan->views[self->view].textures;
  gint before = gst_vloop_ensemble_get (ensemble, self->view, part, n);
  Strands strands = { .frames = { before + self->reach } };

  for (gint i = 1; i <= 2 * self->reach; i++) {
    const gint frame = gst_vloop_ensemble_get (
        ensemble, self->view, part, n + i);
    const gint time = self->reach - i, from = before + 1;

    before = frame;
    if (frame == from)
      continue;

    const GstVloopJump *jump = self->jumper != NULL &&
            strands.n_jumps < MAX_JUMPS &&
            from < (gint) textures->parent.clip_frames
        ? gst_vloop_jumper_get (
              self->jumper, textures->parts->owners, part, from, frame)
        : NULL;
    if (jump != NULL &&
        (jump->times != NULL || jump->motions != NULL ||
            (time >= -jump->fade && time < jump->fade))) {
      strands.jumps[strands.n_jumps] = jump;
      strands.times[strands.n_jumps++] = time;
    } else if (time < 0) {
      break;
    } else {
      strands.n_jumps = 0;
    }
    strands.frames[strands.n_jumps] = frame + time;
  }
  for (gint q = 0; q <= strands.n_jumps; q++)
    strands.frames[q] = CLAMP (
        strands.frames[q], 0, (gint) textures->parent.clip_frames - 1);
  return strands;
}

/* Keeps the heaviest taps, in order. Their weights are yet to be scaled. */
static void
add_tap (GstVloopTaps *taps, GstVloopShifts *shifts, gint frame, gfloat share,
    gfloat x, gfloat y)
{
  gint weight = (gint) (share * GST_VLOOP_WEIGHT_ONE), k = 0;

  while (k + 1 < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0 &&
      taps->frames[k] != frame)
    k++;
  if (taps->frames[k] == frame)
    weight += taps->weights[k];
  if (weight <= taps->weights[k])
    return;
  for (; k > 0 && taps->weights[k - 1] < weight; k--) {
    taps->frames[k] = taps->frames[k - 1];
    taps->weights[k] = taps->weights[k - 1];
    shifts->x[k] = shifts->x[k - 1];
    shifts->y[k] = shifts->y[k - 1];
  }
  taps->frames[k] = frame;
  taps->weights[k] = weight;
  shifts->x[k] = CLAMP (x, G_MININT16, G_MAXINT16);
  shifts->y[k] = CLAMP (y, G_MININT16, G_MAXINT16);
}

/* Schödl et al. 2000, eq. (9). A morph moves the strands before it one way, and
 * those after it the other. */
static void
add_strands (
    GstVloopTake *self, const Strands *strands, gint cell, gfloat weight)
{
  gfloat x = 0, y = 0;

  for (gint q = 0; q < strands->n_jumps; q++) {
    const GstVloopMotion *motions = strands->jumps[q]->motions;
    const gfloat at = 0.5f + (strands->times[q] + 0.5f) / (2 * self->reach);
    const gfloat left = 1 - at * at * (3 - 2 * at);

    x += motions ? left * motions[cell].x : 0;
    y += motions ? left * motions[cell].y : 0;
  }
  for (gint q = strands->n_jumps; q > 0; q--) {
    const GstVloopJump *jump = strands->jumps[q - 1];
    const gfloat own = weight *
        gst_vloop_jump_get_fade (jump, cell, strands->times[q - 1]);

    add_tap (
        &self->taps[cell], &self->shifts[cell], strands->frames[q], own, x, y);
    weight -= own;
    x -= jump->motions ? jump->motions[cell].x : 0;
    y -= jump->motions ? jump->motions[cell].y : 0;
  }
  add_tap (
      &self->taps[cell], &self->shifts[cell], strands->frames[0], weight, x, y);
}

static void
mix (GstVloopTake *self, const Strands *strands, const GstVloopParts *parts)
{
  const GstVloopClip *clip = self->clips->pdata[self->view];
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);
  const GstVloopPicture picture = gst_vloop_picture_wrap (
      &clip->info, self->canvas);

  memset (self->taps, 0, n_cells * sizeof *self->taps);
  memset (self->shifts, 0, n_cells * sizeof *self->shifts);
  for (gsize cell = 0; cell < n_cells; cell++) {
    guint16 *weights = self->taps[cell].weights;
    gint total = 0, left = GST_VLOOP_WEIGHT_ONE;

    for (guint part = 0; part <= parts->n_parts; part++) {
      if (self->feathers[part * n_cells + cell] > MIN_FEATHER)
        add_strands (
            self, &strands[part], cell, self->feathers[part * n_cells + cell]);
    }
    for (gint k = 0; k < GST_VLOOP_MAX_TAPS; k++)
      total += weights[k];
    for (gint k = 1; k < GST_VLOOP_MAX_TAPS && weights[k] > 0; k++) {
      weights[k] = weights[k] * GST_VLOOP_WEIGHT_ONE / MAX (total, 1);
      left -= weights[k];
    }
    weights[0] = left;
  }
  gst_vloop_compositor_draw (self->compositor,
      (const GstVloopBlock *) clip->frames->data, self->taps, self->shifts,
      NULL, self->canvas);
  gst_vloop_proxy_update (self->proxy, 0, &picture);
  self->pixels = self->canvas;
  self->luma = gst_vloop_proxy_get_luma (self->proxy, 0);
}

void
gst_vloop_take_draw (
    GstVloopTake *self, const GstVloopEnsemble *ensemble, guint view, gint64 n)
{
  const GstVloopClip *clip = self->clips->pdata[view];
  const GstVloopParts *parts = self->plan->views[view].textures->parts;
  Strands strands[GST_VLOOP_MAX_PARTS + 1] = { 0 };

  if (self->view != (gint) view)
    change_view (self, view);
  if (self->jumper != NULL)
    gst_vloop_jumper_forget (self->jumper);

  self->frame = strands[parts->n_parts].frames[0] =
      gst_vloop_clip_get_n_frames (clip) / 2;
  if (!self->plan->views[view].is_still) {
    for (guint part = 0; part < parts->n_parts; part++) {
      const gint coming = gst_vloop_ensemble_get (
          ensemble, view, part, n + 2 * self->reach);

      strands[part] = find_strands (self, ensemble, part, n);
      gst_vloop_pager_prefetch (clip->pager,
          g_array_index (clip->frames, GstVloopBlock, coming).data,
          clip->info.size);
    }
    self->frame = self->is_whole && strands->n_jumps == 0 ? strands->frames[0]
                                                          : -1;
  }

  if (self->frame < 0) {
    mix (self, strands, parts);
  } else {
    self->pixels =
        g_array_index (clip->frames, GstVloopBlock, self->frame).data;
    self->luma = gst_vloop_proxy_get_luma (clip->proxy, self->frame);
  }
}
