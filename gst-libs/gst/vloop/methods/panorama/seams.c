/* Alpha expansion in space and time (Agarwala et al. 2005, sections 3.5
 * and 3.6). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "seams.h"

#include <gst/vloop/base/table.h>
#include <gst/vloop/math/mincut.h>
#include <math.h>
#include <string.h>

/* The mean square that stands for frames that cannot be compared. */
#define UNSEEN 600.0f
#define MAX_COST (1 << 20)
/* A wrap is faded, and a seam in space only feathered. */
#define TIME_WEIGHT 2.0f

/* A still may have to show a subject, but not a part of one. To sever it costs
 * more by the mean square by which the two cells then differ, and to cut
 * along its side a share of that. */
#define SEVERING 1e5f
#define SEVERING_STEP 1500
#define MAX_SEVERING 8e6f
#define GRAZING 0.02f

#define IDLE (-1)
#define ABLE (-2)

/* A node is one cell at one time: its index in the cells, times the length,
 * plus the time. */
typedef struct
{
  const GstVloopSeams *seams;
  gint (*neighbours)[4]; /* Left, up, right, down; as indices, or -1. */
  gint *blocks; /* For each index, the first of its block in space. */
  gint shift;

  gint32 label;
  gint *vertices; /* Of each node; or IDLE or ABLE. */
  GArray *active; /* The nodes that may change. */
  GArray *costs; /* gint64, of each vertex. */
  GArray *edges;
} Solver;

typedef struct
{
  gint a, b;
  gint32 costs[2][2]; /* By whether each end takes the label. */
} Edge;

gfloat
gst_vloop_get_seam_cost (gfloat mean_square)
{
  const gfloat error = mean_square < 0 ? UNSEEN : mean_square;

  return error * sqrtf (error + 16) / 4;
}

static inline gint
get_block (const Solver *self, gint node)
{
  const gint length = self->seams->length;

  return self->blocks[node / length] * length +
      (node % length >> self->shift << self->shift);
}

/* What it costs that frame @t ends between @cell and @other, which shows the
 * frame @next, if it has a subject there. */
static gfloat
get_severing_cost (
    const GstVloopVolume *volume, gint cell, gint other, gint t, gint next)
{
  const guint8 *beyond = gst_vloop_volume_get (volume, other, next);

  if (beyond == NULL ||
      gst_vloop_volume_get_state (volume, cell, t) != GST_VLOOP_CELL_COVERED)
    return 0;

  const gfloat step = gst_vloop_blocks_compare (
      volume, gst_vloop_volume_get (volume, cell, t), beyond);
  return MIN (SEVERING + SEVERING_STEP * step, MAX_SEVERING) *
      (gst_vloop_volume_get_state (volume, other, t) == GST_VLOOP_CELL_BESIDE
              ? GRAZING
              : 1);
}

/* How frame @other differs from the one that is @shown at @cell. A subject that
 * hides the scenery in it says no more of the seam than if it were not seen. */
static inline gfloat
weigh (const GstVloopVolume *volume, gint cell, gint shown, gint other)
{
  const gint i = gst_vloop_volume_find (volume, cell, other);

  return gst_vloop_get_seam_cost (
      i < 0 || volume->frames[other].states[i] > GST_VLOOP_CELL_SCENERY
          ? -1
          : gst_vloop_volume_compare (volume, cell, shown, other));
}

/* C_v, between @node and its neighbour @other with the offsets @a and @b. For a
 * step in time, @other comes next. */
