/* The parallax between neighbouring views, worked out once where it can be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "parallax-cache.h"

#include <gst/vloop/base/memory.h>
#include <string.h>

#define FINE_PIXELS G_MAXINT
#define COARSE_PIXELS (352 * 288)
#define EDGE (2 * GST_VLOOP_VECTOR_ONE)

typedef struct
{
  GstVloopParallax *fine; /* %NULL if the views are not related. */
  guint8 *moving[2]; /* Where it does not hold; %NULL if it does everywhere. */
} GapMaps;

typedef struct
{
  gint64 key;
  GstVloopParallax *map;
  GList link;
} Entry;

struct _GstVloopParallaxCache
{
  const GstVloopViewsPlan *plan;
  const GPtrArray *clips;
  GstVloopJob *job; /* Only while it is made. */
  GapMaps gaps[GST_VLOOP_MAX_VIEWS];

  GstVloopParallaxFinder *finder;
  GstVloopParallax *spare; /* For a coarse map that is not kept. */
  GHashTable *entries;
  GQueue by_age; /* The one last used comes first. */
  guint max_entries;

  const GapMaps *gap_maps;
  const GstVloopParallax *coarse;
  GstVloopParallax *merged;
};

static void
entry_free (gpointer data)
{
  g_free (((Entry *) data)->map);
  g_free (data);
}

static gfloat
get_gain (const GstVloopParallaxCache *self, guint gap)
{
  return self->plan->views[gap].tone.gain /
      self->plan->views[(gap + 1) % self->plan->n_views].tone.gain;
}

/* A pixel's vector changes if it moves, or if the one it leads to does. */
static void
find_moving (
    GapMaps *gap_maps, const GstVloopViewpoint *a, const GstVloopViewpoint *b)
{
  const GstVloopParallax *map = gap_maps->fine;
  g_autofree guint8 *first = gst_vloop_viewpoint_get_moving (a, map);
  g_autofree guint8 *second = gst_vloop_viewpoint_get_moving (b, map);
  const guint8 *const own[] = { first, second };
  gboolean any = FALSE;

  for (gint side = 0; side < 2; side++) {
    gap_maps->moving[side] = g_new (guint8, map->width * map->height);
    for (gint y = 0, i = 0; y < map->height; y++) {
      for (gint x = 0; x < map->width; x++, i++) {
        gap_maps->moving[side][i] = own[side][i] |
            own[!side]
               [gst_vloop_parallax_follow (map, x, y, map->vectors[side][i])];
        any |= own[side][i];
      }
    }
  }
  for (gint side = 0; !any && side < 2; side++)
    g_clear_pointer (&gap_maps->moving[side], g_free);
}

static void
make_gap_maps (guint index, guint worker, gpointer data)
{
  GstVloopParallaxCache *self = data;
  const GstVloopGap *gap = &self->plan->gaps[index];
  const guint next = (index + 1) % self->plan->n_views;
  const GstVloopClip *a = self->clips->pdata[index],
                     *b = self->clips->pdata[next];
  const GstVloopViewpoint *views[] = { &self->plan->views[index],
    &self->plan->views[next] };
  const GstVloopImage first = gst_vloop_proxy_get_luma (a->proxy,
      views[0]->is_still ? (gint) gst_vloop_clip_get_n_frames (a) / 2
                         : gap->keys[0]);
  const GstVloopImage second = gst_vloop_proxy_get_luma (b->proxy,
      views[1]->is_still ? (gint) gst_vloop_clip_get_n_frames (b) / 2
                         : gap->keys[1]);
  GapMaps *gap_maps = &self->gaps[index];

  if (!gap->is_related)
    return;

  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      a->proxy, FINE_PIXELS, GST_VLOOP_FLOW_FINE, NULL);
  gap_maps->fine = gst_vloop_parallax_new (a->proxy, FINE_PIXELS, NULL);
  if (!gst_vloop_job_check_memory (
          self->job, finder != NULL && gap_maps->fine != NULL))
    return;
  gst_vloop_parallax_find (
      finder, &first, &second, get_gain (self, index), gap_maps->fine, NULL);
  find_moving (gap_maps, views[0], views[1]);
}

GstVloopParallaxCache *
gst_vloop_parallax_cache_new (const GstVloopViewsPlan *plan,
    const GPtrArray *clips, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopParallaxCache) self = g_new0 (GstVloopParallaxCache, 1);
  const GstVloopClip *clip = clips->pdata[0];

  self->plan = plan;
  self->clips = clips;
  self->job = job;
  self->entries = g_hash_table_new_full (
      g_int64_hash, g_int64_equal, NULL, entry_free);
  self->merged = gst_vloop_parallax_new (clip->proxy, FINE_PIXELS, error);
  if (self->merged != NULL)
    self->spare = gst_vloop_parallax_new (clip->proxy, COARSE_PIXELS, error);
  if (self->spare != NULL)
    self->finder = gst_vloop_parallax_finder_new (
        clip->proxy, COARSE_PIXELS, GST_VLOOP_FLOW_MEDIUM, error);
  if (self->finder == NULL ||
      !gst_vloop_job_run (job, plan->n_gaps, make_gap_maps, self, error))
    return NULL;

  self->job = NULL;
  self->max_entries = gst_vloop_memory_get_flow_cache_share (clip->max_bytes) /
      (2 * sizeof (GstVloopVector) * self->spare->width * self->spare->height +
          4096);
  return g_steal_pointer (&self);
}

