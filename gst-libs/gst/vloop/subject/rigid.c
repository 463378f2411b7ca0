/* Finds what sways as one solid piece.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <math.h>

#define N_POINTS 256
#define N_PAIRS 8
#define MIN_BODY 64 /* Entries. */
#define MAX_OUTLINE 10 /* Times the body's area. */
#define MAX_DEFORMATION 0.22f
/* The search's steps are halved from the first to the last, in entries. */
#define FIRST_STEP 4.0f
#define LAST_STEP 0.5f
#define MAX_MOVES 8 /* With each. */

/* All in entries, so the turn is that of a point at the shape's radius. */
enum
{
  SHIFT_X,
  SHIFT_Y,
  TURN,
  N_UNKNOWNS
};

typedef struct
{
  const GstVloopGrid *size;
  const GstVloopShape *shape;
  gfloat radius;
  gint entries[N_POINTS], n_entries;
  const gint16 *from, *to; /* Luma. */
} Pair;

static gint64
compare (const Pair *self, const gfloat move[N_UNKNOWNS])
{
  const gint width = self->size->width, height = self->size->height;
  const gfloat slope = move[TURN] / self->radius;
  const gfloat cosine = 1 / sqrtf (1 + slope * slope), sine = slope * cosine;
  gint64 sum = 0;

  for (gint i = 0; i < self->n_entries; i++) {
    const gint row = self->entries[i] / width;
    const gfloat x = self->entries[i] % width - self->shape->x;
    const gfloat y = row - self->shape->y;
    const gint u = lrintf (
        self->shape->x + move[SHIFT_X] + cosine * x - sine * y);
    const gint v = lrintf (
        self->shape->y + move[SHIFT_Y] + sine * x + cosine * y);
    const gint64 difference = self->from[self->entries[i]] -
        self->to[CLAMP (v, 0, height - 1) * width + CLAMP (u, 0, width - 1)];

    sum += difference * difference;
  }
  return sum;
}

/* Takes the best step along one unknown, if any is better than @lowest. */
static gboolean
descend (const Pair *self, gfloat move[N_UNKNOWNS], gfloat step, gint64 *lowest)
{
  gint best = -1;

  for (gint k = 0; k < 2 * N_UNKNOWNS; k++) {
    gfloat tried[N_UNKNOWNS] = { move[SHIFT_X], move[SHIFT_Y], move[TURN] };

    tried[k / 2] += k % 2 ? -step : step;

    const gint64 sum = compare (self, tried);
    best = sum < *lowest ? k : best;
    *lowest = MIN (*lowest, sum);
  }
  if (best >= 0)
    move[best / 2] += best % 2 ? -step : step;
  return best >= 0;
}

/* The share of the change in @shape that is left when it is shifted and turned
 * as a whole. */
static gfloat
get_deformation (
    const GstVloopBackground *background, const GstVloopShape *shape)
{
  const gint lag = background->n_samples / 8;
  Pair pair = { .size = &background->size,
    .shape = shape,
    .radius = sqrtf (shape->area / G_PI) };

  pair.n_entries = gst_vloop_shape_sample (
      shape, pair.size, pair.entries, N_POINTS);

  /* Change of less than a grey level explains nothing. */
  gint64 before = (gint64) N_PAIRS * pair.n_entries * GST_VLOOP_COLOUR_UNIT *
      GST_VLOOP_COLOUR_UNIT;
  gint64 after = before;
  for (gint k = 0; k < N_PAIRS; k++) {
    const gint sample = k * (background->n_samples - lag) / N_PAIRS;
    gfloat move[N_UNKNOWNS] = { 0 };

    pair.from = gst_vloop_background_get_sample (background, sample);
    pair.to = gst_vloop_background_get_sample (background, sample + lag);

    gint64 lowest = compare (&pair, move);
    before += lowest;
    for (gint parts = 1; FIRST_STEP / parts >= LAST_STEP; parts *= 2) {
      gint n = 0;

      while (
          n < MAX_MOVES && descend (&pair, move, FIRST_STEP / parts, &lowest))
        n++;
    }
    after += lowest;
  }
  return (gfloat) after / before;
}

GstVloopShape *
gst_vloop_find_rigid_body (
    const GstVloopBackground *background, const GstVloopShape *outline)
{
  const GstVloopGrid *size = &background->size;
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));

  /* The outline has gaps where the background looks like the body. */
  gst_vloop_shape_paint (outline, map, size, 1);
  gst_vloop_map_close (map, size,
      MIN (outline->box.right - outline->box.left,
          outline->box.bottom - outline->box.top) /
          4);

  g_autofree GstVloopShape *closed = gst_vloop_shape_new_from_map (
      map, size, NULL);
  g_autofree GstVloopShape *whole = gst_vloop_shape_fill_holes (closed);
  gst_vloop_shape_paint (whole, map, size, 1);
  gst_vloop_shape_paint (outline, map, size, 0);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  for (guint i = 0; i < parts->len; i++) {
    const GstVloopShape *part = parts->pdata[i];

    if (part->area < MAX (MIN_BODY, outline->area / MAX_OUTLINE))
      continue;

    const gfloat deformation = get_deformation (background, part);
    GST_LOG (
        "a body of %d entries is deformed by %.2f", part->area, deformation);
    if (deformation < MAX_DEFORMATION)
      return g_ptr_array_steal_index (parts, i);
  }
  return NULL;
}
