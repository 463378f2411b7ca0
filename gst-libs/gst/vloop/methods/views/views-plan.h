/* Video textures at several viewpoints, and what ties them together (Levieux et
 * al. 2012).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/texture-plan-file.h>

#include "across.h"
#include "interpolate.h"
#include "views-clips.h"

typedef enum
{
  GST_VLOOP_PATH_AUTO,
  GST_VLOOP_PATH_OPEN,
  GST_VLOOP_PATH_RING,
} GstVloopPathShape;

typedef struct
{
  GstVloopMetric metric;
  GstVloopPathShape shape;
  gboolean is_synchronized;
  guint max_parts;
  const GstVloopMask *mask; /* Over the first view; may be %NULL. */
} GstVloopViewsParams;

typedef struct
{
  GstVloopTexturePlan *textures; /* All views have the same number of parts. */
  gboolean is_still;
  GstVloopTone tone;
} GstVloopViewpoint;

/* The way from one view to the next; in a ring, from the last to the first. */
typedef struct
{
  gdouble
      distance; /* The mean flow, as a share of the picture's longer side. */
  gboolean is_related; /* Else the two are dissolved. */
  gint keys[2]; /* A frame of each, in which they are alike. */
  /* For each part, from the first view and from the second; %NULL if that part
   * plays by itself in each. */
  GstVloopTransitions *tables[GST_VLOOP_MAX_PARTS][2];
} GstVloopGap;

typedef struct
{
  GstVloopPlan parent;

  guint n_views, n_gaps; /* They are equal in a ring. */
  gint master; /* The view that all others keep time with, or -1. */
  gboolean has_depth; /* Else it is drawn by flow alone, as in version 0.1. */
  GstVloopViewpoint views[GST_VLOOP_MAX_VIEWS];
  GstVloopGap gaps[GST_VLOOP_MAX_VIEWS];
} GstVloopViewsPlan;

extern const GstVloopPlanClass gst_vloop_views_plan_class;

/* @clips come from gst_vloop_views_conform(). */
GstVloopPlan *gst_vloop_views_plan_new (const GPtrArray *clips,
    const GstVloopViewsParams *params, GstVloopJob *job, GError **error);

/* Where @view is on the path, from 0 to 1. */
gdouble gst_vloop_views_plan_get_position (
    const GstVloopViewsPlan *plan, guint view);

/* The view at or before @position, and how far on it is towards the next. */
guint gst_vloop_views_plan_locate (
    const GstVloopViewsPlan *plan, gdouble position, gfloat *share);

/* How much more the second view of @gap is exposed than the first. */
static inline gfloat
gst_vloop_views_plan_get_gain (const GstVloopViewsPlan *plan, guint gap)
{
  return plan->views[gap].tone.gain /
      plan->views[(gap + 1) % plan->n_views].tone.gain;
}

/* rig.c */

/* Fills in the gaps, but for their tables; the views' tones; and the regions of
 * all views after the first. Each view's moving cells must be known. */
gboolean gst_vloop_views_measure (GstVloopViewsPlan *plan,
    const GPtrArray *clips, const GstVloopViewsParams *params, GstVloopJob *job,
    GError **error);

/* A byte for each pixel of @map, set near whatever moves in @view. */
guint8 *gst_vloop_viewpoint_get_moving (
    const GstVloopViewpoint *view, const GstVloopParallax *map);

/* views-plan-file.c */

void gst_vloop_views_plan_key_init (GstVloopPlanKey *plan_key,
    const GPtrArray *clips, const GstVloopViewsParams *params);
/* Whether @path, which may be %NULL, has a plan of one view by version 0.1.
 * That did not split the clip of a subject that turns, so it fits only the
 * whole. */
gboolean gst_vloop_views_plan_ignores_turns (const gchar *path);
void gst_vloop_views_plan_archive (
    GstVloopPlan *plan, GstVloopArchive *archive);
