/* From patches to a vector for each pixel: densification and variational
 * refinement, Kroeger et al. 2016.
 *
 * A few sweeps carry a change only a few pixels. So tiles that overlap are
 * solved each by itself, in the cache and with no waiting between sweeps.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <string.h>

#include "flow-private.h"

#define OVERLAP 8

typedef struct
{
  const GstVloopFlowStage *stage;
  GstVloopFlowTile **tiles;
  GstVloopFlowField *field;
  gint columns, rows;
} Tiling;

static gint
count_tiles (gint side, gint most)
{
  gint inner = most - 2 * OVERLAP;

  if (side <= most)
    return 1;
  /* No tile overlaps the border. */
  return side <= 2 * (most - OVERLAP) ? 2 : (side + inner - 1) / inner;
}

/* The first column or row of patches that can reach @position. */
static gint
first_patch (gint position, gint spacing)
{
  return MAX (position - FLOW_PATCH + spacing, 0) / spacing;
}

static void
collect_votes (const GstVloopFlowStage *stage, GstVloopFlowTile *tile)
{
  const GstVloopFlowLevel *level = stage->level;
  const GstVloopImage *a = &level->a;
  gint spacing = stage->preset->spacing;

  memset (tile->votes, 0,
      (tile->height + 2 * FLOW_PATCH) * sizeof (GstVloopFlowVotes));

  for (gint row = first_patch (tile->y, spacing); row < level->rows; row++) {
    gint y = flow_patch_origin (row, spacing, a->height);

    if (y >= tile->y + tile->height)
      break;
    for (gint i = first_patch (tile->x, spacing); i < level->columns; i++) {
      const GstVloopFlowMatch *m = &stage->matches[row * level->columns + i];
      gint x = flow_patch_origin (i, spacing, a->width);

      if (x >= tile->x + tile->width)
        break;

      GstVloopFlowPlace place = flow_place (&level->b, x, y, m->u, m->v);
      stage->kernels->vote (tile->votes + (y - tile->y + FLOW_PATCH),
          x - tile->x + FLOW_PATCH, a->data + y * a->stride + x, &place,
          a->stride, stage->brighter, (gfloat) m->u / FLOW_ONE,
          (gfloat) m->v / FLOW_ONE);
    }
  }
}

static inline void
pin (GstVloopFlowTile *tile, gint k)
{
  /* Far more than the pull of any neighbour. */
  const gfloat hold = 0x1p40f;

  tile->pull_u[k] = tile->u[k] * hold;
  tile->pull_v[k] = tile->v[k] * hold;
  tile->inverse_u[k] = tile->inverse_v[k] = 1 / hold;
}

/* Holds the sides where the level goes on. Left free, they would flatten any
 * slope in the flow, and the tiles would meet at a step. */
static void
pin_sides (GstVloopFlowTile *tile, const GstVloopImage *level)
{
  for (gint y = 0; y < tile->height; y++) {
    if (tile->x > 0)
      pin (tile, FLOW_AT (0, y));
    if (tile->x + tile->width < level->width)
      pin (tile, FLOW_AT (tile->width - 1, y));
  }
  for (gint x = 0; x < tile->width; x++) {
    if (tile->y > 0)
      pin (tile, FLOW_AT (x, 0));
    if (tile->y + tile->height < level->height)
      pin (tile, FLOW_AT (x, tile->height - 1));
  }
}

static void
minimize (const GstVloopFlowStage *stage, GstVloopFlowTile *tile)
{
  const GstVloopFlowPreset *preset = stage->preset;
  const GstVloopFlowKernels *kernels = stage->kernels;

  kernels->start (tile, &stage->level->a, &preset->energy);
  for (gint warp = 0; warp < preset->n_warps; warp++) {
    kernels->linearize (
        tile, &stage->level->b, (gfloat) stage->brighter / FLOW_GREY);
    for (gint i = 0; i < preset->n_weighings; i++) {
      kernels->weigh (tile, &preset->energy);
      pin_sides (tile, &stage->level->a);
      for (gint sweep = 0; sweep < preset->n_sweeps; sweep++)
        kernels->relax (tile);
    }
  }
}

/* The limit keeps what unrelated images lead to from doubling at each level
 * until it overflows. Adding zero drops the sign of a zero, which can depend
 * on the tile that the worker had before. */
static inline gfloat
finish (gfloat value, gfloat scale)
{
  const gfloat limit = GST_VLOOP_FLOW_MAX_SIDE;

  value = value * scale + 0.0f;
  value = MIN (value, limit);
  return MAX (value, -limit);
}

static void
store_row (
    gfloat *dest, const gfloat *plane, gint x, gint y, gint n, gfloat scale)
{
  const gfloat *first = plane + FLOW_AT (x, y);
  const gfloat *second = plane + FLOW_AT (x + 1, y);

  for (gssize i = 0; i < n / 2; i++) {
    dest[2 * i] = finish (first[i], scale);
    dest[2 * i + 1] = finish (second[i], scale);
  }
  if (n % 2)
    dest[n - 1] = finish (first[n / 2], scale);
}

static void
refine_tile (guint task, guint worker, gpointer data)
{
  const Tiling *tiling = data;
  GstVloopFlowField *field = tiling->field;
  GstVloopFlowTile *tile = tiling->tiles[worker];
  gint column = task % tiling->columns, row = task / tiling->columns;
  gint left = field->width * column / tiling->columns;
  gint right = field->width * (column + 1) / tiling->columns;
  gint top = field->height * row / tiling->rows;
  gint bottom = field->height * (row + 1) / tiling->rows;

  tile->x = MAX (left - OVERLAP, 0);
  tile->y = MAX (top - OVERLAP, 0);
  tile->width = MIN (right + OVERLAP, field->width) - tile->x;
  tile->height = MIN (bottom + OVERLAP, field->height) - tile->y;

  collect_votes (tiling->stage, tile);
  minimize (tiling->stage, tile);

  for (gint y = top; y < bottom; y++) {
    store_row (field->u + y * field->width + left, tile->u, left - tile->x,
        y - tile->y, right - left, 1 << field->shift);
    store_row (field->v + y * field->width + left, tile->v, left - tile->x,
        y - tile->y, right - left, 1 << field->shift);
  }
}

void
gst_vloop_flow_refine (const GstVloopFlowStage *stage, GstVloopFlowTile **tiles,
    GstVloopFlowField *field)
{
  Tiling tiling = { stage, tiles, field,
    count_tiles (field->width, FLOW_TILE_WIDTH),
    count_tiles (field->height, FLOW_TILE_HEIGHT) };

  gst_vloop_workers_run (
      stage->workers, tiling.columns * tiling.rows, refine_tile, &tiling);
}
