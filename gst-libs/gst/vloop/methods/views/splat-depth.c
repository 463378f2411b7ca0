/* Carries a map that has depth: the nearer surface hides the farther.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>
#include <string.h>

#include "splat-private.h"

/* A pixel is in front only of one that it covers more than this. */
#define LEAST_COVER 56
/* Two vectors this alike are of one surface. */
#define SAME (4 * ONE)
/* A hidden pixel's vector is a guess, and has so many times less say. */
#define GUESS 4
#define MAX_HOLE 24
#define INSET 2 /* Pixels past a hole's edge, from where it is filled. */
/* A step between the places that two pixels apart are read from. */
#define OUTLINE (2 * ONE)

/* Straight vectors take a chord of the camera's arc, on which the subject
 * shrinks. Sets @bulge to what makes up for that, to the second order, at a
 * pixel that moves by (@u, @v) from the first picture to the second. */
static inline void
find_bulge (const GstVloopSplat *self, const GstVloopArc *arc, gint x, gint y,
    gint u, gint v, gint bulge[2])
{
  if (arc->angle == 0) {
    bulge[0] = bulge[1] = 0;
    return;
  }

  const gfloat size = (gfloat) (self->shares[0] * self->shares[1]) *
      (0.5f / (1 << 2 * WAY_BITS));
  const gfloat right = x - 0.5f * self->width, down = y - 0.5f * self->height;
  const gfloat nearer = size * arc->fan * (u * arc->du + v * arc->dv);
  const gfloat along = (right * arc->du + down * arc->dv) *
      (size * ONE * arc->angle * arc->angle + 2 * nearer);

  bulge[0] = (gint) (along * arc->du + nearer * right);
  bulge[1] = (gint) (along * arc->dv + nearer * down);
}

static inline void
land (Landing *landing, guint32 claim, guint32 cover)
{
  const guint32 front = (claim + (cover / 4 << RANK_SHIFT)) &
      -(guint32) (cover > LEAST_COVER);

  landing->cover += cover;
  landing->front = MAX (landing->front, front);
}

void
gst_vloop_splat_carry_by_depth (const GstVloopSplat *self, gint side)
{
  const GstVloopBox box = self->map->picture;
  const gint width = self->width, height = self->height, stride = width + 2;
  const gint share = self->shares[side];
  const GstVloopVector *vectors = self->map->vectors[side];
  Landing *landings = self->landings[side];
  const GstVloopArc arc = self->map->arc;
  const gint sign = side ? -1 : 1;

  memset (landings, 0, sizeof *landings * stride * (height + 2));
  for (gint y = box.top; y < box.bottom; y++) {
    for (gint x = box.left; x < box.right; x++) {
      const GstVloopVector vector = vectors[y * width + x];
      gint bulge[2];

      find_bulge (self, &arc, x, y, sign * vector.x, sign * vector.y, bulge);

      const guint to_x = (x + 1) * ONE + scale (vector.x, share) + bulge[0];
      const guint to_y = (y + 1) * ONE + scale (vector.y, share) + bulge[1];

      if (vector.nearness == 0 || to_x >= (guint) (width + 1) * ONE ||
          to_y >= (guint) (height + 1) * ONE)
        continue;

      const gint right = to_x % ONE / 2, down = to_y % ONE / 2;
      const guint32 claim = 16U * vector.nearness << RANK_SHIFT |
          (y * width + x);
      Landing *corner = landings + to_y / ONE * stride + to_x / ONE;
      land (corner, claim, (16 - right) * (16 - down));
      land (corner + 1, claim, right * (16 - down));
      land (corner + stride, claim, (16 - right) * down);
      land (corner + stride + 1, claim, right * down);
    }
  }
}

/* Of what is in front at a pixel; 0 in a hole. */
static inline gint
get_rank (const GstVloopSplat *self, gint x, gint y)
{
  const gint at = (y + 1) * (self->width + 2) + x + 1;

  return MAX (self->landings[0][at].front, self->landings[1][at].front) >>
      RANK_SHIFT;
}

/* Steps to the edge of the hole round (@x, @y). Sets @rank to what is there, or
 * to G_MAXINT if that is too far. */
static gint
cross_hole (
    const GstVloopSplat *self, gint x, gint y, gint dx, gint dy, gint *rank)
{
  for (gint k = 1; k < MAX_HOLE; k++) {
    x += dx;
    y += dy;
    if ((guint) x >= (guint) self->width || (guint) y >= (guint) self->height)
      break;
    *rank = get_rank (self, x, y);
    if (*rank > 0)
      return k;
  }
  *rank = G_MAXINT;
  return MAX_HOLE;
}

/* What neither picture shows is behind something in both, so it repeats the
 * farther edge of its hole. Sets @way to there, or to 0. */
static void
find_filling (const GstVloopSplat *self, gint x, gint y, gint way[2])
{
  gint narrowest = G_MAXINT;

  for (gint axis = 0; axis < 2; axis++) {
    gint ranks[2];
    const gint steps[] = { -cross_hole (self, x, y, axis - 1, -axis, &ranks[0]),
      cross_hole (self, x, y, 1 - axis, axis, &ranks[1]) };
    const gint end = ranks[1] < ranks[0];

    if (ranks[end] < G_MAXINT && steps[1] - steps[0] < narrowest) {
      narrowest = steps[1] - steps[0];
      way[axis] = steps[end];
      way[!axis] = 0;
    }
  }
}

