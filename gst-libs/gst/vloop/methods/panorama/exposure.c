/* Evening out the camera's automatic exposure over a pan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "exposure.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#define CELL GST_VLOOP_CANVAS_CELL
#define STEP 1.0027112750502025 /* The 256th root of 2. */
#define N_GAINS (2 * GST_VLOOP_MAX_GAIN_STEPS + 1)
#define N_ROUNDS 3
/* Frames are matched on cells between these shares of white. */
#define DARK 0.04f
#define BRIGHT 0.85f
/* So much of a change of exposure is undone in full: a quarter. */
#define LEEWAY 80

struct _GstVloopExposureLut
{
  const gint16 *gains;
  gboolean is_vertical, is_deep;
  gboolean has_levels; /* Any is not 0. */
  gint step, n_values;
  gint16 *levels; /* For each sample along the pan. */
  guint16 *curves; /* [gain][value] */
};

/* Cameras roll highlights off. A gain is linear in what this gives for a @share
 * of white, so it leaves white white, and burns nothing out. */
static gfloat
unroll (gfloat share)
{
  return share / sqrtf (sqrtf (1 - share * share * share * share));
}

static gfloat
apply_gain (gfloat share, gfloat gain)
{
  const gfloat square = share * share;

  if (share <= 0 || share >= 1)
    return share;
  return gain * share /
      sqrtf (sqrtf (1 + (gain * gain * gain * gain - 1) * square * square));
}

static gint
get_white (gint black)
{
  return black > 0 ? 235 : 255;
}

/* Each frame in turn is matched, by the median over its cells, to the mean of
 * what the others have shown there. */
static void
match_frames (const GstVloopVolume *volume, gint black, gfloat *gains)
{
  const gsize n_cells = gst_vloop_grid_get_size (&volume->grid);
  g_autofree gdouble *sums = g_new0 (gdouble, 2 * n_cells);
  g_autofree gfloat *means = g_new (gfloat, 2 * n_cells);
  gfloat *ratios = means + n_cells;

  for (gint round = 0; round < N_ROUNDS; round++) {
    for (gint t = 0; t < volume->n_frames; t++) {
      const GstVloopFootprint *frame = &volume->frames[t];
      const gfloat before = round > 0 ? gains[t] : 0;
      gint n = 0;

      for (gint i = 0; i < frame->width * frame->height; i++) {
        const gdouble *sum = sums +
            (gsize) 2 * gst_vloop_footprint_get_cell (frame, &volume->grid, i);
        const gfloat share =
            (gst_vloop_block_get_mean (
                 frame->blocks + (gsize) i * GST_VLOOP_BLOCK, 0) -
                black) /
            (get_white (black) - black);

        means[i] = frame->states[i] == GST_VLOOP_CELL_SCENERY && share > DARK &&
                share < BRIGHT
            ? unroll (share)
            : 0;
        if (means[i] > 0 && sum[1] > 0)
          ratios[n++] = sum[0] / sum[1] / means[i];
      }
      gains[t] = n > 8 ? gst_vloop_median (ratios, n)
                       : (t > 0 ? gains[t - 1] : 1);
      for (gint i = 0; i < frame->width * frame->height; i++) {
        gdouble *sum = sums +
            (gsize) 2 * gst_vloop_footprint_get_cell (frame, &volume->grid, i);

        sum[0] += (gains[t] - before) * means[i];
        sum[1] += round == 0 && means[i] > 0;
      }
    }
  }
}

static gint
count_steps (gdouble gain)
{
  gint n = 0;

  for (; gain > STEP && n < 4 * GST_VLOOP_MAX_GAIN_STEPS; n++)
    gain /= STEP;
  for (; gain < 1 / STEP && n > -4 * GST_VLOOP_MAX_GAIN_STEPS; n--)
    gain *= STEP;
  return n;
}

/* The mean gain of the frames that see each place, as far as it is beyond the
 * leeway. */
static void
find_levels (GstVloopExposure *self, const GstVloopVolume *volume,
    const GstVloopCanvas *canvas)
{
  const gint n = gst_vloop_canvas_get_length (canvas),
             n_copies = canvas->is_closed ? 3 : 1;
  g_autofree gfloat *means = g_new0 (gfloat, (gsize) n_copies * n);
  g_autofree gint *counts = g_new0 (gint, n);
  gint widest = 0;

  for (gint t = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *frame = &volume->frames[t];
    const gint first = canvas->is_vertical ? frame->top : frame->left;
    const gint length = canvas->is_vertical ? frame->height : frame->width;

    widest = MAX (widest, length);
    for (gint i = first; i < first + length; i++) {
      means[i % n] += self->gains[t];
      counts[i % n]++;
    }
  }
  for (gint i = n_copies * n - 1; i >= 0; i--) {
    const gfloat mean = means[i % n] / MAX (counts[i % n], 1);

    means[i] = mean - CLAMP (mean, -LEEWAY, LEEWAY);
  }
  gst_vloop_blur (means, n_copies * n, 1, widest / 5 + 1);

  self->levels = g_new (gint16, n);
  for (gint i = 0; i < n; i++)
    self->levels[i] = lroundf (means[i + n_copies / 2 * n]);
}

