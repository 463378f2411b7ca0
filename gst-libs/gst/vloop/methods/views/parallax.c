/* Where each pixel of two pictures is in the other, and whether it is hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "parallax.h"

#include <gst/vloop/base/memory.h>
#include <math.h>

#define BLACK 16
/* A vector that the one at its end does not undo to within a pixel, and a share
 * of its length, is of a hidden pixel. */
#define SLACK GST_VLOOP_VECTOR_ONE
#define SLACK_DIVISOR 20
/* Grey levels: a vector that fits this well is kept all the same. */
#define GOOD_FIT 4
/* On the way to a visible pixel, a step costs as much as so many grey levels.
 */
#define STEP_COST 2
#define FAR (G_MAXINT32 / 2)

/* Sums of the two gradients: that noise gives, and past which all count alike.
 */
#define FLAT 6
#define STEEP 40
#define UNWANTED_WEIGHT 0.02f
#define LEAST_SHARE 0.2f
#define N_BINS 1024 /* Eighths of a pixel. */

typedef struct
{
  const GstVloopImage *input;
  guint8 *pixels, *errors;
  gint32 *distances;
  GstVloopFlow *flow;
} Side;

struct _GstVloopParallaxFinder
{
  gint width, height;
  gint shift; /* From the proxy. */
  gboolean is_fine;
  Side sides[2];
  GstVloopParallax *map;
};

static GstVloopParallax
get_shape (const GstVloopProxy *proxy, gint max_pixels)
{
  GstVloopParallax shape = { .width = proxy->inner_width,
    .height = proxy->inner_height,
    .shift = proxy->shift };

  while (shape.width * shape.height > max_pixels) {
    shape.width = (shape.width + 1) / 2;
    shape.height = (shape.height + 1) / 2;
    shape.shift++;
  }
  return shape;
}

GstVloopParallax *
gst_vloop_parallax_new (
    const GstVloopProxy *proxy, gint max_pixels, GError **error)
{
  const GstVloopParallax shape = get_shape (proxy, max_pixels);
  const gsize n = (gsize) shape.width * shape.height;
  GstVloopParallax *self = g_try_malloc0 (
      sizeof *self + 2 * n * sizeof (GstVloopVector));

  if (!gst_vloop_memory_check (self != NULL, error))
    return NULL;
  *self = shape;
  self->vectors[0] = (GstVloopVector *) (self + 1);
  self->vectors[1] = self->vectors[0] + n;
  return self;
}

GstVloopParallaxFinder *
gst_vloop_parallax_finder_new (const GstVloopProxy *proxy, gint max_pixels,
    GstVloopFlowQuality quality, GError **error)
{
  g_autoptr (GstVloopParallaxFinder) self = g_new0 (GstVloopParallaxFinder, 1);
  const GstVloopParallax shape = get_shape (proxy, max_pixels);

  self->is_fine = quality == GST_VLOOP_FLOW_FINE;
  self->width = shape.width;
  self->height = shape.height;
  self->shift = shape.shift - proxy->shift;
  for (Side *side = self->sides; side < self->sides + 2; side++) {
    side->pixels = g_new (guint8, shape.width * shape.height);
    side->errors = g_new (guint8, shape.width * shape.height);
    side->distances = g_new (gint32, shape.width * shape.height);
    side->flow = gst_vloop_flow_new (shape.width, shape.height, quality, error);
    if (side->flow == NULL)
      return NULL;
  }
  return g_steal_pointer (&self);
}

void
gst_vloop_parallax_finder_free (GstVloopParallaxFinder *self)
{
  for (Side *side = self->sides; side < self->sides + 2; side++) {
    g_free (side->pixels);
    g_free (side->errors);
    g_free (side->distances);
    gst_vloop_flow_free (side->flow);
  }
  g_free (self);
}

