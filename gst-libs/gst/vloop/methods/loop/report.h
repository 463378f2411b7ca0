/* An analysis, put for people and programs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "analysis.h"

/* The "vloop-analysis" structure that docs/reference/messages.md describes. */
GstStructure *gst_vloop_analysis_report (const GstVloopAnalysis *analysis);
