/* The parallax between neighbouring views, worked out once where it can be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "parallax-cache.h"

#include <gst/vloop/base/memory.h>

#include "gap-map.h"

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
  GstVloopGapMap gaps[GST_VLOOP_MAX_VIEWS];

  GstVloopParallaxFinder *finder;
  GstVloopParallax *spare; /* For a coarse map that is not kept. */
  GHashTable *entries;
  GQueue by_age; /* The one last used comes first. */
  guint max_entries;

  const GstVloopGapMap *gap_map;
  const GstVloopParallax *coarse;
  GstVloopParallax *merged;
};

static void
entry_free (gpointer data)
{
  g_free (((Entry *) data)->map);
  g_free (data);
}

static void
make_gap_map (guint index, guint worker, gpointer data)
{
  GstVloopParallaxCache *self = data;

  gst_vloop_job_check_memory (self->job,
      gst_vloop_gap_map_find (
          &self->gaps[index], self->plan, self->clips, index));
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
  self->merged = gst_vloop_parallax_new (clip->proxy, G_MAXINT, error);
  if (self->merged != NULL)
    self->spare = gst_vloop_parallax_new (
        clip->proxy, GST_VLOOP_COARSE_PIXELS, error);
  if (self->spare != NULL)
    self->finder = gst_vloop_parallax_finder_new (
        clip->proxy, GST_VLOOP_COARSE_PIXELS, GST_VLOOP_FLOW_MEDIUM, error);
  if (self->finder == NULL ||
      !gst_vloop_job_run (job, plan->n_gaps, make_gap_map, self, error))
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
  for (guint i = 0; i < GST_VLOOP_MAX_VIEWS; i++)
    gst_vloop_gap_map_clear (&self->gaps[i]);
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
      ? gst_vloop_parallax_new (clip->proxy, GST_VLOOP_COARSE_PIXELS, NULL)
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

    GstVloopParallax *map = entry ? entry->map : self->spare;
    map->marks_unlike = self->plan->has_depth;
    gst_vloop_parallax_find (self->finder, &frames[0]->luma, &frames[1]->luma,
        gst_vloop_views_plan_get_gain (self->plan, gap), map, workers);
    if (entry == NULL)
      return self->spare;
    entry->key = key;
    g_hash_table_insert (self->entries, &entry->key, entry);
  }
  g_queue_push_head_link (&self->by_age, &entry->link);
  return entry->map;
}

static void
merge (guint side, guint worker, gpointer data)
{
  const GstVloopParallaxCache *self = data;

  gst_vloop_gap_map_merge (self->gap_map, self->coarse, side, self->merged);
}

const GstVloopParallax *
gst_vloop_parallax_cache_get (GstVloopParallaxCache *self, guint gap,
    GstVloopViewFrame *const frames[2], GstVloopWorkers *workers)
{
  self->gap_map = &self->gaps[gap];
  if (self->gap_map->moving[0] == NULL)
    return self->gap_map->fine;

  self->coarse = get_coarse (self, gap, frames, workers);

  GstVloopVector *const own[] = { self->merged->vectors[0],
    self->merged->vectors[1] };
  *self->merged = *self->gap_map->fine;
  self->merged->vectors[0] = own[0];
  self->merged->vectors[1] = own[1];
  gst_vloop_workers_run (workers, 2, merge, self);
  return self->merged;
}
