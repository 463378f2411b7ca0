/* Samples of the pan's frames, at the places of the canvas.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "projector.h"

#define CELL GST_VLOOP_CANVAS_CELL
#define CHUNK 512 /* Samples. */

struct _GstVloopProjector
{
  const GstVloopPan *pan;
  const GstVloopProxy *proxy;
  GstVloopGrid grid;
  /* A direction is the sum of its column's part and its row's. Both begin half
   * a cell outside. */
  GstVloopVec3 *columns, *rows;
};

GstVloopProjector *
gst_vloop_projector_new (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy)
{
  const gint n_columns = (canvas->is_closed ? 4 : 2) * canvas->grid.width + 3,
             n_rows = 2 * canvas->grid.height + 3;
  const GstVloopVec3 corner = gst_vloop_canvas_look (canvas, 0, 0);
  GstVloopProjector *self = g_new (GstVloopProjector, 1);

  *self = (GstVloopProjector){ pan, proxy, canvas->grid,
    g_new (GstVloopVec3, n_columns), g_new (GstVloopVec3, n_rows) };
  for (gint x = 0; x < n_columns; x++)
    self->columns[x] = gst_vloop_add (
        gst_vloop_canvas_look (canvas, (x - 1) * CELL / 2.0, 0), -1, corner);
  for (gint y = 0; y < n_rows; y++)
    self->rows[y] = gst_vloop_canvas_look (canvas, 0, (y - 1) * CELL / 2.0);
  return self;
}

void
gst_vloop_projector_free (GstVloopProjector *self)
{
  g_free (self->columns);
  g_free (self->rows);
  g_free (self);
}

void
gst_vloop_projector_locate (const GstVloopProjector *self, gint t, gint x,
    gint y, gint n, GstVloopPoint *places)
{
  for (gint i = 0; i < n; i++)
    places[i] = gst_vloop_pan_project (self->pan, t,
        gst_vloop_add (self->rows[y + 1], 1, self->columns[x + 1 + 2 * i]));
}

/* Fills @places from the @n + 1 @knots, @width to each gap. A constant width
 * lets the compiler vectorise. */
G_ALWAYS_INLINE static inline void
spread (gint32 *restrict places, const gint32 *knots, gint n, gint width)
{
  for (gint i = 0; i < n; i++) {
    const gint32 step = (knots[i + 1] - knots[i]) / width;

    for (gint k = 0; k < width; k++)
      places[i * width + k] = knots[i] + step / 2 + k * step;
  }
}

void
gst_vloop_projector_sample (const GstVloopProjector *self,
    const GstVloopComponent *source, const GstVloopPoint *top,
    const GstVloopPoint *bottom, gint n_squares, guint8 *samples, gsize stride)
{
  const GstVloopProxy *proxy = self->proxy;
  const gint width = 1 << (self->grid.shift - source->shift_x),
             height = 1 << (self->grid.shift - source->shift_y);
  const gint size = source->step << (source->depth > 8);
  const gfloat units[] = { (gfloat) GST_VLOOP_PLACE_ONE * width / CELL,
    (gfloat) GST_VLOOP_PLACE_ONE * height / CELL };
  const gfloat centres[] = {
    (proxy->inner_width * units[0] - GST_VLOOP_PLACE_ONE) / 2,
    (proxy->inner_height * units[1] - GST_VLOOP_PLACE_ONE) / 2
  };
  gint32 places[2][CHUNK], knots[CHUNK + 1] = { 0 };
  gfloat starts[2][CHUNK + 1], rises[2][CHUNK + 1];

  for (gint first = 0; first < n_squares; first += CHUNK / width) {
    const gint n = MIN (CHUNK / width, n_squares - first);

    for (gint i = 0; i <= n; i++) {
      const GstVloopPoint a = top[first + i], b = bottom[first + i];

      starts[0][i] = a.x * units[0] + centres[0];
      starts[1][i] = a.y * units[1] + centres[1];
      rises[0][i] = (b.x - a.x) * units[0];
      rises[1][i] = (b.y - a.y) * units[1];
    }
    for (gint y = 0; y < height; y++) {
      const gfloat at = (y + 0.5f) / height;

      for (gint k = 0; k < 2; k++) {
        for (gint i = 0; i <= n; i++) {
          const gfloat place = starts[k][i] + at * rises[k][i];

          knots[i] = CLAMP (place, -1e9f, 1e9f);
        }
        if (width == 4)
          spread (places[k], knots, n, 4);
        else if (width == 8)
          spread (places[k], knots, n, 8);
        else if (width == 16)
          spread (places[k], knots, n, 16);
        else
          spread (places[k], knots, n, width);
      }
      proxy->kernels->resample (
          samples + y * stride + (gsize) first * width * size, source,
          places[0], places[1], n * width);
    }
  }
}
