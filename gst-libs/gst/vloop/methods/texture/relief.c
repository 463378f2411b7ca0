/* Draws a picture with a depth map from a viewpoint nearby.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "relief.h"

#include <gst/vloop/base/memory.h>
#include <math.h>
#include <string.h>

#define BAND 32
#define CHUNK 512
/* Depths that differ by more are two things, and not a slope. */
#define MAX_SLOPE 16
/* Pixels. What is nearer by more parallax than this hides what is behind. */
#define HIDING 1.5f
#define MIDDLE 128

struct _GstVloopRelief
{
  GstVideoInfo layout;
  GstVloopWorkers *workers;
  gint width, height;
  guint8 *depths; /* For each pixel. */

  GstVloopOffset parallax;
  GstVloopOffset step; /* A pixel along that. */
  gint n_steps;
  gint32 moves[256][2]; /* For each depth, as places. */
  /* For each pixel from the viewpoint: 1 more than the depth of the nearest
   * thing that lands there, or 0. */
  guint16 *landed;

  GstVloopPicture picture, plate, dest;
  gboolean has_plate;
};

/* Bilinear, but that an edge stays sharp. */
static guint8
sample_depth (const GstVloopMask *mask, gfloat x, gfloat y)
{
  x = CLAMP (x, 0, mask->width - 1);
  y = CLAMP (y, 0, mask->height - 1);

  const gfloat fx = x - (gint) x, fy = y - (gint) y;
  const guint8 *top = mask->data + (gsize) y * mask->width + (gint) x;
  const guint8 *bottom = top + (fy > 0) * mask->width;
  const gint a = top[0], b = top[fx > 0], c = bottom[0], d = bottom[fx > 0];
  const gint least = MIN (MIN (a, b), MIN (c, d)),
             most = MAX (MAX (a, b), MAX (c, d));
  const gfloat mean = (a + (b - a) * fx) * (1 - fy) + (c + (d - c) * fx) * fy;

  if (most - least > MAX_SLOPE)
    return 2 * mean >= least + most ? most : least;
  return lrintf (mean);
}

/* The pixels on a thing's outline have some of its colour, and would stay
 * behind as a trace of it. So they go with it. */
static void
widen_near (const GstVloopRelief *self, const guint8 *depths)
{
  for (gint y = 0; y < self->height; y++) {
    const guint8 *row = depths + (gsize) y * self->width;
    const guint8 *above = row - (y > 0) * self->width;
    const guint8 *below = row + (y + 1 < self->height) * self->width;

    for (gint x = 0; x < self->width; x++) {
      const gint most = MAX (MAX (above[x], below[x]),
          MAX (row[MAX (x - 1, 0)], row[MIN (x + 1, self->width - 1)]));

      self->depths[(gsize) y * self->width + x] =
          most - row[x] > MAX_SLOPE ? most : row[x];
    }
  }
}

GstVloopRelief *
gst_vloop_relief_new (const GstVideoInfo *layout, const GstVloopMask *depth,
    GstVloopWorkers *workers, GError **error)
{
  const gsize size = (gsize) layout->width * layout->height;
  GstVloopRelief *self = g_new0 (GstVloopRelief, 1);

  self->layout = *layout;
  self->workers = workers;
  self->width = layout->width;
  self->height = layout->height;
  self->parallax.x = NAN;
  self->depths = g_try_malloc (size);
  self->landed = g_try_new (guint16, size);
  if (!gst_vloop_memory_check (
          self->depths != NULL && self->landed != NULL, error)) {
    gst_vloop_relief_free (self);
    return NULL;
  }

  guint8 *fitted = (guint8 *) self->landed;
  const gfloat across = (gfloat) depth->width / self->width;
  const gfloat down = (gfloat) depth->height / self->height;
  for (gint y = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++)
      fitted[(gsize) y * self->width + x] = sample_depth (
          depth, (x + 0.5f) * across - 0.5f, (y + 0.5f) * down - 0.5f);
  }
  widen_near (self, fitted);
  return self;
}

void
gst_vloop_relief_free (GstVloopRelief *self)
{
  g_free (self->depths);
  g_free (self->landed);
  g_free (self);
}

static inline gint
to_pixel (gint32 place)
{
  return (place + GST_VLOOP_PLACE_ONE / 2) >> 16;
}

static void
land_band (guint band, guint worker, gpointer data)
{
  const GstVloopRelief *self = data;
  const gint top = band * BAND, end = MIN (top + BAND, self->height);
  const gint width = self->width, reach = fabsf (self->parallax.y) / 2 + 2;

  memset (self->landed + (gsize) top * width, 0,
      sizeof (guint16) * (end - top) * width);
  for (gint y = MAX (top - reach, 0); y < MIN (end + reach, self->height);
       y++) {
    const guint8 *depths = self->depths + (gsize) y * width;

    for (gint x = 0; x < width; x++) {
      const gint u = x + to_pixel (self->moves[depths[x]][0]);
      const gint v = y + to_pixel (self->moves[depths[x]][1]);

      if (u >= 0 && u < width && v >= top && v < end) {
        guint16 *landed = self->landed + (gsize) v * width + u;

        *landed = MAX (*landed, depths[x] + 1);
      }
    }
  }
}

