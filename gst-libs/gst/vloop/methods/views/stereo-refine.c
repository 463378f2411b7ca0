/* Variational refinement of vectors, within each surface.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>
#include <string.h>

#include "stereo.h"

#define N_WARPS 2
#define N_SWEEPS 20
#define SMOOTHNESS 12.0f
/* Errors in grey levels, and steps in pixels, up to which they count squared.
 */
#define NOISE 2.0f
#define SLOPE 0.8f
/* Neighbours whose vectors differ by this are of two surfaces. */
#define EDGE 6.0f
/* Keeps a vector near where the picture was linearised. */
#define DAMPING 2.0f

/* The planes have a spare row and pixel before and after them. */
enum
{
  U,
  V,
  RIGHT, /* The weights of the ties to two neighbours. */
  DOWN,
  UU, /* The inverse of each pixel's matrix. */
  UV,
  VV,
  PULL_U, /* The right-hand side, but for the neighbours. */
  PULL_V,
  N_PLANES
};

typedef struct
{
  const GstVloopStereoView *own, *other;
  gfloat *planes[N_PLANES];
} Refiner;

static inline gfloat
get_tie (const gfloat *u, const gfloat *v, gint i, gint k)
{
  const gfloat du = u[i] - u[k], dv = v[i] - v[k], step = du * du + dv * dv;

  return step < EDGE * EDGE ? SMOOTHNESS / sqrtf (step + SLOPE * SLOPE) : 0;
}

static void
find_ties (const Refiner *self)
{
  const gint width = self->own->width, n = width * self->own->height;
  gfloat *restrict right = self->planes[RIGHT],
                   *restrict down = self->planes[DOWN];

  for (gint i = 0; i < n; i++) {
    right[i] = get_tie (self->planes[U], self->planes[V], i, i + 1);
    down[i] = get_tie (self->planes[U], self->planes[V], i, i + width);
  }
  for (gint i = width - 1; i < n; i += width)
    right[i] = 0;
  memset (down + n - width, 0, width * sizeof *down);
}

static inline void
get_cubic (gfloat t, gfloat weights[4], gfloat slopes[4])
{
  static const gfloat cubes[] = { -0.5f, 1.5f, -1.5f, 0.5f },
                      squares[] = { 1, -2.5f, 2, -0.5f },
                      lines[] = { -0.5f, 0, 0.5f, 0 }, ones[] = { 0, 1, 0, 0 };

  for (gint k = 0; k < 4; k++) {
    weights[k] = ((cubes[k] * t + squares[k]) * t + lines[k]) * t + ones[k];
    slopes[k] = (3 * cubes[k] * t + 2 * squares[k]) * t + lines[k];
  }
}

/* The difference of the two pictures at a pixel, and its gradient. Returns
 * %FALSE where that says nothing. */
static inline gboolean
linearize (const Refiner *self, gint x, gint y, gfloat terms[3])
{
  const gint width = self->own->width, height = self->own->height;
  const gint i = y * width + x;
  const gfloat to_x = x + self->planes[U][i], to_y = y + self->planes[V][i];
  const guint8 *own = self->own->luma + i;
  gfloat across[4], down[4], across_slopes[4], down_slopes[4];
  gfloat columns[4] = { 0 }, column_slopes[4] = { 0 };

  if (self->own->is_hidden[i] || x < 1 || y < 1 || x > width - 2 ||
      y > height - 2 || to_x < 1 || to_y < 1 || to_x >= width - 2 ||
      to_y >= height - 2)
    return FALSE;

  const guint8 *other = self->other->luma + ((gint) to_y - 1) * width +
      (gint) to_x - 1;
  get_cubic (to_x - (gint) to_x, across, across_slopes);
  get_cubic (to_y - (gint) to_y, down, down_slopes);
  for (gint row = 0; row < 4; row++, other += width) {
    for (gint k = 0; k < 4; k++) {
      columns[k] += down[row] * other[k];
      column_slopes[k] += down_slopes[row] * other[k];
    }
  }
  terms[0] = 0.25f * (own[1] - own[-1]);
  terms[1] = 0.25f * (own[width] - own[-width]);
  terms[2] = -own[0];
  for (gint k = 0; k < 4; k++) {
    terms[0] += 0.5f * across_slopes[k] * columns[k];
    terms[1] += 0.5f * across[k] * column_slopes[k];
    terms[2] += across[k] * columns[k];
  }
  return TRUE;
}

