/* Finds the subjects that stay in one place for most of a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <math.h>

#include "change.h"

#define MIN_CORE 24 /* Entries. */
#define CORE_GAP 6 /* Entries, to either side, between the parts of one. */
/* A tube with the first share of its volume in a zone belongs there. It takes
 * the second if the zone is no more than a core, as on a road. */
#define INSIDE 0.4
#define INSIDE_CORE 0.85
/* A zone in which things come and go is a road if it is among passers and less
 * than the first share of it is hidden; or if the second share of what happens
 * there passes through the picture, or so many things in the clip do. */
#define ROAD_HIDDEN 0.12f
#define ROAD_THROUGH 0.35f
#define ROAD_PASSERS 4
/* To pass through is to cross the picture's edge and this share of it. Where
 * the second share of a zone is hidden, as by hens in a yard, it also takes
 * this many of one's own sizes in a second. */
#define FAR 0.25f
#define FULL 0.33f
#define FAST 1.5f
/* With more of a direction, a zone cannot be played backwards. */
#define ONE_WAY 0.45f
#define SCENERY_SEEN 0.7f
#define SCENERY_EVENNESS 0.8f

static gboolean
is_inside (const GstVloopTube *tube, const GstVloopShape *zone, gdouble share)
{
  return gst_vloop_tube_get_overlap (tube, zone) >
      share * gst_vloop_tube_get_volume (tube);
}

/* @speed is the least, in its own sizes in a frame. */
static gboolean
passes_through (
    const GstVloopTube *tube, const GstVloopGrid *size, gfloat speed)
{
  const GstVloopShape *first = tube->shapes->pdata[0];
  const GstVloopShape *last = tube->shapes->pdata[tube->shapes->len - 1];
  const gfloat x = fabsf (first->x - last->x), y = fabsf (first->y - last->y);

  return (gst_vloop_box_is_at_edge (&first->box, size) ||
             gst_vloop_box_is_at_edge (&last->box, size)) &&
      MAX (x / size->width, y / size->height) > FAR &&
      MAX (x, y) >
      speed * tube->shapes->len * sqrtf (gst_vloop_tube_get_usual_area (tube));
}

/* The first @n_sure of @tubes are known to be passers. */
static gboolean
is_road (const GstVloopSubjects *subjects, const GstVloopZone *zone,
    const GstVloopShape *core, const GPtrArray *tubes, guint n_sure)
{
  const gfloat hidden = (gfloat) core->area / zone->shape->area;
  const gfloat speed = hidden > FULL ? FAST / subjects->second : 0;
  gint64 through = 0, all = 1;
  guint n_through = 0;

  for (guint i = 0; i < tubes->len; i++) {
    const gint64 volume = gst_vloop_tube_get_overlap (
        tubes->pdata[i], zone->shape);

    if (i < n_sure &&
        passes_through (tubes->pdata[i], &subjects->size, speed)) {
      through += volume;
      n_through++;
    }
    all += volume;
  }
  GST_DEBUG (
      "zone of %d entries at %.0f,%.0f: %.2f hidden, %.2f and %u through",
      zone->shape->area, zone->shape->x, zone->shape->y, hidden,
      (gdouble) through / all, n_through);
  return zone->has_bursts &&
      ((hidden < ROAD_HIDDEN && zone->is_among_passers) ||
          through > ROAD_THROUGH * all || n_through >= ROAD_PASSERS);
}

/* The larger parts of @hidden that lie in @zone, with what they enclose. */
static GstVloopShape *
find_core (
    const GstVloopShape *zone, const guint8 *hidden, const GstVloopGrid *size)
{
  const gint area = gst_vloop_grid_get_size (size);
  g_autofree guint8 *map = g_malloc0 (area);

  gst_vloop_shape_paint (zone, map, size, 1);
  for (gint i = 0; i < area; i++)
    map[i] &= hidden[i];

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  for (guint i = 0; i < parts->len; i++) {
    if (((GstVloopShape *) parts->pdata[i])->area < MIN_CORE)
      gst_vloop_shape_paint (parts->pdata[i], map, size, 0);
  }

  g_autofree GstVloopShape *core = gst_vloop_shape_new_from_map (
      map, size, NULL);
  return gst_vloop_shape_fill_holes (core);
}

