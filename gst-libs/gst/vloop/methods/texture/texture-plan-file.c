/* A texture's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-plan-file.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <math.h>

/* Far beyond what a solver gives, but no sum or ratio of these overflows. */
#define LEAST 1e-20f
#define MOST 1e20f
#define MAX_LINKS_PER_FRAME 64

void
gst_vloop_texture_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, const GstVloopTextureParams *params)
{
  gst_vloop_recipe_init (recipe, "texture", clip, 1);
  recipe->classes[0] = &gst_vloop_texture_plan_class;
  recipe->classes[1] = &gst_vloop_loop_plan_class;
  gst_vloop_recipe_add_number (
      recipe, "loop-duration", params->loop_duration, 0);
  gst_vloop_recipe_add_number (recipe, "max-regions", params->max_parts, 0);
  gst_vloop_recipe_add_mask (recipe, params->mask);
}

typedef struct
{
  gchar from[32], to[32], cost[32];
} LinkKeys;

static LinkKeys
get_link_keys (const gchar *name)
{
  LinkKeys keys;

  g_snprintf (keys.from, sizeof keys.from, "%s-from", name);
  g_snprintf (keys.to, sizeof keys.to, "%s-to", name);
  g_snprintf (keys.cost, sizeof keys.cost, "%s-cost", name);
  return keys;
}

void
gst_vloop_transitions_save (
    const GstVloopTransitions *table, const gchar *name, GVariantDict *data)
{
  const LinkKeys keys = get_link_keys (name);
  const guint n = gst_vloop_transitions_count (table);
  g_autofree guint16 *from = g_new (guint16, n);
  g_autofree guint16 *to = g_new (guint16, n);
  g_autofree gfloat *costs = g_new (gfloat, n);

  for (guint k = 0; k < n; k++) {
    from[k] = table->links[k].from;
    to[k] = table->links[k].to;
    costs[k] = table->links[k].cost;
  }
  gst_vloop_data_put_words (data, keys.from, from, n);
  gst_vloop_data_put_words (data, keys.to, to, n);
  gst_vloop_data_put_floats (data, keys.cost, costs, n);
}

GstVloopTransitions *
gst_vloop_transitions_load (
    gint n_frames, const gchar *name, GstVloopReader *reader)
{
  const LinkKeys keys = get_link_keys (name);
  const guint n = gst_vloop_reader_count (
      reader, keys.from, (gsize) MAX_LINKS_PER_FRAME * n_frames);
  g_autofree guint16 *from = gst_vloop_reader_get_words (
      reader, keys.from, n, 0, n_frames - 1);
  g_autofree guint16 *to = gst_vloop_reader_get_words (
      reader, keys.to, n, 0, n_frames - 1);
  g_autofree gfloat *costs = gst_vloop_reader_get_floats (
      reader, keys.cost, n, 0, MOST);
  g_autofree GstVloopLink *links = g_new (GstVloopLink, n);

  for (guint k = 0; k < n; k++) {
    links[k] = (GstVloopLink){ from[k], to[k], costs[k] };
    gst_vloop_reader_require (reader, k == 0 || from[k - 1] <= from[k]);
  }
  return gst_vloop_transitions_new_from_links (n_frames, links, n);
}

static GVariant *
save_part (const GstVloopTexturePlan *self, guint part)
{
  const GstVloopTexture *texture = self->textures[part];
  GVariantDict data;

  g_variant_dict_init (&data, NULL);
  g_variant_dict_insert (&data, "first", "i", texture->first);
  g_variant_dict_insert (&data, "last", "i", texture->last);
  g_variant_dict_insert (&data, "home", "i", texture->home);
  g_variant_dict_insert (&data, "step", "d", texture->step);
  g_variant_dict_insert (&data, "worst", "d", texture->worst);
  g_variant_dict_insert (&data, "sigma", "d", texture->sigma);
  g_variant_dict_insert (&data, "steered-sigma", "d", texture->steered_sigma);
  gst_vloop_data_put_floats (
      &data, "futures", texture->futures, texture->n_frames);
  gst_vloop_transitions_save (texture->links, "links", &data);
  gst_vloop_transitions_save (texture->all_links, "all-links", &data);
  if (self->loops[part] != NULL)
    gst_vloop_data_put_words (
        &data, "loop", self->loops[part], self->parent.length);
  return g_variant_dict_end (&data);
}

