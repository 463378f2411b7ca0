/* Choosing the next frame of every view at once.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sync.h"

#include <gst/vloop/methods/texture/path.h>

#define HISTORY 4096
/* A view that leads has a path, in which any time can be found. A follower
 * depends on its past, so after every so many steps it goes to the frame that
 * best matches its lead, wherever it was. A seek replays from the last such. */
#define ROUND 9000

/* A follower's costs are all in frames: of being out of step, or of the motion
 * that a jump skips. Past this many, one is as bad as another. */
#define LOST 6.0f
/* Being out of step counts so many times, as it lasts. It is judged at so many
 * moments, this far apart in seconds. */
#define LASTING 3.0f
#define N_MOMENTS 6
#define MOMENT 0.067
/* A match can be off by this much, or worse than the best, by chance. */
#define IN_STEP 0.6f
#define TOLERANCE 1.0f
/* For any jump, and for one that comes within so many seconds of the last. */
#define PRICE 1.0f
#define EARLY_JUMP_PRICE 12.0f
#define JUMP_SPACING 1.0
/* For each second outside the focus. */
#define STRAY_PRICE 5.0f

typedef struct
{
  const GstVloopTexture *texture;
  GstVloopPath *path;
  gint frame;
  gboolean is_walking; /* The frame is the path's. */
  gint run; /* Frames since the last jump. */
} Player;

struct _GstVloopViewSync
{
  GstVloopViewsPlan *plan;
  guint n_parts;

  GMutex lock; /* Guards all below. */
  Player *players; /* [view][part] */
  guint16 *history; /* [step % HISTORY][view][part] */
  gint64 begun, next; /* The walk's first step, and the one to come. */
  GstVloopCourse course;
  GstVloopSteering steering;
};

/* A follower's choice of its next frame. */
typedef struct
{
  const GstVloopTexture *texture;
  const GstVloopTransitions *across;
  gint lead; /* The frame that its neighbour has gone on to. */
  gint first, last; /* No dead end lies between these. */
  gfloat focus_first, focus_last;

  gint frame; /* The best so far. */
  gfloat cost;
} Choice;

GstVloopViewSync *
gst_vloop_view_sync_new (
    GstVloopViewsPlan *plan, const GstVloopRandomParams *random)
{
  GstVloopViewSync *self = g_atomic_rc_box_new0 (GstVloopViewSync);

  self->plan = (GstVloopViewsPlan *) gst_vloop_plan_ref (&plan->parent);
  g_mutex_init (&self->lock);
  self->steering = (GstVloopSteering) GST_VLOOP_STEERING_INIT;
  self->n_parts = plan->views[0].textures->parts->n_parts;
  self->players = g_new0 (Player, plan->n_views * self->n_parts);
  self->history = g_new0 (guint16, HISTORY * plan->n_views * self->n_parts);
  for (guint i = 0; i < plan->n_views * self->n_parts; i++) {
    GstVloopRandomParams own = *random;

    own.seed += (guint64) i << 32;
    self->players[i].texture =
        plan->views[i / self->n_parts].textures->textures[i % self->n_parts];
    self->players[i].path = gst_vloop_path_new_random (
        self->players[i].texture, &own);
  }
  return self;
}

