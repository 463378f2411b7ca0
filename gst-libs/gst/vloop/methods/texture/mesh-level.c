/* The pixels of one scale of a mesh flow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mesh-level.h"

#include <string.h>

#define PLACE_BITS 4
/* A sample of chroma stands for four pixels. */
#define CHROMA_WEIGHT 4

static void
make_components (GstVloopComponent components[3], gint width, gint height)
{
  for (gint c = 0; c < 3; c++) {
    const gint sub = c > 0, w = width >> sub, h = height >> sub;

    /* Warping reads past the last row, though with no weight. */
    components[c] = (GstVloopComponent){ g_malloc0 ((gsize) w * (h + 2)), w, h,
      w, 1, 8, sub, sub };
  }
}

void
gst_vloop_mesh_level_init (GstVloopMeshLevel *level, gint width, gint height)
{
  const gsize n = (gsize) width * height;

  level->width = width;
  level->height = height;
  for (gint side = 0; side < 2; side++) {
    make_components (level->images[side], width * NODE, height * NODE);
    make_components (level->warped[side], width * NODE, height * NODE);
  }
  level->motions = g_new0 (GstVloopOffset, n);
  level->before = g_new0 (GstVloopOffset, n);
  level->found = g_new0 (GstVloopOffset, n);
}

void
gst_vloop_mesh_level_clear (GstVloopMeshLevel *level)
{
  for (gint i = 0; i < 6; i++) {
    g_free (level->images[i / 3][i % 3].data);
    g_free (level->warped[i / 3][i % 3].data);
  }
  g_free (level->motions);
  g_free (level->before);
  g_free (level->found);
}

/* With constant arguments, this vectorises. */
G_ALWAYS_INLINE static inline void
fold_row (
    guint8 *restrict dest, const guint16 *sums, gint n, gint shift, gint step)
{
  for (gint x = 0; x < n; x++) {
    guint sum = (1 << 2 * shift) / 2;

    for (gint i = 0; i < 1 << shift; i++)
      sum += sums[((x << shift) + i) * step];
    dest[x] = sum >> 2 * shift;
  }
}

void
gst_vloop_mesh_level_shrink (const GstVloopKernels *kernels,
    const GstVloopComponent *dest, const GstVloopComponent *src, gint shift)
{
  const gint n = MIN (src->width, dest->width << shift), step = src->step;
  guint16 sums[2 * GST_VLOOP_PROXY_MAX_SIDE];

  for (gint y = 0; y < dest->height; y++) {
    guint8 *row = gst_vloop_component_get_row (dest, y);

    memset (sums, 0, n * step * sizeof *sums);
    for (gint i = y << shift; i < (y + 1) << shift; i++)
      kernels->add_row (sums,
          gst_vloop_component_get_row (src, MIN (i, src->height - 1)),
          (n - 1) * step + 1);
    for (gint x = n; x < dest->width << shift; x++)
      sums[x * step] = sums[(n - 1) * step];
    if (shift == 1 && step == 1)
      fold_row (row, sums, dest->width, 1, 1);
    else if (shift == 1)
      fold_row (row, sums, dest->width, 1, 2);
    else
      fold_row (row, sums, dest->width, shift, step);
  }
}

/* For each column of a row of nodes. The gradients are four times too large. */
typedef gint32 Sums[N_SUMS][GST_VLOOP_PROXY_MAX_SIDE];

static void
add_products (Sums sums, const GstVloopComponent *first,
    const GstVloopComponent *second, gint y)
{
  const gint n = first->width;
  const gint up = y > 0 ? -n : 0, down = y + 1 < first->height ? n : 0;
  const guint8 *restrict a = gst_vloop_component_get_row (first, y);
  const guint8 *restrict b = gst_vloop_component_get_row (second, y);
  gint16 gx[GST_VLOOP_PROXY_MAX_SIDE], gy[GST_VLOOP_PROXY_MAX_SIDE],
      d[GST_VLOOP_PROXY_MAX_SIDE];

  gx[0] = gx[n - 1] = 0;
  for (gint x = 1; x < n - 1; x++)
    gx[x] = a[x + 1] - a[x - 1] + b[x + 1] - b[x - 1];
  for (gint x = 0; x < n; x++) {
    gy[x] = a[x + down] - a[x + up] + b[x + down] - b[x + up];
    d[x] = b[x] - a[x];
  }
  for (gint x = 0; x < n; x++) {
    sums[XX][x] += gx[x] * gx[x];
    sums[XY][x] += gx[x] * gy[x];
    sums[YY][x] += gy[x] * gy[x];
    sums[XD][x] += gx[x] * d[x];
    sums[YD][x] += gy[x] * d[x];
    sums[DD][x] += d[x] * d[x];
  }
}

