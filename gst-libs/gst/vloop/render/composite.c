/* Draws a picture from pieces of several frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "composite.h"

#include <gst/vloop/base/memory.h>
#include <string.h>

#include "warp.h"

#define CACHE_LINE 64

/* The picture is drawn in bands that reach from one row of cell centres to the
 * next, and each band in runs of cells that use the same frame. */
typedef struct
{
  guint16 frame;
  gint first, last; /* Columns of cells. */
  gboolean is_shifted;
  GstVloopFrame *loan; /* May be %NULL. */
  guint8 *source;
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
  GstVloopOffset *offsets[2]; /* Of a run's cells, above and below the band. */
  guint8 *shifted; /* One row of a run, taken from where those say. */
} Scratch;

struct _GstVloopCompositor
{
  GstVideoInfo info;
  GstVloopGrid grid;
  GstVloopWorkers *workers;
  const GstVloopKernels *kernels;
  Plane planes[GST_VIDEO_MAX_PLANES];
  gint row_size;
  gint depth;
  Scratch *scratch;
  guint n_scratch;
  guint8 *const *pictures;
  guint first_picture;

  /* The picture being drawn. */
  const GstVloopFrameStore *sources;
  const GstVloopTaps *taps;
  const GstVloopShifts *shifts;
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
  self->depth = GST_VIDEO_INFO_COMP_DEPTH (info, 0);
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
    scratch->offsets[0] = g_new (GstVloopOffset, grid->width + 2);
    scratch->offsets[1] = g_new (GstVloopOffset, grid->width + 2);
    scratch->shifted = g_new (guint8, 2 * self->row_size);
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
    g_free (self->scratch[i].offsets[0]);
    g_free (self->scratch[i].offsets[1]);
    g_free (self->scratch[i].shifted);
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
      const gint cell = rows[side] * self->grid.width + x;
      const GstVloopTaps *taps = &self->taps[cell];

      for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
        gint i = n_ended;

