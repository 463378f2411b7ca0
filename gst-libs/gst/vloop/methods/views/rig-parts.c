/* Carries the first view's regions over to the others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/regions.h>

#include "rig.h"

gint *
gst_vloop_rig_find_origins (
    const GstVloopGrid *grid, const GstVloopParallax *map)
{
  gint *origins = g_new (gint, gst_vloop_grid_get_size (grid));

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gint x = MIN (
        (2 * (i % grid->width) + 1) << grid->shift >> (map->shift + 1),
        map->width - 1);
    const gint y = MIN (
        (2 * (i / grid->width) + 1) << grid->shift >> (map->shift + 1),
        map->height - 1);
    const gint to = gst_vloop_parallax_follow (
        map, x, y, map->vectors[1][y * map->width + x]);

    origins[i] = gst_vloop_grid_find_cell (
        grid, to % map->width << map->shift, to / map->width << map->shift);
  }
  return origins;
}

/* Borders that were found, not painted, are kept from drifting into a subject:
 * each patch of motion goes whole to the part that has most of it. */
static void
snap_parts (GstVloopParts *parts)
{
  const gint n_cells = gst_vloop_grid_get_size (&parts->grid);
  g_autofree guint *patches = g_new (guint, (guint) n_cells);
  const guint n = gst_vloop_find_regions (
      parts->is_moving, parts->grid.width, parts->grid.height, patches);
  g_autofree guint *votes = g_new0 (guint, (gsize) (n + 1) * parts->n_parts);

  for (gint i = 0; i < n_cells; i++)
    votes[patches[i] * parts->n_parts + parts->owners[i]]++;
  for (gint i = 0; i < n_cells; i++) {
    const guint *own = votes + patches[i] * parts->n_parts;

    for (guint part = 0; patches[i] > 0 && part < parts->n_parts; part++) {
      if (own[part] > 3 * own[parts->owners[i]])
        parts->owners[i] = part;
    }
  }
}

void
gst_vloop_rig_carry_parts (GstVloopViewsPlan *plan, guint index,
    const gint *origins, gboolean is_painted)
{
  const GstVloopParts *from = plan->views[index].textures->parts;
  GstVloopParts *to = plan->views[index + 1].textures->parts;

  to->n_parts = from->n_parts;
  for (gint i = 0; i < gst_vloop_grid_get_size (&to->grid); i++)
    to->owners[i] = from->owners[plan->gaps[index].is_related ? origins[i] : i];
  if (!is_painted)
    snap_parts (to);
}
