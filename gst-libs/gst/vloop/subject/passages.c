/* Lays the subjects' passages round the loop, so that they do not collide.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "treat-private.h"

#include <gst/vloop/math/regions.h>
#include <string.h>

#define N_DELAYS 24
/* As shares of a subject's usual area: a tear that is not worth the name, and
 * the overlap with others that is allowed in all its frames together. */
#define SLIGHT 0.25f
#define BRUSH 0.15f
/* Of the picture: a smaller tear is always slight, and one four times the size
 * never. */
#define SPECK 0.0008f

typedef struct
{
  guint subject;
  gint t;
} Placed;

typedef struct
{
  const GstVloopSelector *selector;
  const GstVloopGraph *graph;
  const GstVloopProfiles *profiles;
  gint cycle;
  guint8 *is_shown; /* For each node. */
  /* For each subject. Those that meet must be delayed alike, and make a group.
   */
  guint *parents;
  guint8 *is_torn;
  GArray **placed; /* For each frame of the cycle, what it shows so far. */
} Layout;

#define FOREACH_FRAME(self, i, t) \
  for (gint t = (self)->profiles->list[i].first; \
       (self)->graph->node_of[i] != NULL && \
       (t) < (self)->profiles->list[i].end; \
       (t)++)

static gboolean
shows (const Layout *self, guint subject, gint t)
{
  return self->is_shown[gst_vloop_graph_get_node (self->graph, subject, t)];
}

/* Returns the area that is torn. */
static gfloat
find_groups (const Layout *self)
{
  const GstVloopGraph *graph = self->graph;
  g_autofree guint *owners = g_new0 (guint, graph->nodes->len + 1);
  g_autofree gfloat *tears = g_new0 (gfloat, graph->nodes->len + 1);
  const gint speck = SPECK *
      gst_vloop_grid_get_size (&self->profiles->subjects->size);
  gfloat torn = 0;

  for (guint i = 0; i < self->profiles->n; i++) {
    self->parents[i] = i;
    FOREACH_FRAME (self, i, t) {
      guint *owner = &owners[gst_vloop_graph_get_node (graph, i, t)];

      if (*owner > 0 && shows (self, i, t))
        gst_vloop_sets_join (self->parents, i, *owner - 1);
      *owner = i + 1;
    }
  }
  for (guint i = 0; i < graph->edges->len; i++) {
    const GstVloopEdge *edge = &g_array_index (graph->edges, GstVloopEdge, i);
    const guint a = edge->nodes[0], b = edge->nodes[1];

    if (self->is_shown[a] && self->is_shown[b]) {
      gst_vloop_sets_join (self->parents, owners[a] - 1, owners[b] - 1);
    } else if ((self->is_shown[a] || self->is_shown[b]) && !edge->is_brush) {
      tears[self->is_shown[a] ? a : b] += edge->area;
      torn += edge->area;
    }
  }
  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];

    self->is_torn[i] = FALSE;
    FOREACH_FRAME (self, i, t) {
      const gint area = MIN (gst_vloop_profile_get (profile, t)->area +
              profile->subject->zone->area,
          tears[gst_vloop_graph_get_node (graph, i, t)]);
      const gboolean is_end = t == profile->first || t + 1 == profile->end ||
          !shows (self, i, t - 1) || !shows (self, i, t + 1);

      self->is_torn[i] |= is_end &&
          area > CLAMP (SLIGHT * profile->usual_area, speck, 4 * speck);
    }
  }
  return torn;
}

static gboolean
is_in_group (const Layout *self, guint subject, guint group)
{
  return gst_vloop_sets_find (self->parents, subject) == group;
}

/* Places @group with @delay, and returns how much it covers of what is there,
 * itself included. It stops at @limit. */
static gint64
place (const Layout *self, guint group, gint delay, gint64 limit)
{
  gint64 sum = 0;

  for (guint i = group; i < self->profiles->n; i++) {
    if (!is_in_group (self, i, group))
      continue;
    FOREACH_FRAME (self, i, t) {
      GArray *there = self->placed[(t + delay) % self->cycle];

      if (!shows (self, i, t))
        continue;
      for (guint k = 0; k < there->len && limit > 0; k++) {
        const Placed *other = &g_array_index (there, Placed, k);

        if (other->t != t)
          sum += gst_vloop_graph_get_overlap (
              self->graph, i, t, other->subject, other->t);
      }
      if (sum > limit)
        return sum;
      g_array_append_vals (there, &(Placed){ i, t }, 1);
    }
  }
  return sum;
}

static gint64
try_delay (const Layout *self, guint group, gint delay, gint64 limit)
{
  g_autofree guint *lengths = g_new (guint, self->cycle);

  for (gint n = 0; n < self->cycle; n++)
    lengths[n] = self->placed[n]->len;

  const gint64 sum = place (self, group, delay, limit);
  for (gint n = 0; n < self->cycle; n++)
    g_array_set_size (self->placed[n], lengths[n]);
  return sum;
}

