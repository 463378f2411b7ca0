/* Scores the join of a finished loop, from its frames alone.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "seam-faults.h"

typedef struct _GstVloopSeam GstVloopSeam;

typedef struct
{
  /* The step from the last frame to the first, over the largest steps near it,
   * block by block. An ordinary step scores 1 or a little less. */
  gdouble jump;
  /* The same step over the mean of those near it, for the whole picture. It is
   * near 0 if the last frame repeats the first. */
  gdouble pace;
  gboolean stalls; /* The picture stops at the join, and nowhere near it. */
  /* The highest jump of all steps, and the frame that this one leads to. */
  gdouble worst_jump;
  guint worst_frame;
  gdouble moving_share;
  gboolean moves; /* Anything, at any time. */
} GstVloopSeamScore;

GstVloopSeam *gst_vloop_seam_new (void);
void gst_vloop_seam_free (GstVloopSeam *seam);

/* Keeps about 2 kB, beside what the search for faults does. Frames may be of
 * any format, which may change. Fails after %GST_VLOOP_MAX_FRAMES. */
gboolean gst_vloop_seam_add (
    GstVloopSeam *seam, const GstVideoFrame *frame, GError **error);

/* Needs at least one frame. */
GstVloopSeamScore gst_vloop_seam_score (GstVloopSeam *seam);

/* Likewise, and only once: see gst_vloop_fault_finder_finish(). */
GArray *gst_vloop_seam_find_faults (GstVloopSeam *seam);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSeam, gst_vloop_seam_free)
