/* What every kind of plan has in common.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-private.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/refcount.h>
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

static void
plan_clear (GstVloopPlan *self)
{
  if (self->klass->clear != NULL)
    self->klass->clear (self);
}

GST_VLOOP_DEFINE_REF (GstVloopPlan, gst_vloop_plan, plan_clear)

guint
gst_vloop_plan_get_length (const GstVloopPlan *self)
{
  return self->length;
}

gboolean
gst_vloop_plan_get_loop_length (const GstVideoInfo *info,
    GstClockTime loop_duration, guint *length, GError **error)
{
  const guint64 n_frames = gst_vloop_duration_to_frames (info, loop_duration);

  *length = loop_duration > 0 ? MAX (n_frames, 1) : 0;
  return n_frames <= GST_VLOOP_MAX_FRAMES ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("%s (%g s) is more than the limit of %d frames."),
          gst_vloop_name_setting ("loop-duration"),
          (gdouble) loop_duration / GST_SECOND, GST_VLOOP_MAX_FRAMES);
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
  gst_vloop_structure_set_length (stats, &self->clip_info, self->length);
  if (self->klass->describe != NULL)
    self->klass->describe (self, stats);
}
