/* Mixes a still picture into frames, under a mask.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stencil.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/dsp/picture.h>

#define TASK_SAMPLES 65536

struct _GstVloopStencil
{
  gboolean is_deep;
  gsize n_samples;
  guint8 weights[]; /* Of each sample of a frame, in their order in memory. */
};

typedef struct
{
  const GstVloopStencil *stencil;
  const guint8 *still;
  guint8 *pixels;
} Task;

/* In the aligned block of 2^@shift_x by 2^@shift_y pixels round (@x, @y). */
static guint8
find_darkest (
    const GstVloopMask *mask, gint x, gint y, gint shift_x, gint shift_y)
{
  const gint left = x >> shift_x << shift_x, top = y >> shift_y << shift_y;
  const gint right = MIN (left + (1 << shift_x), mask->width);
  const gint bottom = MIN (top + (1 << shift_y), mask->height);
  guint8 darkest = G_MAXUINT8;

  for (gint j = top; j < bottom; j++) {
    for (gint i = left; i < right; i++)
      darkest = MIN (darkest, mask->data[(gsize) j * mask->width + i]);
  }
  return darkest;
}

static void
weigh_component (GstVloopStencil *self, const GstVloopMask *mask,
    const GstVideoInfo *layout, const GstVideoInfo *stream, gint c,
    gboolean blends)
{
  /* Colours are stored faded by their alpha, so then all go together. */
  const gint like = GST_VIDEO_INFO_HAS_ALPHA (layout) ? GST_VIDEO_COMP_U : c;
  const gint step = GST_VIDEO_INFO_COMP_PSTRIDE (layout, c) >> self->is_deep;

  for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (layout, c); y++) {
    guint8 *row = self->weights +
        ((GST_VIDEO_INFO_COMP_OFFSET (layout, c) +
             (gsize) y * GST_VIDEO_INFO_COMP_STRIDE (layout, c)) >>
            self->is_deep);

    for (gint x = 0; x < GST_VIDEO_INFO_COMP_WIDTH (layout, c); x++) {
      const guint8 shade = find_darkest (mask, x << layout->finfo->w_sub[c],
          y << layout->finfo->h_sub[c], stream->finfo->w_sub[like],
          stream->finfo->h_sub[like]);

      row[x * step] = blends || shade == 0 ? shade : G_MAXUINT8;
    }
  }
}

GstVloopStencil *
gst_vloop_stencil_new (const GstVloopMask *mask, const GstVideoInfo *layout,
    const GstVideoInfo *stream, gboolean blends, GError **error)
{
  g_return_val_if_fail (
      mask->width == layout->width && mask->height == layout->height, NULL);

  const gboolean is_deep = GST_VIDEO_INFO_COMP_DEPTH (layout, 0) > 8;
  const gsize n_samples = layout->size >> is_deep;
  GstVloopStencil *self = g_try_malloc0 (sizeof *self + n_samples);

  if (!gst_vloop_memory_check (self != NULL, error))
    return NULL;
  self->is_deep = is_deep;
  self->n_samples = n_samples;
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS (layout); c++)
    weigh_component (self, mask, layout, stream, c, blends);
  return self;
}

static inline void
mix (guint8 *restrict pixels, const guint8 *restrict still,
    const guint8 *restrict weights, gint n, gboolean is_deep)
{
  for (gint i = 0; i < n; i++) {
    const guint sum = gst_vloop_sample_get (pixels, i, is_deep) * weights[i] +
        gst_vloop_sample_get (still, i, is_deep) * (G_MAXUINT8 - weights[i]) +
        G_MAXUINT8 / 2;

    /* A sum of 16 bits divides faster. */
    gst_vloop_sample_set (
        pixels, i, is_deep, (is_deep ? sum : (guint16) sum) / G_MAXUINT8);
  }
}

static void
mix_part (guint task, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopStencil *stencil = self->stencil;
  const gsize first = (gsize) task * TASK_SAMPLES;
  const gint n = MIN (stencil->n_samples - first, TASK_SAMPLES);
  const guint8 *weights = stencil->weights + first;

  if (stencil->is_deep)
    mix (self->pixels + 2 * first, self->still + 2 * first, weights, n, TRUE);
  else
    mix (self->pixels + first, self->still + first, weights, n, FALSE);
}

void
gst_vloop_stencil_apply (const GstVloopStencil *self, const guint8 *still,
    guint8 *pixels, GstVloopWorkers *workers)
{
  gst_vloop_workers_run (workers,
      (self->n_samples + TASK_SAMPLES - 1) / TASK_SAMPLES, mix_part,
      &(Task){ self, still, pixels });
}