static void
shrink (guint task, guint worker, gpointer data)
{
  GstVloopParallaxFinder *self = data;
  Side *side = &self->sides[task];
  const GstVloopImage *input = side->input;
  const gint size = 1 << self->shift;

  for (gint y = 0; y < self->height; y++) {
    guint16 sums[2 * GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

    for (gint i = y * size; i < (y + 1) * size; i++)
      gst_vloop_kernels_get ()->add_row (sums,
          input->data + MIN (i, input->height - 1) * input->stride,
          input->width);
    for (gint x = 0; x < self->width; x++) {
      gint sum = size * size / 2;

      for (gint i = x * size; i < (x + 1) * size; i++)
        sum += sums[MIN (i, input->width - 1)];
      side->pixels[y * self->width + x] = sum >> 2 * self->shift;
    }
  }
}

/* Darkens the brighter picture. */
static void
level (GstVloopParallaxFinder *self, gfloat gain)
{
  const gint factor = (gint) (256 * MIN (gain, 1 / gain));
  guint8 *pixels = self->sides[gain > 1].pixels;

  for (gint i = 0; factor < 250 && i < self->width * self->height; i++)
    pixels[i] = (pixels[i] * factor + BLACK * (256 - factor) + 128) >> 8;
}

/* Bilinear, at a place in a vector's units that is inside the picture. */
static inline gint
sample (
    const GstVloopParallaxFinder *self, const guint8 *pixels, gint x, gint y)
{
  const gint one = GST_VLOOP_VECTOR_ONE, fx = x & (one - 1), fy = y & (one - 1);
  const guint8 *top = pixels + (y >> GST_VLOOP_VECTOR_BITS) * self->width +
      (x >> GST_VLOOP_VECTOR_BITS);
  const guint8 *bottom = top + (fy > 0 ? self->width : 0);

  return ((top[0] * (one - fx) + top[fx > 0] * fx) * (one - fy) +
             (bottom[0] * (one - fx) + bottom[fx > 0] * fx) * fy) >>
      2 * GST_VLOOP_VECTOR_BITS;
}

static void
run_flow (guint task, guint worker, gpointer data)
{
  GstVloopParallaxFinder *self = data;
  const GstVloopImage own = { self->sides[task].pixels, self->width,
    self->height, self->width };
  const GstVloopImage other = { self->sides[!task].pixels, self->width,
    self->height, self->width };
  const GstVloopFlowField *field = gst_vloop_flow_compute (
      self->sides[task].flow, &own, &other, NULL);

  for (gint i = 0; i < self->width * self->height; i++)
    self->map->vectors[task][i] =
        (GstVloopVector){ .x = gst_vloop_vector_from_pixels (field->u[i]),
          .y = gst_vloop_vector_from_pixels (field->v[i]) };
  if (self->is_fine)
    gst_vloop_vectors_repair (self->map->vectors[task], &own, &other);
}

static void
check_vectors (guint index, guint worker, gpointer data)
{
  const GstVloopParallaxFinder *self = data;
  const Side *side = &self->sides[index];
  const gint one = GST_VLOOP_VECTOR_ONE;
  GstVloopVector *vector = self->map->vectors[index];

  for (gint y = 0, i = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++, i++, vector++) {
      const gint to_x = x * one + vector->x, to_y = y * one + vector->y;
      const gint in_x = CLAMP (to_x, 0, (self->width - 1) * one);
      const gint in_y = CLAMP (to_y, 0, (self->height - 1) * one);
      const GstVloopVector *back =
          &self->map->vectors[!index][gst_vloop_parallax_follow (
              self->map, x, y, *vector)];
      /* Nothing speaks against the vector of one that leaves the picture. */
      const gboolean leaves = ABS (to_x - in_x) + ABS (to_y - in_y) > one;

      if (leaves ||
          ABS (vector->x + back->x) + ABS (vector->y + back->y) >
              SLACK + (ABS (vector->x) + ABS (vector->y)) / SLACK_DIVISOR)
        vector->doubt = GST_VLOOP_HIDDEN;
      side->errors[i] = leaves
          ? 0
          : ABS (side->pixels[i] -
                sample (self, self->sides[!index].pixels, in_x, in_y));
    }
  }
}

/* Adds the mean error of the 3x3 pixels round each to its doubt. */
static void
add_errors (GstVloopParallaxFinder *self, gint index)
{
  const Side *side = &self->sides[index];
  const gint width = self->width;

  for (gint y = 0; y < self->height; y++) {
    const guint8 *row = side->errors + y * width;
    const guint8 *above = row - (y > 0 ? width : 0);
    const guint8 *below = row + (y + 1 < self->height ? width : 0);
    GstVloopVector *vectors = self->map->vectors[index] + y * width;
    guint16 sums[GST_VLOOP_PROXY_MAX_SIDE + 2] = { 0 };

    for (gint x = 0; x < width; x++)
      sums[x + 1] = above[x] + row[x] + below[x];
    sums[0] = sums[1];
    sums[width + 1] = sums[width];
    for (gint x = 0; x < width; x++) {
      const gint error = (sums[x] + sums[x + 1] + sums[x + 2]) / 9;

      vectors[x].doubt += MIN (error, GST_VLOOP_HIDDEN - 1);
      side->distances[y * width + x] =
          vectors[x].doubt > GST_VLOOP_HIDDEN + GOOD_FIT ? FAR : 0;
    }
  }
}

