/* Alpha expansion on a masked grid (Boykov et al. 2001).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>

/* No cost may exceed this, so that a node's sum stays within 32 bits. */
#define GST_VLOOP_MAX_COST (1 << 25)

/* The cost of two different labels side by side, at @node and at its neighbour
 * to the right or, if @down, below. Equal labels cost nothing. Called from
 * several threads at once. */
typedef gint32 (*GstVloopSeamFunc) (gint node, gboolean down, guint label,
    guint other_label, gconstpointer data);

/* Nodes are numbered row by row. */
typedef struct
{
  gint width, height;
  guint n_labels;
  const gint32 *costs; /* [label][node] */
  const guint8 *fixed; /* Nodes that keep their label; may be %NULL. */
  GstVloopSeamFunc seam_func;
  gconstpointer seam_data;
} GstVloopField;

/* Offers each label in turn to all nodes. A large field is cut into strips
 * that are solved side by side; they follow from its size and @sweep alone.
 * Sweep 0 ignores the seams between strips, to find a good start whatever
 * @labels holds. Later sweeps never raise the energy. */
gboolean gst_vloop_field_sweep (const GstVloopField *field, guint16 *labels,
    guint sweep, GstVloopJob *job, GError **error);
