/* The pictures and curves behind an analysis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "analysis.h"

typedef enum
{
  GST_VLOOP_REPORT_DETAILS = 1
      << 0, /* As docs/reference/messages.md lists them. */
  GST_VLOOP_REPORT_REGIONS = 1 << 1,
} GstVloopReportFlags;

/* Solves the loop with the default settings, and adds to @report its subjects,
 * the advice and what @flags ask for. @clip needs only its proxy. */
gboolean gst_vloop_analysis_add_loop (GstVloopAnalysis *analysis,
    const GstVloopClip *clip, GstVloopReportFlags flags, GstVloopJob *job,
    GstStructure *report, GError **error);
