/* Draws a panorama from pieces of frames, blended across their seams.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stitch.h"

#include <string.h>

/* A tile lies between the centres of four cells. Each of those has a picture of
 * all the tile; the upper two are joined, and the lower two, and then the
 * results. Frames are read in runs of tiles. */
#define MAX_RUNS (4 * GST_VLOOP_MAX_TAPS)
#define RUN_STRIDE (2 * GST_VLOOP_PANORAMA_MAX_READ)
#define MAX_SIDE (GST_VLOOP_CANVAS_CELL * 16)
/* The step across a seam is averaged this many samples each way along it. */
#define SMOOTHING 2

typedef struct
{
  gint frame, first, end; /* In tiles. */
  guint8 *data;
  GstVloopPicture strip;
} Run;

typedef struct
{
  const GstVloopStitch *stitch;
  const GstVloopGrid *grid;
  gint band, rows[2];
  Run runs[MAX_RUNS];
  gfloat *pictures[3];
  gint16 *corrections; /* [component][upper or lower][column] */

  /* The tile being drawn: its corners in reading order. */
  gint tile;
  const GstVloopTaps *taps[4];
  const Run *sources[4][GST_VLOOP_MAX_TAPS];
} Band;

static gint
get_column (const Band *self, gint tile, gint corner)
{
  return CLAMP (tile - 1 + corner % 2, 0, self->grid->width - 1);
}

static gint
get_cell (const Band *self, gint tile, gint corner)
{
  return self->rows[corner / 2] * self->grid->width +
      get_column (self, tile, corner);
}

static gboolean
is_wanted (const Band *self, gint tile)
{
  const guint8 *cells = self->stitch->is_wanted;

  for (gint k = 0; k < 4; k++) {
    if (cells == NULL || cells[get_cell (self, tile, k)])
      return TRUE;
  }
  return FALSE;
}

static gboolean
shows (const Band *self, gint tile, gint frame)
{
  for (gint corner = 0; corner < 4; corner++) {
    const GstVloopTaps *taps =
        &self->stitch->taps[get_cell (self, tile, corner)];

    for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
      if (taps->frames[k] == frame)
        return TRUE;
    }
  }
  return FALSE;
}

/* A run lasts only while tiles show its frame, so one is always free. */
static const Run *
get_run (Band *self, gint frame)
{
  const GstVloopPanoramaSource *source = self->stitch->source;
  const gint shift = self->grid->shift, tile = self->tile;
  const gint limit = MIN (
      tile + (GST_VLOOP_PANORAMA_MAX_READ >> shift), self->grid->width + 1);
  Run *run = self->runs;

  for (Run *other = self->runs + MAX_RUNS; other-- > self->runs;) {
    if (other->end <= tile)
      run = other;
    else if (other->frame == frame)
      return other;
  }
  if (run->data == NULL) {
    run->strip = source->whole;
    run->data = g_malloc (
        (gsize) run->strip.n_components * RUN_STRIDE << shift);
    for (gint c = 0; c < run->strip.n_components; c++) {
      run->strip.components[c].data = run->data + (c * RUN_STRIDE << shift);
      run->strip.components[c].stride = RUN_STRIDE;
    }
  }
  run->frame = frame;
  run->first = tile;
  run->end = tile + 1;
  while (run->end < limit && is_wanted (self, run->end) &&
      shows (self, run->end, frame))
    run->end++;
  gst_vloop_panorama_source_read (source, frame, 2 * tile - 1,
      2 * self->band - 1, run->end - tile, &run->strip);
  return run;
}

/* What is the same for all of one component's tiles. It is passed by value to
 * inline functions, so that the usual ones are compiled with constants. */
typedef struct
{
  gint width, step;
  gboolean is_deep;
  gint height, component;
} Shape;

G_ALWAYS_INLINE static inline void
mix_taps (const Band *self, Shape shape, gint corner, gfloat *restrict out)
{
  const GstVloopTaps *taps = self->taps[corner];

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && (k == 0 || taps->weights[k] > 0);
       k++) {
    const Run *run = self->sources[corner][k];
    const gfloat weight = (gfloat) taps->weights[k] / GST_VLOOP_WEIGHT_ONE;
    const guint8 *restrict in = run->strip.components[shape.component].data +
        ((self->tile - run->first) * shape.width * shape.step << shape.is_deep);

    for (gint y = 0; y < shape.height; y++, in += RUN_STRIDE) {
      gfloat *row = out + y * shape.width;

      for (gint x = 0; x < shape.width && k == 0; x++)
        row[x] = weight *
            gst_vloop_sample_get (in, x * shape.step, shape.is_deep);
      for (gint x = 0; x < shape.width && k > 0; x++)
        row[x] += weight *
            gst_vloop_sample_get (in, x * shape.step, shape.is_deep);
    }
  }
}

