/* The test scene that can be seen from anywhere: three flat layers before a
 * pinhole camera. The documentation of vlooptestsrc promises its geometry.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestpainter.h"
#include "gstvlooptesttexture.h"

/* Depths, in the viewpoint's units. The focal length is the stage's height. */
#define WALL 20.0f
#define PENDULUM 10.0f
#define POST 7.0f

typedef struct
{
  gint width, height;
  GstVloopTestMoment moment;
  GstVloopTestTexture texture;
} Depth;

/* Where a row's pixels meet a layer, measured as on the stage from the first
 * viewpoint, with the middle at 0. */
typedef struct
{
  gfloat x, y, step, pixel;
} Crossing;

static gpointer
depth_create (gint width, gint height, guint32 seed)
{
  Depth *self = g_try_new0 (Depth, 1);

  if (self == NULL)
    return NULL;

  self->width = width;
  self->height = height;
  gst_vloop_test_texture_init (&self->texture, seed, 0.75f);
  return self;
}

static void
depth_set_moment (gpointer state, const GstVloopTestMoment *moment)
{
  ((Depth *) state)->moment = *moment;
}

static Crossing
cross (const Depth *self, gint row, gfloat depth)
{
  const gfloat *eye = self->moment.viewpoint;
  const gfloat scale = 1 - eye[2] / depth;
  const gfloat step = scale * STAGE_WIDTH / self->width;

  return (Crossing){ eye[0] / depth + step * (1 - self->width) / 2,
    eye[1] / depth + scale * ((row + 0.5f) / self->height - 0.5f), step,
    MAX (step, scale / self->height) };
}

static inline GstVloopTestColor
textured (const Depth *self, GstVloopTestColor base, gfloat contrast, gfloat x,
    gfloat y)
{
  return color_add (base, RGB (contrast, contrast, contrast),
      gst_vloop_test_texture_at (&self->texture, x / 3, y / 3));
}

static void
paint_pendulum (const Depth *self, gint row, GstVloopTestColor *pixels)
{
  const gfloat length = 0.62f, bob_radius = 0.16f, rod_radius = 0.012f;
  const Crossing at = cross (self, row, PENDULUM);
  const gfloat angle = cosine (self->moment.phase) / 14;
  const gfloat dx = sine (angle), dy = cosine (angle), y = at.y + 0.42f;

  for (gint i = 0; i < self->width; i++) {
    const gfloat x = at.x + i * at.step;
    const gfloat along = x * dx + y * dy, across = x * dy - y * dx;
    const gfloat to_bob = along - length;
    const gfloat rod = MIN (rod_radius - fabsf (across), MIN (along, -to_bob));
    const gfloat bob = bob_radius - sqrtf (across * across + to_bob * to_bob);

    if (MAX (rod, bob) < -at.pixel)
      continue;
    pixels[i] = color_mix (
        pixels[i], RGB (40, 36, 34), coverage (rod, at.pixel));
    pixels[i] = color_mix (pixels[i],
        textured (self, RGB (150, 42, 36), 60, across, 1 + along),
        coverage (bob, at.pixel));
  }
}

static void
depth_paint_row (gpointer state, gint row, GstVloopTestColor *pixels)
{
  const Depth *self = state;
  const Crossing wall = cross (self, row, WALL), post = cross (self, row, POST);

  for (gint i = 0; i < self->width; i++)
    pixels[i] = textured (
        self, RGB (160, 152, 136), 90, wall.x + i * wall.step, wall.y);
  paint_pendulum (self, row, pixels);
  for (gint i = 0; i < self->width; i++) {
    const gfloat x = post.x + i * post.step - 0.68f;
    const gfloat cover = coverage (0.11f - fabsf (x), post.pixel);

    if (cover > 0)
      pixels[i] = color_mix (pixels[i],
          textured (self, RGB (52, 96, 84), 70, x + 1.5f, post.y + 1.5f),
          cover);
  }
}

const GstVloopTestPainter gst_vloop_test_painter_depth = {
  .create = depth_create,
  .destroy = g_free,
  .set_moment = depth_set_moment,
  .paint_row = depth_paint_row,
};
