/* What moves across the edge of a mask, and so is cut off there.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mask-edge.h"

#include <math.h>

/* A mask that rises less, of 255, across three proxy pixels has no edge. */
#define MIN_RISE 32
/* Steps of up to this many grey levels are lost in the picture's own detail. */
#define UNSEEN_STEP 8
/* The edge is plain where it steps by this many grey levels more, and half the
 * still's own contrast, for this share of the time, across one of so many
 * blocks of the longer side. */
#define PLAIN_STEP 48
#define PLAIN_SHARE 0.15f
#define N_BLOCKS 12

/* A proxy pixel on the white side of the edge. */
typedef struct
{
  guint16 x, y;
  guint8 rise; /* Of the mask. */
  guint8 still; /* The still's luma. */
  guint8 contrast; /* The range of that in the five by five pixels round it. */
} Point;

static gint
get_step (const GstVloopMaskEdge *self, const Point *point, gint t)
{
  const gint luma = gst_vloop_proxy_get_row (
      self->proxy, t, point->y)[point->x];

  return MAX (
      ABS (luma - point->still) * point->rise / G_MAXUINT8 - UNSEEN_STEP, 0);
}

static gint
get_cell (
    const GstVloopMaskEdge *self, const GstVloopGrid *grid, const Point *point)
{
  const gint shift = grid->shift - self->proxy->shift;

  return (point->y >> shift) * grid->width + (point->x >> shift);
}

/* 0 unless (@x, @y) is lighter than one of its neighbours. */
static gint
get_rise (const guint8 *shades, gint width, gint height, gint x, gint y)
{
  const guint8 *own = shades + y * width + x;
  const gint around[] = { own[-(x > 0)], own[x + 1 < width],
    own[y > 0 ? -width : 0], own[y + 1 < height ? width : 0] };
  gint low = *own, high = *own;

  for (guint i = 0; i < G_N_ELEMENTS (around); i++) {
    low = MIN (low, around[i]);
    high = MAX (high, around[i]);
  }
  return *own > low ? high - low : 0;
}

static void
list_points (GstVloopMaskEdge *self, const GstVloopStillMap *still)
{
  const GstVloopProxy *proxy = self->proxy;
  const gint width = proxy->inner_width, height = proxy->inner_height;
  g_autofree guint8 *shades = g_new (guint8, width * height);

  gst_vloop_mask_shrink (self->mask, self->mask->width, self->mask->height,
      proxy->shift, width, height, shades);
  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      Point point = { x, y, get_rise (shades, width, height, x, y), 0, 0 };

      if (point.rise < MIN_RISE)
        continue;

      const gint t = still->frames[get_cell (self, &still->grid, &point)];
      point.still = gst_vloop_proxy_get_row (proxy, t, y)[x];
      point.contrast = gst_vloop_proxy_get_contrast (proxy, t, x - 2, y - 2, 5);
      g_array_append_val (self->points, point);
    }
  }
}

GstVloopMaskEdge *
gst_vloop_mask_edge_new (const GstVloopMask *mask,
    const GstVloopStillMap *still, const GstVloopProxy *proxy)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  GstVloopMaskEdge *self = g_new (GstVloopMaskEdge, 1);

  *self = (GstVloopMaskEdge){ mask, proxy,
    g_array_new (FALSE, FALSE, sizeof (Point)),
    g_new0 (gdouble, n_frames + 1) };
  list_points (self, still);
  for (gint t = 0; t < n_frames; t++) {
    gint64 sum = 0;

    for (guint i = 0; i < self->points->len; i++) {
      const gint64 step = get_step (
          self, &g_array_index (self->points, Point, i), t);

      sum += step * step;
    }
    self->sums[t + 1] = self->sums[t] +
        (gdouble) sum / MAX (self->points->len, 1);
  }
  return self;
}

void
gst_vloop_mask_edge_free (GstVloopMaskEdge *self)
{
  g_array_unref (self->points);
  g_free (self->sums);
  g_free (self);
}

gfloat
gst_vloop_mask_edge_get_step (
    const GstVloopMaskEdge *self, guint start, guint n)
{
  return sqrt ((self->sums[start + n] - self->sums[start]) / n);
}

void
gst_vloop_mask_edge_add_costs (const GstVloopMaskEdge *self,
    const GstVloopGrid *grid, const GstVloopCellLoop *labels, guint n_labels,
    gfloat weight, gfloat *costs)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (self->proxy);
  const gsize n_cells = gst_vloop_grid_get_size (grid);
  /* An edge that crosses a cell has this many points in it. */
  const gint side = 1 << (grid->shift - self->proxy->shift);
  g_autofree guint32 *sums = g_new0 (guint32, n_frames + 1);

  for (guint i = 0; i < self->points->len; i++) {
    const Point *point = &g_array_index (self->points, Point, i);
    gfloat *own = costs + get_cell (self, grid, point);

    for (gint t = 0; t < n_frames; t++) {
      const guint step = get_step (self, point, t);

      sums[t + 1] = sums[t] + step * step;
    }
    for (guint l = 0; l < n_labels; l++) {
      const guint start = labels[l].start, period = labels[l].period;

      own[l * n_cells] += weight * (sums[start + period] - sums[start]) /
          (period * side);
    }
  }
}

gboolean
gst_vloop_mask_edge_find_cut (const GstVloopMaskEdge *self,
    const GstVloopGrid *grid, const GstVloopCellLoop *cells, gint *x, gint *y)
{
  const gint side = MAX (self->proxy->width, self->proxy->height) / N_BLOCKS +
      1;
  gfloat shares[N_BLOCKS][N_BLOCKS] = { { 0 } };
  gfloat worst = PLAIN_SHARE * side;
  gboolean is_plain = FALSE;

  for (guint i = 0; i < self->points->len; i++) {
    const Point *point = &g_array_index (self->points, Point, i);
    const GstVloopCellLoop *loop = &cells[get_cell (self, grid, point)];
    gfloat *share = &shares[point->y / side][point->x / side];
    gint n = 0;

    if (loop->period == 1)
      continue;
    for (gint t = loop->start; t < loop->start + loop->period; t++)
      n += get_step (self, point, t) > PLAIN_STEP + point->contrast / 2;
    *share += (gfloat) n / loop->period;
    if (*share > worst) {
      worst = *share;
      is_plain = TRUE;
      *x = point->x << self->proxy->shift;
      *y = point->y << self->proxy->shift;
    }
  }
  return is_plain;
}