/* Writes where the seam is, for each of @n_along samples along it, and by how
 * much @b is brighter than @a there. */
static void
measure_seam (const Band *self, gint way, gint width, gint height,
    const gfloat *a, const gfloat *b, gfloat *places, gfloat *steps)
{
  const GstVloopSeamPaths *paths = self->stitch->paths;
  const gint side = 1 << self->grid->shift, length = paths->lengths[way];
  const gint n_along = way ? width : height, n_across = way ? height : width;
  const gint along = way ? 1 : width, across = way ? width : 1;
  const guint8 *path = paths->places[way] +
      (gsize) (way ? self->band : self->tile) * length;
  const gint first = (way ? self->tile : self->band) * side - side / 2,
             spacing = side / n_along;
  const gfloat scale = (gfloat) n_across / side;
  gfloat sums[MAX_SIDE + 1];

  sums[0] = 0;
  for (gint i = 0; i < n_along; i++) {
    places[i] = path[CLAMP (first + i * spacing, 0, length - 1)] * scale;

    const gint at = i * along +
        CLAMP ((gint) places[i], 1, n_across - 1) * across;
    sums[i + 1] = sums[i] +
        (b[at] - a[at] + b[at - across] - a[at - across]) / 2;
  }
  for (gint i = 0; i < n_along; i++) {
    const gint from = MAX (i - SMOOTHING, 0),
               to = MIN (i + SMOOTHING + 1, n_along);

    steps[i] = (sums[to] - sums[from]) / (to - from);
  }
}

/* Makes @a go over into @b, to the right or with @way downwards. Each side
 * keeps its own gradients, and the step at the seam is spread evenly between
 * the two centres: along each line, that solves the Poisson equation (section
 * 4). The cut itself is two proxy pixels wide. */
G_ALWAYS_INLINE static inline void
join (const Band *self, Shape shape, gint way, gfloat *restrict a,
    const gfloat *restrict b)
{
  const gfloat unit = 1.0f / (way ? shape.height : shape.width);
  const gboolean is_cut = self->stitch->paths != NULL;
  const gfloat slope = is_cut ? unit * GST_VLOOP_CANVAS_CELL / 2 : unit;
  gfloat places[MAX_SIDE], steps[MAX_SIDE];

  for (gint i = 0; i < (way ? shape.width : shape.height); i++) {
    places[i] = 0.5f / unit;
    steps[i] = 0;
  }
  if (is_cut)
    measure_seam (self, way, shape.width, shape.height, a, b, places, steps);
  for (gint y = 0; y < shape.height; y++, a += shape.width, b += shape.width) {
    for (gint x = 0; x < shape.width; x++) {
      const gfloat at = (way ? y : x) + 0.5f;
      const gfloat ramp = (at - places[way ? x : y]) * slope;
      /* That is CLAMP (ramp + 0.5, 0, 1), with no branch. */
      const gfloat share = (fabsf (ramp + 0.5f) - fabsf (ramp - 0.5f) + 1) / 2;

      a[x] += share * (b[x] - a[x]) + (at * unit - share) * steps[way ? x : y];
    }
  }
}

G_ALWAYS_INLINE static inline void
store (const Band *self, Shape shape, const gfloat *restrict tile)
{
  const GstVloopComponent *out =
      &self->stitch->picture.components[shape.component];
  const gint left = self->tile * shape.width - shape.width / 2,
             top = self->band * shape.height - shape.height / 2;
  const gint first = MAX (-left, 0), end = MIN (shape.width, out->width - left);
  const gint16 most = (1 << out->depth) - 1;
  gfloat corners[4];

  for (gint k = 0; k < 4; k++) {
    const gint16 *row = self->corrections +
        (2 * shape.component + k / 2) * self->grid->width;

    corners[k] = (gfloat) row[get_column (self, self->tile, k)] *
        (1 << (out->depth - 8)) / (1 << GST_VLOOP_MIX_BITS);
  }
  for (gint y = MAX (-top, 0); y < MIN (shape.height, out->height - top); y++) {
    const gfloat at = (y + 0.5f) / shape.height;
    const gfloat start = corners[0] + at * (corners[2] - corners[0]);
    const gfloat rise = (corners[1] + at * (corners[3] - corners[1]) - start) /
        shape.width;
    guint8 *row = gst_vloop_component_get_row (out, top + y);
    gint16 values[MAX_SIDE];

    for (gint x = 0; x < shape.width; x++) {
      const gint16 value = (gint) (tile[y * shape.width + x] + (start + 0.5f) +
          rise * (x + 0.5f));

      values[x] = CLAMP (value, 0, most);
    }
    if (end - first == shape.width) {
      for (gint x = 0; x < shape.width; x++)
        gst_vloop_sample_set (
            row, (left + x) * shape.step, shape.is_deep, values[x]);
    } else {
      for (gint x = first; x < end; x++)
        gst_vloop_sample_set (
            row, (left + x) * shape.step, shape.is_deep, values[x]);
    }
  }
}