static inline void
relax (const Side *side, GstVloopVector *vectors, gint i, gint from)
{
  const gint32 distance = side->distances[from] + STEP_COST +
      ABS (side->pixels[i] - side->pixels[from]);

  if (distance < side->distances[i]) {
    side->distances[i] = distance;
    vectors[i].x = vectors[from].x;
    vectors[i].y = vectors[from].y;
  }
}

/* Flow is smooth across the edge of an object, and would stretch what it hides
 * or uncovers. Those pixels take the vector of the nearest visible one that no
 * edge parts them from. */
static void
fill_hidden (GstVloopParallaxFinder *self, gint index)
{
  const Side *side = &self->sides[index];
  const gint width = self->width, n = width * self->height;

  for (gint pass = 0; pass < 4; pass++) {
    const gint step = pass % 2 ? -1 : 1;

    for (gint y = 0, i = step > 0 ? 0 : n - 1; y < self->height; y++) {
      for (gint x = 0; x < width; x++, i += step) {
        if (side->distances[i] == 0)
          continue;
        if (x > 0)
          relax (side, self->map->vectors[index], i, i - step);
        if (y > 0)
          relax (side, self->map->vectors[index], i, i - step * width);
      }
    }
  }
}

static void
finish_side (guint task, guint worker, gpointer data)
{
  GstVloopParallaxFinder *self = data;

  add_errors (self, task);
  fill_hidden (self, task);
  if (!self->is_fine)
    gst_vloop_vectors_calm (self->map, task);
}

void
gst_vloop_parallax_find (GstVloopParallaxFinder *self, const GstVloopImage *a,
    const GstVloopImage *b, gfloat gain, GstVloopParallax *map,
    GstVloopWorkers *workers)
{
  g_return_if_fail (map->width == self->width && map->height == self->height);

  self->sides[0].input = a;
  self->sides[1].input = b;
  self->map = map;
  gst_vloop_workers_run (workers, 2, shrink, self);
  level (self, gain);
  gst_vloop_workers_run (workers, 2, run_flow, self);
  gst_vloop_workers_run (workers, 2, check_vectors, self);
  gst_vloop_workers_run (workers, 2, finish_side, self);
}

gint
gst_vloop_parallax_get_steepness (
    const GstVloopParallaxFinder *self, gint index, gint i)
{
  const guint8 *pixel = self->sides[index].pixels + i;
  const gint sum = ABS (pixel[1] - pixel[-1]) +
      ABS (pixel[self->width] - pixel[-self->width]);

  return CLAMP (sum - FLAT, 0, STEEP);
}

gboolean
gst_vloop_vector_fits (GstVloopVector vector, gint steepness)
{
  return vector.doubt <= GOOD_FIT + steepness / 3;
}

GstVloopMotionFigures
gst_vloop_parallax_sum_up (const GstVloopParallaxFinder *self,
    const GstVloopParallax *map, guint8 *const unwanted[2])
{
  const gdouble side = MAX (map->width, map->height);
  gdouble all = 0, shared = 0, counted = 0, motion = 0, bins[N_BINS] = { 0 };
  gint bin = 0;

  for (gint index = 0; index < 2; index++) {
    for (gint i = map->width; i < map->width * (map->height - 1); i++) {
      if (i % map->width == 0 || (i + 1) % map->width == 0)
        continue;

      const GstVloopVector vector = map->vectors[index][i];
      const gint steepness = gst_vloop_parallax_get_steepness (self, index, i);
      const gfloat length = sqrtf (vector.x * vector.x + vector.y * vector.y) /
          GST_VLOOP_VECTOR_ONE;
      all += steepness;
      bins[MIN ((gint) (8 * length), N_BINS - 1)] += steepness;
      if (vector.doubt >= GST_VLOOP_HIDDEN)
        continue;

      const gfloat weight = steepness *
          (unwanted != NULL && unwanted[index][i] ? UNWANTED_WEIGHT : 1);
      shared += gst_vloop_vector_fits (vector, steepness) ? steepness : 0;
      counted += weight;
      motion += weight * length;
    }
  }
  for (gdouble sum = bins[0]; sum < LEAST_SHARE * all;)
    sum += bins[++bin];
  return (GstVloopMotionFigures){ counted > 0 ? motion / counted / side : 0,
    bin / 8.0 / side, all > 0 ? shared / all : 1 };
}
