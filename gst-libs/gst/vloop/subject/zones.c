/* The parts of the picture in which subjects move, judged each as a whole.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#include "change.h"

#define MIN_AREA 24 /* Entries. */
#define GAP 2 /* Entries, to either side, that are closed. */
/* With this share of all outliers known to be passers the scenery is quiet, and
 * the benefit of the doubt goes to the others. */
#define QUIET 0.25
/* A place changes slowly if it gets this many times further in half the clip
 * than in a moment, and by this many grey levels at least. */
#define SLOW 2.0f
#define FAINT 6.0f
#define PLAIN 12.0f
/* Where the surroundings change by the first, in grey levels, a place is calm
 * with the second share of that. */
#define LIVELY 10.0f
#define CALM 0.5f
#define N_STEPS 8
/* A zone is not extended to more than this share of the picture. */
#define MAX_EXTENT 0.6
/* A place changes in bursts if its usual change is less than this share of the
 * mean. */
#define BURSTS 0.62f
#define MIN_SEEN 0.25f
#define RIGID_PRESENCE 0.5f

typedef struct
{
  GstVloopChange change;
  gfloat presence; /* The share of the frames that have an outlier there. */
  gfloat share; /* Of all outliers. */
} Evidence;

static gint64
sum_volumes (const GPtrArray *tubes)
{
  gint64 sum = 0;

  for (guint i = 0; i < tubes->len; i++)
    sum += gst_vloop_tube_get_volume (tubes->pdata[i]);
  return sum;
}

static Evidence
gather (const GstVloopChanges *changes, const GstVloopShape *zone,
    const GPtrArray *tubes, gint n_frames)
{
  Evidence found = { .change = gst_vloop_changes_get_mean (changes, zone) };
  g_autofree guint8 *is_present = g_malloc0 (n_frames);

  for (guint i = 0; i < tubes->len; i++) {
    const GstVloopTube *tube = tubes->pdata[i];

    if (gst_vloop_shape_get_overlap (tube->shapes->pdata[0], zone) == 0)
      continue;
    found.share += gst_vloop_tube_get_volume (tube);
    for (gint t = tube->first; t < gst_vloop_tube_get_end (tube); t++)
      is_present[t] |= gst_vloop_tube_get_shape (tube, t) != NULL;
  }
  for (gint t = 0; t < n_frames; t++)
    found.presence += (gfloat) is_present[t] / n_frames;
  found.share /= sum_volumes (tubes);
  return found;
}

static gfloat
get_slowness (const GstVloopChange *change)
{
  return change->lasting / (change->quick + 0.01f);
}

static gfloat
get_evenness (const GstVloopChange *change)
{
  return change->usual_quick / (change->quick + 0.01f);
}

/* Scenery never rests, and is soon as far from itself as it will get. Subjects
 * move in bursts, and what they change stays changed. Clouds do too, but have
 * no edges. */
static gboolean
is_subject (const Evidence *found, gboolean is_quiet)
{
  const GstVloopChange *c = &found->change;
  const gfloat slowness = get_slowness (c), evenness = get_evenness (c);
  const gfloat sharpness = c->edge / (c->lasting + 0.01f);

  GST_LOG ("zone: change %.1f, slowness %.2f, evenness %.2f, sharpness %.2f, "
           "presence %.2f, share %.2f",
      c->lasting, slowness, evenness, sharpness, found->presence, found->share);
  if (sharpness < 0.22f)
    return FALSE;
  if (is_quiet && evenness < BURSTS)
    return TRUE;
  if (c->lasting > 9 && found->presence > 0.4f &&
      ((evenness < BURSTS && slowness > 1.25f) ||
          (evenness < 0.7f && slowness > 2.5f)))
    return TRUE;
  /* One that mostly rests, and is plain to see when it does not. */
  if (evenness < 0.55f && sharpness > 0.5f && c->lasting > 15 &&
      slowness > 1.25f && found->share > 0.6f)
    return TRUE;
  /* Small, sharp motion that goes on in one place alone: a face, or a bird
   * before water. */
  return sharpness > 0.7f && c->lasting > 15 && slowness > 1.1f &&
      found->presence > 0.6f && found->share > 0.6f;
}

/* If @part is the outline of something that sways, makes it cover that and no
 * more of the water round it than need be, and paints it in @bodies. */
static gboolean
take_rigid (
    const GstVloopBackground *background, GstVloopShape **part, guint8 *bodies)
{
  const GstVloopGrid *size = &background->size;
  g_autofree GstVloopShape *body = gst_vloop_find_rigid_body (
      background, *part);

  if (body == NULL)
    return FALSE;

  g_autofree GstVloopShape *outline = *part;
  g_autofree GstVloopShape *near = gst_vloop_shape_move (
      body, 0, 0, sqrtf (body->area) / 2, size);
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));
  gst_vloop_shape_paint (outline, map, size, 1);
  gst_vloop_shape_paint (body, map, size, 1);
  *part = gst_vloop_shape_select (near, map, size);
  gst_vloop_shape_paint (*part, bodies, size, 1);
  return TRUE;
}

