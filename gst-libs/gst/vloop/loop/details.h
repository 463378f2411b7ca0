/* The pictures and curves behind an analysis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "analysis.h"

/* Adds to @report the fields that docs/messages.md lists as details. For them,
 * the loop is solved with the default settings; @clip needs only its proxy. */
gboolean gst_vloop_analysis_add_details (GstVloopAnalysis *analysis,
    const GstVloopClip *clip, GstVloopJob *job, GstStructure *report,
    GError **error);

/* Adds the "regions" of the default loop. */
gboolean gst_vloop_analysis_add_regions (GstVloopAnalysis *analysis,
    const GstVloopClip *clip, GstVloopJob *job, GstStructure *report,
    GError **error);
