/* Corners, and following them from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "features.h"

#include <math.h>

#define SIZE GST_VLOOP_PATCH_SIZE
#define AREA (SIZE * SIZE)
#define LANES 8
#define MARGIN (SIZE / 2 + 3)

/* Corners are looked for among blocks of this size, two by two. */
#define BLOCK 4
/* The least mean squared gradient, in the weaker direction. */
#define MIN_CORNER 0.4f
#define MAX_ITERATIONS 10

GstVloopPyramid *
gst_vloop_pyramid_new (const GstVloopProxy *proxy)
{
  GstVloopPyramid *self = g_new0 (GstVloopPyramid, 1);
  gint width = proxy->inner_width, height = proxy->inner_height;

  self->row = g_new0 (gfloat, width + 2);
  do {
    self->levels[self->n_levels].width = width;
    self->levels[self->n_levels].height = height;
    self->levels[self->n_levels++].pixels = g_new (gfloat, width * height);
    width /= 2;
    height /= 2;
  } while (self->n_levels < GST_VLOOP_PYRAMID_LEVELS &&
      MIN (width, height) >= 2 * SIZE);
  return self;
}

void
gst_vloop_pyramid_free (GstVloopPyramid *self)
{
  for (gint l = 0; l < GST_VLOOP_PYRAMID_LEVELS; l++)
    g_free (self->levels[l].pixels);
  g_free (self->row);
  g_free (self);
}

/* By 1 3 3 1 each way. */
static void
halve_level (GstVloopPyramid *self, gint l)
{
  const gint width = self->levels[l - 1].width;
  gfloat *restrict row = self->row + 1;

  for (gint y = 0; y < self->levels[l].height; y++) {
    gfloat *restrict out = self->levels[l].pixels + y * self->levels[l].width;
    const gfloat *in[4];

    for (gint k = 0; k < 4; k++)
      in[k] = self->levels[l - 1].pixels +
          CLAMP (2 * y + k - 1, 0, self->levels[l - 1].height - 1) * width;
    for (gint x = 0; x < width; x++)
      row[x] = in[0][x] + in[3][x] + 3 * (in[1][x] + in[2][x]);
    row[-1] = row[0];
    row[width] = row[width - 1];
    for (gint x = 0; x < width / 2; x++)
      out[x] = (row[2 * x - 1] + row[2 * x + 2] +
                   3 * (row[2 * x] + row[2 * x + 1])) /
          64;
  }
}

void
gst_vloop_pyramid_fill (GstVloopPyramid *self, const GstVloopImage *image)
{
  const gint width = image->width;
  gfloat *restrict row = self->row + 1;

  for (gint y = 0; y < image->height; y++) {
    const guint8 *here = image->data + (gssize) y * image->stride;
    const guint8 *above = y > 0 ? here - image->stride : here;
    const guint8 *below = y + 1 < image->height ? here + image->stride : here;
    gfloat *restrict out = self->levels[0].pixels + y * width;

    for (gint x = 0; x < width; x++)
      row[x] = above[x] + 2 * here[x] + below[x];
    row[-1] = row[0];
    row[width] = row[width - 1];
    for (gint x = 0; x < width; x++)
      out[x] = (row[x - 1] + 2 * row[x] + row[x + 1]) / 16;
  }
  for (gint l = 1; l < self->n_levels; l++)
    halve_level (self, l);
}

