/* How a sprite gets from one frame to the next.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-walk.h"

#include <gst/vloop/math/portable.h>

/* Sigma of eq. (5), in the plan's costs. */
#define SIGMA 0.35f
/* A jump while the last one still fades blurs the sprite. */
#define EARLY_JUMP_COST 6.0f
#define FADE_SECONDS 0.17f
/* Footage seldom has just the direction that is wanted, so each step is turned
 * towards the goal by up to this share of its length. The eye misses so little.
 */
#define PULL 0.3f
/* In the subject's radii: where it stops, sets off again, and looks ahead. */
#define ARRIVED 0.4f
#define STRAYED 1.0f
#define LOOKAHEAD 2.0f
/* How near it must come to a point of a path, before it and beside it. */
#define PASSED 1.5f
#define NEAR_MISS 3.0f

/* The random numbers of each frame. */
enum
{
  DICE_JUMP,
  DICE_X,
  DICE_Y,
  DICE_PAUSE,
  N_DICE
};

static GstVloopOffset
normalise (GstVloopOffset a)
{
  const gfloat length = gst_vloop_offset_get_length (a);

  return length > 0 ? (GstVloopOffset){ a.x / length, a.y / length } : a;
}

static gdouble
roll (const GstVloopWalk *self, const GstVloopStage *stage, gint dice)
{
  return gst_vloop_random (
      gst_vloop_hash (stage->controls.seed, dice + N_DICE * self->index),
      self->n);
}

void
gst_vloop_walk_get_extent (
    const GstVloopWalk *self, GstVloopOffset *low, GstVloopOffset *high)
{
  const GstVloopSprite *sprite = self->sprite;

  *low = *high = (GstVloopOffset){ 0, 0 };
  for (gint k = 0; k < 4 * self->n_layers; k++) {
    const GstVloopSpritePose *pose = &sprite->poses[self->layers[k / 4].frame];
    const GstVloopOffset corner = gst_vloop_offset_rotate (
        gst_vloop_offset_subtract (
            (GstVloopOffset){ k & 1 ? pose->box.right : pose->box.left,
                k & 2 ? pose->box.bottom : pose->box.top },
            pose->centre),
        self->turn);

    *low = (GstVloopOffset){ MIN (low->x, corner.x), MIN (low->y, corner.y) };
    *high =
        (GstVloopOffset){ MAX (high->x, corner.x), MAX (high->y, corner.y) };
  }
}

static gfloat
confine_axis (gfloat place, gfloat least, gfloat most, GstVloopAnchor anchor,
    gfloat centre, gfloat spare)
{
  if (anchor != GST_VLOOP_ANCHOR_NONE)
    return centre + (anchor == GST_VLOOP_ANCHOR_END ? spare : 0);
  return least > most ? (least + most) / 2 : CLAMP (place, least, most);
}

/* The nearest place at which all of the sprite is on the stage. */
static GstVloopOffset
confine (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset place)
{
  const GstVloopSprite *sprite = self->sprite;
  const GstVloopOffset centre = sprite->poses[self->layers[0].frame].centre;
  GstVloopOffset low, high;

  gst_vloop_walk_get_extent (self, &low, &high);
  return (GstVloopOffset){
    confine_axis (place.x, -low.x, stage->width - high.x, sprite->anchors[0],
        centre.x, stage->width - stage->plan->parent.clip_info.width),
    confine_axis (place.y, -low.y, stage->height - high.y, sprite->anchors[1],
        centre.y, stage->height - stage->plan->parent.clip_info.height)
  };
}

static GstVloopOffset
locate (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset share)
{
  return confine (self, stage,
      (GstVloopOffset){ share.x * stage->width, share.y * stage->height });
}

/* A point a little further along the path than the sprite is. */
static GstVloopOffset
follow_path (GstVloopWalk *self, const GstVloopStage *stage)
{
  const GArray *path = stage->controls.path;
  const guint index = stage->controls.repeats_path
      ? self->path_index
      : MIN (self->path_index, path->len - 1);
  const GstVloopOffset to = locate (
      self, stage, g_array_index (path, GstVloopOffset, index % path->len));
  const GstVloopOffset from = index == 0
      ? self->place
      : locate (self, stage,
            g_array_index (path, GstVloopOffset, (index - 1) % path->len));
  const GstVloopOffset way = normalise (gst_vloop_offset_subtract (to, from));
  const GstVloopOffset rest = gst_vloop_offset_subtract (to, self->place);
  const gfloat radius = self->sprite->radius,
               ahead = gst_vloop_offset_dot (rest, way);

  /* Having passed a point closely, it does not turn back for it. */
  if (gst_vloop_offset_get_length (rest) <
      (ahead < radius ? NEAR_MISS : PASSED) * radius)
    self->path_index = index + 1;
  return gst_vloop_offset_add_scaled (
      to, way, -MAX (ahead - LOOKAHEAD * radius, 0));
}