static gint32
get_seam (const Solver *self, gint node, gint other, gint32 a, gint32 b)
{
  const GstVloopSeams *seams = self->seams;
  const gint here = seams->cells[node / seams->length],
             there = seams->cells[other / seams->length];
  const gint own = node % seams->length + a, next = other % seams->length + b;
  gfloat cost;

  if (own + (here == there) == next)
    return 0;
  if (here == there)
    cost = TIME_WEIGHT *
        (weigh (seams->volume, here, own, next - 1) +
            weigh (seams->volume, here, next, own + 1));
  else
    cost = weigh (seams->volume, here, own, next) +
        weigh (seams->volume, there, next, own);
  cost = MIN (cost + 1, MAX_COST);
  if (seams->keeps_subjects_whole)
    cost += get_severing_cost (seams->volume, here, there, own, next) +
        get_severing_cost (seams->volume, there, here, next, own);
  return cost;
}

/* The first three come before @node, and the others after it; -1 where there is
 * none. */
static void
list_neighbours (const Solver *self, gint node, gint others[6])
{
  const gint length = self->seams->length, index = node / length,
             n = node % length;

  for (gint k = 0; k < 4; k++) {
    const gint other = self->neighbours[index][k];

    others[k + k / 2] = other < 0 ? -1 : other * length + n;
  }
  others[2] = length > 1 ? index * length + (n + length - 1) % length : -1;
  others[5] = length > 1 ? index * length + (n + 1) % length : -1;
}

/* Lists, and marks as ABLE, the nodes that could take the label and do not have
 * it. */
static void
find_able (Solver *self, GArray *nodes)
{
  const GstVloopSeams *seams = self->seams;
  const gint n_nodes = seams->n_cells * seams->length;

  memset (self->vertices, 0xff, n_nodes * sizeof *self->vertices);
  for (gint node = 0; node < n_nodes; node++) {
    const gint cell = seams->cells[node / seams->length],
               t = node % seams->length + self->label;

    if (seams->offsets[node] == self->label)
      continue;

    const gint state = gst_vloop_volume_get_state (seams->volume, cell, t);
    if (seams->length > 1 ? state == GST_VLOOP_CELL_SCENERY
                          : state != GST_VLOOP_CELL_UNSEEN) {
      self->vertices[node] = ABLE;
      g_array_append_val (nodes, node);
    }
  }
}

/* Section 3.6: only nodes within @band steps of those that have the label. */
static void
narrow_to_band (Solver *self, GArray *nodes, gint band)
{
  g_autoptr (GArray) near = g_array_new (FALSE, FALSE, sizeof (gint));
  gint others[6];

  for (guint i = 0; i < nodes->len; i++) {
    const gint node = g_array_index (nodes, gint, i);
    gboolean touches = FALSE;

    list_neighbours (self, node, others);
    for (gint k = 0; k < 6; k++)
      touches |= others[k] >= 0 &&
          self->seams->offsets[others[k]] == self->label;
    if (touches) {
      self->vertices[node] = IDLE;
      g_array_append_val (near, node);
    }
  }
  for (guint first = 0, end = near->len; --band > 0;
       first = end, end = near->len) {
    for (guint i = first; i < end; i++) {
      list_neighbours (self, g_array_index (near, gint, i), others);
      for (gint k = 0; k < 6; k++) {
        if (others[k] >= 0 && self->vertices[others[k]] == ABLE) {
          self->vertices[others[k]] = IDLE;
          g_array_append_val (near, others[k]);
        }
      }
    }
  }
  g_array_set_size (nodes, 0);
  g_array_append_vals (nodes, near->data, near->len);
}

/* Gives each active node its block's vertex. Returns how many vertices there
 * are. */
static gint
number_vertices (Solver *self)
{
  const gint n_nodes = self->seams->n_cells * self->seams->length;
  g_autofree gint *by_block = g_new0 (gint, n_nodes);
  gint n = 0;

  memset (self->vertices, 0xff, n_nodes * sizeof *self->vertices);
  for (guint i = 0; i < self->active->len; i++) {
    const gint node = g_array_index (self->active, gint, i);
    gint *vertex = &by_block[get_block (self, node)];

    *vertex = *vertex > 0 ? *vertex : ++n;
    self->vertices[node] = *vertex - 1;
  }
  return n;
}

/* Edges between the same two blocks are added up, or there would be no fewer
 * than nodes. */
