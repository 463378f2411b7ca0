/* What the commands that write a video share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"
#include "report.h"

/* Of output that has no length of its own. */
#define VLOOP_DEFAULT_LENGTH (60 * GST_SECOND)

/* Prints one line about the file called @name, from the session's @stats. The
 * @duration of a pass, or of a file without any, is in seconds too. */
typedef void (*VloopSummaryFunc) (const gchar *name, const GstStructure *stats,
    gdouble duration, gdouble seconds);

/* Solves, and writes the outputs. The report gets the usual fields, and the
 * mode's own
 * @json_fields. */
gboolean vloop_render (const VloopOptions *options,
    const gchar *const *json_fields, VloopSummaryFunc print_summary,
    VloopReport *report, GError **error);
