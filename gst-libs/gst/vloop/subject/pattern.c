/* The look of a shape in one frame, to be found again in others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pattern.h"

#define UNIT GST_VLOOP_COLOUR_UNIT
#define N_POINTS GST_VLOOP_PATTERN_POINTS
#define NOISE 4.0f /* Grey levels. */
#define MAX_MOVES 12
#define NO_MATCH 10.0f
/* Spreads that a thing must differ by to be seen; a spread that is more than
 * noise, in grey levels; and one in how many entries may lack the first. */
#define CLEAR 3
#define LIVELY 6
#define MASKED 10

void
gst_vloop_pattern_init (GstVloopPattern *self,
    const GstVloopBackground *background, const GstVloopShape *shape, gint t)
{
  const gint width = background->size.width;
  gint entries[N_POINTS], sum = 0;

  self->background = background;
  self->n_points = gst_vloop_shape_sample (
      shape, &background->size, entries, N_POINTS);
  for (gint i = 0; i < self->n_points; i++) {
    const gint x = entries[i] % width * 2, y = entries[i] / width * 2;
    const gint luma = gst_vloop_proxy_get_row (background->proxy, t, y)[x];

    self->points[i].x = x;
    self->points[i].y = y;
    self->points[i].luma = luma;
    sum += ABS (luma * UNIT - background->median[entries[i]]);
  }
  self->contrast = (gfloat) sum / (UNIT * self->n_points) + NOISE;
}

gfloat
gst_vloop_pattern_compare (
    const GstVloopPattern *self, gint t, GstVloopStep step)
{
  const GstVloopImage luma = gst_vloop_proxy_get_luma (
      self->background->proxy, t);
  gint sum = 0, n = 0;

  for (gint i = 0; i < self->n_points; i++) {
    const gint x = self->points[i].x + step.x, y = self->points[i].y + step.y;

    if ((guint) x < (guint) luma.width && (guint) y < (guint) luma.height) {
      sum += ABS (luma.data[y * luma.stride + x] - self->points[i].luma);
      n++;
    }
  }
  return 4 * n > self->n_points ? sum / (n * self->contrast) : NO_MATCH;
}

gfloat
gst_vloop_pattern_find (const GstVloopPattern *self, gint t,
    const GstVloopStep *guesses, gint n, GstVloopStep *step)
{
  static const GstVloopStep ways[] = { { 1, 0 }, { 0, 1 }, { -1, 0 },
    { 0, -1 } };
  gfloat lowest = gst_vloop_pattern_compare (self, t, *step = guesses[0]);

  for (gint i = 1; i < n; i++) {
    const gfloat mismatch = gst_vloop_pattern_compare (self, t, guesses[i]);

    if (mismatch < lowest) {
      lowest = mismatch;
      *step = guesses[i];
    }
  }
  for (gint way = 0, n_failed = 0, n_moves = 0;
       n_failed < 4 && n_moves < MAX_MOVES;) {
    const GstVloopStep next = { step->x + ways[way].x, step->y + ways[way].y };
    const gfloat mismatch = gst_vloop_pattern_compare (self, t, next);

    if (mismatch < lowest) {
      lowest = mismatch;
      *step = next;
      n_failed = 0;
      n_moves++;
    } else {
      way = (way + 1) % 4;
      n_failed++;
    }
  }
  return lowest;
}

gboolean
gst_vloop_pattern_is_masked (
    const GstVloopPattern *self, const GstVloopShape *place)
{
  const GstVloopBackground *background = self->background;
  gint entries[N_POINTS], n_masked = 0, luma = 0;
  const gint n = gst_vloop_shape_sample (
      place, &background->size, entries, N_POINTS);

  for (gint i = 0; i < self->n_points; i++)
    luma += self->points[i].luma * UNIT / self->n_points;
  for (gint i = 0; i < n; i++) {
    const gint spread = background->spread[entries[i]];

    n_masked += spread > LIVELY * UNIT &&
        ABS (luma - background->median[entries[i]]) < CLEAR * spread;
  }
  return MASKED * n_masked > n;
}
