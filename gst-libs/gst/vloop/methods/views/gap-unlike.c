/* Finds what moves in two views and never comes into step.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>

#include "gap-map.h"

/* No morph joins two pictures of a flag whose folds differ. So there the nearer
 * view is shown alone, moved by its parallax and not by the flow. This is
 * settled once for a gap, as a choice for each frame would flicker. */

#define N_PAIRS 6
#define MIN_PAIRS 2 /* For each region. */
#define CELL_SHIFT 2
/* Blurs, as shares of the picture's longer side. */
#define REACH 0.04f
#define STIFFNESS 0.06f
/* Between these mean marks of the pairs, a place goes from morphed to alone. */
#define FEW 0.06f
#define MANY 0.14f
/* The vectors of what stands still, or is hidden, say little about its
 * parallax. */
#define POOR_WEIGHT 0.2f
/* Pixels over which the other view takes over, where this one runs out. */
#define FEATHER 12

enum
{
  MARKS,
  COUNTS,
  U,
  V,
  NEARNESS,
  WEIGHTS,
  N_PLANES
};

typedef struct
{
  gint columns, rows;
  gfloat *planes[N_PLANES];
} Cells;

static inline gint
find_cell (const Cells *cells, gint x, gint y)
{
  return (y >> CELL_SHIFT) * cells->columns + (x >> CELL_SHIFT);
}

/* Sets @frames to pair @k of @n that play would show together. */
static void
choose_pair (const GstVloopViewsPlan *plan, const GstVloopClip *const clips[2],
    guint gap, guint part, gint k, gint n, gint frames[2])
{
  const GstVloopTransitions *table = plan->gaps[gap].tables[part][0];

  for (gint side = 0; side < 2; side++)
    frames[side] = (2 * k + 1) * gst_vloop_clip_get_n_frames (clips[side]) /
        (2 * n);
  if (table != NULL && gst_vloop_transitions_count (table) > 0) {
    const gint from = table
                          ->links[(gsize) (2 * k + 1) *
                              gst_vloop_transitions_count (table) / (2 * n)]
                          .from;

    frames[0] = from;
    frames[1] = table->links[table->first[from]].to;
  }
  /* A saved table may name any frame of the longer clip. */
  for (gint side = 0; side < 2; side++)
    frames[side] = MIN (
        frames[side], (gint) gst_vloop_clip_get_n_frames (clips[side]) - 1);
}

static void
add_marks (Cells *cells, const GstVloopGapMap *self, gint side,
    const GstVloopParts *parts, guint part, const GstVloopParallax *coarse)
{
  const GstVloopParallax *fine = self->fine;
  const gint shift = coarse->shift - fine->shift;

  for (gint y = 0; y < fine->height; y += 2) {
    for (gint x = 0; x < fine->width; x += 2) {
      const GstVloopVector vector =
          coarse->vectors[side][(y >> shift) * coarse->width + (x >> shift)];

      if (!self->moving[side][y * fine->width + x] ||
          parts->owners[gst_vloop_grid_find_cell (
              &parts->grid, x << fine->shift, y << fine->shift)] != part)
        continue;
      cells->planes[MARKS][find_cell (cells, x, y)] += vector.doubt &
          GST_VLOOP_UNLIKE;
      cells->planes[COUNTS][find_cell (cells, x, y)] += GST_VLOOP_UNLIKE;
    }
  }
}

static gboolean
compare_pairs (Cells cells[2], const GstVloopGapMap *self,
    const GstVloopViewsPlan *plan, const GstVloopClip *const clips[2],
    guint gap)
{
  const guint n_parts = plan->views[gap].textures->parts->n_parts;
  const gint n = MAX (N_PAIRS / n_parts, MIN_PAIRS);
  g_autoptr (GstVloopParallax) coarse = gst_vloop_parallax_new (
      clips[0]->proxy, GST_VLOOP_COARSE_PIXELS, NULL);
  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      clips[0]->proxy, GST_VLOOP_COARSE_PIXELS, GST_VLOOP_FLOW_MEDIUM, NULL);

  if (coarse == NULL || finder == NULL)
    return FALSE;
  coarse->marks_unlike = TRUE;
  for (guint pair = 0; pair < n * n_parts; pair++) {
    gint frames[2];

    choose_pair (plan, clips, gap, pair / n, pair % n, n, frames);

    const GstVloopImage a = gst_vloop_proxy_get_luma (
        clips[0]->proxy, frames[0]);
    const GstVloopImage b = gst_vloop_proxy_get_luma (
        clips[1]->proxy, frames[1]);
    gst_vloop_parallax_find (finder, &a, &b,
        gst_vloop_views_plan_get_gain (plan, gap), coarse, NULL);
    for (gint side = 0; side < 2; side++)
      add_marks (&cells[side], self, side,
          plan->views[(gap + side) % plan->n_views].textures->parts, pair / n,
          coarse);
  }
  return TRUE;
}

static void
blur_plane (const Cells *cells, gint plane, gfloat share)
{
  gst_vloop_blur (cells->planes[plane], cells->columns, cells->rows,
      MAX ((gint) (share * MAX (cells->columns, cells->rows) + 0.5f), 1));
}

