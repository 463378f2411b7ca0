/* Alpha expansion on a masked grid (Boykov et al. 2001).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "expansion.h"

#include "mincut.h"

/* Smaller strips would hold back the moves that span them. */
#define MIN_STRIP_NODES 3000
#define MAX_STRIPS 8

typedef struct
{
  const GstVloopField *field;
  guint16 *labels;
  guint sweep;
  guint n_strips;
  GstVloopJob *job;
} Sweep;

/* The nodes that may change, and the seams that touch them. */
typedef struct
{
  gint index; /* In the field. */
  gint vertex; /* In the graph, or -1 if it keeps its label. */
  gint32 cost; /* Of taking the label on offer. */
  gint32 pull; /* The most that it can save by following its neighbours. */
} Node;

typedef struct
{
  gint index; /* In the field, of the left or upper end. */
  gboolean down;
  gint ends[2]; /* Into the strip's nodes, or -1 for a node that is held. */
  gint32 now; /* Its cost with the present labels. */
  gint32 true_only[2]; /* Its cost if just this end takes the label on offer. */
  gint32 only[2]; /* What is left of that for the graph's edge. */
} Seam;

typedef struct
{
  const Sweep *sweep;
  Node *nodes;
  Seam *seams;
  gint n_nodes, n_seams;
  GstVloopMincut *cut;
} Strip;

static gint
get_far_end (const GstVloopField *field, const Seam *seam)
{
  return seam->index + (seam->down ? field->width : 1);
}

static gint32
get_seam_cost (const GstVloopField *field, const Seam *seam, guint a, guint b)
{
  return a == b
      ? 0
      : field->seam_func (seam->index, seam->down, a, b, field->seam_data);
}

/* The cost of @label at @index, less that of the label that it has. */
static gint32
get_extra_cost (const Sweep *sweep, gint index, guint label)
{
  gsize size = (gsize) sweep->field->width * sweep->field->height;
  const gint32 *costs = sweep->field->costs + index;

  return costs[label * size] - costs[sweep->labels[index] * size];
}

/* Strips run one way in even sweeps and the other way in odd ones. After the
 * first sweep a line between two strips is held, which makes them independent;
 * it moves from sweep to sweep. */
static void
get_bounds (const Sweep *sweep, guint strip, gint from[2], gint to[2])
{
  const gint sizes[2] = { sweep->field->width, sweep->field->height };
  const gint axis = sweep->sweep % 2;
  const gint step = sizes[axis] / sweep->n_strips;
  const gint shift = (gint) (sweep->sweep / 2 % 3) * step / 8;

  from[0] = from[1] = 0;
  to[0] = sizes[0];
  to[1] = sizes[1];
  if (strip > 0)
    from[axis] = strip * step + shift;
  if (strip + 1 < sweep->n_strips)
    to[axis] = (strip + 1) * step + shift - (sweep->sweep > 0);
}

#define OUTSIDE (-2)
#define HELD (-1)

static void
add_seam (Strip *self, gint index, gboolean down, gint near_end, gint far_end)
{
  const Sweep *sweep = self->sweep;

  if (MAX (near_end, far_end) < 0 || MIN (near_end, far_end) == OUTSIDE)
    return;

  Seam *seam = &self->seams[self->n_seams++];
  *seam = (Seam){ .index = index, .down = down, .ends = { near_end, far_end } };
  seam->now = get_seam_cost (sweep->field, seam, sweep->labels[index],
      sweep->labels[get_far_end (sweep->field, seam)]);
}

static gboolean
strip_init (Strip *self, guint strip)
{
  const GstVloopField *field = self->sweep->field;
  gint from[2], to[2];

  get_bounds (self->sweep, strip, from, to);

  /* The strip and a border round it. */
  const gint width = MAX (to[0] - from[0], 0) + 2,
             height = MAX (to[1] - from[1], 0) + 2;
  g_autofree gint *roles = g_try_new (gint, width * height);
  self->nodes = g_try_new (Node, width * height);
  self->seams = g_try_new (Seam, 2 * width * height);
  if (roles == NULL || self->nodes == NULL || self->seams == NULL)
    return FALSE;

  for (gint row = 0; row < height; row++) {
    for (gint column = 0; column < width; column++) {
      gint x = from[0] - 1 + column, y = from[1] - 1 + row;
      gint index = y * field->width + x;
      gint *role = &roles[row * width + column];

      if (x < 0 || y < 0 || x >= field->width || y >= field->height) {
        *role = OUTSIDE;
      } else if (x < from[0] || y < from[1] || x >= to[0] || y >= to[1]) {
        *role = self->sweep->sweep == 0 ? OUTSIDE : HELD;
      } else if (field->fixed != NULL && field->fixed[index]) {
        *role = HELD;
      } else {
        *role = self->n_nodes;
        self->nodes[self->n_nodes++].index = index;
      }
      if (column > 0)
        add_seam (self, index - 1, FALSE, role[-1], *role);
      if (row > 0)
        add_seam (self, index - field->width, TRUE, role[-width], *role);
    }
  }
  self->cut = gst_vloop_mincut_new (self->n_nodes, self->n_seams);
  return self->cut != NULL;
}

/* Splits a seam's costs between its nodes and an edge, leaving the nodes as
 * little as possible, since that is flow to be pushed. */
