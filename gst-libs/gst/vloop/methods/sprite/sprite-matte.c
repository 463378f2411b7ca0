/* Cutting a subject from its background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-matte.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/regions.h>
#include <string.h>

/* A listed subject may be in pieces, of this share of the largest or more. */
#define MIN_PART 0.15

/* What a pixel is. Each is also all those before it, but for the first. */
enum
{
  BACKGROUND,
  FAINT, /* An edge, a shadow, a whisker: seen through. */
  SOLID,
  INSIDE, /* Far enough from the edge to have none of the background's colour.
           */
};

void
gst_vloop_cutout_clear (GstVloopCutout *self)
{
  g_free (self->pixels);
  g_free (self->behind);
  g_free (self->distances);
  g_free (self->regions);
  g_free (self->kinds);
  g_free (self->mask);
  *self = (GstVloopCutout){ .pixels = NULL };
}

gboolean
gst_vloop_cutout_reserve (GstVloopCutout *self, gsize size)
{
  if (size <= self->capacity)
    return TRUE;

  gst_vloop_cutout_clear (self);
  self->pixels = g_try_new (GstVloopColour, size);
  self->behind = g_try_new (GstVloopColour, size);
  self->distances = g_try_new (gfloat, size);
  self->regions = g_try_new (guint, size);
  self->kinds = g_try_malloc (size);
  self->mask = g_try_malloc (size);
  if (self->pixels && self->behind && self->distances && self->regions &&
      self->kinds && self->mask)
    self->capacity = size;
  return self->capacity > 0;
}

/* The window's rim is mostly background, and shows how the light has changed.
 */
static void
follow_light (GstVloopCutout *self)
{
  const gint width = self->width, height = self->height;
  g_autofree gfloat *changes = g_new (gfloat, 2 * (gsize) (width + height));

  for (gint c = 0; c < 3; c++) {
    gint n = 0;

    for (gint y = 0; y < height; y++) {
      const gint step = y == 0 || y == height - 1 ? 1 : MAX (width - 1, 1);

      for (gint i = y * width; i < (y + 1) * width; i += step)
        changes[n++] = (self->pixels[i].c[c] + 8.0f) /
            (self->behind[i].c[c] + 8);
    }

    const gfloat gain = gst_vloop_median (changes, n);
    guint8 table[256];
    for (gint level = 0; level < 256; level++)
      table[level] = CLAMP (
          (level + 8) * CLAMP (gain, 0.7f, 1.4f) - 7.5f, 0, 255);
    for (gint i = 0; i < width * height; i++)
      self->behind[i].c[c] = table[self->behind[i].c[c]];
  }
}

/* A shadow dims the background and keeps its hue. */
static gboolean
may_be_shadow (GstVloopColour seen, GstVloopColour behind, gfloat distance)
{
  gint along = 0, square = 1;

  for (gint c = 0; c < 3; c++) {
    along += seen.c[c] * behind.c[c];
    square += behind.c[c] * behind.c[c];
  }
  if (along >= square)
    return FALSE;
  for (gint c = 0; c < 3; c++)
    behind.c[c] = behind.c[c] * along / square;
  return gst_vloop_colour_compare (seen, behind) < 0.2f * distance;
}

static void
classify (GstVloopCutout *self, gfloat contrast, gfloat floor)
{
  const gfloat solid = MAX (2 * floor, 0.3f * contrast);

  for (gint i = 0; i < self->width * self->height; i++) {
    const gfloat distance = gst_vloop_colour_compare (
        self->pixels[i], self->behind[i]);

    self->distances[i] = distance;
    self->kinds[i] = distance > floor ? FAINT : BACKGROUND;
    if (distance > solid &&
        (distance > 0.7f * contrast ||
            !may_be_shadow (self->pixels[i], self->behind[i], distance)))
      self->kinds[i] = SOLID;
  }
}

/* Faint pixels count if they hang on to the subject, as a tail does. Other
 * parts count if they have more than @least of the largest one's mass. */
