/* Scheduling a compound loop at random (Schödl et al. 2000, section 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "shuffle.h"

#include <gst/vloop/math/portable.h>
#include <string.h>

#include "repeats.h"

#define N_TRIES 12
/* How much less likely a jump is that repeats a stretch. */
#define REPEAT_ODDS 1e6

typedef struct
{
  /* Those that leave last come first. */
  GstVloopLink links[GST_VLOOP_MAX_PRIMITIVES];
  guint counts[GST_VLOOP_MAX_PRIMITIVES];
  guint n;
  GstVloopLink closing; /* Is not counted. */
  guint n_jumps;
} Loop;

static gboolean
add_jump (Loop *self, GstVloopLink link)
{
  guint k = 0;

  if (link.to >= link.from || link.from > self->closing.from)
    return FALSE;
  while (k < self->n &&
      (self->links[k].from != link.from || self->links[k].to != link.to))
    k++;
  if (k == GST_VLOOP_MAX_PRIMITIVES)
    return FALSE;
  if (k == self->n) {
    for (self->n++; k > 0 && self->links[k - 1].from < link.from; k--) {
      self->links[k] = self->links[k - 1];
      self->counts[k] = self->counts[k - 1];
    }
    self->links[k] = link;
    self->counts[k] = 0;
  }
  self->counts[k]++;
  self->n_jumps++;
  return TRUE;
}

static gboolean
list_jumps (Loop *self, const guint16 *frames, guint length)
{
  *self = (Loop){ .closing = { frames[length - 1] + 1, frames[0], 0 } };
  for (guint i = 1; i < length; i++) {
    if (frames[i] != frames[i - 1] + 1 &&
        !add_jump (self, (GstVloopLink){ frames[i - 1] + 1, frames[i], 0 }))
      return FALSE;
  }
  return self->closing.to < self->closing.from;
}

/* Whether all that is left can still be played after link @taken: it has to
 * make one range with the frames ahead. */
static gboolean
leaves_a_way (const Loop *self, guint taken)
{
  guint first = self->links[taken].to;

  for (guint k = 0; k < self->n; k++) {
    if (self->counts[k] == (k == taken))
      continue;
    if (self->links[k].from <= first)
      return FALSE;
    first = MIN (first, self->links[k].to);
  }
  return TRUE;
}

/* Those with the most turns left are the likeliest, or they would all come at
 * the end. */
static guint
choose (const Loop *self, guint frame, const GstVloopRepeats *repeats,
    gdouble chance)
{
  gdouble sums[GST_VLOOP_MAX_PRIMITIVES], total = 0;
  guint last = 0;

  for (guint k = 0; k < self->n; k++) {
    if (self->counts[k] > 0 && self->links[k].from > frame &&
        leaves_a_way (self, k)) {
      total += (gdouble) self->counts[k] * self->counts[k] /
          (1 + REPEAT_ODDS * gst_vloop_repeats_rate (repeats, &self->links[k]));
      last = k;
    }
    sums[k] = total;
  }
  for (guint k = 0; k < last; k++) {
    if (sums[k] > chance * total)
      return k;
  }
  return last;
}

static gfloat
schedule (Loop loop, guint64 key, guint16 *frames)
{
  GstVloopRepeats repeats = { 0 };
  guint frame = loop.closing.to;
  gfloat repeated = 0;

  /* A loop of one jump is as long as was asked for, and repeats nothing. */
  if (loop.n_jumps > 0)
    gst_vloop_repeats_add (&repeats, &loop.closing);
  for (guint i = 0; i <= loop.n_jumps; i++) {
    const GstVloopLink *link = &loop.closing;

    if (i < loop.n_jumps) {
      const guint k = choose (
          &loop, frame, &repeats, gst_vloop_random (key, i));

      link = &loop.links[k];
      loop.counts[k]--;
    }
    while (frame < link->from)
      *frames++ = frame++;
    frame = link->to;
    repeated += gst_vloop_repeats_rate (&repeats, link);
    gst_vloop_repeats_add (&repeats, link);
  }
  return repeated;
}

gfloat
gst_vloop_shuffle_loop (
    const guint16 *frames, guint length, guint64 key, guint16 *shuffled)
{
  g_autofree guint16 *tried = g_new (guint16, length);
  gfloat least = INFINITY;
  Loop loop;

  memcpy (shuffled, frames, length * sizeof *frames);
  if (!list_jumps (&loop, frames, length))
    return least;
  for (guint i = 0; i < N_TRIES && least > 0; i++) {
    const gfloat repeated = schedule (loop, gst_vloop_hash (key, i), tried);

    if (repeated < least) {
      least = repeated;
      memcpy (shuffled, tried, length * sizeof *tried);
    }
  }
  return least;
}
