/* Minimum s-t cuts, by libmaxflow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mincut.h"

#include <gst/vloop/base/pager.h>
#include <maxflow.h>
#include <new>

/* In bytes, as libmaxflow keeps them. */
#define NODE_SIZE 48
#define EDGE_SIZE 64

/* Off is the source's side. */
struct _GstVloopMincut : maxflow::Graph_III
{
  using maxflow::Graph_III::Graph_III;
};

/* libmaxflow calls exit() if this returns. */
static void
out_of_memory (const char *message)
{
  throw std::bad_alloc ();
}

GstVloopMincut *
gst_vloop_mincut_new (gint max_nodes, gint max_edges)
{
  gst_vloop_pager_expect (
      (guint64) NODE_SIZE * max_nodes + (guint64) EDGE_SIZE * max_edges);
  try {
    return new GstVloopMincut (max_nodes, max_edges, out_of_memory);
  } catch (const std::bad_alloc &) {
    return nullptr;
  }
}

void
gst_vloop_mincut_free (GstVloopMincut *cut)
{
  delete cut;
}

void
gst_vloop_mincut_reset (GstVloopMincut *cut)
{
  cut->reset ();
}

gint
gst_vloop_mincut_add_node (GstVloopMincut *cut, gint32 cost)
{
  gint node = cut->add_node ();

  cut->add_tweights (node, MAX (cost, 0), MAX (-cost, 0));
  return node;
}

void
gst_vloop_mincut_add_edge (
    GstVloopMincut *cut, gint a, gint b, gint32 only_a, gint32 only_b)
{
  cut->add_edge (a, b, only_b, only_a);
}

gboolean
gst_vloop_mincut_solve (GstVloopMincut *cut)
{
  try {
    cut->maxflow ();
    return TRUE;
  } catch (const std::bad_alloc &) {
    return FALSE;
  }
}

gboolean
gst_vloop_mincut_is_on (const GstVloopMincut *cut, gint node)
{
  return cut->what_segment (node) == GstVloopMincut::SINK;
}
