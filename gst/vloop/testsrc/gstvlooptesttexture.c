/* A tile of fractal noise.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptesttexture.h"

#include <string.h>

#define SIZE GST_VLOOP_TEST_TEXTURE_SIZE
#define MIN_CELLS 8
#define MAX_CELLS 128

/* The plane of random slope through lattice point (@i, @j), at (@x, @y). */
static inline gfloat
facet (guint32 key, gint n_cells, gint i, gint j, gfloat x, gfloat y)
{
  guint32 bits = hash (key, (j & (n_cells - 1)) * SIZE + (i & (n_cells - 1)));

  return ((gint) (bits & 0xffff) - 0x8000) * (x - i) +
      ((gint) (bits >> 16) - 0x8000) * (y - j);
}

/* Gradient noise, which hides its lattice better than blended values do. */
static void
add_octave (
    GstVloopTestTexture *self, guint32 key, gint n_cells, gfloat amplitude)
{
  for (gint row = 0; row < SIZE; row++) {
    for (gint column = 0; column < SIZE; column++) {
      gfloat x = (column + 0.5f) * n_cells / SIZE;
      gfloat y = (row + 0.5f) * n_cells / SIZE;
      gint i = x, j = y;
      gfloat across = ease (0, 1, x - i);
      gfloat above = mix (facet (key, n_cells, i, j, x, y),
          facet (key, n_cells, i + 1, j, x, y), across);
      gfloat below = mix (facet (key, n_cells, i, j + 1, x, y),
          facet (key, n_cells, i + 1, j + 1, x, y), across);

      self->texels[row][column] += amplitude *
          mix (above, below, ease (0, 1, y - j));
    }
  }
}

void
gst_vloop_test_texture_init (
    GstVloopTestTexture *self, guint32 seed, gfloat roughness)
{
  gfloat amplitude = 1;
  gdouble energy = 0;

  memset (self, 0, sizeof *self);
  for (gint n_cells = MIN_CELLS; n_cells <= MAX_CELLS; n_cells *= 2) {
    add_octave (self, hash (seed, n_cells), n_cells, amplitude);
    amplitude *= roughness;
  }

  /* Three standard deviations fill the range, whatever the seed. */
  for (gint y = 0; y < SIZE; y++)
    for (gint x = 0; x < SIZE; x++)
      energy += self->texels[y][x] * self->texels[y][x];

  gfloat gain = SIZE / (3 * sqrt (energy));

  for (gint y = 0; y < SIZE; y++)
    for (gint x = 0; x < SIZE; x++)
      self->texels[y][x] = limit (self->texels[y][x] * gain, -1, 1);
}
