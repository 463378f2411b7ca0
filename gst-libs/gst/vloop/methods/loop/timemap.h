/* Which frames of the clip a cell shows at each frame of the loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/render/composite.h>

/* A cell repeats frames @start to @start + @period - 1; with a period of 1 it
 * is still. Its wrap is faded from @fade frames before to @fade after, so it
 * also needs that many frames on either side. */
typedef struct
{
  guint16 start;
  guint16 period;
  guint16 fade;
} GstVloopCellLoop;

/* A place in the clip, in frames times this. */
#define GST_VLOOP_SUBFRAMES 256

/* A cell at one instant: the place that it is leaving at its wrap, the place a
 * period earlier that it is arriving at, and the weight of the second. */
typedef struct
{
  gint leaving, arriving;
  gint weight;
} GstVloopMoment;

/* How often @period plays in a pass of @length frames, scaled in time to fit
 * (Liao et al. 2015, section 4). */
static inline guint
gst_vloop_count_repeats (guint period, guint length)
{
  return MAX ((2 * length + period) / (2 * period), 1);
}

/* Cells of one period stay in phase wherever they start (Liao et al. 2013,
 * eq. 1). */
GstVloopMoment gst_vloop_cell_loop_get_moment (
    const GstVloopCellLoop *loop, guint length, guint n);

/* Forwards through the cell's frames and back again; the ends show once. */
GstVloopMoment gst_vloop_cell_loop_get_bounce (
    const GstVloopCellLoop *loop, guint length, guint n);

/* Places between two frames mix them. */
GstVloopTaps gst_vloop_moment_get_taps (
    const GstVloopMoment *moment, guint n_frames);

static inline gboolean
gst_vloop_cell_loop_is_equal (
    const GstVloopCellLoop *a, const GstVloopCellLoop *b)
{
  return a->start == b->start && a->period == b->period && a->fade == b->fade;
}
