/* Choosing a texture's next frame (Schödl et al. 2000, sections 4 and 7.4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "walker.h"

#include <gst/vloop/math/portable.h>
#include <string.h>

/* All penalties are natural logarithms of odds, as D'' / sigma is. */

/* The paper leaves variety as an open problem. Here a choice pays for each time
 * that the next so many seconds were seen before, for each time that its link
 * was taken, and for coming soon after another jump. */
#define BLOCK 4
#define AHEAD 1.5
#define SEEN_PENALTY 3.0
#define TAKEN_PENALTY 1.5
#define EARLY_JUMP_PENALTY 8.0
#define JUMP_SPACING 1.0
/* For showing a stretch a third time in a row: more than any cost. */
#define REPEAT_PENALTY 2000.0
/* Steered play has no end to its walks, so it forgets by halves. */
#define MEMORY 20.0

/* The w of eq. (10), for each so many seconds. The plans of version 0.1 have
 * the square of the distance in those. */
#define LAG_PENALTY 6.0
#define LAG_UNIT 0.2
/* The cursor moves to a new focus at this many times the clip's speed.
 */
#define TRAVEL 3

#define MAX_CHOICES 32

typedef struct
{
  gint n;
  gint frames[MAX_CHOICES];
  gdouble penalties[MAX_CHOICES];
} Choices;

static gint
get_stride (const GstVloopTexture *texture, gboolean jumps)
{
  return 1 + jumps * (gint) MIN (texture->rate, 1000);
}

/* The least time from each frame to home, in frames, if a jump counts as a
 * second. Nearness in the clip will not do: the only way back may lie ahead. */
static gint *
measure_distances (const GstVloopTexture *texture)
{
  const GstVloopTransitions *table = texture->links;
  gint *ways = g_new (gint, texture->n_frames + 1);

  for (gint t = 0; t <= texture->n_frames; t++)
    ways[t] = t == texture->home ? 0 : G_MAXINT / 2;
  for (gboolean has_changed = TRUE; has_changed;) {
    has_changed = FALSE;
    for (gint t = texture->last; t >= texture->first; t--) {
      gint least = 1 + ways[t + 1];

      for (guint k = table->first[t + 1]; k < table->first[t + 2]; k++)
        least = MIN (
            least, get_stride (texture, TRUE) + ways[table->links[k].to]);
      has_changed |= least < ways[t];
      ways[t] = MIN (ways[t], least);
    }
  }
  return ways;
}

static gboolean
avoids_repeats (const GstVloopWalker *self)
{
  return self->texture->is_judged && self->random.variety > 0;
}

static const GstVloopLink *
find_home_link (const GstVloopTexture *texture)
{
  const GstVloopLink *best = NULL;

  for (guint k = 0; k < gst_vloop_transitions_count (texture->links); k++) {
    const GstVloopLink *link = &texture->links->links[k];

    if (link->to <= texture->home && link->from > texture->home &&
        (best == NULL || link->from - link->to < best->from - best->to))
      best = link;
  }
  return best;
}

void
gst_vloop_walker_init (GstVloopWalker *self, const GstVloopTexture *texture,
    const GstVloopRandomParams *random)
{
  *self = (GstVloopWalker){ .texture = texture,
    .random = *random,
    .ways = measure_distances (texture),
    .seen = g_new0 (gfloat, texture->n_frames / BLOCK + 1),
    .taken = g_new0 (
        gfloat, gst_vloop_transitions_count (texture->links) + 1) };
  if (avoids_repeats (self))
    self->home_link = find_home_link (texture);
}

void
gst_vloop_walker_clear (GstVloopWalker *self)
{
  g_free (self->ways);
  g_free (self->seen);
  g_free (self->taken);
}

