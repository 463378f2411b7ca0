/* What lies behind a sprite's subject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-backdrop.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/grid.h>
#include <gst/vloop/math/regions.h>

#define N_SAMPLES 21
/* Colours further apart than this are of different things. */
#define DISTINCT 20
#define MIN_NOISE 5
/* A plain background is modelled on a grid with so many cells on its long side.
 */
#define GRID 96

typedef struct
{
  const GstVloopClip *clip;
  gint width, height, n_samples;
  /* Each pixel's commonest colour; its alpha counts the samples that differ. */
  GstVloopColour *plate;
  GstVloopColour *rivals; /* The commonest colour of those. */
  gfloat
      *strays; /* For each row, how far samples usually are from the plate. */
} Samples;

typedef struct
{
  gint side, width, height;
  GstVloopColour *means, *smooth;
  guint8 *is_changing, *is_foreign;
} Grid;

/* The mean of the colours like the one of median brightness. The others are
 * moved to the front, and counted in its alpha. */
static GstVloopColour
take_commonest (GstVloopColour *colours, gint n)
{
  gfloat keys[N_SAMPLES] = { 0 };
  gint sums[3] = { 0 }, n_others = 0;

  for (gint i = 0; i < n; i++)
    keys[i] = (colours[i].c[0] + 2 * colours[i].c[1] + colours[i].c[2]) *
            N_SAMPLES +
        i;

  const GstVloopColour median =
      colours[(gint) gst_vloop_median (keys, n) % N_SAMPLES];
  for (gint i = 0; i < n; i++) {
    if (gst_vloop_colour_compare (colours[i], median) > DISTINCT) {
      colours[n_others++] = colours[i];
      continue;
    }
    for (gint c = 0; c < 3; c++)
      sums[c] += colours[i].c[c];
  }
  n = MAX (n - n_others, 1);
  return (GstVloopColour){ { (sums[0] + n / 2) / n, (sums[1] + n / 2) / n,
      (sums[2] + n / 2) / n, n_others } };
}

static void
read_sample (const Samples *self, gint k, gint x, gint y, gint n,
    GstVloopColour *colours)
{
  const guint t = (2 * k + 1) * self->clip->frames->length /
      (2 * self->n_samples);
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_acquire (self->clip->frames, t);

  gst_vloop_read_colours (&self->clip->info, frame->data, x, y, 1, n, colours);
}

static void
sample_row (guint y, guint worker, gpointer data)
{
  const Samples *self = data;
  const gint width = self->width, n = self->n_samples;
  g_autofree GstVloopColour *rows = g_new0 (GstVloopColour, (gsize) n * width);
  g_autofree gfloat *strays = g_new (gfloat, width);

  for (gint k = 0; k < n; k++)
    read_sample (self, k, 0, y, width, rows + (gsize) k * width);
  for (gint x = 0; x < width; x++) {
    GstVloopColour colours[N_SAMPLES] = { 0 };

    for (gint k = 0; k < n; k++)
      colours[k] = rows[k * width + x];

    const GstVloopColour own = colours[(x + y) % n];
    const GstVloopColour usual = take_commonest (colours, n);
    self->plate[y * width + x] = usual;
    self->rivals[y * width + x] =
        usual.c[3] > 0 ? take_commonest (colours, usual.c[3]) : usual;
    strays[x] = gst_vloop_colour_compare (own, usual);
  }
  self->strays[y] = gst_vloop_median (strays, width);
}

static void
fill_grid (Grid *grid, const Samples *samples)
{
  for (gint i = 0; i < grid->width * grid->height; i++) {
    const gint left = i % grid->width * grid->side;
    const gint top = i / grid->width * grid->side;
    gint sums[3] = { 0 }, n = 0;

    for (gint y = top; y < MIN (top + grid->side, samples->height); y++) {
      for (gint x = left; x < MIN (left + grid->side, samples->width); x++) {
        const GstVloopColour colour = samples->plate[y * samples->width + x];

        for (gint c = 0; c < 3; c++)
          sums[c] += colour.c[c];
        grid->is_changing[i] |= colour.c[3] * 7 >= samples->n_samples;
        n++;
      }
    }
    for (gint c = 0; c < 3; c++)
      grid->means[i].c[c] = (sums[c] + n / 2) / MAX (n, 1);
  }
}

static GstVloopColour
get_border_colour (const Grid *grid)
{
  gfloat values[4 * GRID];
  GstVloopColour colour = { { 0 } };

  for (gint c = 0; c < 3; c++) {
    gint n = 0;

    for (gint i = 0; i < grid->width * grid->height; i++) {
      if (i < grid->width || i / grid->width == grid->height - 1 ||
          i % grid->width == 0 || i % grid->width == grid->width - 1)
        values[n++] = grid->means[i].c[c];
    }
    colour.c[c] = gst_vloop_median (values, n);
  }
  return colour;
}

