/* A part of a map, held as runs along its rows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "shape.h"

#include <gst/vloop/math/regions.h>
#include <string.h>

gint
gst_vloop_box_get_gap (const GstVloopBox *a, const GstVloopBox *b)
{
  return MAX (MAX (a->left - b->right, b->left - a->right),
      MAX (a->top - b->bottom, b->top - a->bottom));
}

GstVloopShape *
gst_vloop_shape_new (const GstVloopRun *runs, guint n_runs)
{
  GstVloopShape *self = g_malloc0 (sizeof *self + n_runs * sizeof *runs);
  gint64 x = 0, y = 0;

  self->n_runs = n_runs;
  for (guint i = 0; i < n_runs; i++) {
    const GstVloopRun run = self->runs[i] = runs[i];
    const gint length = run.right - run.left;

    gst_vloop_box_add (
        &self->box, &(GstVloopBox){ run.left, run.y, run.right, run.y + 1 });
    self->area += length;
    x += (gint64) length * (run.left + run.right);
    y += (gint64) length * (2 * run.y + 1);
  }
  self->x = (gfloat) x / (2 * MAX (self->area, 1));
  self->y = (gfloat) y / (2 * MAX (self->area, 1));
  return self;
}

static GArray *
runs_new (guint n_expected)
{
  return g_array_sized_new (FALSE, FALSE, sizeof (GstVloopRun), n_expected);
}

/* Runs must come in order of their starts. Those that touch become one. */
static void
runs_add (GArray *runs, gint y, gint left, gint right)
{
  GstVloopRun *last =
      runs->len > 0 ? &g_array_index (runs, GstVloopRun, runs->len - 1) : NULL;
  const GstVloopRun run = { y, left, right };

  if (last != NULL && last->y == y && last->right >= left)
    last->right = MAX (last->right, right);
  else if (right > left)
    g_array_append_val (runs, run);
}

static GstVloopShape *
runs_finish (GArray *runs)
{
  GstVloopShape *shape = gst_vloop_shape_new (
      (const GstVloopRun *) runs->data, runs->len);

  g_array_unref (runs);
  return shape;
}

static void
runs_add_from_map (GArray *runs, const guint8 *row, gint y, gint x, gint end)
{
  while (x < end) {
    guint64 eight = 1;

    /* Most of a map is empty. */
    if (x + 8 <= end)
      memcpy (&eight, row + x, sizeof eight);
    if (row[x] == 0) {
      x += eight == 0 ? 8 : 1;
      continue;
    }

    const guint8 *zero = memchr (row + x, 0, end - x);
    const gint right = zero != NULL ? zero - row : end;
    runs_add (runs, y, x, right);
    x = right;
  }
}

GstVloopShape *
gst_vloop_shape_new_from_map (
    const guint8 *map, const GstVloopGrid *size, const GstVloopBox *box)
{
  const GstVloopBox all = { 0, 0, size->width, size->height };
  GArray *runs = runs_new (size->height);

  if (box == NULL)
    box = &all;
  for (gint y = box->top; y < box->bottom; y++)
    runs_add_from_map (runs, map + y * size->width, y, box->left, box->right);
  return runs_finish (runs);
}

GstVloopShape *
gst_vloop_shape_select (
    const GstVloopShape *self, const guint8 *map, const GstVloopGrid *size)
{
  GArray *runs = runs_new (self->n_runs);

  GST_VLOOP_FOREACH_RUN (run, self)
    runs_add_from_map (
        runs, map + run->y * size->width, run->y, run->left, run->right);
  return runs_finish (runs);
}

static gboolean
is_before (const GstVloopRun *a, const GstVloopRun *b)
{
  return a->y != b->y ? a->y < b->y : a->left < b->left;
}