void
gst_vloop_mesh_level_sum_row (const GstVloopMeshLevel *level,
    gboolean is_warped, gint row, gfloat means[][N_SUMS])
{
  const GstVloopComponent (*images)[3] = is_warped ? level->warped
                                                   : level->images;
  Sums luma, chroma;

  for (gint k = 0; k < N_SUMS; k++) {
    memset (luma[k], 0, level->width * NODE * sizeof (gint32));
    memset (chroma[k], 0, level->width * NODE / 2 * sizeof (gint32));
  }
  for (gint c = 0; c < 3; c++) {
    const gint side = NODE >> (c > 0);

    for (gint y = row * side; y < (row + 1) * side; y++)
      add_products (c > 0 ? chroma : luma, &images[0][c], &images[1][c], y);
  }

  for (gint x = 0; x < level->width; x++) {
    /* Chroma's gradients are for steps of two pixels. */
    static const gint halvings[N_SUMS] = { 2, 2, 2, 1, 1, 0 };

    for (gint k = 0; k < N_SUMS; k++) {
      const gint32 *own = luma[k] + NODE * x, *half = chroma[k] + NODE / 2 * x;

      means[x][k] = (own[0] + own[1] + own[2] + own[3] +
                        (half[0] + half[1]) * (CHROMA_WEIGHT >> halvings[k])) *
          (1.0f / (NODE * NODE << 2 * halvings[k]));
    }
  }
}

/* Where the samples of row @y of @component are taken from, if it is moved by
 * @share of the motions: in 2^-PLACE_BITS samples, from where they are. With a
 * constant @side, in samples to a node, this vectorises. */
G_ALWAYS_INLINE static inline void
spread_motions (const GstVloopMeshLevel *level, gint y, gint side, gfloat share,
    gint16 *restrict xs, gint16 *restrict ys)
{
  const gint width = level->width, row = (y + side / 2) / side;
  const gfloat scale = share * side / NODE * (1 << PLACE_BITS);
  const gfloat low = scale * ((y + side / 2) % side + 0.5f) / side;
  const GstVloopOffset *upper = level->motions + MAX (row - 1, 0) * width;
  const GstVloopOffset *lower = level->motions +
      MIN (row, level->height - 1) * width;
  gint16 nodes[2][MAX_NODES + 2];

  g_assert (width > 0);

  for (gint x = 0; x < width; x++) {
    nodes[0][x + 1] = (gint) (upper[x].x * (scale - low) + lower[x].x * low);
    nodes[1][x + 1] = (gint) (upper[x].y * (scale - low) + lower[x].y * low);
  }
  for (gint k = 0; k < 2; k++) {
    gint16 *restrict out = k == 0 ? xs : ys;
    gint16 *own = nodes[k];

    own[0] = own[1];
    own[width + 1] = own[width];
    for (gint x = 0; x < width; x++) {
      for (gint i = 0; i < side; i++) {
        const gint16 gap = own[x + (2 * i < side ? 0 : 2)] - own[x + 1];

        out[x * side + i] = own[x + 1] +
            (gint16) (gap * ABS (2 * i + 1 - side)) / (2 * side);
      }
    }
  }
}

/* Row @y of @n_components that have one size. It is bilinear: the pictures'
 * bicubic warp takes three times as long, and finds no better flow. */
