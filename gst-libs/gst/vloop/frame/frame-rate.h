/* How fast frames arrive. Their timestamps outrank the rate that is stated.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

/* A longer gap, in usual steps, is a pause in recording and is closed. */
#define GST_VLOOP_MAX_GAP 30

/* @step; or if that is a pause, the mean of the @n_steps before it, which took
 * @elapsed. */
GstClockTime gst_vloop_close_pause (
    GstClockTime step, GstClockTime elapsed, guint n_steps);

typedef struct
{
  gint fps_n, fps_d; /* As stated, of the frames that are kept; or 0. */
  /* How long the last frame kept says it lasts, if the others said so truly. */
  GstClockTime last_duration;
  gboolean has_thinned; /* A frame has not been kept. */

  /*< private >*/
  GstClockTime min_step;
  guint thinning; /* By the stated rate, one in so many frames is kept. */
  guint n_skipped; /* Since the last that was kept. */
  gboolean has_strayed; /* From the stated rate. */

  guint n_frames, n_steps;
  GstClockTime last, elapsed; /* The latter is without pauses. */
  gboolean are_durations_true;
} GstVloopFrameRate;

void gst_vloop_frame_rate_init (
    GstVloopFrameRate *rate, const GstVideoInfo *info);

/* From now on, only every second, third or so frame is kept, as needed to stay
 * at or below @max_rate frames a second. */
void gst_vloop_frame_rate_limit (GstVloopFrameRate *rate, gdouble max_rate);

/* Whether to keep the next frame, which is stamped @pts. */
gboolean gst_vloop_frame_rate_offer (GstVloopFrameRate *rate, GstClockTime pts);

/* Counts a frame that was kept. */
void gst_vloop_frame_rate_add (
    GstVloopFrameRate *rate, GstClockTime pts, GstClockTime duration);

/* The rate so far. Returns %FALSE if nothing tells it. */
gboolean gst_vloop_frame_rate_get (
    const GstVloopFrameRate *rate, gint *fps_n, gint *fps_d);

/* Whether the frames last for @duration without a next one stamped @pts. @info
 * has their rate. */
gboolean gst_vloop_frame_rate_has_lasted (const GstVloopFrameRate *rate,
    const GstVideoInfo *info, GstClockTime duration, GstClockTime pts);
