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
gst_vloop_loop_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, const GstVloopParams *params,
    const GstVloopLoopExtras *extras)
{
  gst_vloop_recipe_init (recipe, "loop", clip, 1);
  recipe->classes[0] = &gst_vloop_loop_plan_class;
  gst_vloop_recipe_add_number (
      recipe, "method", params->method, defaults.method);
  gst_vloop_recipe_add_number (
      recipe, "effort", params->effort, defaults.effort);
  gst_vloop_recipe_add_number (recipe, "min-period", params->min_period, 0);
  gst_vloop_recipe_add_number (recipe, "max-period", params->max_period, 0);
  gst_vloop_recipe_add_number (
      recipe, "loop-duration", params->loop_duration, 0);
  gst_vloop_recipe_add_number (recipe, "free-run", !!params->free_run, 0);
  gst_vloop_recipe_add_number (
      recipe, "subjects", params->subjects, defaults.subjects);
  if (extras == NULL)
    return;

  if (extras->subject_requests != NULL && extras->subject_requests->len > 0)
    g_variant_dict_insert_value (&recipe->settings, "subject-modes",
        g_variant_new_take_string (
            gst_vloop_subject_requests_format (extras->subject_requests)));
  gst_vloop_recipe_add_mask (recipe, extras->mask);
  if (extras->mask != NULL)
    gst_vloop_recipe_add_number (
        recipe, "mask-feather", extras->mask_feather, 0);
  /* From the clip's start, since the fingerprint has no timestamps. */
  if (extras->has_still_time)
    gst_vloop_recipe_add_number (recipe, "still-time",
        extras->still_time - gst_vloop_clip_get_start (*clip) -
            (*clip)->stream_offset,
        G_MININT64);
}

static GstVloopGrid
load_grid (const GstVloopProxy *proxy, GstVloopReader *reader, const gchar *key)
{
  const gint coarsest = g_bit_nth_msf (GST_VLOOP_PROXY_ALIGN, -1);
  const gint shift = gst_vloop_reader_get_int (
      reader, key, proxy->shift + 1, proxy->shift + coarsest);

  return gst_vloop_cells_get_grid (proxy, shift - proxy->shift);
}

GstVloopGrid
gst_vloop_loop_load_grid (const GstVloopProxy *proxy, GstVloopReader *reader)
{
  return load_grid (proxy, reader, "cell-shift");
}

/* Each field by itself, which compresses best. */
static void
save_cells (const GstVloopLoopPlan *self, GVariantDict *data)
{
  const gsize n = gst_vloop_grid_get_size (&self->grid);
  g_autofree guint16 *fields = g_new (guint16, 3 * n);

  for (gsize i = 0; i < n; i++) {
    fields[i] = self->cells[i].start;
    fields[n + i] = self->cells[i].period;
    fields[2 * n + i] = self->cells[i].fade;
  }
  gst_vloop_data_put_words (data, "starts", fields, n);
  gst_vloop_data_put_words (data, "periods", fields + n, n);
  gst_vloop_data_put_words (data, "fades", fields + 2 * n, n);
  if (self->morphs != NULL)
    gst_vloop_data_put_bytes (data, "morphs", self->morphs, n);
}

static void
load_cells (GstVloopLoopPlan *self, GstVloopReader *reader)
{
  const guint n_frames = self->parent.clip_frames;
  const gsize n = gst_vloop_grid_get_size (&self->grid);
  g_autofree guint16 *starts = gst_vloop_reader_get_words (
      reader, "starts", n, 0, n_frames - 1);
  g_autofree guint16 *periods = gst_vloop_reader_get_words (
      reader, "periods", n, 1, n_frames);
  g_autofree guint16 *fades = gst_vloop_reader_get_words (
      reader, "fades", n, 0, n_frames);

  if (gst_vloop_reader_has (reader, "morphs"))
    self->morphs = gst_vloop_reader_get_bytes (reader, "morphs", n, G_MAXUINT8);
  self->cells = g_new (GstVloopCellLoop, n);
  for (gsize i = 0; i < n; i++) {
    const guint end = starts[i] + periods[i];

    self->cells[i] = (GstVloopCellLoop){ starts[i], periods[i], fades[i] };
    gst_vloop_reader_require (reader, end <= n_frames && fades[i] <= starts[i]);
    /* A morph leads from the frame after the main period. */
    if (self->morphs != NULL && self->morphs[i] > 0)
      gst_vloop_reader_require (
          reader, periods[i] == self->period && end < n_frames);
  }
}

