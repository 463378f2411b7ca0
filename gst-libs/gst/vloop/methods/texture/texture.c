/* Pruning a clip's transitions to those that play can rely on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>

#define MAX_LINKS 12
/* In seconds: the shortest jump, and the usual time from one jump to the next.
 */
#define MIN_SPAN 0.25
#define USUAL_RUN 3.0
/* No jump forwards lands so near the end that another must follow at once. */
#define MIN_RUN 0.75
#define N_RUNGS 4

/* What any jump costs, in grey levels and in usual steps. Without it a clip
 * that repeats exactly would jump at every frame. */
#define PRICE 0.1f
#define PRICE_IN_STEPS 0.1f
/* Links may be this much worse than those that get round two fifths of the
 * clip; or that much, if they then get round three or four fifths. */
#define SLACK 1.3f
#define MOST_SLACK 1.8f
/* Judged costs say what will show, so less is allowed there, and the fourth
 * fifth is worth little more. */
#define JUDGED_SLACK 1.1f
#define JUDGED_FOURTH_SLACK 1.25f
/* So many ways back are worth the most slack too, or play would have to repeat
 * itself. */
#define MIN_WAYS 3
/* One of this many usual steps is always good enough. */
#define UNSEEN 0.6f
/* A worse link than this many grey levels and steps cannot be hidden. */
#define MAX_ERROR 12.0f
#define MAX_ERROR_IN_STEPS 6.0f
/* In steered play the usual best link is e to this times less likely than none.
 */
#define STEERED_ODDS 6.0f

typedef struct
{
  gint first, last, home;
} Range;

GstVloopTransitionSpec
gst_vloop_texture_get_spec (gdouble rate)
{
  return (GstVloopTransitionSpec){ .spread = CLAMP (lround (rate / 30), 1, 8),
    .min_span = MAX (lround (rate * MIN_SPAN), 2),
    .max_links = MAX_LINKS };
}

/* Play always runs forwards, so the frames that can all reach each other are
 * those under an unbroken chain of backward links. Finds the longest such. */
static Range
find_range (const GstVloopTransitions *table, gfloat limit)
{
  g_autofree gint *changes = g_new0 (gint, table->n_frames + 1);
  Range best = { 0, -1, 0 }, now = { 0, 0, 0 };

  for (guint k = 0; k < gst_vloop_transitions_count (table); k++) {
    const GstVloopLink *link = &table->links[k];

    if (link->to < link->from && link->cost <= limit) {
      changes[link->to]++;
      changes[link->from - 1]--;
    }
  }
  for (gint t = 0, depth = 0, deepest = 0; t < table->n_frames; t++) {
    if (depth == 0) {
      now.first = t;
      deepest = 0;
    }
    now.last = t;
    if (now.last - now.first > MAX (best.last - best.first, 0))
      best = now;
    depth += changes[t];
    if (depth > deepest) {
      deepest = depth;
      now.home = t;
    }
  }
  return best;
}

/* The lowest cost at which @fifths of the clip, or all that can be, is in
 * range. */
static gfloat
find_bottleneck (const GstVloopTransitions *table, gint fifths)
{
  const Range most = find_range (table, G_MAXFLOAT);
  const gint wanted = MIN (
      table->n_frames * fifths / 5, most.last - most.first);
  gfloat low = 0, high = 512;

  for (gint i = 0; i < 20; i++) {
    const gfloat middle = (low + high) / 2;
    const Range range = find_range (table, middle);

    *(range.last - range.first >= wanted ? &high : &low) = middle;
  }
  return high;
}

static gboolean
is_within (const GstVloopLink *link, const Range *range)
{
  return link->from > range->first && link->from <= range->last + 1 &&
      link->to >= range->first && link->to <= range->last;
}

/* Whether the links up to @limit have enough ways back that do not look the
 * same. */
static gboolean
has_enough_ways (const GstVloopTransitions *table, gfloat limit)
{
  const Range range = find_range (table, limit);
  const GstVloopLink *ways[MIN_WAYS];
  gint n = 0;

  for (guint k = 0; k < gst_vloop_transitions_count (table) && n < MIN_WAYS;
       k++) {
    const GstVloopLink *link = &table->links[k];
    gboolean is_new = link->cost <= limit && link->to < link->from &&
        is_within (link, &range);

    for (gint i = 0; i < n; i++)
      is_new &= !gst_vloop_links_are_alike (link, ways[i]);
    if (is_new)
      ways[n++] = link;
  }
  return n == MIN_WAYS;
}

