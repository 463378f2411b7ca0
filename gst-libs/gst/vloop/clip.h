/* The captured frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/error.h>

G_BEGIN_DECLS

/**
 * GstVloopClip:
 *
 * Copies of the frames to loop, and a small proxy of them for analysis. One
 * thread fills a clip; after that any number may read it.
 *
 * Since: 0.1
 */
typedef struct _GstVloopClip GstVloopClip;

/**
 * gst_vloop_clip_new:
 * @info: the frames' format (I420, YV12 or NV12), size (up to 8192 on a side)
 *     and rate; a rate of 0/1 is worked out from the frames' timestamps
 * @max_bytes: budget for the clip and for solving and playing it; 0 is half of
 *     what the machine or the cgroup allows
 * @error: set to %GST_VLOOP_ERROR_FORMAT if @info is not supported
 *
 * Returns: (transfer full) (nullable): an empty clip, or %NULL on error
 * Since: 0.1
 */
GST_VLOOP_API GstVloopClip *gst_vloop_clip_new (
    const GstVideoInfo *info, guint64 max_bytes, GError **error);

GST_VLOOP_API GstVloopClip *gst_vloop_clip_ref (GstVloopClip *clip);
GST_VLOOP_API void gst_vloop_clip_unref (GstVloopClip *clip);

/**
 * gst_vloop_clip_append:
 * @clip: a clip
 * @frame: the next frame, at any stride; it is copied, and converted if its
 *     format or size is not the clip's
 * @error: set to %GST_VLOOP_ERROR_MEMORY or %GST_VLOOP_ERROR_TOO_LONG when the
 *     clip is full; the frames before it are still good
 *
 * Returns: %TRUE if the frame was added
 * Since: 0.1
 */
GST_VLOOP_API gboolean gst_vloop_clip_append (
    GstVloopClip *clip, const GstVideoFrame *frame, GError **error);

/**
 * gst_vloop_clip_get_info:
 * @clip: a clip
 *
 * Returns: (transfer none): the clip's format, which always has a frame rate
 * Since: 0.1
 */
GST_VLOOP_API const GstVideoInfo *gst_vloop_clip_get_info (
    const GstVloopClip *clip);

GST_VLOOP_API guint gst_vloop_clip_get_n_frames (const GstVloopClip *clip);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopClip, gst_vloop_clip_unref)

G_END_DECLS
