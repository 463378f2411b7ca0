/* The optical flow's inner loops, and the data that they work on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "image.h"
#include "kernels.h"

/* Images repeat their border this far, so that loops need not look out for
 * it. */
#define FLOW_BORDER 32

#define FLOW_PATCH 8
#define FLOW_PATCH_AREA (FLOW_PATCH * FLOW_PATCH)
/* Patches move in steps of 1/64 pixel. */
#define FLOW_BITS 6
#define FLOW_ONE (1 << FLOW_BITS)
/* Differences count in 1/16 grey level, so a patch's squares fit 31 bits. */
#define FLOW_GREY 16

/* A patch of the first image. Each table of kernels has its own order of the
 * pixels. */
typedef struct
{
  gint16 pixels[FLOW_PATCH_AREA]; /* Times FLOW_ONE. */
  gint16 dx[FLOW_PATCH_AREA], dy[FLOW_PATCH_AREA]; /* Twice the gradient. */
  gint32 sum_x, sum_y, sum_xx, sum_xy, sum_yy;
} GstVloopFlowPatch;

/* Sums over the differences of a patch from a place in the second image. */
typedef struct
{
  gint32 sum, squares, by_dx, by_dy;
} GstVloopFlowResidual;

/* A place between pixels: @fx and @fy of FLOW_ONE past @data. */
typedef struct
{
  const guint8 *data;
  gint fx, fy;
} GstVloopFlowPlace;

/* A level is made dense and refined in tiles that stay in the cache. */
#define FLOW_TILE_WIDTH 144
#define FLOW_TILE_HEIGHT 96

/* The patches' votes, with room for those that jut out of the tile. */
#define FLOW_VOTES_STRIDE (FLOW_TILE_WIDTH + 2 * FLOW_PATCH)
typedef struct
{
  gfloat weight[FLOW_VOTES_STRIDE], u[FLOW_VOTES_STRIDE], v[FLOW_VOTES_STRIDE];
} GstVloopFlowVotes;

/* A row of a plane has its even columns first and then its odd ones, so that
 * the pixels of one colour of a chessboard lie side by side. There is room
 * for one more pixel all round. */
#define FLOW_HALF (FLOW_TILE_WIDTH / 2 + 8)
#define FLOW_ROW (2 * FLOW_HALF)
#define FLOW_AT(x, y) \
  (8 + ((y) + 1) * FLOW_ROW + (1 & (x)) * FLOW_HALF + ((x) >> 1))
typedef gfloat GstVloopFlowPlane[FLOW_AT (0, FLOW_TILE_HEIGHT + 1)];

/* The weights of the energy of Kroeger et al. 2016. */
typedef struct
{
  gfloat intensity, gradient, smoothness;
  gfloat edges; /* How much an edge in the image loosens the smoothness. */
} GstVloopFlowEnergy;

/* Zeroed when made. What other tiles left outside the size is finite, and
 * only ever multiplied by zero. */
typedef struct
{
  GstVloopFlowPlane u, v;
  GstVloopFlowPlane a; /* The first image. */
  GstVloopFlowPlane start_u, start_v; /* Where the second was warped to. */
  GstVloopFlowPlane seen; /* 1 if that is inside it, or else 0. */
  GstVloopFlowPlane stiffness;

  /* The normalised data terms: the intensity's as a vector, and the
   * gradient's as a symmetric tensor. */
  GstVloopFlowPlane ix, iy, iz;
  GstVloopFlowPlane jxx, jxy, jyy, jxz, jyz, jzz;

  /* Links to the neighbours. */
  GstVloopFlowPlane right, down;
  union
  {
    struct
    {
      GstVloopFlowPlane mean, change, dx, dy;
    };
    struct
    {
      GstVloopFlowPlane inverse_u, inverse_v, coupling, pull_u, pull_v;
    };
  };
  gfloat has_right[FLOW_ROW];
  GstVloopFlowVotes votes[FLOW_TILE_HEIGHT + 2 * FLOW_PATCH];

  gint x, y, width, height;
} GstVloopFlowTile;

struct _GstVloopFlowKernels
{
  /* Makes a row of half the @width from four rows. */
  void (*halve) (guint8 *dest, const guint8 *const *rows, gint width);

  void (*load_patch) (GstVloopFlowPatch *patch, const guint8 *a, gint stride);
  void (*compare) (GstVloopFlowResidual *residual,
      const GstVloopFlowPatch *patch, const GstVloopFlowPlace *b, gint stride);
  /* Adds the vote of the patch at @a for (@u, @v) to eight rows from @column
   * on. @b is brighter by @offset, in FLOW_GREY. */
  void (*vote) (GstVloopFlowVotes *votes, gint column, const guint8 *a,
      const GstVloopFlowPlace *b, gint stride, gint offset, gfloat u, gfloat v);

  /* Sets the tile's flow from its votes, and fetches its part of @a. */
  void (*start) (GstVloopFlowTile *tile, const GstVloopImage *a,
      const GstVloopFlowEnergy *energy);
  /* Warps @b, less @offset grey levels, and derives the data terms. */
  void (*linearize) (
      GstVloopFlowTile *tile, const GstVloopImage *b, gfloat offset);
  /* Freezes the robust weights, which leaves a linear system. */
  void (*weigh) (GstVloopFlowTile *tile, const GstVloopFlowEnergy *energy);
  /* One sweep of red-black over-relaxation. */
  void (*relax) (GstVloopFlowTile *tile);
};

extern const GstVloopFlowKernels gst_vloop_flow_kernels_c;
extern const GstVloopFlowKernels gst_vloop_flow_kernels_avx2;
extern const GstVloopFlowKernels gst_vloop_flow_kernels_neon;
