/* Hiding one jump (Schödl et al. 2000, section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/render/morph.h>

#include "splice.h"

typedef enum
{
  GST_VLOOP_TRANSITION_AUTO,
  GST_VLOOP_TRANSITION_CUT,
  GST_VLOOP_TRANSITION_CROSSFADE,
  GST_VLOOP_TRANSITION_MORPH,
  GST_VLOOP_TRANSITION_SEAMS,
  GST_VLOOP_TRANSITION_MULTIWAY, /* It has no single jumps to hide. */
} GstVloopTransition;

/* Times count in frames from the one that a cut would show first. */
typedef struct
{
  gint fade; /* Each cell fades for this long before its own time, and after. */
  gint8 *times; /* Of each cell; %NULL if all are 0. */
  GstVloopMotion *motions; /* %NULL unless it morphs by one flow. */
  GstVloopSplice *splice; /* Unless %NULL, this says it all. */

  /*< private >*/
  gboolean is_in_use;
} GstVloopJump;

/* Works jumps out as they are needed, and remembers the latest. */
typedef struct _GstVloopJumpCache GstVloopJumpCache;

/* It keeps its own reference to @proxy's frames; @parts must outlive it. With
 * @splices a morph follows the flow of each frame, and else one flow. */
GstVloopJumpCache *gst_vloop_jump_cache_new (const GstVloopProxy *proxy,
    const GstVloopParts *parts, gdouble rate, GstVloopTransition transition,
    gboolean splices, GError **error);
void gst_vloop_jump_cache_free (GstVloopJumpCache *jump_cache);

/* No jump has any effect further than this from its time. */
gint gst_vloop_jump_cache_get_reach (const GstVloopJumpCache *jump_cache);

/* The jump that shows frame @to in place of @from, in @part. It is valid until
 * gst_vloop_jump_cache_forget(). */
const GstVloopJump *gst_vloop_jump_cache_get (
    GstVloopJumpCache *jump_cache, guint part, gint from, gint to);

/* If the jumps take much memory, frees those that nobody has asked for since
 * the last call. */
void gst_vloop_jump_cache_forget (GstVloopJumpCache *jump_cache);

/* How far @cell has faded at @time, from 0 to 1. */
static inline gfloat
gst_vloop_jump_get_fade (const GstVloopJump *jump, gint cell, gint time)
{
  const gint since = time - (jump->times ? jump->times[cell] : 0) + jump->fade;

  return since < 0 ? 0 : MIN ((since + 1.0f) / (2 * jump->fade + 1), 1);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopJumpCache, gst_vloop_jump_cache_free)
