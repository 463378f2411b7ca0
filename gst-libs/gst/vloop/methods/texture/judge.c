/* Rating jumps as they will be drawn.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "judge.h"

#include <gst/vloop/math/filters.h>

#include "mesh-flow.h"

/* Many pairs are morphed coarsely, and the best of them again more finely. */
#define COARSE_PIXELS 4096
#define FINE_PIXELS 16384
#define FINE_SHARE 4
#define MARGIN 8
/* So many pairs of frames are morphed in all parts together, and one more for
 * each so many frames of the clip. */
#define N_PAIRS 200
#define FRAMES_PER_PAIR 16
#define MIN_PAIRS 64

/* The share of a cost that stays the plain distance, which knows which way
 * things move, and how far they have to be warped. */
#define PLAIN_SHARE 0.1f
/* What stretching by the whole size counts as, in squared grey levels. */
#define STRAIN_WEIGHT 500.0f

/* A difference that a blur leaves is an outline that does not match, which is
 * seen sooner than detail that does not. */
#define BROAD_WEIGHT 6.0f

/* So many pairs tell whether a part has shapes: in a third of them a morph must
 * leave less than this share of the difference. */
#define N_PROBES 6
#define SHAPES_LEAVE 0.33f

typedef enum
{
  MORPH_NEVER,
  MORPH_IF_IT_PAYS,
  MORPH_ALWAYS, /* Coarse frames do not tell whether it does. */
} Morphing;

typedef struct
{
  const GstVloopJudgeInput *input;
  const GstVloopTransitionSpec *spec;
  GstVloopJob *job;

  /* Of one round. */
  GArray *pairs; /* GstVloopLink, all backward. */
  Morphing morphing;
  GPtrArray *flows; /* One for each worker. */
  guint8 *is_other;
  gint n_shaped; /* Atomic. */
} Judge;

static gint
compare_costs (gconstpointer a, gconstpointer b)
{
  const GstVloopLink *x = a, *y = b;

  return (x->cost > y->cost) - (x->cost < y->cost);
}

static gint
compare_places (gconstpointer a, gconstpointer b)
{
  const GstVloopLink *x = a, *y = b;

  return x->from != y->from ? x->from - y->from : compare_costs (a, b);
}

/* A jump and its reverse morph alike, so only backward ones are listed. */
static GArray *
list_pairs (const GstVloopTransitions *links)
{
  GArray *pairs = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));

  for (guint k = 0; k < gst_vloop_transitions_count (links); k++) {
    const GstVloopLink *link = &links->links[k];
    const GstVloopLink pair = { MAX (link->from, link->to),
      MIN (link->from, link->to), link->cost };

    g_array_append_val (pairs, pair);
  }
  return pairs;
}

/* The first frame from @t on that no chosen pair spans. */
static gint
find_gap (gint *next, gint t)
{
  while (next[t] != t)
    t = next[t] = next[next[t]];
  return t;
}

/* Only one pair is taken from each square of @side frames of the matrix. */
static gboolean
take_square (GHashTable *squares, const GstVloopLink *pair, gint side)
{
  return g_hash_table_add (squares,
      GUINT_TO_POINTER ((guint) (pair->from / side) << 16 | pair->to / side));
}

/* First the cheapest way back over each frame. Then, from coarse squares of the
 * matrix to fine ones, the cheapest pair in each: that spreads them over the
 * clip, and over long and short jumps. */
