/* Noticing that play is about to show a stretch for the third time in a row.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "transitions.h"

/* Stretches of up to this many jumps are noticed. */
#define GST_VLOOP_MAX_CYCLE 12

/* The latest jumps. Starts zeroed. */
typedef struct
{
  gint n;
  GstVloopLink links[2 * GST_VLOOP_MAX_CYCLE]; /* The latest first. */
} GstVloopRepeats;

void gst_vloop_repeats_add (GstVloopRepeats *repeats, const GstVloopLink *link);

/* 0 if @link can come next. Else up to 1: the fewer jumps the stretch that it
 * repeats has, the more. */
gfloat gst_vloop_repeats_rate (
    const GstVloopRepeats *repeats, const GstVloopLink *link);
