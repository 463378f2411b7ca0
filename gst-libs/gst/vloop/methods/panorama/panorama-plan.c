/* A panoramic video texture (Agarwala et al. 2005).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-plan.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/math/regions.h>
#include <gst/vloop/methods/loop/cells.h>
#include <math.h>
#include <string.h>

#include "canvas.h"
#include "cover.h"
#include "mosaic.h"
#include "motion.h"
#include "panorama-scene.h"

/* A panorama is this many times as long as a frame, or it is no panorama. */
#define MIN_GROWTH 1.12
#define MIN_CELLS 16
#define BROAD 4 /* Cells each way. */

/* A loop is no longer than what all but this share of its region was seen for.
 * The rest repeats sooner, down to half a second, and below that is still. */
#define UNSEEN_SHARE 0.5
#define SMALL_UNSEEN_SHARE 0.02 /* Preferred, if it leaves 1.5 s. */
#define SHORTEST 0.5
#define SPARE 0.2 /* Seconds, for the fade. */
/* A pass holds whole turns of all loops, so their lengths must have a common
 * multiple of at most this many seconds. A length that makes it longer must be
 * this much better. */
#define MAX_PASS 12
#define LENGTHENING 0.15f
/* A region of less than this share of the largest is not worth a longer pass.
 */
#define MINOR 0.1
#define HURRIED 0.15

static void
panorama_plan_clear (GstVloopPlan *plan)
{
  GstVloopPanoramaPlan *self = (GstVloopPanoramaPlan *) plan;

  for (guint i = 0; i < GST_VLOOP_MAX_PANORAMA_LOOPS; i++) {
    g_free (self->loops[i].cells);
    g_free (self->loops[i].offsets);
  }
  g_clear_pointer (&self->pan, gst_vloop_pan_free);
  g_free (self->exposure.gains);
  g_free (self->exposure.levels);
  g_clear_pointer (&self->volume, gst_vloop_volume_free);
  g_clear_pointer (&self->covered, g_array_unref);
  g_free (self->stills);
}

gchar *
gst_vloop_panorama_get_lost_track_warning (const GstVloopPanoramaPlan *self)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  const GstVloopPan *pan = self->pan;

  if (pan->n_frames == (gint) self->parent.clip_frames)
    return NULL;
  return g_strdup_printf (
      _ ("The camera could only be tracked from %.2f s to %.2f s of the clip, "
         "so the rest is left out. The usual cause is a cut, a sudden move or "
         "a blank wall."),
      gst_vloop_frames_to_seconds (info, pan->first),
      gst_vloop_frames_to_seconds (info, pan->first + pan->n_frames));
}

gchar *
gst_vloop_panorama_get_fast_pan_warning (
    const GstVloopPanoramaPlan *self, GstClockTime min_period)
{
  const gdouble rest = MAX (ceil ((gdouble) min_period / GST_SECOND), 2);

  if (self->hurried_share <= HURRIED)
    return NULL;
  return g_strdup_printf (
      _ ("%.0f%% of what moves passed too quickly to loop, and is still. Pan "
         "so slowly that things take "
         "%.0f s to cross the picture, and rest for %.0f s at each end."),
      100 * self->hurried_share, 2 * rest, rest);
}

static void
panorama_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopPanoramaPlan *self = (const GstVloopPanoramaPlan *) plan;
  const GstVloopCanvas *canvas = &self->canvas;
  const GstVloopGrid *grid = &canvas->grid;
  const gint scale = 1 << (grid->shift - 3);
  gdouble moving = 0;

  gst_vloop_structure_ensure_array (stats, "periods");
  for (guint i = 0; i < self->n_loops; i++) {
    const gdouble share = (gdouble) self->loops[i].n_cells /
        gst_vloop_grid_get_size (grid);

    moving += share;
    gst_vloop_structure_append_period (
        stats, &plan->clip_info, self->loops[i].length, share);
  }
  gst_structure_set (stats, "moving-share", G_TYPE_DOUBLE, moving,
      "panorama-width", G_TYPE_INT, grid->width << grid->shift,
      "panorama-height", G_TYPE_INT, grid->height << grid->shift, "projection",
      G_TYPE_STRING, self->pan->is_flat ? "plane" : "cylinder", "is-closed",
      G_TYPE_BOOLEAN, canvas->is_closed, NULL);
  if (!self->pan->is_flat)
    gst_structure_set (stats, "focal-length", G_TYPE_DOUBLE,
        self->pan->focal * scale, "angle", G_TYPE_DOUBLE,
        gst_vloop_canvas_get_length (canvas) * GST_VLOOP_CANVAS_CELL /
            canvas->radius * 180 / G_PI,
        NULL);
  gst_structure_set (stats, "pan-start", G_TYPE_UINT64,
      gst_vloop_frame_to_time (&plan->clip_info, self->pan->first), "pan-stop",
      G_TYPE_UINT64,
      gst_vloop_frame_to_time (
          &plan->clip_info, self->pan->first + self->pan->n_frames),
      NULL);
}