GstVloopShape *
gst_vloop_shape_unite (const GstVloopShape *a, const GstVloopShape *b)
{
  const guint n_b = b != NULL ? b->n_runs : 0;
  GArray *runs = runs_new (a->n_runs + n_b);

  for (guint i = 0, j = 0; i < a->n_runs || j < n_b;) {
    const GstVloopRun *run = j == n_b ||
            (i < a->n_runs && is_before (&a->runs[i], &b->runs[j]))
        ? &a->runs[i++]
        : &b->runs[j++];

    runs_add (runs, run->y, run->left, run->right);
  }
  return runs_finish (runs);
}

static GstVloopShape *
move_and_widen (const GstVloopShape *self, gint x, gint y, gint margin,
    const GstVloopGrid *size)
{
  GArray *runs = runs_new (self->n_runs);

  GST_VLOOP_FOREACH_RUN (run, self) {
    if (run->y + y >= 0 && run->y + y < size->height)
      runs_add (runs, run->y + y,
          CLAMP (run->left + x - margin, 0, size->width),
          CLAMP (run->right + x + margin, 0, size->width));
  }
  return runs_finish (runs);
}

GstVloopShape *
gst_vloop_shape_move (const GstVloopShape *self, gint x, gint y, gint margin,
    const GstVloopGrid *size)
{
  GstVloopShape *whole = move_and_widen (self, x, y, margin, size);

  for (gint rise = -margin; rise <= margin; rise++) {
    if (rise == 0)
      continue;

    /* The corners are rounded. */
    g_autofree GstVloopShape *before = whole;
    g_autofree GstVloopShape *more = move_and_widen (self, x, y + rise,
        MIN (margin, margin + margin / 2 - ABS (rise)), size);
    whole = gst_vloop_shape_unite (before, more);
  }
  return whole;
}

GPtrArray *
gst_vloop_shape_split (const GstVloopShape *self)
{
  const GstVloopRun *runs = self->runs;
  GPtrArray *parts = g_ptr_array_new_with_free_func (g_free);
  g_autofree guint *parents = g_new0 (guint, self->n_runs);
  g_autofree GArray **lists = g_new0 (GArray *, self->n_runs);

  for (guint i = 0, above = 0; i < self->n_runs; i++) {
    parents[i] = i;
    while (runs[above].y + 1 < runs[i].y ||
        (runs[above].y < runs[i].y && runs[above].right <= runs[i].left))
      above++;
    for (guint j = above; runs[j].y < runs[i].y && runs[j].left < runs[i].right;
         j++)
      gst_vloop_sets_join (parents, i, j);
  }
  for (guint i = 0; i < self->n_runs; i++) {
    const guint root = gst_vloop_sets_find (parents, i);

    if (lists[root] == NULL)
      lists[root] = runs_new (0);
    g_array_append_val (lists[root], runs[i]);
  }
  for (guint i = 0; i < self->n_runs; i++) {
    if (lists[i] != NULL)
      g_ptr_array_add (parts, runs_finish (lists[i]));
  }
  return parts;
}

/* What @self leaves of its own box. */
static GstVloopShape *
invert (const GstVloopShape *self)
{
  const GstVloopRun *run = self->runs, *end = run + self->n_runs;
  GArray *runs = runs_new (2 * self->n_runs);

  for (gint y = self->box.top; y < self->box.bottom; y++) {
    gint x = self->box.left;

    for (; run < end && run->y == y; x = run++->right)
      runs_add (runs, y, x, run->left);
    runs_add (runs, y, x, self->box.right);
  }
  return runs_finish (runs);
}

GstVloopShape *
gst_vloop_shape_fill_holes (const GstVloopShape *self)
{
  GstVloopShape *whole = gst_vloop_shape_unite (self, NULL);

  if ((gint) self->n_runs <= self->box.bottom - self->box.top)
    return whole;

  g_autofree GstVloopShape *rest = invert (self);
  g_autoptr (GPtrArray) parts = gst_vloop_shape_split (rest);
  for (guint i = 0; i < parts->len; i++) {
    const GstVloopShape *part = parts->pdata[i];

    if (part->box.left > self->box.left && part->box.top > self->box.top &&
        part->box.right < self->box.right &&
        part->box.bottom < self->box.bottom) {
      g_autofree GstVloopShape *before = whole;

      whole = gst_vloop_shape_unite (before, part);
    }
  }
  return whole;
}