/* The highest cost that a link may have. */
static gfloat
choose_limit (const GstVloopTexture *self, const GstVloopTransitions *table)
{
  const gfloat worst = find_bottleneck (table, 2);
  gfloat limit = MAX (
      (self->is_judged ? JUDGED_SLACK : SLACK) * worst, UNSEEN * self->step);

  for (gint fifths = 3; fifths <= 4; fifths++) {
    const gfloat wider = find_bottleneck (table, fifths);

    if (wider <
        (self->is_judged && fifths == 4 ? JUDGED_FOURTH_SLACK : MOST_SLACK) *
            worst)
      limit = MAX (limit, wider);
  }
  while (self->is_judged && limit < MOST_SLACK * worst &&
      !has_enough_ways (table, limit))
    limit += worst / 32;
  return limit;
}

/* Section 3.3's second strategy. It also removes dead ends permanently, where
 * the future costs alone would only make them unlikely. */
static void
prune (GstVloopTexture *self, const GstVloopTransitions *minima)
{
  g_autoptr (GArray) kept = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));
  const gfloat limit = choose_limit (self, minima);
  const Range range = find_range (minima, limit);
  self->first = range.first;
  self->last = range.last;
  self->home = range.home;
  for (guint k = 0; k < gst_vloop_transitions_count (minima); k++) {
    const GstVloopLink *link = &minima->links[k];

    if (link->cost <= limit && is_within (link, &range) &&
        (link->to < link->from ||
            link->to + MIN_RUN * self->rate <= range.last))
      g_array_append_val (kept, *link);
  }
  self->links = gst_vloop_transitions_new_from_links (
      self->n_frames, (const GstVloopLink *) kept->data, kept->len);
}

/* The paper sets sigma by hand, as a multiple of the mean distance. How often
 * that jumps depends on the clip, so it is solved for instead. */
static gfloat
calibrate (const GstVloopTexture *self)
{
  const gdouble wanted = (self->last - self->first + 1) /
      (USUAL_RUN * self->rate);
  gfloat low = 0, high = MAX (self->worst, self->step);

  for (gint i = 0; i < 16; i++) {
    const gfloat sigma = (low + high) / 2;
    gdouble n_jumps = 0;

    for (guint k = 0; k < gst_vloop_transitions_count (self->links); k++)
      n_jumps += gst_vloop_exp (-self->links->links[k].cost / sigma);
    *(n_jumps > wanted ? &high : &low) = sigma;
  }
  return high;
}

static void
add_ladder (GstVloopTexture *self, const GstVloopTransitions *minima,
    const GstVloopSignatures *signatures, gfloat price)
{
  const GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (self->rate);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));
  g_autofree gfloat *cheapest = g_new0 (gfloat, self->n_frames);
  gint n_linked = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    const guint first = all->len;

    if (minima->first[t + 1] > minima->first[t])
      g_array_append_vals (all, minima->links + minima->first[t],
          minima->first[t + 1] - minima->first[t]);
    for (gint k = 0; k < 2 * N_RUNGS; k++) {
      const gint to = t + (k % 2 ? 1 : -1) * (spec.min_span << k / 2);
      const GstVloopLink link = { t, to,
        price +
            gst_vloop_transition_get_cost (
                signatures, t, signatures, to, &spec) };

      if (!isinf (link.cost))
        g_array_append_val (all, link);
    }
    for (guint k = first; k < all->len; k++) {
      const gfloat cost = g_array_index (all, GstVloopLink, k).cost;

      cheapest[n_linked] = k == first ? cost : MIN (cheapest[n_linked], cost);
    }
    n_linked += all->len > first;
  }
  self->all_links = gst_vloop_transitions_new_from_links (
      self->n_frames, (const GstVloopLink *) all->data, all->len);
  self->steered_sigma =
      MAX (gst_vloop_median (cheapest, MAX (n_linked, 1)), PRICE) /
      STEERED_ODDS;
}

/* Extra costs say which links are better, and not whether a clip makes a
 * texture at all. */
static gfloat
find_worst (
    const GstVloopTransitions *minima, const GstVloopTransitionSpec *spec)
{
  if (spec->extra_cost == NULL)
    return find_bottleneck (minima, 2);

  const guint n = gst_vloop_transitions_count (minima);
  g_autoptr (GstVloopTransitions) plain = gst_vloop_transitions_new_from_links (
      minima->n_frames, minima->links, n);
  for (guint k = 0; k < n; k++) {
    GstVloopLink *link = &plain->links[k];

    for (gint tap = -2; tap < 2; tap++)
      link->cost -= gst_vloop_filter_taps[tap + 2] *
          spec->extra_cost (link->from + tap * spec->spread,
              link->to + tap * spec->spread, spec->data);
  }
  return find_bottleneck (plain, 2);
}

