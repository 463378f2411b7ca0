/* An element's output, read at the reader's pace and as often as it likes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

typedef struct _VloopReel VloopReel;

/* Adds sinks for the picture and the sound to the pipeline that holds @source.
 * That pipeline no longer posts EOS by itself. */
VloopReel *vloop_reel_new (GstElement *source, GError **error);
void vloop_reel_free (VloopReel *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopReel, vloop_reel_free)

/* These wait, and return %NULL at the end or when the pipeline has stopped. Two
 * threads may call one each. */
GstSample *vloop_reel_pull_frame (VloopReel *self);
GstSample *vloop_reel_pull_sound (VloopReel *self);

/* Valid once the source has sent caps. */
gboolean vloop_reel_has_sound (const VloopReel *self);

/* Goes back to the start, if anything has been read. If that fails, the reel is
 * found to end too soon. */
void vloop_reel_rewind (VloopReel *self);
