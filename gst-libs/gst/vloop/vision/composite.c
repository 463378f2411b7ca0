/* Draws a picture from pieces of several frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "composite.h"

#include <gst/vloop/core/memory.h>
#include <string.h>

/* The picture is drawn in bands that reach from one row of cell centres to the
 * next, and each band in runs of cells that use the same frame. */
typedef struct
{
  guint16 frame;
  gint first, last; /* Columns of cells. */
} Run;

typedef struct
{
  gint n_components;
  gint components[GST_VIDEO_MAX_COMPONENTS]; /* In their order in memory. */
  gint shift_x, shift_y; /* The size of a cell in this plane. */
  gint n_samples, n_rows;
} Plane;

typedef struct
{
  Run *runs;
  gint n_runs;
  gint16 *cells; /* A value for each column, and one more at each end. */
  gint16 *edges[2]; /* Values along the top and the bottom of the band. */
  gint16 *mix; /* The band's rows. */
} Scratch;

struct _GstVloopCompositor
{
  GstVideoInfo info;
  GstVloopGrid grid;
  GstVloopWorkers *workers;
  const GstVloopKernels *kernels;
  Plane planes[GST_VIDEO_MAX_PLANES];
  gint row_size;
  Scratch *scratch;
  guint n_scratch;

  /* The picture being drawn. */
  const GstVloopBlock *sources;
  const GstVloopTaps *taps;
  const gint16 *correction;
  guint8 *pixels;
};

static void
describe_planes (GstVloopCompositor *self)
{
  const GstVideoFormatInfo *format = self->info.finfo;

  for (guint c = 0; c < format->n_components; c++) {
    Plane *plane = &self->planes[format->plane[c]];

    plane->n_components++;
    plane->components[format->poffset[c]] = c;
    plane->shift_x = self->grid.shift - format->w_sub[c];
    plane->shift_y = self->grid.shift - format->h_sub[c];
    plane->n_samples += GST_VIDEO_INFO_COMP_WIDTH (&self->info, c);
    plane->n_rows = GST_VIDEO_INFO_COMP_HEIGHT (&self->info, c);
    self->row_size = MAX (self->row_size,
        ((self->grid.width + 1) << plane->shift_x) * plane->n_components);
  }
}

GstVloopCompositor *
gst_vloop_compositor_new (const GstVideoInfo *info, const GstVloopGrid *grid,
    GstVloopWorkers *workers, GError **error)
{
  GstVloopCompositor *self = g_new0 (GstVloopCompositor, 1);

  self->info = *info;
  self->grid = *grid;
  self->workers = workers;
  self->kernels = gst_vloop_kernels_get ();
  describe_planes (self);

  self->n_scratch = gst_vloop_workers_get_count (workers);
  self->scratch = g_new0 (Scratch, self->n_scratch);
  for (guint i = 0; i < self->n_scratch; i++) {
    Scratch *scratch = &self->scratch[i];

    scratch->runs = g_new (Run, 2 * GST_VLOOP_MAX_TAPS * grid->width);
    scratch->cells = g_new (gint16, grid->width + 2);
    scratch->edges[0] = g_new (gint16, self->row_size);
    scratch->edges[1] = g_new (gint16, self->row_size);
    scratch->mix = g_try_new (gint16, (gsize) self->row_size << grid->shift);
    if (scratch->mix == NULL) {
      gst_vloop_compositor_free (self);
      gst_vloop_memory_set_error (error);
      return NULL;
    }
  }
  return self;
}

void
gst_vloop_compositor_free (GstVloopCompositor *self)
{
  for (guint i = 0; i < self->n_scratch; i++) {
    g_free (self->scratch[i].runs);
    g_free (self->scratch[i].cells);
    g_free (self->scratch[i].edges[0]);
    g_free (self->scratch[i].edges[1]);
    g_free (self->scratch[i].mix);
  }
  g_free (self->scratch);
  g_free (self);
}

/* Returns the number of runs. */
static gint
find_runs (const GstVloopCompositor *self, const gint rows[2], Run *runs)
{
  gint n_runs = 0, n_ended = 0;

  for (gint x = 0; x < self->grid.width; x++) {
    for (gint side = 0; side < 2; side++) {
      const GstVloopTaps *taps = &self->taps[rows[side] * self->grid.width + x];

      for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
        gint i = n_ended;

        while (i < n_runs && runs[i].frame != taps->frames[k])
          i++;
        if (i == n_runs)
          runs[n_runs++] = (Run){ taps->frames[k], x, x };
        runs[i].last = x;
      }
    }
    for (gint i = n_ended; i < n_runs; i++) {
      if (runs[i].last < x) {
        Run ended = runs[i];

        runs[i] = runs[n_ended];
        runs[n_ended++] = ended;
      }
    }
  }
  return n_runs;
}

static inline void
interpolate (gint16 *restrict out, const gint16 *restrict cells, gint n_gaps,
    gint shift, gint step)
{
  for (gint gap = 0; gap < n_gaps; gap++, out += step << shift) {
    const gint16 left = cells[gap], rise = cells[gap + 1] - left;

    /* As in the kernels: one 16-bit multiply-high for each sample. */
    for (gint i = 0; i < 1 << shift; i++) {
      const gint16 at = shift > 0 ? (2 * i + 1) << (14 - shift) : 0;

      out[i * step] = left + (gint16) ((rise * at) >> 16) * 2;
    }
  }
}

