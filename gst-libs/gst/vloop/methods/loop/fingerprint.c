/* A fingerprint of a video that survives lossy coding.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "fingerprint.h"

#define SIDE GST_VLOOP_PRINT_SIDE
#define N_BLOCKS GST_VLOOP_PRINT_BLOCKS
#define N_FRAMES GST_VLOOP_PRINT_FRAMES
#define ONE 16 /* A grey level. */
#define ZERO 128

/* The squared difference of two signals, over the sum of their squares: 1 if
 * they are unrelated, and far below this for another range or matrix. */
#define MAX_MISMATCH 0.25
/* What coding may add to a block's square, in the units of its row. */
#define NOISE 3

typedef struct
{
  gdouble apart, energy, noise;
} Comparison;

void
gst_vloop_fingerprint_list_frames (guint longest, guint frames[N_FRAMES])
{
  frames[0] = 0;
  /* Unevenly, or all might meet a repeating motion in the same phase. */
  for (guint k = 1; k < N_FRAMES; k++)
    frames[k] = 1 + longest * (k * k - 1) / 17;
}

static gint
get_mean (const GstVloopImage *image, gint block)
{
  const gint column = block % SIDE, row = block / SIDE;
  const gint left = column * image->width / SIDE,
             top = row * image->height / SIDE;
  const gint right = MAX ((column + 1) * image->width / SIDE, left + 1),
             bottom = MAX ((row + 1) * image->height / SIDE, top + 1);
  gint sum = 0;

  for (gint y = top; y < bottom; y++) {
    for (gint x = left; x < right; x++)
      sum += image->data[y * image->stride + x];
  }
  return sum * ONE / ((right - left) * (bottom - top));
}

void
gst_vloop_fingerprint_take (GstVloopFingerprint *self,
    const GstVloopProxy *proxy, const guint frames[N_FRAMES])
{
  const GstVloopImage still = gst_vloop_proxy_get_luma (proxy, frames[0]);

  for (gint i = 0; i < N_BLOCKS; i++) {
    const gint mean = get_mean (&still, i);

    self->rows[0][i] = mean / ONE;
    for (gint k = 1; k < N_FRAMES; k++) {
      const GstVloopImage luma = gst_vloop_proxy_get_luma (proxy, frames[k]);
      const gint change = ZERO + (get_mean (&luma, i) - mean) * 2 / ONE;

      self->rows[k][i] = CLAMP (change, 0, G_MAXUINT8);
    }
  }
}

static void
compare (Comparison *self, gdouble a, gdouble b)
{
  self->apart += (a - b) * (a - b);
  self->energy += a * a + b * b;
  /* A large still background must not excuse a small moving part. */
  self->noise += a != 0 || b != 0 ? NOISE : 0;
}

static gboolean
is_alike (const Comparison *self)
{
  return self->apart <= MAX_MISMATCH * self->energy + self->noise;
}

static gdouble
get_brightness (const GstVloopFingerprint *self)
{
  gdouble sum = 0;

  for (gint i = 0; i < N_BLOCKS; i++)
    sum += self->rows[0][i];
  return sum / N_BLOCKS;
}

gboolean
gst_vloop_fingerprint_matches (
    const GstVloopFingerprint *a, const GstVloopFingerprint *b)
{
  const gdouble mean_a = get_brightness (a), mean_b = get_brightness (b);
  Comparison still = { 0 }, motion = { 0 };

  for (gint i = 0; i < N_BLOCKS; i++) {
    compare (&still, a->rows[0][i] - mean_a, b->rows[0][i] - mean_b);
    for (gint k = 1; k < N_FRAMES; k++)
      compare (&motion, a->rows[k][i] - ZERO, b->rows[k][i] - ZERO);
  }
  return is_alike (&still) && is_alike (&motion);
}
