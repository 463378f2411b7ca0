/* Which frame of the clip a texture shows at any time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "path.h"

#include <gst/vloop/math/portable.h>
#include <string.h>

#include "shuffle.h"

/* A walk depends on its past, yet a seek cannot replay months. So free play is
 * made of tours that start and end at the texture's home, each with a past of
 * its own. An epoch plays all of them, in an order of its own. All epochs are
 * thus equally long, and any time is found by replaying one tour. So it is with
 * a focus that stays put, which has a home of its own. */
#define N_TOURS 64
/* A tour lasts at least this many seconds, and times the frames in range. */
#define TOUR_SECONDS 60
#define TOUR_ROUNDS 4
/* One that has not come home in this many times that is cut off: the links of a
 * saved plan may not lead there. */
#define MAX_OVERTIME 16
/* After this many seconds more, getting home matters more than how. */
#define RETURN_TIME 10
/* And after this many, it matters more than a repeat on the way to the next. */
#define JOIN_TIME 14

#define HISTORY 8192
/* Other steered play has no tours, and a seek replays it from at most this far
 * back. */
#define MAX_REPLAY 200000

struct _GstVloopPath
{
  const guint16 *loop;
  guint length;
  guint64 seed;
  gboolean varies;
  /* %NULL unless the loop is shuffled: the latest even pass, and odd one. */
  guint16 *orders;
  gint64 passes[2];

  GMutex lock;
  GstVloopWalker walker;
  GstVloopSteering steering;
  gint64 begin, end; /* The times that the history holds. */
  guint16 history[HISTORY];

  gint focus_home; /* -1 if it is not known yet. */
  gint64 tour_lengths[N_TOURS]; /* 0 where not known yet. */
  guint64 tour; /* Counted over all epochs. */
  gint64 tour_start;
  gboolean is_off_tour; /* Steering has left it outside any tour. */
};

GstVloopPath *
gst_vloop_path_new_random (
    const GstVloopTexture *texture, const GstVloopRandomParams *random)
{
  GstVloopPath *self = gst_vloop_path_new_loop (NULL, 0);

  self->steering = (GstVloopSteering) GST_VLOOP_STEERING_INIT;
  self->focus_home = -1;
  gst_vloop_walker_init (&self->walker, texture, random);
  return self;
}

GstVloopPath *
gst_vloop_path_new_loop (const guint16 *frames, guint length)
{
  GstVloopPath *self = g_new0 (GstVloopPath, 1);

  self->loop = frames;
  self->length = length;
  g_mutex_init (&self->lock);
  return self;
}

GstVloopPath *
gst_vloop_path_new_shuffled (
    const guint16 *frames, guint length, guint64 seed, gboolean varies)
{
  GstVloopPath *self = gst_vloop_path_new_loop (frames, length);

  self->seed = seed;
  self->varies = varies;
  self->orders = g_new (guint16, 2 * (gsize) length);
  self->passes[0] = self->passes[1] = G_MININT64;
  return self;
}