static gboolean
load_part (GstVloopTexturePlan *self, guint part, GVariant *data)
{
  GstVloopReader reader = GST_VLOOP_READER_INIT (data);
  GstVloopTexture *texture = self->textures[part] = g_new0 (GstVloopTexture, 1);
  const gint n = texture->n_frames = self->parent.clip_frames;

  texture->rate = 1 / gst_vloop_frames_to_seconds (&self->parent.clip_info, 1);
  texture->first = gst_vloop_reader_get_int (&reader, "first", 0, n - 1);
  /* Play looks up the links of the frame after the one on show. */
  texture->last = gst_vloop_reader_get_int (&reader, "last", -1, n - 2);
  texture->home = gst_vloop_reader_get_int (
      &reader, "home", texture->first, MAX (texture->first, texture->last));
  texture->step = gst_vloop_reader_get_double (&reader, "step", 0, MOST);
  texture->worst = gst_vloop_reader_get_double (&reader, "worst", 0, MOST);
  texture->sigma = gst_vloop_reader_get_double (&reader, "sigma", LEAST, MOST);
  texture->steered_sigma = gst_vloop_reader_get_double (
      &reader, "steered-sigma", LEAST, MOST);
  texture->futures = gst_vloop_reader_get_floats (
      &reader, "futures", n, 0, INFINITY);
  texture->links = gst_vloop_transitions_load (n, "links", &reader);
  texture->all_links = gst_vloop_transitions_load (n, "all-links", &reader);
  if (gst_vloop_reader_has (&reader, "loop") &&
      gst_vloop_reader_require (&reader, self->parent.length > 0))
    self->loops[part] = gst_vloop_reader_get_words (
        &reader, "loop", self->parent.length, 0, n - 1);
  return reader.is_valid;
}

void
gst_vloop_texture_plan_save (const GstVloopPlan *plan, GVariantDict *data)
{
  const GstVloopTexturePlan *self = (const GstVloopTexturePlan *) plan;
  const GstVloopParts *parts = self->parts;
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);
  GVariant *list[GST_VLOOP_MAX_PARTS];

  g_variant_dict_insert (data, "cell-shift", "i", parts->grid.shift);
  gst_vloop_data_put_bytes (data, "owners", parts->owners, n_cells);
  gst_vloop_data_put_bytes (data, "is-moving", parts->is_moving, n_cells);
  for (guint part = 0; part < parts->n_parts; part++)
    list[part] = save_part (self, part);
  g_variant_dict_insert_value (data, "parts",
      g_variant_new_array (G_VARIANT_TYPE_VARDICT, list, parts->n_parts));
}

void
gst_vloop_texture_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopTexturePlan *self = (GstVloopTexturePlan *) plan;
  GstVloopParts *parts = self->parts = g_new0 (GstVloopParts, 1);

  parts->grid = gst_vloop_loop_load_grid (clips[0]->proxy, reader);
  parts->n_parts = gst_vloop_reader_count (
      reader, "parts", GST_VLOOP_MAX_PARTS);
  gst_vloop_reader_require (reader, parts->n_parts > 0);

  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);
  parts->is_moving = gst_vloop_reader_get_bytes (
      reader, "is-moving", n_cells, 1);
  parts->owners = gst_vloop_reader_get_bytes (
      reader, "owners", n_cells, GST_VLOOP_NO_PART);
  for (gsize i = 0; i < n_cells; i++)
    gst_vloop_reader_require (reader,
        parts->owners[i] < parts->n_parts ||
            parts->owners[i] == GST_VLOOP_NO_PART);

  for (guint part = 0; part < parts->n_parts && reader->is_valid; part++) {
    g_autoptr (GVariant)
        data = gst_vloop_reader_get_child (reader, "parts", part);

    gst_vloop_reader_require (reader, load_part (self, part, data));
  }
}
