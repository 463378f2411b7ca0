/* Completes the shapes of known subjects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <math.h>

#include "pattern.h"

/* A shape grows by up to this share of its size, within these entries. */
#define REACH 0.35f
#define MIN_REACH 2
#define MAX_REACH 8
#define GAP 2 /* Entries, to either side, that are closed. */
#define OTHER 20 /* Grey levels from the background. */
#define SAME_LOOK 0.6f /* A mismatch. */
#define DOUBTFUL_GAP 6
#define DOUBTFUL 0.4f

typedef struct
{
  GPtrArray *tubes;
  const GstVloopBackground *background;
  const guint8 *n_covered; /* For each entry, of the samples. */
  gint lag; /* Half a second. */
  GPtrArray **refined; /* The new shapes of each tube. */
} Task;

/* Where subjects hide the background for much of the time, what lies between
 * their parts cannot be judged, and is taken to be theirs. */
static void
close_doubtful (const Task *self, guint8 *restrict map)
{
  const gint area = gst_vloop_grid_get_size (&self->background->size);
  const guint8 limit = DOUBTFUL * self->background->n_samples;
  g_autofree guint8 *closed = g_memdup2 (map, area);

  gst_vloop_map_close (closed, &self->background->size, DOUBTFUL_GAP);
  for (gint i = 0; i < area; i++)
    map[i] |= closed[i] & (self->n_covered[i] > limit);
}

static gboolean
is_in_box (const GstVloopShape *shape, gint x, gint y)
{
  return shape != NULL && x >= shape->box.left && x < shape->box.right &&
      y >= shape->box.top && y < shape->box.bottom;
}

/* What stood out before the subject came, and still does after it has gone, is
 * not a part of it: a parked car, say. Clears such entries of @shape in @map.
 */
static void
clear_lasting (const Task *self, const GstVloopTube *tube, gint t,
    const GstVloopShape *shape, guint8 *map)
{
  const GstVloopProxy *proxy = self->background->proxy;
  const GstVloopShape *before = gst_vloop_tube_get_shape (tube, t - self->lag);
  const GstVloopShape *after = gst_vloop_tube_get_shape (tube, t + self->lag);

  if (before == NULL || after == NULL)
    return;
  GST_VLOOP_FOREACH_RUN (run, shape) {
    const guint8 *then = gst_vloop_proxy_get_row (
        proxy, t - self->lag, 2 * run->y);
    const guint8 *later = gst_vloop_proxy_get_row (
        proxy, t + self->lag, 2 * run->y);

    for (gint x = run->left; x < run->right; x++) {
      const gint entry = run->y * self->background->size.width + x;
      const gint usual = self->background->median[entry] /
          GST_VLOOP_COLOUR_UNIT;

      if (!is_in_box (before, x, run->y) && !is_in_box (after, x, run->y) &&
          MIN (ABS (then[2 * x] - usual), ABS (later[2 * x] - usual)) > OTHER)
        map[entry] = 0;
    }
  }
}

static void
refine_frame (guint t, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopGrid *size = &self->background->size;
  g_autofree guint8 *map = NULL,
                    *is_own = g_malloc (gst_vloop_grid_get_size (size));

  for (guint i = 0; i < self->tubes->len; i++) {
    const GstVloopTube *tube = self->tubes->pdata[i];
    const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

    if (shape == NULL)
      continue;
    if (map == NULL) {
      map = gst_vloop_background_mark_outliers (self->background, t);
      gst_vloop_tubes_paint (self->tubes, t, 0, map, size, 1);
      gst_vloop_map_close (map, size, GAP);
      close_doubtful (self, map);
      /* None takes from another. */
      gst_vloop_tubes_paint (self->tubes, t, 0, map, size, 0);
    }

    const gint reach = REACH * sqrtf (shape->area);
    g_autofree GstVloopShape *near = gst_vloop_shape_move (
        shape, 0, 0, CLAMP (reach, MIN_REACH, MAX_REACH), size);
    g_autofree GstVloopShape *found = gst_vloop_shape_select (near, map, size);
    g_autofree GstVloopShape *all = gst_vloop_shape_unite (found, shape);

    gst_vloop_shape_paint (all, is_own, size, 1);
    clear_lasting (self, tube, t, all, is_own);

    g_autofree GstVloopShape *own = gst_vloop_shape_select (all, is_own, size);
    self->refined[i]->pdata[t - tube->first] = gst_vloop_shape_fill_holes (
        2 * own->area > shape->area ? own : all);
  }
}

