/* A loop's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-plan-file.h"

#include <gst/vloop/subject/requests.h>
#include <gst/vloop/subject/subjects-file.h>

#include "levels.h"

static const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

static const gchar *const share_keys[GST_VLOOP_N_CLASSES] = {
  [GST_VLOOP_CLASS_UNCHANGING] = "unchanging-share",
  [GST_VLOOP_CLASS_LOOPABLE] = "loopable-share",
  [GST_VLOOP_CLASS_UNLOOPABLE] = "unloopable-share",
};

void
gst_vloop_loop_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopParams *params,
    const GstVloopLoopExtras *extras)
{
  gst_vloop_plan_key_init (plan_key, "loop", clip, 1);
  plan_key->classes[0] = &gst_vloop_loop_plan_class;
  gst_vloop_plan_key_add_number (
      plan_key, "method", params->method, defaults.method);
  gst_vloop_plan_key_add_number (
      plan_key, "effort", params->effort, defaults.effort);
  gst_vloop_plan_key_add_number (plan_key, "min-period", params->min_period, 0);
  gst_vloop_plan_key_add_number (plan_key, "max-period", params->max_period, 0);
  gst_vloop_plan_key_add_number (
      plan_key, "loop-duration", params->loop_duration, 0);
  gst_vloop_plan_key_add_number (plan_key, "free-run", !!params->free_run, 0);
  gst_vloop_plan_key_add_number (
      plan_key, "subjects", params->subjects, defaults.subjects);
  if (extras == NULL)
    return;

  if (extras->subject_requests != NULL && extras->subject_requests->len > 0)
    g_variant_dict_insert_value (&plan_key->settings, "subject-modes",
        g_variant_new_take_string (
            gst_vloop_subject_requests_format (extras->subject_requests)));
  gst_vloop_plan_key_add_mask (plan_key, extras->mask);
  if (extras->mask != NULL)
    gst_vloop_plan_key_add_number (
        plan_key, "mask-feather", extras->mask_feather, 0);
  /* From the clip's start, since the fingerprint has no timestamps. */
  if (extras->has_still_time)
    gst_vloop_plan_key_add_number (plan_key, "still-time",
        extras->still_time - gst_vloop_clip_get_stream_start (*clip),
        G_MININT64);
}

void
gst_vloop_archive_grid (
    GstVloopArchive *archive, const gchar *key, GstVloopGrid *grid)
{
  const GstVloopProxy *proxy = archive->is_loading ? archive->clips[0]->proxy
                                                   : NULL;
  const gint base = proxy != NULL ? proxy->shift : 0;

  GST_VLOOP_ARCHIVE_INT (archive, key, grid->shift, base + 1,
      base + g_bit_nth_msf (GST_VLOOP_PROXY_ALIGN, -1));
  if (proxy != NULL)
    *grid = gst_vloop_cells_get_grid (proxy, grid->shift - base);
}

/* Each field by itself, which compresses best. */
static void
archive_cells (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  const guint n_frames = self->parent.clip_frames;
  const gsize n = gst_vloop_grid_get_size (&self->grid);

  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "starts", self->cells, n, start, 1, 0, n_frames - 1);
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "periods", self->cells, n, period, 1, 1, n_frames);
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "fades", self->cells, n, fade, 1, 0, n_frames);
  if (gst_vloop_archive_has (archive, "morphs", self->morphs != NULL))
    GST_VLOOP_ARCHIVE_ARRAY (archive, "morphs", self->morphs, n, 0, G_MAXUINT8);

  for (gsize i = 0; i < n; i++) {
    const GstVloopCellLoop *cell = &self->cells[i];
    const guint end = cell->start + cell->period;

    gst_vloop_archive_require (
        archive, end <= n_frames && cell->fade <= cell->start);
    /* A morph leads from the frame after the main period. */
    if (self->morphs != NULL && self->morphs[i] > 0)
      gst_vloop_archive_require (
          archive, cell->period == self->period && end < n_frames);
  }
}

/* Only what the views and the advice need. With no fingerprint it fits no clip,
 * so it cannot be solved from. */
static void
archive_analysis (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  if (archive->is_loading)
    self->analysis = gst_vloop_analysis_alloc (archive->clips[0]);

  GstVloopAnalysis *analysis = self->analysis;
  GST_VLOOP_ARCHIVE_ARRAY (archive, "classes", analysis->classes,
      (gsize) analysis->width * analysis->height, 0, GST_VLOOP_N_CLASSES - 1);
  /* Rounding may have taken a share past 1. */
  for (guint i = 0; i < GST_VLOOP_N_CLASSES; i++)
    GST_VLOOP_ARCHIVE_DOUBLE (
        archive, share_keys[i], analysis->shares[i], 0, 2);
}

