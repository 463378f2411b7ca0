/* Semi-global matching along epipolar lines.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/table.h>
#include <math.h>
#include <string.h>

#include "stereo.h"

/* Flow works from coarse to fine, so it loses what is thin or moves far, and is
 * smooth across edges. A search of every disparity does neither. */

#define MAX_LABELS 96
#define LANES 16 /* The labels are a multiple of this. */
/* The search goes past the flow's disparities by so many pixels, and by this
 * share of their range; and by so many more if the flow is in doubt all over.
 */
#define MARGIN 6
#define MARGIN_SHARE 0.1f
#define DOUBT_MARGIN 40

/* The costs of a difference in colour, of leaving the picture and the flow, and
 * of a change by one label and by more. A pixel's and JUMP fit a byte. */
#define MAX_COLOR 30
#define OUTSIDE 30
#define AWAY 1
#define STEP 8
#define JUMP 75
/* A difference in colour that halves JUMP. */
#define EDGE 45
#define WALL 200

/* The flow is kept if it is this near the result, in pixels, or if the result
 * does not fit better by this cost. Where the flow is in doubt itself, the
 * result may be worse by the third. */
#define SAME 1.0f
#define BETTER 1.5f
#define SPARE 5.0f
/* Those costs are shared this much with the next pixel, and half as much across
 * this difference in colour. */
#define KEEP 0.9f
#define SHARING 40.0f

/* A path's costs at one pixel, less their least, between two walls. */
typedef struct
{
  guint8 costs[LANES + MAX_LABELS + LANES];
} Path;

typedef struct
{
  GstVloopStereoView *own;
  const GstVloopStereoView *other;
  const GstVloopEpipolar *geometry;
  gint n_labels;
  gfloat low, step; /* A label's disparity. */

  guint8 *costs, *upward; /* [y][x][label]; the second is half a sum. */
  guint16 *sums; /* [x][label] */
  Path *columns;
  gfloat *u, *v;
} Matcher;

/* Their sum must fit a byte. */
static inline guint32
add_bytes (guint32 bytes)
{
  bytes += bytes >> 16;
  return (bytes + (bytes >> 8)) & 0xff;
}

static inline guint32
count_bits (guint32 bits)
{
  bits -= bits >> 1 & 0x55555555;
  bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
  return add_bytes ((bits + (bits >> 4)) & 0x0f0f0f0f);
}

static inline guint8
get_cost (GstVloopStereoPixel a, GstVloopStereoPixel b)
{
  return count_bits (a.census ^ b.census) +
      MIN (gst_vloop_stereo_compare_colors (a, b), MAX_COLOR);
}

/* Of a place in 65536ths of a pixel. */
static inline gboolean
is_inside (const GstVloopStereoView *view, gint x, gint y)
{
  return (guint) (x >> 16) < (guint) view->width &&
      (guint) (y >> 16) < (guint) view->height;
}

/* get_cost() for every label, in steps that vectorise. */
static void
find_costs (const Matcher *self, gint x, gint y, guint8 *restrict costs)
{
  const gint width = self->own->width;
  const gint n = self->n_labels & -LANES;
  const GstVloopStereoPixel own = self->own->pixels[y * width + x];
  const GstVloopEpipolarLine line = gst_vloop_epipolar_get_line (
      self->geometry, x, y);
  const gint one = 1 << 16;
  const gint step_x = one * self->step * line.du,
             step_y = one * self->step * line.dv;
  const gint at_x = one * (x + 0.5f + line.u + self->low * line.du),
             at_y = one * (y + 0.5f + line.v + self->low * line.dv);
  guint32 censuses[MAX_LABELS];
  union
  {
    guint32 words[MAX_LABELS];
    guint8 bytes[4 * MAX_LABELS];
  } colors, owns;
  gint first = 0, end = n;

  while (first < end &&
      !is_inside (self->own, at_x + first * step_x, at_y + first * step_y))
    first++;
  while (first < end &&
      !is_inside (
          self->own, at_x + (end - 1) * step_x, at_y + (end - 1) * step_y))
    end--;
  memset (censuses, 0, n * sizeof *censuses);
  for (gint k = 0; k < n; k++) {
    owns.words[k] = own.color;
    colors.words[k] = 0;
  }
  for (gint k = first; k < end; k++) {
    const GstVloopStereoPixel *other = self->other->pixels +
        ((at_y + k * step_y) >> 16) * width + ((at_x + k * step_x) >> 16);

    censuses[k] = other->census;
    colors.words[k] = other->color;
  }
  for (gint k = 0; k < 4 * n; k++) {
    const guint8 distance = MAX (colors.bytes[k], owns.bytes[k]) -
        MIN (colors.bytes[k], owns.bytes[k]);

    colors.bytes[k] = MIN (distance, MAX_COLOR);
  }
  for (gint k = 0; k < n; k++)
    colors.words[k] = add_bytes (colors.words[k]) |
        count_bits (censuses[k] ^ own.census) << 8;
  for (gint k = 0; k < n; k++) {
    const guint8 color = colors.words[k];

    costs[k] = MIN (color, MAX_COLOR) + (colors.words[k] >> 8);
  }
  memset (costs, OUTSIDE, first);
  memset (costs + end, OUTSIDE, n - end);

  const gint i = y * width + x;
  const gfloat flowed = (gst_vloop_epipolar_get_disparity (
                             line, self->own->u[i], self->own->v[i]) -
                            self->low) /
      self->step;
  const gint16 near = CLAMP (flowed + 0.5f, -LANES, MAX_LABELS + LANES);
  const guint8 price = self->own->is_hidden[i] ? 0 : AWAY;
  for (gint16 k = 0; k < n; k++)
    costs[k] += (guint16) (k - near + 1) > 2 ? price : 0;
}