gboolean
gst_vloop_refine_tubes (GPtrArray *tubes, GstVloopBackground *background,
    gint second, GstVloopJob *job, GError **error)
{
  const gsize area = gst_vloop_grid_get_size (&background->size);
  g_autofree guint8 *covered = g_malloc0 (area * background->n_samples);
  g_autofree guint8 *n_covered = g_malloc0 (area);
  g_autofree GPtrArray **refined = g_new (GPtrArray *, tubes->len);
  Task task = { tubes, background, n_covered, MAX (second / 2, 1), refined };

  for (gint k = 0; k < background->n_samples; k++) {
    gst_vloop_tubes_paint (tubes,
        gst_vloop_background_get_frame (background, k), MIN_REACH,
        covered + k * area, &background->size, 1);
    for (gsize i = 0; i < area; i++)
      n_covered[i] += covered[k * area + i];
  }
  for (guint i = 0; i < tubes->len; i++) {
    refined[i] = g_ptr_array_new_with_free_func (g_free);
    g_ptr_array_set_size (
        refined[i], ((GstVloopTube *) tubes->pdata[i])->shapes->len);
  }

  const gboolean is_done = gst_vloop_background_measure (
                               background, covered, job, error) &&
      gst_vloop_job_run (job, gst_vloop_proxy_get_n_frames (background->proxy),
          refine_frame, &task, error);
  for (guint i = 0; i < tubes->len; i++) {
    GstVloopTube *tube = tubes->pdata[i];

    g_ptr_array_unref (tube->shapes);
    tube->shapes = refined[i];
  }
  return is_done;
}

/* The frame with the largest shape within @n of frame @t, going in @way. */
static gint
find_fullest (const GstVloopTube *tube, gint t, gint way, gint n)
{
  gint best = t;

  for (gint k = 1; k <= n; k++) {
    if (gst_vloop_tube_get_area (tube, t + way * k) >
        1.2f * gst_vloop_tube_get_area (tube, best))
      best = t + way * k;
  }
  return best;
}

static void
extend (GstVloopTube *tube, const GstVloopBackground *background, gint second,
    gint way)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (background->proxy);
  const gint end = way < 0 ? tube->first : gst_vloop_tube_get_end (tube) - 1;
  const gint from = find_fullest (tube, end, -way, second / 4);
  g_autofree GstVloopShape *shape = gst_vloop_shape_unite (
      gst_vloop_tube_get_shape (tube, from), NULL);
  const GstVloopShape *inner = gst_vloop_tube_get_shape (tube, from - way);
  GstVloopStep place = { 0, 0 }, speed = { 0, 0 };
  GstVloopPattern pattern;

  if (inner != NULL)
    speed =
        (GstVloopStep){ 2 * (shape->x - inner->x), 2 * (shape->y - inner->y) };
  gst_vloop_pattern_init (&pattern, background, shape, from);
  for (gint t = from + way; t >= 0 && t < n_frames && way * (t - end) <= second;
       t += way) {
    const GstVloopStep guesses[] = { { place.x + speed.x, place.y + speed.y },
      place };
    const GstVloopStep before = place;

    if (gst_vloop_pattern_find (
            &pattern, t, guesses, G_N_ELEMENTS (guesses), &place) > SAME_LOOK)
      break;
    speed = (GstVloopStep){ place.x - before.x, place.y - before.y };

    g_autofree GstVloopShape *moved = gst_vloop_shape_move (
        shape, place.x / 2, place.y / 2, 0, &background->size);
    if (moved->area > 0)
      gst_vloop_tube_add (tube, t, moved);
  }
}

/* What is left of it at the edge is too small to be found. */
static void
extend_at_edge (GstVloopTube *tube, const GstVloopBackground *background,
    gint second, gint way)
{
  const gint last = gst_vloop_proxy_get_n_frames (background->proxy) - 1;
  const gint t = way < 0 ? tube->first : gst_vloop_tube_get_end (tube) - 1;
  const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

  for (gint k = 1;
       k <= second / 15 + 1 && t + way * k > 0 && t + way * k < last &&
       gst_vloop_box_is_at_edge (&shape->box, &background->size);
       k++)
    gst_vloop_tube_add (tube, t + way * k, shape);
}

void
gst_vloop_extend_tube (
    GstVloopTube *tube, const GstVloopBackground *background, gint second)
{
  for (gint way = -1; way <= 1; way += 2) {
    extend (tube, background, second, way);
    extend_at_edge (tube, background, second, way);
  }
}
