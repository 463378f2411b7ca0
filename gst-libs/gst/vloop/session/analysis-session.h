/* A session that measures how well a clip will loop, and has no picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/loop/analysis.h>

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopAnalysisSession, gst_vloop_analysis_session, GST,
    VLOOP_ANALYSIS_SESSION, GstVloopSession)

/* It reports "vloop-analysis". */
struct _GstVloopAnalysisSession
{
  GstVloopSession parent;

  gboolean details;
  GstVloopAnalysis *analysis; /* Once solved. */
};

void gst_vloop_analysis_session_install_properties (GObjectClass *klass);
