/* The plan of several viewpoints in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-plan.h"

#define LEAST_DISTANCE 1e-12
#define MOST_DISTANCE 1e6

void
gst_vloop_views_recipe_init (GstVloopRecipe *recipe, const GPtrArray *clips,
    const GstVloopViewsParams *params)
{
  gst_vloop_recipe_init (
      recipe, "views", (const GstVloopClip *const *) clips->pdata, clips->len);
  recipe->classes[0] = &gst_vloop_views_plan_class;
  gst_vloop_recipe_add_number (
      recipe, "metric", params->metric, GST_VLOOP_METRIC_L2);
  gst_vloop_recipe_add_number (
      recipe, "path-shape", params->shape, GST_VLOOP_PATH_AUTO);
  gst_vloop_recipe_add_number (
      recipe, "synchronized", params->is_synchronized, FALSE);
  gst_vloop_recipe_add_number (recipe, "max-regions", params->max_parts, 1);
  gst_vloop_recipe_add_mask (recipe, params->mask);
}

static gchar *
name_table (guint part, gint side)
{
  return g_strdup_printf ("%s-%u", side ? "back" : "on", part);
}

static GVariant *
save_view (const GstVloopViewpoint *view)
{
  g_autoptr (GVariant) textures = g_variant_ref_sink (
      gst_vloop_plan_to_data (&view->textures->parent));
  GVariantDict data;

  g_variant_dict_init (&data, textures);
  g_variant_dict_insert (&data, "is-still", "b", view->is_still);
  g_variant_dict_insert (&data, "gain", "d", view->tone.gain);
  g_variant_dict_insert (&data, "tint-u", "d", view->tone.u);
  g_variant_dict_insert (&data, "tint-v", "d", view->tone.v);
  return g_variant_dict_end (&data);
}

static GVariant *
save_gap (const GstVloopGap *gap)
{
  GVariantDict data;

  g_variant_dict_init (&data, NULL);
  g_variant_dict_insert (&data, "distance", "d", gap->distance);
  g_variant_dict_insert (&data, "is-related", "b", gap->is_related);
  g_variant_dict_insert (&data, "first-key", "i", gap->keys[0]);
  g_variant_dict_insert (&data, "second-key", "i", gap->keys[1]);
  for (guint part = 0; part < GST_VLOOP_MAX_PARTS; part++) {
    for (gint side = 0; side < 2 && gap->tables[part][side] != NULL; side++) {
      g_autofree gchar *name = name_table (part, side);

      gst_vloop_transitions_save (gap->tables[part][side], name, &data);
    }
  }
  return g_variant_dict_end (&data);
}

void
gst_vloop_views_plan_save (const GstVloopPlan *plan, GVariantDict *data)
{
  const GstVloopViewsPlan *self = (const GstVloopViewsPlan *) plan;
  GVariant *views[GST_VLOOP_MAX_VIEWS], *gaps[GST_VLOOP_MAX_VIEWS];

  for (guint i = 0; i < self->n_views; i++)
    views[i] = save_view (&self->views[i]);
  for (guint i = 0; i < self->n_gaps; i++)
    gaps[i] = save_gap (&self->gaps[i]);
  g_variant_dict_insert (data, "master", "i", self->master);
  g_variant_dict_insert_value (data, "views",
      g_variant_new_array (G_VARIANT_TYPE_VARDICT, views, self->n_views));
  g_variant_dict_insert_value (data, "gaps",
      g_variant_new_array (G_VARIANT_TYPE_VARDICT, gaps, self->n_gaps));
}

static gboolean
load_view (GstVloopViewsPlan *self, guint index, GVariant *data,
    const GstVloopClip *clip)
{
  GstVloopReader reader = GST_VLOOP_READER_INIT (data);
  GstVloopViewpoint *view = &self->views[index];

  view->is_still = gst_vloop_reader_get_boolean (&reader, "is-still");
  view->tone.gain = gst_vloop_reader_get_double (
      &reader, "gain", GST_VLOOP_MIN_GAIN, GST_VLOOP_MAX_GAIN);
  view->tone.u = gst_vloop_reader_get_double (
      &reader, "tint-u", -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT);
  view->tone.v = gst_vloop_reader_get_double (
      &reader, "tint-v", -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT);
  view->textures = (GstVloopTexturePlan *) gst_vloop_plan_from_data (
      &gst_vloop_texture_plan_class, data, &clip, 1);
  return reader.is_valid && view->textures != NULL &&
      view->textures->parts->n_parts ==
      self->views[0].textures->parts->n_parts &&
      view->textures->parts->grid.shift ==
      clip->proxy->shift + GST_VLOOP_VIEWS_CELL_SHIFT;
}

static gboolean
load_gap (GstVloopViewsPlan *self, guint index, GVariant *data)
{
  GstVloopReader reader = GST_VLOOP_READER_INIT (data);
  GstVloopGap *gap = &self->gaps[index];
  const gint n_first = self->views[index].textures->parent.clip_frames;
  const gint n_second = self->views[index + 1 < self->n_views ? index + 1 : 0]
                            .textures->parent.clip_frames;

  gap->distance = gst_vloop_reader_get_double (
      &reader, "distance", LEAST_DISTANCE, MOST_DISTANCE);
  gap->is_related = gst_vloop_reader_get_boolean (&reader, "is-related");
  gap->keys[0] = gst_vloop_reader_get_int (
      &reader, "first-key", 0, n_first - 1);
  gap->keys[1] = gst_vloop_reader_get_int (
      &reader, "second-key", 0, n_second - 1);
  for (guint part = 0; part < GST_VLOOP_MAX_PARTS; part++) {
    for (gint side = 0; side < 2; side++) {
      g_autofree gchar *name = name_table (part, side);
      g_autofree gchar *key = g_strconcat (name, "-from", NULL);

      /* Play checks each link's target against its clip. */
      if (gst_vloop_reader_has (&reader, key))
        gap->tables[part][side] = gst_vloop_transitions_load (
            MAX (n_first, n_second), name, &reader);
    }
  }
  return reader.is_valid;
}

void
gst_vloop_views_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopViewsPlan *self = (GstVloopViewsPlan *) plan;

  self->n_views = gst_vloop_reader_count (reader, "views", GST_VLOOP_MAX_VIEWS);
  self->n_gaps = gst_vloop_reader_count (reader, "gaps", self->n_views);
  self->master = gst_vloop_reader_get_int (reader, "master", -1, n_clips - 1);
  gst_vloop_reader_require (reader,
      plan->length == 0 && self->n_views == n_clips &&
          self->n_gaps + 1 >= n_clips);

  for (guint i = 0; i < self->n_views && reader->is_valid; i++) {
    g_autoptr (GVariant) data = gst_vloop_reader_get_child (reader, "views", i);

    gst_vloop_reader_require (reader, load_view (self, i, data, clips[i]));
  }
  for (guint i = 0; i < self->n_gaps && reader->is_valid; i++) {
    g_autoptr (GVariant) data = gst_vloop_reader_get_child (reader, "gaps", i);

    gst_vloop_reader_require (reader, load_gap (self, i, data));
  }
}
