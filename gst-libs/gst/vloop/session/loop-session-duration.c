/* Solves again for a length that divides the output's duration.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>

#include "loop-session.h"

/* A pass leaves the rest of the clip for its fades. */
#define MAX_CLIP_SHARE 0.8
/* A length that was chosen for subjects, or by whoever made a clip that loops
 * already, is worth this much of a change in speed. */
#define MAX_KEPT_CHANGE 0.1
#define MAX_WHOLE_CHANGE 0.25

/* The main motion is scaled in time if its period does not divide the pass. */
static gdouble
get_plan_speed (const GstVloopLoopPlan *plan)
{
  const guint turn = plan->method == GST_VLOOP_METHOD_BOUNCE
      ? 2 * (plan->period - 1)
      : plan->period;

  if (plan->period <= 1)
    return 1;
  return (gdouble) (turn *
             gst_vloop_count_repeats (turn, plan->parent.length)) /
      plan->parent.length;
}

static gdouble
get_change (const GstVloopTimeMap *map, gdouble plan_speed)
{
  return fabs (
      plan_speed * gst_vloop_time_map_get_speed (map) / map->speed - 1);
}

static gboolean
is_worth_keeping (const GstVloopLoopPlan *plan, gdouble change)
{
  return plan->period <= 1 ||
      (plan->subjects != NULL && change <= MAX_KEPT_CHANGE) ||
      (plan->is_whole_clip && change <= MAX_WHOLE_CHANGE);
}

static guint
choose_length (const GstVloopPlan *plan, const GstVloopParams *params,
    const GstVloopTimeMap *map)
{
  const GstVideoInfo *info = &plan->clip_info;
  guint64 most = MAX_CLIP_SHARE * plan->clip_frames;

  if (params->max_period > 0)
    most = MIN (most, gst_vloop_duration_to_frames (info, params->max_period));
  return gst_vloop_time_map_suggest_length (map,
      gst_vloop_duration_to_frames (info, params->min_period),
      MAX (most, plan->length));
}

/* The first plan is the one that is saved, so that one file serves for any
 * duration. */
gboolean
gst_vloop_loop_session_fit_duration (GstVloopLoopSession *self,
    GstVloopPlan **plan, const GstVloopParams *params,
    const GstVloopLoopExtras *extras, GstVloopJob *job, GError **error)
{
  GstVloopSession *session = &self->parent;
  const GstVloopLoopPlan *first = (const GstVloopLoopPlan *) *plan;
  GstVloopTimeMap map;

  if (gst_vloop_session_get_timing (session).duration == 0 ||
      params->loop_duration > 0 || first->parent.length == 0)
    return TRUE;
  if (!gst_vloop_session_map_time (session, first->parent.length, &map, error))
    return FALSE;

  const gdouble change = get_change (&map, 1);
  const guint length = choose_length (*plan, params, &map);
  if (length == 0 || length == first->parent.length ||
      is_worth_keeping (first, change))
    return TRUE;

  GstVloopParams fitted = *params;
  GstVloopLoopExtras known = *extras;
  fitted.loop_duration = MAX (params->min_period,
      gst_vloop_frame_to_time (&first->parent.clip_info, length));
  known.analysis = first->analysis;

  g_autoptr (GstVloopPlan) second = gst_vloop_loop_plan_new (
      gst_vloop_session_get_clip (session), &fitted, &known, job, error);
  if (second == NULL ||
      !gst_vloop_session_map_time (session, second->length, &map, error))
    return FALSE;

  /* Motion with a period of its own keeps it, and may then fit no better. */
  const gdouble speed = get_plan_speed ((const GstVloopLoopPlan *) second);
  if (get_change (&map, speed) < change) {
    gst_vloop_plan_unref (*plan);
    *plan = g_steal_pointer (&second);
    session->plan_speed = speed;
    session->plan_was_loaded = FALSE;
  }
  return TRUE;
}
