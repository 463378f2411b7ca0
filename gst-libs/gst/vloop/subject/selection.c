/* Chooses, by a minimum cut, which nodes of the subjects' graph a loop shows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "treat-private.h"

#include <gst/vloop/math/mincut.h>
#include <string.h>

#include "playback.h"

/* Costs are areas, in entries times this. */
#define UNIT 256
#define MAX_COST (1 << 24)
/* A whole passage is worth tears of this share of its size, such as where it
 * comes out of the distance. */
#define PASSAGE_WORTH 0.4f
/* Nothing is known behind one that stays, so it must always show; but only
 * once, so this is less than what a collision costs. */
#define STAYER_WORTH 0.4f
#define LOOSE_SHARE 0.5f /* Of a tear, for an end that may be none. */
#define COLLISION 1.0f
/* Outside a place's own lap, showing costs this share of what it is worth. */
#define OUT_OF_TURN 0.2f
/* The share of a tear that is left if one that stays looks the same on the
 * other side. */
#define SAME_LOOK 0.3f
/* Of a node, for it to fade as a whole. */
#define MIN_TORN_SHARE 0.6f

typedef enum
{
  HIDDEN,
  SHOWN,
  OPEN,
} State;

typedef struct
{
  const GstVloopGraph *graph;
  const GstVloopNode *nodes;
  guint8 *states;
  gfloat *costs; /* Of showing each node. */
  /* A node after this frame is on in the cut if it is hidden. That makes the
   * cost of two that collide across it one that a cut can have. */
  gint pivot;
  GArray *collisions; /* GstVloopEdge */
} Problem;

static void
problem_clear (Problem *self)
{
  g_free (self->states);
  g_free (self->costs);
  g_array_unref (self->collisions);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Problem, problem_clear)

/* Tears that come together give the loop away. So, as with the scenery, each
 * place has its own lap of the clip: early on the left and late on the right.
 */
static gboolean
is_in_turn (const GstVloopSubjects *subjects, const GstVloopNode *node)
{
  const gint fade = gst_vloop_subjects_get_fade (subjects);
  const gint start = fade +
      node->x * (subjects->n_frames - 2 * fade - subjects->cycle);

  return node->t >= start && node->t < start + subjects->cycle;
}

static void
add_subject (Problem *self, const GstVloopSelector *selector, guint index)
{
  const GstVloopSubjects *subjects = self->graph->profiles->subjects;
  const GstVloopProfile *profile = &self->graph->profiles->list[index];
  const gboolean stays = gst_vloop_subject_stays (profile->subject);
  const gfloat share = PASSAGE_WORTH * profile->usual_area /
      MAX (profile->volume, 1);

  for (gint t = profile->first; t < profile->end; t++) {
    const guint node = gst_vloop_graph_get_node (self->graph, index, t);
    const gint area = gst_vloop_profile_get (profile, t)->area;
    const gfloat worth = selector->worths[index] / subjects->second *
        (is_in_turn (subjects, &self->nodes[node]) ? 1 : -OUT_OF_TURN);

    self->costs[node] -= stays ? STAYER_WORTH * profile->subject->zone->area
                               : area * (share + worth);
    if (!selector->is_forced[index] && gst_vloop_profile_is_masked (profile, t))
      self->states[node] = HIDDEN;
  }
}

static Problem
make_problem (const GstVloopSelector *selector)
{
  const GstVloopGraph *graph = selector->graph;
  const GstVloopSubjects *subjects = graph->profiles->subjects;
  const gint fade = gst_vloop_subjects_get_fade (subjects);
  Problem self = { graph, (const GstVloopNode *) graph->nodes->data,
    g_new (guint8, graph->nodes->len + 1),
    g_new0 (gfloat, graph->nodes->len + 1), subjects->n_frames,
    g_array_new (FALSE, FALSE, sizeof (GstVloopEdge)) };

  for (guint i = 0; i < graph->nodes->len; i++) {
    const gint t = self.nodes[i].t;

    self.states[i] = t < fade || t >= subjects->n_frames - fade ? HIDDEN : OPEN;
    self.costs[i] = LOOSE_SHARE * self.nodes[i].loose_area;
  }
  for (guint i = 0; i < graph->profiles->n; i++) {
    if (graph->node_of[i] != NULL)
      add_subject (&self, selector, i);
  }
  return self;
}

static gfloat
get_tear_cost (const Problem *self, const GstVloopEdge *edge)
{
  const GstVloopSubjects *subjects = self->graph->profiles->subjects;
  const gint t = self->nodes[edge->nodes[1]].t;
  const gint other = t + (t > self->pivot ? -subjects->cycle : subjects->cycle);

  if (edge->stayer < 0 || other < 0 || other >= subjects->n_frames)
    return edge->area;

  const gfloat distance = gst_vloop_profile_compare (
      &self->graph->profiles->list[edge->stayer], t, other);
  return edge->area * MIN (SAME_LOOK + (1 - SAME_LOOK) * distance, 1);
}

static gint32
to_cost (gfloat area)
{
  return CLAMP (area * UNIT, -MAX_COST, MAX_COST);
}

/* Moves what two nodes cost to the open one, if the other is settled. */
static void
settle (Problem *self, const GstVloopEdge *edge, gfloat cost, gboolean is_tear)
{
  for (gint k = 0; k < 2; k++) {
    const State other = self->states[edge->nodes[1 - k]];

    if (other != OPEN && is_tear)
      self->costs[edge->nodes[k]] += other == SHOWN ? -cost : cost;
    else if (other == SHOWN)
      self->costs[edge->nodes[k]] += cost;
  }
}

