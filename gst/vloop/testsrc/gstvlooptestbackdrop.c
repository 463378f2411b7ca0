/* The lake scene above its horizon.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestbackdrop.h"

#include <string.h>

#include "gstvlooptesttexture.h"

#define SUN_RADIUS 0.026f

/* Clouds end above this line, and thin out on the way to it. */
#define CLOUD_BASE 0.36f

/* Samples of a skyline per column, for smooth steep edges. */
#define N_SAMPLES 4

typedef struct
{
  gfloat valley_x, valley_width; /* Where the range is lowest. */
  gfloat valley, left, right; /* Heights there and far to either side. */
  gfloat crags; /* Share of the height that is random. */
  gfloat trees; /* Height of the firs on the skyline. */
  GstVloopTestColor summit, foot;
  gfloat haze; /* How much sunlight the air in front scatters. */
} Range;

/* From far to near. Haze makes the far ones pale. */
static const Range ranges[] = {
  { 1.10f, 0.55f, 0.120f, 0.235f, 0.215f, 0.30f, 0, { 88, 66, 122 },
      { 200, 124, 138 }, 0.85f },
  { 1.02f, 0.85f, 0.072f, 0.200f, 0.190f, 0.32f, 0, { 60, 50, 102 },
      { 156, 98, 132 }, 0.62f },
  { 1.16f, 0.95f, 0.034f, 0.135f, 0.170f, 0.30f, 0, { 40, 38, 82 },
      { 114, 76, 118 }, 0.42f },
  { 0.98f, 0.90f, 0.008f, 0.075f, 0.075f, 0.30f, 0.011f, { 32, 32, 66 },
      { 72, 54, 94 }, 0.24f },
  { 1.08f, 1.00f, -0.040f, 0.046f, 0.075f, 0.16f, 0.040f, { 13, 17, 36 },
      { 22, 22, 46 }, 0.08f },
};

struct _GstVloopTestBackdrop
{
  gint width, height, n_rows;
  GstVloopTestTexture texture;
  GstVloopTestColor *cloudless;
  guint8 *sky; /* 255 where no mountain hides the clouds. */
  GstVloopTestColor *picture;
};

static GstVloopTestColor
sky_color (gfloat x, gfloat y, gfloat pixel)
{
  static const GstVloopTestColor bands[] = {
    { 14, 26, 72 },
    { 30, 46, 102 },
    { 66, 70, 132 },
    { 142, 96, 146 },
    { 226, 126, 126 },
    { 250, 160, 108 },
    { 254, 184, 112 },
    { 254, 190, 120 },
  };
  gfloat dx = x - LAKE_SUN_X, dy = y - LAKE_SUN_Y;
  gfloat level = limit (
      y * 10.5f + 0.7f * bell (dx / 1.1f, 0) - 0.2f, 0, 4.99f);
  const GstVloopTestColor *band = &bands[(gint) level];
  gfloat t = level - (gint) level;

  /* A quadratic B-spline, as the eye sees a line at each kink of a ramp. */
  GstVloopTestColor color = color_mix (
      color_mix (band[0], band[1], (1 + t) / 2),
      color_mix (band[1], band[2], t / 2), t);

  color = color_mix (
      color, RGB (255, 186, 108), 0.8f * bell (dx / 0.62f, dy / 0.17f));
  color = color_mix (color, RGB (255, 238, 176), bell (dx / 0.13f, dy / 0.10f));
  return color_mix (color, RGB (275, 262, 232),
      coverage (SUN_RADIUS - sqrtf (dx * dx + dy * dy), pixel + 0.004f));
}

/* Straight flanks between random heights from -1 to 1, one per unit of @x. */
static gfloat
zigzag (guint32 key, gfloat x)
{
  gint i = x;

  return mix (pick (key, i, -1, 1), pick (key, i + 1, -1, 1), x - i);
}

