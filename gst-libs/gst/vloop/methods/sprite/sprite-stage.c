/* Keeps the sprites of a stage on their path, and away from each other.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-walk.h"

/* The future costs know of directions, but not of places. So every PERIOD a
 * sprite plays the next N_PERIODS in advance, and if that leads it astray, it
 * tries each aim for the first DETOUR of them. In seconds. */
#define PERIOD 0.3f
#define N_PERIODS 6
#define DETOUR 2
#define MAX_PERIOD 18 /* Frames. */
/* What a second costs, in idle ones: a body's length from the path, and on
 * top of another sprite. */
#define ASTRAY 8.0f
#define CROWDED 30.0f
/* Less than this, in idle seconds, is not worth a detour. */
#define TOLERATED 0.1f
/* A detour makes this share of the progress, or more. */
#define MIN_PROGRESS 0.8f
/* In their reaches: where two begin to give way, and how near they can come. */
#define WARY 1.6f
#define NEAREST 1.1f
/* Two that meet head on are pushed past each other. */
#define SIDESTEP 0.3f

typedef struct
{
  const GstVloopStage *stage;
  GstVloopWalk *walks;
  gint period;
  /* Where each means to be. */
  GstVloopOffset places[GST_VLOOP_MAX_SPRITES][N_PERIODS * MAX_PERIOD];
} Forecast;

/* How far apart the centres of two are, across and down, when they touch. */
static GstVloopOffset
get_contact (const GstVloopStage *stage, const GstVloopSprite *a,
    const GstVloopSprite *b)
{
  const gfloat turned = (a->length + b->length) / 2;

  return stage->controls.turn_rate > 0
      ? (GstVloopOffset){ turned, turned }
      : gst_vloop_offset_add_scaled (a->reach, b->reach, 1);
}

/* In @contact's units. */
static GstVloopOffset
get_gap (GstVloopOffset from, GstVloopOffset to, GstVloopOffset contact)
{
  return (GstVloopOffset){ (to.x - from.x) / contact.x,
    (to.y - from.y) / contact.y };
}

/* What being near the others costs @walk in frame @k of the forecast. */
static gfloat
get_crowding (const Forecast *self, const GstVloopWalk *walk, gint k)
{
  gfloat cost = 0;

  for (guint i = 0; i < self->stage->n_walks; i++) {
    if (i == walk->index)
      continue;

    const gfloat gap = gst_vloop_offset_get_length (
        get_gap (walk->place, self->places[i][k],
            get_contact (self->stage, walk->sprite, self->walks[i].sprite)));
    const gfloat lack = MAX (1 - gap / WARY, 0);
    cost += CROWDED * lack * lack;
  }
  return cost;
}

typedef struct
{
  gfloat cost;
  gfloat astray, crowded; /* Parts of that, in idle seconds. */
  gfloat progress;
} Trial;

/* Plays a copy of @walk in advance, until it has cost more than @most. */
static Trial
try_walk (const Forecast *self, GstVloopWalk walk, gfloat most)
{
  const GstVloopSprite *sprite = walk.sprite;
  Trial trial = { .cost = 0 };

  for (gint k = 0; k < N_PERIODS * self->period && trial.cost < most; k++) {
    trial.cost += gst_vloop_walk_advance (&walk, self->stage);

    const gfloat error = gst_vloop_walk_get_path_error (&walk, self->stage) /
        sprite->length;
    const gfloat astray = ASTRAY * error * MIN (error, 1) / sprite->rate;
    const gfloat crowded = get_crowding (self, &walk, k) / sprite->rate;
    trial.cost += GST_VLOOP_IDLE_COST * (astray + crowded);
    trial.astray += astray;
    trial.crowded += crowded;
    trial.progress += walk.progress;
  }
  trial.cost += gst_vloop_walk_get_future (&walk);
  return trial;
}

static void
forecast_places (Forecast *self, GstVloopWalk walk)
{
  for (gint k = 0; self->stage->n_walks > 1 && k < N_PERIODS * self->period;
       k++) {
    gst_vloop_walk_advance (&walk, self->stage);
    self->places[walk.index][k] = walk.place;
  }
}

/* It may wait for another. But a detour for the path's sake must lead on, or a
 * sprite would put off a hard corner for ever. */
static void
choose_detour (Forecast *self, GstVloopWalk *walk)
{
  const Trial usual = try_walk (self, *walk, G_MAXFLOAT);
  const gboolean may_wait = usual.crowded > TOLERATED;
  GstVloopWalk other = *walk;
  gfloat least = usual.cost;

  if (usual.astray + usual.crowded < TOLERATED)
    return;
  other.detour_ends = walk->n + (guint64) DETOUR * self->period;
  for (gint aim = 0; aim < GST_VLOOP_N_DIRECTIONS + may_wait; aim++) {
    other.detour = aim;

    const Trial trial = try_walk (self, other, least);

    if (trial.cost < least &&
        (may_wait || trial.progress > MIN_PROGRESS * usual.progress)) {
      least = trial.cost;
      *walk = other;
    }
  }
  forecast_places (self, *walk);
}

static void
look_ahead (const GstVloopStage *stage, GstVloopWalk *walks, gint period)
{
  Forecast self = { .stage = stage, .walks = walks, .period = period };

  for (guint i = 0; i < stage->n_walks; i++)
    forecast_places (&self, walks[i]);
  for (guint i = 0; i < stage->n_walks; i++) {
    if (walks[i].sprite->speed > 0)
      choose_detour (&self, &walks[i]);
  }
}

/* Where the footage had no way round, or a sprite glides. */
static void
push_apart (const GstVloopStage *stage, GstVloopWalk *a, GstVloopWalk *b)
{
  const GstVloopOffset contact = get_contact (stage, a->sprite, b->sprite);
  const GstVloopOffset gap = get_gap (a->place, b->place, contact);
  const gfloat length = gst_vloop_offset_get_length (gap);

  if (length >= NEAREST)
    return;

  const GstVloopOffset way = gst_vloop_offset_rotate (length > 0
          ? (GstVloopOffset){ gap.x / length, gap.y / length }
          : gst_vloop_directions[0],
      (GstVloopOffset){ 1, SIDESTEP });
  /* No more at once than would pass for a step. */
  const gfloat half = MIN ((NEAREST - length) / 2, 3 / a->sprite->rate);
  gst_vloop_walk_shift (a, stage,
      (GstVloopOffset){ -half * way.x * contact.x, -half * way.y * contact.y });
  gst_vloop_walk_shift (b, stage,
      (GstVloopOffset){ half * way.x * contact.x, half * way.y * contact.y });
}

gboolean
gst_vloop_stage_looks_ahead (const GstVloopStage *stage)
{
  return stage->n_walks > 1 ||
      (stage->plan->looks_ahead && stage->controls.path != NULL &&
          !stage->controls.has_target);
}

void
gst_vloop_stage_advance (const GstVloopStage *stage, GstVloopWalk *walks)
{
  const gint period = CLAMP (
      PERIOD * walks->sprite->rate + 0.5f, 1, MAX_PERIOD);

  if (walks->n % period == 0 && gst_vloop_stage_looks_ahead (stage))
    look_ahead (stage, walks, period);
  for (guint i = 0; i < stage->n_walks; i++)
    gst_vloop_walk_advance (&walks[i], stage);
  for (guint i = 0; i < stage->n_walks; i++) {
    for (guint j = i + 1; j < stage->n_walks; j++)
      push_apart (stage, &walks[i], &walks[j]);
  }
}