/* From one random place to the next, with a pause at each. */
static GstVloopOffset
wander (GstVloopWalk *self, const GstVloopStage *stage)
{
  const GstVloopSprite *sprite = self->sprite;

  if (sprite->speed == 0)
    return self->place;

  if (self->n >= self->wander_ends) {
    self->wander = (GstVloopOffset){ 0.15 + 0.7 * roll (self, stage, DICE_X),
      0.15 + 0.7 * roll (self, stage, DICE_Y) };

    const gdouble distance = gst_vloop_offset_get_length (
        gst_vloop_offset_subtract (
            locate (self, stage, self->wander), self->place));
    const gdouble seconds =
        MIN (1.5 * distance / sprite->speed / sprite->rate, 20) +
        2 * roll (self, stage, DICE_PAUSE);
    self->wander_ends = self->n + (guint64) (seconds * sprite->rate);
  }
  return locate (self, stage, self->wander);
}

static GstVloopOffset
find_goal (GstVloopWalk *self, const GstVloopStage *stage)
{
  if (stage->controls.has_target)
    return locate (self, stage, stage->controls.target);
  return stage->controls.path ? follow_path (self, stage)
                              : wander (self, stage);
}

static gboolean
can_turn (const GstVloopWalk *self, const GstVloopStage *stage)
{
  return stage->controls.turn_rate > 0 && self->sprite->speed > 0 &&
      self->sprite->anchors[0] == GST_VLOOP_ANCHOR_NONE &&
      self->sprite->anchors[1] == GST_VLOOP_ANCHOR_NONE;
}

/* The direction nearest to @way. A sprite that can be turned may do better with
 * another, of which there is more footage, even though turning takes time. */
static GstVloopAim
choose_aim (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset way)
{
  const GstVloopSprite *sprite = self->sprite;
  gfloat least = INFINITY;
  gint best = 0;

  for (gint k = 0; k < GST_VLOOP_N_DIRECTIONS; k++) {
    const gfloat chord = gst_vloop_offset_get_length (
        gst_vloop_offset_subtract (way,
            gst_vloop_offset_rotate (gst_vloop_directions[k], self->turn)));
    /* The angle in degrees, near enough. */
    gfloat cost = chord * (57 + 8 * chord * chord);

    if (can_turn (self, stage))
      cost = cost / MAX (stage->controls.turn_rate, 1) * GST_VLOOP_IDLE_COST +
          sprite->futures[k * sprite->n_frames + self->layers[0].frame];
    if (cost < least) {
      least = cost;
      best = k;
    }
  }
  return best;
}

/* Eq. (5). The frames that play all have a way on. */
static gint
choose_frame (const GstVloopWalk *self, const GstVloopStage *stage,
    GstVloopAim aim, gfloat *jump_cost)
{
  const GstVloopSprite *sprite = self->sprite;
  const GstVloopTransitions *table = sprite->transitions;
  const gfloat *futures = sprite->futures + (gsize) aim * table->n_frames;
  const gint next = self->layers[0].frame + 1;
  const gfloat earliness = self->n_layers > 1 ? EARLY_JUMP_COST : 0;
  const gfloat onward = sprite->discount * futures[next];
  gfloat least = onward;
  gint choice = next;

  for (guint k = table->first[next]; k < table->first[next + 1]; k++)
    least = MIN (least,
        earliness + table->links[k].cost +
            sprite->discount * futures[table->links[k].to]);

  /* Each option in turn takes over with its share of the weight so far, and
   * what is left of the random number serves for the next. */
  gdouble total = gst_vloop_exp ((least - onward) / SIGMA);
  gdouble dice = roll (self, stage, DICE_JUMP);
  for (guint k = table->first[next]; k < table->first[next + 1]; k++) {
    const GstVloopLink *link = &table->links[k];
    const gfloat cost = earliness + link->cost +
        sprite->discount * futures[link->to];

    if (cost > least + 12 * SIGMA)
      continue;

    const gdouble weight = gst_vloop_exp ((least - cost) / SIGMA);
    const gdouble share = weight / (total += weight);
    if (dice < share || share == 1) {
      choice = link->to;
      *jump_cost = earliness + link->cost;
      dice /= share;
    } else {
      dice = (dice - share) / (1 - share);
    }
  }
  return choice;
}

