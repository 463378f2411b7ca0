/* What every kind of plan has in common.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/plan.h>
#include <gst/vloop/scene.h>

#include "archive.h"

typedef struct
{
  void (*clear) (GstVloopPlan *plan);
  /* Makes the kind of scene that plays this kind of plan. */
  GstVloopScene *(*new_scene) (GstVloopPlan *plan, const GstVloopClip *clip,
      GstVloopJob *job, GError **error);
  /* Adds the plan's figures to an element's stats. */
  void (*describe) (const GstVloopPlan *plan, GstStructure *stats);

  /* For a plan that can be saved: its name in the file, and its struct's size.
   */
  const gchar *kind;
  gsize size;
  /* Saves a plan, or loads a zeroed one whose first member is set. It must
   * leave @archive invalid if a scene could come to harm. */
  void (*archive) (GstVloopPlan *plan, GstVloopArchive *archive);
} GstVloopPlanClass;

/* The first member of each solver's plan. */
struct _GstVloopPlan
{
  const GstVloopPlanClass *klass;
  GstVideoInfo clip_info;
  guint clip_frames;
  guint length; /* 0 if it never repeats. */
};

/* @size is that of the solver's own struct, which comes back zeroed. */
gpointer gst_vloop_plan_alloc (
    const GstVloopPlanClass *klass, gsize size, const GstVloopClip *clip);

/* The frames of a pass for the setting "loop-duration"; 0 if that is. */
gboolean gst_vloop_plan_get_loop_length (const GstVideoInfo *info,
    GstClockTime loop_duration, guint *length, GError **error);

/* Whether @clip has the size and the length of the plan's own. */
gboolean gst_vloop_plan_check_clip (
    const GstVloopPlan *plan, const GstVloopClip *clip, GError **error);

/* Sets "n-frames" and "duration" of a pass, and the solver's own fields. */
void gst_vloop_plan_describe (const GstVloopPlan *plan, GstStructure *stats);