void
gst_vloop_walker_start (GstVloopWalker *self, guint64 index, gint frame)
{
  const GstVloopTexture *texture = self->texture;

  self->key = gst_vloop_hash (self->random.seed, index);
  self->n_steps = self->run = 0;
  self->frame = frame;
  self->is_steered = FALSE;
  self->repeats.n = 0;
  if (self->home_link != NULL)
    gst_vloop_repeats_add (&self->repeats, self->home_link);
  memset (self->seen, 0, (texture->n_frames / BLOCK + 1) * sizeof (gfloat));
  memset (self->taken, 0,
      gst_vloop_transitions_count (texture->links) * sizeof (gfloat));
}

/* Each walk begins as if it had come by the home link, and knows no more. */
gboolean
gst_vloop_walker_can_join (const GstVloopWalker *self)
{
  return self->home_link == NULL ||
      gst_vloop_links_are_alike (self->repeats.links, self->home_link);
}

/* Of the best among the links from number @first on, one of which play has to
 * take. */
static gfloat
rate_repeats_ahead (const GstVloopRepeats *repeats,
    const GstVloopTransitions *table, guint first)
{
  gfloat least = 1;

  for (guint k = first; k < gst_vloop_transitions_count (table) && least > 0;
       k++) {
    const gfloat own = gst_vloop_repeats_rate (repeats, &table->links[k]);

    least = MIN (least, own);
  }
  return least;
}

/* Of taking @link, or with %NULL of going on to frame @to. That includes a
 * repeat which could then no longer be avoided. */
static gfloat
rate_repeats (const GstVloopWalker *self, const GstVloopLink *link, gint to)
{
  const GstVloopTransitions *table = self->texture->links;
  GstVloopRepeats repeats = self->repeats;
  gfloat own = 0;

  if (link != NULL) {
    own = gst_vloop_repeats_rate (&repeats, link);
    gst_vloop_repeats_add (&repeats, link);
  }
  return own +
      rate_repeats_ahead (&repeats, table, table->first[to + 1]) *
      (link ? 0.5f : 1);
}

static gdouble
get_staleness (const GstVloopWalker *self, gint frame, gint last)
{
  const gint first = frame / BLOCK;
  const gint end =
      MIN (frame + (gint) (AHEAD * self->texture->rate), MAX (last, frame)) /
          BLOCK +
      1;
  gfloat sum = 0;

  for (gint i = first; i < end; i++)
    sum += self->seen[i];
  return sum / (end - first);
}

static gdouble
get_earliness (const GstVloopWalker *self)
{
  return EARLY_JUMP_PENALTY *
      MAX (1 - self->run / (JUMP_SPACING * self->texture->rate), 0);
}

static void
add_choice (Choices *choices, gint frame, gdouble penalty)
{
  if (choices->n < MAX_CHOICES) {
    choices->frames[choices->n] = frame;
    choices->penalties[choices->n++] = penalty;
  }
}

/* Eq. (5). Returns which was taken. With no choice, play stands still. */
static gint
choose (GstVloopWalker *self, Choices *choices)
{
  gdouble least = G_MAXDOUBLE, total = 0;
  gint k = 0;

  if (choices->n == 0)
    add_choice (choices, self->frame, 0);
  for (gint i = 0; i < choices->n; i++)
    least = MIN (least, choices->penalties[i]);
  for (gint i = 0; i < choices->n; i++) {
    total += gst_vloop_exp (least - choices->penalties[i]);
    choices->penalties[i] = total;
  }

  const gdouble drawn = total * gst_vloop_random (self->key, self->n_steps++);
  while (k + 1 < choices->n && choices->penalties[k] <= drawn)
    k++;

  self->run = choices->frames[k] == self->frame + 1
      ? MIN (self->run, G_MAXINT16) + 1
      : 0;
  self->frame = choices->frames[k];
  self->seen[self->frame / BLOCK] += 1.0f / BLOCK;
  return k;
}