/* Plays @frame, and fades out what played before a jump (eq. 9). */
static void
show_frame (GstVloopWalk *self, gint frame)
{
  const GstVloopSprite *sprite = self->sprite;
  const gfloat fade = 1 / (FADE_SECONDS * sprite->rate);
  const GstVloopWalk before = *self;

  self->layers[0] = (GstVloopSpriteLayer){ frame, 1 };
  self->n_layers = 1;
  for (gint k = frame == before.layers[0].frame + 1;
       k < before.n_layers && self->n_layers < GST_VLOOP_MAX_LAYERS; k++) {
    GstVloopSpriteLayer layer = before.layers[k];

    layer.weight -= fade;
    if (layer.frame + 1 < sprite->n_frames &&
        sprite->poses[layer.frame + 1].is_whole)
      layer.frame++;
    if (layer.weight > fade / 2) {
      self->layers[self->n_layers++] = layer;
      self->layers[0].weight -= layer.weight;
    }
  }
}

/* Turns mostly as it moves, as a thing on legs or wheels does. */
static void
turn_towards (GstVloopWalk *self, const GstVloopStage *stage, GstVloopAim aim,
    gfloat speed, GstVloopOffset way)
{
  const GstVloopSprite *sprite = self->sprite;
  const GstVloopOffset before = self->turn;
  const GstVloopOffset course = gst_vloop_offset_rotate (
      gst_vloop_directions[aim], before);
  const gfloat side = course.x * way.y - course.y * way.x;
  const gfloat most = stage->controls.turn_rate * (gfloat) (G_PI / 180) /
      sprite->rate * MIN (0.25f + speed / sprite->speed, 1);
  const gfloat wanted = gst_vloop_offset_dot (course, way) > 0 ? side / 4
      : side < 0                                               ? -1
                                                               : 1;
  GstVloopOffset low, high;

  self->turn = normalise (gst_vloop_offset_rotate (
      self->turn, (GstVloopOffset){ 1, CLAMP (wanted, -most, most) }));
  gst_vloop_walk_get_extent (self, &low, &high);
  if (high.x - low.x > stage->width || high.y - low.y > stage->height)
    self->turn = before;
}

/* Adds the stored velocities back (section 7.3). */
static void
move (GstVloopWalk *self, const GstVloopStage *stage, GstVloopAim aim,
    GstVloopOffset rest)
{
  const GstVloopOffset way = normalise (rest);
  GstVloopOffset velocity = { 0, 0 };

  for (gint k = 0; k < self->n_layers; k++)
    velocity = gst_vloop_offset_add_scaled (velocity,
        self->sprite->poses[self->layers[k].frame].velocity,
        self->layers[k].weight);
  velocity = gst_vloop_offset_rotate (velocity, self->turn);

  const gfloat speed = gst_vloop_offset_get_length (velocity);
  if (can_turn (self, stage) && aim != GST_VLOOP_AIM_REST)
    turn_towards (self, stage, aim, speed, way);

  self->place = gst_vloop_offset_add_scaled (self->place, velocity, 1);

  /* Fidgeting must not add up to a journey. */
  if (aim == GST_VLOOP_AIM_REST) {
    const gfloat most = MIN (
        1.5f * speed, PULL * (speed + self->sprite->speed / 2));

    self->place = gst_vloop_offset_add_scaled (
        self->place, way, MIN (most, gst_vloop_offset_get_length (rest) / 16));
    return;
  }

  const GstVloopOffset error = gst_vloop_offset_subtract (
      way, normalise (velocity));
  self->place = gst_vloop_offset_add_scaled (self->place, normalise (error),
      MIN (gst_vloop_offset_get_length (error), PULL) * speed);
}

/* A subject that moves in place has no steps to take, so it is carried: eased
 * in and out, at a third of the stage a second at most. */
