/* What every kind of plan has in common.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-private.h"

#include "clip-private.h"
#include "timing.h"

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

void
gst_vloop_plan_describe (const GstVloopPlan *self, GstStructure *stats)
{
  gst_structure_set (stats, "n-frames", G_TYPE_UINT, self->length, "duration",
      G_TYPE_UINT64, gst_vloop_frame_to_time (&self->clip_info, self->length),
      NULL);
  self->klass->describe (self, stats);
}
