/* Where the seams between cells run, pixel by pixel (Agarwala et al.
 * 2005, 3.6). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "seam-paths.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <string.h>

/* Of the times at which two cells show different frames, so many are compared.
 */
#define N_TIMES 2
/* In squared grey levels: a step aside, and being half a cell off the border.
 */
#define BEND 2.0f
#define CENTRING 2.0f
#define FORBIDDEN 1e6f

/* The frames that one cell shows. */
typedef struct
{
  const gint32 *offsets; /* %NULL if it is still. */
  gint length;
} Course;

typedef struct
{
  const GstVloopPanoramaSource *source;
  const GstVloopVolume *volume;
  Course *courses; /* Of each cell; %NULL for the still. */
  GstVloopSeamPaths *paths;
} Finder;

/* One border's work. Arrays run [along][across]. */
typedef struct
{
  const Finder *finder;
  gint way; /* 0 between columns, and 1 between rows. */
  gint border, side;
  GstVloopPicture squares[2];
  gfloat *differences, *costs; /* Of one pair of cells. */
} Border;

static gint
get_frame (const Finder *self, gint cell, gint n)
{
  const Course *course = self->courses != NULL ? &self->courses[cell] : NULL;

  return course != NULL && course->offsets != NULL
      ? n % course->length + course->offsets[n % course->length]
      : self->source->plan->stills[cell];
}

/* Adds what a seam would cost between @frames. Blending takes out what is even,
 * so that does not count. */
static void
add_costs (Border *self, gint along, const gint frames[2])
{
  const gint side = self->side;
  const GstVloopComponent *a = self->squares[0].components,
                          *b = self->squares[1].components;
  const gfloat scale = 1.0f / (1 << (a->depth - 8));
  gint sum = 0;

  for (gint k = 0; k < 2; k++)
    gst_vloop_panorama_source_read (self->finder->source, frames[k],
        self->way ? 2 * along : 2 * self->border - 1,
        self->way ? 2 * self->border - 1 : 2 * along, 1, &self->squares[k]);
  for (gint y = 0; y < side; y++) {
    for (gint x = 0; x < side; x++) {
      const gint difference = gst_vloop_component_get (a, x, y) -
          gst_vloop_component_get (b, x, y);

      self->differences[self->way ? x * side + y : y * side + x] = difference *
          scale;
      sum += difference;
    }
  }

  const gfloat mean = sum * scale / (side * side);
  for (gint i = 1; i < side * side; i++) {
    const gfloat before = self->differences[i - 1] - mean,
                 after = self->differences[i] - mean;

    self->costs[i] += before * before + after * after;
  }
}

/* Fills in the costs for the two cells that are @along the border. Returns
 * %FALSE if there is never a seam between them. */
static gboolean
weigh_pair (Border *self, gint along)
{
  const Finder *finder = self->finder;
  const gint width = finder->volume->grid.width, side = self->side;
  const gint second = self->way ? self->border * width + along
                                : along * width + self->border;
  const gint cells[] = { second - (self->way ? width : 1), second };
  const gint length = finder->courses != NULL
      ? MAX (finder->courses[cells[0]].length, finder->courses[cells[1]].length)
      : 1;
  gboolean reaches[] = { TRUE, TRUE };
  gint n_differing = 0;

  for (gint n = 0; n < length; n++) {
    const gint frames[] = { get_frame (finder, cells[0], n),
      get_frame (finder, cells[1], n) };

    n_differing += frames[0] != frames[1];
    for (gint k = 0; k < 2 && frames[0] != frames[1]; k++)
      reaches[k] &= gst_vloop_volume_get_scenery (
                        finder->volume, cells[!k], frames[k]) != NULL;
  }
  if (n_differing == 0)
    return FALSE;

  /* A side may cross the border only if its frames have the scenery there. */
  const gint margin = side / GST_VLOOP_CANVAS_CELL;
  const gint low = reaches[1] ? margin : side / 2 + (reaches[0] ? margin : 0);
  const gint high = reaches[0] ? side - margin
                               : side / 2 - (reaches[1] ? margin : 0);
  const gint n_times = MIN (N_TIMES, n_differing / 4 + 1);
  for (gint i = 0; i < side * side; i++)
    self->costs[i] =
        (i & (side - 1)) < low || (i & (side - 1)) > high ? FORBIDDEN : 0;
  for (gint n = 0, seen = 0, done = 0;
       n < length && done < n_times && low < high; n++) {
    const gint frames[] = { get_frame (finder, cells[0], n),
      get_frame (finder, cells[1], n) };

    if (frames[0] != frames[1] &&
        seen++ == (2 * done + 1) * n_differing / (2 * n_times)) {
      add_costs (self, along, frames);
      done++;
    }
  }
  return TRUE;
}

