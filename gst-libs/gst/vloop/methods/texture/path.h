/* Which frame of the clip a texture shows at any time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "walker.h"

/* Thread-safe, so that the picture and the audio can share one. */
typedef struct _GstVloopPath GstVloopPath;

/* @texture must outlive the path. */
GstVloopPath *gst_vloop_path_new_random (
    const GstVloopTexture *texture, const GstVloopRandomParams *random);
/* So must @frames. */
GstVloopPath *gst_vloop_path_new_loop (const guint16 *frames, guint length);
/* The same jumps in an order that @seed picks: one order, or a new one for each
 * pass if @varies. */
GstVloopPath *gst_vloop_path_new_shuffled (
    const guint16 *frames, guint length, guint64 seed, gboolean varies);
void gst_vloop_path_free (GstVloopPath *path);

/* Holds for the frames that nobody has asked for yet. */
void gst_vloop_path_steer (
    GstVloopPath *path, const GstVloopSteering *steering);

/* A random path goes on from @frame at @time, wherever it was. */
void gst_vloop_path_resume (GstVloopPath *path, gint64 time, gint frame);
/* It is then as if its present steering had held from the start. */
void gst_vloop_path_forget (GstVloopPath *path);

/* The frames from time @first on, at most a few thousand. Before time 0 a
 * random path has no jumps, and so may name frames that the clip lacks. */
void gst_vloop_path_get (
    GstVloopPath *path, gint64 first, gint n, gint *frames);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPath, gst_vloop_path_free)