        while (i < n_runs && runs[i].frame != taps->frames[k])
          i++;
        if (i == n_runs)
          runs[n_runs++] = (Run){ taps->frames[k], x, x, FALSE, NULL, NULL };
        runs[i].last = x;
        runs[i].is_shifted |= self->shifts != NULL &&
            (self->shifts[cell].x[k] != 0 || self->shifts[cell].y[k] != 0);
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

void
gst_vloop_correction_get_row (const gint16 *correction,
    const GstVloopGrid *grid, gboolean is_rgb, gint component, gint row,
    gint16 *values)
{
  /* Of U and V in R, G and B, in 256ths. */
  static const gint shares[3][2] = { { 0, 359 }, { -88, -183 }, { 454, 0 } };
  const gint width = grid->width, size = width * grid->height;
  const gint16 *yuv = correction + row * width;

  if (component == GST_VIDEO_COMP_A) {
    memset (values, 0, width * sizeof *values);
  } else if (is_rgb) {
    for (gint x = 0; x < width; x++) {
      const gint value = yuv[x] +
          (shares[component][0] * yuv[size + x] +
              shares[component][1] * yuv[2 * size + x]) /
              256;

      values[x] = CLAMP (
          value, -GST_VLOOP_MAX_CORRECTION, GST_VLOOP_MAX_CORRECTION);
    }
  } else {
    memcpy (values, yuv + component * size, width * sizeof *values);
  }
}

static void
spread_correction (const GstVloopCompositor *self, const Plane *plane,
    Scratch *scratch, gint row, gint16 *edge)
{
  const gint width = self->grid.width;

  for (gint i = 0; i < plane->n_components; i++) {
    gst_vloop_correction_get_row (self->correction, &self->grid,
        GST_VIDEO_INFO_IS_RGB (&self->info), plane->components[i], row,
        scratch->cells + 1);
    scratch->cells[0] = scratch->cells[1];
    scratch->cells[width + 1] = scratch->cells[width];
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

/* Adds the shift that a cell has for @frame to @sum, if it shows that frame. */
static gboolean
add_shift (const GstVloopCompositor *self, gint x, gint y, guint frame,
    GstVloopOffset *sum)
{
  const gint cell = CLAMP (y, 0, self->grid.height - 1) * self->grid.width +
      CLAMP (x, 0, self->grid.width - 1);

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && self->taps[cell].weights[k] > 0;
       k++) {
    if (self->taps[cell].frames[k] == frame) {
      sum->x += self->shifts[cell].x[k] / 16.0f;
      sum->y += self->shifts[cell].y[k] / 16.0f;
      return TRUE;
    }
  }
  return FALSE;
}

/* A cell that does not show the run's frame goes along with its neighbours. */
static void
gather_offsets (const GstVloopCompositor *self, const Run *run, gint row,
    GstVloopOffset *offsets)
{
  for (gint x = run->first - 1; x <= run->last + 1; x++) {
    GstVloopOffset sum = { 0, 0 };
    gint n = add_shift (self, x, row, run->frame, &sum);

    for (gint i = n > 0 ? 9 : 0; i < 9; i++)
      n += add_shift (self, x + i % 3 - 1, row + i / 3 - 1, run->frame, &sum);
    offsets[x + 1] = (GstVloopOffset){ sum.x / MAX (n, 1), sum.y / MAX (n, 1) };
  }
}

/* Row @y of a shifted run, from sample @x on. */
static const guint8 *
shift_row (const GstVloopCompositor *self, const Plane *plane, Scratch *scratch,
    guint8 *source, gint x, gint y, gint n, gint at)
{
  const GstVloopPicture picture = gst_vloop_picture_wrap (&self->info, source);
  const GstVloopMeshRow mesh = { scratch->offsets[0], scratch->offsets[1],
    at / 32768.0f, self->grid.shift };
  const gint step = plane->n_components;

  for (gint i = 0; i < step; i++)
    gst_vloop_warp_row (self->kernels, scratch->shifted + i,
        &picture.components[plane->components[i]], &mesh, x / step, y,
        n / step);
  return scratch->shifted;
}

/* Row @y of a run in plane @p, from sample @x on. */
static const guint8 *
get_row (const GstVloopCompositor *self, gint p, Scratch *scratch,
    const Run *run, gint x, gint y, gint n, gint at)
{
  const Plane *plane = &self->planes[p];

  if (run->is_shifted)
    return shift_row (self, plane, scratch, run->source, x, y, n, at);
  return run->source + self->info.offset[p] + y * self->info.stride[p] +
      (x << (self->depth > 8));
}

/* As the kernels add_layer and pack, for samples of more than 8 bits. */
static void
add_deep_layer (gint16 *restrict mix, const guint16 *src, const gint16 *top,
    const gint16 *bottom, gint16 at, gint n, gint depth)
{
  const gint16 scale = 1 << (15 - depth);

  for (gint x = 0; x < n; x++) {
    const gint16 rise = bottom[x] - top[x], sample = src[x] * scale;
    const gint16 weight = top[x] + (gint16) ((rise * at) >> 16) * 2;

    mix[x] += (gint16) ((sample * weight) >> 16) * 2;
  }
}

static void
pack_deep (guint16 *restrict dest, const gint16 *mix, gint n, gint depth)
{
  const gint shift = GST_VLOOP_MIX_BITS + 8 - depth;

  for (gint x = 0; x < n; x++)
    dest[x] = CLAMP ((mix[x] + (1 << shift) / 2) >> shift, 0, (1 << depth) - 1);
}

/* The first gap and the first band begin half a cell outside the picture. */
static gint
get_margin (const Plane *plane)
{
  return ((1 << plane->shift_x) + 1) / 2 * plane->n_components;
}

/* A run covers @n samples from @x on. */
static void
locate_run (const Plane *plane, const Run *run, gint *x, gint *n)
{
  const gint gap = plane->n_components << plane->shift_x;

  *x = MAX (run->first * gap - get_margin (plane), 0);
  *n = MIN ((run->last + 2) * gap - get_margin (plane), plane->n_samples) - *x;
}

/* The CPU cannot foresee the start of each row, and most runs are short. GCC
 * would drop a call to this, as it seems to have no effect. */
G_ALWAYS_INLINE static inline void
prefetch_run (
    const GstVloopCompositor *self, gint p, const Run *run, gint top, gint end)
{
  const gint is_deep = self->depth > 8, stride = self->info.stride[p];
  gint x, n;

  locate_run (&self->planes[p], run, &x, &n);
  if (n <= 0)
    return;

  const guint8 *first = run->source + self->info.offset[p] + (x << is_deep);
  const gint size = n << is_deep;
  for (gint y = top; y < end; y++) {
    for (gint i = 0; i < size + CACHE_LINE - 1; i += CACHE_LINE)
      __builtin_prefetch (first + y * stride + MIN (i, size - 1));
  }
}

static void
draw_plane (const GstVloopCompositor *self, gint p, gint band,
    const gint rows[2], Scratch *scratch)
{
  const Plane *plane = &self->planes[p];
  const gint cell_height = 1 << plane->shift_y;
  const gint margin = get_margin (plane);
  const gint band_top = band * cell_height - (cell_height + 1) / 2;
  const gint top = MAX (band_top, 0),
             end = MIN (band_top + cell_height, plane->n_rows);
  const gint16 *upper = scratch->edges[0] + margin,
               *lower = scratch->edges[1] + margin;
  const gint stride = self->info.stride[p];
  const gboolean is_deep = self->depth > 8;

#define AT(y) \
  (cell_height > 1 ? (2 * ((y) -band_top) + 1) << (14 - plane->shift_y) : 0)
#define MIX(y) (scratch->mix + ((y) -top) * self->row_size)

  if (top >= end)
    return;

  if (scratch->n_runs > 0)
    prefetch_run (self, p, scratch->runs, top, end);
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
    gint x, n;

    if (i + 1 < scratch->n_runs)
      prefetch_run (self, p, run + 1, top, end);
    locate_run (plane, run, &x, &n);
    gst_vloop_pager_check_reading ();

    for (gint side = 0; side < 2; side++) {
      spread_weights (
          self, plane, scratch, run, rows[side], scratch->edges[side]);
      if (run->is_shifted)
        gather_offsets (self, run, rows[side], scratch->offsets[side]);
    }
    for (gint y = top; y < end && n > 0; y++) {
      const guint8 *row = get_row (self, p, scratch, run, x, y, n, AT (y));

      if (is_deep)
        add_deep_layer (MIX (y) + x, (const guint16 *) row, upper + x,
            lower + x, AT (y), n, self->depth);
      else
        self->kernels->add_layer (
            MIX (y) + x, row, upper + x, lower + x, AT (y), n);
    }
  }

  for (gint y = top; y < end; y++) {
    guint8 *row = self->pixels + self->info.offset[p] + y * stride;

    if (is_deep)
      pack_deep ((guint16 *) row, MIX (y), plane->n_samples, self->depth);
    else
      self->kernels->pack (row, MIX (y), plane->n_samples);
  }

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
  for (Run *run = scratch->runs; run < scratch->runs + scratch->n_runs; run++) {
    if (self->pictures != NULL && run->frame >= self->first_picture) {
      run->source = self->pictures[run->frame - self->first_picture];
    } else {
      run->loan = gst_vloop_frame_store_acquire (self->sources, run->frame);
      run->source = run->loan->data;
    }
  }
  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (&self->info); p++)
    draw_plane (self, p, band, rows, scratch);
  for (gint i = 0; i < scratch->n_runs; i++)
    gst_vloop_frame_release (scratch->runs[i].loan);
}

void
gst_vloop_compositor_set_pictures (
    GstVloopCompositor *self, guint first, guint8 *const *pictures)
{
  self->first_picture = first;
  self->pictures = pictures;
}

void
gst_vloop_compositor_draw (GstVloopCompositor *self,
    const GstVloopFrameStore *sources, const GstVloopTaps *taps,
    const GstVloopShifts *shifts, const gint16 *correction, guint8 *pixels)
{
  self->sources = sources;
  self->taps = taps;
  self->shifts = shifts;
  self->correction = correction;
  self->pixels = pixels;
  gst_vloop_workers_run (self->workers, self->grid.height + 1, draw_band, self);
}

void
gst_vloop_taps_list_frames (
    const GstVloopTaps *taps, const GstVloopGrid *grid, GArray *frames)
{
  guint8 listed[(G_MAXUINT16 + 1) / 8] = { 0 };

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps[i].weights[k] > 0; k++) {
      const guint frame = taps[i].frames[k];

      if (!(listed[frame / 8] & 1 << frame % 8))
        g_array_append_val (frames, frame);
      listed[frame / 8] |= 1 << frame % 8;
    }
  }
}