static void
save_levels (const GstVloopLevels *levels, gsize n, GVariantDict *data)
{
  g_variant_dict_insert (data, "n-regions", "i", levels->n_regions);
  gst_vloop_data_put_words (data, "regions", levels->regions, n);
  gst_vloop_data_put_words (data, "thresholds", levels->thresholds, n);
  gst_vloop_data_put_words (data, "own-thresholds", levels->own_thresholds, n);
}

static void
load_map (guint16 **map, GstVloopReader *reader, const gchar *key, gsize n,
    guint16 high)
{
  g_free (*map);
  *map = gst_vloop_reader_get_words (reader, key, n, 0, high);
}

/* "stills" is the same on the plan's own grid, which every reader knows. */
static void
save_still_map (
    const GstVloopStillMap *map, const GstVloopGrid *grid, GVariantDict *data)
{
  const gint n = gst_vloop_grid_get_size (grid);
  g_autofree guint16 *stills = g_new (guint16, n);

  for (gint i = 0; i < n; i++)
    stills[i] = gst_vloop_still_map_get_frame (map, grid, i);
  gst_vloop_data_put_words (data, "stills", stills, n);
  if (map->grid.shift != grid->shift) {
    g_variant_dict_insert (data, "still-cell-shift", "i", map->grid.shift);
    gst_vloop_data_put_words (data, "still-frames", map->frames,
        gst_vloop_grid_get_size (&map->grid));
  }
}

static void
load_still_map (
    GstVloopLoopPlan *self, const GstVloopProxy *proxy, GstVloopReader *reader)
{
  const gboolean has_own_grid = gst_vloop_reader_has (reader, "still-frames");
  const GstVloopGrid grid =
      has_own_grid ? load_grid (proxy, reader, "still-cell-shift") : self->grid;

  self->still_map = gst_vloop_still_map_alloc (&grid);
  load_map (&self->still_map->frames, reader,
      has_own_grid ? "still-frames" : "stills", gst_vloop_grid_get_size (&grid),
      self->parent.clip_frames - 1);
}

static void
save_mask (const GstVloopLoopPlan *self, GVariantDict *data)
{
  gst_vloop_data_put_bytes (data, "mask", self->mask->data,
      (gsize) self->mask->width * self->mask->height);
  if (self->mask_cuts_motion) {
    g_variant_dict_insert (data, "cut-x", "i", self->cut_x);
    g_variant_dict_insert (data, "cut-y", "i", self->cut_y);
  }
}

static void
load_mask (GstVloopLoopPlan *self, GstVloopReader *reader)
{
  const gint width = self->parent.clip_info.width;
  const gint height = self->parent.clip_info.height;

  self->mask = gst_vloop_mask_new (width, height);
  if (!gst_vloop_reader_require (reader, self->mask != NULL))
    return;
  g_free (self->mask->data);
  self->mask->data = gst_vloop_reader_get_bytes (
      reader, "mask", (gsize) width * height, G_MAXUINT8);
  self->mask_cuts_motion = gst_vloop_reader_has (reader, "cut-x");
  if (self->mask_cuts_motion) {
    self->cut_x = gst_vloop_reader_get_int (reader, "cut-x", 0, width);
    self->cut_y = gst_vloop_reader_get_int (reader, "cut-y", 0, height);
  }
}

static void
load_levels (GstVloopLoopPlan *self, GstVloopReader *reader)
{
  const gsize n = gst_vloop_grid_get_size (&self->grid);
  GstVloopLevels *levels = self->levels = gst_vloop_levels_alloc (&self->grid);

  levels->still_map = gst_vloop_still_map_ref (self->still_map);
  levels->n_regions = gst_vloop_reader_get_int (
      reader, "n-regions", 0, MIN (n, G_MAXUINT16));
  load_map (&levels->regions, reader, "regions", n, levels->n_regions);
  load_map (&levels->thresholds, reader, "thresholds", n, G_MAXUINT16);
  load_map (&levels->own_thresholds, reader, "own-thresholds", n, G_MAXUINT16);
}

/* Only what the views and the advice need. With no fingerprint it fits no clip,
 * so it cannot be solved from. */
