/* The optical flow as a module, for flow.py to call beside its peer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/error.h>
#include <gst/vloop/motion/flow.h>
#include <time.h>

GST_VLOOP_API gdouble measure_flow (const guint8 *a, const guint8 *b,
    gint width, gint height, gint quality, gint n_threads, gint n_rounds,
    gfloat *vectors);

static gdouble
get_seconds (clockid_t clock)
{
  struct timespec now;

  clock_gettime (clock, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

/* Writes u and v for each pixel. Returns the seconds of the fastest round:
 * of CPU time for one thread, and by the clock for more. */
gdouble
measure_flow (const guint8 *a, const guint8 *b, gint width, gint height,
    gint quality, gint n_threads, gint n_rounds, gfloat *vectors)
{
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (width, height, quality, NULL);
  g_autoptr (GstVloopWorkers) workers = gst_vloop_workers_new (n_threads);
  GstVloopImage from = { a, width, height, width };
  GstVloopImage to = { b, width, height, width };
  clockid_t clock = n_threads == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC;
  const GstVloopFlowField *field;
  gdouble best = G_MAXDOUBLE;

  g_assert (flow != NULL);
  do {
    gdouble began = get_seconds (clock);

    field = gst_vloop_flow_compute (flow, &from, &to, workers);

    gdouble seconds = get_seconds (clock) - began;
    best = MIN (best, seconds);
  } while (--n_rounds > 0);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++, vectors += 2)
      gst_vloop_flow_field_sample (field, x, y, vectors, vectors + 1);
  }
  return best;
}