GstVloopViewSync *
gst_vloop_view_sync_ref (GstVloopViewSync *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
sync_clear (gpointer data)
{
  GstVloopViewSync *self = data;

  for (guint i = 0; i < self->plan->n_views * self->n_parts; i++)
    gst_vloop_path_free (self->players[i].path);
  g_free (self->players);
  g_free (self->history);
  g_mutex_clear (&self->lock);
  gst_vloop_plan_unref (&self->plan->parent);
}

void
gst_vloop_view_sync_unref (GstVloopViewSync *self)
{
  g_atomic_rc_box_release_full (self, sync_clear);
}

static gboolean
plays_freely (const GstVloopViewSync *self, const GstVloopTexture *texture)
{
  return self->steering.focus < 0 && gst_vloop_texture_is_good (texture);
}

static Choice
begin_choice (const GstVloopViewSync *self, const GstVloopTexture *texture)
{
  const gint spread = gst_vloop_texture_get_spec (texture->rate).spread;
  const GstVloopSteering *steering = &self->steering;
  const gint end = texture->n_frames - 1;
  Choice choice = { .texture = texture,
    .first = texture->first,
    .last = texture->last,
    .focus_last = end,
    .cost = G_MAXFLOAT };

  if (!plays_freely (self, texture)) {
    choice.last = MAX (end - 1 - spread, 0);
    choice.first = MIN (2 * spread, choice.last);
  }
  choice.frame = choice.first;
  if (steering->focus >= 0) {
    choice.focus_first = (steering->focus - steering->focus_width / 2) * end;
    choice.focus_last = (steering->focus + steering->focus_width / 2) * end;
    choice.frame = CLAMP ((gint) choice.focus_first, choice.first, choice.last);
  }
  return choice;
}

static void
go_to (Player *player, gint frame)
{
  player->run = frame == player->frame + 1 ? MIN (player->run, G_MAXINT16) + 1
                                           : 0;
  player->frame = frame;
}

/* A clip without good jumps takes the least bad, as a steered one does. */
static void
walk (GstVloopViewSync *self, Player *player)
{
  const GstVloopSteering anywhere = { .focus = 0.5, .focus_width = 1 };
  gint frame;

  gst_vloop_path_steer (player->path,
      self->steering.focus >= 0 || gst_vloop_texture_is_good (player->texture)
          ? &self->steering
          : &anywhere);
  if (self->next == self->begun)
    gst_vloop_path_forget (player->path);
  else if (!player->is_walking)
    gst_vloop_path_resume (player->path, self->next - 1, player->frame);
  player->is_walking = TRUE;
  gst_vloop_path_get (player->path, self->next, 1, &frame);
  go_to (player, frame);
}

static gfloat
get_earliness (const GstVloopTexture *texture, gint run)
{
  return EARLY_JUMP_PRICE * MAX (1 - run / (JUMP_SPACING * texture->rate), 0);
}

/* How far @frame is out of step with the lead, now and in the near future. */
static gfloat
get_lag (const Choice *self, gint frame)
{
  const GstVloopTransitions *table = self->across;
  const gint stride = MAX ((gint) (MOMENT * self->texture->rate + 0.5), 1);
  gfloat sum = 0;
  gint n = 0;

  for (gint ahead = 0;
       ahead < N_MOMENTS * stride && self->lead + ahead < table->n_frames;
       ahead += stride) {
    const guint first = table->first[self->lead + ahead],
                end = table->first[self->lead + ahead + 1];
    gfloat least = LOST;

    for (const GstVloopLink *link = table->links + first;
         link < table->links + end; link++)
      least = MIN (least,
          MAX (link->cost - TOLERANCE, 0) + ABS (frame + ahead - link->to));
    sum += first < end ? least : 0;
    n += first < end;
  }
  return n > 0 ? sum / n : 0;
}

static void
consider (Choice *self, gint frame, gfloat cost)
{
  if (frame < self->first || frame > self->last || cost >= self->cost)
    return;

  const gfloat away = MAX (
      MAX (self->focus_first - frame, frame - self->focus_last), 0);
  cost += STRAY_PRICE * away / self->texture->rate +
      LASTING * get_lag (self, frame);
  if (cost < self->cost) {
    self->frame = frame;
    self->cost = cost;
  }
}

/* A jump that lands near the end calls for another soon. */
static void
consider_jump (Choice *self, gint frame, gfloat cost)
{
  consider (
      self, frame, cost + get_earliness (self->texture, self->last - frame));
}

/* The paper's condition: a frame that matches the lead must also be one that
 * could follow within its own clip. It may be a few frames off a link. */
static void
consider_jumps (Choice *self, gint next, gfloat price)
{
  const GstVloopTransitions *own = self->texture->all_links;
  const gint from = MIN (next, own->n_frames - 1);
  const GstVloopLink *first = own->links + own->first[from],
                     *end = own->links + own->first[from + 1];
  const gfloat step = MAX (self->texture->step, 0.01f);

  for (const GstVloopLink *link = first; link < end; link++)
    consider_jump (self, link->to, price + MIN (link->cost / step, 2 * LOST));
  for (guint k = self->across->first[self->lead];
       k < self->across->first[self->lead + 1]; k++) {
    const gint to = self->across->links[k].to;
    gfloat cost = MIN (ABS (to - next), 2 * LOST);

    for (const GstVloopLink *link = first; link < end; link++)
      cost = MIN (cost, link->cost / step + ABS (to - link->to));
    consider_jump (self, to, price + cost);
  }
}

static void
follow (GstVloopViewSync *self, Player *player,
    const GstVloopTransitions *across, gint lead)
{
  const GstVloopTexture *texture = player->texture;
  const gint next = player->frame + 1;
  Choice choice = begin_choice (self, texture);

  choice.across = across;
  choice.lead = lead;
  if (self->next % ROUND == 0) {
    for (gint frame = choice.first; frame <= choice.last; frame++)
      consider (&choice, frame, 0);
    player->frame = choice.frame; /* So that its run is forgotten too. */
  } else {
    consider (&choice, next, 0);
    if (choice.cost > LASTING * IN_STEP)
      consider_jumps (
          &choice, next, PRICE + get_earliness (texture, player->run));
  }
  player->is_walking = FALSE;
  go_to (player, choice.frame);
}

/* @across is %NULL if the view has nothing to follow. */
static void
move (GstVloopViewSync *self, guint view, guint part,
    const GstVloopTransitions *across, guint neighbour)
{
  Player *player = &self->players[view * self->n_parts + part];

  if (self->plan->views[view].is_still) {
    player->frame = player->texture->n_frames / 2;
  } else if (across != NULL) {
    follow (self, player, across,
        self->players[neighbour * self->n_parts + part].frame);
  } else {
    walk (self, player);
  }
}

static void
step_part (GstVloopViewSync *self, guint part, guint leader)
{
  const GstVloopViewsPlan *plan = self->plan;
  const guint n = plan->n_views;
  const guint n_before = plan->n_gaps == n ? (n - 1) / 2 : leader;

  if (plan->master >= 0) {
    move (self, plan->master, part, NULL, 0);
    for (guint view = 0; view < n; view++) {
      Player *player = &self->players[view * self->n_parts + part];
      const gint frame =
          self->players[plan->master * self->n_parts + part].frame;

      player->frame = plan->views[view].is_still
          ? player->texture->n_frames / 2
          : MIN (frame, player->texture->n_frames - 1);
    }
    return;
  }

  move (self, leader, part, NULL, 0);
  for (guint i = 1; i < n - n_before; i++) {
    const guint from = (leader + i - 1) % n;

    move (self, (from + 1) % n, part, plan->gaps[from].tables[part][0], from);
  }
  for (guint i = 1; i <= n_before; i++) {
    const guint to = (leader + n - i) % n;

    move (self, to, part, plan->gaps[to].tables[part][1], (to + 1) % n);
  }
}

/* If a sweep handed the lead on, a seek would have to replay all of it. */
static guint
get_leader (const GstVloopViewSync *self)
{
  gfloat share;
  const guint view = gst_vloop_views_plan_locate (
      self->plan, self->course.position, &share);

  return self->course.sweep > 0 ? self->plan->n_views / 2
                                : (view + (share > 0.5f)) % self->plan->n_views;
}

/* Returns the frames of all players at @step. */
static const guint16 *
settle (GstVloopViewSync *self, gint64 step)
{
  const guint n_players = self->plan->n_views * self->n_parts;

  if (step < MAX (self->begun, self->next - HISTORY) ||
      step - self->next > ROUND)
    self->begun = self->next = step - step % ROUND;

  for (; self->next <= step; self->next++) {
    guint16 *frames = self->history + self->next % HISTORY * n_players;
    const guint leader = get_leader (self);

    for (guint part = 0; part < self->n_parts; part++)
      step_part (self, part, leader);
    for (guint i = 0; i < n_players; i++)
      frames[i] = self->players[i].frame;
  }
  return self->history + step % HISTORY * n_players;
}

void
gst_vloop_view_sync_steer (GstVloopViewSync *self, const GstVloopCourse *course,
    const GstVloopSteering *steering)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->course = *course;
  self->steering = *steering;
}

GstVloopCourse
gst_vloop_view_sync_get_course (GstVloopViewSync *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->course;
}

void
gst_vloop_view_sync_read (GstVloopViewSync *self, guint view, guint part,
    gint64 first, gint n, gint *frames)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (gint i = 0; i < n; i++)
    frames[i] = settle (self, MAX (first + i, 0))[view * self->n_parts + part] +
        MIN (first + i, 0);
}
