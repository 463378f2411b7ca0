/* Draws cut-outs of frames over a picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "overlay.h"

#include <gst/vloop/frame/proxy.h>

/* Entries round a matte: a solid rim, and a feather outside that. */
#define RIM 1
#define FEATHER 1
#define BAND 32 /* Rows of the clip in a task. */
#define ONE 256
#define MAX_WIDTH (GST_VLOOP_PROXY_MAX_SIDE / 2)

/* Opacities up to ONE hold at the entries' centres. */
typedef struct
{
  GstVloopBox box;
  guint16 *values;
} Alpha;

typedef struct
{
  const GstVloopLayer *layers;
  guint n_layers;
  const GstVloopGrid *size;
  const GstVideoInfo *layout;
  guint8 *pixels;
  Alpha *alphas;
  const GstVloopKernels *kernels;
} Overlay;

/* One row of one component of a layer. */
typedef struct
{
  const GstVloopKernels *kernels;
  const GstVloopLayer *layer;
  GstVloopComponent dest, sources[2];
  gint y;
  guint8 *room[3]; /* For a row of each frame, and of their mix. */
  guint16 *weights;
} Row;

static void
make_alpha (guint index, guint worker, gpointer data)
{
  const Overlay *self = data;
  const GstVloopLayer *layer = &self->layers[index];
  Alpha *alpha = &self->alphas[index];
  const GstVloopBox box = alpha->box = gst_vloop_box_grow (
      &layer->matte->box, RIM + FEATHER + 1, self->size);
  const gint width = box.right - box.left;

  alpha->values = g_new0 (guint16, width * (box.bottom - box.top));
  for (gint step = 0; step <= FEATHER; step++) {
    const gint value = ONE * layer->opacity * (step + 1) /
        (G_MAXUINT8 * (FEATHER + 1));
    g_autofree GstVloopShape *grown = gst_vloop_shape_move (
        layer->matte, 0, 0, RIM + FEATHER - step, self->size);

    GST_VLOOP_FOREACH_RUN (run, grown) {
      for (gint x = run->left; x < run->right; x++)
        alpha->values[(run->y - box.top) * width + x - box.left] = value;
    }
  }
}

/* Raises each layer's opacity by as much as those above will take from it. */
static void
add_up_alphas (const Overlay *self)
{
  g_autofree guint16 *taken = g_new0 (
      guint16, gst_vloop_grid_get_size (self->size));

  for (guint i = self->n_layers; i-- > 0;) {
    const GstVloopBox *box = &self->alphas[i].box;
    guint16 *value = self->alphas[i].values;

    for (gint y = box->top; y < box->bottom; y++) {
      guint16 *above = taken + y * self->size->width;

      for (gint x = box->left; x < box->right; x++, value++) {
        const gint own = *value, rest = ONE - above[x];

        if (own > 0 && rest < ONE)
          *value = own >= rest ? ONE : own * ONE / rest;
        above[x] += MIN (own, rest);
      }
    }
  }
}

/* The centre of sample @i, in ONEs of an entry from the centre of the first. */
static gint
locate (const Overlay *self, gint i, gint shift)
{
  return ((2 * i + 1) * (ONE / 2) << shift >> self->size->shift) - ONE / 2;
}

/* The first sample that is not before the centre of entry @i. */
static gint
find_sample (const Overlay *self, gint i, const GstVloopComponent *component)
{
  const gint doubled = (2 * i + 1) * (1 << self->size->shift);

  return CLAMP (
      (doubled + (1 << component->shift_x) - 1) / (2 << component->shift_x), 0,
      component->width);
}

static inline void
mix (guint8 *dest, const guint8 *a, const guint8 *b, gint n, gint step,
    gint weight, gboolean is_deep)
{
  for (gint i = 0; i < n * step; i += step)
    gst_vloop_sample_set (dest, i, is_deep,
        (gst_vloop_sample_get (a, i, is_deep) * (ONE - weight) +
            gst_vloop_sample_get (b, i, is_deep) * weight + ONE / 2) /
            ONE);
}

/* @n samples of the layer from @x on, with the component's step. */
static const guint8 *
fetch (const Row *row, gint x, gint n)
{
  const GstVloopLayer *layer = row->layer;
  const gboolean is_deep = row->dest.depth > 8;
  const gint step = row->dest.step, weight = layer->weight * ONE;
  const guint8 *samples[2];

  for (gint k = 0; k < 1 + (weight > 0); k++) {
    samples[k] = gst_vloop_component_get_row (&row->sources[k], row->y) +
        (x * step << is_deep);
    if (layer->meshes[k] != NULL) {
      const GstVloopMeshRow mesh = gst_vloop_mesh_get_row (
          layer->meshes[k], &row->dest, row->y);

      gst_vloop_warp_row (
          row->kernels, row->room[k], &row->sources[k], &mesh, x, row->y, n);
      samples[k] = row->room[k];
    }
  }
  if (weight <= 0)
    return samples[0];
  if (step == 1 && !is_deep)
    mix (row->room[2], samples[0], samples[1], n, 1, weight, FALSE);
  else
    mix (row->room[2], samples[0], samples[1], n, step, weight, is_deep);
  return row->room[2];
}