static gboolean
solve (Problem *self, guint8 *is_shown)
{
  const GArray *lists[] = { self->graph->edges, self->collisions };
  const guint n_nodes = self->graph->nodes->len;
  g_autoptr (GstVloopMincut) cut = gst_vloop_mincut_new (
      n_nodes + 1, lists[0]->len + lists[1]->len + 1);

  if (cut == NULL)
    return FALSE;
  for (gint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < n_nodes && pass == 1; i++)
      gst_vloop_mincut_add_node (cut,
          to_cost (self->nodes[i].t > self->pivot ? -self->costs[i]
                                                  : self->costs[i]));
    for (guint k = 0; k < G_N_ELEMENTS (lists); k++) {
      for (guint i = 0; i < lists[k]->len; i++) {
        const GstVloopEdge *edge = &g_array_index (lists[k], GstVloopEdge, i);
        const gboolean is_open = self->states[edge->nodes[0]] == OPEN &&
            self->states[edge->nodes[1]] == OPEN;

        if (is_open != (pass == 1))
          continue;

        const gfloat cost = k == 0 ? get_tear_cost (self, edge) : edge->area;
        if (is_open)
          gst_vloop_mincut_add_edge (cut, edge->nodes[0], edge->nodes[1],
              to_cost (cost), k == 0 ? to_cost (cost) : 0);
        else
          settle (self, edge, cost, k == 0);
      }
    }
  }
  if (!gst_vloop_mincut_solve (cut))
    return FALSE;
  for (guint i = 0; i < n_nodes; i++)
    is_shown[i] = self->states[i] != OPEN
        ? self->states[i]
        : gst_vloop_mincut_is_on (cut, i) != (self->nodes[i].t > self->pivot);
  return TRUE;
}

gboolean
gst_vloop_selector_choose (const GstVloopSelector *selector, guint8 *is_shown)
{
  g_auto (Problem) problem = make_problem (selector);

  return solve (&problem, is_shown);
}

static void
add_collisions (Problem *self, const guint8 *is_free, gint t, gint u)
{
  const GstVloopGraph *graph = self->graph;

  for (guint i = 0; i < graph->present[t]->len; i++) {
    for (guint j = 0; j < graph->present[u]->len; j++) {
      const guint a = g_array_index (graph->present[t], guint, i);
      const guint b = g_array_index (graph->present[u], guint, j);
      const GstVloopEdge edge = { { gst_vloop_graph_get_node (graph, a, t),
                                      gst_vloop_graph_get_node (graph, b, u) },
        COLLISION * gst_vloop_graph_get_overlap (graph, a, t, b, u), -1,
        FALSE };

      if (edge.area > 0 && is_free[edge.nodes[0]] && is_free[edge.nodes[1]])
        g_array_append_val (self->collisions, edge);
    }
  }
}

/* What the middle frame shows is settled. Within a cycle of it on either side,
 * all collisions are between a frame before it and one after. */
gboolean
gst_vloop_selector_avoid_collisions (
    const GstVloopSelector *selector, const guint8 *is_free, guint8 *is_shown)
{
  const GstVloopSubjects *subjects = selector->graph->profiles->subjects;
  const gint cycle = subjects->cycle;
  g_auto (Problem) problem = make_problem (selector);

  problem.pivot = subjects->n_frames / 2;
  for (guint i = 0; i < selector->graph->nodes->len; i++) {
    const gint distance = ABS (problem.nodes[i].t - problem.pivot);

    if (!is_free[i] || distance == 0)
      problem.states[i] = is_shown[i] ? SHOWN : HIDDEN;
    else if (distance >= cycle)
      problem.states[i] = HIDDEN;
  }
  for (gint t = MAX (problem.pivot - cycle + 1, 0);
       t < MIN (problem.pivot, subjects->n_frames - cycle); t++)
    add_collisions (&problem, is_free, t, t + cycle);
  return solve (&problem, is_shown);
}

void
gst_vloop_graph_fade_tears (
    const GstVloopGraph *graph, const guint8 *is_shown, guint8 *opacities)
{
  const GstVloopNode *nodes = (const GstVloopNode *) graph->nodes->data;
  const guint n_nodes = graph->nodes->len;
  const gint fade = gst_vloop_subjects_get_fade (graph->profiles->subjects);
  g_autofree gint *distances = g_new0 (gint, n_nodes + 1); /* From a tear. */
  g_autofree gfloat *areas = g_new0 (gfloat, n_nodes + 1);

  for (gint distance = 1; distance <= fade; distance++) {
    memset (areas, 0, n_nodes * sizeof *areas);
    for (guint i = 0; i < 2 * graph->edges->len; i++) {
      const GstVloopEdge *edge = &g_array_index (
          graph->edges, GstVloopEdge, i / 2);
      const guint own = edge->nodes[i % 2], other = edge->nodes[1 - i % 2];

      if (edge->is_brush)
        continue;
      if (distance == 1 ? is_shown[own] != is_shown[other]
                        : is_shown[own] == is_shown[other] &&
                  distances[other] == distance - 1)
        areas[own] += edge->area;
    }
    /* Those that it touches must not fade with it. */
    for (guint i = 0; i < n_nodes; i++) {
      areas[i] += distance == 1 && is_shown[i] ? nodes[i].loose_area : 0;
      if (distances[i] == 0 && areas[i] > 0 &&
          areas[i] >= MIN_TORN_SHARE * nodes[i].area)
        distances[i] = distance;
    }
  }
  for (guint i = 0; i < n_nodes; i++) {
    const gint steps = is_shown[i] ? fade + distances[i]
                                   : fade + 1 - distances[i];

    opacities[i] = distances[i] == 0 ? is_shown[i] * G_MAXUINT8
                                     : G_MAXUINT8 * steps / (2 * fade + 1);
  }
}
