/* Chooses, by a minimum cut, which nodes of the subjects' graph a loop shows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "graph.h"

typedef struct
{
  const GstVloopGraph *graph;
  /* For each subject, the share of a tear of its size that it is worth to show
   * it for a second. With 0, only whole passages are worth showing. */
  const gfloat *worths;
  /* For each subject: it is to show even if a mask or another is in the way. */
  const guint8 *is_forced;
} GstVloopSelector;

/* Fills @is_shown, which has an entry for each node, without regard to where
 * the laps of the cycle would overlap. %FALSE if there is no memory. */
gboolean gst_vloop_selector_choose (
    const GstVloopSelector *selector, guint8 *is_shown);

/* Chooses again among the nodes for which @is_free is set, so that they do not
 * run into each other if all are played without a delay. */
gboolean gst_vloop_selector_avoid_collisions (
    const GstVloopSelector *selector, const guint8 *is_free, guint8 *is_shown);

/* Fills @opacities, for each node, so that what has to appear or vanish fades
 * for a moment. */
void gst_vloop_graph_fade_tears (
    const GstVloopGraph *graph, const guint8 *is_shown, guint8 *opacities);