static gint
count_columns (const GstVloopStereoView *view)
{
  return 3 * view->width + 2 * view->height;
}

static void
path_begin (Path *path, gint n)
{
  memset (path->costs, WALL, sizeof path->costs);
  memset (path->costs + LANES, 0, n);
}

/* Takes @path on to pixel @i from pixel @from, and returns its costs there. */
static inline const guint8 *
path_extend (const Matcher *self, Path *path, gint from, gint i)
{
  const gint n = self->n_labels & -LANES;
  const guint8 *restrict costs = self->costs + (gsize) i * n;
  const gint edge = gst_vloop_stereo_compare_colors (
      self->own->pixels[i], self->own->pixels[from]);
  const guint8 jump = STEP + (JUMP - STEP) * EDGE / (EDGE + edge);
  guint8 *restrict before = path->costs + LANES;
  guint8 next[MAX_LABELS], least = G_MAXUINT8;

  for (gint k = 0; k < n; k++) {
    const guint8 beside = MIN (before[k - 1], before[k + 1]) + STEP;
    const guint8 stay = MIN (before[k], jump);

    next[k] = costs[k] + MIN (beside, stay);
    least = MIN (least, next[k]);
  }
  for (gint k = 0; k < n; k++)
    before[k] = next[k] - least;
  return before;
}

/* Begins the paths that run down the picture, or up it. */
static void
begin_columns (const Matcher *self)
{
  for (gint i = 0; i < count_columns (self->own); i++)
    path_begin (&self->columns[i], self->n_labels);
}

/* Sets @sums to the costs of the three of those that reach (@x, @y), going @dy.
 */
static inline void
extend_columns (
    const Matcher *self, gint x, gint y, gint dy, guint16 *restrict sums)
{
  const gint width = self->own->width, height = self->own->height;
  const gint n = self->n_labels & -LANES, i = y * width + x;
  const gint done = dy > 0 ? y : height - 1 - y;
  const gint above = done > 0 ? i - dy * width : i;
  const guint8 *straight = path_extend (self, &self->columns[x], above, i);
  const guint8 *left = path_extend (
      self, &self->columns[width + x + done], above + (x + 1 < width), i);
  const guint8 *right = path_extend (self,
      &self->columns[2 * width + 2 * height + x - done], above - (x > 0), i);

  for (gint k = 0; k < n; k++)
    sums[k] = straight[k] + left[k] + right[k];
}

static void
go_up (Matcher *self)
{
  const gint width = self->own->width, n = self->n_labels & -LANES;
  guint16 sums[MAX_LABELS];

  begin_columns (self);
  for (gint y = self->own->height - 1; y >= 0; y--) {
    for (gint x = 0; x < width; x++) {
      const gsize first = (gsize) (y * width + x) * n;
      guint8 *restrict upward = self->upward + first;

      find_costs (self, x, y, self->costs + first);
      extend_columns (self, x, y, -1, sums);
      for (gint k = 0; k < n; k++)
        upward[k] = sums[k] / 2;
    }
  }
}

/* The disparity of the least of @sums, between labels by a parabola. */
static gfloat
choose (const Matcher *self, const guint16 *sums)
{
  const gint n = self->n_labels & -LANES;
  gint16 least = G_MAXINT16;
  gint best = 0;

  for (gint k = 0; k < n; k++)
    least = MIN (least, (gint16) sums[k]);
  while (sums[best] != least)
    best++;

  const gint before = sums[MAX (best - 1, 0)] - least,
             after = sums[MIN (best + 1, n - 1)] - least;
  return self->low +
      self->step * (best + 0.5f * (before - after) / (before + after + 1));
}

