/* Frames boiled down to a few thousand bytes, for comparing all with all.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "signatures.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#define CELL GST_VLOOP_PROXY_ALIGN
/* With the chroma of every fourth, these make 3 KiB. */
#define MAX_BOXES 2048

typedef struct
{
  GstVloopSignatures *signatures;
  const GstVloopProxy *proxy;
  gint side; /* Of a box. */
  GArray *boxes; /* Each one's first pixel, row by row. */
} Task;

GstVloopSignatures *
gst_vloop_signatures_alloc (gint n_frames, gint size, GError **error)
{
  g_return_val_if_fail (size > 0 && size <= GST_VLOOP_MAX_SIGNATURE, NULL);

  GstVloopSignatures *self = gst_vloop_table_alloc (
      1, sizeof *self + (gsize) n_frames * size);

  if (gst_vloop_memory_check (self != NULL, error))
    *self = (GstVloopSignatures){ n_frames, size, gst_vloop_kernels_get () };
  return self;
}

/* Boxes are at most a cell; where that gives too many, they are thinned. */
static void
choose_boxes (Task *self, const guint8 *mask)
{
  const gint width = self->proxy->width, n_columns = width / CELL;
  const gint n_cells = n_columns * (self->proxy->height / CELL);
  gint n_allowed = 0;

  for (gint i = 0; i < n_cells; i++)
    n_allowed += mask == NULL || mask[i];
  if (n_allowed == 0) {
    mask = NULL;
    n_allowed = n_cells;
  }

  self->side = 2;
  while (self->side < CELL &&
      n_allowed * CELL * CELL > MAX_BOXES * self->side * self->side)
    self->side *= 2;

  for (gint y = 0, due = n_allowed; y < self->proxy->height; y += self->side) {
    for (gint x = 0; x < width; x += self->side) {
      const gint first = y * width + x;

      if (mask != NULL && !mask[y / CELL * n_columns + x / CELL])
        continue;
      due += MAX_BOXES;
      if (due >= n_allowed) {
        due = MIN (due - n_allowed, n_allowed);
        g_array_append_val (self->boxes, first);
      }
    }
  }
}

static void
sum_rows (const GstVloopProxy *proxy, gint t, gint first, gint n, guint16 *sums)
{
  memset (sums, 0, proxy->width * sizeof *sums);
  for (gint y = first; y < first + n; y++)
    proxy->kernels->add_row (
        sums, gst_vloop_proxy_get_row (proxy, t, y), proxy->width);
}

static inline guint8
average (const guint16 *sums, gint side, gint step)
{
  const gint n = MAX (side * side / (step * step), 1);
  gint sum = n / 2;

  for (gint i = 0; i < side; i += step)
    sum += sums[i];
  return sum / n;
}

static void
sign_frame (guint t, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopProxy *proxy = self->proxy;
  guint8 *out = gst_vloop_signatures_get (self->signatures, t);
  guint16 luma[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
  guint16 chroma[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
  gint row = -1;

  for (guint i = 0; i < self->boxes->len; i++) {
    const gint first = g_array_index (self->boxes, gint, i);
    const gint x = first % proxy->width, y = first / proxy->width;

    if (y != row) {
      sum_rows (proxy, t, y, self->side, luma);
      sum_rows (proxy, t, proxy->height + y / 2, self->side / 2, chroma);
      row = y;
    }
    *out++ = average (luma + x, self->side, 1);
    if (i % 4 == 0) {
      *out++ = average (chroma + x, self->side, 2);
      *out++ = average (chroma + x + 1, self->side, 2);
    }
  }
}

GstVloopSignatures *
gst_vloop_signatures_new (const GstVloopProxy *proxy, const guint8 *mask,
    GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  g_autoptr (GArray) boxes = g_array_new (FALSE, FALSE, sizeof (gint));
  Task task = { .proxy = proxy, .boxes = boxes };

  choose_boxes (&task, mask);
  g_autoptr (GstVloopSignatures) self = gst_vloop_signatures_alloc (
      n_frames, boxes->len + (boxes->len + 3) / 4 * 2, error);
  task.signatures = self;
  if (self == NULL ||
      !gst_vloop_job_run (job, n_frames, sign_frame, &task, error))
    return NULL;
  return g_steal_pointer (&self);
}

gfloat
gst_vloop_signatures_compare (const GstVloopSignatures *a, gint frame_a,
    const GstVloopSignatures *b, gint frame_b)
{
  guint32 sum;

  a->kernels->sum_ssd (&sum, gst_vloop_signatures_get (a, frame_a),
      gst_vloop_signatures_get (b, frame_b), a->size);
  return sqrtf ((gfloat) sum / a->size);
}

gfloat
gst_vloop_signatures_get_step (const GstVloopSignatures *self)
{
  g_autofree gfloat *steps = g_new0 (gfloat, self->n_frames);

  for (gint t = 0; t + 1 < self->n_frames; t++)
    steps[t] = gst_vloop_signatures_compare (self, t, self, t + 1);
  return gst_vloop_median (steps, MAX (self->n_frames - 1, 1));
}
