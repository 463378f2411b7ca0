/* Runs a command's pipeline.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"
#include "report.h"

/* Returns a full reference to a pipeline that feeds the input to the command's
 * element. The caller adds what comes after. */
GstElement *vloop_pipeline_new (const VloopOptions *options, GError **error);

/* Plays @pipeline, showing progress and warnings, and stops it: at the end of
 * the stream, or as soon as there is a result if no file is being written.
 * Returns the element message named @result_name, with the fields of the last
 * vloop-regions or vloop-compact message. */
GstStructure *vloop_pipeline_run (GstElement *pipeline,
    const gchar *result_name, const VloopOptions *options, VloopReport *report,
    GError **error);
