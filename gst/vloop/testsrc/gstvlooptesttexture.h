/* A tile of fractal noise.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooptestmath.h"

#define GST_VLOOP_TEST_TEXTURE_SIZE 512

typedef struct
{
  gfloat texels[GST_VLOOP_TEST_TEXTURE_SIZE][GST_VLOOP_TEST_TEXTURE_SIZE];
} GstVloopTestTexture;

/* Fills @self with values from -1 to 1. Each octave has @roughness times the
 * amplitude of the coarser one: 0.5 is like cloud, 0.8 like stone. */
void gst_vloop_test_texture_init (
    GstVloopTestTexture *self, guint32 seed, gfloat roughness);

/* The value at any point of the plane; the tile is one unit wide. */
static inline gfloat
gst_vloop_test_texture_at (const GstVloopTestTexture *self, gfloat x, gfloat y)
{
  const guint mask = GST_VLOOP_TEST_TEXTURE_SIZE - 1;

  x *= GST_VLOOP_TEST_TEXTURE_SIZE;
  y *= GST_VLOOP_TEST_TEXTURE_SIZE;

  gint i = (gint) x - (x < 0), j = (gint) y - (y < 0);
  const gfloat *above = self->texels[j & mask];
  const gfloat *below = self->texels[(j + 1) & mask];

  return mix (mix (above[i & mask], above[(i + 1) & mask], x - i),
      mix (below[i & mask], below[(i + 1) & mask], x - i), y - j);
}
