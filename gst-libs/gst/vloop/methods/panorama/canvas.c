/* The cylinder that a pan is projected onto, unrolled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "canvas.h"

#include <gst/vloop/math/linear.h>
#include <gst/vloop/math/portable.h>

#define CELL GST_VLOOP_CANVAS_CELL
/* A short pan says little of where up is, and leans this much on how the camera
 * was held. It is the variance of the angle over a pan of about ten degrees. */
#define UPRIGHT 0.003
/* In proxy pixels: an edge this close outside a cell does not cost the cell. */
#define SLACK 0.4

static gboolean
is_vertical (const GstVloopPan *pan, const GstVloopProxy *proxy)
{
  const gint step = pan->n_frames / 30 + 1;
  gdouble across = 0, down = 0;

  for (gint t = step; t < pan->n_frames; t += step) {
    const GstVloopVec3 ahead = gst_vloop_to_camera (
        &pan->rotations[t - step], pan->rotations[t].z);

    across += fabs (ahead.x);
    down += fabs (ahead.y);
  }
  return down > across;
}

/* The direction that the cameras' sideways axes are all most nearly square to:
 * nobody holds a camera level, but few twist it far. */
static GstVloopVec3
find_axis (const GstVloopPan *pan, gboolean vertical)
{
  gdouble matrix[9] = { 0 }, axis[3] = { 0 };

  for (gint t = 0; t < pan->n_frames; t++) {
    const GstVloopRotation *r = &pan->rotations[t];
    const GstVloopVec3 along = vertical ? r->y : r->x,
                       up = vertical ? r->x : r->y;

    gst_vloop_add_equation (
        matrix, axis, 3, (gdouble[]){ along.x, along.y, along.z }, 0, 1);
    gst_vloop_add_equation (
        matrix, axis, 3, (gdouble[]){ up.x, up.y, up.z }, 1, UPRIGHT);
    gst_vloop_add_equation (matrix, axis, 3,
        (gdouble[]){ r->z.x, r->z.y, r->z.z }, 0, UPRIGHT * 1e-2);
  }
  if (!gst_vloop_solve_linear (matrix, axis, 3))
    return vertical ? pan->rotations->x : pan->rotations->y;
  return gst_vloop_normalize ((GstVloopVec3){ axis[0], axis[1], axis[2] });
}

static void
turn_world (
    GstVloopPan *pan, GstVloopVec3 axis, GstVloopVec3 ahead, gboolean vertical)
{
  const GstVloopVec3 z = gst_vloop_normalize (
      gst_vloop_add (ahead, -gst_vloop_dot (ahead, axis), axis));
  const GstVloopRotation world = vertical
      ? (GstVloopRotation){ axis, gst_vloop_cross (z, axis), z }
      : (GstVloopRotation){ gst_vloop_cross (axis, z), axis, z };

  for (guint i = 0; i < pan->anchors->len; i++) {
    GstVloopVec3 *anchor = &g_array_index (pan->anchors, GstVloopVec3, i);

    *anchor = gst_vloop_to_camera (&world, *anchor);
  }
  for (gint t = 0; t < pan->n_frames; t++) {
    GstVloopRotation *r = &pan->rotations[t];

    *r = (GstVloopRotation){ gst_vloop_to_camera (&world, r->x),
      gst_vloop_to_camera (&world, r->y), gst_vloop_to_camera (&world, r->z) };
  }
}

/* The least and the most of what is seen, round the cylinder and along its
 * axis. Round it they may be more than a turn apart. */
static void
find_extent (const GstVloopPan *pan, const GstVloopProxy *proxy,
    gboolean vertical, gdouble low[2], gdouble high[2])
{
  const GstVloopCanvas bare = { .is_vertical = vertical, .radius = pan->focal };
  const gdouble turn = 2 * G_PI * pan->focal;
  gdouble middle = 0;

  low[0] = low[1] = G_MAXDOUBLE;
  high[0] = high[1] = -G_MAXDOUBLE;
  for (gint t = 0; t < pan->n_frames; t++) {
    for (gint k = 0; k < 9; k++) {
      /* The centre comes first. */
      const gint column = (k + 1) % 3 - 1, row = (k / 3 + 1) % 3 - 1;
      const GstVloopPoint p = gst_vloop_canvas_find (&bare,
          gst_vloop_pan_look (pan, t,
              (GstVloopPoint){ column * proxy->inner_width / 2.0f,
                  row * proxy->inner_height / 2.0f }));
      gdouble place[] = { vertical ? p.y : p.x, vertical ? p.x : p.y };

      place[0] +=
          t > 0 || k > 0 ? turn * floor ((middle - place[0]) / turn + 0.5) : 0;
      middle = k == 0 ? place[0] : middle;
      for (gint i = 0; i < 2; i++) {
        low[i] = MIN (low[i], place[i]);
        high[i] = MAX (high[i], place[i]);
      }
    }
  }
}

