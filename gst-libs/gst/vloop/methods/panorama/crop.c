/* Cuts the canvas down to what the pan saw well.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "canvas.h"

#include "volume.h"

#define CELL GST_VLOOP_CANVAS_CELL
/* Across the pan, the crop keeps what was seen this often beside the best cell
 * there. The rest could not loop with its neighbours. */
#define WELL_SEEN 0.5

/* Returns 1 for each cell that was seen well, and else 0. */
static gint *
find_well_seen (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy)
{
  const gint width = canvas->grid.width,
             n_cells = gst_vloop_grid_get_size (&canvas->grid);
  g_autofree gint *most = g_new0 (gint, MAX (width, canvas->grid.height));
  g_autoptr (GstVloopProjector)
      projector = gst_vloop_projector_new (canvas, pan, proxy);
  gint *counts = g_new0 (gint, n_cells);

  for (gint t = 0; t < pan->n_frames; t++) {
    const GstVloopFootprint frame = gst_vloop_footprint_find (
        canvas, pan, proxy, projector, t);

    for (gint i = 0; i < frame.width * frame.height; i++)
      counts[gst_vloop_footprint_get_cell (&frame, &canvas->grid, i)] +=
          frame.states[i] != GST_VLOOP_CELL_UNSEEN;
    g_free (frame.states);
  }
  for (gint pass = 0; pass < 2; pass++) {
    for (gint i = 0; i < n_cells; i++) {
      gint *best = &most[canvas->is_vertical ? i / width : i % width];

      if (pass == 0)
        *best = MAX (*best, counts[i]);
      else
        counts[i] = counts[i] > WELL_SEEN * *best;
    }
  }
  return counts;
}

gboolean
gst_vloop_canvas_crop (
    GstVloopCanvas *self, const GstVloopPan *pan, const GstVloopProxy *proxy)
{
  const gint width = self->grid.width;
  g_autofree gint *heights = find_well_seen (self, pan, proxy);
  gint left = 0, top = 0, n_columns = 0, n_rows = 0;
  gdouble best = 0;

  for (gint i = width; i < gst_vloop_grid_get_size (&self->grid); i++)
    heights[i] *= heights[i - width] + 1;
  for (gint y = 0; y < self->grid.height; y++) {
    const gint *row = heights + y * width;

    for (gint first = 0; first < width; first++) {
      /* Else the box could begin further left. */
      if (first > 0 && row[first - 1] >= row[first])
        continue;
      for (gint x = first, height = row[first]; x < width && row[x] > 0; x++) {
        const gint length = x - first + 1;

        height = MIN (height, row[x]);
        /* The length of the pan is worth more than its breadth, and a full turn
         * most. */
        const gdouble worth = (gdouble) length * height *
            (self->is_vertical ? height : length) *
            (self->is_closed && length == width ? 3 : 1);
        if (worth > best) {
          best = worth;
          left = first;
          top = y - height + 1;
          n_columns = length;
          n_rows = height;
        }
      }
    }
  }

  self->is_closed &= n_columns == width;
  self->left += left * CELL;
  self->top += top * CELL;
  self->grid.width = n_columns;
  self->grid.height = n_rows;
  return best > 0;
}