static void
warp_row (const GstVloopComponent *dest, const GstVloopComponent *src,
    gint n_components, gint y, gint16 *restrict xs, gint16 *restrict ys)
{
  const gint16 width = src->width, one = 1 << PLACE_BITS;
  const gint16 right = (width - 1) * one, bottom = (src->height - 1) * one;
  gint32 places[GST_VLOOP_PROXY_MAX_SIDE];
  guint8 pairs[2][2 * GST_VLOOP_PROXY_MAX_SIDE];

  for (gint x = 0; x < width; x++) {
    gint16 across = x * one + xs[x], down = y * one + ys[x];

    across = MAX (across, 0);
    across = MIN (across, right);
    down = MAX (down, 0);
    down = MIN (down, bottom);
    places[x] = (gint16) (down >> PLACE_BITS) * width + (across >> PLACE_BITS);
    xs[x] = across & (one - 1);
    ys[x] = down & (one - 1);
  }
  for (gint c = 0; c < n_components; c++) {
    guint8 *restrict out = gst_vloop_component_get_row (&dest[c], y);
    const guint8 *data = src[c].data;

    for (gint x = 0; x < width; x++) {
      memcpy (pairs[0] + 2 * x, data + places[x], 2);
      memcpy (pairs[1] + 2 * x, data + places[x] + width, 2);
    }
    for (gint x = 0; x < width; x++) {
      const guint16 above = pairs[0][2 * x] * (one - xs[x]) +
          pairs[0][2 * x + 1] * xs[x];
      const guint16 below = pairs[1][2 * x] * (one - xs[x]) +
          pairs[1][2 * x + 1] * xs[x];

      out[x] =
          (guint16) (above * (one - ys[x]) + below * ys[x] + one * one / 2) >>
          2 * PLACE_BITS;
    }
  }
}

void
gst_vloop_mesh_level_warp (const GstVloopMeshLevel *level, gfloat share)
{
  gint16 xs[GST_VLOOP_PROXY_MAX_SIDE] = { 0 },
         ys[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

  for (gint side = 0; side < 2; side++) {
    for (gint y = 0; y < level->height * NODE; y++) {
      spread_motions (level, y, NODE, side - share, xs, ys);
      warp_row (level->warped[side], level->images[side], 1, y, xs, ys);
    }
    for (gint y = 0; y < level->height * NODE / 2; y++) {
      spread_motions (level, y, NODE / 2, side - share, xs, ys);
      warp_row (level->warped[side] + 1, level->images[side] + 1, 2, y, xs, ys);
    }
  }
}

/* Adds one component's share of each node's error. @changes may be %NULL. */
static void
compare (const GstVloopComponent *first, const GstVloopComponent *second,
    gfloat *errors, gfloat *changes)
{
  const gint side = NODE >> first->shift_x, n = first->width;

  for (gint top = 0, node = 0; top < first->height; top += side) {
    gint32 sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
    gint32 squares[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

    for (gint y = top; y < top + side; y++) {
      const guint8 *a = gst_vloop_component_get_row (first, y);
      const guint8 *b = gst_vloop_component_get_row (second, y);

      for (gint x = 0; x < n; x++) {
        const gint16 d = b[x] - a[x];

        sums[x] += d;
        squares[x] += d * d;
      }
    }
    for (gint left = 0; left < n; left += side, node++) {
      gint32 sum = 0, square = 0;

      for (gint x = left; x < left + side; x++) {
        sum += sums[x];
        square += squares[x];
      }
      errors[node] += square * (1.0f / (NODE * NODE));
      if (changes != NULL)
        changes[node] = (gfloat) sum / (side * side);
    }
  }
}

void
gst_vloop_mesh_level_compare (const GstVloopMeshLevel *level,
    gboolean is_warped, gfloat *errors, gfloat *const *changes)
{
  const GstVloopComponent (*images)[3] = is_warped ? level->warped
                                                   : level->images;

  memset (errors, 0, sizeof *errors * level->width * level->height);
  for (gint c = 0; c < 3; c++)
    compare (&images[0][c], &images[1][c], errors,
        changes != NULL ? changes[c] : NULL);
}