/* To what a plan's file keeps, so that a loaded plan gives the same pixels. */
static GstVloopVec3
round_vector (GstVloopVec3 v)
{
  return (GstVloopVec3){ (gfloat) v.x, (gfloat) v.y, (gfloat) v.z };
}

GstVloopCanvas
gst_vloop_canvas_fit (GstVloopPan *pan, const GstVloopProxy *proxy)
{
  const gboolean vertical = is_vertical (pan, proxy);
  const GstVloopVec3 axis = vertical ? GST_VLOOP_UNTURNED.x
                                     : GST_VLOOP_UNTURNED.y;
  GstVloopCanvas self = { .grid.shift = proxy->shift + 3,
    .is_vertical = vertical,
    .radius = pan->focal };
  const gint most = GST_VLOOP_MAX_CANVAS_SIDE >> self.grid.shift;
  gdouble low[2], high[2];

  turn_world (pan, find_axis (pan, vertical), pan->rotations->z, vertical);
  find_extent (pan, proxy, vertical, low, high);

  /* The ends of a closed canvas lie where the pan was halfway, and so run on
   * into each other with no seam at all. */
  self.is_closed = !vertical &&
      high[0] - low[0] > 2 * G_PI * pan->focal + 2 * CELL;
  const gdouble middle = (low[0] + high[0]) / 2 +
      self.is_closed * G_PI * pan->focal;
  turn_world (pan, axis,
      gst_vloop_canvas_look (
          &self, vertical ? 0 : middle, vertical ? middle : 0),
      vertical);
  for (GstVloopRotation *r = pan->rotations; r < pan->rotations + pan->n_frames;
       r++)
    *r = (GstVloopRotation){ round_vector (r->x), round_vector (r->y),
      round_vector (r->z) };

  const gdouble turn = 2 * G_PI * pan->focal / CELL;
  /* A camera that looks steeply up would stretch a cylinder without end. */
  const gdouble first = MAX (low[1], -2 * pan->focal) - SLACK,
                last = MIN (high[1], 2 * pan->focal);
  const gint along = CLAMP (self.is_closed
          ? turn + 0.5
          : MIN ((high[0] - low[0] + 2 * SLACK) / CELL, turn),
      1, most);
  const gint across = CLAMP ((last - first + SLACK) / CELL, 1, most);
  self.is_closed &= along < most;
  if (self.is_closed)
    self.radius = along * CELL / (2 * G_PI);

  self.grid.width = vertical ? across : along;
  self.grid.height = vertical ? along : across;
  self.left = vertical ? first + SLACK : -along * CELL / 2.0;
  self.top = vertical ? -along * CELL / 2.0 : first + SLACK;
  return self;
}

GstVloopVec3
gst_vloop_canvas_look (const GstVloopCanvas *self, gdouble x, gdouble y)
{
  const gdouble u = (x + self->left) / self->radius,
                v = (y + self->top) / self->radius;

  if (self->is_vertical)
    return (GstVloopVec3){ u, gst_vloop_sin (v), gst_vloop_cos (v) };
  return (GstVloopVec3){ gst_vloop_sin (u), v, gst_vloop_cos (u) };
}

GstVloopPoint
gst_vloop_canvas_find (const GstVloopCanvas *self, GstVloopVec3 d)
{
  const gdouble along = self->is_vertical ? d.y : d.x;
  const gdouble angle = gst_vloop_atan2 (along, d.z);
  const gdouble height = (self->is_vertical ? d.x : d.y) /
      MAX (sqrt (along * along + d.z * d.z), 1e-3);

  return (GstVloopPoint){ (self->is_vertical ? height : angle) * self->radius -
        self->left,
    (self->is_vertical ? angle : height) * self->radius - self->top };
}
