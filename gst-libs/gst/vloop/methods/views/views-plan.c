/* Video textures at several viewpoints, and what ties them together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-plan.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

/* A clip with fewer frames has no room for a jump. */
#define MIN_FRAMES 12

static void
views_plan_clear (GstVloopPlan *plan)
{
  GstVloopViewsPlan *self = (GstVloopViewsPlan *) plan;

  for (guint i = 0; i < GST_VLOOP_MAX_VIEWS; i++) {
    if (self->views[i].textures != NULL)
      gst_vloop_plan_unref (&self->views[i].textures->parent);
    for (guint part = 0; part < GST_VLOOP_MAX_PARTS; part++) {
      g_clear_pointer (
          &self->gaps[i].tables[part][0], gst_vloop_transitions_free);
      g_clear_pointer (
          &self->gaps[i].tables[part][1], gst_vloop_transitions_free);
    }
  }
}

static void
views_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopViewsPlan *self = (const GstVloopViewsPlan *) plan;

  gst_structure_set (stats, "is-ring", G_TYPE_BOOLEAN,
      self->n_gaps == self->n_views, "n-regions", G_TYPE_UINT,
      self->views[0].textures->parts->n_parts, NULL);
  for (guint i = 0; i < self->n_views; i++) {
    const GstVloopViewpoint *view = &self->views[i];

    gst_vloop_structure_append (stats, "views",
        gst_structure_new ("view", "position", G_TYPE_DOUBLE,
            gst_vloop_views_plan_get_position (self, i), "n-clip-frames",
            G_TYPE_UINT, view->textures->parent.clip_frames, "is-still",
            G_TYPE_BOOLEAN, view->is_still, "gain", G_TYPE_DOUBLE,
            (gdouble) view->tone.gain, "has-dissolve", G_TYPE_BOOLEAN,
            i < self->n_gaps && !self->gaps[i].is_related, NULL));
  }
}

/* No new_scene(), which could bring only one of the clips. */
const GstVloopPlanClass gst_vloop_views_plan_class = {
  .clear = views_plan_clear,
  .describe = views_plan_describe,
  .kind = "views",
  .size = sizeof (GstVloopViewsPlan),
  .archive = gst_vloop_views_plan_archive,
};

static gdouble
get_way (const GstVloopViewsPlan *self, guint n_gaps)
{
  gdouble way = 0;

  for (guint i = 0; i < n_gaps; i++)
    way += self->gaps[i].distance;
  return way;
}

gdouble
gst_vloop_views_plan_get_position (const GstVloopViewsPlan *self, guint view)
{
  return view > 0 ? get_way (self, view) / get_way (self, self->n_gaps) : 0;
}

guint
gst_vloop_views_plan_locate (
    const GstVloopViewsPlan *self, gdouble position, gfloat *share)
{
  /* Nearer than this to a camera is at it, whatever the rounding. */
  const gdouble slack = 1e-4;
  gdouble way = position * get_way (self, self->n_gaps);

  *share = 0;
  for (guint i = 0; i < self->n_gaps; i++) {
    const gdouble part = way / self->gaps[i].distance;

    if (part < 1 - slack) {
      *share = part > slack ? part : 0;
      return i;
    }
    way -= self->gaps[i].distance;
  }
  return self->n_gaps % self->n_views;
}

static gboolean
is_still (const GstVloopProxy *proxy)
{
  const gint n = gst_vloop_proxy_get_n_frames (proxy);

  for (gint t = 1; n >= MIN_FRAMES && t < n; t++) {
    if (memcmp (gst_vloop_proxy_get_row (proxy, 0, 0),
            gst_vloop_proxy_get_row (proxy, t, 0), proxy->frame_size) != 0)
      return FALSE;
  }
  return TRUE;
}

/* The regions are those of the first view. Of the others, only what moves. */
static gboolean
add_view (GstVloopViewsPlan *self, const GstVloopClip *clip,
    const GstVloopViewsParams *params, GstVloopJob *job, GError **error)
{
  GstVloopViewpoint *view = &self->views[self->n_views++];
  const GstVloopMask *mask = view == self->views ? params->mask : NULL;
  const guint max_parts = view == self->views ? params->max_parts : 1;

  view->is_still = is_still (clip->proxy);
  view->textures = gst_vloop_plan_alloc (
      &gst_vloop_texture_plan_class, sizeof (GstVloopTexturePlan), clip);
  view->textures->parts = gst_vloop_parts_new (
      clip, mask, mask != NULL ? GST_VLOOP_MAX_PARTS : max_parts, job, error);
  return view->textures->parts != NULL;
}

static GstVloopSignatures *
sign_part (const GstVloopViewpoint *view, const GstVloopClip *clip, guint part,
    GstVloopJob *job, GError **error)
{
  return gst_vloop_parts_sign (
      view->textures->parts, clip->proxy, part, job, error);
}

/* A rig's cameras jump together, so a jump must suit them all. Schödl et al.
 * 2000, section 7.2, ask only the middle one. Each gives its share of bytes. */
