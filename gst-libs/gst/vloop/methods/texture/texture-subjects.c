/* Keeping a texture from tearing people, vehicles and animals.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-subjects.h"

#include <gst/vloop/base/memory.h>

#define MAX_SIDE 200
/* Places are the squares of a board with this many on a side. */
#define BOARD 16
#define N_WORDS (BOARD * BOARD / 64)
/* In grey levels and in usual steps. Half of it is reached with so many places
 * that do not match. */
#define COST 8.0f
#define COST_IN_STEPS 3.0f
#define HALF_PLACES 1
/* A part with less of a subject's volume is only grazed by it. */
#define MIN_SHARE 0.05
/* The weight of the distance between poses. Those that stay need none if they
 * are more than this share of all that moves. */
#define POSE_WEIGHT 2.0f
#define MAX_POSED 0.25

typedef struct
{
  guint64 in[N_WORDS], near[N_WORDS];
} Places;

struct _GstVloopTextureSubjects
{
  GstVloopSignatures *poses; /* Of those that stay; may be %NULL. */
  gfloat cost;
  Places *frames; /* Of those that pass; may be %NULL. */
};

GstVloopSubjects *
gst_vloop_texture_subjects_find (
    const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  const GstVloopProxy *proxy = clip->proxy;
  GstVloopClip small = *clip;
  g_autoptr (GstVloopProxy)
      copy = gst_vloop_proxy_new_within (&clip->info, MAX_SIDE);

  if (copy->shift == proxy->shift)
    return gst_vloop_subjects_find (clip, job, error);
  for (gint t = 0; t < gst_vloop_proxy_get_n_frames (proxy); t++) {
    const GstVloopPicture picture = gst_vloop_proxy_wrap (
        proxy, (guint8 *) gst_vloop_proxy_get_row (proxy, t, 0));

    if (!gst_vloop_job_check (job, error) ||
        !gst_vloop_proxy_set (copy, t, &picture, error))
      return NULL;
  }
  small.proxy = copy;
  return gst_vloop_subjects_find (&small, job, error);
}

/* Of entry (@x, @y) of the subjects' maps. */
static guint
get_owner (const GstVloopSubjects *subjects, const GstVloopParts *parts, gint x,
    gint y)
{
  const GstVloopGrid *grid = &parts->grid;
  const gint shift = subjects->size.shift;

  return parts->owners[MIN ((y << shift) >> grid->shift, grid->height - 1) *
          grid->width +
      MIN ((x << shift) >> grid->shift, grid->width - 1)];
}

/* Part @other becomes @kept, which is before it. */
static void
join (GstVloopParts *parts, guint kept, guint other)
{
  for (gint i = 0; i < gst_vloop_grid_get_size (&parts->grid); i++) {
    guint8 *owner = &parts->owners[i];

    if (*owner != GST_VLOOP_NO_PART && *owner >= other)
      *owner = *owner == other ? kept : *owner - 1u;
  }
  parts->n_parts--;
}

void
gst_vloop_texture_subjects_join_parts (
    const GstVloopSubjects *subjects, GstVloopParts *parts)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    const GstVloopTube *tube = subject->tube;
    const gdouble least = MIN_SHARE * gst_vloop_tube_get_volume (tube);
    gint64 volumes[GST_VLOOP_NO_PART + 1] = { 0 };
    guint kept = 0;

    if (gst_vloop_subject_stays (subject) || parts->n_parts == 1)
      continue;
    for (guint i = 0; i < tube->shapes->len; i++) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (
          tube, tube->first + i);

      if (shape == NULL)
        continue;
      GST_VLOOP_FOREACH_RUN (run, shape) {
        for (gint x = run->left; x < run->right; x++)
          volumes[get_owner (subjects, parts, x, run->y)]++;
      }
    }
    while (kept < parts->n_parts && volumes[kept] <= least)
      kept++;
    for (guint part = parts->n_parts - 1; part > kept; part--) {
      if (volumes[part] > least)
        join (parts, kept, part);
    }
  }
}

static void
mark (Places *places, gint column, gint row)
{
  for (gint y = MAX (row - 1, 0); y <= MIN (row + 1, BOARD - 1); y++) {
    for (gint x = MAX (column - 1, 0); x <= MIN (column + 1, BOARD - 1); x++) {
      const gint place = y * BOARD + x;
      const guint64 bit = G_GUINT64_CONSTANT (1) << place % 64;

      places->near[place / 64] |= bit;
      places->in[place / 64] |= x == column && y == row ? bit : 0;
    }
  }
}

/* Sets the cells of @grid that a subject ever comes near; with @is_pose, those
 * that one who stays ever covers. */
