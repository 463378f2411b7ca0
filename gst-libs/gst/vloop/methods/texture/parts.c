/* Dividing the picture into parts that move independently.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "parts.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/math/regions.h>
#include <gst/vloop/methods/loop/cells.h>
#include <string.h>

#define N_PAIRS 96
/* A cell moves if frames differ there by this mean square, and by this share of
 * what they do in the liveliest cell. */
#define MOVING 12.0f
#define MOVING_SHARE 0.01f
/* A patch with less of all the motion, or of the picture if it was painted,
 * goes with its nearest neighbour. */
#define MIN_SHARE 0.02
#define MIN_AREA 0.004
/* Parts whose distances correlate this well move together, as a reflection does
 * with its object. */
#define TOGETHER 0.8
#define N_SHADES 8

typedef struct
{
  const GstVloopProxy *proxy;
  const GstVloopGrid *grid;
  gint n_cells;
  gint min_lag;
  gfloat *errors; /* [pair][cell] */
} Pairs;

typedef struct
{
  guint region;
  gdouble motion, area;
} Patch;

static void
compare_pair (guint task, guint worker, gpointer data)
{
  const Pairs *self = data;
  const gint n = gst_vloop_proxy_get_n_frames (self->proxy);
  const gint a = task * n / N_PAIRS;
  const gint b =
      (a + self->min_lag +
          gst_vloop_hash (0, task) % MAX (n - 2 * self->min_lag, 1)) %
      n;

  for (gint row = 0; row < self->grid->height; row++)
    gst_vloop_cells_compare (self->proxy, self->grid, row, a, b,
        self->errors + (gsize) task * self->n_cells + row * self->grid->width);
}

static void
find_moving (GstVloopParts *self, const Pairs *pairs, gfloat *motion)
{
  g_autofree gfloat *near = g_new (gfloat, pairs->n_cells);
  gfloat most = 0;

  for (gint k = 0; k < N_PAIRS; k++) {
    for (gint i = 0; i < pairs->n_cells; i++)
      motion[i] += pairs->errors[(gsize) k * pairs->n_cells + i] / N_PAIRS;
  }
  for (gint i = 0; i < pairs->n_cells; i++)
    most = MAX (most, motion[i]);
  for (gint i = 0; i < pairs->n_cells; i++)
    near[i] = motion[i] > MAX (MOVING, MOVING_SHARE * most);

  /* The paper's dilation. */
  gst_vloop_blur (near, self->grid.width, self->grid.height, 1);
  for (gint i = 0; i < pairs->n_cells; i++)
    self->is_moving[i] = near[i] > 0.2f ||
        motion[i] > MAX (MOVING, MOVING_SHARE * most);
}

static guint
find_painted (const GstVloopGrid *grid, const guint8 *shades, guint *regions)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree guint8 *mask = g_new (guint8, n_cells);
  g_autofree guint *own = g_new (guint, n_cells);
  guint n = 0;

  for (gint shade = 1; shade <= N_SHADES; shade++) {
    for (gint i = 0; i < n_cells; i++)
      mask[i] = (shades[i] * N_SHADES + 127) / 255 == shade;

    const guint n_own = gst_vloop_find_regions (
        mask, grid->width, grid->height, own);
    for (gint i = 0; i < n_cells; i++)
      regions[i] += own[i] > 0 ? n + own[i] : 0;
    n += n_own;
  }
  return n;
}

/* The cells that lie wholly inside, so that a soft edge is no patch of its own.
 */
static gboolean
is_inner (const GstVloopGrid *grid, const guint *regions, gint i)
{
  return i >= grid->width && i % grid->width > 0 &&
      regions[i - 1] == regions[i] && regions[i - grid->width] == regions[i];
}

static gint
compare_patches (gconstpointer a, gconstpointer b, gpointer data)
{
  const gdouble x = ((const Patch *) a)->motion,
                y = ((const Patch *) b)->motion;

  return (x < y) - (x > y);
}