static void
add_price (GstVloopTransitions *table, gfloat price)
{
  for (guint k = 0; k < gst_vloop_transitions_count (table); k++)
    table->links[k].cost += price;
}

/* Free play takes its links from @judged, unless that is %NULL. */
static GstVloopTexture *
make_texture (const GstVloopSignatures *signatures, gdouble rate,
    const GstVloopTransitionSpec *spec, GstVloopTransitions *minima,
    GstVloopTransitions *judged)
{
  GstVloopTexture *self = g_new0 (GstVloopTexture, 1);
  self->n_frames = signatures->n_frames;
  self->rate = rate;
  self->step = gst_vloop_signatures_get_step (signatures);
  self->is_judged = judged != NULL;

  const gfloat price = PRICE + PRICE_IN_STEPS * self->step;
  add_price (minima, price);
  if (judged != NULL)
    add_price (judged, price);
  self->worst = find_worst (minima, spec);
  prune (self, judged != NULL ? judged : minima);
  add_ladder (self, minima, signatures, price);
  self->futures = g_new (gfloat, self->n_frames);
  gst_vloop_transitions_anticipate (
      self->links, NULL, GST_VLOOP_TEXTURE_ALPHA, self->futures);
  self->sigma = calibrate (self);

  GST_DEBUG ("texture of frames %d to %d in %d: %u links up to %g, step %g, "
             "sigma %g",
      self->first, self->last, self->n_frames,
      gst_vloop_transitions_count (self->links), self->worst, self->step,
      self->sigma);
  return self;
}

GstVloopTexture *
gst_vloop_texture_new (const GstVloopSignatures *signatures, gdouble rate,
    GstVloopJob *job, GError **error)
{
  const GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (rate);
  g_autoptr (GstVloopTransitions) minima = gst_vloop_transitions_new (
      signatures, signatures, &spec, job, error);

  return minima != NULL ? make_texture (signatures, rate, &spec, minima, NULL)
                        : NULL;
}

static GstVloopTexture *
make_judged (const GstVloopJudgeInput *input,
    const GstVloopTransitionSpec *spec, gdouble rate,
    GstVloopTransitions *minima, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopTransitions)
      judged = gst_vloop_judge_links (input, minima, spec, job, error);

  return judged != NULL
      ? make_texture (input->signatures, rate, spec, minima, judged)
      : NULL;
}

GstVloopTexture *
gst_vloop_texture_new_judged (const GstVloopJudgeInput *input,
    const GstVloopTransitionSpec *spec, gdouble rate, GstVloopJob *job,
    GError **error)
{
  const GstVloopSignatures *signatures = input->signatures;
  g_autoptr (GstVloopTransitions) minima = gst_vloop_transitions_new (
      signatures, signatures, spec, job, error);

  return minima != NULL ? make_judged (input, spec, rate, minima, job, error)
                        : NULL;
}

GstVloopTexture *
gst_vloop_texture_new_in_phase (const GstVloopJudgeInput *input, gdouble rate,
    GstVloopJob *job, GError **error)
{
  const GstVloopSignatures *signatures = input->signatures;
  const GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (rate);
  g_autoptr (GstVloopTransitions) minima = gst_vloop_transitions_new (
      signatures, signatures, &spec, job, error);

  if (minima == NULL)
    return NULL;
  return find_bottleneck (minima, 2) <=
          gst_vloop_signatures_get_step (signatures) + PRICE
      ? make_texture (signatures, rate, &spec, minima, NULL)
      : make_judged (input, &spec, rate, minima, job, error);
}

void
gst_vloop_texture_free (GstVloopTexture *self)
{
  gst_vloop_transitions_free (self->links);
  gst_vloop_transitions_free (self->all_links);
  g_free (self->futures);
  g_free (self);
}

gboolean
gst_vloop_texture_is_good (const GstVloopTexture *self)
{
  return self->last - self->first + 1 >=
      MIN (2 * MIN_SPAN * self->rate, self->n_frames / 2.0) &&
      self->last > self->first &&
      self->worst < MAX_ERROR + MAX_ERROR_IN_STEPS * self->step;
}
