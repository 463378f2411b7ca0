/* What every kind of plan has in common.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-private.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>

#include "clip-private.h"

gpointer
gst_vloop_plan_alloc (
    const GstVloopPlanClass *klass, gsize size, const GstVloopClip *clip)
{
  GstVloopPlan *self = g_atomic_rc_box_alloc0 (size);

  self->klass = klass;
  self->clip_info = clip->info;
  self->clip_frames = gst_vloop_clip_get_n_frames (clip);
  return self;
}

GstVloopPlan *
gst_vloop_plan_ref (GstVloopPlan *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
plan_clear (gpointer data)
{
  GstVloopPlan *self = data;

  if (self->klass->clear != NULL)
    self->klass->clear (self);
}

void
gst_vloop_plan_unref (GstVloopPlan *self)
{
  g_atomic_rc_box_release_full (self, plan_clear);
}

guint
gst_vloop_plan_get_length (const GstVloopPlan *self)
{
  return self->length;
}

gboolean
gst_vloop_plan_check_clip (
    const GstVloopPlan *self, const GstVloopClip *clip, GError **error)
{
  if (self->clip_frames == gst_vloop_clip_get_n_frames (clip) &&
      self->clip_info.width == clip->info.width &&
      self->clip_info.height == clip->info.height)
    return TRUE;
  g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
      _ ("The plan is for another clip, with %u frames of %dx%d."),
      self->clip_frames, self->clip_info.width, self->clip_info.height);
  return FALSE;
}

void
gst_vloop_plan_describe (const GstVloopPlan *self, GstStructure *stats)
{
  gst_structure_set (stats, "n-frames", G_TYPE_UINT, self->length, "duration",
      G_TYPE_UINT64, gst_vloop_frame_to_time (&self->clip_info, self->length),
      NULL);
  if (self->klass->describe != NULL)
    self->klass->describe (self, stats);
}
