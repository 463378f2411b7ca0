/* What the two ways of splitting a recording share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "views-clips.h"

/* The size at which a recording's motion is measured. */
#define GST_VLOOP_SPLIT_PIXELS (176 * 144)
/* The mean motion from one still to the next, in the picture's longer side. */
#define GST_VLOOP_STILL_SPACING 0.03f

/* The frames of one view. */
typedef struct
{
  gint first, last;
} GstVloopRest;

/* turn.c */

/* If the subject keeps turning one way in the picture, on a turntable or as the
 * camera goes round it, appends the views of that to @rests. Frames @span apart
 * are compared, or closer ones if it is fast. */
gboolean gst_vloop_views_find_turn (const GstVloopClip *clip, gint span,
    GArray *rests, GstVloopJob *job, GError **error);
