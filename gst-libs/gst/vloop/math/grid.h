/* Grids of square cells, and rectangles in them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Square cells that cover a picture, numbered row by row. */
typedef struct
{
  gint width, height;
  gint shift; /* A cell is 2^shift of the clip's pixels on a side; 1 or more. */
} GstVloopGrid;

/* In whole pixels or cells. @right and @bottom are just outside. */
typedef struct
{
  gint left, top, right, bottom;
} GstVloopBox;

static inline gint
gst_vloop_grid_get_size (const GstVloopGrid *grid)
{
  return grid->width * grid->height;
}

/* The cell that has the clip's pixel (@x, @y). */
static inline gint
gst_vloop_grid_find_cell (const GstVloopGrid *grid, gint x, gint y)
{
  return (y >> grid->shift) * grid->width + (x >> grid->shift);
}

/* Cell @k, from 0 to 8, of the 3 by 3 round @cell. The edges are repeated. */
static inline gint
gst_vloop_grid_get_neighbour (const GstVloopGrid *grid, gint cell, gint k)
{
  const gint x = cell % grid->width + k % 3 - 1;
  const gint y = cell / grid->width + k / 3 - 1;

  return CLAMP (y, 0, grid->height - 1) * grid->width +
      CLAMP (x, 0, grid->width - 1);
}

/* Writes those of the cells to the left, to the right, above and below @cell
 * that exist among @size, and returns how many. */
static inline gint
gst_vloop_list_adjacent (gint cell, gint width, gint size, gint adjacent[4])
{
  const gint x = cell % width;
  gint n = 0;

  if (x > 0)
    adjacent[n++] = cell - 1;
  if (x + 1 < width)
    adjacent[n++] = cell + 1;
  if (cell >= width)
    adjacent[n++] = cell - width;
  if (cell + width < size)
    adjacent[n++] = cell + width;
  return n;
}

/* @box with @margin round it, as far as @grid goes. */
static inline GstVloopBox
gst_vloop_box_grow (
    const GstVloopBox *box, gint margin, const GstVloopGrid *grid)
{
  return (GstVloopBox){ MAX (box->left - margin, 0), MAX (box->top - margin, 0),
    MIN (box->right + margin, grid->width),
    MIN (box->bottom + margin, grid->height) };
}

/* Makes @box, which may be empty, cover @other too. */
static inline void
gst_vloop_box_add (GstVloopBox *box, const GstVloopBox *other)
{
  if (box->right <= box->left)
    *box = *other;
  else if (other->right > other->left)
    *box = (GstVloopBox){ MIN (box->left, other->left),
      MIN (box->top, other->top), MAX (box->right, other->right),
      MAX (box->bottom, other->bottom) };
}

static inline void
gst_vloop_box_add_cell (GstVloopBox *box, const GstVloopGrid *grid, gint cell)
{
  const gint x = cell % grid->width, y = cell / grid->width;

  gst_vloop_box_add (box, &(GstVloopBox){ x, y, x + 1, y + 1 });
}