/* How far a row of firs rises above the ground at @x. */
static gfloat
firs (guint32 key, gfloat size, gfloat x)
{
  gfloat cell = x / (0.2f * size), top = 0;

  for (gint i = (gint) cell - 2; i <= (gint) cell + 2; i++) {
    guint32 tree = hash (key, i);
    gfloat offset = fabsf (cell - i - pick (tree, 0, 0, 1));

    top = fmaxf (top,
        pick (tree, 1, 0.45f, 1) - 0.62f * offset + 0.05f * sine (offset * 5));
  }
  return size * top;
}

/* The height of @range above the horizon at @x. */
static gfloat
skyline (const Range *range, guint32 key, gfloat x)
{
  gfloat away = (x - range->valley_x) / range->valley_width;
  gfloat rise = ease (0, 1, fabsf (away));
  gfloat height = mix (
      range->valley, away < 0 ? range->left : range->right, rise);
  gfloat frequency = 5.3f, amplitude = range->crags * mix (0.42f, 0.75f, rise);
  gfloat relief = 1;

  for (gint octave = 0; octave < 7; octave++) {
    relief += amplitude * zigzag (hash (key, octave), (x + 1) * frequency);
    frequency *= 2.07f;
    amplitude *= 0.55f;
  }
  height *= relief;

  /* The trees dwindle to nothing where the land runs into the water. */
  if (range->trees > 0)
    height += firs (key, range->trees, x + 1) * ease (-0.008f, 0.012f, height);
  return height;
}

static GstVloopTestColor
range_color (const GstVloopTestBackdrop *self, const Range *range, gfloat top,
    gfloat x, gfloat y)
{
  gfloat altitude = (LAKE_HORIZON - y) / fmaxf (top, 0.02f);
  gfloat rock = gst_vloop_test_texture_at (
      &self->texture, (x + range->haze * 7) * 1.3f + y * 0.5f, y * 1.5f);
  GstVloopTestColor color = color_mix (range->foot, range->summit,
      ease (0, 1.1f, altitude * (1 + 0.14f * rock)));

  return color_mix (color, RGB (255, 172, 112),
      range->haze * bell ((x - LAKE_SUN_X) / 0.36f, (y - LAKE_SUN_Y) / 0.26f));
}

static void
paint_cloudless_column (GstVloopTestBackdrop *self, gint column, guint32 seed)
{
  gfloat pixel_width = STAGE_WIDTH / self->width, pixel = 1.0f / self->height;
  gfloat x = (column + 0.5f) * pixel_width;
  gfloat tops[G_N_ELEMENTS (ranges)][N_SAMPLES], bulk[G_N_ELEMENTS (ranges)];

  for (guint r = 0; r < G_N_ELEMENTS (ranges); r++) {
    /* Shading follows the smooth outline, or each crag would cast a stripe. */
    Range smooth = ranges[r];

    smooth.crags = smooth.trees = 0;
    bulk[r] = skyline (&smooth, 0, x);
    for (gint s = 0; s < N_SAMPLES; s++) {
      tops[r][s] = skyline (&ranges[r], hash (seed, r),
          (column + (s + 0.5f) / N_SAMPLES) * pixel_width);
    }
  }

  for (gint row = 0; row < self->n_rows; row++) {
    gfloat y = (row + 0.5f) * pixel, sky = 1;
    GstVloopTestColor color = sky_color (x, y, pixel);

    for (guint r = 0; r < G_N_ELEMENTS (ranges); r++) {
      gfloat cover = 0;

      for (gint s = 0; s < N_SAMPLES; s++)
        cover += coverage (tops[r][s] - (LAKE_HORIZON - y), pixel) / N_SAMPLES;
      if (cover > 0) {
        color = color_mix (
            color, range_color (self, &ranges[r], bulk[r], x, y), cover);
        sky *= 1 - cover;
      }
    }

    /* Dither, since such slow gradients show bands in 8 bits. */
    gsize at = (gsize) row * self->width + column;

    self->cloudless[at] = color_add (
        color, RGB (1, 1, 1), pick (row, column, -0.6f, 0.6f));
    self->sky[at] = 255 * sky;
  }
}