/* Reads the patch round @place, less its mean. Edges are repeated. */
static void
read_patch (const GstVloopPyramid *pyramid, gint l, GstVloopPoint place,
    gfloat nudge_x, gfloat nudge_y, gfloat *restrict patch)
{
  const gint width = pyramid->levels[l].width;
  const gint height = pyramid->levels[l].height;
  const gfloat x = (place.x + pyramid->levels[0].width / 2.0f) / (1 << l) -
      SIZE / 2.0f + nudge_x;
  const gfloat y = (place.y + pyramid->levels[0].height / 2.0f) / (1 << l) -
      SIZE / 2.0f + nudge_y;
  const gint left = floorf (x), top = floorf (y);
  const gfloat fx = x - left, fy = y - top;
  const gfloat *in = pyramid->levels[l].pixels;
  gfloat copy[(SIZE + 1) * (SIZE + 1)], sums[SIZE] = { 0 }, mean = 0;
  gint stride = width;

  if (left >= 0 && top >= 0 && left + SIZE < width && top + SIZE < height) {
    in += top * width + left;
  } else {
    stride = SIZE + 1;
    for (gint i = 0; i < stride * stride; i++)
      copy[i] = in[CLAMP (top + i / stride, 0, height - 1) * width +
          CLAMP (left + i % stride, 0, width - 1)];
    in = copy;
  }

  for (gint j = 0; j < SIZE; j++, in += stride) {
    const gfloat *next = in + stride;

    for (gint i = 0; i < SIZE; i++) {
      const gfloat above = in[i] + (in[i + 1] - in[i]) * fx;
      const gfloat below = next[i] + (next[i + 1] - next[i]) * fx;

      patch[j * SIZE + i] = above + (below - above) * fy;
      sums[i] += patch[j * SIZE + i];
    }
  }
  for (gint i = 0; i < SIZE; i++)
    mean += sums[i] / AREA;
  for (gint i = 0; i < AREA; i++)
    patch[i] -= mean;
}

/* In separate lanes, so that it vectorises without a change in rounding. */
static gfloat
dot (const gfloat *a, const gfloat *b)
{
  gfloat lanes[LANES] = { 0 }, sum = 0;

  for (gint i = 0; i < AREA; i += LANES) {
    for (gint k = 0; k < LANES; k++)
      lanes[k] += a[i + k] * b[i + k];
  }
  for (gint k = 0; k < LANES; k++)
    sum += lanes[k];
  return sum;
}

void
gst_vloop_feature_init (
    GstVloopFeature *self, const GstVloopPyramid *pyramid, GstVloopPoint place)
{
  self->place = place;
  for (gint l = 0; l < pyramid->n_levels; l++) {
    gfloat (*values)[AREA] = self->levels[l].values, other[AREA];

    read_patch (pyramid, l, place, 0, 0, values[0]);
    const gfloat energy = self->levels[l].energy = dot (values[0], values[0]);
    for (gint k = 0; k < 2; k++) {
      gfloat *slope = values[k + 1];

      read_patch (pyramid, l, place, 1 - k, k, slope);
      read_patch (pyramid, l, place, k - 1, -k, other);
      for (gint i = 0; i < AREA; i++)
        slope[i] = (slope[i] - other[i]) / 2;
      /* What a change of contrast could explain says nothing of motion. */
      const gfloat shared = dot (slope, values[0]) / (energy + 1e-6f);
      for (gint i = 0; i < AREA; i++)
        slope[i] -= shared * values[0][i];
    }

    const gfloat xx = dot (values[1], values[1]) + 1,
                 yy = dot (values[2], values[2]) + 1,
                 xy = dot (values[1], values[2]);
    const gfloat determinant = xx * yy - xy * xy;
    if (determinant > AREA) {
      self->levels[l].inverse[0] = yy / determinant;
      self->levels[l].inverse[1] = -xy / determinant;
      self->levels[l].inverse[2] = xx / determinant;
    }
  }
}

/* For each block, the sums of dx dx, dx dy and dy dy. */
static gfloat *
sum_tensors (const GstVloopPyramid *pyramid, gint n_columns, gint n_rows)
{
  const gint width = pyramid->levels[0].width;
  gfloat *sums = g_new0 (gfloat, 3 * n_columns * n_rows);

  for (gint y = 0; y < n_rows * BLOCK; y++) {
    const gfloat *in = pyramid->levels[0].pixels + (y + MARGIN) * width +
        MARGIN;

    for (gint x = 0; x < n_columns * BLOCK; x++) {
      const gfloat dx = (in[x + 1] - in[x - 1]) / 2;
      const gfloat dy = (in[x + width] - in[x - width]) / 2;
      gfloat *sum = sums + 3 * (y / BLOCK * n_columns + x / BLOCK);

      sum[0] += dx * dx;
      sum[1] += dx * dy;
      sum[2] += dy * dy;
    }
  }
  return sums;
}