static void
weigh_seam (Strip *self, Seam *seam, guint label)
{
  const GstVloopField *field = self->sweep->field;
  guint a = self->sweep->labels[seam->index];
  guint b = self->sweep->labels[get_far_end (field, seam)];

  seam->true_only[0] = a == label ? seam->now
                                  : get_seam_cost (field, seam, label, b);
  seam->true_only[1] = b == label ? seam->now
                                  : get_seam_cost (field, seam, a, label);
  seam->only[0] = seam->only[1] = 0;

  /* A held neighbour's seam is a cost of the node alone (Liao et al. 2015,
   * section 6.3). */
  for (gint end = 0; end < 2; end++) {
    if (seam->ends[!end] == HELD) {
      self->nodes[seam->ends[end]].cost += seam->true_only[end] - seam->now;
      return;
    }
  }

  /* Costs that break the triangle inequality cannot be cut exactly, so the
   * present one is lowered (Liao et al. 2013, section 3.4). */
  gint32 now = MIN (seam->now, seam->true_only[0] + seam->true_only[1]);
  gint32 saved[2];
  saved[0] = CLAMP (now / 2, now - seam->true_only[0], seam->true_only[1]);
  saved[1] = now - saved[0];

  for (gint end = 0; end < 2; end++) {
    seam->only[end] = seam->true_only[end] - saved[!end];
    self->nodes[seam->ends[end]].cost -= saved[end];
    self->nodes[seam->ends[!end]].pull += seam->only[end];
  }
}

/* Leaves out the nodes that are settled: those whose neighbours could not make
 * up for what the label costs them. */
static void
build_graph (Strip *self, guint label)
{
  for (gint i = 0; i < self->n_nodes; i++) {
    self->nodes[i].cost = get_extra_cost (
        self->sweep, self->nodes[i].index, label);
    self->nodes[i].pull = 0;
  }
  for (gint i = 0; i < self->n_seams; i++)
    weigh_seam (self, &self->seams[i], label);
  for (gint i = 0; i < self->n_nodes; i++)
    self->nodes[i].vertex = self->nodes[i].cost >= self->nodes[i].pull ? -1 : 0;

  for (gint i = 0; i < self->n_seams; i++) {
    const Seam *seam = &self->seams[i];

    for (gint end = 0; end < 2; end++) {
      if (seam->only[end] > 0 && self->nodes[seam->ends[!end]].vertex < 0)
        self->nodes[seam->ends[end]].cost += seam->only[end];
    }
  }

  gst_vloop_mincut_reset (self->cut);
  for (gint i = 0; i < self->n_nodes; i++) {
    if (self->nodes[i].vertex == 0)
      self->nodes[i].vertex = gst_vloop_mincut_add_node (
          self->cut, self->nodes[i].cost);
  }
  for (gint i = 0; i < self->n_seams; i++) {
    const Seam *seam = &self->seams[i];

    if (seam->only[0] + seam->only[1] == 0)
      continue;
    gint a = self->nodes[seam->ends[0]].vertex,
         b = self->nodes[seam->ends[1]].vertex;
    if (a >= 0 && b >= 0)
      gst_vloop_mincut_add_edge (self->cut, a, b, seam->only[0], seam->only[1]);
  }
}

static gboolean
takes_label (const Strip *self, gint node)
{
  return node >= 0 && self->nodes[node].vertex >= 0;
}

static gint32
get_cost_after (const Strip *self, const Seam *seam)
{
  gboolean a = takes_label (self, seam->ends[0]),
           b = takes_label (self, seam->ends[1]);

  if (a == b)
    return a ? 0 : seam->now;
  return seam->true_only[b];
}

/* Makes the move that the cut found, if it lowers the true energy. */
static void
apply_move (Strip *self, guint label)
{
  gint64 change = 0;

  for (gint i = 0; i < self->n_nodes; i++) {
    Node *node = &self->nodes[i];

    if (node->vertex >= 0 && gst_vloop_mincut_is_on (self->cut, node->vertex))
      change += get_extra_cost (self->sweep, node->index, label);
    else
      node->vertex = -1;
  }
  for (gint i = 0; i < self->n_seams; i++)
    change += get_cost_after (self, &self->seams[i]) - self->seams[i].now;
  if (change >= 0)
    return;

  for (gint i = 0; i < self->n_seams; i++)
    self->seams[i].now = get_cost_after (self, &self->seams[i]);
  for (gint i = 0; i < self->n_nodes; i++) {
    if (takes_label (self, i))
      self->sweep->labels[self->nodes[i].index] = label;
  }
}

static void
sweep_strip (guint task, guint worker, gpointer data)
{
  const Sweep *sweep = data;
  Strip strip = { .sweep = sweep };

  if (!strip_init (&strip, task))
    gst_vloop_job_fail_for_memory (sweep->job);

  for (guint label = 0; label < sweep->field->n_labels &&
       !gst_vloop_job_should_stop (sweep->job);
       label++) {
    build_graph (&strip, label);
    if (gst_vloop_mincut_solve (strip.cut))
      apply_move (&strip, label);
    else
      gst_vloop_job_fail_for_memory (sweep->job);
  }

  g_clear_pointer (&strip.cut, gst_vloop_mincut_free);
  g_free (strip.seams);
  g_free (strip.nodes);
}

gboolean
gst_vloop_field_sweep (const GstVloopField *field, guint16 *labels, guint sweep,
    GstVloopJob *job, GError **error)
{
  Sweep self = { field, labels, sweep, 1, job };
  gint side = sweep % 2 ? field->height : field->width;

  while (self.n_strips < MAX_STRIPS && side >= 16 * (gint) self.n_strips &&
      field->width * field->height >=
          2 * MIN_STRIP_NODES * (gint) (self.n_strips * self.n_strips))
    self.n_strips *= 2;
  return gst_vloop_job_run (job, self.n_strips, sweep_strip, &self, error);
}