gint
gst_vloop_shape_get_overlap (const GstVloopShape *a, const GstVloopShape *b)
{
  gint sum = 0;

  if (gst_vloop_box_get_gap (&a->box, &b->box) >= 0)
    return 0;
  for (guint i = 0, j = 0; i < a->n_runs && j < b->n_runs;) {
    const GstVloopRun *p = &a->runs[i], *q = &b->runs[j];

    if (p->y == q->y)
      sum += MAX (MIN (p->right, q->right) - MAX (p->left, q->left), 0);
    if (p->y != q->y ? p->y < q->y : p->right < q->right)
      i++;
    else
      j++;
  }
  return sum;
}

gboolean
gst_vloop_shape_is_near (const GstVloopShape *a, const GstVloopShape *b,
    gint reach, const GstVloopGrid *size)
{
  if (gst_vloop_box_get_gap (&a->box, &b->box) >= reach)
    return FALSE;

  g_autofree GstVloopShape *grown = gst_vloop_shape_move (a, 0, 0, reach, size);
  return gst_vloop_shape_get_overlap (grown, b) > 0;
}

void
gst_vloop_shape_paint (const GstVloopShape *self, guint8 *map,
    const GstVloopGrid *size, guint8 value)
{
  GST_VLOOP_FOREACH_RUN (run, self)
    memset (
        map + run->y * size->width + run->left, value, run->right - run->left);
}

gint
gst_vloop_shape_sample (
    const GstVloopShape *self, const GstVloopGrid *size, gint *entries, gint n)
{
  const GstVloopRun *run = self->runs;

  n = MIN (n, self->area);
  for (gint i = 0, passed = 0; i < n; i++) {
    const gint place = (2 * i + 1) * self->area / (2 * n);

    for (; place >= passed + run->right - run->left; run++)
      passed += run->right - run->left;
    entries[i] = run->y * size->width + run->left + place - passed;
  }
  return n;
}

/* Spreads @value to the entries beside it. @room is the size of a map. */
static void
spread (guint8 *restrict map, guint8 *restrict room, const GstVloopGrid *size,
    guint8 value)
{
  const gint width = size->width, height = size->height;
  const guint8 flip = !value;

  for (gint y = 0; y < height; y++) {
    const guint8 *above = map + MAX (y - 1, 0) * width, *own = map + y * width,
                 *below = map + MIN (y + 1, height - 1) * width;

    for (gint x = 0; x < width; x++)
      room[y * width + x] = (above[x] ^ flip) | (own[x] ^ flip) |
          (below[x] ^ flip);
  }
  for (gint y = 0; y < height; y++, map += width, room += width) {
    for (gint x = 1; x < width - 1; x++)
      map[x] = (room[x - 1] | room[x] | room[x + 1]) ^ flip;
    map[0] = (room[0] | room[MIN (1, width - 1)]) ^ flip;
    map[width - 1] = (room[width - 1] | room[MAX (width - 2, 0)]) ^ flip;
  }
}

void
gst_vloop_map_close (guint8 *map, const GstVloopGrid *size, gint radius)
{
  g_autofree guint8 *room = g_malloc0 (gst_vloop_grid_get_size (size));

  for (gint i = 0; i < 2 * radius; i++)
    spread (map, room, size, i < radius);
}

GPtrArray *
gst_vloop_map_split (const guint8 *map, const GstVloopGrid *size)
{
  g_autofree GstVloopShape *shape = gst_vloop_shape_new_from_map (
      map, size, NULL);

  return gst_vloop_shape_split (shape);
}