static GArray *
choose_pairs (GArray *all, gint n_frames, gint min_side, guint n_wanted)
{
  g_autofree gint *next = g_new (gint, n_frames + 1);
  GArray *chosen = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));

  g_array_sort (all, compare_costs);
  for (gint t = 0; t <= n_frames; t++)
    next[t] = t;
  for (guint k = 0; k < all->len; k++) {
    const GstVloopLink *pair = &g_array_index (all, GstVloopLink, k);
    gint t = find_gap (next, pair->to);

    if (t < pair->from - 1)
      g_array_append_val (chosen, *pair);
    for (; t < pair->from - 1; t = find_gap (next, t))
      next[t] = t + 1;
  }

  for (gint side = min_side << 2; side >= min_side; side /= 2) {
    g_autoptr (GHashTable) squares = g_hash_table_new (NULL, NULL);
    const guint n = side > min_side ? (chosen->len + n_wanted) / 2 : n_wanted;

    for (guint k = 0; k < chosen->len; k++)
      take_square (squares, &g_array_index (chosen, GstVloopLink, k), side);
    for (guint k = 0; k < all->len && chosen->len < n; k++) {
      if (take_square (squares, &g_array_index (all, GstVloopLink, k), side))
        g_array_append_val (chosen, g_array_index (all, GstVloopLink, k));
    }
  }
  return chosen;
}

/* What is left between the morphed frames, and how much they were stretched, in
 * RMS grey levels. A fault in one place shows more than the same spread over
 * all, so larger errors weigh more. */
static gfloat
rate_morph (GstVloopMeshFlow *flow, const guint8 *is_other)
{
  gdouble squares = 1e-9, cubes = 0;
  gint n = 0;

  for (gint c = 0; c < 3; c++)
    gst_vloop_blur (flow->changes[c], flow->grid.width, flow->grid.height, 1);
  for (gint i = 0; i < gst_vloop_grid_get_size (&flow->grid); i++) {
    gfloat broad = 0;

    for (gint c = 0; c < 3; c++)
      broad += flow->changes[c][i] * flow->changes[c][i];

    const gfloat error = flow->errors[i] + BROAD_WEIGHT * broad +
        STRAIN_WEIGHT * gst_vloop_mesh_flow_get_strain (flow, i);

    if (!is_other[i]) {
      squares += error;
      cubes += error * sqrtf (error);
      n++;
    }
  }
  return sqrt (cubes / squares * sqrt (squares / MAX (n, 1)));
}

static void
judge_pair (guint task, guint worker, gpointer data)
{
  Judge *self = data;
  GstVloopLink *pair = &g_array_index (self->pairs, GstVloopLink, task);
  GstVloopMeshFlow *flow = self->flows->pdata[worker];
  const GstVloopTransitionSpec *spec = self->spec;
  const GstVloopSignatures *signatures = self->input->signatures;
  const gfloat plain = gst_vloop_transition_get_cost (
      signatures, pair->from, signatures, pair->to, spec);
  const gfloat extra = spec->extra_cost != NULL
      ? spec->extra_cost (pair->from, pair->to, spec->data)
      : 0;
  const gsize n_nodes = gst_vloop_grid_get_size (&flow->grid);
  g_autofree gfloat *errors =
      self->morphing == MORPH_IF_IT_PAYS ? g_new (gfloat, 2 * n_nodes) : NULL;

  if (errors != NULL)
    gst_vloop_mesh_flow_measure_step (flow, pair->to, errors + n_nodes);
  gst_vloop_mesh_flow_set_frames (flow, pair->from, pair->to, errors);
  if (self->morphing != MORPH_NEVER) {
    gst_vloop_mesh_flow_find (flow, 0.5f);
    gst_vloop_mesh_flow_compare (flow, 0.5f);
  }
  if (errors != NULL &&
      gst_vloop_mesh_flow_get_rest (flow, errors, self->is_other) <
          SHAPES_LEAVE)
    g_atomic_int_inc (&self->n_shaped);
  if (errors != NULL ? !gst_vloop_mesh_flow_pays (
                           flow, errors, errors + n_nodes, self->is_other)
                     : self->morphing == MORPH_NEVER) {
    gst_vloop_mesh_flow_drop (flow);
    gst_vloop_mesh_flow_compare (flow, 0.5f);
  }
  pair->cost = PLAIN_SHARE * plain +
      (1 - PLAIN_SHARE) * (rate_morph (flow, self->is_other) + extra);
}