static GstVloopSignatures *
sign_rig (const GstVloopViewsPlan *self, const GPtrArray *clips, guint part,
    GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_clip_get_n_frames (
      clips->pdata[self->master]);
  const gint share = 8192 / self->n_views;
  gint n_moving = 0;

  for (guint i = 0; i < self->n_views; i++)
    n_moving += !self->views[i].is_still;

  g_autoptr (GstVloopSignatures)
      all = gst_vloop_signatures_alloc (n_frames, n_moving * share, error);
  for (guint i = 0, done = 0; all != NULL && i < self->n_views; i++) {
    if (self->views[i].is_still)
      continue;

    g_autoptr (GstVloopSignatures)
        own = sign_part (&self->views[i], clips->pdata[i], part, job, error);
    if (own == NULL)
      return NULL;
    for (gint t = 0; t < MIN (n_frames, own->n_frames); t++) {
      for (gint k = 0; k < share; k++)
        gst_vloop_signatures_get (all, t)[done + k] = gst_vloop_signatures_get (
            own, t)[k * own->size / share];
    }
    done += share;
  }
  return g_steal_pointer (&all);
}

/* Section 3.2.1. A rig's jumps are not judged by morphing, which would ask only
 * one of its cameras. */
static gboolean
add_textures (GstVloopViewsPlan *self, const GPtrArray *clips, gint index,
    gdouble rate, GstVloopJob *job, GError **error)
{
  GstVloopTexturePlan *plan = self->views[index].textures;
  const GstVloopClip *clip = clips->pdata[index];
  const gboolean may_judge = self->master < 0 && !self->views[index].is_still;

  for (guint part = 0; part < plan->parts->n_parts; part++) {
    g_autoptr (GstVloopSignatures) signatures = index == self->master
        ? sign_rig (self, clips, part, job, error)
        : sign_part (&self->views[index], clip, part, job, error);

    if (signatures == NULL)
      return FALSE;

    const GstVloopJudgeInput input = { clip->proxy, plan->parts, part,
      signatures };
    plan->textures[part] = may_judge
        ? gst_vloop_texture_new_in_phase (&input, rate, job, error)
        : gst_vloop_texture_new (signatures, rate, job, error);
    if (plan->textures[part] == NULL)
      return FALSE;
  }
  return TRUE;
}

static GstVloopViewThumbs *
make_thumbs (const GstVloopViewsPlan *self, const GPtrArray *clips, guint index,
    GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = clips->pdata[index];

  return gst_vloop_view_thumbs_new (clip->proxy,
      self->views[index].textures->parts, self->views[index].tone.gain, job,
      error);
}

/* Section 3.2.2. @kept is %NULL or the thumbs of the gap's first view, and is
 * left as the same for the next gap. */
static gboolean
add_tables (GstVloopViewsPlan *self, const GPtrArray *clips, guint index,
    GstVloopViewThumbs **kept, GstVloopMetric metric, gdouble rate,
    GstVloopJob *job, GError **error)
{
  const guint next = (index + 1) % self->n_views;
  GstVloopGap *gap = &self->gaps[index];
  g_autoptr (GstVloopViewThumbs) first = g_steal_pointer (kept);

  if (!gap->is_related || self->views[index].is_still ||
      self->views[next].is_still)
    return TRUE;
  if (self->master >= 0) {
    gap->keys[1] = gap->keys[0];
    return TRUE;
  }

  if (first == NULL)
    first = make_thumbs (self, clips, index, job, error);
  *kept = first ? make_thumbs (self, clips, next, job, error) : NULL;
  if (*kept == NULL)
    return FALSE;
  for (guint part = 0; part < first->parts->n_parts; part++) {
    if (!gst_vloop_view_thumbs_match (
            first, *kept, part, metric, rate, gap->tables[part], job, error))
      return FALSE;
  }

  const GstVloopTransitions *table = gap->tables[0][0];
  if (table != NULL && gst_vloop_transitions_count (table) > 0) {
    const guint middle =
        table->links[gst_vloop_transitions_count (table) / 2].from;

    gap->keys[0] = middle;
    gap->keys[1] = table->links[table->first[middle]].to;
  }
  return TRUE;
}

GstVloopPlan *
gst_vloop_views_plan_new (const GPtrArray *clips,
    const GstVloopViewsParams *params, GstVloopJob *job, GError **error)
{
  g_return_val_if_fail (
      clips->len > 0 && clips->len <= GST_VLOOP_MAX_VIEWS, NULL);

  const GstVloopClip *model = clips->pdata[0];
  const gdouble rate = 1 / gst_vloop_frames_to_seconds (&model->info, 1);
  GstVloopViewsPlan *self = gst_vloop_plan_alloc (
      &gst_vloop_views_plan_class, sizeof *self, model);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  g_autoptr (GstVloopViewThumbs) thumbs = NULL;

  self->master = -1;
  self->has_depth = TRUE;
  gst_vloop_job_begin_stage (job, "regions", 0.2);
  for (guint i = 0; i < clips->len; i++) {
    if (!add_view (self, clips->pdata[i], params, job, error))
      return NULL;
    if (params->is_synchronized && self->master < 0 && !self->views[i].is_still)
      self->master = i;
  }

  gst_vloop_job_begin_stage (job, "cameras", 0.4);
  if (!gst_vloop_views_measure (self, clips, params, job, error))
    return NULL;

  gst_vloop_job_begin_stage (job, "transitions", 0.8);
  for (guint i = 0; i < self->n_views; i++) {
    if (!add_textures (self, clips, i, rate, job, error) ||
        (i < self->n_gaps &&
            !add_tables (
                self, clips, i, &thumbs, params->metric, rate, job, error)))
      return NULL;
    gst_vloop_job_report (job, (i + 1.0) / self->n_views);
  }
  return g_steal_pointer (&plan);
}
