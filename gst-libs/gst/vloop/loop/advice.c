/* Why a clip will loop badly, and what to try.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/describe.h>
#include <gst/vloop/core/i18n.h>
#include <gst/vloop/core/timing.h>

#include "analysis.h"

void
gst_vloop_analysis_advise (const GstVloopAnalysis *self, GstStructure *report)
{
  gst_vloop_structure_ensure_array (report, "advice");
  if (self->shares[GST_VLOOP_CLASS_LOOPABLE] == 0)
    gst_vloop_structure_advise (report, "no-motion",
        self->is_masked ? _ ("Nothing under the mask's white can loop, so the "
                             "result will be a still.")
                        : _ ("Nothing in the clip can loop, so the result will "
                             "be a still."));
  if (self->n_frames > 1 &&
      gst_vloop_frames_to_seconds (&self->info, self->n_frames) < 2)
    gst_vloop_structure_advise (report, "short-clip",
        _ ("The clip is short, so the loop will look repetitive. Film 5 to 10 "
           "seconds."));
  if (self->shares[GST_VLOOP_CLASS_UNLOOPABLE] > 0.01)
    gst_vloop_structure_advise (report, "one-way-change",
        _ ("Something arrives or leaves for good, and will be frozen. Try a "
           "calmer part of the clip."));
}