/* Whether any cell within @reach of cell @i has @value. */
static gboolean
is_near (
    const Grid *grid, const guint8 *cells, gint i, gint reach, gboolean value)
{
  const gint x = i % grid->width, y = i / grid->width;

  for (gint v = MAX (y - reach, 0); v <= MIN (y + reach, grid->height - 1);
       v++) {
    for (gint u = MAX (x - reach, 0); u <= MIN (x + reach, grid->width - 1);
         u++) {
      if (cells[v * grid->width + u] == value)
        return TRUE;
    }
  }
  return FALSE;
}

/* Carries the background's colours smoothly across the foreign cells: each
 * blur, from wide to narrow, takes over where it has enough to go on. */
static void
spread_background (Grid *grid)
{
  const gint size = grid->width * grid->height;
  g_autofree gfloat *planes = g_new0 (gfloat, (gsize) 4 * size);

  for (gint radius = 16; radius > 0; radius /= 4) {
    for (gint i = 0; i < size; i++) {
      const gboolean is_clear = !is_near (grid, grid->is_foreign, i, 1, TRUE);

      for (gint c = 0; c < 4; c++)
        planes[c * size + i] = is_clear * (c < 3 ? grid->means[i].c[c] : 1);
    }
    for (gint c = 0; c < 4; c++)
      gst_vloop_blur (
          planes + (gsize) c * size, grid->width, grid->height, radius);
    for (gint i = 0; i < size; i++) {
      for (gint c = 0; c < 3; c++)
        grid->smooth[i].c[c] = gst_vloop_level_round (
            (planes[c * size + i] + 0.02f * grid->smooth[i].c[c]) /
            (planes[3 * size + i] + 0.02f));
    }
  }
}

/* A thing whose outline never moves is scenery. If there is more of that than
 * of subject, the background is not plain, and nothing is painted out. */
static void
spare_scenery (Grid *grid)
{
  const gint size = grid->width * grid->height;
  g_autofree guint *regions = g_new (guint, size);
  const guint n = gst_vloop_find_regions (
      grid->is_foreign, grid->width, grid->height, regions);
  g_autofree gint *votes = g_new0 (gint, n + 1);
  gint surplus = 0;

  for (gint i = 0; i < size; i++) {
    if (regions[i] > 0 && is_near (grid, grid->is_foreign, i, 1, FALSE))
      votes[regions[i]] += is_near (grid, grid->is_changing, i, 1, TRUE) ? 1
                                                                         : -1;
  }
  for (gint i = 0; i < size; i++) {
    if (regions[i] > 0)
      surplus += votes[regions[i]] > 0 ? 1 : -1;
  }
  for (gint i = 0; i < size; i++)
    grid->is_foreign[i] = surplus > 0 && votes[regions[i]] > 0;
}

static GstVloopColour
get_smooth (const Grid *grid, gint x, gint y)
{
  const gfloat u = CLAMP ((x + 0.5f) / grid->side - 0.5f, 0, grid->width - 1);
  const gfloat v = CLAMP ((y + 0.5f) / grid->side - 0.5f, 0, grid->height - 1);
  const gint left = u, top = v, next = left + 1 < grid->width;
  const GstVloopColour *upper = &grid->smooth[top * grid->width + left];
  const GstVloopColour *lower = top + 1 < grid->height ? upper + grid->width
                                                       : upper;
  GstVloopColour colour = { { 0 } };

  for (gint c = 0; c < 3; c++) {
    const gfloat a = upper->c[c] +
        (u - left) * (upper[next].c[c] - upper->c[c]);
    const gfloat b = lower->c[c] +
        (u - left) * (lower[next].c[c] - lower->c[c]);

    colour.c[c] = gst_vloop_level_round (a + (v - top) * (b - a));
  }
  return colour;
}

/* A subject that moves in place is part of the median. Where the background is
 * plain, it can be painted out. Returns whether anything was. */
static gboolean
paint_out (const Samples *samples, gboolean spares_scenery)
{
  const gint side = (MAX (samples->width, samples->height) + GRID - 1) / GRID;
  const gint width = (samples->width + side - 1) / side;
  const gint height = (samples->height + side - 1) / side,
             size = width * height;
  g_autofree GstVloopColour *colours = g_new0 (
      GstVloopColour, 2 * (gsize) size);
  g_autofree guint8 *flags = g_new0 (guint8, 3 * (gsize) size);
  guint8 *is_hole = flags + 2 * (gsize) size;
  Grid grid = { side, width, height, colours, colours + size, flags,
    flags + size };
  gboolean has_painted = FALSE;

  fill_grid (&grid, samples);
  const GstVloopColour border = get_border_colour (&grid);
  for (gint i = 0; i < size; i++)
    grid.smooth[i] = border;
  for (gint round = 0; round < 5; round++) {
    for (gint i = 0; i < size; i++)
      grid.is_foreign[i] = gst_vloop_colour_compare (
                               grid.means[i], grid.smooth[i]) > DISTINCT;
    spread_background (&grid);
  }
  if (spares_scenery)
    spare_scenery (&grid);

  for (gint i = 0; i < size; i++) {
    is_hole[i] = !spares_scenery ||
        is_near (&grid, grid.is_foreign, i, 2, TRUE);
    has_painted |= is_hole[i];
  }
  for (gint y = 0; y < samples->height; y++) {
    for (gint x = 0; x < samples->width; x++) {
      if (is_hole[y / side * width + x / side])
        samples->plate[y * samples->width + x] = get_smooth (&grid, x, y);
    }
  }
  return has_painted;
}

