/* Choosing a texture's next frame (Schödl et al. 2000, sections 4 and 7.4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "repeats.h"
#include "texture.h"

typedef struct
{
  guint64 seed;
  gdouble sigma; /* Times the texture's own. */
  gdouble variety; /* 0 is the paper's Markov chain. */
} GstVloopRandomParams;

/* What a viewer may change. */
typedef struct
{
  gdouble focus; /* The place in the clip, from 0 to 1; negative for none. */
  gdouble focus_width;
  gdouble dilation; /* How much longer the clip is to take; 0 for none. */
} GstVloopSteering;

#define GST_VLOOP_STEERING_INIT \
  { \
    .focus = -1, .focus_width = 0.1 \
  }

static inline gboolean
gst_vloop_steering_is_on (const GstVloopSteering *steering)
{
  return steering->focus >= 0 || steering->dilation > 0;
}

typedef struct
{
  const GstVloopTexture *texture;
  GstVloopRandomParams random;
  gint frame;

  /*< private >*/
  guint64 key, n_steps;
  gint run; /* Frames since the last jump. */
  gdouble cursor; /* Where steering wants play to be by now. */
  gboolean is_steered;
  gint *ways; /* How far each frame is from home. */
  gfloat *seen; /* How often each block of frames was shown. */
  gfloat *taken; /* How often each link was. */
  GstVloopRepeats repeats;
  const GstVloopLink
      *home_link; /* The shortest way back over home; may be %NULL. */
} GstVloopWalker;

void gst_vloop_walker_init (GstVloopWalker *walker,
    const GstVloopTexture *texture, const GstVloopRandomParams *random);
void gst_vloop_walker_clear (GstVloopWalker *walker);

/* Forgets the past, and begins walk number @index at @frame. */
void gst_vloop_walker_start (GstVloopWalker *walker, guint64 index, gint frame);

/* Moves on by one frame of free play. @home_weight, from 0 up, pulls it
 * towards the texture's home. */
void gst_vloop_walker_step (GstVloopWalker *walker, gdouble home_weight);

/* Whether a walk that starts at the texture's home can follow this one, with no
 * stretch coming too often across the join. */
gboolean gst_vloop_walker_can_join (const GstVloopWalker *walker);

/* Moves on by one frame, towards where @steering says. */
void gst_vloop_walker_steer (
    GstVloopWalker *walker, const GstVloopSteering *steering);
