/* Keeping a texture from cutting through those who pass.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "passers.h"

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

typedef struct
{
  guint64 in[N_WORDS], near[N_WORDS];
} Places;

struct _GstVloopPassers
{
  gfloat cost;
  Places frames[];
};

GstVloopSubjects *
gst_vloop_passers_find (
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
gst_vloop_passers_join_parts (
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

GstVloopPassers *
gst_vloop_passers_new (const GstVloopSubjects *subjects,
    const GstVloopParts *parts, guint part, gfloat step)
{
  const GstVloopGrid *size = &subjects->size;
  g_autoptr (GstVloopPassers)
      self = g_malloc0 (sizeof *self + subjects->n_frames * sizeof (Places));
  gboolean is_passed = FALSE;

  self->cost = COST + COST_IN_STEPS * step;
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    const GstVloopTube *tube = subject->tube;

    for (guint i = 0;
         i < tube->shapes->len && !gst_vloop_subject_stays (subject); i++) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (
          tube, tube->first + i);

      if (shape == NULL)
        continue;
      GST_VLOOP_FOREACH_RUN (run, shape) {
        const gint x = (run->left + run->right) / 2;

        if (get_owner (subjects, parts, x, run->y) != part)
          continue;
        mark (&self->frames[tube->first + i], x * BOARD / size->width,
            run->y * BOARD / size->height);
        is_passed = TRUE;
      }
    }
  }
  return is_passed ? g_steal_pointer (&self) : NULL;
}

gfloat
gst_vloop_passers_get_cost (gint from, gint to, gconstpointer passers)
{
  const GstVloopPassers *self = passers;
  const Places *a = &self->frames[from], *b = &self->frames[to];
  gint n = 0;

  for (gint i = 0; i < N_WORDS; i++) {
    const guint64 alone = (a->in[i] & ~b->near[i]) | (b->in[i] & ~a->near[i]);

    n += alone != 0 ? __builtin_popcountll (alone) : 0;
  }
  return self->cost * n / (n + HALF_PLACES);
}
