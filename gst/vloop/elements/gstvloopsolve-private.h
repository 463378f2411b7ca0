/* What the parts of vloopsolve share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/loop/dynamism.h>
#include <gst/vloop/methods/loop/view.h>

#include "../base/gstvloopbase.h"

G_BEGIN_DECLS

#define GST_TYPE_VLOOP_SOLVE (gst_vloop_solve_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVloopSolve, gst_vloop_solve, GST, VLOOP_SOLVE, GstVloopBase)

struct _GstVloopSolve
{
  GstVloopBase parent;

  /* All under the object lock. */
  GstVloopParams params;
  gboolean method_fallback;
  gchar *subject_modes;
  guint mask_feather;
  gchar *still_location;
  GstClockTime still_time;
  GstVloopView view;
  GstVloopAnalysis *analysis; /* From upstream. */

  gdouble dynamism;
  GArray *region_levels; /* GstVloopRegionLevel */
  gchar *bad_levels; /* What region-levels was set to, if it made no sense. */
  GstVloopScene *scene; /* A dynamism scene. */
  gboolean has_posted_regions;
};

/* gstvloopsolve-properties.c */

void gst_vloop_solve_install_properties (GstVloopSolveClass *klass);

/* gstvloopsolve-regions.c */

void gst_vloop_solve_install_signals (GstVloopSolveClass *klass);

/* These two need the object lock. */
void gst_vloop_solve_set_region_levels (GstVloopSolve *self, const gchar *text);
gchar *gst_vloop_solve_get_region_levels (GstVloopSolve *self);

gboolean gst_vloop_solve_check_regions (GstVloopSolve *self, GError **error);

/* Makes @scene the one that is steered. If anything is to be frozen, its
 * regions are found now and not while it plays. %NULL forgets the last one. */
gboolean gst_vloop_solve_adopt_scene (
    GstVloopSolve *self, GstVloopScene *scene, GError **error);

void gst_vloop_solve_steer (
    GstVloopBase *base, GstVloopScene *scene, guint64 n);
gboolean gst_vloop_solve_navigate (GstVloopBase *base, GstEvent *event);

G_END_DECLS
