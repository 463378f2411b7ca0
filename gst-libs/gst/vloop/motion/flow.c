/* Dense optical flow, from the coarsest level of a pyramid to the finest.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/dsp/kernels.h>
#include <string.h>

#include "flow-private.h"

#define MAX_LEVELS 15
/* The shorter side of the coarsest level, and of the finest, is no less. */
#define MIN_COARSEST 12
#define MIN_FINEST 32

static const GstVloopFlowPreset presets[] = {
  [GST_VLOOP_FLOW_FAST] = {
    .shift = 2, .spacing = 4, .n_passes = 2, .n_steps = 6,
    .try_still = TRUE,
    .n_warps = 1, .n_weighings = 3, .n_sweeps = 4,
    .energy = { .intensity = 0.35f, .gradient = 1, .smoothness = 2.0f,
      .edges = 0.02f },
  },
  [GST_VLOOP_FLOW_MEDIUM] = {
    .shift = 0, .spacing = 4, .n_passes = 2, .n_steps = 4,
    .try_still = TRUE,
    .n_warps = 1, .n_weighings = 4, .n_sweeps = 4,
    .energy = { .intensity = 0.15f, .gradient = 1, .smoothness = 2.0f,
      .edges = 0.01f },
  },
  [GST_VLOOP_FLOW_FINE] = {
    .shift = 0, .spacing = 3, .n_passes = 4, .n_steps = 8,
    .n_warps = 2, .n_weighings = 3, .n_sweeps = 5,
    .energy = { .intensity = 0.25f, .gradient = 1, .smoothness = 3.5f,
      .edges = 0.02f },
  },
};

struct _GstVloopFlow
{
  const GstVloopFlowPreset *preset;
  const GstVloopFlowKernels *kernels;

  /* Level 0 is the input's size, and has pixels only if it is the finest. */
  GstVloopFlowLevel levels[MAX_LEVELS];
  gint finest, coarsest;
  guint8 *pixels[MAX_LEVELS];

  /* Sized for the finest level, and used by each in turn. */
  GstVloopFlowMatch *matches;
  GstVloopFlowField field;

  GstVloopFlowTile *tiles[GST_VLOOP_MAX_THREADS];
  gpointer tile_memory[GST_VLOOP_MAX_THREADS];
};

static gint
shrink (gint side, gint shift)
{
  return (side + (1 << shift) - 1) >> shift;
}

static gint
count_patches (gint side, gint spacing)
{
  return (MAX (side - FLOW_PATCH, 0) + spacing - 1) / spacing + 1;
}

static gboolean
make_level (GstVloopFlow *self, gint index, gint width, gint height)
{
  GstVloopFlowLevel *level = &self->levels[index];
  gint stride = width + 2 * FLOW_BORDER;
  gsize size = (gsize) stride * (height + 2 * FLOW_BORDER);

  level->a = level->b = (GstVloopImage){ NULL, width, height, stride };
  level->columns = count_patches (width, self->preset->spacing);
  level->rows = count_patches (height, self->preset->spacing);
  if (index == 0 && self->finest > 0)
    return TRUE;

  self->pixels[index] = g_try_malloc_n (2, size);
  if (self->pixels[index] == NULL)
    return FALSE;
  level->a.data = self->pixels[index] + FLOW_BORDER * stride + FLOW_BORDER;
  level->b.data = level->a.data + size;
  return TRUE;
}

static gboolean
make_tiles (GstVloopFlow *self, guint n_tiles)
{
  const gsize alignment = 64;

  for (guint i = 0; i < n_tiles; i++) {
    if (self->tiles[i] != NULL)
      continue;

    guint8 *memory = g_try_malloc0 (sizeof (GstVloopFlowTile) + alignment);
    if (memory == NULL)
      return FALSE;
    self->tile_memory[i] = memory;
    self->tiles[i] = (gpointer) (memory + -(guintptr) memory % alignment);
  }
  return TRUE;
}

static gboolean
allocate (GstVloopFlow *self, gint width, gint height)
{
  for (gint i = 0; i <= self->coarsest; i++) {
    if (!make_level (self, i, shrink (width, i), shrink (height, i)))
      return FALSE;
  }

  const GstVloopFlowLevel *level = &self->levels[self->finest];
  gsize n_vectors = (gsize) level->a.width * level->a.height;

  self->matches = g_try_new (GstVloopFlowMatch, level->columns * level->rows);
  self->field.u = g_try_new (gfloat, n_vectors);
  self->field.v = g_try_new (gfloat, n_vectors);
  return self->matches != NULL && self->field.u != NULL &&
      self->field.v != NULL && make_tiles (self, 1);
}