static void
set_equations (const Refiner *self)
{
  const gint width = self->own->width;
  gfloat *const *planes = self->planes;

  for (gint y = 0, i = 0; y < self->own->height; y++) {
    for (gint x = 0; x < width; x++, i++) {
      gfloat terms[3] = { 0 };
      const gfloat weight = linearize (self, x, y, terms)
          ? 1 / sqrtf (terms[2] * terms[2] + NOISE * NOISE)
          : 0;
      const gfloat u = planes[U][i], v = planes[V][i];
      const gfloat rest = weight * (terms[0] * u + terms[1] * v - terms[2]);
      const gfloat ties = DAMPING + planes[RIGHT][i] + planes[RIGHT][i - 1] +
          planes[DOWN][i] + planes[DOWN][i - width];
      const gfloat uu = ties + weight * terms[0] * terms[0],
                   vv = ties + weight * terms[1] * terms[1],
                   uv = weight * terms[0] * terms[1];
      const gfloat scale = 1 / (uu * vv - uv * uv);

      planes[UU][i] = vv * scale;
      planes[UV][i] = -uv * scale;
      planes[VV][i] = uu * scale;
      planes[PULL_U][i] = DAMPING * u + terms[0] * rest;
      planes[PULL_V][i] = DAMPING * v + terms[1] * rest;
    }
  }
}

/* Gauss-Seidel from row to row, and Jacobi within one, which vectorises. */
static void
sweep (const Refiner *self, gboolean goes_up)
{
  const gint width = self->own->width, height = self->own->height;
  gfloat *const *planes = self->planes;

  for (gint row = 0; row < height; row++) {
    const gint first = (goes_up ? height - 1 - row : row) * width;
    const gfloat *right = planes[RIGHT] + first, *down = planes[DOWN] + first;
    gfloat sums[2][GST_VLOOP_PROXY_MAX_SIDE];

    for (gint axis = 0; axis < 2; axis++) {
      const gfloat *at = planes[U + axis] + first,
                   *pull = planes[PULL_U + axis] + first;

      for (gint x = 0; x < width; x++)
        sums[axis][x] = pull[x] + right[x] * at[x + 1] +
            right[x - 1] * at[x - 1] + down[x] * at[x + width] +
            down[x - width] * at[x - width];
    }
    for (gint axis = 0; axis < 2; axis++) {
      const gfloat *by_u = planes[UU + axis] + first,
                   *by_v = planes[UV + axis] + first;
      gfloat *restrict out = planes[U + axis] + first;

      for (gint x = 0; x < width; x++)
        out[x] = by_u[x] * sums[0][x] + by_v[x] * sums[1][x];
    }
  }
}

gboolean
gst_vloop_stereo_refine (
    GstVloopStereoView *own, const GstVloopStereoView *other)
{
  const gsize n = (gsize) own->width * own->height, spare = own->width + 1;
  g_autofree gfloat *memory = g_try_new0 (
      gfloat, N_PLANES * (n + spare) + spare);
  Refiner self = { own, other, { NULL } };

  if (memory == NULL)
    return FALSE;
  for (gint i = 0; i < N_PLANES; i++)
    self.planes[i] = memory + spare + i * (n + spare);
  memcpy (self.planes[U], own->u, n * sizeof (gfloat));
  memcpy (self.planes[V], own->v, n * sizeof (gfloat));
  for (gint warp = 0; warp < N_WARPS; warp++) {
    find_ties (&self);
    set_equations (&self);
    for (gint i = 0; i < N_SWEEPS; i++)
      sweep (&self, i % 2);
  }
  memcpy (own->u, self.planes[U], n * sizeof (gfloat));
  memcpy (own->v, self.planes[V], n * sizeof (gfloat));
  return TRUE;
}