static void
mark_cells (const GstVloopSubjects *subjects, gboolean is_pose,
    const GstVloopGrid *grid, guint8 *cells)
{
  const GstVloopGrid *size = &subjects->size;
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    if (is_pose && !gst_vloop_subject_stays (subject))
      continue;
    gst_vloop_tube_paint (subject->tube, map, size, 1);
    gst_vloop_shape_paint (
        is_pose ? subject->core : subject->zone, map, size, 1);
  }
  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gint x = ((2 * (i % grid->width) + 1) << grid->shift) / 2 >>
        size->shift;
    const gint y = ((2 * (i / grid->width) + 1) << grid->shift) / 2 >>
        size->shift;
    const GstVloopBox box = gst_vloop_box_grow (
        &(GstVloopBox){ x, y, x + 1, y + 1 }, !is_pose, size);

    for (gint v = box.top; v < box.bottom; v++) {
      for (gint u = box.left; u < box.right; u++)
        cells[i] |= map[v * size->width + u];
    }
  }
}

void
gst_vloop_texture_subjects_mark (
    const GstVloopSubjects *subjects, GstVloopParts *parts)
{
  if (subjects->list->len == 0)
    return;
  parts->has_subject = g_malloc0 (gst_vloop_grid_get_size (&parts->grid));
  mark_cells (subjects, FALSE, &parts->grid, parts->has_subject);
}

/* Returns whether any passes @part. */
static gboolean
follow_passers (Places *frames, const GstVloopSubjects *subjects,
    const GstVloopParts *parts, guint part)
{
  const GstVloopGrid *size = &subjects->size;
  gboolean is_passed = FALSE;

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    const GstVloopTube *tube = subject->tube;

    for (gint t = tube->first; t < gst_vloop_tube_get_end (tube); t++) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

      if (shape == NULL || gst_vloop_subject_stays (subject))
        continue;
      GST_VLOOP_FOREACH_RUN (run, shape) {
        const gint x = (run->left + run->right) / 2;

        if (get_owner (subjects, parts, x, run->y) != part)
          continue;
        mark (
            &frames[t], x * BOARD / size->width, run->y * BOARD / size->height);
        is_passed = TRUE;
      }
    }
  }
  return is_passed;
}

static gboolean
sign_poses (GstVloopTextureSubjects *self, const GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, const GstVloopParts *parts, guint part,
    GstVloopJob *job, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&parts->grid);
  g_autofree guint8 *cells = g_malloc0 (n_cells);
  GstVloopParts posed = *parts;
  gint n_posed = 0, n_moving = 0;

  mark_cells (subjects, TRUE, &parts->grid, cells);
  for (gint i = 0; i < n_cells; i++) {
    n_moving += parts->owners[i] == part && parts->is_moving[i];
    n_posed += parts->owners[i] == part && cells[i];
  }
  if (n_posed == 0 || n_posed > MAX_POSED * n_moving)
    return TRUE;
  posed.is_moving = cells;
  self->poses = gst_vloop_parts_sign (&posed, proxy, part, job, error);
  return self->poses != NULL;
}

GstVloopTextureSubjects *
gst_vloop_texture_subjects_new (const GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, const GstVloopParts *parts, guint part,
    gfloat step, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopTextureSubjects)
      self = g_new0 (GstVloopTextureSubjects, 1);

  self->cost = COST + COST_IN_STEPS * step;
  self->frames = gst_vloop_table_new (Places, subjects->n_frames);
  if (!gst_vloop_memory_check (self->frames != NULL, error))
    return NULL;
  if (!follow_passers (self->frames, subjects, parts, part))
    g_clear_pointer (&self->frames, gst_vloop_table_free);
  return sign_poses (self, subjects, proxy, parts, part, job, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
gst_vloop_texture_subjects_free (GstVloopTextureSubjects *self)
{
  g_clear_pointer (&self->frames, gst_vloop_table_free);
  g_clear_pointer (&self->poses, gst_vloop_table_free);
  g_free (self);
}

static gfloat
get_cost (gint from, gint to, gconstpointer data)
{
  const GstVloopTextureSubjects *self = data;
  gint n = 0;

  for (gint i = 0; i < N_WORDS && self->frames != NULL; i++) {
    const Places *a = &self->frames[from], *b = &self->frames[to];
    const guint64 alone = (a->in[i] & ~b->near[i]) | (b->in[i] & ~a->near[i]);

    n += alone != 0 ? __builtin_popcountll (alone) : 0;
  }
  return self->cost * n / (n + HALF_PLACES) +
      (self->poses != NULL ? POSE_WEIGHT *
                  gst_vloop_signatures_compare (
                      self->poses, from, self->poses, to)
                           : 0);
}

void
gst_vloop_texture_subjects_add_cost (
    const GstVloopTextureSubjects *self, GstVloopTransitionSpec *spec)
{
  if (self->frames != NULL || self->poses != NULL) {
    spec->extra_cost = get_cost;
    spec->data = self;
  }
}