static inline gint
get_trust (const Landing *landing, GstVloopVector vector)
{
  return vector.doubt >= GST_VLOOP_HIDDEN ? get_say (landing) / GUESS
                                          : get_say (landing);
}

/* The second picture's share. Where the two show different things, it leans
 * from the viewer's place to the lead. */
static inline gint
get_share (const GstVloopSplat *self, const Landing *const landings[2],
    const GstVloopVector vectors[2])
{
  if (landings[0]->front == 0 || landings[1]->front == 0)
    return landings[1]->front > 0 ? 1 << GST_VLOOP_SHARE_BITS
        : landings[0]->front > 0  ? 0
                                  : weigh (self->shares[1], self->shares[0]);

  const gint unlike =
      (2 * self->lead > 1 << WAY_BITS ? vectors[1].doubt : vectors[0].doubt) &
      GST_VLOOP_UNLIKE;
  const gint share = self->shares[0] +
      (self->lead - self->shares[0]) * unlike / GST_VLOOP_UNLIKE;
  const gint trust_a = get_trust (landings[0], vectors[0]),
             trust_b = get_trust (landings[1], vectors[1]);
  return weigh (((1 << WAY_BITS) - share) * trust_a, share * trust_b);
}

void
gst_vloop_splat_settle_by_depth (const GstVloopSplat *splat, gint y)
{
  /* A copy, which the compiler knows that the planes do not overlap. */
  const GstVloopSplat self = *splat;
  const GstVloopBox box = self.map->picture;
  const GstVloopVector *const maps[] = { self.map->vectors[0],
    self.map->vectors[1] };
  const GstVloopArc arc = self.map->arc;
  const gint stride = self.width + 2, row = y * self.width;
  gint on[2] = { 0 }, back[2] = { 0 }; /* They carry on in a wide hole. */

  for (gint i = 0; i < GST_VLOOP_SPLAT_PLANES; i++)
    memset (self.planes[i] + row, 0, self.width * sizeof (gint16));
  for (gint x = box.left; y >= box.top && y < box.bottom && x < box.right;
       x++) {
    gint at = (y + 1) * stride + x + 1, shifts[2] = { 0 };

    if (G_UNLIKELY (get_rank (&self, x, y) == 0)) {
      gint way[2] = { 0 };

      find_filling (splat, x, y, way);
      at += way[0] + way[1] * stride;
      /* The edge itself is blurred, and a crack needs no filling. */
      for (gint axis = 0; axis < 2; axis++)
        shifts[axis] = ABS (way[axis]) > 1
            ? ONE * (way[axis] + (way[axis] > 0 ? 1 : -1) * INSET)
            : 0;
    }

    const Landing *const landings[] = { self.landings[0] + at,
      self.landings[1] + at };
    const gboolean has_a = landings[0]->front > 0,
                   has_b = landings[1]->front > 0;
    const GstVloopVector vectors[] = {
      maps[0][landings[0]->front % (1 << RANK_SHIFT)],
      maps[1][landings[1]->front % (1 << RANK_SHIFT)]
    };
    if (has_a || has_b) {
      on[0] = has_a ? vectors[0].x : -vectors[1].x;
      on[1] = has_a ? vectors[0].y : -vectors[1].y;
      back[0] = has_b ? vectors[1].x : -on[0];
      back[1] = has_b ? vectors[1].y : -on[1];
    }

    const gboolean is_same = ABS (on[0] + back[0]) + ABS (on[1] + back[1]) <=
        SAME;
    gint bulge[2];

    find_bulge (&self, &arc, x, y, on[0], on[1], bulge);
    for (gint axis = 0; axis < 2; axis++) {
      const gint mean = (on[axis] - back[axis]) / 2;
      const gint shift = shifts[axis] - bulge[axis];

      self.planes[axis][row + x] = shift -
          scale (is_same ? mean : on[axis], self.shares[0]);
      self.planes[2 + axis][row + x] = shift -
          scale (is_same ? -mean : back[axis], self.shares[1]);
    }
    self.planes[GST_VLOOP_SPLAT_SHARE][row + x] = get_share (
        &self, landings, vectors);
  }
}

/* It takes a step in both pictures, so there are none close to a camera. */
void
gst_vloop_splat_find_outlines (const GstVloopSplat *self, gint y)
{
  const gint width = self->width;
  const gint up = y > 0 ? width : 0, down = y + 1 < self->height ? width : 0;
  guint8 *restrict outlines = self->outlines + y * width;
  gint16 steps[2][GST_VLOOP_PROXY_MAX_SIDE] = { { 0 } };

  for (gint plane = 0; plane < GST_VLOOP_SPLAT_SHARE; plane++) {
    const gint16 *row = self->planes[plane] + y * width;
    gint16 *restrict most = steps[plane / 2];

    for (gint x = 1; x + 1 < width; x++) {
      const gint16 across = row[x + 1] - row[x - 1],
                   upright = row[x + down] - row[x - up];
      const gint16 high = MAX (across, upright), low = -MIN (across, upright);
      const gint16 step = MAX (high, low);

      most[x] = MAX (most[x], step);
    }
  }
  for (gint x = 0; x < width; x++)
    outlines[x] = MIN (steps[0][x], steps[1][x]) > OUTLINE;
}
