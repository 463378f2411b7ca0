/* The subjects in each frame, joined where they touch and from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "profile.h"

/* All that are joined in one frame. A loop shows a node whole or not at
 * all, so nothing is ever cut in two. */
typedef struct
{
  gint t;
  gint area;
  gfloat x; /* From 0 at the left to 1 at the right. */
  /* The area that appears or vanishes here in the open. It may have been lost
   * by the tracker, or may have gone through a door. */
  gfloat loose_area;
} GstVloopNode;

/* To show only one of the two would make @area appear or vanish. */
typedef struct
{
  guint nodes[2]; /* The earlier first. */
  gfloat area;
  gint stayer; /* The index of its subject if that stays, or else -1. */
  /* Two things on their own ways touch in one frame. To show only one would
   * leave a sliver of the other. */
  gboolean is_brush;
} GstVloopEdge;

typedef struct
{
  const GstVloopProfiles *profiles;
  GArray *nodes, *edges;
  /* For each subject, %NULL if it is left out; else its node in each of its
   * frames. */
  guint **node_of;
  GArray **present; /* For each frame, the indices (guint) of its subjects. */
} GstVloopGraph;

/* Of the subjects for which @is_member is set. */
GstVloopGraph *gst_vloop_graph_new (
    const GstVloopProfiles *profiles, const guint8 *is_member);
void gst_vloop_graph_free (GstVloopGraph *graph);

static inline guint
gst_vloop_graph_get_node (const GstVloopGraph *graph, guint subject, gint t)
{
  return graph->node_of[subject][t - graph->profiles->list[subject].first];
}

/* How much subject @a in frame @t would cover of @b in frame @u. */
gint gst_vloop_graph_get_overlap (
    const GstVloopGraph *graph, guint a, gint t, guint b, gint u);