/* Adds the other five paths. */
static void
go_down (Matcher *self)
{
  const gint width = self->own->width, n = self->n_labels & -LANES;
  Path row;

  begin_columns (self);
  for (gint y = 0; y < self->own->height; y++) {
    path_begin (&row, n);
    for (gint x = 0, i = y * width; x < width; x++, i++) {
      const guint8 *up = self->upward + (gsize) i * n;
      const guint8 *right = path_extend (self, &row, i - (x > 0), i);
      guint16 *restrict sums = self->sums + x * n;

      extend_columns (self, x, y, 1, sums);
      for (gint k = 0; k < n; k++)
        sums[k] += 2 * up[k] + right[k];
    }
    path_begin (&row, n);
    for (gint x = width - 1, i = y * width + x; x >= 0; x--, i--) {
      const guint8 *left = path_extend (self, &row, i + (x + 1 < width), i);
      const GstVloopEpipolarLine line = gst_vloop_epipolar_get_line (
          self->geometry, x, y);
      guint16 *restrict sums = self->sums + x * n;

      for (gint k = 0; k < n; k++)
        sums[k] += left[k];

      const gfloat disparity = choose (self, sums);
      self->u[i] = line.u + disparity * line.du;
      self->v[i] = line.v + disparity * line.dv;
    }
  }
}

static inline void
share (const GstVloopStereoView *view, gfloat *values, gint i, gint from)
{
  const gint edge = gst_vloop_stereo_compare_colors (
      view->pixels[i], view->pixels[from]);

  values[i] += (values[from] - values[i]) * KEEP * SHARING / (SHARING + edge);
}

/* Averages @values over what no edge parts. */
static void
smooth (const GstVloopStereoView *view, gfloat *values)
{
  const gint width = view->width, n = width * view->height;

  for (gint row = 0; row < n; row += width) {
    for (gint i = row + 1; i < row + width; i++)
      share (view, values, i, i - 1);
    for (gint i = row + width - 2; i >= row; i--)
      share (view, values, i, i + 1);
  }
  for (gint i = width; i < n; i++)
    share (view, values, i, i - width);
  for (gint i = n - width - 1; i >= 0; i--)
    share (view, values, i, i + width);
}

/* What has moved by itself is off its line, and only the flow follows it. */
static void
merge (const Matcher *self, gfloat *gains)
{
  GstVloopStereoView *own = self->own;

  for (gint y = 0, i = 0; y < own->height; y++) {
    for (gint x = 0; x < own->width; x++, i++) {
      const gint flowed = gst_vloop_stereo_locate (
          own, x + own->u[i], y + own->v[i]);
      const gint matched = gst_vloop_stereo_locate (
          own, x + self->u[i], y + self->v[i]);

      gains[i] = flowed < 0 || matched < 0
          ? 0
          : get_cost (own->pixels[i], self->other->pixels[matched]) -
              get_cost (own->pixels[i], self->other->pixels[flowed]);
    }
  }
  smooth (own, gains);
  for (gint i = 0; i < own->width * own->height; i++) {
    if (gains[i] < (own->is_hidden[i] ? SPARE : -BETTER) &&
        fabsf (self->u[i] - own->u[i]) + fabsf (self->v[i] - own->v[i]) >
            SAME) {
      own->u[i] = self->u[i];
      own->v[i] = self->v[i];
    }
  }
}

gboolean
gst_vloop_stereo_match (GstVloopStereoView *own,
    const GstVloopStereoView *other, const GstVloopEpipolar *geometry)
{
  const gsize n = (gsize) own->width * own->height;
  gsize n_hidden = 0;

  for (gsize i = 0; i < n; i++)
    n_hidden += own->is_hidden[i];

  const gfloat needed =
      (geometry->high - geometry->low) * (1 + 2 * MARGIN_SHARE) + 2 * MARGIN;
  const gfloat range = needed + 2.0f * DOUBT_MARGIN * n_hidden / n;
  const gint n_labels = MIN (GST_ROUND_UP_N ((gint) range, LANES), MAX_LABELS);
  const gfloat step = MAX (needed / n_labels, 1);
  gst_vloop_autotable guint8 *costs = gst_vloop_table_new (
      guint8, 2 * n * n_labels);
  g_autofree gfloat *planes = g_try_new (gfloat, 3 * n);
  g_autofree guint16 *sums = g_new (guint16, own->width * n_labels);
  g_autofree Path *columns = g_new (Path, count_columns (own));

  if (costs == NULL || planes == NULL)
    return FALSE;

  Matcher self = { own, other, geometry, n_labels,
    (geometry->low + geometry->high - step * (n_labels - 1)) / 2, step, costs,
    costs + n * n_labels, sums, columns, planes, planes + n };
  go_up (&self);
  go_down (&self);
  merge (&self, planes + 2 * n);
  return TRUE;
}
