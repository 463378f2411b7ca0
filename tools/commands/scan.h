/* Reads through the input without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/prepare/survey.h>

#include "../cli/progress.h"

/* Each of these reads what the vloopclipsrc @source would, and leaves it alone.
 * They keep quiet about faults, which the real run meets again. */

/* Gives the decoder's format and the input's length. Fails if the latter is
 * unknown. */
gboolean vloop_scan_peek (
    GstElement *source, GstVideoInfo *info, GstClockTime *duration);

typedef struct
{
  GstClockTime start, stop;
  /* Unless 0, only key frames are decoded, and at least this far apart. */
  GstClockTime key_interval;
  gdouble bar_from, bar_to; /* Its part of the progress bar. */
} VloopScanPass;

/* Returns %NULL on failure. */
GstVloopSurvey *vloop_scan_survey (
    GstElement *source, const VloopScanPass *pass, VloopProgress *progress);