static GstVloopAnalysis *
load_analysis (const GstVloopClip *clip, GstVloopReader *reader)
{
  GstVloopAnalysis *self = g_atomic_rc_box_new0 (GstVloopAnalysis);

  self->info = clip->info;
  self->n_frames = gst_vloop_clip_get_n_frames (clip);
  self->width = clip->proxy->width / 2;
  self->height = clip->proxy->height / 2;
  self->shift = clip->proxy->shift + 1;
  self->classes = gst_vloop_reader_get_bytes (reader, "classes",
      (gsize) self->width * self->height, GST_VLOOP_N_CLASSES - 1);
  /* Rounding may have taken a share past 1. */
  for (guint i = 0; i < GST_VLOOP_N_CLASSES; i++)
    self->shares[i] = gst_vloop_reader_get_double (reader, share_keys[i], 0, 2);
  return self;
}

void
gst_vloop_loop_plan_save (const GstVloopPlan *plan, GVariantDict *data)
{
  const GstVloopLoopPlan *self = (const GstVloopLoopPlan *) plan;
  const GstVloopAnalysis *analysis = self->analysis;
  const GstVloopStillMap *still_map =
      self->levels != NULL ? self->levels->still_map : self->still_map;

  g_variant_dict_insert (data, "method", "i", self->method);
  g_variant_dict_insert (data, "is-whole-clip", "b", self->is_whole_clip);
  g_variant_dict_insert (data, "cell-shift", "i", self->grid.shift);
  g_variant_dict_insert (data, "period", "i", self->period);
  g_variant_dict_insert (data, "still", "i", self->still);
  g_variant_dict_insert (data, "still-is-chosen", "b", self->still_is_chosen);
  if (self->is_fallback)
    g_variant_dict_insert (data, "is-fallback", "b", TRUE);
  save_cells (self, data);
  gst_vloop_subjects_save (self->subjects, data);

  gst_vloop_data_put_bytes (data, "classes", analysis->classes,
      (gsize) analysis->width * analysis->height);
  for (guint i = 0; i < GST_VLOOP_N_CLASSES; i++)
    g_variant_dict_insert (data, share_keys[i], "d", analysis->shares[i]);
  if (still_map != NULL)
    save_still_map (still_map, &self->grid, data);
  if (self->mask != NULL)
    save_mask (self, data);
  if (self->levels != NULL)
    save_levels (self->levels, gst_vloop_grid_get_size (&self->grid), data);
}

void
gst_vloop_loop_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopLoopPlan *self = (GstVloopLoopPlan *) plan;
  const gint n_frames = plan->clip_frames;

  self->grid = gst_vloop_loop_load_grid (clips[0]->proxy, reader);
  self->method = gst_vloop_reader_get_int (
      reader, "method", GST_VLOOP_METHOD_PIXEL, GST_VLOOP_METHOD_BOUNCE);
  self->is_whole_clip = gst_vloop_reader_get_boolean (reader, "is-whole-clip");
  self->period = gst_vloop_reader_get_int (reader, "period", 1, n_frames);
  self->still = gst_vloop_reader_get_int (reader, "still", 0, n_frames - 1);
  self->still_is_chosen = gst_vloop_reader_get_boolean (
      reader, "still-is-chosen");
  self->is_fallback = gst_vloop_reader_has (reader, "is-fallback");
  load_cells (self, reader);
  self->subjects = gst_vloop_subjects_load (clips[0], plan->length, reader);
  self->analysis = load_analysis (clips[0], reader);

  const gboolean has_mask = gst_vloop_reader_has (reader, "mask");
  const gboolean has_levels = gst_vloop_reader_has (reader, "regions");
  if (has_mask || has_levels || self->subjects != NULL)
    load_still_map (self, clips[0]->proxy, reader);
  if (has_mask)
    load_mask (self, reader);
  if (has_levels)
    load_levels (self, reader);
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

  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_loop_recipe_init (&recipe, &clip, params, NULL);
  return gst_vloop_recipe_save (&recipe, &whole.parent, path, error);
}

GstVloopPlan *
gst_vloop_plan_load (const GstVloopClip *clip, const GstVloopParams *params,
    const gchar *path, GError **error)
{
  g_auto (GstVloopRecipe) recipe = { 0 };

  g_return_val_if_fail (clip != NULL && path != NULL, NULL);

  gst_vloop_loop_recipe_init (
      &recipe, &clip, params != NULL ? params : &defaults, NULL);
  return gst_vloop_recipe_load (&recipe, path, error);
}