static GstVloopSubject *
add_stayer (
    GstVloopSubjects *subjects, const GstVloopShape *zone, GstVloopShape *core)
{
  GstVloopTube *tube = gst_vloop_tube_new (0);

  g_ptr_array_set_size (tube->shapes, subjects->n_frames);
  return gst_vloop_subjects_add (
      subjects, tube, gst_vloop_shape_unite (zone, core), core);
}

/* On a road, some wait while others pass. Of one who stands and turns, only the
 * outline is hidden. */
static void
add_waiting (GstVloopSubjects *subjects, const GstVloopShape *cores,
    const GstVloopChanges *changes)
{
  const GstVloopGrid *size = &subjects->size;
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));

  gst_vloop_shape_paint (cores, map, size, 1);
  gst_vloop_map_close (map, size, CORE_GAP);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  for (guint i = 0; i < parts->len; i++) {
    const GstVloopChange change = gst_vloop_changes_get_mean (
        changes, parts->pdata[i]);

    /* It is water or a cloud: mostly in view, and never at rest. */
    if (change.seen > SCENERY_SEEN &&
        change.usual_quick > SCENERY_EVENNESS * change.quick)
      continue;

    g_autofree GstVloopShape *zone = gst_vloop_shape_move (
        parts->pdata[i], 0, 0, 1, size);
    GstVloopSubject *subject = add_stayer (
        subjects, zone, gst_vloop_shape_fill_holes (parts->pdata[i]));

    subject->is_one_way = subject->is_waiting = TRUE;
  }
}

static void
take_inside (GPtrArray *tubes, const GstVloopShape *zone, GPtrArray *inside)
{
  for (guint i = tubes->len; i-- > 0;) {
    if (is_inside (tubes->pdata[i], zone, INSIDE))
      g_ptr_array_add (inside, g_ptr_array_steal_index_fast (tubes, i));
  }
}

gboolean
gst_vloop_subjects_add_stayers (GstVloopSubjects *subjects,
    GstVloopBackground *background, GPtrArray *tubes, GPtrArray *passers,
    GstVloopJob *job, GError **error)
{
  const guint n_sure = passers->len;
  g_autoptr (GArray) zones = gst_vloop_find_zones (
      background, tubes, passers, subjects->second, job, error);

  if (zones == NULL)
    return FALSE;
  for (guint i = 0; i < zones->len; i++)
    take_inside (tubes, g_array_index (zones, GstVloopZone, i).shape, passers);
  if (passers->len > 0 &&
      !gst_vloop_refine_tubes (
          passers, background, subjects->second, job, error))
    return FALSE;
  if (zones->len == 0)
    return TRUE;

  g_autoptr (GstVloopChanges)
      changes = gst_vloop_changes_new (background, passers, subjects->second);
  g_autofree guint8 *hidden = gst_vloop_find_hidden (
      background, zones, changes, job, error);
  g_autoptr (GstVloopDirections) directions = NULL;
  if (hidden == NULL)
    return FALSE;
  for (guint i = 0; i < zones->len; i++) {
    const GstVloopZone *zone = &g_array_index (zones, GstVloopZone, i);
    g_autofree GstVloopShape *core = find_core (
        zone->shape, hidden, &subjects->size);

    if (is_road (subjects, zone, core, passers, n_sure)) {
      add_waiting (subjects, core, changes);
      continue;
    }

    /* If so little is hidden, things do not stay there but come and go. */
    gboolean is_one_way = zone->has_bursts &&
        core->area < ROAD_HIDDEN * zone->shape->area;
    if (!is_one_way && (zone->is_slow || zone->has_bursts)) {
      if (directions == NULL)
        directions = gst_vloop_directions_new (
            background->proxy, passers, subjects->second, job, error);
      if (directions == NULL)
        return FALSE;
      is_one_way = gst_vloop_directions_get_agreement (
                       directions, zone->shape) > ONE_WAY;
    }
    add_stayer (subjects, zone->shape, g_steal_pointer (&core))->is_one_way =
        is_one_way;
  }
  return TRUE;
}

void
gst_vloop_subjects_give_to_stayers (
    GstVloopSubjects *subjects, GPtrArray *tubes)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    const gdouble share = subject->is_waiting ? INSIDE_CORE : INSIDE;

    for (guint i = tubes->len; i-- > 0;) {
      if (is_inside (tubes->pdata[i], subject->zone, share)) {
        gst_vloop_tube_merge (subject->tube, tubes->pdata[i]);
        g_ptr_array_remove_index_fast (tubes, i);
      }
    }
  }
}