/* The smaller eigenvalue, of two by two blocks. */
static gfloat
get_strength (const gfloat *sums, gint n_columns)
{
  gfloat t[3];

  for (gint k = 0; k < 3; k++)
    t[k] = sums[k] + sums[3 + k] + sums[3 * n_columns + k] +
        sums[3 * n_columns + 3 + k];
  return (t[0] + t[2] -
             sqrtf ((t[0] - t[2]) * (t[0] - t[2]) + 4 * t[1] * t[1])) /
      (8 * BLOCK * BLOCK);
}

GArray *
gst_vloop_features_find (const GstVloopPyramid *pyramid, gint n_cells)
{
  const gint width = pyramid->levels[0].width;
  const gint height = pyramid->levels[0].height;
  const gint n_columns = (width - 2 * MARGIN) / BLOCK;
  const gint n_rows = (height - 2 * MARGIN) / BLOCK;
  GArray *features = g_array_new (FALSE, TRUE, sizeof (GstVloopFeature));

  if (MIN (n_columns, n_rows) < 2)
    return features;

  const gint cell = MAX (
      lroundf (sqrtf ((gfloat) n_columns * n_rows / n_cells)), 2);
  g_autofree gfloat *sums = sum_tensors (pyramid, n_columns, n_rows);
  for (gint top = 0; top + 1 < n_rows; top += cell) {
    for (gint left = 0; left + 1 < n_columns; left += cell) {
      gfloat strongest = MIN_CORNER;
      GstVloopPoint place = { 0, 0 };

      for (gint y = top; y < MIN (top + cell, n_rows - 1); y++) {
        for (gint x = left; x < MIN (left + cell, n_columns - 1); x++) {
          const gfloat strength = get_strength (
              sums + 3 * (y * n_columns + x), n_columns);

          if (strength > strongest) {
            const gint column = MARGIN + (x + 1) * BLOCK,
                       row = MARGIN + (y + 1) * BLOCK;

            strongest = strength;
            place =
                (GstVloopPoint){ column - width / 2.0f, row - height / 2.0f };
          }
        }
      }
      if (strongest > MIN_CORNER) {
        g_array_set_size (features, features->len + 1);
        gst_vloop_feature_init (
            &g_array_index (features, GstVloopFeature, features->len - 1),
            pyramid, place);
      }
    }
  }
  return features;
}

static gboolean
is_inside (const GstVloopPyramid *pyramid, GstVloopPoint place, gint margin)
{
  return fabsf (place.x) <= pyramid->levels[0].width / 2.0f - margin &&
      fabsf (place.y) <= pyramid->levels[0].height / 2.0f - margin;
}

gfloat
gst_vloop_feature_track (const GstVloopFeature *self,
    const GstVloopPyramid *pyramid, gint n_levels, GstVloopPoint *place)
{
  gfloat patch[AREA], correlation = 0;

  for (gint l = MIN (n_levels, pyramid->n_levels) - 1; l >= 0; l--) {
    const gfloat (*values)[AREA] = self->levels[l].values;
    const gfloat *inverse = self->levels[l].inverse;
    const gfloat settled = l > 0 ? 0.2f : 0.01f;

    for (gint i = 0; i < MAX_ITERATIONS; i++) {
      if (!is_inside (pyramid, *place, 0))
        return 0;
      read_patch (pyramid, l, *place, 0, 0, patch);

      const gfloat energy = self->levels[l].energy;
      const gfloat gain = sqrtf (energy / (dot (patch, patch) + 1e-3f));
      const gfloat bx = gain * dot (patch, values[1]);
      const gfloat by = gain * dot (patch, values[2]);
      const gfloat dx = inverse[0] * bx + inverse[1] * by;
      const gfloat dy = inverse[1] * bx + inverse[2] * by;

      correlation = gain * dot (patch, values[0]) / (energy + 1e-3f);
      place->x -= dx * (1 << l);
      place->y -= dy * (1 << l);
      if (dx * dx + dy * dy < settled * settled)
        break;
    }
  }
  return is_inside (pyramid, *place, SIZE / 2) ? MAX (correlation, 0) : 0;
}