static void
set_parallax (GstVloopRelief *self, GstVloopOffset parallax)
{
  const gfloat longer = MAX (fabsf (parallax.x), fabsf (parallax.y));

  self->parallax = parallax;
  self->step = (GstVloopOffset){ parallax.x / MAX (longer, 1e-6f),
    parallax.y / MAX (longer, 1e-6f) };
  self->n_steps = longer + 2;
  for (gint depth = 0; depth < 256; depth++) {
    const gfloat share = (depth - MIDDLE) / 255.0f * GST_VLOOP_PLACE_ONE;

    self->moves[depth][0] = share * parallax.x;
    self->moves[depth][1] = share * parallax.y;
  }
  gst_vloop_workers_run (
      self->workers, (self->height + BAND - 1) / BAND, land_band, self);
}

/* Goes from (@x, @y) along the parallax, or with a @way of -1 against it, to
 * where something has landed. Returns the steps to there, or 0. */
static gint
find_landed (const GstVloopRelief *self, gint x, gint y, gint way, gint *depth)
{
  for (gint k = 1; k <= self->n_steps; k++) {
    const gint u = x + lrintf (way * k * self->step.x),
               v = y + lrintf (way * k * self->step.y);

    if (u < 0 || u >= self->width || v < 0 || v >= self->height)
      break;
    if (self->landed[(gsize) v * self->width + u] > 0) {
      *depth = self->landed[(gsize) v * self->width + u] - 1;
      return k;
    }
  }
  return 0;
}

/* For a pixel on which nothing has landed: what is nearer has moved on along
 * the parallax, so the background is on the other side. Writes how far away
 * that is read, and returns whether it is to be read from the plate. */
static gboolean
fill_gap (const GstVloopRelief *self, gint x, gint y, gint32 offset[2])
{
  gint depth = self->depths[(gsize) y * self->width + x];
  const gint n_steps = find_landed (self, x, y, -1, &depth);

  if (n_steps == 0)
    find_landed (self, x, y, 1, &depth);
  offset[0] = -self->moves[depth][0];
  offset[1] = -self->moves[depth][1];

  const gint u = CLAMP (x + to_pixel (offset[0]), 0, self->width - 1);
  const gint v = CLAMP (y + to_pixel (offset[1]), 0, self->height - 1);
  if ((self->depths[(gsize) v * self->width + u] - depth) * self->n_steps <=
      255 * HIDING)
    return FALSE;
  if (!self->has_plate && n_steps > 0) {
    offset[0] -= (gint32) (2 * n_steps * self->step.x * GST_VLOOP_PLACE_ONE);
    offset[1] -= (gint32) (2 * n_steps * self->step.y * GST_VLOOP_PLACE_ONE);
  }
  return self->has_plate;
}

/* What lies beyond the picture's edge is mirrored too. */
static inline gint32
reflect (gint32 place, gint n)
{
  const gint32 last = (n - 1) * GST_VLOOP_PLACE_ONE;

  return place < 0 ? -place : place > last ? 2 * last - place : place;
}

/* @n samples of component @c, from (@left, @y) on. */
static void
draw_run (const GstVloopRelief *self, gint c, gint left, gint y, gint n)
{
  const GstVloopKernels *kernels = gst_vloop_kernels_get ();
  const GstVloopComponent *src = &self->picture.components[c];
  const gint size = src->step << (src->depth > 8), row = y << src->shift_y;
  const guint16 *landed = self->landed + (gsize) row * self->width;
  guint8 *dest = gst_vloop_component_get_row (&self->dest.components[c], y) +
      left * size;
  gint32 xs[CHUNK], ys[CHUNK];
  gint hidden[CHUNK], n_hidden = 0;

  for (gint i = 0; i < n; i++) {
    const gint x = (left + i) << src->shift_x;
    gint32 offset[2];

    if (landed[x] > 0) {
      offset[0] = -self->moves[landed[x] - 1][0];
      offset[1] = -self->moves[landed[x] - 1][1];
    } else if (fill_gap (self, x, row, offset)) {
      hidden[n_hidden++] = i;
    }
    xs[i] = reflect (
        (left + i) * GST_VLOOP_PLACE_ONE + (offset[0] >> src->shift_x),
        src->width);
    ys[i] = reflect (
        y * GST_VLOOP_PLACE_ONE + (offset[1] >> src->shift_y), src->height);
  }
  kernels->resample (dest, src, xs, ys, n);
  for (gint k = 0; k < n_hidden; k++)
    kernels->resample (dest + hidden[k] * size, &self->plate.components[c],
        xs + hidden[k], ys + hidden[k], 1);
}

static void
draw_band (guint band, guint worker, gpointer data)
{
  const GstVloopRelief *self = data;

  for (gint c = 0; c < self->picture.n_components; c++) {
    const GstVloopComponent *src = &self->picture.components[c];
    const gint n_rows = BAND >> src->shift_y;

    for (gint y = band * n_rows;
         y < MIN ((gint) (band + 1) * n_rows, src->height); y++) {
      for (gint x = 0; x < src->width; x += CHUNK)
        draw_run (self, c, x, y, MIN (CHUNK, src->width - x));
    }
  }
}

void
gst_vloop_relief_draw (GstVloopRelief *self, GstVloopOffset parallax,
    const guint8 *picture, const guint8 *plate, guint8 *pixels)
{
  if (parallax.x != self->parallax.x || parallax.y != self->parallax.y)
    set_parallax (self, parallax);
  self->picture = gst_vloop_picture_wrap (&self->layout, (guint8 *) picture);
  self->dest = gst_vloop_picture_wrap (&self->layout, pixels);
  self->has_plate = plate != NULL;
  if (self->has_plate)
    self->plate = gst_vloop_picture_wrap (&self->layout, (guint8 *) plate);
  gst_vloop_workers_run (
      self->workers, (self->height + BAND - 1) / BAND, draw_band, self);
}
