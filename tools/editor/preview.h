/* The tracks of a solution.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "solution.h"
#include "track.h"

/* Its frames from @first on, with the review as the result. */
VloopTrack *vloop_preview_loop (
    VloopTrackPool *pool, VloopSolution *solution, guint first);

/* Frame @n alone, at its full size. */
VloopTrack *vloop_preview_frame (
    VloopTrackPool *pool, VloopSolution *solution, guint n);

/* Takes @scene, which plays a clip whose frames have @caps. */
VloopTrack *vloop_preview_clip (
    VloopTrackPool *pool, GstVloopScene *scene, GstCaps *caps);
