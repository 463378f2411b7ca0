/* The motion between two neighbouring frames, as seen from any instant between.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/workers.h>

#include "warp.h"

typedef struct _GstVloopPairMotion GstVloopPairMotion;

/* For frames in @layout. @workers must outlive it. */
GstVloopPairMotion *gst_vloop_pair_motion_new (
    const GstVideoInfo *layout, GstVloopWorkers *workers, GError **error);
void gst_vloop_pair_motion_free (GstVloopPairMotion *motion);

/* Finds the flow between the two @pictures, on small copies of them. */
void gst_vloop_pair_motion_measure (
    GstVloopPairMotion *motion, const GstVloopPicture pictures[2]);

/* Gives the @meshes that warp each picture to @share of the way from the first
 * to the second. They are valid until the next call. */
void gst_vloop_pair_motion_get_meshes (
    GstVloopPairMotion *motion, gfloat share, const GstVloopMesh *meshes[2]);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPairMotion, gst_vloop_pair_motion_free)
