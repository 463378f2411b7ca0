/* What the solver made of some edits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solution.h"

#include <gst/vloop/session/loop-session.h>

#include "../encode/jpeg.h"

VloopSolution *
vloop_solution_new (GstVloopSession *session, VloopEdits *edits,
    const VloopApplied *applied, GStrv warnings)
{
  const GstVloopCropping *cropping = &session->cropping;
  const GstVideoRectangle *box = &cropping->box;
  VloopSolution *self = g_atomic_rc_box_new (VloopSolution);

  *self = (VloopSolution){ .edits = vloop_edits_ref (edits),
    .session = gst_object_ref (session),
    .scene = gst_vloop_scene_ref (session->scene),
    .loop = edits->mode == VLOOP_EDITS_LOOP
        ? gst_vloop_scene_ref (GST_VLOOP_LOOP_SESSION (session)->scene)
        : NULL,
    .caps = gst_vloop_session_get_caps (session),
    .warnings = warnings,
    .subject_ids = g_array_copy (applied->subject_ids),
    .region_ids = g_array_copy (applied->region_ids),
    .length = gst_vloop_session_get_length (session),
    .width = 1,
    .height = 1 };
  g_object_get (session, "stats", &self->stats, NULL);
  if (box->w > 0) {
    self->x = (gdouble) box->x / cropping->whole.width;
    self->y = (gdouble) box->y / cropping->whole.height;
    self->width = (gdouble) box->w / cropping->whole.width;
    self->height = (gdouble) box->h / cropping->whole.height;
  }
  return self;
}

VloopSolution *
vloop_solution_ref (VloopSolution *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear (gpointer data)
{
  VloopSolution *self = data;

  vloop_edits_unref (self->edits);
  gst_vloop_scene_unref (self->scene);
  g_clear_pointer (&self->loop, gst_vloop_scene_unref);
  gst_object_unref (self->session);
  gst_caps_unref (self->caps);
  gst_structure_free (self->stats);
  g_strfreev (self->warnings);
  g_array_unref (self->subject_ids);
  g_array_unref (self->region_ids);
}

void
vloop_solution_unref (gpointer self)
{
  g_atomic_rc_box_release_full (self, clear);
}

void
vloop_solution_describe (const VloopSolution *self, JsonObject *object)
{
  static const gchar *const fields[] = { "clip-start", "clip-duration",
    "is-stabilized", "advice", "code", "text", NULL };
  const GstVideoInfo *info = &self->scene->info;
  JsonObject *crop = json_object_new ();
  JsonArray *warnings = json_array_new ();

  vloop_json_copy_fields (object, self->stats, fields);
  json_object_set_string_member (
      object, "mode", vloop_edits_mode_get_name (self->edits->mode));
  json_object_set_int_member (
      object, "n_frames", vloop_solution_count_frames (self));
  json_object_set_double_member (
      object, "rate", (gdouble) info->fps_n / info->fps_d);
  json_object_set_int_member (
      object, "width", vloop_get_shown_width (info->width, info));
  json_object_set_int_member (object, "height", info->height);
  json_object_set_double_member (crop, "x", self->x);
  json_object_set_double_member (crop, "y", self->y);
  json_object_set_double_member (crop, "width", self->width);
  json_object_set_double_member (crop, "height", self->height);
  json_object_set_object_member (object, "crop", crop);
  for (guint i = 0; self->warnings[i] != NULL; i++)
    json_array_add_string_element (warnings, self->warnings[i]);
  json_object_set_array_member (object, "warnings", warnings);
}