GstVloopFlow *
gst_vloop_flow_new (
    gint width, gint height, GstVloopFlowQuality quality, GError **error)
{
  g_return_val_if_fail (width > 0 && width <= GST_VLOOP_FLOW_MAX_SIDE, NULL);
  g_return_val_if_fail (height > 0 && height <= GST_VLOOP_FLOW_MAX_SIDE, NULL);
  g_return_val_if_fail ((guint) quality < G_N_ELEMENTS (presets), NULL);

  g_autoptr (GstVloopFlow) self = g_new0 (GstVloopFlow, 1);
  gint side = MIN (width, height);

  self->preset = &presets[quality];
  self->kernels = gst_vloop_kernels_get ()->flow;
  while (self->finest < self->preset->shift &&
      shrink (side, self->finest + 1) >= MIN_FINEST)
    self->finest++;
  while (shrink (side, self->coarsest + 1) >= MIN_COARSEST)
    self->coarsest++;

  if (!gst_vloop_memory_check (allocate (self, width, height), error))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_flow_free (GstVloopFlow *self)
{
  if (self == NULL)
    return;
  for (gint i = 0; i < MAX_LEVELS; i++)
    g_free (self->pixels[i]);
  for (gint i = 0; i < GST_VLOOP_MAX_THREADS; i++)
    g_free (self->tile_memory[i]);
  g_free (self->matches);
  g_free (self->field.u);
  g_free (self->field.v);
  g_free (self);
}

/* The pyramid's own images are the only ones written to. */
static guint8 *
get_row (const GstVloopImage *image, gint y)
{
  return (guint8 *) image->data + (gssize) y * image->stride;
}

static void
halve_image (const GstVloopFlowKernels *kernels, const GstVloopImage *dest,
    const GstVloopImage *src)
{
  for (gint y = 0; y < dest->height; y++) {
    const guint8 *rows[4];

    for (gint i = 0; i < 4; i++)
      rows[i] = get_row (src, CLAMP (2 * y - 1 + i, 0, src->height - 1));
    kernels->halve (get_row (dest, y), rows, src->width);
  }
}

static void
fill_border (const GstVloopImage *image)
{
  gint last = image->height - 1;

  for (gint y = 0; y <= last; y++) {
    guint8 *row = get_row (image, y);

    memset (row - FLOW_BORDER, row[0], FLOW_BORDER);
    memset (row + image->width, row[image->width - 1], FLOW_BORDER);
  }
  for (gint y = 1; y <= FLOW_BORDER; y++) {
    memcpy (get_row (image, -y) - FLOW_BORDER, get_row (image, 0) - FLOW_BORDER,
        image->stride);
    memcpy (get_row (image, last + y) - FLOW_BORDER,
        get_row (image, last) - FLOW_BORDER, image->stride);
  }
}

typedef struct
{
  GstVloopFlow *self;
  const GstVloopImage *inputs[2];
} Pyramids;

static void
build_pyramid (guint task, guint worker, gpointer data)
{
  const Pyramids *pyramids = data;
  const GstVloopFlow *self = pyramids->self;
  const GstVloopImage *src = pyramids->inputs[task];

  for (gint i = MIN (self->finest, 1); i <= self->coarsest; i++) {
    const GstVloopImage *dest = task ? &self->levels[i].b : &self->levels[i].a;

    if (i > 0) {
      halve_image (self->kernels, dest, src);
    } else {
      for (gint y = 0; y < src->height; y++)
        memcpy (get_row (dest, y), get_row (src, y), src->width);
    }
    if (i >= self->finest)
      fill_border (dest);
    src = dest;
  }
}

const GstVloopFlowField *
gst_vloop_flow_compute (GstVloopFlow *self, const GstVloopImage *a,
    const GstVloopImage *b, GstVloopWorkers *workers)
{
  const GstVloopImage *size = &self->levels[0].a;

  g_return_val_if_fail (a->width == size->width && b->width == a->width, NULL);
  g_return_val_if_fail (
      a->height == size->height && b->height == a->height, NULL);

  /* One thread gets the same result with the tile that is always there. */
  if (workers != NULL &&
      !make_tiles (self, gst_vloop_workers_get_count (workers)))
    workers = NULL;

  Pyramids pyramids = { self, { a, b } };
  gst_vloop_workers_run (workers, 2, build_pyramid, &pyramids);

  GstVloopFlowStage stage = { .preset = self->preset,
    .kernels = self->kernels,
    .workers = workers,
    .matches = self->matches };
  for (gint i = self->coarsest; i >= self->finest; i--) {
    stage.level = &self->levels[i];
    gst_vloop_flow_search (&stage, i < self->coarsest ? &self->field : NULL);
    self->field.width = stage.level->a.width;
    self->field.height = stage.level->a.height;
    self->field.shift = i;
    gst_vloop_flow_refine (&stage, self->tiles, &self->field);
  }
  return &self->field;
}

GPtrArray *
gst_vloop_flows_new (guint n, gint width, gint height,
    GstVloopFlowQuality quality, GError **error)
{
  g_autoptr (GPtrArray) flows = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_flow_free);

  for (guint i = 0; i < n; i++) {
    g_ptr_array_add (flows, gst_vloop_flow_new (width, height, quality, error));
    if (flows->pdata[i] == NULL)
      return NULL;
  }
  return g_steal_pointer (&flows);
}