static void
archive_still_map (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  GstVloopStillMap *map = self->levels != NULL ? self->levels->still_map
                                               : self->still_map;
  GstVloopGrid grid = map != NULL ? map->grid : self->grid;
  const gboolean has_own_grid = gst_vloop_archive_has (
      archive, "still-frames", grid.shift != self->grid.shift);

  if (has_own_grid)
    gst_vloop_archive_grid (archive, "still-cell-shift", &grid);
  if (map == NULL)
    map = self->still_map = gst_vloop_still_map_alloc (&grid);

  guint16 *frames = map->frames;
  GST_VLOOP_ARCHIVE_ARRAY (archive, has_own_grid ? "still-frames" : "stills",
      frames, gst_vloop_grid_get_size (&grid), 0, self->parent.clip_frames - 1);
  if (archive->is_loading || !has_own_grid)
    return;

  /* The same on the plan's own grid, which every reader knows. */
  const gint n = gst_vloop_grid_get_size (&self->grid);
  g_autofree guint16 *stills = g_new (guint16, n);
  for (gint i = 0; i < n; i++)
    stills[i] = gst_vloop_still_map_get_frame (map, &self->grid, i);
  GST_VLOOP_ARCHIVE_ARRAY (archive, "stills", stills, n, 0, G_MAXUINT16);
}

static void
archive_mask (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  const gint width = self->parent.clip_info.width;
  const gint height = self->parent.clip_info.height;

  if (archive->is_loading) {
    self->mask = gst_vloop_mask_new (width, height);
    self->mask_cuts_motion = gst_vloop_archive_has (archive, "cut-x", FALSE);
  }
  if (!gst_vloop_archive_require (archive, self->mask != NULL) ||
      self->mask == NULL)
    return;
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "mask", self->mask->data, (gsize) width * height, 0, G_MAXUINT8);
  if (self->mask_cuts_motion) {
    GST_VLOOP_ARCHIVE_INT (archive, "cut-x", self->cut_x, 0, width);
    GST_VLOOP_ARCHIVE_INT (archive, "cut-y", self->cut_y, 0, height);
  }
}

static void
archive_levels (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  const gsize n = gst_vloop_grid_get_size (&self->grid);

  if (archive->is_loading) {
    self->levels = gst_vloop_levels_alloc (&self->grid);
    self->levels->still_map = gst_vloop_still_map_ref (self->still_map);
  }

  GstVloopLevels *levels = self->levels;
  GST_VLOOP_ARCHIVE_INT (
      archive, "n-regions", levels->n_regions, 0, MIN (n, G_MAXUINT16));
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "regions", levels->regions, n, 0, levels->n_regions);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "thresholds", levels->thresholds, n, 0, G_MAXUINT16);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "own-thresholds", levels->own_thresholds, n, 0, G_MAXUINT16);
}

void
gst_vloop_loop_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopLoopPlan *self = (GstVloopLoopPlan *) plan;
  const gboolean has_mask = gst_vloop_archive_has (
      archive, "mask", self->mask != NULL);
  const gboolean has_levels = gst_vloop_archive_has (
      archive, "regions", self->levels != NULL);

  gst_vloop_archive_grid (archive, "cell-shift", &self->grid);
  GST_VLOOP_ARCHIVE_INT (archive, "method", self->method,
      GST_VLOOP_METHOD_PIXEL, GST_VLOOP_METHOD_BOUNCE);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-whole-clip", self->is_whole_clip);
  GST_VLOOP_ARCHIVE_INT (archive, "period", self->period, 1, plan->clip_frames);
  GST_VLOOP_ARCHIVE_INT (
      archive, "still", self->still, 0, plan->clip_frames - 1);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "still-is-chosen", self->still_is_chosen);
  if (gst_vloop_archive_has (archive, "is-fallback", self->is_fallback))
    GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-fallback", self->is_fallback);
  archive_cells (self, archive);
  gst_vloop_archive_subjects (archive, &self->subjects, plan->length);
  archive_analysis (self, archive);
  if (has_mask || has_levels || self->subjects != NULL)
    archive_still_map (self, archive);
  if (has_mask)
    archive_mask (self, archive);
  if (has_levels)
    archive_levels (self, archive);
}

gboolean
gst_vloop_plan_save (const GstVloopPlan *plan, const GstVloopClip *clip,
    const GstVloopParams *params, const gchar *path, GError **error)
{
  g_return_val_if_fail (plan != NULL && clip != NULL && path != NULL, FALSE);
  g_return_val_if_fail (plan->klass == &gst_vloop_loop_plan_class, FALSE);

  if (!gst_vloop_plan_check_clip (plan, clip, error))
    return FALSE;
  if (params == NULL)
    params = &defaults;

  /* A plan never changes, so the levels go into a shallow copy. */
  GstVloopLoopPlan whole = *(const GstVloopLoopPlan *) plan;
  g_autoptr (GstVloopLevels) levels = NULL;
  if (whole.levels == NULL) {
    g_autoptr (GstVloopJob) job = gst_vloop_job_new (params->n_threads, NULL);

    whole.levels = levels = gst_vloop_levels_new (
        &whole, clip->proxy, job, error);
    if (levels == NULL)
      return FALSE;
  }

  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_loop_plan_key_init (&plan_key, &clip, params, NULL);
  return gst_vloop_plan_key_save (&plan_key, &whole.parent, path, error);
}

GstVloopPlan *
gst_vloop_plan_load (const GstVloopClip *clip, const GstVloopParams *params,
    const gchar *path, GError **error)
{
  g_auto (GstVloopPlanKey) plan_key = { 0 };

  g_return_val_if_fail (clip != NULL && path != NULL, NULL);

  gst_vloop_loop_plan_key_init (
      &plan_key, &clip, params != NULL ? params : &defaults, NULL);
  return gst_vloop_plan_key_load (&plan_key, path, error);
}
