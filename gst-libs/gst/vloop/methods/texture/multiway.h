/* Several stretches of a clip that fade all the time, as for a waterfall
 * (Schödl et al. 2000, sections 5 and 6).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/render/composite.h>

#include "texture.h"

/* The stretches begin at even intervals, and one ends as one begins. Their
 * weights add up to 1 and their squares to a constant, so the blur is steady.
 */
typedef struct
{
  gint first, n_frames; /* What they are taken from. */
  guint64 seed;
  /* So many begin in each so many frames. */
  gint64 n_stretches, interval;
  gboolean is_loop; /* Those frames then repeat. */
} GstVloopMultiway;

/* @length is that of a loop, or 0. */
GstVloopMultiway gst_vloop_multiway_make (
    const GstVloopTexture *texture, guint64 seed, guint length);

/* What is shown at @time, which is not negative. */
void gst_vloop_multiway_get (const GstVloopMultiway *multiway, gint64 time,
    gint frames[GST_VLOOP_MAX_TAPS], gfloat weights[GST_VLOOP_MAX_TAPS]);
