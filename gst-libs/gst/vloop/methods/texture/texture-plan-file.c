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
gst_vloop_texture_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopTextureParams *params)
{
  gst_vloop_plan_key_init (plan_key, "texture", clip, 1);
  plan_key->classes[0] = &gst_vloop_texture_plan_class;
  plan_key->classes[1] = &gst_vloop_loop_plan_class;
  gst_vloop_plan_key_add_number (
      plan_key, "loop-duration", params->loop_duration, 0);
  gst_vloop_plan_key_add_number (plan_key, "max-regions", params->max_parts, 0);
  gst_vloop_plan_key_add_number (plan_key, "shuffle", params->shuffles, 0);
  gst_vloop_plan_key_add_number (
      plan_key, "small-subjects", params->finds_small_subjects, 0);
  gst_vloop_plan_key_add_mask (plan_key, params->mask);
}

void
gst_vloop_archive_transitions (GstVloopArchive *archive, const gchar *name,
    GstVloopTransitions **table, gint n_frames)
{
  g_autofree gchar *from = g_strconcat (name, "-from", NULL);
  g_autofree gchar *to = g_strconcat (name, "-to", NULL);
  g_autofree gchar *cost = g_strconcat (name, "-cost", NULL);
  const guint n = gst_vloop_archive_count (archive, from,
      *table != NULL ? gst_vloop_transitions_count (*table) : 0,
      (gsize) MAX_LINKS_PER_FRAME * n_frames);
  g_autofree GstVloopLink *loaded =
      *table != NULL ? NULL : g_new0 (GstVloopLink, n + 1);
  GstVloopLink *links = *table != NULL ? (*table)->links : loaded;

  GST_VLOOP_ARCHIVE_MEMBERS (archive, from, links, n, from, 1, 0, n_frames - 1);
  GST_VLOOP_ARCHIVE_MEMBERS (archive, to, links, n, to, 1, 0, n_frames - 1);
  GST_VLOOP_ARCHIVE_MEMBERS (archive, cost, links, n, cost, 1, 0, MOST);
  for (guint k = 1; k < n; k++)
    gst_vloop_archive_require (archive, links[k - 1].from <= links[k].from);
  if (*table == NULL)
    *table = gst_vloop_transitions_new_from_links (n_frames, links, n);
}

static void
archive_part (GstVloopArchive *archive, guint part, gpointer data)
{
  GstVloopTexturePlan *self = data;
  GstVloopTexture *texture = self->textures[part];
  const gint n = self->parent.clip_frames;

  if (archive->is_loading) {
    texture = self->textures[part] = g_new0 (GstVloopTexture, 1);
    texture->n_frames = n;
    texture->rate = 1 /
        gst_vloop_frames_to_seconds (&self->parent.clip_info, 1);
  }
  GST_VLOOP_ARCHIVE_INT (archive, "first", texture->first, 0, n - 1);
  /* Play looks up the links of the frame after the one on show. */
  GST_VLOOP_ARCHIVE_INT (archive, "last", texture->last, -1, n - 2);
  GST_VLOOP_ARCHIVE_INT (archive, "home", texture->home, texture->first,
      MAX (texture->first, texture->last));
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "step", texture->step, 0, MOST);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "worst", texture->worst, 0, MOST);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "sigma", texture->sigma, LEAST, MOST);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "steered-sigma", texture->steered_sigma, LEAST, MOST);
  if (gst_vloop_archive_has (archive, "is-judged", texture->is_judged))
    GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-judged", texture->is_judged);
  if (gst_vloop_archive_has (
          archive, "has-shapes", self->parts->has_shapes[part]))
    GST_VLOOP_ARCHIVE_BOOLEAN (
        archive, "has-shapes", self->parts->has_shapes[part]);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "futures", texture->futures, n, 0, INFINITY);
  gst_vloop_archive_transitions (archive, "links", &texture->links, n);
  gst_vloop_archive_transitions (archive, "all-links", &texture->all_links, n);
  if (gst_vloop_archive_has (archive, "loop", self->loops[part] != NULL) &&
      gst_vloop_archive_require (archive, self->loop_length > 0))
    GST_VLOOP_ARCHIVE_ARRAY (
        archive, "loop", self->loops[part], self->loop_length, 0, n - 1);
}

void
gst_vloop_texture_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopTexturePlan *self = (GstVloopTexturePlan *) plan;

  if (archive->is_loading) {
    self->parts = g_new0 (GstVloopParts, 1);
    self->loop_length = plan->length;
  }
  if (gst_vloop_archive_has (
          archive, "shuffled-length", self->loop_length > plan->length) &&
      gst_vloop_archive_require (archive, plan->length == 0))
    GST_VLOOP_ARCHIVE_INT (
        archive, "shuffled-length", self->loop_length, 1, GST_VLOOP_MAX_FRAMES);

  GstVloopParts *parts = self->parts;
  gst_vloop_archive_grid (archive, "cell-shift", &parts->grid);
  GST_VLOOP_ARCHIVE_LIST (archive, "parts", parts->n_parts, GST_VLOOP_MAX_PARTS,
      archive_part, self);
  gst_vloop_archive_require (archive, parts->n_parts > 0);

  if (gst_vloop_archive_has (archive, "mask", self->mask != NULL)) {
    const GstVideoInfo *info = &plan->clip_info;

    if (archive->is_loading)
      self->mask = gst_vloop_mask_new (info->width, info->height);
    if (gst_vloop_archive_require (archive, self->mask != NULL) &&
        self->mask != NULL)
      GST_VLOOP_ARCHIVE_ARRAY (archive, "mask", self->mask->data,
          (gsize) info->width * info->height, 0, 255);
  }

  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "is-moving", parts->is_moving, n_cells, 0, 1);
  if (gst_vloop_archive_has (
          archive, "has-subject", parts->has_subject != NULL))
    GST_VLOOP_ARCHIVE_ARRAY (
        archive, "has-subject", parts->has_subject, n_cells, 0, 1);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "owners", parts->owners, n_cells, 0, GST_VLOOP_NO_PART);
  for (gsize i = 0; i < n_cells; i++)
    gst_vloop_archive_require (archive,
        parts->owners[i] < parts->n_parts ||
            parts->owners[i] == GST_VLOOP_NO_PART);
}
