/* A smooth flow between two frames that may be far apart in time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/math/grid.h>
#include <gst/vloop/render/warp.h>

/* Dense flow matches each patch as well as it can, and so tears a flag whose
 * folds differ. This is a stiff mesh: it leaves such differences as they are,
 * and what it warps still looks filmed. */

typedef struct
{
  /* Where the nodes are. Node (0, 0) is the centre of the first cell of @grid,
   * whose corner is (@left, @top) in the clip's pixels. */
  GstVloopGrid grid;
  gint left, top;

  /* For each node, of the last pair of frames. At share s, the first is taken
   * from -s times the motion away, and the second from 1 - s times. */
  GstVloopOffset *motions; /* In the clip's pixels. */
  gfloat *errors; /* The mean squared difference that is left. */
  gfloat *changes[3]; /* The mean one, in Y, U and V. */
} GstVloopMeshFlow;

/* For the @box of @proxy's pixels, halved until it has at most @max_pixels.
 * @proxy must outlive it. */
GstVloopMeshFlow *gst_vloop_mesh_flow_new (
    const GstVloopProxy *proxy, const GstVloopBox *box, gint max_pixels);
void gst_vloop_mesh_flow_free (GstVloopMeshFlow *flow);

/* Takes frames @a and @b. If @errors is not %NULL, it gets their mean squared
 * difference at each node, as they stand. */
void gst_vloop_mesh_flow_set_frames (
    GstVloopMeshFlow *flow, gint a, gint b, gfloat *errors);

/* The same for frame @t and the one before it; for frame 0, the one after. */
static inline void
gst_vloop_mesh_flow_measure_step (GstVloopMeshFlow *flow, gint t, gfloat *steps)
{
  gst_vloop_mesh_flow_set_frames (flow, MAX (t - 1, 0), MAX (t, 1), steps);
}

/* Finds their flow, owing nothing to earlier frames. */
void gst_vloop_mesh_flow_find (GstVloopMeshFlow *flow, gfloat share);

/* The same for the frames next to the last pair, whose flow it stays close to.
 * The @n_skipped finest scales only go along with the others. */
void gst_vloop_mesh_flow_track (
    GstVloopMeshFlow *flow, gfloat share, gint n_skipped);

/* Tracking goes on from the pair that was last found. */
void gst_vloop_mesh_flow_rewind (GstVloopMeshFlow *flow);

/* Fills the errors and the changes. */
void gst_vloop_mesh_flow_compare (GstVloopMeshFlow *flow, gfloat share);

/* The share of the @plain errors that the last comparison leaves, at the nodes
 * that are not @is_other. */
gfloat gst_vloop_mesh_flow_get_rest (
    const GstVloopMeshFlow *flow, const gfloat *plain, const guint8 *is_other);

/* Whether that makes a morph worth while. There is nothing to hide if the
 * clip's own @steps from frame to frame are about as large, as in a fire. */
gboolean gst_vloop_mesh_flow_pays (const GstVloopMeshFlow *flow,
    const gfloat *plain, const gfloat *steps, const guint8 *is_other);

/* Takes the frames as they stand, until a flow is found again. */
void gst_vloop_mesh_flow_drop (GstVloopMeshFlow *flow);

/* How far the mesh is stretched or sheared at @node: 1 moves it by its distance
 * from the next. Squared. */
gfloat gst_vloop_mesh_flow_get_strain (const GstVloopMeshFlow *flow, gint node);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMeshFlow, gst_vloop_mesh_flow_free)
