/* The steps that prepare a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/clip-private.h>
#include <gst/vloop/prepare.h>

/* gst_vloop_clip_prepare(), as part of a job. */
gboolean gst_vloop_clip_prepare_in_job (GstVloopClip *clip,
    const GstVloopPrepareParams *params, GstVloopJob *job, GError **error);

/* Adds the findings, and advice that follows from them, to @report. */
void gst_vloop_clip_describe (const GstVloopClip *clip, GstStructure *report);

/* Whether preparing a clip that is being cropped called for pixels outside the
 * box. It then has to be collected again, whole. */
gboolean gst_vloop_clip_needs_whole_frames (const GstVloopClip *clip);

/* Whether the first frames of a clip show that it will be stabilized. */
gboolean gst_vloop_clip_begins_to_shake (const GstVloopClip *clip);

/* Moves @box, which spans the frame one way, onto the motion and the subjects.
 */
gboolean gst_vloop_clip_place_crop (const GstVloopClip *clip,
    GstVideoRectangle *box, GstVloopJob *job, GError **error);

/* Its steps, in order. Each leaves alone a clip that does not need it, and
 * records what it did in the clip's findings. */

/* Keeps the top field and the rate. Also finds interlacing that the stream did
 * not flag. */
gboolean gst_vloop_clip_deinterlace (
    GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Puts frames with uneven timestamps on an even grid. */
void gst_vloop_clip_even_out (GstVloopClip *clip);

/* Drops frames that repeat the one before at regular intervals, and lowers the
 * rate of the clip, but not that of its stream, to match. */
void gst_vloop_clip_drop_repeats (GstVloopClip *clip);

gboolean gst_vloop_clip_stabilize (GstVloopClip *clip, GstVloopStabilize mode,
    gboolean may_trim, GstVloopJob *job, GError **error);

/* Schödl et al. 2000, section 3. */
gboolean gst_vloop_clip_equalize (
    GstVloopClip *clip, GstVloopJob *job, GError **error);
