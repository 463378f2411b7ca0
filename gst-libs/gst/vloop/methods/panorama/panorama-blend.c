/* Gradient-domain compositing (Agarwala et al. 2005, section 4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-blend.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/poisson.h>
#include <math.h>
#include <string.h>

/* What is solved for is the difference from the plain composite, which is
 * smooth, and so can be found on the grid of cells. */
#define SCREENING 0.002f
/* Holds a loop's border to the still's colours: the Dirichlet condition of
 * section 4.1. */
#define BORDER_SCREENING 8.0f
#define TIME_WEIGHT 2.0f
#define N_CYCLES 2
#define MAX_LIGHT 12 /* Grey levels. */
/* Half the fade over a seam in time, in seconds. */
#define FADE 0.1
/* The two ends of a closed canvas are brought together over so many cells. */
#define CLOSING 12

struct _GstVloopPanoramaBlend
{
  const GstVloopPanoramaPlan *plan;
  GstVloopVolume *volume;
  gint n_cells, fade;
  gint16 *still; /* [component][cell] */
  gint16 *loops[GST_VLOOP_MAX_PANORAMA_LOOPS]; /* [component][index][time] */
};

/* One system: the box round a loop, or all of the still. */
typedef struct
{
  const GstVloopPanoramaBlend *blend;
  const GstVloopPanoramaLoop *loop; /* %NULL for the still. */
  gint left, top, width, height, length;
  gint *indices; /* For each place in the box, that of its cell in the loop, or
                    -1. */
  gint component;
  gfloat *rhs;
} System;

/* The frames that time @n would show if the offsets round it carried on. Those
 * that do not see the cell are left out, and so is a fifth. */
static GstVloopTaps
get_taps (const GstVloopPanoramaBlend *self, const GstVloopPanoramaLoop *loop,
    gint index, gint n)
{
  const gint32 *offsets = loop->offsets + (gsize) index * loop->length;
  const gint fade = MIN (self->fade, loop->length / 4);
  GstVloopTaps taps = { { 0 }, { 0 } };
  gint total = 0, left = GST_VLOOP_WEIGHT_ONE;

  for (gint i = 0; i <= 2 * fade; i++) {
    /* Outwards, so that the time's own frame comes first. */
    const gint step = i % 2 ? (i + 1) / 2 : -i / 2,
               at = (n + step + loop->length) % loop->length;
    const gint frame = at + offsets[at] - step;
    gint k = 0;

    while (k < GST_VLOOP_MAX_TAPS && taps.weights[k] > 0 &&
        taps.frames[k] != frame)
      k++;
    if (k < GST_VLOOP_MAX_TAPS &&
        (i == 0 || taps.weights[k] > 0 ||
            gst_vloop_volume_get_scenery (
                self->volume, loop->cells[index], frame))) {
      taps.frames[k] = frame;
      taps.weights[k]++;
      total++;
    }
  }
  for (gint k = GST_VLOOP_MAX_TAPS - 1; k >= 0; k--) {
    taps.weights[k] =
        k > 0 ? taps.weights[k] * GST_VLOOP_WEIGHT_ONE / MAX (total, 1) : left;
    left -= taps.weights[k];
  }
  return taps;
}

static gint
get_cell (const System *self, gint place)
{
  return (self->top + place / self->width) * self->blend->volume->grid.width +
      self->left + place % self->width;
}

static GstVloopTaps
get_taps_at (const System *self, gint place, gint n)
{
  if (self->indices[place] >= 0)
    return get_taps (self->blend, self->loop, self->indices[place], n);
  return (GstVloopTaps){ { self->blend->plan->stills[get_cell (self, place)] },
    { GST_VLOOP_WEIGHT_ONE } };
}

/* What @cell would show with @taps, @later frames on; NAN if they do not see
 * it. */
static gfloat
look (const System *self, const GstVloopTaps *taps, gint cell, gint later)
{
  gfloat sum = 0;

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
    const guint8 *block = gst_vloop_volume_get_scenery (
        self->blend->volume, cell, taps->frames[k] + later);

    sum += block
        ? taps->weights[k] * gst_vloop_block_get_mean (block, self->component)
        : NAN;
  }
  return sum / GST_VLOOP_WEIGHT_ONE;
}

static gfloat
average (gfloat a, gfloat b)
{
  if (isnan (a) || isnan (b))
    return isnan (a) ? (isnan (b) ? 0 : b) : a;
  return (a + b) / 2;
}

