/* The motion by which one frame is morphed into another.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "composite.h"
#include "warp.h"

/* In sixteenths of the clip's pixels, as it is halfway. At share s of the morph
 * the first frame is shifted by -s times this, and the second by 1 - s. */
typedef struct
{
  gint16 x, y;
} GstVloopMotion;

typedef struct _GstVloopMorpher GstVloopMorpher;

/* For frames that are neighbours, or with @is_far for any two. */
GstVloopMorpher *gst_vloop_morpher_new (const GstVloopProxy *proxy,
    const GstVloopGrid *grid, gboolean is_far, GstVloopJob *job,
    GError **error);
void gst_vloop_morpher_free (GstVloopMorpher *morpher);

/* Fills an entry for each cell: the motion from frame @a to @b, and how far
 * apart they are (mean squared luma) as they stand and when both are morphed
 * halfway. Those two may be %NULL. Call it from a task of the job. */
void gst_vloop_morpher_measure (GstVloopMorpher *morpher, guint worker, gint a,
    gint b, GstVloopMotion *motions, gfloat *plain, gfloat *morphed);

/* Fades @motions to nothing where they do not bring the frames closer. The
 * other two are blurred on the way. */
void gst_vloop_motions_confine (GstVloopMotion *motions,
    const GstVloopGrid *grid, gfloat *plain, gfloat *morphed);

/* For each frame t of @proxy that @is_needed, an array of motions; else %NULL.
 * They lead from frame t + @period back to t; or, with a @period of 0, from t
 * to t + 1. With @confines they are confined as above. */
GPtrArray *gst_vloop_measure_motions (const GstVloopProxy *proxy,
    const GstVloopGrid *grid, const guint8 *is_needed, gint period,
    gboolean confines, GstVloopJob *job, GError **error);

/* The mesh that shifts a frame by @share of @motions. */
GstVloopMesh *gst_vloop_motions_to_mesh (
    const GstVloopMotion *motions, const GstVloopGrid *grid, gfloat share);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMorpher, gst_vloop_morpher_free)