static void
add_edge (Solver *self, GHashTable *known, Edge edge)
{
  const gint64 key = (gint64) edge.a << 32 | edge.b;
  const guint index =
      known ? GPOINTER_TO_UINT (g_hash_table_lookup (known, &key)) : 0;

  if (index == 0) {
    g_array_append_val (self->edges, edge);
    if (known != NULL)
      g_hash_table_insert (known, g_memdup2 (&key, sizeof key),
          GUINT_TO_POINTER (self->edges->len));
    return;
  }
  for (gint k = 0; k < 4; k++)
    g_array_index (self->edges, Edge, index - 1).costs[k / 2][k % 2] +=
        edge.costs[k / 2][k % 2];
}

static guint
hash_pair (gconstpointer key)
{
  return *(const guint64 *) key * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15) >> 32;
}

static void
weigh_nodes (Solver *self)
{
  const GstVloopSeams *seams = self->seams;
  const gint32 label = self->label;
  g_autoptr (GHashTable) known = self->shift > 0
      ? g_hash_table_new_full (hash_pair, g_int64_equal, g_free, NULL)
      : NULL;
  gint others[6];

  for (guint i = 0; i < self->active->len; i++) {
    const gint node = g_array_index (self->active, gint, i),
               vertex = self->vertices[node];
    const gint cell = seams->cells[node / seams->length],
               n = node % seams->length;
    const gint32 own = seams->offsets[node];
    gint64 *cost = &g_array_index (self->costs, gint64, vertex);

    if (seams->get_cost != NULL)
      *cost += (gint64) (seams->get_cost (cell, n + label, seams->data) -
          seams->get_cost (cell, n + own, seams->data));

    list_neighbours (self, node, others);
    for (gint k = 0; k < 6; k++) {
      const gint other = others[k];

      if (other < 0 || (k < 3 && self->vertices[other] >= 0))
        continue;

      const gint32 theirs = seams->offsets[other];
      if (k < 3) {
        *cost += get_seam (self, other, node, theirs, label) -
            get_seam (self, other, node, theirs, own);
        continue;
      }

      const gint32 now = get_seam (self, node, other, own, theirs);
      if (self->vertices[other] < 0)
        *cost += get_seam (self, node, other, label, theirs) - now;
      else if (self->vertices[other] == vertex)
        *cost += get_seam (self, node, other, label, label) - now;
      else
        add_edge (self, known,
            (Edge){ vertex, self->vertices[other],
                { { now, get_seam (self, node, other, own, label) },
                    { get_seam (self, node, other, label, theirs),
                        get_seam (self, node, other, label, label) } } });
    }
  }
}

/* An edge that is not regular is taken as no edge, so the move
 * is made only if it lowers the true energy. */
static gboolean
cut_graph (Solver *self, gint n_vertices)
{
  g_autoptr (GstVloopMincut)
      cut = gst_vloop_mincut_new (n_vertices, self->edges->len + 1);
  g_autofree gint64 *costs = g_memdup2 (
      self->costs->data, n_vertices * sizeof *costs);
  const Edge *edges = (const Edge *) self->edges->data;
  gint64 change = 0;

  if (cut == NULL)
    return FALSE;
  for (gint pass = 0; pass < 2; pass++) {
    for (gint v = 0; v < n_vertices && pass == 1; v++)
      gst_vloop_mincut_add_node (
          cut, CLAMP (costs[v], -G_MAXINT32 / 16, G_MAXINT32 / 16));
    for (guint i = 0; i < self->edges->len; i++) {
      const gint32 (*e)[2] = edges[i].costs;
      const gint32 half = MAX (e[0][1] + e[1][0] - e[0][0] - e[1][1], 0) / 2;

      if (pass == 0) {
        costs[edges[i].a] += (e[1][0] - e[0][1] + e[1][1] - e[0][0]) / 2;
        costs[edges[i].b] += (e[0][1] - e[1][0] + e[1][1] - e[0][0]) / 2;
      } else if (half > 0) {
        gst_vloop_mincut_add_edge (cut, edges[i].a, edges[i].b, half, half);
      }
    }
  }
  if (!gst_vloop_mincut_solve (cut))
    return FALSE;

  for (gint v = 0; v < n_vertices; v++)
    change += gst_vloop_mincut_is_on (cut, v) *
        g_array_index (self->costs, gint64, v);
  for (guint i = 0; i < self->edges->len; i++)
    change += edges[i].costs[gst_vloop_mincut_is_on (cut, edges[i].a)]
                            [gst_vloop_mincut_is_on (cut, edges[i].b)] -
        edges[i].costs[0][0];
  for (guint i = 0; i < self->active->len && change < 0; i++) {
    const gint node = g_array_index (self->active, gint, i);

    if (gst_vloop_mincut_is_on (cut, self->vertices[node]))
      self->seams->offsets[node] = self->label;
  }
  return TRUE;
}