static inline gboolean
are_alike (const Band *self, gint a, gint b)
{
  return memcmp (self->taps[a], self->taps[b], sizeof (GstVloopTaps)) == 0;
}

G_ALWAYS_INLINE static inline void
draw_tile (const Band *self, Shape shape)
{
  const gint n_sides = are_alike (self, 0, 2) && are_alike (self, 1, 3) ? 1 : 2;

  for (gint side = 0; side < n_sides; side++) {
    mix_taps (self, shape, 2 * side, self->pictures[side]);
    if (!are_alike (self, 2 * side, 2 * side + 1)) {
      mix_taps (self, shape, 2 * side + 1, self->pictures[2]);
      join (self, shape, 0, self->pictures[side], self->pictures[2]);
    }
  }
  if (n_sides > 1)
    join (self, shape, 1, self->pictures[0], self->pictures[1]);
  store (self, shape, self->pictures[0]);
}

static void
draw_component (const Band *self, gint c)
{
  const GstVloopComponent *out = &self->stitch->picture.components[c];
  const gint width = 1 << (self->grid->shift - out->shift_x),
             height = 1 << (self->grid->shift - out->shift_y);
  const gint plain_width = out->step == 1 && out->depth == 8 ? width : 0;

  if (plain_width == 4)
    draw_tile (self, (Shape){ 4, 1, FALSE, height, c });
  else if (plain_width == 8)
    draw_tile (self, (Shape){ 8, 1, FALSE, height, c });
  else if (plain_width >= 16)
    draw_tile (self, (Shape){ width & ~15, 1, FALSE, height, c });
  else if (out->depth > 8)
    draw_tile (self, (Shape){ width, 1, TRUE, height, c });
  else
    draw_tile (self, (Shape){ width, out->step, FALSE, height, c });
}

static void
draw_band (guint band, guint worker, gpointer data)
{
  const GstVloopStitch *stitch = data;
  const GstVloopGrid *grid = &stitch->source->plan->canvas.grid;
  const gsize area = (gsize) 1 << 2 * grid->shift;
  const gint n_components = stitch->picture.n_components;
  g_autofree gfloat *pictures = g_new0 (gfloat, 3 * area);
  g_autofree gint16 *corrections = g_new0 (
      gint16, (gsize) 2 * n_components * grid->width);
  Band self = { .stitch = stitch,
    .grid = grid,
    .band = band,
    .rows = { MAX ((gint) band - 1, 0), MIN ((gint) band, grid->height - 1) },
    .pictures = { pictures, pictures + area, pictures + 2 * area },
    .corrections = corrections };

  for (gint i = 0; i < 2 * n_components; i++)
    gst_vloop_correction_get_row (stitch->correction, grid,
        stitch->picture.is_rgb, i / 2, self.rows[i % 2],
        corrections + i * grid->width);
  for (self.tile = 0; self.tile <= grid->width; self.tile++) {
    if (!is_wanted (&self, self.tile))
      continue;
    for (gint corner = 0; corner < 4; corner++) {
      const GstVloopTaps *taps =
          &stitch->taps[get_cell (&self, self.tile, corner)];

      self.taps[corner] = taps;
      for (gint k = 0;
           k < GST_VLOOP_MAX_TAPS && (k == 0 || taps->weights[k] > 0); k++)
        self.sources[corner][k] = get_run (&self, taps->frames[k]);
    }
    for (gint c = 0; c < n_components; c++)
      draw_component (&self, c);
  }
  for (gint i = 0; i < MAX_RUNS; i++)
    g_free (self.runs[i].data);
}

void
gst_vloop_stitch_draw (const GstVloopStitch *self, GstVloopWorkers *workers)
{
  gst_vloop_workers_run (workers, self->source->plan->canvas.grid.height + 1,
      draw_band, (gpointer) self);
}
