/* Carries a map of parallax to a viewpoint between its two pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <string.h>

#include "splat-private.h"

/* The paper moves a mesh over each picture and dissolves the two, which doubles
 * whatever only one of them shows. Here each pixel is carried along its vector.
 * In a map without depth, where several land, the one that both pictures agree
 * on is in front; where few do, that picture has no say. */

#define BAND 16

GstVloopSplat *
gst_vloop_splat_new (const GstVloopParallax *like, GError **error)
{
  const gsize n = (gsize) like->width * like->height;
  const gsize n_landings = (gsize) (like->width + 2) * (like->height + 2);
  g_autofree gint16 *planes = g_try_new (gint16, GST_VLOOP_SPLAT_PLANES * n);
  g_autofree Landing *landings = g_try_new (Landing, 2 * n_landings);

  if (!gst_vloop_memory_check (planes != NULL && landings != NULL, error))
    return NULL;

  GstVloopSplat *self = g_new (GstVloopSplat, 1);
  *self = (GstVloopSplat){
    .width = like->width, .height = like->height, .shift = like->shift
  };
  self->planes[0] = g_steal_pointer (&planes);
  for (gint i = 1; i < GST_VLOOP_SPLAT_PLANES; i++)
    self->planes[i] = self->planes[0] + i * n;
  self->outlines = g_malloc (n);
  self->landings[0] = g_steal_pointer (&landings);
  self->landings[1] = self->landings[0] + n_landings;
  return self;
}

void
gst_vloop_splat_free (GstVloopSplat *self)
{
  g_free (self->planes[0]);
  g_free (self->outlines);
  g_free (self->landings[0]);
  g_free (self);
}

/* @claim is the pixel's index, and its rank but for how near it lands. */
static inline void
land (Landing *landing, guint32 claim, guint32 cover)
{
  const guint32 front = (claim + (cover / 2 << RANK_SHIFT)) &
      -(guint32) (cover > 0);

  landing->cover += cover;
  landing->front = MAX (landing->front, front);
}

static void
carry_by_doubt (const GstVloopSplat *self, gint side)
{
  const gint width = self->width, height = self->height, stride = width + 2;
  const gint share = self->shares[side];
  const GstVloopVector *vectors = self->map->vectors[side];
  Landing *landings = self->landings[side];

  memset (landings, 0, sizeof *landings * stride * (height + 2));
  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      const GstVloopVector vector = *vectors++;
      const guint to_x = (x + 1) * ONE + scale (vector.x, share);
      const guint to_y = (y + 1) * ONE + scale (vector.y, share);

      if (to_x >= (guint) (width + 1) * ONE ||
          to_y >= (guint) (height + 1) * ONE)
        continue;

      const gint right = to_x % ONE / 2, down = to_y % ONE / 2;
      const guint32 claim = 16U * (256 - vector.doubt) << RANK_SHIFT |
          (y * width + x);
      Landing *corner = landings + to_y / ONE * stride + to_x / ONE;
      land (corner, claim, (16 - right) * (16 - down));
      land (corner + 1, claim, right * (16 - down));
      land (corner + stride, claim, (16 - right) * down);
      land (corner + stride + 1, claim, right * down);
    }
  }
}

/* Where neither picture lands, the row's last vectors carry on. */
static void
settle_by_doubt (const GstVloopSplat *self, gint y)
{
  const gint first = (y + 1) * (self->width + 2) + 1;
  const Landing *a = self->landings[0] + first, *b = self->landings[1] + first;
  const gint share = self->shares[0], rest = self->shares[1];
  gint16 *planes[GST_VLOOP_SPLAT_PLANES];
  gint ax = 0, ay = 0, bx = 0, by = 0;

  for (gint i = 0; i < GST_VLOOP_SPLAT_PLANES; i++)
    planes[i] = self->planes[i] + y * self->width;
  for (gint x = 0; x < self->width; x++, a++, b++) {
    if (a->front > 0 || b->front > 0) {
      const GstVloopVector *on =
          &self->map->vectors[0][a->front % (1 << RANK_SHIFT)];
      const GstVloopVector *back =
          &self->map->vectors[1][b->front % (1 << RANK_SHIFT)];

      ax = a->front > 0 ? on->x : -back->x;
      ay = a->front > 0 ? on->y : -back->y;
      bx = b->front > 0 ? back->x : -on->x;
      by = b->front > 0 ? back->y : -on->y;
    }
    planes[0][x] = -scale (ax, share);
    planes[1][x] = -scale (ay, share);
    planes[2][x] = -scale (bx, rest);
    planes[3][x] = -scale (by, rest);
    planes[GST_VLOOP_SPLAT_SHARE][x] = weigh (
        rest * get_say (a), share * get_say (b));
  }
}

