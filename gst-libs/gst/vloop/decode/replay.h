/* Decodes a stretch of a file over and over, a few frames ahead.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

typedef struct _GstVloopReplay GstVloopReplay;

/* Of the @length frames from frame @first on. @times has a GstClockTime for
 * each frame of the file, from any origin. The file is kept open, and may be
 * deleted. */
GstVloopReplay *gst_vloop_replay_new (const gchar *location, GArray *times,
    guint first, guint length, guint n_threads, GError **error);
void gst_vloop_replay_free (GstVloopReplay *replay);

/* Frame @n modulo the length. It is ready if it follows the one before; else
 * this waits while it is decoded from its key frame. One thread at a time. */
GstSample *gst_vloop_replay_get (
    GstVloopReplay *replay, guint64 n, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopReplay, gst_vloop_replay_free)