void
gst_vloop_parallax_cache_free (GstVloopParallaxCache *self)
{
  for (GapMaps *gap_maps = self->gaps;
       gap_maps < self->gaps + GST_VLOOP_MAX_VIEWS; gap_maps++) {
    g_free (gap_maps->fine);
    g_free (gap_maps->moving[0]);
    g_free (gap_maps->moving[1]);
  }
  g_clear_pointer (&self->finder, gst_vloop_parallax_finder_free);
  g_free (self->spare);
  g_free (self->merged);
  g_hash_table_unref (self->entries);
  g_free (self);
}

const GstVloopParallax *
gst_vloop_parallax_cache_get_shape (const GstVloopParallaxCache *self)
{
  return self->merged;
}

/* An entry that is in neither list: a new one, or the oldest, or %NULL. */
static Entry *
take_entry (GstVloopParallaxCache *self)
{
  const GstVloopClip *clip = self->clips->pdata[0];
  GstVloopParallax *map = self->by_age.length < self->max_entries
      ? gst_vloop_parallax_new (clip->proxy, COARSE_PIXELS, NULL)
      : NULL;
  Entry *entry = NULL;

  if (map != NULL) {
    entry = g_new (Entry, 1);
    *entry = (Entry){ .map = map, .link = { .data = entry } };
  } else if (self->by_age.length > 0) {
    entry = g_queue_pop_tail_link (&self->by_age)->data;
    g_hash_table_steal (self->entries, &entry->key);
  }
  return entry;
}

static const GstVloopParallax *
get_coarse (GstVloopParallaxCache *self, guint gap,
    GstVloopViewFrame *const frames[2], GstVloopWorkers *workers)
{
  const gboolean will_recur = frames[0]->frame >= 0 && frames[1]->frame >= 0;
  const gint64 key = (gint64) gap << 32 |
      (gint64) MAX (frames[0]->frame, 0) << 16 | MAX (frames[1]->frame, 0);
  Entry *entry = will_recur ? g_hash_table_lookup (self->entries, &key) : NULL;

  if (entry != NULL) {
    g_queue_unlink (&self->by_age, &entry->link);
  } else {
    entry = will_recur ? take_entry (self) : NULL;
    gst_vloop_parallax_find (self->finder, &frames[0]->luma, &frames[1]->luma,
        get_gain (self, gap), entry ? entry->map : self->spare, workers);
    if (entry == NULL)
      return self->spare;
    entry->key = key;
    g_hash_table_insert (self->entries, &entry->key, entry);
  }
  g_queue_push_head_link (&self->by_age, &entry->link);
  return entry->map;
}

/* What a neighbour adds to a coarse vector that is doubled. Across an edge it
 * is nothing. */
static inline gint
lean (gint own, gint neighbour)
{
  return ABS (neighbour - own) < EDGE ? (neighbour - own) / 2 : 0;
}

static void
merge (guint side, guint worker, gpointer data)
{
  const GstVloopParallaxCache *self = data;
  const GstVloopParallax *fine = self->gap_maps->fine;
  const gint shift = self->coarse->shift - fine->shift;
  const gint width = self->coarse->width, height = self->coarse->height;
  const guint8 *moving = self->gap_maps->moving[side];
  GstVloopVector *merged = self->merged->vectors[side];

  memcpy (
      merged, fine->vectors[side], sizeof *merged * fine->width * fine->height);
  for (gint y = 0, i = 0; y < fine->height; y++) {
    const GstVloopVector *row = self->coarse->vectors[side] +
        (y >> shift) * width;
    const GstVloopVector *next = self->coarse->vectors[side] +
        CLAMP ((y + (y % 2 ? 1 : -1)) >> shift, 0, height - 1) * width;

    for (gint x = 0; x < fine->width; x++, i++) {
      if (!moving[i])
        continue;

      const GstVloopVector own = row[x >> shift], below = next[x >> shift];
      const GstVloopVector beside =
          row[CLAMP ((x + (x % 2 ? 1 : -1)) >> shift, 0, width - 1)];
      const gint u = own.x * (1 << shift) +
          (shift > 0 ? lean (own.x, beside.x) + lean (own.x, below.x) : 0);
      const gint v = own.y * (1 << shift) +
          (shift > 0 ? lean (own.y, beside.y) + lean (own.y, below.y) : 0);
      merged[i] = (GstVloopVector){ CLAMP (u, -GST_VLOOP_MAX_VECTOR,
                                        GST_VLOOP_MAX_VECTOR),
        CLAMP (v, -GST_VLOOP_MAX_VECTOR, GST_VLOOP_MAX_VECTOR), own.doubt };
    }
  }
}

const GstVloopParallax *
gst_vloop_parallax_cache_get (GstVloopParallaxCache *self, guint gap,
    GstVloopViewFrame *const frames[2], GstVloopWorkers *workers)
{
  self->gap_maps = &self->gaps[gap];
  if (self->gap_maps->moving[0] == NULL)
    return self->gap_maps->fine;

  self->coarse = get_coarse (self, gap, frames, workers);
  gst_vloop_workers_run (workers, 2, merge, self);
  return self->merged;
}
