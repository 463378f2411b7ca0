/* Mixing one picture of a texture: strands that fade, morph and are feathered
 * together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mixer.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/clip.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

#define MAX_JUMPS 8 /* Under way at once, in one part. */
#define MAX_LAYERS 24
#define MIN_FEATHER 0.02f

/* One part at one time. Strand q is the clip as it runs between jumps q - 1 and
 * q, carried on to now. */
typedef struct
{
  const GstVloopJump *jumps[MAX_JUMPS];
  gint n_jumps;
  gint times[MAX_JUMPS];
  gfloat shares[MAX_JUMPS]; /* How far each has morphed. */
  gint frames[MAX_JUMPS + 1];
  /* In place of jumps, there may be a strand for each tap, with a weight. */
  gboolean is_blend;
  gfloat weights[GST_VLOOP_MAX_TAPS];
  const GstVloopSpliceCell *cells[MAX_JUMPS]; /* Of each jump's splice, now. */
} Strands;

typedef struct
{
  gint frame;
  gfloat weight, x, y;
} Layer;

struct _GstVloopMixer
{
  const GstVloopParts *parts;
  gint n_frames, reach;
  gfloat *feathers; /* [part, and then the still][cell]; %NULL for one part. */
  Strands strands[GST_VLOOP_MAX_PARTS + 1];
  GstVloopJumpCache *jump_cache;
  GstVloopCompositor *compositor;
  GstVloopTaps *taps;
  GstVloopShifts *shifts;

  gboolean splices;
  GPtrArray *cells; /* Room for those of the splices that are under way. */
  gint16 *correction;
  gboolean is_corrected;
};

GstVloopMixer *
gst_vloop_mixer_new (const GstVideoInfo *layout, const GstVloopGrid *grid,
    GstVloopWorkers *workers, GError **error)
{
  GstVloopCompositor *compositor = gst_vloop_compositor_new (
      layout, grid, workers, error);

  if (compositor == NULL)
    return NULL;

  GstVloopMixer *self = g_new0 (GstVloopMixer, 1);
  self->compositor = compositor;
  self->taps = g_new0 (GstVloopTaps, gst_vloop_grid_get_size (grid));
  self->shifts = g_new0 (GstVloopShifts, gst_vloop_grid_get_size (grid));
  self->cells = g_ptr_array_new_with_free_func (g_free);
  self->correction = g_new0 (
      gint16, 3 * (gsize) gst_vloop_grid_get_size (grid));
  return self;
}

void
gst_vloop_mixer_use_splices (GstVloopMixer *self, gboolean splices)
{
  self->splices = splices;
}

void
gst_vloop_mixer_free (GstVloopMixer *self)
{
  g_clear_pointer (&self->jump_cache, gst_vloop_jump_cache_free);
  gst_vloop_compositor_free (self->compositor);
  g_free (self->taps);
  g_free (self->shifts);
  g_ptr_array_unref (self->cells);
  g_free (self->correction);
  g_free (self->feathers);
  g_free (self);
}

/* Parts taper into each other, but what is to be still stays exactly so. */
static gfloat *
make_feathers (const GstVloopParts *parts)
{
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);

  if (parts->n_parts == 1 &&
      !memchr (parts->owners, GST_VLOOP_NO_PART, n_cells))
    return NULL;

  gfloat *feathers = g_new (gfloat, (parts->n_parts + 1) * n_cells);
  for (guint part = 0; part <= parts->n_parts; part++) {
    const guint owner = part < parts->n_parts ? part : GST_VLOOP_NO_PART;
    gfloat *feather = feathers + part * n_cells;

    for (gsize i = 0; i < n_cells; i++)
      feather[i] = parts->owners[i] == owner;
    gst_vloop_blur (feather, parts->grid.width, parts->grid.height, 1);
    for (gsize i = 0; i < n_cells; i++) {
      if (feather[i] < MIN_FEATHER ||
          (parts->owners[i] == GST_VLOOP_NO_PART && owner != GST_VLOOP_NO_PART))
        feather[i] = 0;
    }
  }
  return feathers;
}

gboolean
gst_vloop_mixer_set_clip (GstVloopMixer *self, const GstVloopClip *clip,
    const GstVloopParts *parts, gint still, GstVloopTransition transition,
    GError **error)
{
  self->parts = parts;
  self->n_frames = gst_vloop_clip_get_n_frames (clip);
  g_free (self->feathers);
  self->feathers = make_feathers (parts);
  for (guint part = 0; part <= parts->n_parts; part++)
    self->strands[part] = (Strands){ .frames = { still } };

  g_clear_pointer (&self->jump_cache, gst_vloop_jump_cache_free);
  self->jump_cache = gst_vloop_jump_cache_new (clip->proxy, parts,
      1 / gst_vloop_frames_to_seconds (&clip->info, 1), transition,
      self->splices, error);
  if (self->jump_cache != NULL)
    self->reach = gst_vloop_jump_cache_get_reach (self->jump_cache);
  return self->jump_cache != NULL;
}

