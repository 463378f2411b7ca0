/* The depth of a texture, and the viewpoint from which it is seen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-session-depth.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/decode/mask-file.h>
#include <gst/vloop/decode/view-file.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/methods/texture/depth-scene.h>
#include <gst/vloop/methods/texture/second-view.h>

/* How far a sway goes up and down, against sideways. */
#define SWAY_HEIGHT 0.3

void
gst_vloop_depth_settings_install (GObjectClass *klass, gssize offset)
{
#define FIELD(member) (offset + G_STRUCT_OFFSET (GstVloopDepthSettings, member))
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (depth_location),
      g_param_spec_string ("depth-location", "Depth location",
          "Image of the scene's depth, in which white is near; the viewpoint "
          "can then be moved",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (second_view_location),
      g_param_spec_string ("second-view-location", "Second view location",
          "Image or video from a camera to the right or above, from which the "
          "depth is worked out",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (is_inverted),
      g_param_spec_boolean ("depth-invert", "Invert depth",
          "Black is near in the depth image, or the second view is from the "
          "left or below",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (plate_location),
      g_param_spec_string ("plate-location", "Plate location",
          "Image of the clip's size that shows the background alone, for what "
          "comes out from behind things",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (parallax),
      g_param_spec_double ("parallax", "Parallax",
          "Share of the width by which the nearest moves against the farthest, "
          "at a viewpoint of 1",
          0, 0.2, 0.03, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (x),
      g_param_spec_double ("viewpoint-x", "Viewpoint X",
          "With depth: where the viewer stands, from the left (-1) to the "
          "right (1)",
          -1, 1, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (y),
      g_param_spec_double ("viewpoint-y", "Viewpoint Y",
          "With depth: where the viewer stands, from below (-1) to above (1)",
          -1, 1, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (sway_duration),
      g_param_spec_uint64 ("sway-duration", "Sway duration",
          "With depth: go once round the viewpoint in this many nanoseconds (0 "
          "= stay)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (is_draggable),
      g_param_spec_boolean ("draggable", "Draggable",
          "With depth: let a drag set the viewpoint", TRUE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
#undef FIELD
}

gboolean
gst_vloop_depth_settings_check (
    GstVloopDepthSettings *self, GstVloopSession *session, GError **error)
{
  GST_OBJECT_LOCK (session);
  const gboolean has_both = self->depth_location != NULL &&
      self->second_view_location != NULL;
  GST_OBJECT_UNLOCK (session);

  return !has_both ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("%s and %s both give the depth. Give only one."),
          gst_vloop_name_setting ("depth-location"),
          gst_vloop_name_setting ("second-view-location"));
}

static GstVloopMask *
load_depth (GstVloopSession *session, const gchar *location, gboolean is_view,
    GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  GCancellable *cancellable = gst_vloop_job_get_cancellable (job);
  GstVloopMask *whole = is_view
      ? gst_vloop_view_load (location, cancellable, error)
      : gst_vloop_mask_load (location, NULL, cancellable, error);

  if (whole == NULL)
    return NULL;

  const gint width = whole->width, height = whole->height;
  g_autofree gchar *name = g_filename_display_name (location);
  g_autoptr (GError) refusal = NULL;
  g_autoptr (GstVloopMask) image = gst_vloop_session_crop_mask (
      session, whole, location, &clip->info, &refusal);
  if (g_error_matches (refusal, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS))
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("\"%s\" cannot give the depth: it is %dx%d, which is not the shape "
           "of the input."),
        name, width, height);
  else if (refusal != NULL)
    g_propagate_error (error, g_steal_pointer (&refusal));
  return image != NULL && is_view
      ? gst_vloop_second_view_find_depth (clip, image, name, job, error)
      : g_steal_pointer (&image);
}

GstVloopScene *
gst_vloop_depth_settings_apply (GstVloopDepthSettings *self,
    GstVloopSession *session, GstVloopScene *flat, GstVloopJob *job,
    GError **error)
{
  GST_OBJECT_LOCK (session);
  const gboolean is_view = self->depth_location == NULL,
                 is_inverted = self->is_inverted;
  g_autofree gchar *location = g_strdup (
      is_view ? self->second_view_location : self->depth_location);
  g_autofree gchar *plate_location = g_strdup (self->plate_location);
  self->width = location != NULL ? flat->info.width : 0;
  self->height = location != NULL ? flat->info.height : 0;
  GST_OBJECT_UNLOCK (session);

  if (location == NULL)
    return gst_vloop_scene_ref (flat);

  g_autoptr (GstVloopMask)
      depth = load_depth (session, location, is_view, job, error);
  g_autoptr (GBytes) plate = depth != NULL && plate_location != NULL
      ? gst_vloop_session_load_still (session, plate_location, job, error)
      : NULL;
  if (depth == NULL || (plate == NULL && plate_location != NULL))
    return NULL;
  if (is_inverted)
    gst_vloop_mask_invert (depth);
  return gst_vloop_depth_scene_new (
      flat, gst_vloop_session_get_clip (session), depth, plate, job, error);
}

/* The share of a sway of @duration that is done at frame @n. A loop has a whole
 * number of them. */
static gdouble
get_sway (const GstVloopScene *scene, GstClockTime duration, guint64 n)
{
  const guint64 length = (guint64) scene->n_turns * scene->plan->length;
  const guint64 frame = gst_vloop_scene_get_plan_frame (scene, n);

  if (length == 0)
    return (gdouble) (gst_vloop_frame_to_time (&scene->layout, frame) %
               duration) /
        duration;

  const guint64 n_sways =
      (gst_vloop_frame_to_time (&scene->layout, length) + duration / 2) /
      duration;
  return (gdouble) (frame % length * CLAMP (n_sways, 1, length) % length) /
      length;
}

GstVloopScene *
gst_vloop_depth_settings_steer (GstVloopDepthSettings *self,
    GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GST_OBJECT_LOCK (session);
  const gdouble parallax = self->parallax;
  const GstClockTime sway = self->sway_duration > 0
      ? MAX (gst_vloop_timing_to_clip_time (
                 &session->timing, self->sway_duration),
            1)
      : 0;
  gdouble x = self->x, y = self->y;
  GST_OBJECT_UNLOCK (session);

  if (sway > 0) {
    const gdouble angle = 2 * G_PI * get_sway (scene, sway, n);

    x += gst_vloop_sin (angle);
    y += SWAY_HEIGHT * gst_vloop_cos (angle);
  }
  return gst_vloop_depth_scene_look (scene, parallax * x, parallax * y);
}

/* Needs the object lock. Returns whether the pointer is down. */
static gboolean
follow_button (GstVloopDepthSettings *self, GstEvent *event)
{
  switch (gst_navigation_event_get_type (event)) {
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS:
    case GST_NAVIGATION_EVENT_TOUCH_DOWN:
      self->is_dragged = TRUE;
      return TRUE;
    case GST_NAVIGATION_EVENT_MOUSE_MOVE:
    case GST_NAVIGATION_EVENT_TOUCH_MOTION:
      return self->is_dragged;
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE:
    case GST_NAVIGATION_EVENT_TOUCH_UP:
    case GST_NAVIGATION_EVENT_TOUCH_CANCEL:
      self->is_dragged = FALSE;
      return FALSE;
    default:
      return FALSE;
  }
}

gboolean
gst_vloop_depth_settings_navigate (
    GstVloopDepthSettings *self, GstVloopSession *session, GstEvent *event)
{
  gdouble x = 0, y = 0;

  GST_OBJECT_LOCK (session);
  const gboolean is_used = self->is_draggable && self->width > 0 &&
      follow_button (self, event) &&
      gst_navigation_event_get_coordinates (event, &x, &y) && isfinite (x + y);
  if (is_used) {
    x = 2 * x / self->width - 1;
    y = 1 - 2 * y / self->height;
  }
  GST_OBJECT_UNLOCK (session);

  if (is_used)
    g_object_set (session, "viewpoint-x", CLAMP (x, -1.0, 1.0), "viewpoint-y",
        CLAMP (y, -1.0, 1.0), "sway-duration", (GstClockTime) 0, NULL);
  return is_used;
}