/* A map of 1 where the change is usually slow and reaches @least. */
static guint8 *
find_slow (const GstVloopChange *all, const GstVloopGrid *size, gfloat least,
    gfloat sharpness)
{
  const gint area = gst_vloop_grid_get_size (size);
  g_autofree gfloat *excess = g_new (gfloat, area);
  guint8 *map = g_malloc (area);

  /* Among so few samples of lively water, some look slow by chance. */
  for (gint i = 0; i < area; i++)
    excess[i] = all[i].usual_lasting - SLOW * all[i].usual_quick;
  gst_vloop_blur (excess, size->width, size->height, 2);
  for (gint i = 0; i < area; i++)
    map[i] = excess[i] > least / 8 && all[i].usual_lasting > least &&
        all[i].usual_lasting > SLOW * all[i].usual_quick &&
        all[i].edge >= sharpness * all[i].lasting;
  return map;
}

/* As far as the rest of a subject is looked for. */
static GstVloopBox
get_surroundings (const GstVloopShape *zone, const GstVloopGrid *size)
{
  const GstVloopBox *own = &zone->box;

  return gst_vloop_box_grow (
      own, MAX (own->right - own->left, own->bottom - own->top) / 2, size);
}

/* Before lively water, what is calm next to @zone is the rest of its subject: a
 * heron's neck and body. This adds it to @kept. */
static void
add_calm (const GstVloopShape *zone, const GstVloopChange *all,
    const GstVloopGrid *size, guint8 *kept)
{
  const GstVloopBox near = get_surroundings (zone, size);
  const gint width = near.right - near.left,
             area = width * (near.bottom - near.top);
  g_autofree gfloat *changes = g_new (gfloat, area);
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));
  gfloat mean = 0;

  for (gint i = 0; i < area; i++) {
    changes[i] =
        all[(near.top + i / width) * size->width + near.left + i % width].quick;
    mean += changes[i] / area;
  }
  if (mean < LIVELY)
    return;
  gst_vloop_blur (changes, width, area / width, 1);
  for (gint i = 0; i < area; i++)
    map[(near.top + i / width) * size->width + near.left + i % width] =
        changes[i] < CALM * mean;

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  for (guint k = 0; k < parts->len; k++) {
    const GstVloopShape *part = parts->pdata[k];

    if (part->area < MIN_AREA || part->area > zone->area)
      continue;

    /* The neck lies between the two. */
    for (gint step = 0; step < N_STEPS; step++) {
      g_autofree GstVloopShape *moved = gst_vloop_shape_move (part,
          (zone->x - part->x) * step / N_STEPS,
          (zone->y - part->y) * step / N_STEPS, GAP, size);

      gst_vloop_shape_paint (moved, kept, size, 1);
    }
  }
}

/* Shoulders hardly move, but must go with the head. */
static GPtrArray *
extend (const GPtrArray *zones, const GstVloopChanges *changes,
    const GstVloopGrid *size, GstVloopJob *job, GError **error)
{
  const gint area = gst_vloop_grid_get_size (size);
  g_autofree guint8 *kept = g_malloc0 (area);

  for (guint i = 0; i < zones->len; i++) {
    const GstVloopBox near = get_surroundings (zones->pdata[i], size);

    for (gint y = near.top; y < near.bottom; y++)
      memset (kept + y * size->width + near.left, 1, near.right - near.left);
  }

  g_autofree GstVloopChange *all = gst_vloop_changes_get_all (
      changes, kept, job, error);
  if (all == NULL)
    return NULL;

  g_autofree guint8 *map = find_slow (all, size, FAINT, 0.4f);
  memset (kept, 0, area);
  for (guint i = 0; i < zones->len; i++) {
    gst_vloop_shape_paint (zones->pdata[i], map, size, 1);
    gst_vloop_shape_paint (zones->pdata[i], kept, size, 1);
    add_calm (zones->pdata[i], all, size, kept);
  }
  gst_vloop_map_close (map, size, 2 * GAP);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  for (guint k = 0; k < parts->len; k++) {
    g_autofree GstVloopShape *part = gst_vloop_shape_fill_holes (
        parts->pdata[k]);
    gint own = 0;

    for (guint i = 0; i < zones->len; i++)
      own += gst_vloop_shape_get_overlap (part, zones->pdata[i]);
    if (part->area < MIN (4 * own, MAX_EXTENT * area))
      gst_vloop_shape_paint (part, kept, size, 1);
  }

  /* It costs nothing to take in what is calm in between. */
  memcpy (map, kept, area);
  gst_vloop_map_close (map, size, MIN (size->width, size->height) / 10);
  for (gint i = 0; i < area; i++)
    kept[i] |= map[i] && all[i].usual_quick < FAINT;
  return gst_vloop_map_split (kept, size);
}

