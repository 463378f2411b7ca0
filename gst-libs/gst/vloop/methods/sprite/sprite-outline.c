/* Tells a subject that stays from what is round it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-outline.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/mincut.h>
#include <string.h>

/* Colours are learned and the plate is cut by turns, as in GrabCut (Rother et
 * al. 2004), with histograms of so many bins on a side. */
#define N_BINS 12
#define N_ROUNDS 4
/* What an entry costs on the wrong side: for its colour, and for lying in the
 * core or outside the zone. Then what an outline costs where there is no edge.
 */
#define COLOUR_COST 100
#define PLACE_COST 40
#define OUTLINE_COST 400
/* How far it may sway from its outline, as a share of its size. */
#define SWAY 0.15f

enum
{
  OUTSIDE,
  IN_ZONE,
  IN_CORE,
};

typedef struct
{
  const GstVloopGrid *map;
  gint size;
  GstVloopColour *colours; /* Of the plate, for each entry. */
  guint8 *places, *is_subject;
  gfloat spread; /* The mean square of the step between two entries. */
  gfloat histograms[2][N_BINS * N_BINS * N_BINS];
} Outliner;

static void
shrink_plate (
    Outliner *self, const GstVloopColour *plate, const GstVideoInfo *info)
{
  const gint side = 1 << self->map->shift, width = self->map->width;
  gdouble square = 0;

  for (gint i = 0; i < self->size; i++) {
    gint sums[3] = { 0 };

    for (gint k = 0; k < side * side; k++) {
      const gint x = MIN (i % width * side + k % side, info->width - 1);
      const gint y = MIN (i / width * side + k / side, info->height - 1);

      for (gint c = 0; c < 3; c++)
        sums[c] += plate[y * info->width + x].c[c];
    }
    for (gint c = 0; c < 3; c++)
      self->colours[i].c[c] = sums[c] / (side * side);

    const gdouble step = gst_vloop_colour_compare (
        self->colours[i], self->colours[i - (i % width > 0)]);
    square += step * step;
  }
  self->spread = MAX (square / self->size, 4);
}

/* Corner @k of the 8 bins round @colour, and its share of that. */
static gint
find_bin (GstVloopColour colour, gint k, gfloat *share)
{
  gint bin = 0;

  *share = 1;
  for (gint c = 0; c < 3; c++) {
    const gfloat at = colour.c[c] * (N_BINS - 1) / 256.0f;
    const gint low = at, is_high = k >> c & 1;

    *share *= is_high ? at - low : low + 1 - at;
    bin = bin * N_BINS + low + is_high;
  }
  return bin;
}

/* At first the zone is of neither side, but for its core. */
static void
learn_colours (Outliner *self, gboolean is_first)
{
  gfloat totals[2] = { 1, 1 }, share;

  memset (self->histograms, 0, sizeof self->histograms);
  for (gint i = 0; i < self->size; i++) {
    const gint side = is_first ? self->places[i] == IN_CORE
                               : self->is_subject[i];

    if (is_first && self->places[i] == IN_ZONE)
      continue;
    totals[side]++;
    for (gint k = 0; k < 8; k++) {
      const gint bin = find_bin (self->colours[i], k, &share);

      self->histograms[side][bin] += share;
    }
  }
  for (gint side = 0; side < 2; side++) {
    for (gsize bin = 0; bin < G_N_ELEMENTS (self->histograms[0]); bin++)
      self->histograms[side][bin] /= totals[side];
  }
}

/* Of taking entry @i for the subject. */
static gint32
get_cost (const Outliner *self, gint i)
{
  gfloat other = 1e-6f, own = 1e-6f, share;

  for (gint k = 0; k < 8; k++) {
    const gint bin = find_bin (self->colours[i], k, &share);

    other += share * self->histograms[0][bin];
    own += share * self->histograms[1][bin];
  }
  return (gint32) (COLOUR_COST * (other - own) / (other + own)) +
      PLACE_COST * (IN_ZONE - self->places[i]);
}

static gboolean
cut_plate (Outliner *self, GstVloopMincut *cut)
{
  gst_vloop_mincut_reset (cut);
  for (gint i = 0; i < self->size; i++) {
    gint next[4];
    const gint n = gst_vloop_list_adjacent (
        i, self->map->width, self->size, next);

    gst_vloop_mincut_add_node (cut, get_cost (self, i));
    for (gint k = 0; k < n; k++) {
      const gfloat step = gst_vloop_colour_compare (
          self->colours[i], self->colours[next[k]]);
      const gint32 cost = OUTLINE_COST / (1 + step * step / self->spread);

      if (next[k] < i)
        gst_vloop_mincut_add_edge (cut, i, next[k], cost, cost);
    }
  }
  if (!gst_vloop_mincut_solve (cut))
    return FALSE;
  for (gint i = 0; i < self->size; i++)
    self->is_subject[i] = gst_vloop_mincut_is_on (cut, i);
  return TRUE;
}

