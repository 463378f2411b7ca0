/* Paints a loop's plan over its picture, for diagnosis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan.h"

typedef enum
{
  GST_VLOOP_VIEW_OUTPUT,
  GST_VLOOP_VIEW_PERIODS,
  GST_VLOOP_VIEW_STARTS,
  GST_VLOOP_VIEW_CLASSES,
  GST_VLOOP_VIEW_MORPHS,
} GstVloopView;

/* Colours @frame in place; a third of its own luma shows through. */
void gst_vloop_view_paint (
    GstVloopView view, const GstVloopLoopPlan *plan, GstVideoFrame *frame);
