/* Finds a clip's subjects, by putting its outliers together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>

#include "find-private.h"
#include "stills.h"
#include "subjects.h"

#define MIN_FRAMES 12
#define MIN_SIDE 16 /* Entries. */
#define REACH 3 /* Entries between the parts of one thing. */

typedef struct
{
  GstVloopSubjects *subjects;
  const GstVloopGrid *size;
  GPtrArray *passers;
} Finder;

/* Whether @part goes along with @whole for most of its time: as a limb or a
 * shadow does beside it, or a reflection below. */
static gboolean
is_part (
    const Finder *self, const GstVloopTube *part, const GstVloopTube *whole)
{
  const gint length = part->shapes->len, step = length / 16 + 1;
  const gint from = MAX (part->first, whole->first);
  const gint to = MIN (
      gst_vloop_tube_get_end (part), gst_vloop_tube_get_end (whole));
  gint n_seen = 0, n_along = 0;

  if (2 * (to - from) < length)
    return FALSE;
  for (gint t = part->first; t < part->first + length; t += step) {
    const GstVloopShape *a = gst_vloop_tube_get_shape (part, t);
    const GstVloopShape *b = gst_vloop_tube_get_shape (whole, t);

    n_seen += a != NULL;
    if (a == NULL || b == NULL)
      continue;

    const gint height = b->box.bottom - b->box.top;
    const gboolean is_below = a->box.top > b->y &&
        2 * (a->box.top - b->box.bottom) < height &&
        4 * fabsf (a->x - b->x) < b->box.right - b->box.left;
    n_along += is_below || gst_vloop_shape_is_near (a, b, REACH, self->size);
  }
  return 3 * n_along > 2 * n_seen;
}

/* Whether @part comes in at the picture's edge and turns into @whole, or the
 * other way round: the tracker can lose a thing that deforms, and find it anew.
 */
static gboolean
is_continued (
    const Finder *self, const GstVloopTube *part, const GstVloopTube *whole)
{
  const gint ends[] = { part->first, gst_vloop_tube_get_end (part) - 1 };

  if (3 * gst_vloop_tube_get_usual_area (part) <
      gst_vloop_tube_get_usual_area (whole))
    return FALSE;
  for (gint k = 0; k < 2; k++) {
    const GstVloopShape *outer = gst_vloop_tube_get_shape (part, ends[1 - k]);
    const GstVloopShape *inner = gst_vloop_tube_get_shape (part, ends[k]);
    const GstVloopShape *next = gst_vloop_tube_get_shape (
        whole, ends[k] + 2 * k - 1);

    if (next != NULL && gst_vloop_box_is_at_edge (&outer->box, self->size) &&
        gst_vloop_shape_is_near (inner, next, REACH, self->size))
      return TRUE;
  }
  return FALSE;
}

static gint
compare_tubes (gconstpointer a, gconstpointer b)
{
  const gint64 x = gst_vloop_tube_get_volume (*(GstVloopTube *const *) a);
  const gint64 y = gst_vloop_tube_get_volume (*(GstVloopTube *const *) b);

  return (x < y) - (x > y);
}

/* Moves @tubes into the passers that they are parts of. With @may_be_new the
 * others become passers themselves. */
static void
gather_parts (Finder *self, GPtrArray *tubes, gboolean may_be_new)
{
  g_ptr_array_sort (tubes, compare_tubes);
  for (guint i = 0; i < tubes->len;) {
    guint k = 0;

    while (k < self->passers->len &&
        !is_part (self, tubes->pdata[i], self->passers->pdata[k]) &&
        (may_be_new ||
            !is_continued (self, tubes->pdata[i], self->passers->pdata[k])))
      k++;
    if (k < self->passers->len) {
      gst_vloop_tube_merge (self->passers->pdata[k], tubes->pdata[i]);
      g_ptr_array_remove_index (tubes, i);
    } else if (may_be_new &&
        gst_vloop_tube_is_lasting (tubes->pdata[i], self->subjects->second)) {
      g_ptr_array_add (self->passers, g_ptr_array_steal_index (tubes, i));
    } else {
      i++;
    }
  }
}

static gint64
get_size (const GstVloopSubject *subject)
{
  return gst_vloop_tube_get_volume (subject->tube) +
      (gint64) subject->core->area * subject->tube->shapes->len;
}

static gint
compare_subjects (gconstpointer a, gconstpointer b)
{
  const gint64 x = get_size (a), y = get_size (b);

  return (x < y) - (x > y);
}

static void
finish (Finder *self, const GstVloopBackground *background)
{
  GstVloopSubjects *subjects = self->subjects;

  while (self->passers->len > 0) {
    GstVloopTube *tube = g_ptr_array_steal_index (
        self->passers, self->passers->len - 1);

    gst_vloop_extend_tube (tube, background, subjects->second);
    gst_vloop_subjects_add (subjects, tube, NULL, NULL);
  }
  g_array_sort (subjects->list, compare_subjects);
  g_array_set_size (
      subjects->list, MIN (subjects->list->len, GST_VLOOP_MAX_SUBJECTS));
  gst_vloop_subjects_choose_stills (subjects);
}

GstVloopSubjects *
gst_vloop_subjects_find (
    const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopSubjects) subjects = gst_vloop_subjects_new (clip);
  const gint second = subjects->second;

  if (subjects->n_frames < MAX (second, MIN_FRAMES) ||
      MIN (subjects->size.width, subjects->size.height) < MIN_SIDE)
    return g_steal_pointer (&subjects);

  g_autoptr (GstVloopBackground)
      background = gst_vloop_background_new (clip->proxy, job, error);
  g_autoptr (GPtrArray) tubes = background
      ? gst_vloop_track_outliers (background, second, job, error)
      : NULL;
  if (tubes == NULL)
    return NULL;

  g_autoptr (GPtrArray) passers = gst_vloop_tubes_new ();
  Finder self = { subjects, &subjects->size, passers };
  g_autoptr (GPtrArray)
      sure = gst_vloop_take_passers (tubes, background, second);
  if (!gst_vloop_subjects_add_stayers (
          subjects, background, tubes, sure, job, error))
    return NULL;
  gather_parts (&self, sure, TRUE);
  gather_parts (&self, tubes, FALSE);
  /* Only now, or a passer could lose a limb to one that stays. */
  gst_vloop_subjects_give_to_stayers (subjects, passers);
  gst_vloop_subjects_give_to_stayers (subjects, sure);
  finish (&self, background);
  return g_steal_pointer (&subjects);
}
