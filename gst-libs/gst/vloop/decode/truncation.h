/* Finds files that were cut short. Demuxers play those without complaint.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

/* How many bytes the sizes declared in an MP4, QuickTime, Matroska or AVI file
 * call for beyond its end. What is not understood counts as whole. */
guint64 gst_vloop_count_missing_bytes (const GstVloopByteSource *source);

/* How many bytes the frames in @format's index call for beyond that end. */
guint64 gst_vloop_count_missing_indexed_bytes (
    const GstVloopByteSource *source, AVFormatContext *format);

/* These read from @format, which is of no use afterwards. The first tells
 * whether it has frames for as long as it says, although bytes are missing. */
gboolean gst_vloop_lasts_as_stated (
    const GstVloopByteSource *source, AVFormatContext *format);
gboolean gst_vloop_ends_inside_frame (
    const GstVloopByteSource *source, AVFormatContext *format);

/* Whether only the latter can tell: Y4M, GIF and APNG declare no size. */
gboolean gst_vloop_is_only_frames (const AVFormatContext *format);
