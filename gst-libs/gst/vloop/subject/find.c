/* Finds a clip's subjects, by putting its outliers together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>
#include <string.h>

#include "direction.h"
#include "passers.h"
#include "stills.h"
#include "subjects.h"
#include "tracker.h"
#include "zones.h"

#define MIN_FRAMES 12
#define MIN_SIDE 16 /* Entries. */
#define REACH 3 /* Entries between the parts of one thing. */
#define MIN_CORE 24 /* Entries. */
/* With more of a direction than the first, a zone cannot be played backwards.
 * With more than the second it is a road, unless this share of it is hidden. */
#define ONE_WAY 0.4f
#define ROAD 0.8f
#define MAX_HIDDEN 0.2f
/* A tube with this share of its volume in a zone is a part of what stays there.
 */
#define INSIDE 0.4

typedef struct
{
  GstVloopSubjects *subjects;
  const GstVloopMapSize *size;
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
        !is_part (self, tubes->pdata[i], self->passers->pdata[k]))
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

static gboolean
is_inside (const GstVloopTube *tube, const GstVloopShape *zone)
{
  return gst_vloop_tube_get_overlap (tube, zone) >
      INSIDE * gst_vloop_tube_get_volume (tube);
}

/* Moves those of @tubes that lie in @zones to @inside. */
static void
take_inside (GPtrArray *tubes, const GPtrArray *zones, GPtrArray *inside)
{
  for (guint i = tubes->len; i-- > 0;) {
    guint k = 0;

    while (k < zones->len && !is_inside (tubes->pdata[i], zones->pdata[k]))
      k++;
    if (k < zones->len)
      g_ptr_array_add (inside, g_ptr_array_steal_index_fast (tubes, i));
  }
}

/* The larger parts of @hidden that lie in @zone. */
static GPtrArray *
list_cores (const Finder *self, const GstVloopShape *zone, const guint8 *hidden)
{
  const gint area = gst_vloop_map_get_area (self->size);
  g_autofree guint8 *map = g_malloc0 (area);

  gst_vloop_shape_paint (zone, map, self->size, 1);
  for (gint i = 0; i < area; i++)
    map[i] &= hidden[i];

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, self->size);
  GPtrArray *cores = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < parts->len; i++) {
    if (((GstVloopShape *) parts->pdata[i])->area >= MIN_CORE)
      g_ptr_array_add (cores, gst_vloop_shape_fill_holes (parts->pdata[i]));
  }
  return cores;
}

static void
add_stayer (Finder *self, const GstVloopShape *zone, const GstVloopShape *core,
    gboolean is_one_way)
{
  GstVloopTube *tube = gst_vloop_tube_new (0);

  g_ptr_array_set_size (tube->shapes, self->subjects->n_frames);
  gst_vloop_subjects_add (self->subjects, tube,
      gst_vloop_shape_unite (zone, core), gst_vloop_shape_unite (core, NULL))
      ->is_one_way = is_one_way;
}

/* A zone is one subject that stays; or it is a road or a square, in which some
 * may stay while others pass. */
static void
add_zone (Finder *self, const GstVloopShape *zone, const guint8 *hidden,
    gboolean is_road, gfloat direction)
{
  g_autoptr (GPtrArray) cores = list_cores (self, zone, hidden);
  g_autofree GstVloopShape *all = gst_vloop_shape_new (NULL, 0);

  for (guint i = 0; i < cores->len; i++) {
    g_autofree GstVloopShape *before = all;

    all = gst_vloop_shape_unite (before, cores->pdata[i]);
  }
  GST_DEBUG ("zone of %d entries at %.0f,%.0f: direction %.2f, %d hidden",
      zone->area, zone->x, zone->y, direction, all->area);
  if (!is_road && (direction < ROAD || all->area > MAX_HIDDEN * zone->area)) {
    add_stayer (self, zone, all, direction >= ONE_WAY);
    return;
  }

  /* Of one who stands and turns, only the outline is hidden. */
  g_autofree guint8 *map = g_malloc0 (gst_vloop_map_get_area (self->size));
  gst_vloop_shape_paint (all, map, self->size, 1);
  gst_vloop_map_close (map, self->size, 2 * REACH);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, self->size);
  for (guint i = 0; i < parts->len; i++) {
    g_autofree GstVloopShape *core = gst_vloop_shape_fill_holes (
        parts->pdata[i]);
    g_autofree GstVloopShape *own = gst_vloop_shape_move (
        core, 0, 0, 1, self->size);

    add_stayer (self, own, core, TRUE);
  }
}

/* Gives each that stays the tubes in its zone. */
static void
give_to_stayers (Finder *self, GPtrArray *tubes)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, self->subjects) {
    for (guint i = tubes->len; i-- > 0;) {
      if (is_inside (tubes->pdata[i], subject->zone)) {
        gst_vloop_tube_merge (subject->tube, tubes->pdata[i]);
        g_ptr_array_remove_index_fast (tubes, i);
      }
    }
  }
}

/* Moves from @tubes to @sure those in zones, and adds the subjects that stay.
 */
static gboolean
adopt_zones (Finder *self, const GstVloopBackground *background,
    GPtrArray *tubes, GPtrArray *sure, GstVloopJob *job, GError **error)
{
  const gint second = self->subjects->second;
  g_autoptr (GPtrArray) roads = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) zones = gst_vloop_find_zones (
      background, tubes, sure, second, roads, job, error);

  if (zones == NULL || zones->len + roads->len == 0)
    return zones != NULL;

  const guint n_zones = zones->len;
  g_autofree gfloat *directions = g_new0 (gfloat, n_zones + roads->len);
  take_inside (tubes, zones, sure);
  if (n_zones > 0 &&
      !gst_vloop_measure_direction (
          background->proxy, zones, sure, second, directions, job, error))
    return FALSE;
  take_inside (tubes, roads, sure);
  g_ptr_array_extend_and_steal (zones, g_steal_pointer (&roads));

  g_autofree guint8 *hidden = gst_vloop_find_hidden (
      background, zones, sure, second, job, error);
  if (hidden == NULL)
    return FALSE;
  for (guint i = 0; i < zones->len; i++)
    add_zone (self, zones->pdata[i], hidden, i >= n_zones, directions[i]);
  give_to_stayers (self, sure);
  return TRUE;
}

/* What comes in at the edge is too small to be seen in its first frames. */
static void
extend_at_edge (const Finder *self, GstVloopTube *tube, gint way)
{
  const gint t = way < 0 ? tube->first : gst_vloop_tube_get_end (tube) - 1;
  const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

  for (gint k = 1; k <= self->subjects->second / 15 + 1 && t + way * k > 0 &&
       t + way * k < self->subjects->n_frames - 1 &&
       gst_vloop_box_is_at_edge (&shape->box, self->size);
       k++)
    gst_vloop_tube_add (tube, t + way * k, shape);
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
finish (Finder *self)
{
  GstVloopSubjects *subjects = self->subjects;

  while (self->passers->len > 0) {
    GstVloopTube *tube = g_ptr_array_steal_index (
        self->passers, self->passers->len - 1);

    extend_at_edge (self, tube, -1);
    extend_at_edge (self, tube, 1);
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
  if (!adopt_zones (&self, background, tubes, sure, job, error))
    return NULL;
  gather_parts (&self, sure, TRUE);
  gather_parts (&self, tubes, FALSE);
  finish (&self);
  return g_steal_pointer (&subjects);
}
