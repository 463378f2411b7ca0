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
  const GstVloopProjector *projector;
} Builder;

GstVloopFootprint
gst_vloop_footprint_find (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy, const GstVloopProjector *projector, gint t)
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
        gst_vloop_pan_look (
            pan, t, (GstVloopPoint){ column * half_width, row * half_height }));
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
  self.states = memset (g_malloc (self.width * self.height + 1),
      GST_VLOOP_CELL_SCENERY, self.width * self.height);

  g_autofree GstVloopPoint *places = g_new (GstVloopPoint, self.width + 1);
  for (gint y = 0; y <= self.height && self.width > 0; y++) {
    gst_vloop_projector_locate (projector, t, 2 * self.left, 2 * (self.top + y),
        self.width + 1, places);
    for (gint x = 0; x <= self.width; x++) {
      const GstVloopPoint p = places[x];

      if (p.x >= pan->bars.left - half_width - OVERHANG &&
          p.x <= half_width - pan->bars.right + OVERHANG &&
          p.y >= pan->bars.top - half_height - OVERHANG &&
          p.y <= half_height - pan->bars.bottom + OVERHANG)
        continue;
      for (gint j = MAX (y - 1, 0); j < MIN (y + 1, self.height); j++) {
        for (gint i = MAX (x - 1, 0); i < MIN (x + 1, self.width); i++)
          self.states[j * self.width + i] = GST_VLOOP_CELL_UNSEEN;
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
      self->canvas, self->pan, self->proxy, self->projector, t);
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

  const gint n = frame->width;
  const gsize stride = (gsize) n * CELL + 1;
  g_autofree guint8 *rows = g_malloc (stride * CELL);
  g_autofree GstVloopPoint *places = g_new (GstVloopPoint, 2 * (n + 1));

  for (gint y = 0; y <= frame->height && n > 0; y++) {
    GstVloopPoint *above = places + (y + 1) % 2 * (n + 1),
                  *below = places + y % 2 * (n + 1);

    gst_vloop_projector_locate (self->projector, t, 2 * frame->left,
        2 * (frame->top + y), n + 1, below);
    for (gint c = 0; c < 3 && y > 0; c++) {
      guint8 *out = frame->blocks + (gsize) (y - 1) * n * GST_VLOOP_BLOCK +
          (c == 0 ? 0 : 48 + 16 * c);
      GstVloopComponent plane = source.components[c];

      plane.shift_x = plane.shift_y = proxy->shift + (c > 0);
      gst_vloop_projector_sample (
          self->projector, &plane, above, below, n, rows, stride);
      for (gint x = 0; x < n; x++, out += GST_VLOOP_BLOCK) {
        for (gint j = 0; j < CELL && c == 0; j++)
          memcpy (out + j * CELL, rows + j * stride + x * CELL, CELL);
        for (gint i = 0; i < 16 && c > 0; i++)
          out[i] = rows[i / 4 * stride + x * CELL + i % 4 * 2];
      }
    }
  }
}

GstVloopVolume *
gst_vloop_volume_new (const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopVolume) self = g_new (GstVloopVolume, 1);
  g_autoptr (GstVloopProjector)
      projector = gst_vloop_projector_new (canvas, pan, proxy);
  Builder builder = { canvas, pan, proxy, self, projector };

  *self = (GstVloopVolume){ canvas->grid, canvas->is_closed, pan->n_frames,
    g_new0 (GstVloopFootprint, pan->n_frames), NULL, proxy->kernels };
  if (!gst_vloop_job_run (
          job, pan->n_frames, find_footprint, &builder, error) ||
      !alloc_blocks (self, error) ||
      !gst_vloop_job_run (job, pan->n_frames, project_frame, &builder, error))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_volume_free (GstVloopVolume *self)
{
  for (gint t = 0; t < self->n_frames; t++)
    g_free (self->frames[t].states);
  gst_vloop_table_free (self->blocks);
  g_free (self->frames);
  g_free (self);
}

GArray *
gst_vloop_volume_get_covered (const GstVloopVolume *self)
{
  g_autoptr (GArray)
      runs = g_array_new (FALSE, FALSE, sizeof (GstVloopCoveredRun));

  for (gint t = 0; t < self->n_frames; t++) {
    const GstVloopFootprint *frame = &self->frames[t];

    for (gint i = 0; i < frame->width * frame->height; i++) {
      if (frame->states[i] <= GST_VLOOP_CELL_SCENERY)
        continue;

      const gint x = (frame->left + i % frame->width) % self->grid.width;
      const GstVloopCoveredRun run = { t, frame->top + i / frame->width, x, x };
      if (x == 0 || i % frame->width == 0 ||
          frame->states[i - 1] <= GST_VLOOP_CELL_SCENERY)
        g_array_append_val (runs, run);
      g_array_index (runs, GstVloopCoveredRun, runs->len - 1).right++;
    }
  }
  return runs->len > 0 ? g_steal_pointer (&runs) : NULL;
}

void
gst_vloop_volume_set_covered (GstVloopVolume *self, const GArray *runs)
{
  for (guint k = 0; k < runs->len; k++) {
    const GstVloopCoveredRun *run = &g_array_index (
        runs, GstVloopCoveredRun, k);

    for (gint x = run->left; x < run->right; x++) {
      const gint i = gst_vloop_volume_find (
          self, run->row * self->grid.width + x, run->frame);

      if (i >= 0)
        self->frames[run->frame].states[i] = GST_VLOOP_CELL_COVERED;
    }
  }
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
gst_vloop_blocks_get_covariance (const guint8 *a, const guint8 *b)
{
  gint sum_a = 0, sum_b = 0, products = 0;

  for (gint i = 0; i < 64; i++) {
    sum_a += a[i];
    sum_b += b[i];
    products += a[i] * b[i];
  }
  return (64 * products - sum_a * sum_b) / 4096.0f;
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
