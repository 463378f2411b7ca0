/* A sprite's jumps and future costs (Schödl et al. 2000, section 7.4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <string.h>

#define MAX_LINKS 32
/* What a change of velocity by a brisk speed costs, in grey levels: w2 of eq.
 * (11). The paper takes the angle alone, which says nothing of a subject at
 * rest. */
#define VELOCITY_WEIGHT 6.0f
/* Costs are counted in usual jumps. Even a perfect one costs this, or the
 * sprite would never play a stretch out. */
#define JUMP_COST 2.0f
/* How far ahead the sprite thinks, in seconds. */
#define HORIZON 2.0f
#define N_SEEDS 16

typedef struct
{
  GstVloopSprite *sprite;
  const guint8 *is_played;
} Anticipation;

static gfloat
compare_velocities (gint from, gint to, gconstpointer data)
{
  const GstVloopSprite *self = data;
  const GstVloopSpritePose *a = &self->poses[from], *b = &self->poses[to];

  if (!a->is_whole || !b->is_whole)
    return INFINITY;
  if (self->speed == 0)
    return 0;
  return VELOCITY_WEIGHT / self->speed *
      gst_vloop_offset_get_length ((GstVloopOffset){
          a->velocity.x - b->velocity.x, a->velocity.y - b->velocity.y });
}

/* Raises the costs to a power (p of eq. 4), so that no goal is worth a glaring
 * jump. Their unit suits the clip: the best jump
 * of a frame, on average over the way that the subject covers. */
static void
scale_costs (GstVloopSprite *self)
{
  const GstVloopTransitions *table = self->transitions;
  gdouble sum = 0, total = 0;

  for (gint t = 0; t < table->n_frames; t++) {
    const gdouble weight = 0.01 +
        gst_vloop_offset_get_length (self->poses[t].velocity);

    if (table->first[t] < table->first[t + 1]) {
      sum += weight * table->links[table->first[t]].cost;
      total += weight;
    }
  }

  const gfloat unit = total > 0 ? MAX (sum / total, 2) : 1;
  for (guint k = 0; k < gst_vloop_transitions_count (table); k++) {
    const gfloat cost = table->links[k].cost / unit;

    table->links[k].cost = JUMP_COST + cost * cost * (1 + 2 * cost * cost);
  }
}

enum
{
  FROM_SEED = 1,
  TO_SEED = 2,
  BOTH_WAYS = 3
};

/* Notes that frame @b can follow frame @a. Returns whether that was news. */
static gboolean
connect_frames (const GstVloopSprite *self, guint8 *marks, gint a, gint b)
{
  const gint before = marks[a] + marks[b];

  if (!self->poses[a].is_whole || !self->poses[b].is_whole)
    return FALSE;
  marks[b] |= marks[a] & FROM_SEED;
  marks[a] |= marks[b] & TO_SEED;
  return marks[a] + marks[b] != before;
}

/* Marks the frames that can be reached from @seed and lead back to it. */
static gint
mark_circuit (const GstVloopSprite *self, gint seed, guint8 *marks)
{
  const GstVloopTransitions *table = self->transitions;
  const gint n = table->n_frames;
  gint n_marked = 0;

  memset (marks, 0, n);
  marks[seed] = BOTH_WAYS;
  for (gboolean has_changed = TRUE; has_changed;) {
    has_changed = FALSE;
    for (gint t = 1; t < n; t++) {
      has_changed |= connect_frames (self, marks, t - 1, t);
      has_changed |= connect_frames (self, marks, n - t - 1, n - t);
      for (guint k = table->first[t]; k < table->first[t + 1]; k++)
        has_changed |= connect_frames (self, marks, t - 1, table->links[k].to);
    }
  }
  for (gint t = 0; t < n; t++)
    n_marked += marks[t] = marks[t] == BOTH_WAYS;
  return n_marked;
}

/* Lost frames cut the clip into pieces. Play keeps to the largest set of frames
 * that all lead to each other, so that it meets no dead end and no trap. */
static gint
choose_frames (const GstVloopSprite *self, guint8 *is_played)
{
  const GstVloopTransitions *table = self->transitions;
  const guint n_links = gst_vloop_transitions_count (table);
  g_autofree guint8 *marks = g_malloc (table->n_frames);
  gint most = 1;

  for (guint k = 0; n_links > 0 && k < N_SEEDS; k++) {
    const gint seed = table->links[(2 * k + 1) * n_links / (2 * N_SEEDS)].to;
    const gint n = is_played[seed] ? 0 : mark_circuit (self, seed, marks);

    if (n > most) {
      most = n;
      memcpy (is_played, marks, table->n_frames);
    }
  }
  return most > 1 ? most : 0;
}