static void
zone_clear (gpointer data)
{
  g_free (((GstVloopZone *) data)->shape);
  g_free (((GstVloopZone *) data)->body);
}

/* A zone is of the kind of its largest part, before it was extended. This takes
 * @body. */
static void
add_zone (GArray *zones, const GstVloopChanges *changes,
    const GstVloopShape *shape, const GPtrArray *parts, GstVloopShape *body,
    gboolean is_quiet)
{
  const GstVloopShape *largest = NULL;
  gint most = 0;

  for (guint i = 0; i < parts->len; i++) {
    const gint overlap = gst_vloop_shape_get_overlap (shape, parts->pdata[i]);

    largest = overlap > most ? parts->pdata[i] : largest;
    most = MAX (most, overlap);
  }

  if (largest == NULL) {
    g_free (body);
    return;
  }

  const GstVloopChange change = gst_vloop_changes_get_mean (changes, largest);
  const GstVloopZone zone = { gst_vloop_shape_unite (shape, NULL), body,
    get_evenness (&change) < BURSTS, is_quiet, get_slowness (&change) > SLOW };
  g_array_append_val (zones, zone);
}

GArray *
gst_vloop_find_zones (const GstVloopBackground *background,
    const GPtrArray *tubes, const GPtrArray *passers, gint second,
    GstVloopJob *job, GError **error)
{
  const GstVloopGrid *size = &background->size;
  const gint n_frames = gst_vloop_proxy_get_n_frames (background->proxy);
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (size));
  g_autofree guint8 *bodies = g_malloc0 (gst_vloop_grid_get_size (size));
  g_autoptr (GPtrArray) lasting = g_ptr_array_new ();

  for (guint i = 0; i < tubes->len; i++) {
    if (gst_vloop_tube_is_lasting (tubes->pdata[i], second)) {
      gst_vloop_tube_paint (tubes->pdata[i], map, size, 1);
      g_ptr_array_add (lasting, tubes->pdata[i]);
    }
  }
  gst_vloop_map_close (map, size, GAP);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  g_autoptr (GstVloopChanges)
      changes = gst_vloop_changes_new (background, passers, second);
  const gint64 known = sum_volumes (passers);
  const gboolean is_quiet = known > QUIET * (known + sum_volumes (lasting));
  for (guint i = parts->len; i-- > 0;) {
    const GstVloopShape *part = parts->pdata[i];
    const Evidence found = part->area >= MIN_AREA
        ? gather (changes, part, lasting, n_frames)
        : (Evidence){ 0 };

    if (!is_subject (&found, is_quiet) &&
        !(found.presence > RIGID_PRESENCE &&
            take_rigid (
                background, (GstVloopShape **) &parts->pdata[i], bodies)))
      g_ptr_array_remove_index (parts, i);
  }

  /* Passers are told from the background well enough as they are. */
  g_autoptr (GPtrArray) shapes = is_quiet || parts->len == 0
      ? g_ptr_array_ref (parts)
      : extend (parts, changes, size, job, error);
  if (shapes == NULL)
    return NULL;

  GArray *zones = g_array_new (FALSE, FALSE, sizeof (GstVloopZone));
  g_array_set_clear_func (zones, zone_clear);
  for (guint i = 0; i < shapes->len; i++)
    add_zone (zones, changes, shapes->pdata[i], parts,
        gst_vloop_shape_select (shapes->pdata[i], bodies, size), is_quiet);
  return zones;
}

guint8 *
gst_vloop_find_hidden (const GstVloopBackground *background,
    const GArray *zones, const GstVloopChanges *changes, GstVloopJob *job,
    GError **error)
{
  const GstVloopGrid *size = &background->size;
  const gint area = gst_vloop_grid_get_size (size);
  g_autofree guint8 *wanted = g_malloc0 (area);

  for (guint i = 0; i < zones->len; i++)
    gst_vloop_shape_paint (
        g_array_index (zones, GstVloopZone, i).shape, wanted, size, 1);

  g_autofree GstVloopChange *all = gst_vloop_changes_get_all (
      changes, wanted, job, error);
  if (all == NULL)
    return NULL;

  guint8 *map = find_slow (all, size, PLAIN, 0);
  for (gint i = 0; i < area; i++)
    map[i] |= wanted[i] && all[i].seen < MIN_SEEN;
  for (guint i = 0; i < zones->len; i++)
    gst_vloop_shape_paint (
        g_array_index (zones, GstVloopZone, i).body, map, size, 1);
  gst_vloop_map_close (map, size, GAP);
  return map;
}
