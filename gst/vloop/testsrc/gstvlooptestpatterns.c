/* The plain test scenes, made for measuring. The documentation of
 * vlooptestsrc promises their geometry.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestpainter.h"
#include "gstvlooptesttexture.h"

/* A luma step of limited-range video, in RGB steps. */
#define GREY_LEVEL (255.0f / 219)

#define DRIFT_LEVELS_PER_SECOND 6
#define DRIFT_MAX_LEVELS 96

typedef struct
{
  gint width, height;
  gfloat pixel_width, pixel_height; /* On the stage. */
  GstVloopTestMoment moment;
  GstVloopTestTexture texture;
} Pattern;

static gpointer
pattern_create (gint width, gint height, guint32 seed)
{
  Pattern *self = g_try_new0 (Pattern, 1);

  if (self == NULL)
    return NULL;

  self->width = width;
  self->height = height;
  self->pixel_width = STAGE_WIDTH / width;
  self->pixel_height = 1.0f / height;
  gst_vloop_test_texture_init (&self->texture, seed, 0.75f);
  return self;
}

static void
pattern_set_moment (gpointer state, const GstVloopTestMoment *moment)
{
  Pattern *self = state;

  self->moment = *moment;
}

static inline gfloat
stage_x (const Pattern *self, gint column)
{
  return (column + 0.5f) * self->pixel_width;
}

static inline gfloat
stage_y (const Pattern *self, gint row)
{
  return (row + 0.5f) * self->pixel_height;
}

/* One tile is wider than the stage, so no part of a picture repeats. */
static inline GstVloopTestColor
textured (const Pattern *self, GstVloopTestColor base, gfloat contrast,
    gfloat x, gfloat y)
{
  return color_add (base, RGB (contrast, contrast, contrast),
      gst_vloop_test_texture_at (&self->texture, x / 2, y / 2));
}

static void
paint_wall (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  gfloat y = stage_y (self, row);

  for (gint i = 0; i < self->width; i++)
    pixels[i] = textured (self, RGB (172, 162, 144), 60, stage_x (self, i), y);
}

/* Two trains of waves bend the texture and one shades it. Because they
 * travel, no two moments of a period look alike. */
static void
paint_waves (const Pattern *self, gint row, GstVloopTestColor base,
    GstVloopTestColor *pixels)
{
  gfloat y = stage_y (self, row);

  for (gint i = 0; i < self->width; i++) {
    gfloat x = stage_x (self, i);
    gfloat swell = 1.3f * x + 4.1f * y - self->moment.phase;
    gfloat chop = 2.9f * y - 2.3f * x - self->moment.phase;

    pixels[i] = color_add (textured (self, base, 40, x + 0.015f * sine (chop),
                               1 + y + 0.015f * cosine (swell)),
        RGB (20, 20, 20), sine (swell));
  }
}

static void
paint_pendulum (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  const gfloat length = 0.7f, bob_radius = 0.12f, rod_radius = 0.008f;
  gfloat pixel = MAX (self->pixel_width, self->pixel_height);
  gfloat angle = cosine (self->moment.phase) / 12;
  gfloat dx = sine (angle), dy = cosine (angle);
  gfloat y = stage_y (self, row) - 0.08f;

  paint_wall (state, row, pixels);

  for (gint i = self->width / 5; i < self->width - self->width / 5; i++) {
    gfloat x = stage_x (self, i) - STAGE_WIDTH / 2;
    gfloat along = x * dx + y * dy, across = x * dy - y * dx;
    gfloat to_bob = along - length;
    gfloat rod = MIN (rod_radius - fabsf (across), MIN (along, -to_bob));
    gfloat bob = bob_radius - sqrtf (across * across + to_bob * to_bob);

    if (MAX (rod, bob) < -pixel)
      continue;
    pixels[i] = color_mix (pixels[i], RGB (40, 36, 34), coverage (rod, pixel));
    pixels[i] = color_mix (pixels[i],
        textured (self, RGB (150, 42, 36), 36, across, 1 + along),
        coverage (bob, pixel));
  }
}

/* The texture slides round a circle behind a fixed window, so it never stops
 * and never retraces its path. */
static void
paint_patch (const Pattern *self, gint row, gint left_sixteenths,
    GstVloopTestColor base, gfloat phase, GstVloopTestColor *pixels)
{
  gint first = (self->width * left_sixteenths + 8) / 16;
  gint end = (self->width * (left_sixteenths + 6) + 8) / 16;
  gfloat dx = 0.04f * cosine (phase), dy = 1 + 0.04f * sine (phase);
  gfloat y = stage_y (self, row);

  for (gint i = first; i < end; i++)
    pixels[i] = textured (self, base, 70, stage_x (self, i) + dx, y + dy);
}

static void
paint_two_periods (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;

  paint_wall (state, row, pixels);
  if (fabsf (stage_y (self, row) - 0.5f) > 0.375f)
    return;

  paint_patch (self, row, 1, RGB (180, 100, 70), self->moment.phase, pixels);
  paint_patch (
      self, row, 9, RGB (70, 120, 170), self->moment.second_phase, pixels);
}

static void
paint_drift (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  gdouble t = self->moment.seconds * DRIFT_LEVELS_PER_SECOND / DRIFT_MAX_LEVELS;
  gfloat light = GREY_LEVEL * DRIFT_MAX_LEVELS * t / sqrt (1 + t * t);

  paint_waves (self, row, RGB (60 + light, 74 + light, 82 + light), pixels);
}

static void
paint_passer_by (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  const gfloat radius = 0.125f;

  if (row >= self->height / 2) {
    paint_waves (self, row, RGB (62, 112, 152), pixels);
    return;
  }

  paint_wall (state, row, pixels);
  if (self->moment.seconds <= 1)
    return;

  gfloat pixel = MAX (self->pixel_width, self->pixel_height);
  gfloat centre = mix (
      -radius, STAGE_WIDTH / 2, MIN (self->moment.seconds - 1, 1));
  gfloat y = stage_y (self, row) - 0.25f;

  for (gint i = 0; i < self->width; i++) {
    gfloat x = stage_x (self, i) - centre;

    pixels[i] = color_mix (pixels[i], RGB (24, 22, 28),
        coverage (radius - sqrtf (x * x + y * y), pixel));
  }
}

#define DEFINE_PATTERN(name, paint) \
  const GstVloopTestPainter gst_vloop_test_painter_##name = { \
    .create = pattern_create, \
    .destroy = g_free, \
    .set_moment = pattern_set_moment, \
    .paint_row = (paint), \
  }

DEFINE_PATTERN (pendulum, paint_pendulum);
DEFINE_PATTERN (two_periods, paint_two_periods);
DEFINE_PATTERN (drift, paint_drift);
DEFINE_PATTERN (passer_by, paint_passer_by);
DEFINE_PATTERN (still, paint_wall);
