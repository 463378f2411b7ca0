/* A panorama's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-plan-file.h"

#include <gst/vloop/base/table.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <math.h>

/* In proxy pixels. */
#define SHORTEST_FOCAL 1
#define FARTHEST 1e7

void
gst_vloop_panorama_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopPanoramaParams *params)
{
  gst_vloop_plan_key_init (plan_key, "panorama", clip, 1);
  plan_key->classes[0] = &gst_vloop_panorama_plan_class;
  plan_key->classes[1] = &gst_vloop_loop_plan_class;
  gst_vloop_plan_key_add_number (plan_key, "min-period", params->min_period, 0);
  gst_vloop_plan_key_add_number (plan_key, "max-period", params->max_period, 0);
  gst_vloop_plan_key_add_mask (plan_key, params->mask);
  gst_vloop_plan_key_add_named_mask (
      plan_key, "registration-mask", params->registration_mask);
}

static gboolean
is_rotation (const GstVloopRotation *r)
{
  const GstVloopVec3 miss = gst_vloop_add (
      gst_vloop_cross (r->x, r->y), -1, r->z);

  return fabs (gst_vloop_dot (r->x, r->x) - 1) +
      fabs (gst_vloop_dot (r->y, r->y) - 1) +
      fabs (gst_vloop_dot (r->x, r->y)) + gst_vloop_dot (miss, miss) <
      1e-3;
}

static void
archive_mesh (GstVloopPanMesh *mesh, gint n_frames, GstVloopArchive *archive)
{
  GST_VLOOP_ARCHIVE_INT (
      archive, "mesh-columns", mesh->width, 2, GST_VLOOP_MAX_PAN_MESH_SIDE);
  GST_VLOOP_ARCHIVE_INT (
      archive, "mesh-rows", mesh->height, 2, GST_VLOOP_MAX_PAN_MESH_SIDE);
  GST_VLOOP_ARCHIVE_INT (
      archive, "mesh-spacing", mesh->spacing, 1, GST_VLOOP_PROXY_MAX_SIDE);

  const gsize n = n_frames * gst_vloop_pan_mesh_get_size (mesh);
  if (archive->is_loading)
    mesh->offsets = gst_vloop_table_new (gint16, n);
  /* These are signed, and any of their bits will do. */
  if (gst_vloop_archive_require (archive, mesh->offsets != NULL))
    GST_VLOOP_ARCHIVE_ARRAY (archive, "mesh", mesh->offsets, n, 0, G_MAXUINT16);
}

static void
archive_pan (GstVloopPan *pan, gint clip_frames, GstVloopArchive *archive)
{
  GstVloopBars *bars = &pan->bars;

  GST_VLOOP_ARCHIVE_INT (
      archive, "first-frame", pan->first, 0, clip_frames - 1);
  GST_VLOOP_ARCHIVE_INT (
      archive, "n-frames", pan->n_frames, 1, clip_frames - pan->first);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "focal-length", pan->focal, SHORTEST_FOCAL, FARTHEST);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-flat", pan->is_flat);
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "bars", bars, 1, left, 4, 0, GST_VLOOP_PROXY_MAX_SIDE);
  GST_VLOOP_ARCHIVE_MEMBERS (archive, "rotations", pan->rotations,
      pan->n_frames, x.x, 9, -1.001f, 1.001f);
  for (gint t = 0; t < pan->n_frames; t++)
    gst_vloop_archive_require (archive, is_rotation (&pan->rotations[t]));
  if (gst_vloop_archive_has (archive, "distortion", pan->distortion != 0))
    GST_VLOOP_ARCHIVE_DOUBLE (archive, "distortion", pan->distortion, -1, 1);
  if (gst_vloop_archive_has (archive, "zooms", pan->zooms != NULL))
    GST_VLOOP_ARCHIVE_ARRAY (archive, "zooms", pan->zooms, pan->n_frames,
        1 / GST_VLOOP_MAX_PAN_ZOOM, GST_VLOOP_MAX_PAN_ZOOM);
  if (gst_vloop_archive_has (archive, "mesh", pan->mesh.offsets != NULL))
    archive_mesh (&pan->mesh, pan->n_frames, archive);
}

static void
archive_canvas (GstVloopCanvas *self, GstVloopArchive *archive)
{
  if (archive->is_loading)
    self->grid.shift = archive->clips[0]->proxy->shift + 3;

  const gint most = GST_VLOOP_MAX_CANVAS_SIDE >> self->grid.shift;
  GST_VLOOP_ARCHIVE_INT (archive, "columns", self->grid.width, 1, most);
  GST_VLOOP_ARCHIVE_INT (archive, "rows", self->grid.height, 1, most);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-vertical", self->is_vertical);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-closed", self->is_closed);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "radius", self->radius, SHORTEST_FOCAL, FARTHEST);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "left", self->left, -FARTHEST, FARTHEST);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "top", self->top, -FARTHEST, FARTHEST);
  gst_vloop_archive_require (archive, !self->is_closed || !self->is_vertical);
}

