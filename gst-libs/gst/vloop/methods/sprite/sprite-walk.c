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
};

static GstVloopOffset
subtract (GstVloopOffset a, GstVloopOffset b)
{
  return (GstVloopOffset){ a.x - b.x, a.y - b.y };
}

static GstVloopOffset
add_scaled (GstVloopOffset a, GstVloopOffset b, gfloat scale)
{
  return (GstVloopOffset){ a.x + scale * b.x, a.y + scale * b.y };
}

static gfloat
dot (GstVloopOffset a, GstVloopOffset b)
{
  return a.x * b.x + a.y * b.y;
}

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
      gst_vloop_hash (stage->controls.seed, dice), self->n);
}

void
gst_vloop_walk_get_extent (const GstVloopWalk *self,
    const GstVloopSpritePlan *plan, GstVloopOffset *low, GstVloopOffset *high)
{
  *low = *high = (GstVloopOffset){ 0, 0 };
  for (gint k = 0; k < 4 * self->n_layers; k++) {
    const GstVloopSpritePose *pose = &plan->poses[self->layers[k / 4].frame];
    const GstVloopOffset corner = gst_vloop_offset_rotate (
        subtract ((GstVloopOffset){ k & 1 ? pose->box.right : pose->box.left,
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
    gfloat centre, gint spare)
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
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopOffset centre = plan->poses[self->layers[0].frame].centre;
  GstVloopOffset low, high;

  gst_vloop_walk_get_extent (self, plan, &low, &high);
  return (GstVloopOffset){ confine_axis (place.x, -low.x, stage->width - high.x,
                               plan->anchors[0], centre.x,
                               stage->width - plan->parent.clip_info.width),
    confine_axis (place.y, -low.y, stage->height - high.y, plan->anchors[1],
        centre.y, stage->height - plan->parent.clip_info.height) };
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
  const GstVloopOffset way = normalise (subtract (to, from));
  const GstVloopOffset rest = subtract (to, self->place);
  const gfloat radius = stage->plan->radius, ahead = dot (rest, way);

  /* Having passed a point closely, it does not turn back for it. */
  if (gst_vloop_offset_get_length (rest) <
      (ahead < radius ? NEAR_MISS : PASSED) * radius)
    self->path_index = index + 1;
  return add_scaled (to, way, -MAX (ahead - LOOKAHEAD * radius, 0));
}

/* From one random place to the next, with a pause at each. */
static GstVloopOffset
wander (GstVloopWalk *self, const GstVloopStage *stage)
{
  const GstVloopSpritePlan *plan = stage->plan;

  if (plan->speed == 0)
    return self->place;

  if (self->n >= self->wander_ends) {
    self->wander = (GstVloopOffset){ 0.15 + 0.7 * roll (self, stage, DICE_X),
      0.15 + 0.7 * roll (self, stage, DICE_Y) };

    const gdouble distance = gst_vloop_offset_get_length (
        subtract (locate (self, stage, self->wander), self->place));
    const gdouble seconds = MIN (1.5 * distance / plan->speed /
                                    gst_vloop_sprite_plan_get_rate (plan),
                                20) +
        2 * roll (self, stage, DICE_PAUSE);
    self->wander_ends = self->n +
        (guint64) (seconds * gst_vloop_sprite_plan_get_rate (plan));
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
can_turn (const GstVloopStage *stage)
{
  return stage->controls.turn_rate > 0 && stage->plan->speed > 0 &&
      stage->plan->anchors[0] == GST_VLOOP_ANCHOR_NONE &&
      stage->plan->anchors[1] == GST_VLOOP_ANCHOR_NONE;
}

/* The direction nearest to @way. A sprite that can be turned may do better with
 * another, of which there is more footage, even though turning takes time. */
static GstVloopAim
choose_aim (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset way)
{
  const GstVloopSpritePlan *plan = stage->plan;
  gfloat least = INFINITY;
  gint best = 0;

  if (self->has_arrived)
    return GST_VLOOP_AIM_REST;

  for (gint k = 0; k < GST_VLOOP_N_DIRECTIONS; k++) {
    const gfloat chord = gst_vloop_offset_get_length (subtract (
        way, gst_vloop_offset_rotate (gst_vloop_directions[k], self->turn)));
    /* The angle in degrees, near enough. */
    gfloat cost = chord * (57 + 8 * chord * chord);

    if (can_turn (stage))
      cost = cost / MAX (stage->controls.turn_rate, 1) * GST_VLOOP_IDLE_COST +
          plan->futures[k * plan->parent.clip_frames + self->layers[0].frame];
    if (cost < least) {
      least = cost;
      best = k;
    }
  }
  return best;
}

/* Eq. (5). The frames that play all have a way on. */
static gint
choose_frame (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopAim aim)
{
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopTransitions *table = plan->transitions;
  const gfloat *futures = plan->futures + (gsize) aim * table->n_frames;
  const gint next = self->layers[0].frame + 1;
  const gfloat earliness = self->n_layers > 1 ? EARLY_JUMP_COST : 0;
  const gfloat onward = plan->discount * futures[next];
  gfloat least = onward;
  gint choice = next;

  for (guint k = table->first[next]; k < table->first[next + 1]; k++)
    least = MIN (least,
        earliness + table->links[k].cost +
            plan->discount * futures[table->links[k].to]);

  /* Each option in turn takes over with its share of the weight so far, and
   * what is left of the random number serves for the next. */
  gdouble total = gst_vloop_exp ((least - onward) / SIGMA);
  gdouble dice = roll (self, stage, DICE_JUMP);
  for (guint k = table->first[next]; k < table->first[next + 1]; k++) {
    const GstVloopLink *link = &table->links[k];
    const gfloat cost = earliness + link->cost +
        plan->discount * futures[link->to];

    if (cost > least + 12 * SIGMA)
      continue;

    const gdouble weight = gst_vloop_exp ((least - cost) / SIGMA);
    const gdouble share = weight / (total += weight);
    if (dice < share || share == 1) {
      choice = link->to;
      dice /= share;
    } else {
      dice = (dice - share) / (1 - share);
    }
  }
  return choice;
}

/* Plays @frame, and fades out what played before a jump (eq. 9). */
static void
show_frame (GstVloopWalk *self, const GstVloopSpritePlan *plan, gint frame)
{
  const gfloat fade = 1 /
      (FADE_SECONDS * gst_vloop_sprite_plan_get_rate (plan));
  const GstVloopWalk before = *self;

  self->layers[0] = (GstVloopSpriteLayer){ frame, 1 };
  self->n_layers = 1;
  for (gint k = frame == before.layers[0].frame + 1;
       k < before.n_layers && self->n_layers < GST_VLOOP_MAX_LAYERS; k++) {
    GstVloopSpriteLayer layer = before.layers[k];

    layer.weight -= fade;
    if ((guint) layer.frame + 1 < plan->parent.clip_frames &&
        plan->poses[layer.frame + 1].is_whole)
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
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopOffset before = self->turn;
  const GstVloopOffset course = gst_vloop_offset_rotate (
      gst_vloop_directions[aim], before);
  const gfloat side = course.x * way.y - course.y * way.x;
  const gfloat most = stage->controls.turn_rate * (gfloat) (G_PI / 180) /
      gst_vloop_sprite_plan_get_rate (plan) *
      MIN (0.25f + speed / plan->speed, 1);
  const gfloat wanted = dot (course, way) > 0 ? side / 4 : side < 0 ? -1 : 1;
  GstVloopOffset low, high;

  self->turn = normalise (gst_vloop_offset_rotate (
      self->turn, (GstVloopOffset){ 1, CLAMP (wanted, -most, most) }));
  gst_vloop_walk_get_extent (self, plan, &low, &high);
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
    velocity = add_scaled (velocity,
        stage->plan->poses[self->layers[k].frame].velocity,
        self->layers[k].weight);
  velocity = gst_vloop_offset_rotate (velocity, self->turn);

  const gfloat speed = gst_vloop_offset_get_length (velocity);
  if (can_turn (stage) && aim != GST_VLOOP_AIM_REST)
    turn_towards (self, stage, aim, speed, way);

  self->place = add_scaled (self->place, velocity, 1);

  /* Fidgeting must not add up to a journey. */
  if (aim == GST_VLOOP_AIM_REST) {
    const gfloat most = MIN (
        1.5f * speed, PULL * (speed + stage->plan->speed / 2));

    self->place = add_scaled (
        self->place, way, MIN (most, gst_vloop_offset_get_length (rest) / 16));
    return;
  }

  const GstVloopOffset error = subtract (way, normalise (velocity));
  self->place = add_scaled (self->place, normalise (error),
      MIN (gst_vloop_offset_get_length (error), PULL) * speed);
}

/* A subject that moves in place has no steps to take, so it is carried: eased
 * in and out, at a third of the stage a second at most. */
static void
glide (GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset rest)
{
  const gfloat rate = MAX (gst_vloop_sprite_plan_get_rate (stage->plan), 8);
  const gfloat speed = MIN (2 * gst_vloop_offset_get_length (rest),
      MAX (stage->width, stage->height) / 3.0f);
  const GstVloopOffset wanted = add_scaled (
      (GstVloopOffset){ 0, 0 }, normalise (rest), speed / rate);

  self->glide = add_scaled (
      self->glide, subtract (wanted, self->glide), 8 / rate);
  self->place = add_scaled (self->place, self->glide, 1);
}

/* Whether it is time to stop, given that stopping takes some way. */
static gboolean
is_arriving (
    const GstVloopWalk *self, const GstVloopStage *stage, GstVloopOffset rest)
{
  const GstVloopSpriteControls *controls = &stage->controls;
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopOffset miss = subtract (rest,
      gst_vloop_offset_rotate (
          plan->poses[self->layers[0].frame].overrun, self->turn));
  const gfloat now = gst_vloop_offset_get_length (rest);
  const gfloat then = gst_vloop_offset_get_length (miss);

  if (!controls->has_target && controls->path != NULL &&
      controls->path->len > 1 &&
      (controls->repeats_path || self->path_index + 1 < controls->path->len))
    return FALSE;
  if (self->has_arrived)
    return MIN (now, then) < STRAYED * plan->radius || then < now / 2;
  return then < ARRIVED * plan->radius ||
      (then < now / 2 && dot (miss, rest) < 0);
}

GstVloopWalk
gst_vloop_walk_begin (const GstVloopStage *stage, guint64 n)
{
  const GstVloopSpritePlan *plan = stage->plan;
  GstVloopWalk self = { .n = n,
    .layers = { { plan->first_frame, 1 } },
    .n_layers = 1,
    .turn = { 1, 0 } };

  self.place = confine (
      &self, stage, (GstVloopOffset){ stage->width >> 1, stage->height >> 1 });
  return self;
}

void
gst_vloop_walk_advance (GstVloopWalk *self, const GstVloopStage *stage)
{
  const GstVloopSpritePlan *plan = stage->plan;
  const GstVloopOffset rest = subtract (find_goal (self, stage), self->place);

  self->has_arrived = is_arriving (self, stage, rest);

  const GstVloopAim aim = choose_aim (self, stage, normalise (rest));
  show_frame (self, plan, choose_frame (self, stage, aim));
  if (plan->speed > 0)
    move (self, stage, aim, rest);
  else
    glide (self, stage, rest);
  self->place = confine (self, stage, self->place);
  self->n++;
}