/* A difference of light shows on both sides of a seam. What shows on one side
 * only, or is great where only one can be seen, is a passer-by whom the seam is
 * there to leave out. */
static gfloat
agree (gfloat a, gfloat b)
{
  const gfloat mean = average (a, b), most = 2 * MIN (fabsf (a), fabsf (b));

  if (isnan (a + b))
    return fabsf (mean) < MAX_LIGHT ? mean : 0;
  return CLAMP (mean, -most, most);
}

/* By how much the step from time @n to the next is more than the clip's own. */
static gfloat
get_time_excess (const System *self, gint place, gint n)
{
  const GstVloopTaps now = get_taps_at (self, place, n),
                     next = get_taps_at (self, place, (n + 1) % self->length);
  const gint cell = get_cell (self, place);

  if (now.weights[1] == 0 && next.weights[1] == 0 &&
      next.frames[0] == now.frames[0] + 1)
    return 0;
  return average (look (self, &next, cell, 0) - look (self, &now, cell, 1),
      look (self, &next, cell, -1) - look (self, &now, cell, 0));
}

static void
gather_frame (guint n, guint worker, gpointer data)
{
  const System *self = data;
  const gint size = self->width * self->height;
  g_autofree GstVloopTaps *taps = g_new (GstVloopTaps, size);
  gfloat *rhs = memset (self->rhs + (gsize) n * size, 0, size * sizeof *rhs);

  for (gint place = 0; place < size; place++)
    taps[place] = get_taps_at (self, place, n);
  for (gint place = 0; place < size; place++) {
    const gint others[] = { place % self->width + 1 < self->width ? place + 1
                                                                  : place,
      place + self->width < size ? place + self->width : place };
    const gint here = get_cell (self, place);

    for (gint k = 0; k < 2; k++) {
      const GstVloopTaps *own = &taps[place], *other = &taps[others[k]];
      const gint there = get_cell (self, others[k]);

      if (memcmp (own, other, sizeof *own) != 0) {
        const gfloat excess = agree (
            look (self, other, here, 0) - look (self, own, here, 0),
            look (self, other, there, 0) - look (self, own, there, 0));

        rhs[place] += excess;
        rhs[others[k]] -= excess;
      }
    }
    if (self->indices[place] >= 0)
      rhs[place] += TIME_WEIGHT *
          (get_time_excess (self, place, n) -
              get_time_excess (
                  self, place, (n + self->length - 1) % self->length));
    else if (self->loop != NULL)
      rhs[place] += BORDER_SCREENING *
          self->blend->still[self->component * self->blend->n_cells + here] /
          (1 << GST_VLOOP_MIX_BITS);
  }
}

static void
store (const System *self, const gfloat *solution, gint16 *out)
{
  const gint size = self->width * self->height;
  const gboolean closes = self->blend->volume->is_closed &&
      self->width == self->blend->volume->grid.width;

  for (gint n = 0; n < self->length; n++, solution += size) {
    for (gint place = 0; place < size; place++) {
      const gint x = place % self->width,
                 index = self->loop ? self->indices[place] : place;
      const gfloat gap = closes
          ? (solution[place - x + self->width - 1] - solution[place - x]) / 2
          : 0;
      const gfloat value =
          (solution[place] +
              gap *
                  (MAX (CLOSING - x, 0) -
                      MAX (CLOSING - (self->width - 1 - x), 0)) /
                  CLOSING) *
          (1 << GST_VLOOP_MIX_BITS);

      if (index >= 0)
        out[(gsize) index * self->length + n] = CLAMP (
            value, -GST_VLOOP_MAX_CORRECTION, GST_VLOOP_MAX_CORRECTION);
    }
  }
}

static System
frame_loop (
    const GstVloopPanoramaBlend *blend, const GstVloopPanoramaLoop *loop)
{
  const GstVloopGrid *grid = &blend->volume->grid;
  GstVloopBox box = { 0, 0, loop ? 0 : grid->width, grid->height };

  for (gint i = 0; loop != NULL && i < loop->n_cells; i++)
    gst_vloop_box_add_cell (&box, grid, loop->cells[i]);
  box = gst_vloop_box_grow (&box, 1, grid);

  System self = { blend, loop, box.left, box.top, box.right - box.left,
    box.bottom - box.top, loop ? loop->length : 1, NULL, 0, NULL };
  self.indices = g_new (gint, self.width * self.height);
  memset (self.indices, 0xff, sizeof (gint) * self.width * self.height);
  for (gint i = 0; loop != NULL && i < loop->n_cells; i++)
    self.indices[(loop->cells[i] / grid->width - box.top) * self.width +
        loop->cells[i] % grid->width - box.left] = i;
  return self;
}

