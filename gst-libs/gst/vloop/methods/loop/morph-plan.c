/* Choosing where, and when, a loop's wraps are morphed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/regions.h>
#include <gst/vloop/render/morph.h>

#include "morphing.h"

#define N_PROBES 8 /* Start frames. */
/* Mean squared differences across a wrap: of edges that are doubled, and of the
 * glaring ones that a region must have to be worth morphing. Faint ones are
 * better hidden by wrapping at different moments, which a morph gives up. */
#define DOUBLED 250.0f
#define GLARING 1500.0f
#define GLARING_SHARE 10 /* One cell in so many. */
/* The share of the difference that may be left after morphing. Flow explains a
 * good deal of any two frames of fire, and following it only makes them swim.
 */
#define CONVINCING 0.33f
/* What a tear in the flow costs, for each squared proxy pixel between cells. */
#define TEAR 30.0f
/* Half the dissolve in the middle of a morph. */
#define FADE (GST_SECOND / 6)
/* The blur radius, in proxy pixels, of the evidence and of a region's edge. */
#define EVIDENCE_BLUR 12

typedef struct
{
  GstVloopLoopPlan *plan;
  const GstVloopProxy *proxy;
  GstVloopMorpher *morpher;
  gsize n_cells;
  gint fade;
  gfloat *plain, *morphed, *tears; /* [probe][cell] */
} Probes;

static gint
get_start (const Probes *self, gint probe)
{
  const gint room = self->plan->parent.clip_frames - self->plan->period - 1;

  return self->fade + probe * (room - 2 * self->fade) / (N_PROBES - 1);
}

static void
probe_start (guint task, guint worker, gpointer data)
{
  const Probes *self = data;
  const gsize width = self->plan->grid.width, first = task * self->n_cells;
  const gint t = get_start (self, task);
  const gfloat unit = 16 << self->proxy->shift;
  g_autofree GstVloopMotion *motions = g_new (GstVloopMotion, self->n_cells);

  gst_vloop_morpher_measure (self->morpher, worker, t + self->plan->period, t,
      motions, self->plain + first, self->morphed + first);
  for (gsize i = width + 1; i < self->n_cells; i++) {
    for (gsize j = i - width; j < i; j += MAX (width - 1, 1)) {
      const gfloat x = (motions[i].x - motions[j].x) / unit;
      const gfloat y = (motions[i].y - motions[j].y) / unit;

      self->tears[first + i] += TEAR * (x * x + y * y);
    }
  }
}

static void
blur (const Probes *self, gfloat *values)
{
  const GstVloopGrid *grid = &self->plan->grid;

  gst_vloop_blur (values, grid->width, grid->height,
      MAX (EVIDENCE_BLUR >> (grid->shift - self->proxy->shift), 1));
}

/* Spreads each cell that would double into a soft patch. A whole object has to
 * morph, or none of it. */
static gboolean
find_candidates (const Probes *self, const gfloat *jumps, guint8 *morphs)
{
  g_autofree gfloat *map = g_memdup2 (jumps, self->n_cells * sizeof *jumps);
  g_autofree gfloat *near = g_new (gfloat, self->n_cells);
  g_autofree guint *regions = g_new (guint, self->n_cells);
  gboolean is_found = FALSE;

  blur (self, map);
  for (gsize i = 0; i < self->n_cells; i++)
    near[i] = map[i] > DOUBLED;
  blur (self, near);
  for (gsize i = 0; i < self->n_cells; i++) {
    if (self->plan->cells[i].period > 1)
      morphs[i] = CLAMP (5 * near[i] - 0.1f, 0, 1) * G_MAXUINT8;
  }

  const GstVloopGrid *grid = &self->plan->grid;
  g_autofree gint *glares = g_new0 (gint,
      gst_vloop_find_regions (morphs, grid->width, grid->height, regions) + 1);
  for (gsize i = 0; i < self->n_cells; i++)
    glares[regions[i]] += (map[i] > GLARING) * GLARING_SHARE - 1;
  for (gsize i = 0; i < self->n_cells; i++) {
    morphs[i] *= glares[regions[i]] > 0;
    is_found |= morphs[i] > 0;
  }
  return is_found;
}

/* The probe at which @region morphs best, or -1 if it is better left to fade.
 */
static gint
choose_probe (const Probes *self, const guint *regions, guint region)
{
  gdouble lowest = G_MAXDOUBLE, all_plain = 0, all_morphed = 0;
  gint best = 0;

  for (gsize k = 0; k < N_PROBES; k++) {
    gdouble cost = 0;

    for (gsize i = 0; i < self->n_cells; i++) {
      const gsize entry = k * self->n_cells + i;

      if (regions[i] == region) {
        all_plain += self->plain[entry];
        all_morphed += self->morphed[entry];
        cost += self->morphed[entry] + self->tears[entry];
      }
    }
    if (cost < lowest) {
      lowest = cost;
      best = k;
    }
  }
  GST_DEBUG ("region %u: a morph leaves %g; best at frame %d", region,
      all_morphed / all_plain, get_start (self, best));
  return all_morphed < CONVINCING * all_plain ? best : -1;
}

/* A morph moves things, so neighbours that were out of step would tear: each
 * region wraps as one. */
static void
settle_regions (const Probes *self, guint8 **morphs)
{
  GstVloopLoopPlan *plan = self->plan;
  g_autofree guint *regions = g_new (guint, self->n_cells);
  const guint n_regions = gst_vloop_find_regions (
      *morphs, plan->grid.width, plan->grid.height, regions);
  gboolean is_used = FALSE;

  for (guint region = 1; region <= n_regions; region++) {
    const gint probe = choose_probe (self, regions, region);

    is_used |= probe >= 0;
    for (gsize i = 0; i < self->n_cells; i++) {
      if (regions[i] == region && probe < 0)
        (*morphs)[i] = 0;
      else if (regions[i] == region)
        plan->cells[i] = (GstVloopCellLoop){ get_start (self, probe),
          plan->period, self->fade };
    }
  }
  if (is_used)
    plan->morphs = g_steal_pointer (morphs);
}

gboolean
gst_vloop_loop_plan_add_morphs (GstVloopLoopPlan *plan,
    const GstVloopProxy *proxy, const gfloat *jumps, GstVloopJob *job,
    GError **error)
{
  const gint period = plan->period;
  const gint room = plan->parent.clip_frames - period - 1;
  const gint fade = gst_vloop_duration_to_frames (
      &plan->parent.clip_info, FADE);
  Probes self = { .plan = plan,
    .proxy = proxy,
    .n_cells = gst_vloop_grid_get_size (&plan->grid),
    .fade = MIN (MAX (fade, 1), MIN (room / 2, period / 8)) };
  g_autofree guint8 *morphs = g_new0 (guint8, self.n_cells);

  if (self.fade < 1 || !find_candidates (&self, jumps, morphs))
    return TRUE;

  g_autoptr (GstVloopMorpher) morpher = self.morpher = gst_vloop_morpher_new (
      proxy, &plan->grid, TRUE, job, error);
  g_autofree gfloat *tables = g_new0 (gfloat, self.n_cells * N_PROBES * 3);
  self.plain = tables;
  self.morphed = self.plain + N_PROBES * self.n_cells;
  self.tears = self.morphed + N_PROBES * self.n_cells;
  if (morpher == NULL ||
      !gst_vloop_job_run (job, N_PROBES, probe_start, &self, error))
    return FALSE;
  settle_regions (&self, &morphs);
  return TRUE;
}