void
gst_vloop_walker_step (GstVloopWalker *self, gdouble home_weight)
{
  const GstVloopTexture *texture = self->texture;
  const GstVloopTransitions *table = texture->links;
  const gint next = self->frame + 1;
  const gdouble sigma = texture->sigma * self->random.sigma;
  const gdouble variety = self->random.variety;
  const guint first = table->first[next], end = table->first[next + 1];
  Choices choices = { 0 };

  self->is_steered = FALSE;
  for (guint k = first; k <= end; k++) {
    const gboolean jumps = k < end;
    const gint to = jumps ? table->links[k].to : next;
    const gint way = get_stride (texture, jumps) + self->ways[to];

    if (to <= texture->last)
      add_choice (&choices, to,
          (avoids_repeats (self) && first < end ? REPEAT_PENALTY *
                      rate_repeats (self, jumps ? &table->links[k] : NULL, to)
                                                : 0) +
              gst_vloop_texture_anticipate (
                  texture, jumps ? table->links[k].cost : 0, to) /
                  sigma +
              home_weight * way / texture->rate +
              variety * SEEN_PENALTY * get_staleness (self, to, texture->last) +
              variety * jumps *
                  (TAKEN_PENALTY * self->taken[k] + get_earliness (self)));
  }

  const guint taken = first + choose (self, &choices);
  if (taken < end) {
    self->taken[taken]++;
    gst_vloop_repeats_add (&self->repeats, &table->links[taken]);
  }
}

/* The frames that cost nothing to show: from the cursor to where it is bound.
 */
static void
move_cursor (GstVloopWalker *self, const GstVloopSteering *steering,
    gdouble *low, gdouble *high)
{
  const gdouble last = self->texture->n_frames - 1;

  if (!self->is_steered)
    self->cursor = self->frame;
  self->is_steered = TRUE;

  if (steering->focus < 0) {
    self->cursor = MIN (self->cursor + 1 / steering->dilation, last);
    *low = *high = self->cursor;
    return;
  }

  *low = (steering->focus - steering->focus_width / 2) * last;
  *high = (steering->focus + steering->focus_width / 2) * last;
  if (self->cursor < *low)
    self->cursor = *low = MIN (MAX (self->cursor + TRAVEL, self->frame), *low);
  else if (self->cursor > *high)
    self->cursor = *high = MAX (
        MIN (self->cursor - TRAVEL, self->frame), *high);
}

void
gst_vloop_walker_steer (GstVloopWalker *self, const GstVloopSteering *steering)
{
  const GstVloopTexture *texture = self->texture;
  const GstVloopTransitions *table = texture->all_links;
  const gint next = self->frame + 1;
  /* Past this frame there is no link to come back by. */
  const gint last = texture->n_frames - 2 -
      gst_vloop_texture_get_spec (texture->rate).spread;
  const gdouble sigma = texture->steered_sigma * self->random.sigma;

  Choices choices = { 0 };
  gdouble low, high;

  move_cursor (self, steering, &low, &high);
  if (self->n_steps % (guint64) (MEMORY * texture->rate + 1) == 0) {
    for (gint i = 0; i <= texture->n_frames / BLOCK; i++)
      self->seen[i] /= 2;
  }

  /* A clip of one frame has no next. */
  const guint end = table->first[MIN (next + 1, texture->n_frames)];
  for (guint k = table->first[next]; k <= end; k++) {
    const gboolean jumps = k < end;
    const gint to = jumps ? table->links[k].to : next;
    const gdouble away = MAX (MAX (low - to, to - high), 0) /
        (LAG_UNIT * texture->rate);
    /* Only within the focus, or the unseen rest of the clip would attract it.
     */
    const gdouble staleness = steering->focus < 0
        ? 0
        : get_staleness (self,
              CLAMP (to, MAX (low, 0), MAX (MIN (high, last), 0)),
              MIN (high, last));

    if (to <= last)
      add_choice (&choices, to,
          (texture->is_judged ? LAG_PENALTY : away) * away +
              (jumps ? table->links[k].cost / sigma + get_earliness (self)
                     : 0) +
              self->random.variety * MIN (staleness, 2));
  }
  choose (self, &choices);
}
