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

/* The layers of the depth scene, which stand before a pinhole camera, in the
 * viewpoint's units. The focal length is the stage's height. */
#define WALL 20.0f
#define PENDULUM 10.0f
#define POST 7.0f

/* The width of the texture's tile: wider than what is seen of a layer, so that
 * no part of a picture repeats. */
#define TILE 2
#define DEPTH_TILE 3

typedef struct
{
  gfloat length, bob_radius, rod_radius;
  gfloat tile, contrast; /* Of the bob's texture. */
  gfloat dx, dy; /* The direction of the rod. */
} Pendulum;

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

static inline GstVloopTestColor
textured (const Pattern *self, GstVloopTestColor base, gfloat contrast,
    gfloat tile, gfloat x, gfloat y)
{
  return color_add (base, RGB (contrast, contrast, contrast),
      gst_vloop_test_texture_at (&self->texture, x / tile, y / tile));
}

static void
paint_wall (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  gfloat y = stage_y (self, row);

  for (gint i = 0; i < self->width; i++)
    pixels[i] = textured (
        self, RGB (172, 162, 144), 60, TILE, stage_x (self, i), y);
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

    pixels[i] = color_add (
        textured (self, base, 40, TILE, x + 0.015f * sine (chop),
            1 + y + 0.015f * cosine (swell)),
        RGB (20, 20, 20), sine (swell));
  }
}

/* @x and @y are measured from the pivot, and @pixel is a pixel's size. */
static inline void
add_pendulum (const Pattern *self, const Pendulum *pendulum, gfloat x, gfloat y,
    gfloat pixel, GstVloopTestColor *color)
{
  const gfloat along = x * pendulum->dx + y * pendulum->dy;
  const gfloat across = x * pendulum->dy - y * pendulum->dx;
  const gfloat to_bob = along - pendulum->length;
  const gfloat rod = MIN (
      pendulum->rod_radius - fabsf (across), MIN (along, -to_bob));
  const gfloat bob = pendulum->bob_radius -
      sqrtf (across * across + to_bob * to_bob);

  if (MAX (rod, bob) < -pixel)
    return;
  *color = color_mix (*color, RGB (40, 36, 34), coverage (rod, pixel));
  *color = color_mix (*color,
      textured (self, RGB (150, 42, 36), pendulum->contrast, pendulum->tile,
          across, 1 + along),
      coverage (bob, pixel));
}

static void
paint_pendulum (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  const gfloat pixel = MAX (self->pixel_width, self->pixel_height);
  const gfloat angle = cosine (self->moment.phase) / 12;
  const Pendulum pendulum = { 0.7f, 0.12f, 0.008f, TILE, 36, sine (angle),
    cosine (angle) };
  const gfloat y = stage_y (self, row) - 0.08f;

  paint_wall (state, row, pixels);
  for (gint i = self->width / 5; i < self->width - self->width / 5; i++)
    add_pendulum (self, &pendulum, stage_x (self, i) - STAGE_WIDTH / 2, y,
        pixel, &pixels[i]);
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
    pixels[i] = textured (self, base, 70, TILE, stage_x (self, i) + dx, y + dy);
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

/* Where a row's pixels meet a layer, measured as on the stage from the first
 * viewpoint, with the middle at 0. */
typedef struct
{
  gfloat x, y, step, pixel;
} Crossing;

static Crossing
cross (const Pattern *self, gint row, gfloat depth)
{
  const gfloat *eye = self->moment.viewpoint;
  const gfloat scale = 1 - eye[2] / depth;
  const gfloat step = scale * STAGE_WIDTH / self->width;

  return (Crossing){ eye[0] / depth + step * (1 - self->width) / 2,
    eye[1] / depth + scale * ((row + 0.5f) / self->height - 0.5f), step,
    MAX (step, scale / self->height) };
}

static void
paint_depth (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Pattern *self = state;
  const Crossing wall = cross (self, row, WALL), post = cross (self, row, POST);
  const Crossing swing = cross (self, row, PENDULUM);
  const gfloat angle = cosine (self->moment.phase) / 14;
  const Pendulum pendulum = { 0.62f, 0.16f, 0.012f, DEPTH_TILE, 60,
    sine (angle), cosine (angle) };

  for (gint i = 0; i < self->width; i++)
    pixels[i] = textured (self, RGB (160, 152, 136), 90, DEPTH_TILE,
        wall.x + i * wall.step, wall.y);
  for (gint i = 0; i < self->width; i++)
    add_pendulum (self, &pendulum, swing.x + i * swing.step, swing.y + 0.42f,
        swing.pixel, &pixels[i]);
  for (gint i = 0; i < self->width; i++) {
    const gfloat x = post.x + i * post.step - 0.68f;
    const gfloat cover = coverage (0.11f - fabsf (x), post.pixel);

    if (cover > 0)
      pixels[i] = color_mix (pixels[i],
          textured (
              self, RGB (52, 96, 84), 70, DEPTH_TILE, x + 1.5f, post.y + 1.5f),
          cover);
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
DEFINE_PATTERN (depth, paint_depth);