/* One pixel further: @best has the cheapest path to each place so far. */
static void
extend (const gfloat *best, const gfloat *costs, gint side, gfloat *next,
    guint8 *from)
{
  for (gint x = 0; x < side; x++) {
    const gfloat off = 2.0f * x / side - 1;
    const gint other =
        x == 0 || (x + 1 < side && best[x + 1] < best[x - 1]) ? x + 1 : x - 1;
    const gboolean bends = best[other] + BEND < best[x];

    from[x] = bends ? other : x;
    next[x] = (bends ? best[other] + BEND : best[x]) + costs[x] +
        CENTRING * off * off;
  }
}

static void
trace_back (const gfloat *best, const guint8 *trail, gint side, gint first,
    gint end, guint8 *places)
{
  gint x = side / 2;

  for (gint i = 0; i < side; i++)
    x = best[i] < best[x] ? i : x;
  for (gint i = end - 1; i >= first; i--) {
    places[i] = x;
    x = trail[(gsize) i * side + x];
  }
}

static void
find_path (guint task, guint worker, gpointer data)
{
  const Finder *finder = data;
  const GstVloopGrid *grid = &finder->volume->grid;
  const gint way = (gint) task >= grid->width, side = 1 << grid->shift;
  const gint length = finder->paths->lengths[way];
  g_autofree gfloat *values = g_new0 (gfloat, (gsize) 2 * side * (side + 1));
  g_autofree guint16 *samples = g_new0 (guint16, (gsize) 2 * side * side);
  g_autofree guint8 *trail = g_malloc0 ((gsize) length * side);
  Border self = { .finder = finder,
    .way = way,
    .border = task - way * grid->width,
    .side = side,
    .differences = values,
    .costs = values + side * side };
  gfloat *best = values + 2 * side * side, *next = best + side;
  guint8 *places = finder->paths->places[way] + (gsize) self.border * length;

  for (gint k = 0; k < 2; k++) {
    self.squares[k] = finder->source->whole;
    self.squares[k].n_components = 1;
    self.squares[k].components->data = (guint8 *) (samples + k * side * side);
    self.squares[k].components->stride = 2 * side;
  }
  for (gint at = 0, first = 0; at <= length && self.border > 0; at += side) {
    if (at == length || !weigh_pair (&self, at / side)) {
      trace_back (best, trail, side, first, at, places);
      memset (best, 0, side * sizeof *best);
      first = at + side;
      continue;
    }
    for (gint i = 0; i < side; i += 2) {
      extend (best, self.costs + i * side, side, next,
          trail + (gsize) (at + i) * side);
      extend (next, self.costs + (i + 1) * side, side, best,
          trail + (gsize) (at + i + 1) * side);
    }

    /* Or small costs would be lost beside the sum. */
    gfloat least = best[0];
    for (gint x = 1; x < side; x++)
      least = MIN (least, best[x]);
    for (gint x = 0; x < side; x++)
      best[x] -= least;
  }
}

GstVloopSeamPaths *
gst_vloop_seam_paths_new (const GstVloopPanoramaSource *source,
    const GstVloopVolume *volume, gboolean of_loops, GstVloopJob *job,
    GError **error)
{
  const GstVloopPanoramaPlan *plan = source->plan;
  const GstVloopGrid *grid = &volume->grid;
  g_autoptr (GstVloopSeamPaths) self = g_new0 (GstVloopSeamPaths, 1);
  g_autofree Course *courses =
      of_loops ? g_new0 (Course, gst_vloop_grid_get_size (grid)) : NULL;
  Finder finder = { source, volume, courses, self };

  for (guint l = 0; l < plan->n_loops && of_loops; l++) {
    const GstVloopPanoramaLoop *loop = &plan->loops[l];

    for (gint i = 0; i < loop->n_cells; i++)
      courses[loop->cells[i]] =
          (Course){ loop->offsets + (gsize) i * loop->length, loop->length };
  }
  for (gint way = 0; way < 2; way++) {
    self->lengths[way] = (way ? grid->width : grid->height) << grid->shift;

    const gsize size = (gsize) self->lengths[way] *
        ((way ? grid->height : grid->width) + 1);
    self->places[way] = gst_vloop_table_new (guint8, size);
    if (!gst_vloop_memory_check (self->places[way] != NULL, error))
      return NULL;
    memset (self->places[way], 1 << (grid->shift - 1), size);
  }
  return gst_vloop_job_run (
             job, grid->width + grid->height, find_path, &finder, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
gst_vloop_seam_paths_free (GstVloopSeamPaths *self)
{
  gst_vloop_table_free (self->places[0]);
  gst_vloop_table_free (self->places[1]);
  g_free (self);
}
