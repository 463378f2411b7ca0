/* A perspective view of a panorama.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "window.h"

#include <gst/vloop/math/portable.h>

#define CELL GST_VLOOP_CANVAS_CELL
/* Places are worked out at the corners of tiles of so many samples, and
 * interpolated. */
#define TILE 16
/* The tangent of half the widest view: 100 degrees. */
#define WIDEST 1.2
/* The panorama is halved until a window's pixel covers at most this many of its
 * own. */
#define MAX_SHRINK 1.5

/* The window is a plane that touches the cylinder, slid up or down as a shift
 * lens is, so that uprights stay upright. Lengths are in proxy pixels. */
typedef struct
{
  gdouble scale; /* Of one of the window's pixels. */
  gdouble centre[2],
      travel[2]; /* Round the cylinder and along it, from the corner. */
} View;

typedef struct
{
  const GstVloopCanvas *canvas;
  View view;
  GstVloopComponent from, to;
  gint width, height; /* Of the window. */
  gint shift; /* Of a proxy pixel. */
} Task;

static View
find_view (const GstVloopCanvas *canvas, gint width, gint height,
    const GstVloopViewport *viewport)
{
  const gboolean vertical = canvas->is_vertical;
  const gdouble along = (vertical ? canvas->grid.height : canvas->grid.width) *
      CELL;
  const gdouble across = (vertical ? canvas->grid.width : canvas->grid.height) *
      CELL;
  const gdouble length = vertical ? height : width,
                breadth = vertical ? width : height;
  const gdouble half = MIN (along / canvas->radius, G_PI * 0.9) / 2;
  const gdouble widest = MIN (
      gst_vloop_sin (half) / gst_vloop_cos (half), WIDEST);
  const gdouble first = vertical ? canvas->left : canvas->top;
  View view = { .scale = MIN (
                    across / breadth, 2 * widest * canvas->radius / length) };

  /* Towards its sides the window sees nearer the horizon, which may be outside.
   */
  for (gint i = 0; i < 40; i++) {
    const gdouble tangent = view.scale / viewport->zoom * length / 2 /
        canvas->radius;
    const gdouble stretch = sqrt (1 + tangent * tangent),
                  seen = 2 * canvas->radius * gst_vloop_atan2 (tangent, 1);
    const gdouble low = MAX (first, first * stretch),
                  high = MIN (first + across, (first + across) * stretch);

    view.travel[0] = canvas->is_closed ? along : MAX (along - seen, 0);
    view.travel[1] = high - low - view.scale / viewport->zoom * breadth;
    view.centre[0] = (canvas->is_closed ? 0 : seen / 2) +
        view.travel[0] * (vertical ? viewport->tilt : viewport->pan);
    view.centre[1] = (low + high) / 2 - first +
        MAX (view.travel[1], 0) *
            ((vertical ? viewport->pan : viewport->tilt) - 0.5);
    if (view.travel[1] > -1e-6)
      break;
    view.scale *= 0.97;
  }
  view.scale /= viewport->zoom;
  return view;
}

void
gst_vloop_window_get_span (const GstVloopCanvas *canvas, gint width,
    gint height, const GstVloopViewport *viewport, gdouble *pan, gdouble *tilt)
{
  const View view = find_view (canvas, width, height, viewport);

  *pan = view.scale * width / MAX (view.travel[canvas->is_vertical], 1);
  *tilt = view.scale * height / MAX (view.travel[!canvas->is_vertical], 1);
}

/* Where the window's sample (@x, @y) is in the panorama's component. */
static void
find_place (const Task *self, gint x, gint y, gdouble place[2])
{
  const GstVloopCanvas *canvas = self->canvas;
  const gint vertical = canvas->is_vertical;
  const gdouble own[] = { ((x + 0.5) * (1 << self->to.shift_x) -
                              self->width / 2.0) *
        self->view.scale,
    ((y + 0.5) * (1 << self->to.shift_y) - self->height / 2.0) *
        self->view.scale };
  const gdouble first = vertical ? canvas->left : canvas->top,
                tangent = own[vertical] / canvas->radius;

  place[vertical] = self->view.centre[0] +
      canvas->radius * gst_vloop_atan2 (tangent, 1);
  place[!vertical] = (self->view.centre[1] + first + own[!vertical]) /
          sqrt (1 + tangent * tangent) -
      first;
  place[0] = (place[0] * (1 << self->shift) / (1 << self->from.shift_x) - 0.5) *
      GST_VLOOP_PLACE_ONE;
  place[1] = (place[1] * (1 << self->shift) / (1 << self->from.shift_y) - 0.5) *
      GST_VLOOP_PLACE_ONE;
}

