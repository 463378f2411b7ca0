/* A sprite's jumps and future costs (Schödl et al. 2000, section 7.4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <string.h>

#include "sprite-scene.h"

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
  GstVloopSpritePlan *plan;
  const guint8 *is_played;
} Anticipation;

static gfloat
compare_velocities (gint from, gint to, gconstpointer data)
{
  const GstVloopSpritePlan *self = data;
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
scale_costs (GstVloopSpritePlan *self)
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
connect_frames (const GstVloopSpritePlan *self, guint8 *marks, gint a, gint b)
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
mark_circuit (const GstVloopSpritePlan *self, gint seed, guint8 *marks)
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
choose_frames (const GstVloopSpritePlan *self, guint8 *is_played)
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

/* E (y - x, v) of eq. (11), from 0 at best to 1 for no progress. It measures
 * progress and not the angle, or creeping would be as good as walking. */
static gfloat
get_aim_cost (const GstVloopSpritePlan *self, GstVloopAim aim, gint t)
{
  if (self->speed == 0)
    return 0;

  const GstVloopOffset v = { self->poses[t].velocity.x / self->speed,
    self->poses[t].velocity.y / self->speed };
  const gfloat pace = gst_vloop_offset_get_length (v);
  if (aim == GST_VLOOP_AIM_REST)
    return pace;

  const GstVloopOffset way = gst_vloop_directions[aim];
  return 1 - (v.x * way.x + v.y * way.y) / MAX (pace, 1);
}

static void
anticipate (guint aim, guint worker, gpointer data)
{
  const Anticipation *task = data;
  const GstVloopSpritePlan *self = task->plan;
  const gint n = self->parent.clip_frames;
  const gfloat weight = GST_VLOOP_IDLE_COST /
      gst_vloop_sprite_plan_get_rate (self);
  g_autofree gfloat *costs = g_new (gfloat, n);

  for (gint t = 0; t < n; t++)
    costs[t] = task->is_played[t] ? weight * get_aim_cost (self, aim, t)
                                  : INFINITY;
  gst_vloop_transitions_anticipate (self->transitions, costs, self->discount,
      self->futures + (gsize) aim * n);
}

/* The best frame after @t for a sprite that is to rest. */
static gint
get_calmest (const GstVloopSpritePlan *self, gint t)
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
find_overruns (GstVloopSpritePlan *self, const guint8 *is_played)
{
  const gint n_steps = MIN (gst_vloop_sprite_plan_get_rate (self), 120);

  for (guint t = 0; t < self->parent.clip_frames; t++) {
    GstVloopOffset *overrun = &self->poses[t].overrun;

    for (gint k = 0, at = t; is_played[t] && k < n_steps; k++) {
      at = get_calmest (self, at);
      overrun->x += self->poses[at].velocity.x;
      overrun->y += self->poses[at].velocity.y;
    }
  }
}

static void
sprite_plan_clear (GstVloopPlan *plan)
{
  GstVloopSpritePlan *self = (GstVloopSpritePlan *) plan;

  g_free (self->backdrop.plate);
  g_free (self->poses);
  g_free (self->futures);
  g_clear_pointer (&self->transitions, gst_vloop_transitions_free);
}

static void
sprite_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  static const gchar *const mattes[] = { "auto", "alpha", "difference", "key" };
  const GstVloopSpritePlan *self = (const GstVloopSpritePlan *) plan;
  guint n_whole = 0, n_played = 0;

  for (guint t = 0; t < plan->clip_frames; t++) {
    n_whole += self->poses[t].is_whole;
    n_played += !isinf (self->futures[t]);
  }
  gst_structure_set (stats, "matte", G_TYPE_STRING,
      mattes[self->backdrop.matte], "n-subject-frames", G_TYPE_UINT, n_whole,
      "n-usable-frames", G_TYPE_UINT, n_played, "n-jumps", G_TYPE_UINT,
      gst_vloop_transitions_count (self->transitions), "subject-size",
      G_TYPE_DOUBLE, 2.0 * self->radius, "subject-speed", G_TYPE_DOUBLE,
      (gdouble) self->speed * gst_vloop_sprite_plan_get_rate (self), NULL);
}

const GstVloopPlanClass gst_vloop_sprite_plan_class = {
  .clear = sprite_plan_clear,
  .new_scene = gst_vloop_sprite_scene_new,
  .describe = sprite_plan_describe,
  .kind = "sprite",
  .size = sizeof (GstVloopSpritePlan),
  .archive = gst_vloop_sprite_plan_archive,
};

static gboolean
find_jumps (GstVloopSpritePlan *self, const GstVloopSignatures *signatures,
    GstVloopJob *job, GError **error)
{
  const gfloat rate = gst_vloop_sprite_plan_get_rate (self);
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
  if (choose_frames (self, is_played) == 0)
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

GstVloopPlan *
gst_vloop_sprite_plan_new (const GstVloopClip *clip, GstVloopMatte matte,
    GstVloopJob *job, GError **error)
{
  GstVloopSpritePlan *self = gst_vloop_plan_alloc (
      &gst_vloop_sprite_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;

  gst_vloop_job_begin_stage (job, "background", 0.1);
  if (!gst_vloop_backdrop_init (&self->backdrop, clip, matte, job, error))
    return NULL;

  gst_vloop_job_begin_stage (job, "track", 0.55);
  g_autoptr (GstVloopSignatures)
      signatures = gst_vloop_sprite_plan_track (self, clip, job, error);
  if (signatures == NULL)
    return NULL;

  gst_vloop_job_begin_stage (job, "transitions", 0.95);
  return find_jumps (self, signatures, job, error) ? g_steal_pointer (&plan)
                                                   : NULL;
}
