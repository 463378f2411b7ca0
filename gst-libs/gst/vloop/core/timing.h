/* Frame numbers and times, converted without drift.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

/* When frame @n starts. */
static inline GstClockTime
gst_vloop_frame_to_time (const GstVideoInfo *info, guint64 n)
{
  return gst_util_uint64_scale (n, info->fps_d * GST_SECOND, info->fps_n);
}

/* The frame on show at @time: the inverse of gst_vloop_frame_to_time(). */
static inline guint64
gst_vloop_time_to_frame (const GstVideoInfo *info, GstClockTime time)
{
  guint64 n = gst_util_uint64_scale (
      time, info->fps_n, info->fps_d * GST_SECOND);

  return n < G_MAXUINT64 && gst_vloop_frame_to_time (info, n + 1) <= time
      ? n + 1
      : n;
}

/* The number of frames that comes nearest to @duration. */
static inline guint64
gst_vloop_duration_to_frames (const GstVideoInfo *info, GstClockTime duration)
{
  return gst_util_uint64_scale_round (
      duration, info->fps_n, info->fps_d * GST_SECOND);
}

static inline gdouble
gst_vloop_frames_to_seconds (const GstVideoInfo *info, guint64 n_frames)
{
  return (gdouble) n_frames * info->fps_d / info->fps_n;
}