static void
draw_band (guint band, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopKernels *kernels = gst_vloop_kernels_get ();
  const gint n_tiles = (self->to.width + TILE - 1) / TILE;
  const gint32 turn =
      self->canvas->is_closed ? self->from.width * GST_VLOOP_PLACE_ONE : 0;
  g_autofree gdouble *corners = g_new0 (gdouble, 4 * (n_tiles + 1));
  g_autofree gint32 *xs = g_new0 (gint32, 2 * n_tiles * TILE);
  gint32 *ys = xs + n_tiles * TILE;

  for (gint i = 0; i < 2 * (n_tiles + 1); i++)
    find_place (self, i / 2 * TILE, (band + i % 2) * TILE, corners + 2 * i);

  for (gint y = band * TILE;
       y < MIN ((gint) (band + 1) * TILE, self->to.height); y++) {
    const gdouble at = (gdouble) (y % TILE) / TILE;

    for (gint tile = 0; tile < n_tiles; tile++) {
      const gdouble *c = corners + 4 * tile;
      const gdouble left = c[0] + (c[2] - c[0]) * at,
                    top = c[1] + (c[3] - c[1]) * at;
      const gint32 step_x = (c[4] + (c[6] - c[4]) * at - left) / TILE;
      const gint32 step_y = (c[5] + (c[7] - c[5]) * at - top) / TILE;
      gint32 x = left < 0 ? left + turn : (left >= turn ? left - turn : left),
             row = top;

      for (gint i = tile * TILE; i < (tile + 1) * TILE;
           i++, x += step_x, row += step_y) {
        xs[i] = x >= turn - GST_VLOOP_PLACE_ONE / 2 ? x - turn : x;
        ys[i] = row;
      }
    }
    kernels->resample (gst_vloop_component_get_row (&self->to, y), &self->from,
        xs, ys, self->to.width);
  }
}

/* In place, if @to has the data of @from. */
static GstVloopComponent
halve (const GstVloopComponent *from, GstVloopComponent to)
{
  to.width = from->width / 2;
  to.height = from->height / 2;
  to.shift_x = from->shift_x + 1;
  to.shift_y = from->shift_y + 1;
  for (gint y = 0; y < to.height; y++) {
    for (gint x = 0; x < to.width; x++)
      gst_vloop_component_set (&to, x, y,
          (gst_vloop_component_get (from, 2 * x, 2 * y) +
              gst_vloop_component_get (from, 2 * x + 1, 2 * y) +
              gst_vloop_component_get (from, 2 * x, 2 * y + 1) +
              gst_vloop_component_get (from, 2 * x + 1, 2 * y + 1) + 2) /
              4);
  }
  return to;
}

void
gst_vloop_window_draw (const GstVloopCanvas *canvas,
    const GstVloopPicture *panorama, const GstVloopViewport *viewport,
    const GstVloopPicture *window, const GstVloopPicture *scratch,
    GstVloopWorkers *workers)
{
  Task task = { .canvas = canvas,
    .width = window->components->width,
    .height = window->components->height,
    .shift = canvas->grid.shift - 3 };

  task.view = find_view (canvas, task.width, task.height, viewport);
  for (gint c = 0; c < window->n_components; c++) {
    task.from = panorama->components[c];
    task.to = window->components[c];
    while (task.view.scale * (1 << task.shift) >
            MAX_SHRINK * (1 << (task.from.shift_x - task.to.shift_x)) &&
        MIN (task.from.width, task.from.height) > 1)
      task.from = halve (&task.from, scratch->components[c]);
    gst_vloop_workers_run (
        workers, (task.to.height + TILE - 1) / TILE, draw_band, &task);
  }
}