const GstVloopPlanClass gst_vloop_panorama_plan_class = {
  .clear = panorama_plan_clear,
  .new_scene = gst_vloop_panorama_scene_new,
  .describe = panorama_plan_describe,
  .kind = "panorama",
  .size = sizeof (GstVloopPanoramaPlan),
  .archive = gst_vloop_panorama_plan_archive,
};

static void
find_moving (const GstVloopPanoramaPlan *self, const GstVloopMask *mask,
    const GstVloopCellStats *stats, guint8 *is_moving)
{
  const GstVloopGrid *grid = &self->canvas.grid;
  const GstVideoInfo info = gst_vloop_panorama_get_info (
      self, &self->parent.clip_info);
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree gfloat *votes = gst_vloop_cells_read_mask (grid, mask, &info);

  if (votes == NULL) {
    g_autofree guint8 *is_rigid = g_new0 (guint8, n_cells);

    votes = g_new (gfloat, n_cells);
    gst_vloop_cell_stats_rate_motion (
        stats, &self->canvas, self->pan->anchors, votes, is_rigid);
    for (gint i = 0; i < n_cells; i++)
      votes[i] = CLAMP (votes[i] - 0.5f, 0, 2);
    gst_vloop_blur (votes, grid->width, grid->height, 1);
    for (gint i = 0; i < n_cells; i++)
      votes[i] *= !is_rigid[i];
  }
  for (gint i = 0; i < n_cells; i++)
    is_moving[i] = votes[i] > (mask != NULL ? 0 : 0.4f);
}

/* Not all of a subject is found, and the rest would pass for a strip of scenery
 * that moves. So where one has been for long, only broad areas loop. One that
 * cannot be left out is frozen. */
static void
avoid_subjects (const GstVloopPanoramaPlan *self,
    const GstVloopCellStats *stats, guint8 *is_moving)
{
  const GstVloopVolume *volume = self->volume;
  const gint n_cells = gst_vloop_grid_get_size (&volume->grid),
             side = 2 * BROAD + 1;
  const gint shortest = gst_vloop_duration_to_frames (
      &self->parent.clip_info, SHORTEST * GST_SECOND);
  g_autofree gint *n_hidden = g_new0 (gint, n_cells);
  g_autofree guint8 *is_broad = g_new0 (guint8, n_cells);

  for (gint i = 0; i < n_cells; i++) {
    gboolean is_inside = TRUE;

    for (gint pass = 0; pass < 2; pass++) {
      for (gint k = 0; k < side * side && is_inside; k++) {
        const gint other = gst_vloop_volume_step (
            volume, i, k % side - BROAD, k / side - BROAD);

        if (other >= 0 && pass == 0)
          is_inside = is_moving[other];
        else if (other >= 0)
          is_broad[other] = TRUE;
      }
    }
  }
  for (guint k = 0; k < self->covered->len; k++) {
    const GstVloopCoveredRun *run = &g_array_index (
        self->covered, GstVloopCoveredRun, k);

    for (gint x = run->left; x < run->right; x++)
      n_hidden[run->row * volume->grid.width + x]++;
  }
  for (gint i = 0; i < n_cells; i++)
    is_moving[i] &= n_hidden[i] == 0 ||
        ((is_broad[i] || 2 * n_hidden[i] < stats->stay[i]) &&
            stats->stay[i] >= shortest &&
            gst_vloop_volume_get_state (volume, i, self->stills[i]) !=
                GST_VLOOP_CELL_COVERED);
}

static gint
compare_sizes (gconstpointer a, gconstpointer b)
{
  return (gint) (*(GArray *const *) b)->len -
      (gint) (*(GArray *const *) a)->len;
}

/* Arrays of cells, the largest first. Areas that come within two cells of each
 * other are one, as they are feathered that far; so are those at the two ends
 * of a closed canvas. */