/* Leaves in MARKS how far each cell is to be shown alone, and in U, V and
 * NEARNESS the parallax there. Returns %FALSE if none is. */
static gboolean
decide (const Cells *cells, const GstVloopGapMap *self, gint side)
{
  const GstVloopParallax *fine = self->fine;
  const gint n = cells->columns * cells->rows;
  gfloat *const *planes = cells->planes;
  gboolean any = FALSE;

  blur_plane (cells, MARKS, REACH);
  blur_plane (cells, COUNTS, REACH);
  for (gint i = 0; i < n; i++) {
    const gfloat mean = planes[MARKS][i] /
        (planes[COUNTS][i] + GST_VLOOP_UNLIKE);

    planes[MARKS][i] = CLAMP ((mean - FEW) / (MANY - FEW), 0, 1);
    any |= mean > FEW;
  }
  if (!any)
    return FALSE;

  for (gint y = fine->picture.top; y < fine->picture.bottom; y++) {
    for (gint x = fine->picture.left; x < fine->picture.right; x++) {
      const GstVloopVector vector = fine->vectors[side][y * fine->width + x];
      const gint cell = find_cell (cells, x, y);
      const gfloat weight =
          (self->moving[side][y * fine->width + x] ? 1 : POOR_WEIGHT) *
          (vector.doubt >= GST_VLOOP_HIDDEN ? POOR_WEIGHT : 1);

      planes[U][cell] += weight * vector.x;
      planes[V][cell] += weight * vector.y;
      planes[NEARNESS][cell] += weight * vector.nearness;
      planes[WEIGHTS][cell] += weight;
    }
  }
  for (gint plane = U; plane <= WEIGHTS; plane++)
    blur_plane (cells, plane, STIFFNESS);
  for (gint plane = U; plane < WEIGHTS; plane++) {
    for (gint i = 0; i < n; i++)
      planes[plane][i] = planes[WEIGHTS][i] > 1e-3f
          ? planes[plane][i] / planes[WEIGHTS][i]
          : 0;
  }
  return TRUE;
}

/* Falls to 0 at the border that a vector of @length leads away from. */
static gfloat
get_feather (gint at, gint first, gint end, gfloat length)
{
  const gfloat width = MIN (fabsf (length) / GST_VLOOP_VECTOR_ONE, FEATHER);
  const gfloat inside = 0.5f + (length > 0 ? at - first : end - 1 - at);

  return inside < width ? inside / width : 1;
}

static void
mark (const Cells *cells, GstVloopGapMap *self, gint side)
{
  const GstVloopParallax *fine = self->fine;
  const GstVloopBox *box = &fine->picture;
  const GstVloopFlowField smooth = { cells->columns, cells->rows, CELL_SHIFT,
    cells->planes[U], cells->planes[V] };
  const GstVloopFlowField rest = { cells->columns, cells->rows, CELL_SHIFT,
    cells->planes[MARKS], cells->planes[NEARNESS] };

  for (gint y = box->top; y < box->bottom; y++) {
    for (gint x = box->left; x < box->right; x++) {
      GstVloopVector *vector = &fine->vectors[side][y * fine->width + x];
      guint8 *is_moving = &self->moving[side][y * fine->width + x];
      gfloat u, v, alone, nearness;

      gst_vloop_flow_field_sample (&rest, x, y, &alone, &nearness);
      if (!*is_moving || alone == 0)
        continue;
      gst_vloop_flow_field_sample (&smooth, x, y, &u, &v);
      vector->x += lrintf (alone * (u - vector->x));
      vector->y += lrintf (alone * (v - vector->y));
      vector->nearness += lrintf (
          alone * (MAX (nearness, 1) - vector->nearness));
      vector->doubt = lrintf (GST_VLOOP_UNLIKE * alone *
          get_feather (x, box->left, box->right, u) *
          get_feather (y, box->top, box->bottom, v));
      *is_moving = alone < 0.99f;
    }
  }
}

gboolean
gst_vloop_gap_map_find_unlike (GstVloopGapMap *self,
    const GstVloopViewsPlan *plan, const GstVloopClip *const clips[2],
    guint gap)
{
  const gint columns = GST_VIDEO_SUB_SCALE (CELL_SHIFT, self->fine->width),
             rows = GST_VIDEO_SUB_SCALE (CELL_SHIFT, self->fine->height);
  g_autofree gfloat *memory = g_new0 (gfloat, 2 * N_PLANES * columns * rows);
  Cells cells[2] = { { columns, rows, { NULL } }, { columns, rows, { NULL } } };

  for (gint i = 0; i < 2 * N_PLANES; i++)
    cells[i / N_PLANES].planes[i % N_PLANES] = memory + i * columns * rows;
  if (!compare_pairs (cells, self, plan, clips, gap))
    return FALSE;
  for (gint side = 0; side < 2; side++) {
    if (decide (&cells[side], self, side))
      mark (&cells[side], self, side);
  }
  return TRUE;
}
