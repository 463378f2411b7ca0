/* Paints a mask from the strokes of a brush.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "strokes.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/grid.h>
#include <math.h>
#include <string.h>

#define N_KEPT 8

/* The first @n_strokes of a painting. */
typedef struct
{
  GstVloopPainting painting;
  guint n_strokes;
  GBytes *pixels;
} Result;

struct _GstVloopPainter
{
  GQueue results; /* The newest first. */
};

static gsize
get_size (guint n_points)
{
  return sizeof (GstVloopStroke) + n_points * sizeof (GstVloopStrokePoint);
}

GstVloopStroke *
gst_vloop_stroke_new (guint n_points)
{
  GstVloopStroke *self = g_malloc0 (get_size (n_points));

  self->n_points = n_points;
  return self;
}

static gint
clamp_side (gfloat place, gint size)
{
  return (gint) CLAMP (place, 0, size);
}

/* Round the line from the point before @i, if there is one, to point @i. */
static GstVloopBox
get_box (const GstVloopStroke *self, guint i, gint width, gint height)
{
  const GstVloopStrokePoint *a = &self->points[i - (i > 0)];
  const GstVloopStrokePoint *b = &self->points[i];
  const gfloat reach = MAX (a->radius, b->radius) * (1 + self->softness / 2) +
      2;

  return (GstVloopBox){ clamp_side (MIN (a->x, b->x) - reach, width),
    clamp_side (MIN (a->y, b->y) - reach, height),
    clamp_side (MAX (a->x, b->x) + reach, width),
    clamp_side (MAX (a->y, b->y) + reach, height) };
}

guint64
gst_vloop_stroke_count_work (
    const GstVloopStroke *self, gint width, gint height)
{
  guint64 sum = 0;

  for (guint i = 0; i < self->n_points; i++) {
    const GstVloopBox box = get_box (self, i, width, height);

    sum += (guint64) (box.right - box.left) * (box.bottom - box.top);
  }
  return sum;
}

static void
cover_line (const GstVloopStroke *self, guint i, const GstVloopBox *box,
    guint8 *coverage, gint width)
{
  const GstVloopStrokePoint a = self->points[i - (i > 0)], b = self->points[i];
  const gfloat dx = b.x - a.x, dy = b.y - a.y, softness = self->softness;
  const gfloat scale = 1 / MAX (dx * dx + dy * dy, 1e-6f);
  const gint left = box->left, right = box->right;

  for (gint y = box->top; y < box->bottom; y++) {
    guint8 *row = coverage + (gsize) y * width;
    const gfloat v = (gfloat) y + 0.5f - a.y;

    for (gint x = left; x < right; x++) {
      const gfloat u = (gfloat) x + 0.5f - a.x;
      const gfloat along = CLAMP ((u * dx + v * dy) * scale, 0, 1);
      const gfloat off_x = u - along * dx, off_y = v - along * dy;
      const gfloat radius = a.radius + along * (b.radius - a.radius);
      const gfloat depth = radius - sqrtf (off_x * off_x + off_y * off_y);
      const gfloat t = CLAMP (depth / MAX (softness * radius, 1) + 0.5f, 0, 1);
      const guint8 level = (guint8) (255 * t * t * (3 - 2 * t) + 0.5f);

      row[x] = MAX (row[x], level);
    }
  }
}

/* @coverage is all zeros before and after. */
static void
paint_stroke (const GstVloopStroke *self, guint8 *pixels, guint8 *coverage,
    gint width, gint height)
{
  GstVloopBox all = { 0 };

  for (guint i = 0; i < self->n_points; i++) {
    const GstVloopBox box = get_box (self, i, width, height);

    cover_line (self, i, &box, coverage, width);
    gst_vloop_box_add (&all, &box);
  }
  for (gsize y = all.top; y < (gsize) all.bottom; y++) {
    for (gsize at = y * width + all.left; at < y * width + all.right; at++) {
      pixels[at] = (self->value * coverage[at] +
                       pixels[at] * (255 - coverage[at]) + 127) /
          255;
      coverage[at] = 0;
    }
  }
}

static void
result_free (gpointer data)
{
  Result *result = data;

  g_ptr_array_unref (result->painting.strokes);
  g_bytes_unref (result->pixels);
  g_free (result);
}

GstVloopPainter *
gst_vloop_painter_new (void)
{
  return g_new0 (GstVloopPainter, 1);
}

void
gst_vloop_painter_free (GstVloopPainter *self)
{
  g_queue_clear_full (&self->results, result_free);
  g_free (self);
}

static gboolean
leads_to (const Result *result, const GstVloopPainting *painting)
{
  const GstVloopPainting *own = &result->painting;

  if (own->width != painting->width || own->height != painting->height ||
      own->background != painting->background ||
      result->n_strokes > painting->strokes->len)
    return FALSE;
  for (guint i = 0; i < result->n_strokes; i++) {
    const GstVloopStroke *a = own->strokes->pdata[i];
    const GstVloopStroke *b = painting->strokes->pdata[i];

    if (a->n_points != b->n_points ||
        memcmp (a, b, get_size (a->n_points)) != 0)
      return FALSE;
  }
  return TRUE;
}

static const Result *
find_furthest (const GstVloopPainter *self, const GstVloopPainting *painting)
{
  const Result *best = NULL;

  for (const GList *l = self->results.head; l != NULL; l = l->next) {
    const Result *result = l->data;

    if ((best == NULL || result->n_strokes > best->n_strokes) &&
        leads_to (result, painting))
      best = result;
  }
  return best;
}

static void
keep (GstVloopPainter *self, const GstVloopPainting *painting, guint n_strokes,
    GBytes *pixels)
{
  Result *result = g_new (Result, 1);

  *result = (Result){ *painting, n_strokes, pixels };
  g_ptr_array_ref (painting->strokes);
  g_queue_push_head (&self->results, result);
  if (self->results.length > N_KEPT)
    result_free (g_queue_pop_tail (&self->results));
}

GBytes *
gst_vloop_painter_paint (GstVloopPainter *self,
    const GstVloopPainting *painting, GCancellable *cancellable, GError **error)
{
  const gsize size = (gsize) painting->width * painting->height;
  const guint n_strokes = painting->strokes->len;
  const Result *before = find_furthest (self, painting);

  if (before != NULL && before->n_strokes == n_strokes)
    return g_bytes_ref (before->pixels);

  g_autofree guint8 *pixels = g_try_malloc (size);
  g_autofree guint8 *coverage = g_try_malloc0 (size);
  if (!gst_vloop_memory_check (pixels != NULL && coverage != NULL, error))
    return NULL;
  if (before != NULL)
    memcpy (pixels, g_bytes_get_data (before->pixels, NULL), size);
  else
    memset (pixels, painting->background, size);

  for (guint i = before ? before->n_strokes : 0; i < n_strokes; i++) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return NULL;
    paint_stroke (painting->strokes->pdata[i], pixels, coverage,
        painting->width, painting->height);
    if (i + 1 < n_strokes && i + N_KEPT >= n_strokes)
      keep (self, painting, i + 1, g_bytes_new (pixels, size));
  }

  GBytes *result = g_bytes_new_take (g_steal_pointer (&pixels), size);
  keep (self, painting, n_strokes, g_bytes_ref (result));
  return result;
}