static void
get_series (
    const Pairs *pairs, const guint *regions, guint region, gdouble *series)
{
  gdouble mean = 0, squares = 1e-9;

  for (gint k = 0; k < N_PAIRS; k++) {
    series[k] = 0;
    for (gint i = 0; i < pairs->n_cells; i++)
      series[k] += regions[i] == region
          ? pairs->errors[(gsize) k * pairs->n_cells + i]
          : 0;
    series[k] = sqrt (series[k]);
    mean += series[k] / N_PAIRS;
  }
  for (gint k = 0; k < N_PAIRS; k++)
    squares += (series[k] - mean) * (series[k] - mean);
  for (gint k = 0; k < N_PAIRS; k++)
    series[k] = (series[k] - mean) / sqrt (squares);
}

/* The first of @n_parts that moves with part @n_parts; else that one itself. */
static guint
find_partner (gdouble series[][N_PAIRS], guint n_parts)
{
  for (guint part = 0; part < n_parts; part++) {
    gdouble correlation = 0;

    for (gint k = 0; k < N_PAIRS; k++)
      correlation += series[part][k] * series[n_parts][k];
    if (correlation > TOGETHER)
      return part;
  }
  return n_parts;
}

static void
choose_parts (GstVloopParts *self, const Pairs *pairs, const gfloat *motion,
    const guint *regions, guint n_regions, gboolean is_painted, guint max_parts)
{
  g_autofree Patch *patches = g_new0 (Patch, n_regions + 1);
  gdouble series[GST_VLOOP_MAX_PARTS + 1][N_PAIRS], total = 0;

  for (gint i = 0; i < pairs->n_cells; i++) {
    patches[regions[i]].region = regions[i];
    patches[regions[i]].motion += motion[i];
    patches[regions[i]].area += is_inner (&self->grid, regions, i);
    total += regions[i] > 0 ? motion[i] : 0;
  }
  g_qsort_with_data (
      patches + 1, n_regions, sizeof *patches, compare_patches, NULL);

  for (const Patch *patch = patches + 1; patch <= patches + n_regions;
       patch++) {
    guint part = self->n_parts;

    if (is_painted ? patch->area < MIN_AREA * pairs->n_cells
                   : patch->motion < MIN_SHARE * total)
      continue;
    if (!is_painted) {
      get_series (pairs, regions, patch->region, series[part]);
      part = find_partner (series, part);
    }
    if (part == max_parts)
      continue;
    self->n_parts = MAX (self->n_parts, part + 1);
    for (gint i = 0; i < pairs->n_cells; i++)
      self->owners[i] = regions[i] == patch->region ? part : self->owners[i];
  }
}

/* Gives every other cell to the nearest part. */
static void
grow_parts (GstVloopParts *self)
{
  const gint width = self->grid.width,
             n_cells = gst_vloop_grid_get_size (&self->grid);
  g_autofree gint *queue = g_new (gint, n_cells);
  gint n = 0;

  if (self->n_parts == 0)
    self->owners[self->n_parts++] = 0;
  for (gint i = 0; i < n_cells; i++) {
    if (self->owners[i] != GST_VLOOP_NO_PART)
      queue[n++] = i;
  }
  gst_vloop_grow_regions (
      self->owners, width, n_cells, GST_VLOOP_NO_PART, queue, n);
}

