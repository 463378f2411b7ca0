/* Where a panorama's window looks: the tour, the pointer and the keys.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/video/navigation.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/methods/panorama/tour.h>
#include <math.h>

#include "panorama-session.h"

/* After a viewer's last move the tour waits, and then glides back; in seconds.
 */
#define WAIT 10.0
#define GLIDE 4.0
#define KEY_STEP 0.05 /* Of the window. */
#define ZOOM_STEP 1.1

/* In sizes of the window, to the right and down; and in steps of zoom. */
typedef struct
{
  gdouble x, y;
  gint zoom;
} Move;

/* From a live source the window may be that of the next panorama already, while
 * @scene is still on show, so the tour's course is taken from @scene. */
static GstVloopViewport
follow_tour (
    GstVloopPanoramaSession *self, const GstVloopScene *scene, guint64 n)
{
  const GstVloopCanvas *canvas = gst_vloop_panorama_scene_get_canvas (scene);
  const guint64 length = gst_vloop_scene_count_frames (scene, 1);
  GstVloopPanoramaViewer *window = &self->window;
  const GstVloopViewport toured = gst_vloop_tour_get_viewport (
      canvas, self->viewport, (gdouble) (n % length) / length);

  if (window->was_moved) {
    window->is_held = TRUE;
    window->moved_at = n;
  }

  const gdouble idle = (gdouble) gst_vloop_frame_to_time (
                           &scene->info, n - MIN (n, window->moved_at)) /
      GST_SECOND;
  window->is_held &= n >= window->moved_at && idle < WAIT + GLIDE;
  return window->is_held ? gst_vloop_viewport_blend (canvas, self->viewport,
                               toured, (idle - WAIT) / GLIDE)
                         : toured;
}

void
gst_vloop_panorama_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GstVloopPanoramaSession *self = GST_VLOOP_PANORAMA_SESSION (session);

  if (!gst_vloop_scene_is_panorama (scene))
    return;

  GST_OBJECT_LOCK (self);
  self->window.viewport = self->window.tours ? follow_tour (self, scene, n)
                                             : self->viewport;
  self->window.was_moved = FALSE;
  if (self->window.tours)
    gst_vloop_panorama_scene_set_tour_frame (scene, n);
  gst_vloop_panorama_scene_set_viewport (scene, &self->window.viewport,
      self->view == GST_VLOOP_PANORAMA_VIEW_STILL);
  GST_OBJECT_UNLOCK (self);
}

static gboolean
read_key (const gchar *key, Move *move)
{
  static const struct
  {
    const gchar *name;
    Move move;
  } keys[] = { { "Left", { -KEY_STEP, 0, 0 } }, { "Right", { KEY_STEP, 0, 0 } },
    { "Up", { 0, -KEY_STEP, 0 } }, { "Down", { 0, KEY_STEP, 0 } },
    { "plus", { 0, 0, 1 } }, { "+", { 0, 0, 1 } }, { "equal", { 0, 0, 1 } },
    { "=", { 0, 0, 1 } }, { "KP_Add", { 0, 0, 1 } }, { "minus", { 0, 0, -1 } },
    { "-", { 0, 0, -1 } }, { "KP_Subtract", { 0, 0, -1 } } };

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (g_strcmp0 (key, keys[i].name) == 0) {
      *move = keys[i].move;
      return TRUE;
    }
  }
  return FALSE;
}

static gboolean
read_pointer (GstVloopPanoramaViewer *window, GstEvent *event, Move *move)
{
  const GstNavigationEventType type = gst_navigation_event_get_type (event);
  gint button = 1;
  gdouble x, y;

  if (!gst_navigation_event_get_coordinates (event, &x, &y) ||
      !isfinite (x + y))
    return FALSE;
  if (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS ||
      type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE)
    gst_navigation_event_parse_mouse_button_event (event, &button, NULL, NULL);

  const gboolean is_press = type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS ||
      type == GST_NAVIGATION_EVENT_TOUCH_DOWN;
  /* X11 gives the wheel as two buttons. */
  if (button != 1) {
    move->zoom = is_press * ((button == 4) - (button == 5));
    return move->zoom != 0;
  }
  if (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE ||
      type == GST_NAVIGATION_EVENT_TOUCH_UP)
    window->is_dragged = FALSE;
  if (window->is_dragged && !is_press)
    *move = (Move){ (window->pointer_x - x) / window->width,
      (window->pointer_y - y) / window->height, 0 };
  window->is_dragged |= is_press;
  window->pointer_x = x;
  window->pointer_y = y;
  return window->is_dragged;
}

static gboolean
read_move (GstVloopPanoramaViewer *window, GstEvent *event, Move *move)
{
  const gchar *key;
  gdouble delta;

  switch (gst_navigation_event_get_type (event)) {
    case GST_NAVIGATION_EVENT_KEY_PRESS:
      return gst_navigation_event_parse_key_event (event, &key) &&
          read_key (key, move);
    case GST_NAVIGATION_EVENT_MOUSE_SCROLL:
      if (gst_navigation_event_parse_mouse_scroll_event (
              event, NULL, NULL, NULL, &delta))
        move->zoom = (delta > 0) - (delta < 0);
      return move->zoom != 0;
    default:
      return read_pointer (window, event, move);
  }
}

static void
make_move (GstVloopPanoramaSession *self, Move move)
{
  GstVloopPanoramaViewer *window = &self->window;
  GstVloopViewport *viewport = &self->viewport;
  gdouble pan, tilt;

  /* From where the tour has got to. */
  if (window->tours && !window->was_moved)
    *viewport = (GstVloopViewport){ window->viewport.pan, window->viewport.tilt,
      viewport->zoom };
  window->was_moved = TRUE;

  gst_vloop_window_get_span (
      &window->canvas, window->width, window->height, viewport, &pan, &tilt);
  pan = viewport->pan + pan * CLAMP (move.x, -1, 1);
  viewport->pan = window->canvas.is_closed ? pan - floor (pan)
                                           : CLAMP (pan, 0, 1);
  viewport->tilt = CLAMP (viewport->tilt + tilt * CLAMP (move.y, -1, 1), 0, 1);
  if (move.zoom != 0)
    viewport->zoom = CLAMP (
        viewport->zoom * (move.zoom > 0 ? ZOOM_STEP : 1 / ZOOM_STEP), 1,
        GST_VLOOP_PANORAMA_MAX_ZOOM);
}

gboolean
gst_vloop_panorama_session_navigate (GstVloopSession *session, GstEvent *event)
{
  GstVloopPanoramaSession *self = GST_VLOOP_PANORAMA_SESSION (session);
  Move move = { 0, 0, 0 };

  GST_OBJECT_LOCK (self);
  const gboolean is_used = self->is_interactive && self->window.width > 0 &&
      read_move (&self->window, event, &move);
  if (is_used)
    make_move (self, move);
  GST_OBJECT_UNLOCK (self);

  if (is_used) {
    g_object_notify (G_OBJECT (self), "pan");
    g_object_notify (G_OBJECT (self), "tilt");
    g_object_notify (G_OBJECT (self), "zoom");
  }
  return is_used;
}
