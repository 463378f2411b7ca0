/* Maps a loop to a palette without shimmer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "dither.h"

#include <string.h>

#define MAX_COLORS 256
#define N_SHARES 64
/* Mixing colours further apart than this, squared, shows as speckle. */
#define MAX_MIX_DISTANCE (9 * 48 * 48)

/* How to show one colour: @share in %N_SHARES pixels get @second. */
typedef struct
{
  guint8 first, second, share, is_known;
} Mix;

struct _GstVloopDither
{
  gint width, height;
  guint8 *lowest, *highest, *is_held;

  gfloat colors[3][MAX_COLORS];
  guint first_color, n_colors;
  gfloat strength;
  Mix *mixes; /* For each 24-bit colour; only the pages in use take memory. */
};

static const gfloat weights[3] = { 3, 4, 2 };

GstVloopDither *
gst_vloop_dither_new (gint width, gint height)
{
  g_autoptr (GstVloopDither) self = g_new0 (GstVloopDither, 1);
  const gsize size = (gsize) width * height * 4;

  self->width = width;
  self->height = height;
  self->lowest = g_try_malloc (size);
  self->highest = g_try_malloc0 (size);
  self->mixes = g_try_new0 (Mix, 1 << 24);
  self->is_held = g_try_malloc0 (size / 4);
  if (self->lowest == NULL || self->highest == NULL || self->is_held == NULL ||
      self->mixes == NULL)
    return NULL;
  memset (self->lowest, G_MAXUINT8, size);
  return g_steal_pointer (&self);
}

void
gst_vloop_dither_free (GstVloopDither *self)
{
  g_free (self->lowest);
  g_free (self->highest);
  g_free (self->is_held);
  g_free (self->mixes);
  g_free (self);
}

void
gst_vloop_dither_add_frame (
    GstVloopDither *self, const guint8 *frame, gint stride)
{
  const gsize size = (gsize) self->width * 4;

  for (gint y = 0; y < self->height; y++, frame += stride) {
    guint8 *restrict lowest = self->lowest + y * size;
    guint8 *restrict highest = self->highest + y * size;

    for (gsize i = 0; i < size; i++) {
      lowest[i] = MIN (lowest[i], frame[i]);
      highest[i] = MAX (highest[i], frame[i]);
    }
  }
}

const guint8 *
gst_vloop_dither_hold (GstVloopDither *self, guint range)
{
  for (gsize i = 0; i < (gsize) self->width * self->height; i++) {
    const guint8 *low = self->lowest + 4 * i, *high = self->highest + 4 * i;

    self->is_held[i] = high[0] <= low[0] + range && high[1] <= low[1] + range &&
        high[2] <= low[2] + range;
  }
  return self->is_held;
}

void
gst_vloop_dither_set_palette (GstVloopDither *self, const guint8 *colors,
    guint n_colors, gboolean has_clear, gdouble strength)
{
  g_return_if_fail (n_colors > (guint) has_clear && n_colors <= MAX_COLORS);

  for (guint i = 0; i < 3 * n_colors; i++)
    self->colors[i % 3][i / 3] = colors[i];
  self->first_color = has_clear;
  self->n_colors = n_colors;
  self->strength = strength;
}

static guint
find_nearest (const GstVloopDither *self, const gfloat color[3])
{
  gint best = G_MAXINT;

  /* With the index in the low bits, one minimum finds both. */
  for (gint i = self->first_color; i < (gint) self->n_colors; i++) {
    gfloat distance = 0;

    for (gint c = 0; c < 3; c++)
      distance += weights[c] * (self->colors[c][i] - color[c]) *
          (self->colors[c][i] - color[c]);
    best = MIN (best, (gint) distance * MAX_COLORS + i);
  }
  return best % MAX_COLORS;
}

static Mix
find_mix (const GstVloopDither *self, const guint8 *pixel)
{
  const gfloat color[3] = { pixel[0], pixel[1], pixel[2] };
  Mix mix = { .first = find_nearest (self, color), .is_known = TRUE };
  gfloat beyond[3], along = 0, length = 0;

  /* The partner lies on the far side of the colour. */
  for (gint c = 0; c < 3; c++)
    beyond[c] = color[c] + 2 * (color[c] - self->colors[c][mix.first]);
  mix.second = find_nearest (self, beyond);

  for (gint c = 0; c < 3; c++) {
    const gfloat from = self->colors[c][mix.first];
    const gfloat step = self->colors[c][mix.second] - from;

    along += weights[c] * step * (color[c] - from);
    length += weights[c] * step * step;
  }
  if (along > 0 && length <= MAX_MIX_DISTANCE)
    mix.share = (guint8) (self->strength * N_SHARES * along / length + 0.5f);
  return mix;
}

/* Bayer's 8 by 8 matrix. */
static inline guint
get_threshold (guint x, guint y)
{
  const guint z = x ^ y;

  return (z & 1) << 5 | (y & 1) << 4 | (z & 2) << 2 | (y & 2) << 1 |
      (z & 4) >> 1 | (y & 4) >> 2;
}

void
gst_vloop_dither_map (
    GstVloopDither *self, guint8 *frame, gint stride, guint8 *indices)
{
  for (gint y = 0; y < self->height; y++, frame += stride) {
    for (gint x = 0; x < self->width; x++) {
      const gsize at = (gsize) y * self->width + x;
      guint8 *pixel = frame + 4 * x;

      if (self->first_color > 0 && pixel[3] < 128) {
        *indices++ = 0;
        continue;
      }
      for (gint c = 0; self->is_held[at] && c < 3; c++)
        pixel[c] = (self->lowest[4 * at + c] + self->highest[4 * at + c]) / 2;

      Mix *mix = &self->mixes[pixel[0] << 16 | pixel[1] << 8 | pixel[2]];
      if (!mix->is_known)
        *mix = find_mix (self, pixel);
      *indices++ = get_threshold (x, y) < mix->share ? mix->second : mix->first;
    }
  }
}