void
gst_vloop_path_free (GstVloopPath *self)
{
  g_free (self->orders);
  gst_vloop_walker_clear (&self->walker);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_vloop_path_steer (GstVloopPath *self, const GstVloopSteering *steering)
{
  g_mutex_lock (&self->lock);
  if (steering->focus != self->steering.focus ||
      (steering->focus >= 0 &&
          steering->focus_width != self->steering.focus_width)) {
    memset (self->tour_lengths, 0, sizeof self->tour_lengths);
    self->focus_home = -1;
    self->is_off_tour = TRUE;
  }
  self->steering = *steering;
  g_mutex_unlock (&self->lock);
}

/* Which of the tours comes as number @tour. */
static guint
get_tour_index (const GstVloopPath *self, guint64 tour)
{
  const guint64 key = gst_vloop_hash (
      ~self->walker.random.seed, tour / N_TOURS);
  guint order[N_TOURS] = { 0 };

  for (guint i = 1; i < N_TOURS; i++) {
    const guint other = gst_vloop_hash (key, i) % (i + 1);

    order[i] = order[other];
    order[other] = i;
  }
  return order[tour % N_TOURS];
}

static gint64
get_least_length (const GstVloopPath *self)
{
  const GstVloopTexture *texture = self->walker.texture;
  const gint n_frames = self->steering.focus >= 0
      ? (gint) (self->steering.focus_width * texture->n_frames)
      : texture->last - texture->first;

  return MAX (TOUR_SECONDS * texture->rate, MAX (TOUR_ROUNDS * n_frames, 1));
}

/* The frame that a trial walk, once it has settled, passes most often. */
static gint
find_focus_home (GstVloopPath *self)
{
  GstVloopWalker *walker = &self->walker;
  const GstVloopSteering *steering = &self->steering;
  const gint last = MAX (walker->texture->n_frames - 10, 0);
  const gdouble place = (steering->focus - steering->focus_width / 2) * last;
  const gint64 length = get_least_length (self);
  g_autofree guint *visits = g_new0 (guint, walker->texture->n_frames);
  gint home = 0;

  gst_vloop_walker_start (walker, N_TOURS, CLAMP (place, 0, last));
  for (gint64 age = -length / 4; age < length; age++) {
    gst_vloop_walker_steer (walker, steering);
    visits[walker->frame] += age >= 0;
    if (visits[walker->frame] > visits[home])
      home = walker->frame;
  }
  return home;
}

static gint
get_home (const GstVloopPath *self)
{
  return self->steering.focus >= 0 ? self->focus_home
                                   : self->walker.texture->home;
}

/* Returns %FALSE once the step has ended the tour, which is @age frames old. */
static gboolean
tour_on (GstVloopPath *self, gint64 age)
{
  GstVloopWalker *walker = &self->walker;
  const gint64 least = get_least_length (self);
  const gint64 overtime = age + 1 - least;
  const gdouble late = MAX (overtime, 0) / walker->texture->rate;
  const gdouble urgency = late / RETURN_TIME;

  /* The pull is gentle at first. In the end it outgrows any cost, and any
   * variety. A focus needs none, as its home is where play keeps passing. */
  if (self->steering.focus >= 0)
    gst_vloop_walker_steer (walker, &self->steering);
  else
    gst_vloop_walker_step (walker, late * (1 + urgency * urgency * urgency));

  const gboolean is_home = walker->frame == get_home (self) &&
      (self->steering.focus >= 0 || late > JOIN_TIME ||
          gst_vloop_walker_can_join (walker));
  return overtime < 0 || (!is_home && overtime < MAX_OVERTIME * least);
}

static gint64
measure_tour (GstVloopPath *self, guint index)
{
  if (self->tour_lengths[index] == 0) {
    gst_vloop_walker_start (&self->walker, index, get_home (self));
    while (tour_on (self, self->tour_lengths[index]++))
      ;
  }
  return self->tour_lengths[index];
}

static void
begin_tour (GstVloopPath *self, guint64 tour, gint64 start)
{
  self->tour = tour;
  self->tour_start = start;
  self->is_off_tour = FALSE;
  gst_vloop_walker_start (
      &self->walker, get_tour_index (self, tour), get_home (self));
}

static void
restart_steered (GstVloopPath *self, gint64 time)
{
  const gdouble dilation = self->steering.dilation;
  const gint last = MAX (self->walker.texture->n_frames - 10, 0);
  const gint64 start = MAX (time - MAX_REPLAY, 0);
  const gdouble place = dilation > 0 ? start / dilation : 0;

  gst_vloop_walker_start (&self->walker, N_TOURS + start, MIN (place, last));
  self->begin = self->end = start;
}

static void
restart (GstVloopPath *self, gint64 time)
{
  gint64 start = 0;
  guint64 tour = 0;

  if (self->steering.focus >= 0) {
    if (self->focus_home < 0)
      self->focus_home = find_focus_home (self);
  } else if (self->steering.dilation > 0 ||
      !gst_vloop_texture_is_good (self->walker.texture)) {
    restart_steered (self, time);
    return;
  }

  for (; time > 0; tour++) {
    if (tour == N_TOURS) {
      const gint64 epoch = start;

      tour = time / epoch * N_TOURS;
      start = time / epoch * epoch;
    }

    const gint64 length = measure_tour (self, get_tour_index (self, tour));
    if (start + length > time)
      break;
    start += length;
  }
  begin_tour (self, tour, start);
  self->begin = self->end = start;
}

/* With no steering, a walker outside the range is led back to it. Where there
 * is no range, it hovers where it is. */
static GstVloopSteering
lead_home (const GstVloopWalker *walker)
{
  const GstVloopTexture *texture = walker->texture;
  const gdouble place = gst_vloop_texture_is_good (texture) ? texture->home
                                                            : walker->cursor;

  return (GstVloopSteering){ .focus = place / MAX (texture->n_frames - 1, 1) };
}

static void
go_on_tour (GstVloopPath *self)
{
  if (!tour_on (self, self->end - 1 - self->tour_start))
    begin_tour (self, self->tour + 1, self->end);
}

static void
extend (GstVloopPath *self)
{
  GstVloopWalker *walker = &self->walker;
  const GstVloopTexture *texture = walker->texture;

  self->history[self->end++ % HISTORY] = walker->frame;
  self->begin = MAX (self->begin, self->end - HISTORY);

  /* A tour that began with the focus set has it built in. */
  const gboolean is_focused = self->steering.focus >= 0 && !self->is_off_tour;
  const gboolean is_lost = walker->frame < texture->first ||
      walker->frame > texture->last || !gst_vloop_texture_is_good (texture);

  if (!is_focused && gst_vloop_steering_is_on (&self->steering)) {
    gst_vloop_walker_steer (walker, &self->steering);
    self->is_off_tour = TRUE;
  } else if (!is_focused && is_lost) {
    const GstVloopSteering steering = lead_home (walker);

    gst_vloop_walker_steer (walker, &steering);
  } else if (self->is_off_tour) {
    self->is_off_tour = FALSE;
    self->tour_start = self->end;
    gst_vloop_walker_step (walker, 0);
  } else {
    go_on_tour (self);
  }
}

void
gst_vloop_path_resume (GstVloopPath *self, gint64 time, gint frame)
{
  g_mutex_lock (&self->lock);
  gst_vloop_walker_start (&self->walker, N_TOURS + time, frame);
  self->begin = self->end = time;
  self->is_off_tour = TRUE;
  extend (self);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_path_forget (GstVloopPath *self)
{
  g_mutex_lock (&self->lock);
  self->begin = self->end = 0;
  g_mutex_unlock (&self->lock);
}

static gint
get_loop_frame (GstVloopPath *self, gint64 time)
{
  const gint64 at = (time % self->length + self->length) % self->length;
  const gint64 pass = self->varies ? (time - at) / self->length : 0;

  if (self->orders == NULL)
    return self->loop[at];

  guint16 *order = self->orders + (pass & 1) * self->length;
  if (self->passes[pass & 1] != pass) {
    self->passes[pass & 1] = pass;
    gst_vloop_shuffle_loop (
        self->loop, self->length, gst_vloop_hash (self->seed, pass), order);
  }
  return order[at];
}

void
gst_vloop_path_get (GstVloopPath *self, gint64 first, gint n, gint *frames)
{
  if (self->loop != NULL) {
    g_mutex_lock (&self->lock);
    for (gint i = 0; i < n; i++)
      frames[i] = get_loop_frame (self, first + i);
    g_mutex_unlock (&self->lock);
    return;
  }

  const gint64 from = MAX (first, 0);
  g_mutex_lock (&self->lock);
  if (self->end == 0 || from < self->begin || from > self->end + HISTORY)
    restart (self, from);
  while (self->end < MAX (first + n, 1))
    extend (self);
  for (gint64 t = first; t < first + n; t++)
    frames[t - first] = self->history[MAX (t, 0) % HISTORY] + MIN (t, 0);
  g_mutex_unlock (&self->lock);
}
