/* The registered clip, V (x, y, t) of Agarwala et al. 2005, cell by cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "volume.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <math.h>
#include <string.h>

#define CELL GST_VLOOP_CANVAS_CELL
/* In proxy pixels: a cell may reach this far out of a frame, and still count as
 * seen. */
#define OVERHANG 1.0

typedef struct
{
  const GstVloopCanvas *canvas;
  const GstVloopPan *pan;
  const GstVloopProxy *proxy;
  GstVloopVolume *volume;
  GstVloopProjector *projectors[2];
} Builder;

GstVloopFootprint
gst_vloop_footprint_find (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy, gint t)
{
  const GstVloopRotation *r = &pan->rotations[t];
  const GstVloopPoint centre = gst_vloop_canvas_find (canvas, r->z);
  const gfloat half_width = proxy->inner_width / 2.0f,
               half_height = proxy->inner_height / 2.0f;
  const gdouble turn = 2 * G_PI * canvas->radius;
  gdouble left = centre.x, right = left, top = centre.y, bottom = top;

  for (gint k = 0; k < 9; k++) {
    const gint column = k % 3 - 1, row = k / 3 - 1;
    const GstVloopPoint p = gst_vloop_canvas_find (canvas,
        gst_vloop_look (r, pan->focal,
            (GstVloopPoint){ column * half_width, row * half_height }));
    const gdouble x = p.x +
        (canvas->is_vertical ? 0
                             : turn * floor ((centre.x - p.x) / turn + 0.5));

    left = MIN (left, x);
    right = MAX (right, x);
    top = MIN (top, p.y);
    bottom = MAX (bottom, p.y);
  }

  const gint width = canvas->grid.width, height = canvas->grid.height;
  const gint first = CLAMP (
      floor (left / CELL), canvas->is_closed ? -width : 0, width);
  GstVloopFootprint self = { .left = (first + width) % width,
    .top = CLAMP (top / CELL, 0, height) };
  self.width = CLAMP (
      right / CELL + 1 - first, 0, canvas->is_closed ? width : width - first);
  self.height = CLAMP (bottom / CELL + 1 - self.top, 0, height - self.top);
  self.is_seen = memset (
      g_malloc (self.width * self.height + 1), TRUE, self.width * self.height);

  /* A direction is the sum of its column's part and its row's. */
  const GstVloopVec3 corner = gst_vloop_canvas_look (canvas, 0, 0);
  g_autofree GstVloopVec3 *columns = g_new0 (GstVloopVec3, self.width + 1);
  for (gint x = 0; x <= self.width; x++)
    columns[x] = gst_vloop_add (
        gst_vloop_canvas_look (canvas, (first + x) * CELL, 0), -1, corner);

  for (gint y = 0; y <= self.height; y++) {
    const GstVloopVec3 row = gst_vloop_canvas_look (
        canvas, 0, (self.top + y) * CELL);

    for (gint x = 0; x <= self.width; x++) {
      GstVloopPoint p;

      if (gst_vloop_project (
              r, pan->focal, gst_vloop_add (row, 1, columns[x]), &p) &&
          p.x >= pan->bars.left - half_width - OVERHANG &&
          p.x <= half_width - pan->bars.right + OVERHANG &&
          p.y >= pan->bars.top - half_height - OVERHANG &&
          p.y <= half_height - pan->bars.bottom + OVERHANG)
        continue;
      for (gint j = MAX (y - 1, 0); j < MIN (y + 1, self.height); j++) {
        for (gint i = MAX (x - 1, 0); i < MIN (x + 1, self.width); i++)
          self.is_seen[j * self.width + i] = FALSE;
      }
    }
  }
  return self;
}

static void
find_footprint (guint t, guint worker, gpointer data)
{
  const Builder *self = data;

  self->volume->frames[t] = gst_vloop_footprint_find (
      self->canvas, self->pan, self->proxy, t);
}

static gsize
get_size (const GstVloopFootprint *frame)
{
  return (gsize) frame->width * frame->height * GST_VLOOP_BLOCK;
}