gint
gst_vloop_mixer_get_reach (const GstVloopMixer *self)
{
  return self->reach;
}

static gboolean
is_over (const GstVloopJump *jump, gint time)
{
  const gint span = jump->splice != NULL
      ? gst_vloop_splice_get_span (jump->splice)
      : jump->fade;

  return jump->times == NULL && jump->motions == NULL &&
      (time < -span || time >= span);
}

void
gst_vloop_mixer_follow (GstVloopMixer *self, guint part, const gint *frames)
{
  const gint reach = self->reach;
  Strands strands = { .frames = { frames[0] + reach } };

  for (gint i = 1; i <= 2 * reach; i++) {
    const gint time = reach - i;

    if (frames[i] == frames[i - 1] + 1)
      continue;

    const GstVloopJump *jump = self->jump_cache == NULL
        ? NULL
        : gst_vloop_jump_cache_get (
              self->jump_cache, part, frames[i - 1] + 1, frames[i]);
    const gboolean is_cut = jump == NULL || is_over (jump, time) ||
        strands.n_jumps == MAX_JUMPS;
    if (is_cut && time < 0)
      break;
    if (is_cut) {
      strands.n_jumps = 0;
    } else {
      strands.jumps[strands.n_jumps] = jump;
      strands.shares[strands.n_jumps] = gst_vloop_splice_get_share (
          time, reach);
      strands.times[strands.n_jumps++] = time;
    }
    strands.frames[strands.n_jumps] = frames[i] + time;
  }
  for (gint q = 0; q <= strands.n_jumps; q++)
    strands.frames[q] = CLAMP (strands.frames[q], 0, self->n_frames - 1);
  self->strands[part] = strands;
}

void
gst_vloop_mixer_blend (GstVloopMixer *self, guint part,
    const gint frames[GST_VLOOP_MAX_TAPS],
    const gfloat weights[GST_VLOOP_MAX_TAPS])
{
  Strands *strands = &self->strands[part];

  *strands = (Strands){ .is_blend = TRUE };
  memcpy (strands->frames, frames, GST_VLOOP_MAX_TAPS * sizeof *frames);
  memcpy (strands->weights, weights, sizeof strands->weights);
}

static void
add_layer (Layer *layers, gint *n, Layer layer)
{
  gint i = 0;

  if (layer.weight <= 0)
    return;
  while (i < *n && layers[i].frame != layer.frame)
    i++;
  if (i < *n)
    layers[i].weight += layer.weight;
  else if (i < MAX_LAYERS)
    layers[(*n)++] = layer;
}

/* Of jump @q, in sixteenths of a pixel. */
static inline GstVloopOffset
get_motion (const Strands *strands, gint q, gint cell)
{
  const GstVloopMotion *motions = strands->jumps[q]->motions;
  const GstVloopSpliceCell *cells = strands->cells[q];

  if (cells != NULL)
    return (
        GstVloopOffset){ 16 * cells[cell].motion.x, 16 * cells[cell].motion.y };
  return motions != NULL ? (GstVloopOffset){ motions[cell].x, motions[cell].y }
                         : (GstVloopOffset){ 0, 0 };
}

/* The multi-way crossfade of eq. (9). Each morph moves all strands, those
 * before it one way and those after it the other, which is the paper's
 * consensus. */
static void
add_strands (const Strands *strands, gint cell, gfloat weight, Layer *layers,
    gint *n, gfloat correction[3])
{
  gfloat x = 0, y = 0;

  if (strands->is_blend) {
    for (gint q = 0; q < GST_VLOOP_MAX_TAPS; q++)
      add_layer (layers, n,
          (Layer){ strands->frames[q], weight * strands->weights[q], 0, 0 });
    return;
  }

  for (gint q = 0; q < strands->n_jumps; q++) {
    const GstVloopOffset motion = get_motion (strands, q, cell);

    x += (1 - strands->shares[q]) * motion.x;
    y += (1 - strands->shares[q]) * motion.y;
    for (gint c = 0; c < 3 && strands->cells[q] != NULL; c++)
      correction[c] += weight * strands->cells[q][cell].correction[c];
  }
  for (gint q = strands->n_jumps - 1; q >= 0; q--) {
    const GstVloopOffset motion = get_motion (strands, q, cell);
    const gfloat own = weight *
        (strands->cells[q] != NULL ? strands->cells[q][cell].fade
                                   : gst_vloop_jump_get_fade (strands->jumps[q],
                                         cell, strands->times[q]));

    add_layer (layers, n, (Layer){ strands->frames[q + 1], own, x, y });
    weight -= own;
    x -= motion.x;
    y -= motion.y;
  }
  add_layer (layers, n, (Layer){ strands->frames[0], weight, x, y });
}