static void
keep_largest (GstVloopCutout *self, gdouble least)
{
  const gint size = self->width * self->height;
  const guint n = gst_vloop_find_regions (
      self->kinds, self->width, self->height, self->regions);
  g_autofree gdouble *masses = g_new0 (gdouble, n + 1);
  gdouble square = 0, total = 0;
  guint best = 0;

  for (gint i = 0; i < size; i++) {
    if (self->kinds[i] == SOLID)
      masses[self->regions[i]] += self->distances[i];
  }
  for (guint k = 1; k <= n; k++) {
    best = masses[k] > masses[best] ? k : best;
    total += masses[k];
  }
  for (gint i = 0; i < size; i++) {
    if (self->regions[i] != best &&
        masses[self->regions[i]] <= least * masses[best])
      self->kinds[i] = BACKGROUND;
    else if (self->regions[i] == best && self->kinds[i] == SOLID)
      square += self->distances[i] * self->distances[i];
  }
  self->share = best > 0 ? masses[best] / total : 0;
  self->contrast = best > 0 ? square / masses[best] : 0;
}

/* A faint patch with the subject all round it is a marking, and no hole. A
 * faint pixel has @weight votes for that, and a clear one two against. */
static void
fill_markings (GstVloopCutout *self, gint weight)
{
  const gint size = self->width * self->height;

  for (gint i = 0; i < size; i++)
    self->mask[i] = self->kinds[i] != SOLID;

  const guint n = gst_vloop_find_regions (
      self->mask, self->width, self->height, self->regions);
  g_autofree gint *clear = g_new0 (gint, n + 1);
  for (gint i = 0; i < size; i++)
    clear[self->regions[i]] += self->kinds[i] == BACKGROUND ? 2 : -weight;
  for (gint i = 0; i < size; i++) {
    if (clear[self->regions[i]] < 0 && self->regions[i] != self->regions[0])
      self->kinds[i] = SOLID;
  }
}

static void
find_inside (GstVloopCutout *self, gint rim)
{
  for (gint y = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++) {
      gboolean is_inside = self->kinds[y * self->width + x] == SOLID;

      for (gint k = 0; is_inside && k < 9; k++) {
        const gint u = CLAMP (x + (k % 3 - 1) * rim, 0, self->width - 1);
        const gint v = CLAMP (y + (k / 3 - 1) * rim, 0, self->height - 1);

        is_inside = self->kinds[v * self->width + u] >= SOLID;
      }
      self->kinds[y * self->width + x] += is_inside;
    }
  }
}

/* The subject's colour near (@x, @y), less the background's there. */
static gboolean
get_nearby (
    const GstVloopCutout *self, gint x, gint y, gint reach, gfloat nearby[3])
{
  gfloat sums[3] = { 0 }, total = 0;

  for (gint v = MAX (y - reach, 0); v <= MIN (y + reach, self->height - 1);
       v++) {
    for (gint u = MAX (x - reach, 0); u <= MIN (x + reach, self->width - 1);
         u++) {
      if (self->kinds[v * self->width + u] != INSIDE)
        continue;

      const gfloat weight = 1.0f / ((u - x) * (u - x) + (v - y) * (v - y));
      for (gint c = 0; c < 3; c++)
        sums[c] += weight * self->pixels[v * self->width + u].c[c];
      total += weight;
    }
  }
  for (gint c = 0; total > 0 && c < 3; c++)
    nearby[c] = sums[c] / total - self->behind[y * self->width + x].c[c];
  return total > 0;
}

/* Solves seen = alpha * colour + (1 - alpha) * behind. On an edge, the colour
 * is much like that just inside. Elsewhere it is taken to be as far from the
 * background as the subject usually is, which turns a shadow into a dark veil.
 */
static GstVloopColour
unmix (
    const GstVloopCutout *self, gint i, gint rim, gfloat contrast, gfloat floor)
{
  const GstVloopColour seen = self->pixels[i], behind = self->behind[i];
  const gfloat distance = self->distances[i];
  gfloat nearby[3] = { 0 }, along = 0, square = 0;
  gfloat alpha = distance / contrast, trust = 1;
  GstVloopColour colour;

  if (get_nearby (
          self, i % self->width, i / self->width, 2 * rim + 1, nearby)) {
    for (gint c = 0; c < 3; c++) {
      along += (seen.c[c] - behind.c[c]) * nearby[c];
      square += nearby[c] * nearby[c];
    }
  }
  if (along > 0 && along * along > square * distance * distance) {
    alpha = MIN (along / square, 1);
    trust = alpha * alpha * alpha * alpha;
  } else {
    /* No colour is darker than black or brighter than white. */
    for (gint c = 0; c < 3; c++) {
      const gint change = seen.c[c] - behind.c[c];
      const gint room = change < 0 ? behind.c[c] : 255 - behind.c[c];

      alpha = MAX (alpha, ABS (change) / (room + 8.0f));
    }
  }

  alpha = CLAMP (alpha, 0.004f, 1);
  for (gint c = 0; c < 3; c++) {
    const gfloat level = behind.c[c] + 0.5f +
        trust * (seen.c[c] - behind.c[c]) / alpha + (1 - trust) * nearby[c];

    colour.c[c] = CLAMP (level, 0, 255);
  }
  colour.c[3] = gst_vloop_level_round (
      255 * alpha * CLAMP (distance / floor - 1, 0, 1));
  return colour;
}

