/* Where the viewer stands: sweeps, drags and keys.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>
#include <math.h>

#include "views-session.h"

#define KEY_STEP 0.02
#define FOCUS_STEP 0.05

void
gst_vloop_views_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GstVloopViewsSession *self = GST_VLOOP_VIEWS_SESSION (session);
  const GstClockTime time = gst_vloop_frame_to_time (&scene->info, n);

  GST_OBJECT_LOCK (self);
  const GstVloopSteering steering = self->steering;
  const GstVloopCourse course = { self->position,
    self->sweep_duration > 0
        ? gst_vloop_timing_to_clip_time (&session->timing, self->sweep_duration)
        : 0,
    self->state.is_ring };
  self->state.shown = gst_vloop_course_get_position (&course, time);
  GST_OBJECT_UNLOCK (self);

  gst_vloop_views_scene_steer (scene, &course, &steering);
}

/* These need the object lock, and return the property that they changed. */

/* The viewer takes over from a sweep, where it has got to. */
static const gchar *
move (GstVloopViewsSession *self, gdouble by)
{
  const gdouble to = by +
      (self->sweep_duration > 0 ? self->state.shown : self->position);

  self->sweep_duration = 0;
  self->position = self->state.is_ring ? to - floor (to) : CLAMP (to, 0, 1);
  return "position";
}

static const gchar *
turn (GstVloopViewsSession *self, gdouble by)
{
  const gdouble to = by +
      (self->steering.focus < 0 ? 0.5 : self->steering.focus);

  self->steering.focus = CLAMP (to, 0, 1);
  return "focus";
}

static const gchar *
press_key (GstVloopViewsSession *self, GstEvent *event)
{
  const gchar *key = "";

  gst_navigation_event_parse_key_event (event, &key);
  if (g_strcmp0 (key, "Left") == 0 || g_strcmp0 (key, "Right") == 0)
    return move (self, *key == 'L' ? -KEY_STEP : KEY_STEP);
  if (g_strcmp0 (key, "Down") == 0 || g_strcmp0 (key, "Up") == 0)
    return turn (self, *key == 'D' ? -FOCUS_STEP : FOCUS_STEP);
  return NULL;
}

static const gchar *
point (GstVloopViewsSession *self, GstEvent *event, gboolean is_press)
{
  const gdouble from = self->state.drag_x;
  gdouble x, y;

  if (!gst_navigation_event_get_coordinates (event, &x, &y) ||
      !(fabs (x) < G_MAXINT))
    return NULL;
  self->state.drag_x = x;
  self->state.is_dragged |= is_press;
  return self->state.is_dragged && !is_press
      ? move (self, (x - from) / self->state.width)
      : NULL;
}

static const gchar *
handle (GstVloopViewsSession *self, GstEvent *event)
{
  switch (gst_navigation_event_get_type (event)) {
    case GST_NAVIGATION_EVENT_KEY_PRESS:
      return press_key (self, event);
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS:
    case GST_NAVIGATION_EVENT_TOUCH_DOWN:
      return point (self, event, TRUE);
    case GST_NAVIGATION_EVENT_MOUSE_MOVE:
    case GST_NAVIGATION_EVENT_TOUCH_MOTION:
      return point (self, event, FALSE);
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE:
    case GST_NAVIGATION_EVENT_TOUCH_UP:
    case GST_NAVIGATION_EVENT_TOUCH_CANCEL:
      self->state.is_dragged = FALSE;
      return NULL;
    default:
      return NULL;
  }
}

gboolean
gst_vloop_views_session_navigate (GstVloopSession *session, GstEvent *event)
{
  GstVloopViewsSession *self = GST_VLOOP_VIEWS_SESSION (session);

  GST_OBJECT_LOCK (self);
  const GstClockTime sweep = self->sweep_duration;
  const gchar *changed = self->is_interactive && self->state.width > 0
      ? handle (self, event)
      : NULL;
  const gboolean has_stopped = sweep != self->sweep_duration;
  GST_OBJECT_UNLOCK (self);

  if (has_stopped)
    g_object_notify (G_OBJECT (self), "sweep-duration");
  if (changed != NULL)
    g_object_notify (G_OBJECT (self), changed);
  return changed != NULL;
}
