/* A session that makes a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/loop/dynamism.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/loop/view.h>

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopLoopSession, gst_vloop_loop_session, GST,
    VLOOP_LOOP_SESSION, GstVloopSession)

struct _GstVloopLoopSession
{
  GstVloopSession parent;

  GstVloopParams params;
  gboolean method_fallback;
  gchar *subject_modes;
  guint mask_feather;
  gchar *still_location;
  GstClockTime still_time;
  GstVloopView view;
  GstVloopAnalysis *analysis; /* Of the next clip, if that has been made. */

  gdouble dynamism;
  GArray *region_levels; /* GstVloopRegionLevel */
  gchar *bad_levels; /* What region-levels was set to, if it made no sense. */
  GstVloopScene *scene; /* A dynamism scene. */
  gboolean has_reported_regions;

  GBytes *still; /* From making a plan until making its scene. */
};

/* Takes @analysis, which saves work if it fits the next clip. */
void gst_vloop_loop_session_set_analysis (
    GstVloopLoopSession *self, GstVloopAnalysis *analysis);

/* loop-session-duration.c */

/* May replace @plan, which was made with @params and @extras, by one whose
 * passes fill output-duration better. */
gboolean gst_vloop_loop_session_fit_duration (GstVloopLoopSession *self,
    GstVloopPlan **plan, const GstVloopParams *params,
    const GstVloopLoopExtras *extras, GstVloopJob *job, GError **error);

/* Leaves @still alone if still-location is not set. */
gboolean gst_vloop_loop_session_load_still (GstVloopLoopSession *self,
    GstVloopJob *job, GBytes **still, GError **error);

/* loop-session-properties.c */

void gst_vloop_loop_session_install_properties (GObjectClass *klass);
void gst_vloop_loop_session_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec);
void gst_vloop_loop_session_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec);

/* loop-session-regions.c */

/* Reads "3=0.5", or with a @level that is not negative, "3". */
gboolean gst_vloop_parse_region_level (
    const gchar *text, gdouble level, GstVloopRegionLevel *entry);

/* These two need the object lock. */
void gst_vloop_loop_session_set_region_levels (
    GstVloopLoopSession *self, const gchar *text);
gchar *gst_vloop_loop_session_get_region_levels (GstVloopLoopSession *self);

gboolean gst_vloop_loop_session_check_regions (
    GstVloopLoopSession *self, GError **error);

/* As vloopsolve's signals. */
void gst_vloop_loop_session_set_region_level (
    GstVloopLoopSession *self, guint region, gdouble level);
guint gst_vloop_loop_session_get_region_at (
    GstVloopLoopSession *self, gint x, gint y);
GstStructure *gst_vloop_loop_session_get_regions (GstVloopLoopSession *self);

/* Makes @scene the one that is steered. If anything is to be frozen, its
 * regions are found now and not while it plays. %NULL forgets the last one. */
gboolean gst_vloop_loop_session_adopt_scene (
    GstVloopLoopSession *self, GstVloopScene *scene, GError **error);

void gst_vloop_loop_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n);
gboolean gst_vloop_loop_session_navigate (
    GstVloopSession *session, GstEvent *event);