void
gst_vloop_exposure_find (GstVloopExposure *self, const GstVloopVolume *volume,
    const GstVloopCanvas *canvas, gint black)
{
  g_autofree gfloat *gains = g_new0 (gfloat, volume->n_frames);

  match_frames (volume, black, gains);

  g_autofree gfloat *sorted = g_memdup2 (
      gains, volume->n_frames * sizeof *gains);
  const gfloat usual = gst_vloop_median (sorted, volume->n_frames);
  self->gains = g_new (gint16, volume->n_frames);
  for (gint t = 0; t < volume->n_frames; t++)
    self->gains[t] = count_steps (gains[t] / usual);
  find_levels (self, volume, canvas);
}

/* Colour gets half of the gain: all of it would be right in the shade, and none
 * in the highlights. */
static void
fill_curves (
    GstVloopExposureLut *self, gint depth, gboolean is_chroma, gint black)
{
  const gint zero = (is_chroma ? 128 : black) << (depth - 8);
  const gfloat range = black > 0 ? (get_white (black) - black) << (depth - 8)
                                 : self->n_values - 1;
  guint16 *out = self->curves = g_new (
      guint16, (gsize) N_GAINS * self->n_values);
  gdouble gain = 0.25;

  for (gint k = 0; k < N_GAINS; k++) {
    for (gint i = 0; i < self->n_values; i++) {
      const gfloat share = (i - zero) / range;
      const gfloat value = zero +
          range *
              (is_chroma ? share * sqrtf (gain) : apply_gain (share, gain)) +
          0.5f;

      *out++ = CLAMP (value, 0, self->n_values - 1);
    }
    gain *= STEP;
  }
}

GstVloopExposureLut *
gst_vloop_exposure_lut_new (const GstVloopExposure *exposure,
    const GstVloopCanvas *canvas, const GstVloopComponent *shape,
    gboolean is_chroma, gint black)
{
  const gint n = gst_vloop_canvas_get_length (canvas);
  const gint size =
      1 << (canvas->grid.shift -
          (canvas->is_vertical ? shape->shift_y : shape->shift_x));
  GstVloopExposureLut *self = g_new (GstVloopExposureLut, 1);

  *self = (GstVloopExposureLut){ exposure->gains, canvas->is_vertical,
    shape->depth > 8, FALSE, shape->step, 1 << shape->depth,
    g_new (gint16, (gsize) n * size), NULL };
  for (gint i = 0; i < n * size; i++) {
    const gint at = MAX (i - size / 2, 0);
    const gint before = exposure->levels[at / size],
               after = exposure->levels[MIN (at / size + 1, n - 1)];

    self->levels[i] = before + (after - before) * (at % size) / size;
    self->has_levels |= before != 0;
  }
  fill_curves (self, shape->depth, is_chroma, black);
  return self;
}

void
gst_vloop_exposure_lut_free (GstVloopExposureLut *self)
{
  g_free (self->levels);
  g_free (self->curves);
  g_free (self);
}

void
gst_vloop_exposure_lut_apply (const GstVloopExposureLut *self, gint t, gint x,
    gint y, gint n, guint8 *samples)
{
  const gint16 *level = self->levels + (self->is_vertical ? y : x);
  const gint own = self->gains[t] + GST_VLOOP_MAX_GAIN_STEPS,
             stride = !self->is_vertical;
  const gint step = self->step, n_values = self->n_values;
  const gboolean is_deep = self->is_deep;
  const guint16 *curves = self->curves;

  if (self->gains[t] == 0 && !self->has_levels)
    return;
  for (gint i = 0; i < n * step; i += step, level += stride) {
    const gint value = gst_vloop_sample_get (samples, i, is_deep);

    gst_vloop_sample_set (samples, i, is_deep,
        curves[CLAMP (own - *level, 0, N_GAINS - 1) * n_values +
            MIN (value, n_values - 1)]);
  }
}

void
gst_vloop_exposure_apply_to_volume (const GstVloopExposure *self,
    GstVloopVolume *volume, const GstVloopCanvas *canvas, gint black)
{
  GstVloopExposureLut tables[2] = { { .n_values = 256 }, { .n_values = 256 } };

  fill_curves (&tables[0], 8, FALSE, black);
  fill_curves (&tables[1], 8, TRUE, black);
  for (gint t = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *frame = &volume->frames[t];
    guint8 *block = frame->blocks;

    for (gint i = 0; i < frame->width * frame->height;
         i++, block += GST_VLOOP_BLOCK) {
      const gint cell = gst_vloop_footprint_get_cell (frame, &volume->grid, i);
      const gint gain = self->gains[t] -
          self->levels[canvas->is_vertical ? cell / volume->grid.width
                                           : cell % volume->grid.width];
      const gint first = 256 *
          CLAMP (gain + GST_VLOOP_MAX_GAIN_STEPS, 0, N_GAINS - 1);

      for (gint k = 0; k < GST_VLOOP_BLOCK && gain != 0; k++)
        block[k] = tables[k >= CELL * CELL].curves[first + block[k]];
    }
  }
  g_free (tables[0].curves);
  g_free (tables[1].curves);
}