static void
anticipate (guint aim, guint worker, gpointer data)
{
  const Anticipation *task = data;
  const GstVloopSprite *self = task->sprite;
  const gint n = self->n_frames;
  const GstVloopOffset *way =
      aim == GST_VLOOP_AIM_REST ? NULL : &gst_vloop_directions[aim];
  g_autofree gfloat *costs = g_new (gfloat, n);

  for (gint t = 0; t < n; t++)
    costs[t] = task->is_played[t]
        ? gst_vloop_sprite_get_aim_cost (self, self->poses[t].velocity, way)
        : INFINITY;
  gst_vloop_transitions_anticipate (self->transitions, costs, self->discount,
      self->futures + (gsize) aim * n);
}

/* The best frame after @t for a sprite that is to rest. */
static gint
get_calmest (const GstVloopSprite *self, gint t)
{
  const GstVloopTransitions *table = self->transitions;
  const gfloat *futures = self->futures +
      (gsize) GST_VLOOP_AIM_REST * table->n_frames;
  gfloat least = self->discount * futures[t + 1];
  gint best = t + 1;

  for (guint k = table->first[t + 1]; k < table->first[t + 2]; k++) {
    const GstVloopLink *link = &table->links[k];
    const gfloat cost = link->cost + self->discount * futures[link->to];

    if (cost < least) {
      least = cost;
      best = link->to;
    }
  }
  return best;
}

/* A sprite that began to stop only at its target would run past it. */
static void
find_overruns (GstVloopSprite *self, const guint8 *is_played)
{
  const gint n_steps = MIN (self->rate, 120);

  for (gint t = 0; t < self->n_frames; t++) {
    GstVloopOffset *overrun = &self->poses[t].overrun;

    for (gint k = 0, at = t; is_played[t] && k < n_steps; k++) {
      at = get_calmest (self, at);
      overrun->x += self->poses[at].velocity.x;
      overrun->y += self->poses[at].velocity.y;
    }
  }
}

/* Makes the subject stand in the middle one of the frames that show it. */
static gboolean
hold_pose (GstVloopSprite *self, guint8 *is_played)
{
  gint n_whole = 0, t = 0;

  /* A link leads on from the next frame, so there must be one. */
  for (gint k = 0; k + 1 < self->n_frames; k++)
    n_whole += self->poses[k].is_whole;
  if (n_whole == 0)
    return FALSE;
  for (gint n_before = n_whole / 2; !self->poses[t].is_whole || n_before-- > 0;)
    t++;

  for (gint k = 0; k < self->n_frames; k++)
    self->poses[k].is_whole = is_played[k] = k == t;
  self->poses[t].velocity = (GstVloopOffset){ 0, 0 };
  self->speed = 0;
  gst_vloop_transitions_free (self->transitions);
  self->transitions = gst_vloop_transitions_new_from_links (
      self->n_frames, &(GstVloopLink){ t + 1, t, 0 }, 1);
  return TRUE;
}

gboolean
gst_vloop_sprite_find_moves (GstVloopSprite *self,
    const GstVloopSignatures *signatures, GstVloopJob *job, GError **error)
{
  const gfloat rate = self->rate;
  const gint n = signatures->n_frames;
  const GstVloopTransitionSpec spec = { .spread = CLAMP (rate / 14, 1, 4),
    .min_span = CLAMP (rate / 3, 2, 40),
    .max_links = MAX_LINKS,
    .extra_cost = compare_velocities,
    .data = self };
  g_autofree guint8 *is_played = g_malloc0 (n);

  self->transitions = gst_vloop_transitions_new (
      signatures, signatures, &spec, job, error);
  if (self->transitions == NULL)
    return FALSE;
  if (choose_frames (self, is_played) == 0 &&
      (self->matte.subject == NULL || !hold_pose (self, is_played)))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_SHORT,
        _ ("The subject is never in full view for long enough to make a "
           "sprite, which takes about a second."));
  scale_costs (self);
  while (!is_played[self->first_frame])
    self->first_frame++;

  gst_vloop_job_begin_stage (job, "futures", 1);
  self->discount = 1 - 1 / MAX (HORIZON * rate, 2);
  self->futures = g_new (gfloat, (gsize) GST_VLOOP_N_AIMS * n);
  if (!gst_vloop_job_run (job, GST_VLOOP_N_AIMS, anticipate,
          &(Anticipation){ self, is_played }, error))
    return FALSE;
  find_overruns (self, is_played);
  return TRUE;
}
