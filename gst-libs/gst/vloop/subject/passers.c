/* Tells things that pass through the picture from the scenery's own motion.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <gst/gst.h>
#include <math.h>

#include "pattern.h"

#define UNIT GST_VLOOP_COLOUR_UNIT
#define N_COLOURS GST_VLOOP_N_COLOURS
#define N_POINTS GST_VLOOP_PATTERN_POINTS
#define N_PROBES 6 /* Frames of a tube. */
#define MIN_AREA 24 /* Entries, of one that comes from nowhere. */
/* The scenery nearby is this share of the picture's height away. */
#define NEARBY (1.0f / 22)
/* A shadow on a wall, a cloud or a blurred raindrop has less of an edge. */
#define SHARP 0.48f
/* A mismatch with which a later frame repeats an earlier one. */
#define REPEAT 0.3f

typedef struct
{
  GstVloopTube *tube;
  gfloat travel;
  /* Its distance from the background, in spreads: of its own place, and of the
   * liveliest nearby. A flame's tip is nothing much beside the flame. */
  gfloat score, nearby_score;
  gfloat mismatch; /* With itself, a tenth of a second later. */
  gfloat sharpness; /* Its edges' steepness, as a share of its contrast. */
} Candidate;

typedef struct
{
  const GstVloopBackground *background;
  gint second, n_frames;
} Judge;

/* How far it gets, in its own sizes. */
static gfloat
get_travel (const GstVloopTube *tube)
{
  const GstVloopShape *first = NULL;
  gfloat farthest = 0;

  for (gint t = tube->first; t < gst_vloop_tube_get_end (tube); t++) {
    const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

    first = first != NULL ? first : shape;
    if (shape != NULL)
      farthest = MAX (farthest,
          (shape->x - first->x) * (shape->x - first->x) +
              (shape->y - first->y) * (shape->y - first->y));
  }
  return sqrtf (farthest / MAX (gst_vloop_tube_get_usual_area (tube), 1));
}

/* Of one colour of an entry from the background's, without the smoothing. */
static gint
get_difference (
    const GstVloopBackground *background, gint t, gint c, gint x, gint y)
{
  const GstVloopProxy *proxy = background->proxy;
  const GstVloopGrid *size = &background->size;

  x = CLAMP (x, 0, size->width - 1);
  y = CLAMP (y, 0, size->height - 1);

  const guint8 *at = gst_vloop_proxy_get_row (
                         proxy, t, c == 0 ? 2 * y : proxy->height + y) +
      2 * x;
  const gint value = c > 0
      ? at[c - 1] * UNIT
      : (at[0] + at[1] + at[proxy->width] + at[proxy->width + 1]) * UNIT / 4;
  return value - background->median[(c * size->height + y) * size->width + x];
}

static gint
get_nearby_spread (const GstVloopBackground *background, gint c, gint x, gint y)
{
  const GstVloopGrid *size = &background->size;
  const gint reach = NEARBY * MIN (size->width, size->height) + 1;
  gint most = 0;

  for (gint k = 0; k < 9; k++) {
    const gint column = CLAMP (x + (k % 3 - 1) * reach, 0, size->width - 1);
    const gint row = CLAMP (y + (k / 3 - 1) * reach, 0, size->height - 1);

    most = MAX (most,
        background->spread[(c * size->height + row) * size->width + column]);
  }
  return most;
}

/* Adds the figures of frame @t to the candidate's. */
static void
probe (const Judge *self, Candidate *candidate, gint t, gint later)
{
  const GstVloopBackground *background = self->background;
  const GstVloopShape *shape = gst_vloop_tube_get_shape (candidate->tube, t);
  const GstVloopShape *next = gst_vloop_tube_get_shape (candidate->tube, later);
  const gint area = gst_vloop_grid_get_size (&background->size);
  gint entries[N_POINTS], contrast = 1, steepness = 0;
  const gint n = gst_vloop_shape_sample (
      shape, &background->size, entries, N_POINTS);

  for (gint i = 0; i < n; i++) {
    const gint x = entries[i] % background->size.width;
    const gint y = entries[i] / background->size.width;
    gfloat own = 0, nearby = 0;

    for (gint c = 0; c < N_COLOURS; c++) {
      const gfloat difference = get_difference (background, t, c, x, y);
      const gint edge = background->slopes[c * area + entries[i]] / 2;
      const gfloat a = difference /
          MAX (edge, background->spread[c * area + entries[i]]);
      const gfloat b = difference /
          MAX (edge, get_nearby_spread (background, c, x, y));

      own += a * a;
      nearby += b * b;
    }
    candidate->score += sqrtf (own) / n;
    candidate->nearby_score += sqrtf (nearby) / n;

    const gint luma = get_difference (background, t, 0, x, y);
    contrast += ABS (luma);
    steepness += ABS (get_difference (background, t, 0, x + 1, y) - luma) +
        ABS (get_difference (background, t, 0, x, y + 1) - luma);
  }
  candidate->sharpness += 1.5f * steepness / contrast;

  const GstVloopStep guesses[] = { { 0, 0 },
    { 2 * (next->x - shape->x), 2 * (next->y - shape->y) } };
  GstVloopPattern pattern;
  GstVloopStep step;
  gst_vloop_pattern_init (&pattern, background, shape, t);
  candidate->mismatch += MIN (1,
      gst_vloop_pattern_find (
          &pattern, later, guesses, G_N_ELEMENTS (guesses), &step));
}