/* Spreads the values of columns @first to @last over the samples between the
 * centres on either side of them. Constant sizes let the compiler vectorise. */
static void
spread (const Plane *plane, gint16 *edge, const gint16 *cells, gint first,
    gint last)
{
  const gint step = plane->n_components, n_gaps = last - first + 2;
  gint16 *out = edge + (first * step << plane->shift_x);

  if (step == 1 && plane->shift_x == 2)
    interpolate (out, cells + first, n_gaps, 2, 1);
  else if (step == 1 && plane->shift_x == 3)
    interpolate (out, cells + first, n_gaps, 3, 1);
  else if (step == 1 && plane->shift_x == 4)
    interpolate (out, cells + first, n_gaps, 4, 1);
  else
    interpolate (out, cells + first, n_gaps, plane->shift_x, step);
}

static void
spread_correction (const GstVloopCompositor *self, const Plane *plane,
    Scratch *scratch, gint row, gint16 *edge)
{
  const gint width = self->grid.width;

  for (gint i = 0; i < plane->n_components; i++) {
    const gint16 *values = self->correction +
        (plane->components[i] * self->grid.height + row) * width;

    memcpy (scratch->cells + 1, values, width * sizeof *values);
    scratch->cells[0] = values[0];
    scratch->cells[width + 1] = values[width - 1];
    spread (plane, edge + i, scratch->cells, 0, width - 1);
  }
}

static void
spread_weights (const GstVloopCompositor *self, const Plane *plane,
    Scratch *scratch, const Run *run, gint row, gint16 *edge)
{
  const gint width = self->grid.width;

  for (gint x = run->first - 1; x <= run->last + 1; x++) {
    const GstVloopTaps *taps =
        &self->taps[row * width + CLAMP (x, 0, width - 1)];
    gint weight = 0;

    for (gint k = 0; k < GST_VLOOP_MAX_TAPS; k++)
      weight += taps->frames[k] == run->frame ? taps->weights[k] : 0;
    scratch->cells[x + 1] = weight;
  }
  for (gint i = 0; i < plane->n_components; i++)
    spread (plane, edge + i, scratch->cells, run->first, run->last);
}

static void
draw_plane (const GstVloopCompositor *self, gint p, gint band,
    const gint rows[2], Scratch *scratch)
{
  const Plane *plane = &self->planes[p];
  const gint cell_width = 1 << plane->shift_x,
             cell_height = 1 << plane->shift_y;
  /* The first gap and the first band begin half a cell outside the picture. */
  const gint margin = (cell_width + 1) / 2 * plane->n_components;
  const gint band_top = band * cell_height - (cell_height + 1) / 2;
  const gint top = MAX (band_top, 0),
             end = MIN (band_top + cell_height, plane->n_rows);
  const gint16 *upper = scratch->edges[0] + margin,
               *lower = scratch->edges[1] + margin;
  const gint stride = self->info.stride[p];

#define AT(y) \
  (cell_height > 1 ? (2 * ((y) -band_top) + 1) << (14 - plane->shift_y) : 0)
#define MIX(y) (scratch->mix + ((y) -top) * self->row_size)

  if (top >= end)
    return;

  if (self->correction != NULL) {
    for (gint side = 0; side < 2; side++)
      spread_correction (
          self, plane, scratch, rows[side], scratch->edges[side]);
    for (gint y = top; y < end; y++)
      self->kernels->ramp (MIX (y), upper, lower, AT (y), plane->n_samples);
  } else {
    memset (scratch->mix, 0, (end - top) * self->row_size * sizeof (gint16));
  }

  for (gint i = 0; i < scratch->n_runs; i++) {
    const Run *run = &scratch->runs[i];
    const guint8 *source = self->sources[run->frame].data +
        self->info.offset[p];
    const gint gap = cell_width * plane->n_components;
    const gint x = MAX (run->first * gap - margin, 0);
    const gint n = MIN ((run->last + 2) * gap - margin, plane->n_samples) - x;

    for (gint side = 0; side < 2; side++)
      spread_weights (
          self, plane, scratch, run, rows[side], scratch->edges[side]);
    for (gint y = top; y < end && n > 0; y++)
      self->kernels->add_layer (MIX (y) + x, source + y * stride + x, upper + x,
          lower + x, AT (y), n);
  }

  for (gint y = top; y < end; y++)
    self->kernels->pack (self->pixels + self->info.offset[p] + y * stride,
        MIX (y), plane->n_samples);

#undef AT
#undef MIX
}

static void
draw_band (guint task, guint worker, gpointer data)
{
  const GstVloopCompositor *self = data;
  const gint band = task;
  const gint rows[2] = { MAX (band - 1, 0), MIN (band, self->grid.height - 1) };
  Scratch *scratch = &self->scratch[worker];

  scratch->n_runs = find_runs (self, rows, scratch->runs);
  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (&self->info); p++)
    draw_plane (self, p, band, rows, scratch);
}

void
gst_vloop_compositor_draw (GstVloopCompositor *self,
    const GstVloopBlock *sources, const GstVloopTaps *taps,
    const gint16 *correction, guint8 *pixels)
{
  self->sources = sources;
  self->taps = taps;
  self->correction = correction;
  self->pixels = pixels;
  gst_vloop_workers_run (self->workers, self->grid.height + 1, draw_band, self);
}