static GPtrArray *
list_regions (const GstVloopVolume *volume, const guint8 *is_moving)
{
  const gint width = volume->grid.width,
             n_cells = gst_vloop_grid_get_size (&volume->grid);
  GPtrArray *lists = g_ptr_array_new_with_free_func (
      (GDestroyNotify) g_array_unref);
  g_autofree guint8 *is_near = g_new0 (guint8, n_cells);
  g_autofree guint *regions = g_new (guint, n_cells);

  for (gint i = 0; i < n_cells; i++) {
    for (gint k = 0; k < 9 && is_moving[i]; k++) {
      const gint other = gst_vloop_volume_step (
          volume, i, k % 3 - 1, k / 3 - 1);

      is_near[other < 0 ? i : other] = TRUE;
    }
  }
  for (guint n = gst_vloop_find_regions (
           is_near, width, volume->grid.height, regions);
       n > 0; n--)
    g_ptr_array_add (lists, g_array_new (FALSE, FALSE, sizeof (gint)));

  for (gint first = 0; first < n_cells && volume->is_closed; first += width) {
    const guint left = regions[first], right = regions[first + width - 1];

    for (gint i = 0; i < n_cells && left > 0 && right > 0 && left != right; i++)
      regions[i] = regions[i] == right ? left : regions[i];
  }
  for (gint i = 0; i < n_cells; i++) {
    if (is_moving[i])
      g_array_append_val (lists->pdata[regions[i] - 1], i);
  }
  g_ptr_array_sort (lists, compare_sizes);
  return lists;
}

/* The frames in a row for which all but a @share of @cells were seen. */
static gint
find_stay (const GstVloopVolume *volume, const GstVloopCellStats *stats,
    const GArray *cells, gdouble share)
{
  g_autofree gint *counts = g_new0 (gint, volume->n_frames + 2);
  gint stay = 0;

  for (guint i = 0; i < cells->len; i++)
    counts[stats->stay[g_array_index (cells, gint, i)]]++;
  for (gint n = counts[0]; n <= share * cells->len; n += counts[stay])
    stay++;
  return stay;
}

/* Section 3.3. Returns 0 if the region cannot loop. */
static gint
choose_length (const GstVloopPanoramaPlan *self,
    const GstVloopPanoramaParams *params, const GstVloopVolume *volume,
    const GstVloopCellStats *stats, const GArray *cells)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  const gint second = MAX (gst_vloop_duration_to_frames (info, GST_SECOND), 2);
  const gint least = MIN (
      gst_vloop_duration_to_frames (info, params->min_period),
      (guint64) volume->n_frames + 1);
  const gint most = params->max_period
      ? MIN (gst_vloop_duration_to_frames (info, params->max_period),
            (guint64) volume->n_frames)
      : (guint) MAX (GST_VLOOP_PANORAMA_MAX_SECONDS * second, least);
  const gint spare = SPARE * second + 1;
  gint stay = find_stay (volume, stats, cells, SMALL_UNSEEN_SHARE), best = 0;

  if (2 * (stay - spare) < 3 * second)
    stay = find_stay (volume, stats, cells, UNSEEN_SHARE);

  const gint lowest = MAX (
      least > 0 ? least : MIN ((gint) (SHORTEST * second), most), 2);
  const gint longest = MAX (MIN (most, stay - spare), lowest);
  const gint shortest = least > 0
      ? lowest
      : CLAMP (MIN (second, longest * 2 / 3), lowest, longest);
  const gint pass = self->parent.length;
  const gboolean is_minor = cells->len < MINOR * self->loops->n_cells;
  g_autofree gfloat *costs = g_new (gfloat, longest + 1);

  gst_vloop_rate_lengths (
      volume, (const gint *) cells->data, cells->len, shortest, longest, costs);
  for (gint length = shortest; length <= longest; length++) {
    const gint64 common = (gint64) pass * length /
        gst_util_greatest_common_divisor (pass, length);

    costs[length] += pass > 1 && common > pass ? LENGTHENING : 0;
    if ((pass == 1 || common <= MAX (is_minor ? 0 : MAX_PASS * second, pass)) &&
        (best == 0 || costs[length] < costs[best]))
      best = length;
  }
  return best;
}

/* Keeps in @is_moving only the cells that got a loop. */
static void
add_loops (GstVloopPanoramaPlan *self, const GstVloopPanoramaParams *params,
    const GstVloopVolume *volume, const GstVloopCellStats *stats,
    guint8 *is_moving)
{
  g_autoptr (GPtrArray) regions = list_regions (volume, is_moving);
  const gint shortest = MIN (
      gst_vloop_duration_to_frames (&self->parent.clip_info,
          params->min_period > 0 ? params->min_period : SHORTEST * GST_SECOND),
      G_MAXINT);
  gdouble n_moving = 1e-9, n_hurried = 0;

  memset (is_moving, 0, gst_vloop_grid_get_size (&volume->grid));
  for (guint r = 0;
       r < regions->len && self->n_loops < GST_VLOOP_MAX_PANORAMA_LOOPS; r++) {
    const GArray *cells = g_ptr_array_index (regions, r);
    GstVloopPanoramaLoop *loop = &self->loops[self->n_loops];

    if (cells->len < MIN_CELLS)
      break;
    loop->length = choose_length (self, params, volume, stats, cells);
    /* So that a whole number of turns, of at least the shortest period, fits.
     */
    const gint n_turns = MAX (loop->length / MAX (shortest, 1), 1);
    const gint least = (loop->length + n_turns - 1) / n_turns;

    loop->cells = g_renew (gint, loop->cells, cells->len);
    for (guint i = 0; i < cells->len && loop->length > 0; i++) {
      const gint cell = g_array_index (cells, gint, i);

      is_moving[cell] = stats->stay[cell] >= least;
      loop->cells[loop->n_cells] = cell;
      loop->n_cells += is_moving[cell];
    }
    n_moving += cells->len;
    n_hurried += cells->len - loop->n_cells;
    if (loop->n_cells > 0) {
      self->parent.length *= loop->length /
          gst_util_greatest_common_divisor (self->parent.length, loop->length);
      self->n_loops++;
    }
  }
  self->hurried_share = n_hurried / n_moving;
}