static gint
get_probe_frame (const GstVloopTube *tube, gint k, gint spare)
{
  return tube->first +
      (2 * k + 1) * (tube->shapes->len - spare) / (2 * N_PROBES);
}

/* Returns %FALSE if it is too brief or too small to judge. */
static gboolean
measure (const Judge *self, Candidate *candidate)
{
  const GstVloopTube *tube = candidate->tube;
  const gint lag = MAX (self->second / 10, 1), length = tube->shapes->len;
  gint n = 0;

  if (length <= 2 * lag || !gst_vloop_tube_is_lasting (tube, self->second))
    return FALSE;
  for (gint k = 0; k < N_PROBES; k++) {
    const gint t = get_probe_frame (tube, k, lag);

    if (gst_vloop_tube_get_shape (tube, t) != NULL &&
        gst_vloop_tube_get_shape (tube, t + lag) != NULL) {
      probe (self, candidate, t, t + lag);
      n++;
    }
  }
  if (2 * n < N_PROBES)
    return FALSE;
  candidate->score /= n;
  candidate->nearby_score /= n;
  candidate->sharpness /= n;
  candidate->mismatch /= n;
  candidate->travel = get_travel (tube);
  GST_LOG ("tube of %d frames from %d: travel %.1f, score %.1f, nearby %.1f, "
           "mismatch %.2f, sharpness %.2f",
      length, tube->first, candidate->travel, candidate->score,
      candidate->nearby_score, candidate->mismatch, candidate->sharpness);
  return TRUE;
}

/* Whether the tube's end at frame @t is at an end of the clip or of the
 * picture. A wave comes from nowhere. */
static gboolean
is_explained (const Judge *self, const GstVloopTube *tube, gint t)
{
  return t == 0 || t == self->n_frames - 1 ||
      gst_vloop_box_is_at_edge (
          &gst_vloop_tube_get_shape (tube, t)->box, &self->background->size);
}

/* A pendulum, or the label of a record, does the same again. The scenery's
 * solver finds that period by itself. */
static gboolean
repeats (const Judge *self, const GstVloopTube *tube)
{
  GstVloopPattern patterns[N_PROBES];
  gint frames[N_PROBES], n = 0;
  gboolean has_left = FALSE;

  for (gint k = 0; k < N_PROBES; k++) {
    frames[n] = get_probe_frame (tube, k, 0);
    const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, frames[n]);

    if (shape != NULL) {
      gst_vloop_pattern_init (&patterns[n], self->background, shape, frames[n]);
      n++;
    }
  }
  for (gint lag = 1; lag < MIN (self->n_frames * 2 / 3, 10 * self->second);
       lag++) {
    gfloat sum = 0;
    gint n_compared = 0;

    for (gint k = 0; k < n; k++) {
      const gint t = frames[k] +
          (frames[k] + lag < self->n_frames ? lag : -lag);

      if (t >= 0) {
        sum += gst_vloop_pattern_compare (
            &patterns[k], t, (GstVloopStep){ 0, 0 });
        n_compared++;
      }
    }
    if (has_left && 2 * n_compared > n && sum < REPEAT * n_compared)
      return TRUE;
    has_left |= sum > 2 * REPEAT * n_compared;
  }
  return FALSE;
}

/* It is glaring; or it keeps its look on a long way, the more so if it came
 * from somewhere and went somewhere. */
static gboolean
is_passer (const Judge *self, const Candidate *c)
{
  const GstVloopTube *tube = c->tube;
  const gboolean has_ends = is_explained (self, tube, tube->first) &&
      is_explained (self, tube, gst_vloop_tube_get_end (tube) - 1);

  /* A falling drop is gone in a moment. */
  if ((c->sharpness < SHARP || 2 * (gint) tube->shapes->len < self->second) &&
      c->nearby_score < 8)
    return FALSE;
  return (c->nearby_score > 5 && c->travel > 2 && c->mismatch < 0.6f) ||
      (has_ends && c->score > 3.3f && c->travel > 3.5f &&
          c->mismatch < 0.25f) ||
      (c->nearby_score > 3 && c->travel > 7 && c->mismatch < 0.15f &&
          gst_vloop_tube_get_usual_area (tube) > MIN_AREA);
}

GPtrArray *
gst_vloop_take_passers (
    GPtrArray *tubes, const GstVloopBackground *background, gint second)
{
  const Judge self = { background, second,
    gst_vloop_proxy_get_n_frames (background->proxy) };
  GPtrArray *passers = gst_vloop_tubes_new ();

  for (guint i = tubes->len; i-- > 0;) {
    Candidate candidate = { .tube = tubes->pdata[i] };

    if (measure (&self, &candidate) && is_passer (&self, &candidate) &&
        !repeats (&self, candidate.tube))
      g_ptr_array_add (passers, g_ptr_array_steal_index_fast (tubes, i));
  }
  return passers;
}
