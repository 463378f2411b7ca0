/* Solves a command's session, and tells the user of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"
#include "report.h"

/* What preparing the clip found and did; see docs/reference/messages.md. */
#define VLOOP_FINDINGS_FIELDS \
  "window-start", "window-stop", "clip-start", "clip-duration", \
      "is-deinterlaced", "n-repeated-frames", "is-already-loop", "shake", \
      "is-stabilized", "enlargement", "is-equalized", "crop", "x", "y", \
      "width", "height"

/* The part of the progress bar for solving, if a file is written after that. */
#define VLOOP_SOLVING_SHARE 0.6

/* Returns the fields of all that the session reports, now or while it renders.
 * They belong to the session. */
GstStructure *vloop_solve (
    const VloopOptions *options, VloopReport *report, GError **error);

/* Prints the part of the input that @result says was used, if not from 0. */
void vloop_print_window (const GstStructure *result);
