/* The source of the clip, and the options that choose a part of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"
#include "report.h"

/* What preparing the clip found and did; see docs/messages.md. */
#define VLOOP_FINDINGS_FIELDS \
  "clip-start", "clip-duration", "is-deinterlaced", "n-repeated-frames", \
      "is-already-loop", "shake", "is-stabilized", "enlargement", \
      "is-equalized"

void vloop_input_add_options (VloopOptions *options, GOptionContext *context);

/* Adds those options as they were given. */
void vloop_input_repeat_options (
    const VloopOptions *options, GStrvBuilder *args);

/* After parsing: makes @options->source, and sets its properties. */
gboolean vloop_input_finish_options (VloopOptions *options, GError **error);

/* Links the source to the command's element; both are in one pipeline. */
void vloop_input_link (const VloopOptions *options);

/* Adds to the JSON the part of the input that was read, if that is not all. */
void vloop_input_report_window (
    const VloopOptions *options, VloopReport *report);

/* Prints the part that the element's @result says it kept, if not from 0. */
void vloop_input_print_window (
    const VloopOptions *options, const GstStructure *result);
