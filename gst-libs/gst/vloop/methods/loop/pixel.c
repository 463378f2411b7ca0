/* The per-pixel loop of Liao et al. 2015.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solvers.h"

#include "blend.h"
#include "labels.h"
#include "morphing.h"

/* The main period is best this share of the clip, in per cent: what it leaves
 * is the room to stagger the wraps. */
#define PREFERRED_FROM 62
#define PREFERRED_TO 68

typedef struct
{
  gint cell_shift; /* In proxy pixels. */
  gfloat beta; /* Small cells have more seam for their area. */
  guint n_starts[2]; /* For the main period, and for each other. */
  guint n_sweeps;
} Preset;

static const Preset presets[] = {
  [GST_VLOOP_EFFORT_FAST] = { 3, 2.5f, { 12, 0 }, 2 },
  [GST_VLOOP_EFFORT_BALANCED] = { 2, 8, { 20, 6 }, 2 },
  [GST_VLOOP_EFFORT_BEST] = { 1, 32, { 40, 12 }, 3 },
};

/* Liao et al. 2015, section 6.4; or the periods that @stages has left. */
static GArray *
choose_labels (const GstVloopLoopPlan *plan, const GstVloopPeriodRange *range,
    const Preset *preset, const GstVloopStages *stages)
{
  const GstVloopAnalysis *analysis = plan->analysis;
  const GstVloopCellLoop still = { plan->still, 1, 0 };
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));

  gst_vloop_labels_add (labels, analysis, plan->period, preset->n_starts[0]);
  if (stages != NULL) {
    for (guint i = 1; i < stages->n_periods; i++)
      gst_vloop_labels_add (
          labels, analysis, stages->periods[i], preset->n_starts[1]);
  } else if (preset->n_starts[1] > 0) {
    const guint second = gst_vloop_choose_second_period (
        &analysis->mean, range, plan->period, plan->parent.length);

    if (second > 0)
      gst_vloop_labels_add (labels, analysis, second, preset->n_starts[1]);
  }
  g_array_append_val (labels, still);
  return labels;
}

/* Cells to which the two stages gave another period than the main one start
 * with that: an expansion seldom finds its way there (Liao et al. 2013, 3.4).
 */
static void
adopt_stages (
    const GstVloopCosts *costs, const GstVloopStages *stages, guint16 *choices)
{
  const gint shift = stages->grid.shift - costs->grid.shift;

  for (gint i = 0; shift >= 0 && i < gst_vloop_grid_get_size (&costs->grid);
       i++) {
    const GstVloopCellLoop *wanted =
        &stages->cells[(i / costs->grid.width >> shift) * stages->grid.width +
            (i % costs->grid.width >> shift)];
    gint nearest = G_MAXINT;

    if (costs->fixed[i] || wanted->period == 1 ||
        wanted->period == costs->labels[0].period)
      continue;
    for (guint l = 0; l < costs->n_labels; l++) {
      const gint distance = ABS (costs->labels[l].start - wanted->start);

      if (costs->labels[l].period == wanted->period && distance < nearest) {
        nearest = distance;
        choices[i] = l;
      }
    }
  }
}

static gboolean
label_cells (GstVloopLoopPlan *plan, const GstVloopClip *clip,
    const GstVloopMaskEdge *edge, const GArray *labels, const Preset *preset,
    const GstVloopStages *stages, GstVloopJob *job, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (&plan->grid);

  gst_vloop_job_begin_stage (job, "costs", stages ? 0.65 : 0.3);
  g_autoptr (GstVloopCosts) costs = gst_vloop_costs_new (clip->proxy,
      plan->analysis, &plan->grid, &g_array_index (labels, GstVloopCellLoop, 0),
      labels->len, plan->parent.length, preset->beta, job, error);
  if (costs == NULL)
    return FALSE;
  gst_vloop_costs_apply_mask (costs, edge);

  gst_vloop_job_begin_stage (job, "labels", 0.75);
  g_autofree guint16 *choices = g_new0 (guint16, n_cells);
  gst_vloop_labels_start (costs, choices);
  if (stages != NULL)
    adopt_stages (costs, stages, choices);
  /* A mask leaves fewer cells and draws the eye to them, so it is worth one
   * more sweep, for the rows that were held between strips. */
  if (!gst_vloop_labels_improve (
          costs, preset->n_sweeps + (edge != NULL), choices, job, error))
    return FALSE;

  g_autofree gfloat *sizes = g_new (gfloat, n_cells);
  g_autofree gfloat *jumps = g_new (gfloat, n_cells);
  plan->cells = g_new (GstVloopCellLoop, n_cells);
  for (gsize i = 0; i < n_cells; i++) {
    plan->cells[i] = costs->labels[choices[i]];
    sizes[i] = costs->wrap_size[choices[i] * n_cells + i];
    jumps[i] = costs->jumps[choices[i] * n_cells + i];
  }
  gst_vloop_labels_fit_fades (
      plan->cells, &plan->grid, sizes, plan->parent.clip_frames);

  gst_vloop_job_begin_stage (job, "morphs", 0.8);
  return gst_vloop_loop_plan_add_morphs (plan, clip->proxy, jumps, job, error);
}

guint
gst_vloop_choose_main_period (const GstVloopAnalysis *analysis,
    const GstVloopPeriodRange *range, gfloat *score)
{
  const guint n_frames = analysis->n_frames;

  return gst_vloop_choose_period (&analysis->mean, range,
      (n_frames * PREFERRED_FROM + 99) / 100,
      (n_frames * PREFERRED_TO + 99) / 100, score);
}

gboolean
gst_vloop_solve_pixels (GstVloopLoopPlan *plan, const GstVloopClip *clip,
    const GstVloopPeriodRange *range, const GstVloopParams *params,
    const GstVloopMaskEdge *edge, GstVloopJob *job, GError **error)
{
  const Preset *preset = &presets[params->effort];
  g_autoptr (GstVloopStages) stages = NULL;

  plan->period = gst_vloop_choose_main_period (plan->analysis, range, NULL);
  if (!params->free_run)
    plan->parent.length = range->length ? range->length : plan->period;

  if (params->effort == GST_VLOOP_EFFORT_BEST) {
    gst_vloop_job_begin_stage (job, "stages", 0.6);
    stages = gst_vloop_stages_new (plan, clip, range, edge, job, error);
    if (stages == NULL)
      return FALSE;
    plan->period = stages->periods[0];
    plan->parent.length = stages->length;
  }
  /* All its periods on the finest grid would take too much memory. */
  if (stages != NULL && params->free_run) {
    plan->grid = stages->grid;
    plan->cells = g_steal_pointer (&stages->cells);
    return gst_vloop_loop_plan_add_morphs (
        plan, clip->proxy, stages->jumps, job, error);
  }

  g_autoptr (GArray) labels = choose_labels (plan, range, preset, stages);
  plan->grid = gst_vloop_cells_get_grid (clip->proxy, preset->cell_shift);
  /* A coarser grid is better than none. */
  while (preset > presets && !gst_vloop_blend_fits (plan))
    plan->grid = gst_vloop_cells_get_grid (clip->proxy, (--preset)->cell_shift);
  return label_cells (plan, clip, edge, labels, preset, stages, job, error);
}