/* Keeps the heaviest layers. */
static void
set_taps (Layer *layers, gint n, GstVloopTaps *taps, GstVloopShifts *shifts)
{
  const gint n_kept = MIN (n, GST_VLOOP_MAX_TAPS);
  gint left = GST_VLOOP_WEIGHT_ONE;
  gfloat total = 0;

  for (gint k = 0; k < n_kept; k++) {
    for (gint i = k + 1; i < n; i++) {
      if (layers[i].weight > layers[k].weight) {
        const Layer lighter = layers[k];

        layers[k] = layers[i];
        layers[i] = lighter;
      }
    }
    total += layers[k].weight;
  }

  *taps = (GstVloopTaps){ { 0 }, { 0 } };
  for (gint k = n_kept - 1; k >= 0; k--) {
    taps->frames[k] = layers[k].frame;
    taps->weights[k] = k > 0 ? layers[k].weight / total * GST_VLOOP_WEIGHT_ONE
                             : left;
    left -= taps->weights[k];
    shifts->x[k] = CLAMP (layers[k].x, G_MININT16, G_MAXINT16);
    shifts->y[k] = CLAMP (layers[k].y, G_MININT16, G_MAXINT16);
  }
}

/* Returns whether any is under way. */
static gboolean
sample_splices (GstVloopMixer *self)
{
  const GstVloopGrid *grid = &self->parts->grid;
  guint n = 0;

  for (guint part = 0; part < self->parts->n_parts; part++) {
    Strands *strands = &self->strands[part];

    for (gint q = 0; q < strands->n_jumps; q++) {
      if (strands->jumps[q]->splice == NULL)
        continue;
      if (n == self->cells->len)
        g_ptr_array_add (self->cells,
            g_new (GstVloopSpliceCell, gst_vloop_grid_get_size (grid)));
      gst_vloop_splice_get_cells (strands->jumps[q]->splice, grid,
          strands->times[q], self->cells->pdata[n]);
      strands->cells[q] = self->cells->pdata[n++];
    }
  }
  return n > 0;
}

static gint
mix (GstVloopMixer *self)
{
  const gint n_parts = self->parts->n_parts;
  const gsize n_cells = gst_vloop_grid_get_size (&self->parts->grid);

  if (self->feathers == NULL && self->strands->n_jumps == 0 &&
      !self->strands->is_blend)
    return self->strands->frames[0];

  self->is_corrected = sample_splices (self);
  for (gsize cell = 0; cell < n_cells; cell++) {
    Layer layers[MAX_LAYERS];
    gint n_layers = 0;
    gfloat correction[3] = { 0 };

    for (gint part = 0; part <= n_parts; part++) {
      const gfloat weight = self->feathers
          ? self->feathers[part * n_cells + cell]
          : (gfloat) (part == 0);

      if (weight > 0)
        add_strands (
            &self->strands[part], cell, weight, layers, &n_layers, correction);
    }
    set_taps (layers, n_layers, &self->taps[cell], &self->shifts[cell]);
    for (gint c = 0; c < 3 && self->is_corrected; c++)
      self->correction[c * n_cells + cell] = correction[c] *
          (1 << GST_VLOOP_MIX_BITS);
  }
  return -1;
}

gint
gst_vloop_mixer_mix (GstVloopMixer *self)
{
  const gint frame = mix (self);

  if (self->jump_cache != NULL)
    gst_vloop_jump_cache_forget (self->jump_cache);
  return frame;
}

void
gst_vloop_mixer_list_frames (const GstVloopMixer *self, GArray *frames)
{
  gst_vloop_taps_list_frames (self->taps, &self->parts->grid, frames);
}

void
gst_vloop_mixer_draw (const GstVloopMixer *self,
    const GstVloopFrameStore *sources, guint8 *pixels)
{
  gst_vloop_compositor_draw (self->compositor, sources, self->taps,
      self->shifts, self->is_corrected ? self->correction : NULL, pixels);
}