static void
glide (GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset rest)
{
  const gfloat rate = MAX (self->sprite->rate, 8);
  const gfloat speed = MIN (2 * gst_vloop_offset_get_length (rest),
      MAX (stage->width, stage->height) / 3.0f);
  const GstVloopOffset wanted = gst_vloop_offset_add_scaled (
      (GstVloopOffset){ 0, 0 }, normalise (rest), speed / rate);

  self->glide = gst_vloop_offset_add_scaled (
      self->glide, gst_vloop_offset_subtract (wanted, self->glide), 8 / rate);
  self->place = gst_vloop_offset_add_scaled (self->place, self->glide, 1);
}

/* Whether it is time to stop, given that stopping takes some way. */
static gboolean
is_arriving (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset rest)
{
  const GstVloopSpriteControls *controls = &stage->controls;
  const GstVloopSprite *sprite = self->sprite;
  const GstVloopOffset miss = gst_vloop_offset_subtract (rest,
      gst_vloop_offset_rotate (
          sprite->poses[self->layers[0].frame].overrun, self->turn));
  const gfloat now = gst_vloop_offset_get_length (rest);
  const gfloat then = gst_vloop_offset_get_length (miss);

  if (!controls->has_target && controls->path != NULL &&
      controls->path->len > 1 &&
      (controls->repeats_path || self->path_index + 1 < controls->path->len))
    return FALSE;
  if (self->aim == GST_VLOOP_AIM_REST)
    return MIN (now, then) < STRAYED * sprite->radius || then < now / 2;
  return then < ARRIVED * sprite->radius ||
      (then < now / 2 && gst_vloop_offset_dot (miss, rest) < 0);
}

/* One stands in the middle, and several in rows. */
static GstVloopOffset
get_first_place (const GstVloopStage *stage, guint index)
{
  guint n_columns = 1;

  while (n_columns * n_columns < stage->n_walks)
    n_columns++;

  const guint n_rows = (stage->n_walks + n_columns - 1) / n_columns;
  const guint column = index % n_columns, row = index / n_columns;
  return (GstVloopOffset){ floorf ((column + 0.5f) * stage->width / n_columns),
    floorf ((row + 0.5f) * stage->height / n_rows) };
}

GstVloopWalk
gst_vloop_walk_begin (const GstVloopStage *stage, guint index, guint64 n)
{
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopSprite *sprite = &plan->sprites[index % plan->n_sprites];
  gint frame = (sprite->first_frame +
                   index * (guint64) sprite->n_frames / stage->n_walks) %
      sprite->n_frames;

  /* Copies begin in different frames, or they would move in step. */
  while (isinf (sprite->futures[frame]))
    frame = (frame + 1) % sprite->n_frames;

  GstVloopWalk self = { .sprite = sprite,
    .index = index,
    .n = n,
    .layers = { { frame, 1 } },
    .n_layers = 1,
    .place = get_first_place (stage, index),
    .turn = { 1, 0 } };
  if (plan->looks_ahead && stage->controls.path != NULL &&
      !stage->controls.has_target)
    gst_vloop_walk_join_path (&self, stage);
  self.place = confine (&self, stage, self.place);
  return self;
}

gfloat
gst_vloop_walk_advance (GstVloopWalk *self, const GstVloopStage *stage)
{
  const GstVloopSprite *sprite = self->sprite;
  const GstVloopOffset before = self->place;
  const GstVloopOffset rest = gst_vloop_offset_subtract (
      find_goal (self, stage), before);
  const GstVloopOffset way = normalise (rest);
  gfloat cost = 0;

  self->aim = is_arriving (self, stage, rest) ? GST_VLOOP_AIM_REST
                                              : choose_aim (self, stage, way);
  show_frame (self,
      choose_frame (self, stage,
          self->n < self->detour_ends ? self->detour : self->aim, &cost));
  if (sprite->speed > 0)
    move (self, stage, self->aim, rest);
  else
    glide (self, stage, rest);
  self->place = confine (self, stage, self->place);
  self->n++;

  const GstVloopOffset step = gst_vloop_offset_subtract (self->place, before);
  self->progress = gst_vloop_offset_dot (step, way);
  return cost +
      gst_vloop_sprite_get_aim_cost (
          sprite, step, self->aim == GST_VLOOP_AIM_REST ? NULL : &way);
}

gfloat
gst_vloop_walk_get_future (const GstVloopWalk *self)
{
  return self->sprite
      ->futures[self->aim * self->sprite->n_frames + self->layers[0].frame];
}

void
gst_vloop_walk_shift (
    GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset shift)
{
  self->place = confine (
      self, stage, gst_vloop_offset_add_scaled (self->place, shift, 1));
}
