/* One picture's, or one region's, video texture: its frames and links.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "judge.h"

/* Eq. (4): how much each frame of the future counts against the one before. */
#define GST_VLOOP_TEXTURE_ALPHA 0.995f

/* Plain data. Link costs include a small price for jumping at all. */
typedef struct
{
  gint n_frames;
  gdouble rate;
  gfloat step; /* The usual distance from one frame to the next. */

  /* Free play stays within these frames, from each of which all the others can
   * be reached by good links. @last is below @first if there are none. */
  gint first, last;
  gint home; /* The frame that the most loops pass. */
  gfloat worst; /* The costliest link that it takes to get round a good part. */
  GstVloopTransitions *links;
  gfloat *futures;
  gfloat sigma; /* That makes play jump about every few seconds. */

  /* For steered play, which must get anywhere: all minima, and a ladder of
   * jumps forwards and backwards from every frame. */
  GstVloopTransitions *all_links;
  gfloat steered_sigma;

  /* The costs of @links are of jumps as they are drawn. The plans of version
   * 0.1 lack this, and are played by that version's rules. */
  gboolean is_judged;
} GstVloopTexture;

/* The filter and the pruning for a clip of @rate frames a second. */
GstVloopTransitionSpec gst_vloop_texture_get_spec (gdouble rate);

GstVloopTexture *gst_vloop_texture_new (const GstVloopSignatures *signatures,
    gdouble rate, GstVloopJob *job, GError **error);
/* The same, with the links of free play chosen as they will be drawn. @spec is
 * gst_vloop_texture_get_spec(), with any extra costs. */
GstVloopTexture *gst_vloop_texture_new_judged (const GstVloopJudgeInput *input,
    const GstVloopTransitionSpec *spec, gdouble rate, GstVloopJob *job,
    GError **error);
/* A morph also hides a jump to a slightly different phase, after which other
 * views would be out of step. So this judges only a clip that does not repeat
 * closely by itself. */
GstVloopTexture *gst_vloop_texture_new_in_phase (
    const GstVloopJudgeInput *input, gdouble rate, GstVloopJob *job,
    GError **error);
void gst_vloop_texture_free (GstVloopTexture *texture);

/* Whether free play is possible with jumps that can be hidden. */
gboolean gst_vloop_texture_is_good (const GstVloopTexture *texture);

/* D'' of eq. (8), for going on to frame @to at a cost of @cost. */
static inline gfloat
gst_vloop_texture_anticipate (
    const GstVloopTexture *texture, gfloat cost, gint to)
{
  return cost + GST_VLOOP_TEXTURE_ALPHA * texture->futures[to];
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTexture, gst_vloop_texture_free)
