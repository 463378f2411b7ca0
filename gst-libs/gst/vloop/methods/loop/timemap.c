/* Which frames of the clip a cell shows at each frame of the loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "timemap.h"

#define ONE GST_VLOOP_SUBFRAMES

/* How far into its cycle a motion of @period frames is at frame @n. */
static gint
get_phase (guint period, guint length, guint n)
{
  guint64 turns = (guint64) n * gst_vloop_count_repeats (period, length) %
      length;

  return turns * period * ONE / length;
}

GstVloopMoment
gst_vloop_cell_loop_get_moment (
    const GstVloopCellLoop *loop, guint length, guint n)
{
  const gint start = loop->start * ONE, period = loop->period * ONE,
             fade = loop->fade * ONE;

  if (loop->period == 1)
    return (GstVloopMoment){ start, start, 0 };

  /* Counted from where the fade begins. */
  gint since =
      (get_phase (loop->period, length, n) + period - (start - fade) % period) %
      period;
  gint arriving = start - fade + since;
  gint weight = GST_VLOOP_WEIGHT_ONE;

  if (since < 2 * fade)
    weight = MIN (
        (gint64) GST_VLOOP_WEIGHT_ONE * (since + ONE) / (2 * fade + ONE),
        weight);
  return (GstVloopMoment){ arriving + period, arriving, weight };
}

GstVloopMoment
gst_vloop_cell_loop_get_bounce (
    const GstVloopCellLoop *loop, guint length, guint n)
{
  const gint span = loop->period - 1;
  gint place = loop->start * ONE;

  if (span > 0)
    place += span * ONE - ABS (get_phase (2 * span, length, n) - span * ONE);
  return (GstVloopMoment){ place, place, 0 };
}

static void
add_place (GstVloopTaps *taps, gint place, gint weight, gint last_frame)
{
  gint later = weight * (place % ONE) / ONE;

  if (weight > later)
    gst_vloop_taps_add (taps, MIN (place / ONE, last_frame), weight - later);
  if (later > 0)
    gst_vloop_taps_add (taps, MIN (place / ONE + 1, last_frame), later);
}

GstVloopTaps
gst_vloop_moment_get_taps (const GstVloopMoment *moment, guint n_frames)
{
  GstVloopTaps taps = { { 0 }, { 0 } };

  add_place (&taps, moment->leaving, GST_VLOOP_WEIGHT_ONE - moment->weight,
      n_frames - 1);
  add_place (&taps, moment->arriving, moment->weight, n_frames - 1);
  return taps;
}
