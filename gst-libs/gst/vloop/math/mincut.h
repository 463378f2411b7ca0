/* Minimum s-t cuts, by libmaxflow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Minimises a sum of costs over nodes that are each on or off. One object
 * serves many cuts and keeps its memory between them. */
typedef struct _GstVloopMincut GstVloopMincut;

/* Returns %NULL when out of memory. The two limits must not be exceeded. */
GstVloopMincut *gst_vloop_mincut_new (gint max_nodes, gint max_edges);
void gst_vloop_mincut_free (GstVloopMincut *cut);

/* Forgets all nodes and edges. */
void gst_vloop_mincut_reset (GstVloopMincut *cut);

/* @cost, which may be negative, is paid if the node is on. Returns its index.
 */
gint gst_vloop_mincut_add_node (GstVloopMincut *cut, gint32 cost);

/* @only_a is paid if @a is on and @b off, and @only_b the other way round.
 * Neither may be negative. */
void gst_vloop_mincut_add_edge (
    GstVloopMincut *cut, gint a, gint b, gint32 only_a, gint32 only_b);

/* Cannot be interrupted. Returns %FALSE when out of memory. */
gboolean gst_vloop_mincut_solve (GstVloopMincut *cut);

/* A node that could be either at the same cost is off. */
gboolean gst_vloop_mincut_is_on (const GstVloopMincut *cut, gint node);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMincut, gst_vloop_mincut_free)

G_END_DECLS
