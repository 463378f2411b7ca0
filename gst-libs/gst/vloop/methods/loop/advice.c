/* Why a clip will loop badly, and what to try.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/subject/subjects-describe.h>

#include "loop-plan.h"

static gboolean
has_unfinished_passage (const GstVloopSubjects *subjects)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    if (!gst_vloop_subject_moves (subject) &&
        subject->wanted == GST_VLOOP_TREATMENT_AUTO &&
        !gst_vloop_subject_stays (subject) &&
        (subject->tube->first == 0 ||
            gst_vloop_tube_get_end (subject->tube) == subjects->n_frames))
      return TRUE;
  }
  return FALSE;
}

static void
advise_on_scenery (const GstVloopLoopPlan *self, GstStructure *report)
{
  const GstVloopAnalysis *analysis = self->analysis;

  if (analysis->shares[GST_VLOOP_CLASS_LOOPABLE] == 0 &&
      !gst_vloop_subjects_move (self->subjects))
    gst_vloop_structure_advise (report, "no-motion",
        _ ("Nothing in the clip can loop, so the result will be a still."));
  if (analysis->n_frames > 1 &&
      gst_vloop_frames_to_seconds (&analysis->info, analysis->n_frames) < 2)
    gst_vloop_structure_advise (report, "short-clip",
        _ ("The clip is short, so the loop will look repetitive. Film 5 to 10 "
           "seconds."));
  if (analysis->shares[GST_VLOOP_CLASS_UNLOOPABLE] > 0.01 && !self->is_fallback)
    gst_vloop_structure_advise (report, "one-way-change",
        _ ("Part of the background changes permanently, so it cannot loop "
           "cleanly. Try a calmer part of the clip."));
  else if (self->subjects != NULL && has_unfinished_passage (self->subjects))
    gst_vloop_structure_advise (report, "one-way-change",
        _ ("Subjects that do not both enter and leave during the clip are "
           "frozen or removed. To keep them, use a longer clip or --subjects "
           "keep."));
}

void
gst_vloop_loop_plan_advise (const GstVloopLoopPlan *self, GstStructure *report)
{
  gst_vloop_structure_ensure_array (report, "advice");
  if (self->is_fallback && !self->is_whole_clip)
    gst_vloop_structure_advise (report, "whole-frame",
        _ ("The whole picture is crossfaded, because it moves too much to loop "
           "region by region. Use --method to choose another method."));
  if (!self->is_whole_clip)
    advise_on_scenery (self, report);
  if (self->mask_cuts_motion) {
    g_autofree gchar *text = g_strdup_printf (
        _ ("Something moves across the mask's edge near x=%d, y=%d, and is cut "
           "off there. Paint the mask wider, or soften it with "
           "--mask-feather."),
        self->cut_x, self->cut_y);

    gst_vloop_structure_advise (report, "mask-cuts-motion", text);
  }
  gst_vloop_subjects_describe (self->subjects, &self->parent.clip_info, report);
}