static void
carry (guint side, guint worker, gpointer data)
{
  const GstVloopSplat *self = data;

  if (self->map->has_depth)
    gst_vloop_splat_carry_by_depth (self, side);
  else
    carry_by_doubt (self, side);
}

typedef struct
{
  const GstVloopSplat *splat;
  void (*func) (const GstVloopSplat *splat, gint y);
} Rows;

static void
do_band (guint band, guint worker, gpointer data)
{
  const Rows *rows = data;

  for (gint y = band * BAND;
       y < MIN ((gint) (band + 1) * BAND, rows->splat->height); y++)
    rows->func (rows->splat, y);
}

static inline gint16
combine (gint16 a, gint16 b, gint16 c, gboolean is_mean)
{
  const gint16 low = MIN (a, b), high = MAX (a, b), upper = MIN (high, c);

  return is_mean ? (gint16) (a + 2 * b + c + 2) >> 2 : MAX (low, upper);
}

/* Over 3x3 pixels, in place. With a constant @is_mean it vectorises. */
static inline void
filter (gint16 *plane, gint width, gint height, gboolean is_mean)
{
  gint16 above[GST_VLOOP_PROXY_MAX_SIDE],
      columns[GST_VLOOP_PROXY_MAX_SIDE + 2] = { 0 };

  memcpy (above, plane, width * sizeof *above);
  for (gint y = 0; y < height; y++, plane += width) {
    const gint16 *below = plane + (y + 1 < height ? width : 0);

    for (gint x = 0; x < width; x++)
      columns[x + 1] = combine (above[x], plane[x], below[x], is_mean);
    memcpy (above, plane, width * sizeof *above);
    columns[0] = columns[1];
    columns[width + 1] = columns[width];
    for (gint x = 0; x < width; x++)
      plane[x] = combine (columns[x], columns[x + 1], columns[x + 2], is_mean);
  }
}

/* Single pixels that won or lost by chance would show as specks. Vectors get a
 * median, which keeps their edges. */
static void
soften (guint plane, guint worker, gpointer data)
{
  const GstVloopSplat *self = data;

  if (plane == GST_VLOOP_SPLAT_SHARE)
    filter (self->planes[plane], self->width, self->height, TRUE);
  else
    filter (self->planes[plane], self->width, self->height, FALSE);
}

void
gst_vloop_splat_run (GstVloopSplat *self, const GstVloopParallax *map,
    gfloat share, gfloat lead, GstVloopWorkers *workers)
{
  const guint n_bands = (self->height + BAND - 1) / BAND;

  self->map = map;
  self->shares[0] = (gint) (share * (1 << WAY_BITS) + 0.5f);
  self->shares[1] = (1 << WAY_BITS) - self->shares[0];
  self->lead = (gint) (lead * (1 << WAY_BITS) + 0.5f);
  gst_vloop_workers_run (workers, 2, carry, self);
  gst_vloop_workers_run (workers, n_bands, do_band,
      &(Rows){ self,
          map->has_depth ? gst_vloop_splat_settle_by_depth : settle_by_doubt });
  gst_vloop_workers_run (workers, GST_VLOOP_SPLAT_PLANES, soften, self);
  if (map->has_depth)
    gst_vloop_workers_run (workers, n_bands, do_band,
        &(Rows){ self, gst_vloop_splat_find_outlines });
}
