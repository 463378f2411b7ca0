/* Joining two places in the audio so that nobody hears it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/audio.h>

/* Play fades from the samples at @leaving into those at @arriving. */
typedef struct
{
  gint64 leaving, arriving;
  gint n_samples; /* Of the fade. */
  gfloat correlation; /* Between the two sides, from 0 to 1. */
  gfloat score; /* Higher is better hidden; 1 at most. */
} GstVloopJoin;

/* The usual length of a fade. */
gint gst_vloop_join_get_length (const GstVloopAudio *audio);

/* Tries leaving at each place from @first to @last, for the join that arrives
 * at @arriving. All the fades lie inside @audio. */
GstVloopJoin gst_vloop_join_find (const GstVloopAudio *audio, gint64 first,
    gint64 last, gint64 arriving, gint n_samples);

/* Whether play can go from just before @leaving on to @arriving with no fade.
 */
gboolean gst_vloop_join_is_smooth (
    const GstVloopAudio *audio, gint64 leaving, gint64 arriving);

/* Copies the @period samples from @origin on, and @overlap more to fade from.
 * It leaves out an encoder's padding, and so starts at @first. A little that is
 * missing at the end is made up, and more is silent. Returns %NULL if there is
 * no audio in that time, or no memory. */
GstVloopAudio *gst_vloop_join_cut_out (const GstVloopAudio *audio,
    gint64 origin, gint64 period, gint64 overlap, gint64 *first);

/* The gains of the two sides, @i samples into the fade. */
void gst_vloop_join_get_gains (
    const GstVloopJoin *join, gint i, gfloat *leaving, gfloat *arriving);