GstVloopParts *
gst_vloop_parts_new (const GstVloopClip *clip, const GstVloopMask *mask,
    guint max_parts, GstVloopJob *job, GError **error)
{
  const GstVloopProxy *proxy = clip->proxy;
  const GstVloopGrid cells = gst_vloop_cells_get_grid (
                         proxy, GST_VLOOP_PARTS_CELL_SHIFT),
                     *grid = &cells;
  const gdouble rate = 1 / gst_vloop_frames_to_seconds (&clip->info, 1);
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree guint8 *shades = mask != NULL ? g_malloc (n_cells) : NULL;
  g_autofree gfloat *errors = g_new (gfloat, (gsize) N_PAIRS * n_cells);
  g_autofree gfloat *motion = g_new0 (gfloat, n_cells);
  g_autofree guint *regions = g_new0 (guint, n_cells);
  /* Frames close in time are alike everywhere, which would tie all parts. */
  Pairs pairs = { proxy, grid, n_cells,
    MIN (rate / 2, gst_vloop_proxy_get_n_frames (proxy) / 4.0), errors };

  if (!gst_vloop_job_run (job, N_PAIRS, compare_pair, &pairs, error))
    return NULL;

  if (mask != NULL)
    gst_vloop_mask_shrink (mask, clip->info.width, clip->info.height,
        grid->shift, grid->width, grid->height, shades);

  GstVloopParts *self = g_new0 (GstVloopParts, 1);
  self->grid = *grid;
  self->owners = memset (g_malloc (n_cells), GST_VLOOP_NO_PART, n_cells);
  self->is_moving = g_new0 (guint8, n_cells);
  find_moving (self, &pairs, motion);
  choose_parts (self, &pairs, motion, regions,
      shades != NULL ? find_painted (grid, shades, regions)
                     : gst_vloop_find_regions (
                           self->is_moving, grid->width, grid->height, regions),
      shades != NULL, CLAMP (max_parts, 1, GST_VLOOP_MAX_PARTS));
  grow_parts (self);
  for (gint i = 0; shades != NULL && i < n_cells; i++) {
    if (regions[i] == 0)
      self->owners[i] = GST_VLOOP_NO_PART;
  }
  return self;
}

void
gst_vloop_parts_free (GstVloopParts *self)
{
  g_free (self->owners);
  g_free (self->is_moving);
  g_free (self->has_subject);
  g_free (self);
}

GstVloopSignatures *
gst_vloop_parts_sign (const GstVloopParts *self, const GstVloopProxy *proxy,
    guint part, GstVloopJob *job, GError **error)
{
  const gint width = proxy->width / GST_VLOOP_PROXY_ALIGN;
  const gint size = self->grid.width / width;
  const gint n_cells = gst_vloop_grid_get_size (&self->grid);
  g_autofree guint8 *mask = g_new0 (guint8, n_cells / (size * size));
  gboolean moves = FALSE;

  for (gint i = 0; i < n_cells; i++)
    moves |= self->owners[i] == part && self->is_moving[i];
  for (gint i = 0; i < n_cells; i++)
    mask[i / self->grid.width / size * width + i % self->grid.width / size] |=
        self->owners[i] == part && (self->is_moving[i] || !moves);
  return gst_vloop_signatures_new (proxy, mask, job, error);
}

GstVloopBox
gst_vloop_parts_get_box (
    const GstVloopParts *self, guint part, gboolean is_moving)
{
  const gint shift = GST_VLOOP_PARTS_CELL_SHIFT;
  GstVloopBox box = { 0 };

  for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++) {
    if (self->owners[i] == part && (self->is_moving[i] || !is_moving))
      gst_vloop_box_add_cell (&box, &self->grid, i);
  }
  if (box.right == 0)
    box = (GstVloopBox){ 0, 0, self->grid.width, self->grid.height };
  return (GstVloopBox){ box.left << shift, box.top << shift, box.right << shift,
    box.bottom << shift };
}

gint
gst_vloop_parts_find_cell (const GstVloopParts *self, const GstVloopGrid *grid,
    gint left, gint top, gint cell)
{
  const GstVloopGrid *own = &self->grid;
  const gint x = left + ((2 * (cell % grid->width) + 1) << grid->shift) / 2;
  const gint y = top + ((2 * (cell / grid->width) + 1) << grid->shift) / 2;

  return MIN (y >> own->shift, own->height - 1) * own->width +
      MIN (x >> own->shift, own->width - 1);
}

guint8 *
gst_vloop_parts_find_others (const GstVloopParts *self, guint part,
    const GstVloopGrid *grid, gint left, gint top)
{
  guint8 *is_other = g_new (guint8, gst_vloop_grid_get_size (grid));

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++)
    is_other[i] =
        self->owners[gst_vloop_parts_find_cell (self, grid, left, top, i)] !=
        part;
  return is_other;
}
