/* What the two ways of carrying a map share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "splat.h"

#define WAY_BITS 12
#define RANK_SHIFT 19 /* A proxy has fewer than 2^this pixels. */
#define ONE GST_VLOOP_VECTOR_ONE
/* What one pixel brings, in all. */
#define FULL_COVER 256
/* A picture keeps this much say where it covers nothing, out of FULL_COVER. */
#define LEAST_SAY 12

/* What has reached one pixel. The grid has a margin of one all round. */
typedef struct _GstVloopLanding
{
  /* The one in front: its rank above RANK_SHIFT, and its pixel's index below; 0
   * if there is none. As one number, it is kept without a branch. */
  guint32 front;
  guint32 cover;
} Landing;

static inline gint
scale (gint length, gint share)
{
  return (length * share + (1 << (WAY_BITS - 1))) >> WAY_BITS;
}

static inline gint
get_say (const Landing *landing)
{
  const guint cover = MIN (landing->cover, FULL_COVER);

  return cover * cover / FULL_COVER + LEAST_SAY;
}

/* The second picture's share. */
static inline gint
weigh (gint say_a, gint say_b)
{
  const gint twice = (gint) ((gfloat) (2 * say_b << GST_VLOOP_SHARE_BITS) /
      (gfloat) (say_a + say_b));

  return (twice + 1) / 2;
}

/* splat-depth.c */

void gst_vloop_splat_carry_by_depth (const GstVloopSplat *splat, gint side);
void gst_vloop_splat_settle_by_depth (const GstVloopSplat *splat, gint y);
void gst_vloop_splat_find_outlines (const GstVloopSplat *splat, gint y);