/* What the plate's alpha holds while ghosts are removed. */
enum
{
  SETTLED,
  DOUBTFUL,
  REPLACED,
};

/* A ghost's soft edge is too faint to be told by its colour. It is taken anew
 * from the samples in which the ghost's pixel @i shows the background. */
static void
clean_fringe (const Samples *self, gint i)
{
  const gint x = i % self->width, y = i / self->width;

  for (gint v = MAX (y - 1, 0); v <= MIN (y + 1, self->height - 1); v++) {
    for (gint u = MAX (x - 1, 0); u <= MIN (x + 1, self->width - 1); u++) {
      GstVloopColour *fringe = &self->plate[v * self->width + u];
      GstVloopColour colours[N_SAMPLES] = { 0 }, own;
      gint n = 0;

      for (gint k = 0; fringe->c[3] == SETTLED && k < self->n_samples; k++) {
        read_sample (self, k, x, y, 1, &own);
        if (gst_vloop_colour_compare (own, self->plate[i]) <= DISTINCT)
          read_sample (self, k, u, v, 1, &colours[n++]);
      }
      if (n > 0) {
        *fringe = take_commonest (colours, n);
        fringe->c[3] = DOUBTFUL;
      }
    }
  }
}

/* Where the subject rests for most of the clip, the background is the rarer
 * colour. Doubtful pixels are settled from the outside in, each taking the
 * colour that is more like its settled neighbour's. */
static void
remove_ghosts (const Samples *self, gint *queue)
{
  const gint width = self->width, size = width * self->height;
  GstVloopColour *plate = self->plate;
  gint n = 0;

  for (gint i = 0; i < size; i++) {
    plate[i].c[3] = plate[i].c[3] * 7 >= self->n_samples ? DOUBTFUL : SETTLED;
    if (plate[i].c[3] == SETTLED)
      queue[n++] = i;
  }
  for (gint k = 0; k < n; k++) {
    const gint i = queue[k];
    gint next[4];
    const gint n_next = gst_vloop_list_adjacent (i, width, size, next);

    for (gint d = 0; d < n_next; d++) {
      const gint j = next[d];

      if (plate[j].c[3] != DOUBTFUL)
        continue;

      const gboolean is_ghost = gst_vloop_colour_compare (plate[j], plate[i]) >
          2 * gst_vloop_colour_compare (self->rivals[j], plate[i]) + DISTINCT;
      if (is_ghost)
        plate[j] = self->rivals[j];
      plate[j].c[3] = is_ghost ? REPLACED : SETTLED;
      queue[n++] = j;
    }
  }
  for (gint i = 0; i < size; i++) {
    if (plate[i].c[3] == REPLACED)
      clean_fringe (self, i);
  }
}

gboolean
gst_vloop_backdrop_init (GstVloopBackdrop *self, const GstVloopClip *clip,
    GstVloopMatte matte, GstVloopJob *job, GError **error)
{
  const gint width = clip->info.width, height = clip->info.height;
  const gsize size = (gsize) width * height;

  *self = (GstVloopBackdrop){ .matte = GST_VLOOP_MATTE_ALPHA };
  if (matte == GST_VLOOP_MATTE_ALPHA && !GST_VIDEO_INFO_HAS_ALPHA (&clip->info))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
        _ ("matte=alpha needs frames with alpha, but these are %s."),
        GST_VIDEO_INFO_NAME (&clip->info));
  if (matte == GST_VLOOP_MATTE_ALPHA ||
      (matte == GST_VLOOP_MATTE_AUTO && !gst_vloop_clip_is_opaque (clip)))
    return TRUE;

  g_autofree GstVloopColour *rivals = g_try_new (GstVloopColour, size);
  g_autofree gint *queue = g_try_new (gint, size);
  g_autofree gfloat *strays = g_new (gfloat, height);
  self->plate = g_try_new (GstVloopColour, size);
  if (!gst_vloop_memory_check (
          rivals != NULL && queue != NULL && self->plate != NULL, error))
    return FALSE;

  Samples samples = { clip, width, height,
    MIN (clip->frames->length, N_SAMPLES), self->plate, rivals, strays };
  if (!gst_vloop_job_run (job, height, sample_row, &samples, error))
    return FALSE;
  self->noise = MAX (3 * gst_vloop_median (strays, height), MIN_NOISE);
  self->matte = matte != GST_VLOOP_MATTE_DIFFERENCE &&
          paint_out (&samples, matte == GST_VLOOP_MATTE_AUTO)
      ? GST_VLOOP_MATTE_KEY
      : GST_VLOOP_MATTE_DIFFERENCE;
  remove_ghosts (&samples, queue);
  return TRUE;
}