/* Returns -1 if there is no room for it. */
static gint
choose_delay (const Layout *self, guint group, gboolean is_forced)
{
  const gint64 allowed = BRUSH * self->profiles->list[group].usual_area + 1;
  gint64 lowest = is_forced ? G_MAXINT64 : allowed + 1;
  gint best = -1;

  for (gint k = 0; k < N_DELAYS && lowest > allowed; k++) {
    const gint delay = k * self->cycle / N_DELAYS;
    const gint64 sum = try_delay (self, group, delay, lowest);

    if (sum < lowest) {
      lowest = sum;
      best = delay;
    }
  }
  return best;
}

static void
place_group (const Layout *self, guint group, gboolean is_fixed)
{
  gboolean is_forced = FALSE;

  for (guint i = group; i < self->profiles->n; i++)
    is_forced |= is_in_group (self, i, group) && self->selector->is_forced[i];

  const gint delay = is_fixed ? 0 : choose_delay (self, group, is_forced);
  if (delay >= 0)
    place (self, group, delay, 0);
  for (guint i = group; i < self->profiles->n; i++) {
    if (!is_in_group (self, i, group))
      continue;
    self->profiles->list[i].subject->delay = MAX (delay, 0);
    FOREACH_FRAME (self, i, t)
      self->is_shown[gst_vloop_graph_get_node (self->graph, i, t)] &= delay >=
          0;
  }
}

/* Groups that tear anyway are too large to be moved out of each other's way.
 * They are all left where they are, and cut where they would collide. Sets
 * @is_fixed for their subjects. */
static gboolean
fit_torn_groups (const Layout *self, guint8 *is_fixed)
{
  const guint n = self->profiles->n, n_nodes = self->graph->nodes->len;
  g_autofree guint8 *is_free = memset (g_malloc (n_nodes + 1), 1, n_nodes);
  g_autofree guint8 *has_tear = g_malloc0 (n);
  gboolean is_needed = FALSE;

  for (guint i = 0; i < n; i++) {
    has_tear[gst_vloop_sets_find (self->parents, i)] |= self->is_torn[i];
    is_needed |= self->is_torn[i] && self->selector->worths[i] > 0;
  }
  if (!is_needed)
    return TRUE;
  for (guint i = 0; i < n; i++) {
    is_fixed[i] = TRUE;
    FOREACH_FRAME (self, i, t) {
      if (shows (self, i, t) &&
          !has_tear[gst_vloop_sets_find (self->parents, i)])
        is_fixed[i] = is_free[gst_vloop_graph_get_node (self->graph, i, t)] =
            FALSE;
    }
  }
  return gst_vloop_selector_avoid_collisions (
      self->selector, is_free, self->is_shown);
}

static void
give_treatments (const Layout *self)
{
  g_autofree guint8 *opacities = g_malloc (self->graph->nodes->len + 1);

  gst_vloop_graph_fade_tears (self->graph, self->is_shown, opacities);
  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];
    gboolean is_seen = FALSE;

    if (self->graph->node_of[i] == NULL)
      continue;
    FOREACH_FRAME (self, i, t) {
      profile->subject->opacities[t - profile->first] =
          opacities[gst_vloop_graph_get_node (self->graph, i, t)];
      is_seen |= shows (self, i, t);
    }
    profile->subject->treatment = !is_seen ? GST_VLOOP_TREATMENT_REMOVE
        : self->is_torn[i]                 ? GST_VLOOP_TREATMENT_FADE
                                           : GST_VLOOP_TREATMENT_KEEP;
  }
}

static void
place_groups (const Layout *self, guint8 *is_fixed)
{
  const guint n = self->profiles->n;

  find_groups (self);
  for (guint i = 0; i < n; i++)
    is_fixed[gst_vloop_sets_find (self->parents, i)] |= is_fixed[i];
  for (gint fixed = 1; fixed >= 0; fixed--) {
    for (guint i = 0; i < n; i++) {
      if (self->graph->node_of[i] != NULL && self->parents[i] == i &&
          is_fixed[i] == fixed)
        place_group (self, i, fixed);
    }
  }
}

gboolean
gst_vloop_lay_passages (const GstVloopSelector *selector, gfloat *torn)
{
  const GstVloopGraph *graph = selector->graph;
  const guint n = graph->profiles->n;
  const gint cycle = graph->profiles->subjects->cycle;
  g_autofree guint8 *is_shown = g_malloc0 (graph->nodes->len + 1);
  g_autofree guint *parents = g_new0 (guint, n);
  g_autofree guint8 *is_torn = g_malloc0 (n), *is_fixed = g_malloc0 (n);
  g_autoptr (GPtrArray)
      placed = g_ptr_array_new_full (cycle, (GDestroyNotify) g_array_unref);

  for (gint k = 0; k < cycle; k++)
    g_ptr_array_add (placed, g_array_new (FALSE, FALSE, sizeof (Placed)));

  const Layout self = { selector, graph, graph->profiles, cycle, is_shown,
    parents, is_torn, (GArray **) placed->pdata };
  if (!gst_vloop_selector_choose (selector, is_shown))
    return FALSE;
  find_groups (&self);
  if (!fit_torn_groups (&self, is_fixed))
    return FALSE;
  place_groups (&self, is_fixed);
  *torn = find_groups (&self);
  give_treatments (&self);
  return TRUE;
}
