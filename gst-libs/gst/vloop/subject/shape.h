/* A part of a map, held as runs along its rows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <gst/vloop/math/grid.h>

/* Subjects are found on maps: grids with an entry for each 2 by 2 proxy pixels.
 */

/* @right is just outside. */
typedef struct
{
  guint16 y, left, right;
} GstVloopRun;

/* It may be empty, or in several parts. Free it with g_free(). */
typedef struct
{
  gint area;
  GstVloopBox box;
  gfloat x, y; /* Its centre. */
  guint n_runs;
  GstVloopRun runs[]; /* In reading order. */
} GstVloopShape;

#define GST_VLOOP_FOREACH_RUN(run, shape) \
  for (const GstVloopRun *(run) = (shape)->runs; \
       (run) < (shape)->runs + (shape)->n_runs; (run)++)

/* The space between them; negative if they overlap. */
gint gst_vloop_box_get_gap (const GstVloopBox *a, const GstVloopBox *b);

static inline gboolean
gst_vloop_box_is_at_edge (const GstVloopBox *box, const GstVloopGrid *size)
{
  return MIN (box->left, box->top) <= 1 || box->right >= size->width - 1 ||
      box->bottom >= size->height - 1;
}

GstVloopShape *gst_vloop_shape_new (const GstVloopRun *runs, guint n_runs);

/* The entries of @map, within @box unless that is %NULL, that are not 0. */
GstVloopShape *gst_vloop_shape_new_from_map (
    const guint8 *map, const GstVloopGrid *size, const GstVloopBox *box);

/* The entries of @shape at which @map is not 0. */
GstVloopShape *gst_vloop_shape_select (
    const GstVloopShape *shape, const guint8 *map, const GstVloopGrid *size);

/* Both together; @b may be %NULL. */
GstVloopShape *gst_vloop_shape_unite (
    const GstVloopShape *a, const GstVloopShape *b);

/* @shape moved by (@x, @y), and with @margin round it. */
GstVloopShape *gst_vloop_shape_move (const GstVloopShape *shape, gint x, gint y,
    gint margin, const GstVloopGrid *size);

/* Its 4-connected parts, in reading order. */
GPtrArray *gst_vloop_shape_split (const GstVloopShape *shape);

/* @shape with whatever it encloses. */
GstVloopShape *gst_vloop_shape_fill_holes (const GstVloopShape *shape);

gint gst_vloop_shape_get_overlap (
    const GstVloopShape *a, const GstVloopShape *b);

/* Whether they come within @reach of each other. */
gboolean gst_vloop_shape_is_near (const GstVloopShape *a,
    const GstVloopShape *b, gint reach, const GstVloopGrid *size);

void gst_vloop_shape_paint (const GstVloopShape *shape, guint8 *map,
    const GstVloopGrid *size, guint8 value);

/* Writes the places in the map of up to @n entries, evenly spread. Returns how
 * many. */
gint gst_vloop_shape_sample (const GstVloopShape *shape,
    const GstVloopGrid *size, gint *entries, gint n);

/* Fills the gaps of up to twice @radius in a map of 0 and 1. */
void gst_vloop_map_close (guint8 *map, const GstVloopGrid *size, gint radius);

/* The 4-connected parts of what is not 0. */
GPtrArray *gst_vloop_map_split (const guint8 *map, const GstVloopGrid *size);
