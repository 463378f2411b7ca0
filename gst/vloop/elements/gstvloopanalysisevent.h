/* Carries an analysis from vloopanalyze to vloopsolve.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/loop/analysis.h>

G_BEGIN_DECLS

GstEvent *gst_vloop_analysis_event_new (GstVloopAnalysis *analysis);

/* Returns a new reference, or %NULL if @event is another, or of another
 * version. Whether the analysis fits the clip is still to be checked. */
GstVloopAnalysis *gst_vloop_analysis_event_parse (GstEvent *event);

G_END_DECLS