static inline void
mix_by (guint8 *restrict dest, const guint8 *restrict source,
    const guint16 *restrict weights, gint n, gint step, gboolean is_deep)
{
  for (gint i = 0; i < n; i++) {
    const guint sum = gst_vloop_sample_get (dest, i * step, is_deep) *
            (ONE - weights[i]) +
        gst_vloop_sample_get (source, i * step, is_deep) * weights[i] + ONE / 2;

    /* The cast lets the compiler use narrow vectors. */
    gst_vloop_sample_set (
        dest, i * step, is_deep, is_deep ? sum / ONE : (guint16) sum / ONE);
  }
}

/* Fills in the weights of the samples from the centre of entry @first to that
 * of @last. @alphas has entry i at i + 1. */
static void
spread_alphas (const Overlay *self, const Row *row, const guint16 *alphas,
    gint first, gint last)
{
  const gint shift = row->dest.shift_x,
             left = find_sample (self, first, &row->dest);
  const gint stride = ONE << shift >> self->size->shift;
  guint16 *weight = row->weights;

  for (gint i = first, x = left; i < last;) {
    const gint from = alphas[i + 1], rise = alphas[i + 2] - from;
    gint at = locate (self, x, shift) - i * ONE;

    i++;
    while (rise == 0 && i < last && alphas[i + 2] == from)
      i++;

    const gint n = find_sample (self, i, &row->dest) - x;
    if (rise == 0) {
      for (gint k = 0; k < n; k++)
        weight[k] = from;
    } else {
      for (gint k = 0; k < n; k++, at += stride)
        weight[k] = (guint) (from * ONE + rise * at) / ONE;
    }
    weight += n;
    x += n;
  }
}

static void
draw_span (const Overlay *self, const Row *row, const guint16 *alphas,
    gint first, gint last)
{
  const GstVloopComponent *dest = &row->dest;
  const gboolean is_deep = dest->depth > 8;
  const gint left = find_sample (self, first, dest);
  const gint n = find_sample (self, last, dest) - left;
  const guint8 *from = fetch (row, left, n);
  guint8 *to = gst_vloop_component_get_row (dest, row->y) +
      (left * dest->step << is_deep);

  spread_alphas (self, row, alphas, first, last);
  if (dest->step == 1 && !is_deep)
    mix_by (to, from, row->weights, n, 1, FALSE);
  else
    mix_by (to, from, row->weights, n, dest->step, is_deep);
}

static void
draw_row (const Overlay *self, const Row *row, const Alpha *alpha)
{
  const GstVloopBox *box = &alpha->box;
  const gint width = box->right - box->left;
  const gint place = CLAMP (
      locate (self, row->y, row->dest.shift_y) - box->top * ONE, 0,
      (box->bottom - box->top - 1) * ONE);
  const gint at = place % ONE;
  const guint16 *upper = alpha->values + place / ONE * width;
  const guint16 *lower = upper + (at > 0) * width;
  guint16 alphas[MAX_WIDTH + 2];

  for (gint x = 0; x < width; x++)
    alphas[box->left + x + 1] =
        (guint) (upper[x] * (ONE - at) + lower[x] * at) / ONE;
  alphas[box->left] = alphas[box->left + 1];
  alphas[box->right + 1] = alphas[box->right];

  for (gint i = box->left - 1; i < box->right; i++) {
    const gint first = i;

    while (i < box->right && alphas[i + 1] + alphas[i + 2] > 0)
      i++;
    if (i > first)
      draw_span (self, row, alphas, first, i);
  }
}

static void
draw_band (guint band, guint worker, gpointer data)
{
  const Overlay *self = data;
  const GstVloopPicture dest = gst_vloop_picture_wrap (
      self->layout, self->pixels);
  const gsize row_size = (gsize) 4 * self->layout->width + 64;
  g_autofree guint8 *room = g_malloc (3 * row_size);
  g_autofree guint16 *weights = g_new (guint16, self->layout->width);

  for (guint i = 0; i < self->n_layers; i++) {
    const GstVloopLayer *layer = &self->layers[i];
    const Alpha *alpha = &self->alphas[i];
    const gint shift = self->size->shift;
    const gint top = MAX (alpha->box.top << shift, (gint) band * BAND);
    const gint bottom = MIN (
        alpha->box.bottom << shift, (gint) (band + 1) * BAND);

    for (gint c = 0; c < dest.n_components && top < bottom; c++) {
      Row row = { self->kernels, layer, dest.components[c],
        .room = { room, room + row_size, room + 2 * row_size },
        .weights = weights };
      const gint end = MIN (bottom >> row.dest.shift_y, row.dest.height);

      for (gint k = 0; k < 2; k++)
        row.sources[k] = gst_vloop_picture_wrap (
            self->layout, layer->frames[k]->data)
                             .components[c];
      for (row.y = top >> row.dest.shift_y; row.y < end; row.y++)
        draw_row (self, &row, alpha);
    }
  }
}

void
gst_vloop_overlay_draw (const GstVloopLayer *layers, guint n_layers,
    const GstVloopGrid *size, const GstVideoInfo *layout, guint8 *pixels,
    GstVloopWorkers *workers)
{
  g_autofree Alpha *alphas = g_new0 (Alpha, n_layers + 1);
  Overlay self = { layers, n_layers, size, layout, pixels, alphas,
    gst_vloop_kernels_get () };

  if (n_layers == 0)
    return;
  gst_vloop_workers_run (workers, n_layers, make_alpha, &self);
  if (n_layers > 1)
    add_up_alphas (&self);
  gst_vloop_workers_run (
      workers, (layout->height + BAND - 1) / BAND, draw_band, &self);
  for (guint i = 0; i < n_layers; i++)
    g_free (alphas[i].values);
}