/* Sets the mask to @value at the pixels that @shape covers. */
static void
paint_shape (
    GstVloopCutout *self, const GstVloopShape *shape, gint shift, guint8 value)
{
  const gint step = self->step;
  const gint left = self->window.left - step + 1;
  const gint top = self->window.top - step + 1;

  GST_VLOOP_FOREACH_RUN (run, shape) {
    const gint from = MAX ((run->left << shift) - left, 0) / step;
    const gint to = MIN (((run->right << shift) - left) / step, self->width);
    const gint end = MIN ((((run->y + 1) << shift) - top) / step, self->height);

    for (gint y = MAX ((run->y << shift) - top, 0) / step; y < end && from < to;
         y++)
      memset (self->mask + (gsize) y * self->width + from, value, to - from);
  }
}

/* The mask gets the most that each pixel can be: a listed subject has nothing
 * beyond its matte, and its core is all its own. */
static void
paint_subject (GstVloopCutout *self, const GstVloopMatteParams *params, gint t)
{
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      params->subject, t, FALSE);
  g_autofree GstVloopShape *wide = gst_vloop_shape_move (
      matte, 0, 0, 1, &params->map);

  memset (self->mask, BACKGROUND, (gsize) self->width * self->height);
  paint_shape (self, wide, params->map.shift, SOLID);
  paint_shape (self, params->subject->core, params->map.shift, INSIDE);
}

static void
subtract (GstVloopCutout *self, const GstVloopMatteParams *params, gint rim)
{
  const gfloat floor = MAX (params->backdrop->noise, 0.06f * params->contrast);
  /* Within a listed subject's matte, less evidence will do. */
  const gint leniency = params->subject != NULL ? 3 : 1;

  follow_light (self);
  classify (self, params->contrast / leniency, floor);
  for (gint i = 0; params->subject != NULL && i < self->width * self->height;
       i++)
    self->kinds[i] =
        self->mask[i] == INSIDE ? SOLID : MIN (self->kinds[i], self->mask[i]);
  keep_largest (self, params->subject != NULL ? MIN_PART : 1);
  fill_markings (self, leniency);
  find_inside (self, rim);

  const gfloat contrast = params->contrast > 0 ? params->contrast
                                               : MAX (self->contrast, 1);
  for (gint i = 0; i < self->width * self->height; i++) {
    if (self->kinds[i] == BACKGROUND || self->kinds[i] == INSIDE)
      self->pixels[i].c[3] = self->kinds[i] == INSIDE ? 255 : 0;
    else
      self->pixels[i] = unmix (self, i, rim, contrast, floor);
  }
}

gboolean
gst_vloop_cutout_cut (GstVloopCutout *self, const GstVloopMatteParams *params,
    const GstVideoInfo *layout, guint8 *frame, gint t, GstVloopBox window,
    gint step)
{
  const GstVloopBackdrop *backdrop = params->backdrop;
  const gint width = (window.right - window.left + step - 1) / step;
  const gint height = (window.bottom - window.top + step - 1) / step;

  if (!gst_vloop_cutout_reserve (self, (gsize) width * height))
    return FALSE;
  self->window = window;
  self->step = step;
  self->width = width;
  self->height = height;

  for (gint y = 0; y < height; y++) {
    const gint row = window.top + y * step;

    gst_vloop_read_colours (layout, frame, window.left, row, step, width,
        self->pixels + (gsize) y * width);
    for (gint x = 0; backdrop->plate != NULL && x < width; x++)
      self->behind[y * width + x] =
          backdrop->plate[row * layout->width + window.left + x * step];
  }
  if (params->subject != NULL)
    paint_subject (self, params, t);
  if (backdrop->plate != NULL)
    subtract (self, params, step > 1 ? 1 : 2);
  else if (params->subject != NULL) {
    for (gint i = 0; i < width * height; i++)
      self->pixels[i].c[3] *= self->mask[i] != BACKGROUND;
  }
  return TRUE;
}