/* The part that has most of @core, with what it encloses. */
static GstVloopShape *
choose_part (const Outliner *self, const GstVloopShape *core)
{
  g_autoptr (GPtrArray)
      parts = gst_vloop_map_split (self->is_subject, self->map);
  const GstVloopShape *best = core;
  gint most = 0;

  for (guint k = 0; k < parts->len; k++) {
    const gint overlap = gst_vloop_shape_get_overlap (parts->pdata[k], core);

    if (overlap > most) {
      most = overlap;
      best = parts->pdata[k];
    }
  }
  return gst_vloop_shape_fill_holes (best);
}

/* @shape without the entries within @margin of the rest of the map. */
static GstVloopShape *
shrink_shape (const Outliner *self, const GstVloopShape *shape, gint margin)
{
  memset (self->places, TRUE, self->size);
  gst_vloop_shape_paint (shape, self->places, self->map, FALSE);

  g_autofree GstVloopShape *rest = gst_vloop_shape_new_from_map (
      self->places, self->map, NULL);
  g_autofree GstVloopShape *wide = gst_vloop_shape_move (
      rest, 0, 0, margin, self->map);
  memset (self->places, TRUE, self->size);
  gst_vloop_shape_paint (wide, self->places, self->map, FALSE);
  return gst_vloop_shape_select (shape, self->places, self->map);
}

/* Each entry of @hidden gets the colour of the nearest one outside it. */
static void
paint_out (const Outliner *self, const GstVloopShape *hidden,
    GstVloopColour *plate, const GstVideoInfo *info)
{
  g_autofree gint *queue = g_new (gint, self->size);
  guint8 *is_known = self->places;
  gint n = 0;

  memset (is_known, TRUE, self->size);
  gst_vloop_shape_paint (hidden, is_known, self->map, FALSE);
  for (gint i = 0; i < self->size; i++) {
    self->is_subject[i] = !is_known[i];
    if (is_known[i])
      queue[n++] = i;
  }
  for (gint at = 0; at < n; at++) {
    gint next[4];
    const gint n_next = gst_vloop_list_adjacent (
        queue[at], self->map->width, self->size, next);

    for (gint k = 0; k < n_next; k++) {
      if (!is_known[next[k]]) {
        is_known[next[k]] = TRUE;
        self->colours[next[k]] = self->colours[queue[at]];
        queue[n++] = next[k];
      }
    }
  }
  for (gint y = 0; y < info->height; y++) {
    for (gint x = 0; x < info->width; x++) {
      const gint i = gst_vloop_grid_find_cell (self->map, x, y);

      if (self->is_subject[i])
        plate[y * info->width + x] = self->colours[i];
    }
  }
}

gboolean
gst_vloop_sprite_find_outline (GstVloopSubject *subject,
    const GstVloopGrid *map, GstVloopBackdrop *backdrop,
    const GstVideoInfo *info, GError **error)
{
  g_autofree GstVloopShape *core = subject->core;
  const gboolean is_in_plate = backdrop->matte == GST_VLOOP_MATTE_DIFFERENCE &&
      gst_vloop_subject_has_core (subject);

  subject->core = gst_vloop_shape_new (NULL, 0);
  if (!is_in_plate)
    return TRUE;

  const gint size = gst_vloop_grid_get_size (map);
  g_autofree GstVloopColour *colours = g_new0 (GstVloopColour, size);
  g_autofree guint8 *flags = g_malloc0_n (2, size);
  g_autoptr (GstVloopMincut) cut = gst_vloop_mincut_new (size, 2 * size);
  Outliner self = { .map = map,
    .size = size,
    .colours = colours,
    .places = flags,
    .is_subject = flags + size };

  shrink_plate (&self, backdrop->plate, info);
  gst_vloop_shape_paint (subject->zone, self.places, map, IN_ZONE);
  gst_vloop_shape_paint (core, self.places, map, IN_CORE);
  for (gint round = 0; round < N_ROUNDS; round++) {
    learn_colours (&self, round == 0);
    if (!gst_vloop_memory_check (cut != NULL && cut_plate (&self, cut), error))
      return FALSE;
  }

  g_autofree GstVloopShape *body = choose_part (&self, core);
  g_autofree GstVloopShape *hidden = gst_vloop_shape_move (body, 0, 0, 1, map);
  g_free (subject->zone);
  g_free (subject->core);
  subject->zone = gst_vloop_shape_move (
      body, 0, 0, 1 + (gint) (SWAY * sqrtf (body->area)), map);
  subject->core = shrink_shape (&self, body, 1);
  paint_out (&self, hidden, backdrop->plate, info);
  return TRUE;
}