static void
link_cells (Solver *self)
{
  const GstVloopSeams *seams = self->seams;
  const GstVloopGrid *grid = &seams->volume->grid;
  g_autofree gint *indices = g_new0 (gint, gst_vloop_grid_get_size (grid));
  g_autofree gint *firsts = g_new0 (gint, gst_vloop_grid_get_size (grid));
  static const gint steps[4][2] = { { -1, 0 }, { 0, -1 }, { 1, 0 }, { 0, 1 } };

  for (gint i = 0; i < seams->n_cells; i++)
    indices[seams->cells[i]] = i + 1;
  for (gint i = 0; i < seams->n_cells; i++) {
    const gint cell = seams->cells[i];
    gint *first = &firsts[(cell / grid->width >> self->shift) * grid->width +
        (cell % grid->width >> self->shift)];

    *first = *first > 0 ? *first : i + 1;
    self->blocks[i] = *first - 1;
    for (gint k = 0; k < 4; k++) {
      const gint other = gst_vloop_volume_step (
          seams->volume, cell, steps[k][0], steps[k][1]);

      self->neighbours[i][k] = other < 0 || other == cell ? -1
                                                          : indices[other] - 1;
    }
  }
}

gboolean
gst_vloop_seams_expand (const GstVloopSeams *seams, const gint32 *labels,
    gint n_labels, gint shift, gint band, GstVloopJob *job, GError **error)
{
  gst_vloop_autotable gint *vertices = gst_vloop_table_new (
      gint, (gsize) seams->n_cells * seams->length);
  g_autofree gint *neighbours = g_new (gint, 4 * seams->n_cells);
  g_autofree gint *blocks = g_new (gint, seams->n_cells);
  g_autoptr (GArray) active = g_array_new (FALSE, FALSE, sizeof (gint));
  g_autoptr (GArray) costs = g_array_new (FALSE, TRUE, sizeof (gint64));
  g_autoptr (GArray) edges = g_array_new (FALSE, FALSE, sizeof (Edge));
  Solver self = { seams, (gint (*)[4]) neighbours, blocks, shift, 0, vertices,
    active, costs, edges };
  gboolean has_memory = vertices != NULL;

  link_cells (&self);
  for (gint l = 0;
       l < n_labels && has_memory && !gst_vloop_job_should_stop (job); l++) {
    self.label = labels[l];
    g_array_set_size (active, 0);
    g_array_set_size (costs, 0);
    g_array_set_size (edges, 0);
    find_able (&self, active);
    if (band > 0)
      narrow_to_band (&self, active, band << shift);
    if (active->len == 0)
      continue;

    const gint n_vertices = number_vertices (&self);
    g_array_set_size (costs, n_vertices);
    weigh_nodes (&self);
    has_memory = cut_graph (&self, n_vertices);
  }
  if (!has_memory)
    gst_vloop_job_fail_for_memory (job);
  return gst_vloop_job_check (job, error);
}
