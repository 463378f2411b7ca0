/* Reads through a source without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/base/job.h>
#include <gst/vloop/decode/decoder.h>
#include <gst/vloop/prepare/survey.h>

/* These keep quiet about faults, which the real reading meets again. */

/* Gives the decoder's format, unscaled, and the source's length if that is
 * known. */
gboolean gst_vloop_scan_peek (const GstVloopDecoderParams *source,
    gboolean is_upright, GCancellable *cancellable, GstVideoInfo *info,
    GstClockTime *duration);

typedef struct
{
  GstClockTime start, stop;
  /* Unless 0, only key frames are decoded, and at least this far apart. */
  GstClockTime key_interval;
  gdouble progress_from, progress_to;
} GstVloopScanPass;

/* Returns %NULL on failure. */
GstVloopSurvey *gst_vloop_scan_survey (const GstVloopDecoderParams *source,
    const GstVloopScanPass *pass, GCancellable *cancellable,
    GstVloopProgressFunc progress, gpointer data);
