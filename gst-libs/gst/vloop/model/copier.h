/* Copies frames into a clip on a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/layout.h>
#include <gst/vloop/frame/proxy.h>

/* A decoder gets its next packet only when the last frame has been taken, so
 * its threads would run dry during the copy. */
typedef struct _GstVloopCopier GstVloopCopier;

/* @frames, which are laid out as @layout, and @proxy must outlive it. Returns
 * %NULL if the system has no thread to spare. */
GstVloopCopier *gst_vloop_copier_new (const GstVideoInfo *layout,
    GstVloopFrameStore *frames, GstVloopProxy *proxy);
/* Waits until every slot has its frame. */
void gst_vloop_copier_free (GstVloopCopier *copier);

/* Adds a slot to both stores, which stays empty for a while. @frame must have a
 * buffer, and that is held only until it is copied. */
gboolean gst_vloop_copier_add (
    GstVloopCopier *copier, const GstVideoFrame *frame, GError **error);
