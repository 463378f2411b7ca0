/* Local alignment: the smooth distortions that a homography leaves.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/warp.h>

/* Local warps reach this share of the picture's longer side at most. */
#define GST_VLOOP_MAX_WARP 0.01f

typedef struct _GstVloopAligner GstVloopAligner;

/* Fills @mesh with the warp that stabilizes frame @t as a whole. */
typedef void (*GstVloopMeshFunc) (gint t, GstVloopMesh *mesh, gpointer data);

/* Liao et al. 2013, section 6: structural edges are aligned with a reference
 * frame, and the flow in between is interpolated smoothly. Meshes have cells of
 * 2^@shift of the clip's pixels. */
GstVloopAligner *gst_vloop_aligner_new (const GstVloopProxy *proxy, gint shift,
    GstVloopMeshFunc func, gpointer data, GstVloopJob *job, GError **error);
void gst_vloop_aligner_free (GstVloopAligner *aligner);

/* The frame that is most like all the others. */
gint gst_vloop_aligner_get_reference (const GstVloopAligner *aligner);

/* Adds frame @t's local warp to @mesh, which holds its warp as a whole. It
 * reads only that frame of the proxy. */
void gst_vloop_aligner_warp (
    GstVloopAligner *aligner, guint worker, gint t, GstVloopMesh *mesh);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopAligner, gst_vloop_aligner_free)