static gboolean
alloc_blocks (GstVloopVolume *self, GError **error)
{
  gsize size = 0;

  for (gint t = 0; t < self->n_frames; t++)
    size += get_size (&self->frames[t]);
  guint8 *next = self->blocks = gst_vloop_table_new (guint8, size);
  for (gint t = 0; t < self->n_frames && next != NULL; t++) {
    self->frames[t].blocks = next;
    next += get_size (&self->frames[t]);
  }
  return gst_vloop_memory_check (next != NULL, error);
}

static void
project_frame (guint t, guint worker, gpointer data)
{
  const Builder *self = data;
  const GstVloopProxy *proxy = self->proxy;
  const GstVloopPicture source = gst_vloop_proxy_wrap (
      proxy, gst_vloop_frame_store_peek (proxy->frames, self->pan->first + t));
  const GstVloopFootprint *frame = &self->volume->frames[t];

  g_autofree guint8 *row = g_malloc ((gsize) frame->width * CELL + 1);
  const gint n_first = MIN (
      frame->width, self->canvas->grid.width - frame->left);
  for (gint c = 0; c < 3; c++) {
    const gint size = c == 0 ? CELL : CELL / 2,
               step = source.components[c].step;
    const gint offset = c == 0 ? 0 : CELL * CELL + (c - 1) * size * size;

    for (gint y = 0; y < frame->height * size; y++) {
      guint8 *out = frame->blocks +
          (gsize) y / size * frame->width * GST_VLOOP_BLOCK + offset +
          y % size * size;

      gst_vloop_projector_sample (self->projectors[c > 0], t,
          &source.components[c], frame->left * size, frame->top * size + y,
          n_first * size, row);
      gst_vloop_projector_sample (self->projectors[c > 0], t,
          &source.components[c], 0, frame->top * size + y,
          (frame->width - n_first) * size, row + n_first * CELL);
      for (gint x = 0; x < frame->width; x++, out += GST_VLOOP_BLOCK) {
        for (gint i = 0; i < size; i++)
          out[i] = row[x * CELL + i * step];
      }
    }
  }
}

GstVloopVolume *
gst_vloop_volume_new (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopVolume) self = g_new (GstVloopVolume, 1);
  Builder builder = { canvas, pan, proxy, self, { NULL, NULL } };

  *self = (GstVloopVolume){ canvas->grid, canvas->is_closed, pan->n_frames,
    g_new0 (GstVloopFootprint, pan->n_frames), NULL, proxy->kernels };
  if (!gst_vloop_job_run (
          job, pan->n_frames, find_footprint, &builder, error) ||
      !alloc_blocks (self, error))
    return NULL;

  for (gint i = 0; i < 2; i++) {
    const GstVloopComponent shape = { .width = canvas->grid.width * CELL >> i,
      .height = canvas->grid.height * CELL >> i,
      .shift_x = proxy->shift + i,
      .shift_y = proxy->shift + i };

    builder.projectors[i] = gst_vloop_projector_new (
        canvas, pan, proxy, &shape);
  }

  const gboolean is_done = gst_vloop_job_run (
      job, pan->n_frames, project_frame, &builder, error);
  gst_vloop_projector_free (builder.projectors[0]);
  gst_vloop_projector_free (builder.projectors[1]);
  return is_done ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_volume_free (GstVloopVolume *self)
{
  for (gint t = 0; t < self->n_frames; t++)
    g_free (self->frames[t].is_seen);
  gst_vloop_table_free (self->blocks);
  g_free (self->frames);
  g_free (self);
}

gfloat
gst_vloop_block_get_mean (const guint8 *block, gint component)
{
  const guint8 *samples = block + (component == 0 ? 0 : 48 + 16 * component);
  const gint n = component == 0 ? 64 : 16;
  gint sum = 0;

  for (gint i = 0; i < n; i++)
    sum += samples[i];
  return (gfloat) sum / n;
}

gfloat
gst_vloop_block_get_slope (const guint8 *block)
{
  gint sum = 0;

  for (gint i = 0; i < 56; i++) {
    const gint across = i % 8 < 7 ? block[i + 1] - block[i] : 0,
               down = block[i + 8] - block[i];

    sum += across * across + down * down;
  }
  return sum / 56.0f;
}
