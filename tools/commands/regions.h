/* The options that set the levels of regions, and the list of regions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"

/* See docs/reference/messages.md. */
#define VLOOP_REGIONS_FIELDS \
  "regions", "id", "x", "y", "width", "height", "share", "n-frames", \
      "duration", "wake-threshold"

void vloop_regions_add_options (VloopOptions *options, GOptionContext *context);

/* After parsing: sets the element's region-levels. */
gboolean vloop_regions_apply (const VloopOptions *options, GError **error);

/* Prints the list "regions" of @result, if it has any. */
void vloop_regions_print (const GstStructure *result);
