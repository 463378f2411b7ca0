/* Paints a loop's plan over its picture, for diagnosis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "levels.h"

typedef enum
{
  GST_VLOOP_VIEW_OUTPUT,
  GST_VLOOP_VIEW_PERIODS,
  GST_VLOOP_VIEW_STARTS,
  GST_VLOOP_VIEW_CLASSES,
  GST_VLOOP_VIEW_MORPHS,
  GST_VLOOP_VIEW_REGIONS,
  GST_VLOOP_VIEW_THRESHOLDS,
  GST_VLOOP_VIEW_SUBJECTS,
} GstVloopView;

static inline gboolean
gst_vloop_view_needs_levels (GstVloopView view)
{
  return view == GST_VLOOP_VIEW_REGIONS || view == GST_VLOOP_VIEW_THRESHOLDS;
}

/* Colours @frame, which is frame @n of the plan, in place; a third of its own
 * luma shows through. */
void gst_vloop_view_paint (GstVloopView view, const GstVloopLoopPlan *plan,
    const GstVloopLevels *levels, guint64 n, GstVideoFrame *frame);
