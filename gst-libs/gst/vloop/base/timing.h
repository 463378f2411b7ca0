/* Frame numbers and times, converted without drift.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <math.h>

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

static inline void
gst_vloop_info_copy_rate (GstVideoInfo *to, const GstVideoInfo *from)
{
  to->fps_n = from->fps_n;
  to->fps_d = from->fps_d;
}

/* The rate of frames @step apart, snapped to a common one that is close, or
 * else to three or four digits. */
static inline gboolean
gst_vloop_guess_rate (GstClockTime step, gint *fps_n, gint *fps_d)
{
  const gdouble rate = (gdouble) GST_SECOND / step;
  const gdouble scale = rate >= 10 ? 100 : rate >= 1 ? 1000 : 1e6;

  if (!gst_video_guess_framerate (step, fps_n, fps_d))
    gst_util_double_to_fraction (round (rate * scale) / scale, fps_n, fps_d);
  return *fps_n > 0 && *fps_d > 0;
}

static inline gdouble
gst_vloop_frames_to_seconds (const GstVideoInfo *info, guint64 n_frames)
{
  return (gdouble) n_frames * info->fps_d / info->fps_n;
}
