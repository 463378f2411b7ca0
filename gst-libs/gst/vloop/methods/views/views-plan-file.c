/* The plan of several viewpoints in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-plan.h"

#include <gst/vloop/model/plan-file.h>

#define LEAST_DISTANCE 1e-12
#define MOST_DISTANCE 1e6

void
gst_vloop_views_plan_key_init (GstVloopPlanKey *plan_key,
    const GPtrArray *clips, const GstVloopViewsParams *params)
{
  gst_vloop_plan_key_init (plan_key, "views",
      (const GstVloopClip *const *) clips->pdata, clips->len);
  plan_key->classes[0] = &gst_vloop_views_plan_class;
  gst_vloop_plan_key_add_number (
      plan_key, "metric", params->metric, GST_VLOOP_METRIC_L2);
  gst_vloop_plan_key_add_number (
      plan_key, "path-shape", params->shape, GST_VLOOP_PATH_AUTO);
  gst_vloop_plan_key_add_number (
      plan_key, "synchronized", params->is_synchronized, FALSE);
  gst_vloop_plan_key_add_number (plan_key, "max-regions", params->max_parts, 1);
  gst_vloop_plan_key_add_mask (plan_key, params->mask);
}

gboolean
gst_vloop_views_plan_ignores_turns (const gchar *path)
{
  g_autoptr (GstVloopPlanFile)
      file = path ? gst_vloop_plan_file_read (path, NULL) : NULL;

  return file != NULL && g_str_equal (file->kind, "views") &&
      g_variant_n_children (file->clips) == 1 &&
      !g_variant_lookup (file->data, "has-depth", "*", NULL);
}

/* It is a texture's plan with a few more keys. */
static void
archive_view (GstVloopArchive *archive, guint index, gpointer data)
{
  GstVloopViewsPlan *self = data;
  GstVloopViewpoint *view = &self->views[index];
  GstVloopPlan *textures = (GstVloopPlan *) view->textures;

  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-still", view->is_still);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "gain", view->tone.gain, GST_VLOOP_MIN_GAIN, GST_VLOOP_MAX_GAIN);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "tint-u", view->tone.u, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "tint-v", view->tone.v, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT);
  if (archive->is_loading)
    archive->clips += index;
  gst_vloop_archive_plan (archive, &gst_vloop_texture_plan_class, &textures);
  if (!archive->is_loading)
    return;

  view->textures = (GstVloopTexturePlan *) textures;

  const GstVloopParts *parts = view->textures->parts;
  gst_vloop_archive_require (archive,
      archive->is_valid &&
          parts->n_parts == self->views[0].textures->parts->n_parts &&
          parts->grid.shift ==
              archive->clips[0]->proxy->shift + GST_VLOOP_PARTS_CELL_SHIFT);
}

static void
archive_gap (GstVloopArchive *archive, guint index, gpointer data)
{
  GstVloopViewsPlan *self = data;
  GstVloopGap *gap = &self->gaps[index];
  const gint n_first = self->views[index].textures->parent.clip_frames;
  const gint n_second =
      self->views[(index + 1) % self->n_views].textures->parent.clip_frames;

  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "distance", gap->distance, LEAST_DISTANCE, MOST_DISTANCE);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-related", gap->is_related);
  GST_VLOOP_ARCHIVE_INT (archive, "first-key", gap->keys[0], 0, n_first - 1);
  GST_VLOOP_ARCHIVE_INT (archive, "second-key", gap->keys[1], 0, n_second - 1);
  for (guint part = 0; part < GST_VLOOP_MAX_PARTS; part++) {
    for (gint side = 0; side < 2; side++) {
      g_autofree gchar *name = g_strdup_printf (
          "%s-%u", side ? "back" : "on", part);
      g_autofree gchar *key = g_strconcat (name, "-from", NULL);

      /* Play checks each link's target against its clip. */
      if (gst_vloop_archive_has (archive, key, gap->tables[part][side] != NULL))
        gst_vloop_archive_transitions (
            archive, name, &gap->tables[part][side], MAX (n_first, n_second));
    }
  }
}

void
gst_vloop_views_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopViewsPlan *self = (GstVloopViewsPlan *) plan;
  const guint n = archive->n_clips;

  GST_VLOOP_ARCHIVE_INT (archive, "master", self->master, -1, (gint) n - 1);
  if (gst_vloop_archive_has (archive, "has-depth", self->has_depth))
    GST_VLOOP_ARCHIVE_BOOLEAN (archive, "has-depth", self->has_depth);
  GST_VLOOP_ARCHIVE_LIST (archive, "views", self->n_views,
      MIN (n, GST_VLOOP_MAX_VIEWS), archive_view, self);
  gst_vloop_archive_require (archive, plan->length == 0 && self->n_views == n);
  GST_VLOOP_ARCHIVE_LIST (archive, "gaps", self->n_gaps, n, archive_gap, self);
  gst_vloop_archive_require (archive, self->n_gaps + 1 >= n);
}