/* Gives @pairs new costs. */
static gboolean
judge_pairs (Judge *self, GArray *pairs, Morphing morphing, GError **error)
{
  const GstVloopJudgeInput *input = self->input;
  const GstVloopProxy *proxy = input->proxy;
  const GstVloopBox moving = gst_vloop_parts_get_box (
      input->parts, input->part, TRUE);
  const GstVloopBox box = gst_vloop_box_grow (
      &moving, MARGIN, &(GstVloopGrid){ proxy->width, proxy->height, 0 });
  g_autoptr (GPtrArray) flows = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_mesh_flow_free);

  for (guint i = 0; i < gst_vloop_job_get_n_workers (self->job); i++)
    g_ptr_array_add (flows,
        gst_vloop_mesh_flow_new (proxy, &box,
            morphing == MORPH_ALWAYS ? COARSE_PIXELS : FINE_PIXELS));

  const GstVloopMeshFlow *flow = flows->pdata[0];
  g_autofree guint8 *is_other = gst_vloop_parts_find_others (
      input->parts, input->part, &flow->grid, flow->left, flow->top);
  Judge round = { input, self->spec, self->job, pairs, morphing, flows,
    is_other, 0 };
  const gboolean is_done = gst_vloop_job_run (
      self->job, pairs->len, judge_pair, &round, error);
  self->n_shaped = round.n_shaped;
  return is_done;
}

static GArray *
find_best_pairs (Judge *self, const GstVloopTransitions *links, GError **error)
{
  const gint side = MAX (self->spec->min_span / 2, 1);
  const guint n = MAX (MIN_PAIRS,
      (N_PAIRS + links->n_frames / FRAMES_PER_PAIR) /
          self->input->parts->n_parts);
  g_autoptr (GArray) all = list_pairs (links);
  g_autoptr (GArray) many = choose_pairs (all, links->n_frames, side, n);
  g_autoptr (GArray) probes = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));

  for (guint k = 0; k < many->len; k += (many->len + N_PROBES - 1) / N_PROBES)
    g_array_append_val (probes, g_array_index (many, GstVloopLink, k));
  if (!judge_pairs (self, probes, MORPH_IF_IT_PAYS, error))
    return NULL;
  self->input->parts->has_shapes[self->input->part] = 3 * self->n_shaped >=
      MAX ((gint) probes->len, 1);
  if (!self->input->parts->has_shapes[self->input->part])
    return judge_pairs (self, many, MORPH_NEVER, error)
        ? g_steal_pointer (&many)
        : NULL;
  if (!judge_pairs (self, many, MORPH_ALWAYS, error))
    return NULL;

  g_autoptr (GArray)
      few = choose_pairs (many, links->n_frames, side, n / FINE_SHARE);
  return judge_pairs (self, few, MORPH_IF_IT_PAYS, error)
      ? g_steal_pointer (&few)
      : NULL;
}

GstVloopTransitions *
gst_vloop_judge_links (const GstVloopJudgeInput *input,
    const GstVloopTransitions *links, const GstVloopTransitionSpec *spec,
    GstVloopJob *job, GError **error)
{
  Judge self = { .input = input, .spec = spec, .job = job };
  g_autoptr (GArray) pairs = find_best_pairs (&self, links, error);

  if (pairs == NULL)
    return NULL;
  for (guint k = 0, n_backward = pairs->len; k < n_backward; k++) {
    const GstVloopLink pair = g_array_index (pairs, GstVloopLink, k);
    const GstVloopLink forward = { pair.to, pair.from, pair.cost };

    g_array_append_val (pairs, forward);
  }
  g_array_sort (pairs, compare_places);
  return gst_vloop_transitions_new_from_links (
      links->n_frames, (const GstVloopLink *) pairs->data, pairs->len);
}