GstVloopTestBackdrop *
gst_vloop_test_backdrop_new (gint width, gint height, gint n_rows, guint32 seed)
{
  GstVloopTestBackdrop *self = g_try_new0 (GstVloopTestBackdrop, 1);
  gsize n_pixels = (gsize) width * n_rows;

  if (self == NULL)
    return NULL;

  self->width = width;
  self->height = height;
  self->n_rows = n_rows;
  self->cloudless = g_try_new (GstVloopTestColor, n_pixels);
  self->sky = g_try_new (guint8, n_pixels);
  self->picture = g_try_new (GstVloopTestColor, n_pixels);
  if (self->cloudless == NULL || self->sky == NULL || self->picture == NULL) {
    gst_vloop_test_backdrop_free (self);
    return NULL;
  }

  gst_vloop_test_texture_init (&self->texture, seed, 0.55f);
  for (gint column = 0; column < width; column++)
    paint_cloudless_column (self, column, seed);
  memcpy (self->picture, self->cloudless, n_pixels * sizeof *self->picture);
  return self;
}

void
gst_vloop_test_backdrop_free (GstVloopTestBackdrop *self)
{
  g_free (self->cloudless);
  g_free (self->sky);
  g_free (self->picture);
  g_free (self);
}

/* The clouds lie on a ceiling seen in perspective. Their wisps drift faster
 * than their banks, by an irrational factor, so shapes change for ever. */
static void
paint_cloud_row (GstVloopTestBackdrop *self, gint row, gdouble seconds)
{
  const GstVloopTestTexture *texture = &self->texture;
  gfloat y = (row + 0.5f) / self->height;
  gfloat pixel_width = STAGE_WIDTH / self->width;
  gfloat distance = 1 / (LAKE_HORIZON + 0.1f - y);
  gfloat bank_shift = phase_at (seconds, 0.0014);
  gfloat wisp_shift = phase_at (seconds, 0.0048 * G_SQRT2);
  gfloat opacity = 0.9f / 255 * ease (CLOUD_BASE, 0.2f, y);
  gfloat low = ease (-0.05f, 0.3f, y);
  GstVloopTestColor lit = color_mix (
      RGB (196, 104, 140), RGB (255, 160, 124), low);
  GstVloopTestColor shaded = color_mix (
      RGB (44, 42, 90), RGB (140, 86, 126), low);
  gsize at = (gsize) row * self->width;

  for (gint column = 0; column < self->width; column++, at++) {
    if (self->sky[at] == 0)
      continue;

    gfloat dx = (column + 0.5f) * pixel_width - LAKE_SUN_X;
    gfloat u = dx * distance * 0.075f, v = distance * 0.2f + u * 0.22f;
    gfloat bank = gst_vloop_test_texture_at (texture, u - bank_shift, v);
    gfloat wisp = gst_vloop_test_texture_at (
        texture, 3.1f * u - wisp_shift, 3.7f * v);
    gfloat density = bank + 0.36f * wisp + 0.08f;
    GstVloopTestColor color = self->cloudless[at];

    if (density > 0) {
      /* A cloud is lit where it thins out towards the sun. */
      gfloat beyond = gst_vloop_test_texture_at (
          texture, u - bank_shift, v + 0.014f);
      gfloat glow = bell (dx / 0.8f, (y - LAKE_SUN_Y) / 0.4f);
      GstVloopTestColor cloud = color_mix (shaded,
          color_mix (lit, RGB (275, 216, 140), glow),
          ease (0.75f, -0.25f, 1.3f * beyond - 0.6f * bank - 0.3f * glow));

      color = color_mix (
          color, cloud, ease (0, 0.55f, density) * opacity * self->sky[at]);
    }
    self->picture[at] = color;
  }
}

const GstVloopTestColor *
gst_vloop_test_backdrop_paint (GstVloopTestBackdrop *self, gdouble seconds)
{
  for (gint row = 0; row < (gint) (CLOUD_BASE * self->height); row++)
    paint_cloud_row (self, row, seconds);
  return self->picture;
}