static gint16 *
solve (const GstVloopPanoramaBlend *blend, const GstVloopPanoramaLoop *loop,
    GstVloopJob *job, GError **error)
{
  System self = frame_loop (blend, loop);
  const gsize n_values = loop ? (gsize) loop->n_cells * loop->length
                              : (gsize) blend->n_cells;
  g_autofree gint *indices = self.indices;
  g_autofree gfloat *screening = g_new (gfloat, self.width * self.height);
  g_autofree gint16 *corrections = g_new0 (gint16, 3 * n_values);

  for (gint place = 0; place < self.width * self.height; place++)
    screening[place] = loop != NULL && indices[place] < 0 ? BORDER_SCREENING
                                                          : SCREENING;
  g_autoptr (GstVloopPoisson) poisson = gst_vloop_poisson_new (
      self.width, self.height, self.length, TIME_WEIGHT, screening, error);
  if (poisson == NULL)
    return NULL;

  self.rhs = gst_vloop_poisson_get_rhs (poisson);
  for (self.component = 0; self.component < 3; self.component++) {
    const gfloat *solution = gst_vloop_job_run (
                                 job, self.length, gather_frame, &self, error)
        ? gst_vloop_poisson_solve (poisson, N_CYCLES, job, error)
        : NULL;

    if (solution == NULL)
      return NULL;
    store (&self, solution, corrections + self.component * n_values);
  }
  return g_steal_pointer (&corrections);
}

GstVloopPanoramaBlend *
gst_vloop_panorama_blend_new (const GstVloopPanoramaPlan *plan,
    GstVloopVolume *volume, const GstVloopClip *clip, GstVloopJob *job,
    GError **error)
{
  g_autoptr (GstVloopPanoramaBlend) self = g_new0 (GstVloopPanoramaBlend, 1);

  self->plan = plan;
  self->n_cells = gst_vloop_grid_get_size (&plan->canvas.grid);
  self->fade = gst_vloop_duration_to_frames (&clip->info, FADE * GST_SECOND);
  self->volume = volume;
  if (volume == NULL) {
    self->volume = gst_vloop_volume_new (
        &plan->canvas, plan->pan, clip->proxy, job, error);
    if (self->volume == NULL)
      return NULL;
    gst_vloop_exposure_apply_to_volume (&plan->exposure, self->volume,
        &plan->canvas, gst_vloop_get_black (&clip->info));
    if (plan->covered != NULL)
      gst_vloop_volume_set_covered (self->volume, plan->covered);
  }

  self->still = solve (self, NULL, job, error);
  for (guint i = 0; i < plan->n_loops && self->still != NULL; i++) {
    self->loops[i] = solve (self, &plan->loops[i], job, error);
    if (self->loops[i] == NULL)
      return NULL;
  }
  return self->still != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_panorama_blend_free (GstVloopPanoramaBlend *self)
{
  for (guint i = 0; i < GST_VLOOP_MAX_PANORAMA_LOOPS; i++)
    g_free (self->loops[i]);
  g_clear_pointer (&self->volume, gst_vloop_volume_free);
  g_free (self->still);
  g_free (self);
}

const GstVloopVolume *
gst_vloop_panorama_blend_get_volume (const GstVloopPanoramaBlend *self)
{
  return self->volume;
}

void
gst_vloop_panorama_blend_get (const GstVloopPanoramaBlend *self, gint n,
    GstVloopTaps *taps, gint16 *correction, guint8 *is_looping)
{
  memset (is_looping, FALSE, self->n_cells);
  memcpy (correction, self->still, sizeof *correction * 3 * self->n_cells);
  for (gint cell = 0; cell < self->n_cells; cell++)
    taps[cell] = (GstVloopTaps){ { self->plan->stills[cell] },
      { GST_VLOOP_WEIGHT_ONE } };

  for (guint l = 0; l < self->plan->n_loops && n >= 0; l++) {
    const GstVloopPanoramaLoop *loop = &self->plan->loops[l];

    for (gint i = 0; i < loop->n_cells && n < loop->length; i++) {
      is_looping[loop->cells[i]] = TRUE;
      taps[loop->cells[i]] = get_taps (self, loop, i, n);
      for (gsize c = 0; c < 3; c++)
        correction[c * self->n_cells + loop->cells[i]] =
            self->loops[l][(c * loop->n_cells + i) * loop->length + n];
    }
  }
}
