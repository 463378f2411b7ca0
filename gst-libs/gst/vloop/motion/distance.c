/* How different two frames are, from a sample of their pixels.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "distance.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <math.h>

#define MAX_SAMPLES 2048
#define PERCENTILE 0.8f

struct _GstVloopSamples
{
  const GstVloopKernels *kernels;
  gint n;
  guint8 values[]; /* [frame][Y, U, V][sample] */
};

/* The places of the samples in a grid of 2 by 2 pixels. */
static gint
pick_places (const guint8 *mask, gint size, gint places[MAX_SAMPLES])
{
  gint n_allowed = 0, n = 0;
  guint32 jitter = 0;

  for (gint i = 0; i < size; i++)
    n_allowed += mask[i] != 0;

  const gint total = n_allowed ? n_allowed : size;
  const gint wanted = MIN (total, MAX_SAMPLES);
  /* One from each of @wanted equal runs, at a place that varies so that they
   * do not line up in columns. */
  for (gint i = 0, rank = 0, next = 0; i < size && n < wanted; i++) {
    if ((n_allowed && !mask[i]) || rank++ < next)
      continue;
    places[n++] = i;
    jitter = jitter * 1664525 + 1013904223;
    next = (gint64) n * total / wanted + (jitter >> 16) % (total / wanted);
  }
  return n;
}

GstVloopSamples *
gst_vloop_samples_new (
    const GstVloopProxy *proxy, const guint8 *mask, GError **error)
{
  const gint width = proxy->width / 2;
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  gint places[MAX_SAMPLES];
  const gint n = pick_places (mask, width * (proxy->height / 2), places);
  GstVloopSamples *self = gst_vloop_table_alloc (
      1, sizeof *self + (gsize) n_frames * 3 * n);

  if (!gst_vloop_memory_check (self != NULL, error))
    return NULL;
  self->kernels = proxy->kernels;
  self->n = n;

  for (gint t = 0; t < n_frames; t++) {
    guint8 *values = self->values + (gsize) t * 3 * self->n;

    for (gint i = 0; i < self->n; i++) {
      gint x = places[i] % width * 2, y = places[i] / width;
      const guint8 *chroma = gst_vloop_proxy_get_row (
          proxy, t, proxy->height + y);

      values[i] = gst_vloop_proxy_get_row (proxy, t, 2 * y)[x];
      values[self->n + i] = chroma[x];
      values[2 * self->n + i] = chroma[x + 1];
    }
  }
  return self;
}

gfloat
gst_vloop_samples_get_distance (const GstVloopSamples *self, gint a, gint b)
{
  guint8 errors[MAX_SAMPLES] = { 0 };
  /* Four tables, or each count would wait for the one before. */
  guint16 counts[4][256] = { { 0 } };
  gfloat wanted = PERCENTILE * self->n, percentile = 0;
  gint sum = 0;

  for (gsize c = 0; c < 3; c++)
    self->kernels->max_difference (errors, self->values + (3 * a + c) * self->n,
        self->values + (3 * b + c) * self->n, self->n);
  for (gint i = 0; i < self->n; i++)
    counts[i % 4][errors[i]]++;

  for (gint level = 0; level < 256; level++) {
    gint count = counts[0][level] + counts[1][level] + counts[2][level] +
        counts[3][level];

    /* Between whole levels, as a quiet clip has only a few of them. */
    if (level > 0 && wanted > 0 && wanted <= count)
      percentile = level - 1 + wanted / count;
    wanted -= count;
    sum += level * level * count;
  }
  return (percentile + sqrtf ((gfloat) sum / self->n)) / 2;
}
