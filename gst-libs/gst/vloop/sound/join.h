/* Joining two places in a sound so that nobody hears it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/sound.h>

/* Play fades from the samples at @leaving into those at @arriving. */
typedef struct
{
  gint64 leaving, arriving;
  gint n_samples; /* Of the fade. */
  gfloat correlation; /* Between the two sides, from 0 to 1. */
  gfloat score; /* Higher is better hidden; 1 at most. */
} GstVloopJoin;

/* The usual length of a fade. */
gint gst_vloop_join_get_length (const GstVloopSound *sound);

/* Tries leaving at each place from @first to @last, for the join that arrives
 * at @arriving. All the fades lie inside @sound. */
GstVloopJoin gst_vloop_join_find (const GstVloopSound *sound, gint64 first,
    gint64 last, gint64 arriving, gint n_samples);

/* The gains of the two sides, @i samples into the fade. */
void gst_vloop_join_get_gains (
    const GstVloopJoin *join, gint i, gfloat *leaving, gfloat *arriving);