/* Its cells are stored as a map, and its offsets with its length added. */
static void
archive_loop (GstVloopArchive *archive, guint index, gpointer data)
{
  GstVloopPanoramaPlan *self = data;
  GstVloopPanoramaLoop *loop = &self->loops[index];
  const gint n_cells = gst_vloop_grid_get_size (&self->canvas.grid);
  g_autofree guint8 *is_own = g_new0 (guint8, n_cells);

  for (gint i = 0; i < loop->n_cells; i++)
    is_own[loop->cells[i]] = TRUE;
  GST_VLOOP_ARCHIVE_ARRAY (archive, "cells", is_own, n_cells, 0, 1);
  GST_VLOOP_ARCHIVE_INT (
      archive, "period", loop->length, 1, self->pan->n_frames);
  if (archive->is_loading) {
    loop->cells = g_new (gint, n_cells);
    for (gint i = 0; i < n_cells; i++) {
      loop->cells[loop->n_cells] = i;
      loop->n_cells += is_own[i];
    }
  }

  const gsize n = (gsize) loop->n_cells * loop->length;
  if (!gst_vloop_archive_require (archive,
          n > 0 && n <= G_MAXINT && self->parent.length % loop->length == 0 &&
              gst_vloop_archive_count (archive, "offsets", n, n) == n))
    return;

  g_autofree guint16 *offsets = g_new0 (guint16, n);
  for (gsize i = 0; !archive->is_loading && i < n; i++)
    offsets[i] = loop->offsets[i] + loop->length;
  GST_VLOOP_ARCHIVE_ARRAY (archive, "offsets", offsets, n, 0, G_MAXUINT16);
  if (!archive->is_loading)
    return;

  loop->offsets = g_new (gint32, n);
  for (gsize i = 0; i < n; i++) {
    loop->offsets[i] = offsets[i] - loop->length;

    const gint frame = (gint) (i % loop->length) + loop->offsets[i];
    gst_vloop_archive_require (
        archive, frame >= 0 && frame < self->pan->n_frames);
  }
}

static void
archive_covered (GstVloopPanoramaPlan *self, GstVloopArchive *archive)
{
  const GstVloopGrid *grid = &self->canvas.grid;
  const gsize n = gst_vloop_archive_count (archive, "covered",
                      self->covered != NULL ? 4 * self->covered->len : 0,
                      G_MAXINT) /
      4;

  if (!gst_vloop_archive_require (archive, n > 0))
    return;
  if (self->covered == NULL)
    self->covered = g_array_set_size (
        g_array_new (FALSE, TRUE, sizeof (GstVloopCoveredRun)), n);

  GstVloopCoveredRun *runs = (GstVloopCoveredRun *) self->covered->data;
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "covered", runs, n, frame, 4, 0, G_MAXUINT16);
  for (gsize i = 0; i < n; i++)
    gst_vloop_archive_require (archive,
        runs[i].frame < self->pan->n_frames && runs[i].row < grid->height &&
            runs[i].right <= grid->width);
}

void
gst_vloop_panorama_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopPanoramaPlan *self = (GstVloopPanoramaPlan *) plan;

  if (archive->is_loading)
    self->pan = g_new0 (GstVloopPan, 1);
  archive_pan (self->pan, plan->clip_frames, archive);
  archive_canvas (&self->canvas, archive);

  const gsize n_cells = gst_vloop_grid_get_size (&self->canvas.grid);
  if (!gst_vloop_archive_require (archive,
          plan->length > 0 &&
              gst_vloop_archive_count (archive, "stills", n_cells, n_cells) ==
                  n_cells))
    return;

  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "hurried-share", self->hurried_share, 0, 1);
  if (gst_vloop_archive_has (archive, "has-pixel-seams", self->has_pixel_seams))
    GST_VLOOP_ARCHIVE_BOOLEAN (
        archive, "has-pixel-seams", self->has_pixel_seams);
  /* These are signed, and any of their bits will do. */
  GST_VLOOP_ARCHIVE_ARRAY (archive, "gains", self->exposure.gains,
      self->pan->n_frames, 0, G_MAXUINT16);
  GST_VLOOP_ARCHIVE_ARRAY (archive, "levels", self->exposure.levels,
      gst_vloop_canvas_get_length (&self->canvas), 0, G_MAXUINT16);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "stills", self->stills, n_cells, 0, self->pan->n_frames - 1);
  if (gst_vloop_archive_has (archive, "covered", self->covered != NULL))
    archive_covered (self, archive);
  GST_VLOOP_ARCHIVE_LIST (archive, "loops", self->n_loops,
      GST_VLOOP_MAX_PANORAMA_LOOPS, archive_loop, self);
}