static gboolean
solve (GstVloopPanoramaPlan *self, const GstVloopClip *clip,
    const GstVloopTracks *tracks, const GstVloopPanoramaParams *params,
    GstVloopJob *job, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&self->canvas.grid);
  g_autofree guint8 *is_moving = g_new0 (guint8, n_cells);

  gst_vloop_job_begin_stage (job, "project", 0.4);
  GstVloopVolume *volume = self->volume = gst_vloop_volume_new (
      &self->canvas, self->pan, clip->proxy, job, error);
  if (volume == NULL)
    return FALSE;
  gst_vloop_exposure_find (&self->exposure, volume, &self->canvas,
      gst_vloop_get_black (&clip->info));
  gst_vloop_exposure_apply_to_volume (&self->exposure, volume, &self->canvas,
      gst_vloop_get_black (&clip->info));

  gst_vloop_job_begin_stage (job, "mosaic", 0.5);
  if (!gst_vloop_cover_find (
          volume, &self->canvas, self->pan, tracks, job, error))
    return FALSE;
  self->covered = gst_vloop_volume_get_covered (volume);
  self->stills = g_new0 (guint16, n_cells);
  g_autoptr (GstVloopCellStats) stats = gst_vloop_cell_stats_new (
      volume, 1 / gst_vloop_frames_to_seconds (&clip->info, 1), job, error);
  if (stats == NULL ||
      !gst_vloop_mosaic_solve (
          volume, stats, self->covered != NULL, self->stills, job, error))
    return FALSE;

  gst_vloop_job_begin_stage (job, "seams", 0.75);
  self->parent.length = 1;
  self->has_pixel_seams = TRUE;
  find_moving (self, params->mask, stats, is_moving);
  if (self->covered != NULL)
    avoid_subjects (self, stats, is_moving);
  add_loops (self, params, volume, stats, is_moving);
  for (guint i = 0; i < self->n_loops; i++) {
    if (!gst_vloop_panorama_loop_solve (&self->loops[i], volume,
            self->canvas.is_vertical, self->stills, is_moving, job, error))
      return FALSE;
    gst_vloop_job_report (job, (i + 1.0) / self->n_loops);
  }
  return TRUE;
}

GstVloopPlan *
gst_vloop_panorama_plan_new (const GstVloopClip *clip,
    const GstVloopPanoramaParams *params, GstVloopJob *job, GError **error)
{
  GstVloopPanoramaPlan *self = gst_vloop_plan_alloc (
      &gst_vloop_panorama_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  const GstVloopProxy *proxy = clip->proxy;
  GstVloopCanvas *canvas = &self->canvas;

  gst_vloop_job_begin_stage (job, "track", 0.25);
  g_autoptr (GstVloopTracks) tracks = gst_vloop_tracks_new (
      proxy, params->registration_mask, job, error);
  if (tracks == NULL)
    return NULL;

  gst_vloop_job_begin_stage (job, "adjust", 0.3);
  self->pan = gst_vloop_pan_new (proxy, tracks, job, error);
  if (self->pan == NULL)
    return NULL;

  *canvas = gst_vloop_canvas_fit (self->pan, proxy);
  /* A wide lens shrinks a frame on its way to the cylinder. */
  const gdouble frame = 2 * self->pan->focal *
      gst_vloop_atan2 (
          canvas->is_vertical ? proxy->inner_height : proxy->inner_width,
          2 * self->pan->focal);
  if (!gst_vloop_canvas_crop (canvas, self->pan, proxy) ||
      gst_vloop_canvas_get_length (canvas) * GST_VLOOP_CANVAS_CELL <
          MIN_GROWTH * frame)
    return NULL;

  return solve (self, clip, tracks, params, job, error)
      ? g_steal_pointer (&plan)
      : NULL;
}
