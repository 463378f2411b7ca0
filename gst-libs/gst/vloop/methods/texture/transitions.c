/* The places where play can jump unseen (Schödl et al. 2000, section 3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "transitions.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <math.h>
#include <string.h>

/* The matrix is never whole. It is worked through in tiles, whose signatures
 * stay in the cache. */
#define TILE 128
#define MAX_TILES (GST_VLOOP_MAX_PARTNERS / TILE)
#define MAX_SWEEPS 300

typedef struct
{
  const GstVloopSignatures *from, *to;
  const GstVloopTransitionSpec *spec;
  GstVloopJob *job;
  GstVloopLink *best; /* [frame][max_links], cheapest first. */
  guint16 *counts;
} Search;

static gfloat
get_distance (const GstVloopSignatures *from, gint i,
    const GstVloopSignatures *to, gint j, const GstVloopTransitionSpec *spec)
{
  if (i < 0 || j < 0 || i >= from->n_frames || j >= to->n_frames)
    return INFINITY;

  const gfloat extra = spec->extra_cost ? spec->extra_cost (i, j, spec->data)
                                        : 0;
  return isinf (extra) ? extra
                       : extra + gst_vloop_signatures_compare (from, i, to, j);
}

gfloat
gst_vloop_transition_get_cost (const GstVloopSignatures *from, gint i,
    const GstVloopSignatures *to, gint j, const GstVloopTransitionSpec *spec)
{
  gfloat sum = 0;

  for (gint k = -2; k < 2; k++)
    sum += gst_vloop_filter_taps[k + 2] *
        get_distance (
            from, i + k * spec->spread, to, j + k * spec->spread, spec);
  return sum;
}

static void
offer (const Search *self, GstVloopLink link)
{
  const gint most = self->spec->max_links;
  GstVloopLink *best = self->best + (gsize) link.from * most;
  gint place = self->counts[link.from];

  self->counts[link.from] = MIN (place + 1, most);
  for (; place > 0 && best[place - 1].cost > link.cost; place--) {
    if (place < most)
      best[place] = best[place - 1];
  }
  if (place < most)
    best[place] = link;
}

/* @distances has room for the tile and for what the filter and the test for a
 * minimum need round it. */
static void
search_tile (const Search *self, gint top, gint left, gfloat *distances)
{
  const gint spread = self->spec->spread, before = 2 * spread;
  const gint n_rows = MIN (TILE, self->from->n_frames - top);
  const gint n_columns = MIN (TILE, self->to->n_frames - left) + 2;
  const gint stride = n_columns + 3 * spread;

  for (gint y = 0; y < n_rows + 3 * spread; y++) {
    for (gint x = 0; x < stride; x++)
      distances[y * stride + x] = get_distance (self->from, top + y - before,
          self->to, left + x - before - 1, self->spec);
  }

  for (gint y = 0; y < n_rows; y++) {
    gfloat costs[TILE + 2] = { 0 };

    for (gint k = 0; k < 4; k++) {
      const gfloat *row = distances + (y + k * spread) * stride + k * spread;

      for (gint x = 0; x < n_columns; x++)
        costs[x] += gst_vloop_filter_taps[k] * row[x];
    }
    for (gint x = 1; x + 1 < n_columns; x++) {
      const GstVloopLink link = { top + y, left + x - 1, costs[x] };

      /* A slope that runs into the clip's end is no minimum. */
      if (costs[x] < costs[x - 1] && costs[x] <= costs[x + 1] &&
          !isinf (costs[x - 1] + costs[x + 1]) &&
          ABS (link.to - link.from) >= self->spec->min_span)
        offer (self, link);
    }
  }
}

static void
search_rows (guint task, guint worker, gpointer data)
{
  const Search *self = data;
  const gint n_tiles = (self->to->n_frames + TILE - 1) / TILE;
  const gint side = TILE + 2 + 3 * self->spec->spread;
  const gint n_near = n_tiles > MAX_TILES ? MAX_TILES / 2 : n_tiles;
  const gint near = CLAMP ((gint) task - n_near / 2, 0, n_tiles - n_near);
  g_autofree gfloat *distances = g_new0 (gfloat, side * side);

  for (gint tile = 0; tile < n_tiles && !gst_vloop_job_should_stop (self->job);
       tile++) {
    /* Each row of tiles takes other far ones. */
    const gint turn = (tile + task) * (MAX_TILES / 2) % n_tiles;

    if ((tile >= near && tile < near + n_near) || turn < MAX_TILES / 2)
      search_tile (self, task * TILE, tile * TILE, distances);
  }
}

GstVloopTransitions *
gst_vloop_transitions_new (const GstVloopSignatures *from,
    const GstVloopSignatures *to, const GstVloopTransitionSpec *spec,
    GstVloopJob *job, GError **error)
{
  g_return_val_if_fail (from->size == to->size && spec->max_links > 0, NULL);

  gst_vloop_autotable GstVloopLink *best = gst_vloop_table_new (
      GstVloopLink, (gsize) from->n_frames * spec->max_links);
  g_autofree guint16 *counts = g_new0 (guint16, from->n_frames);
  Search search = { from, to, spec, job, best, counts };
  guint n = 0;

  if (!gst_vloop_memory_check (best != NULL, error))
    return NULL;
  if (!gst_vloop_job_run (
          job, (from->n_frames + TILE - 1) / TILE, search_rows, &search, error))
    return NULL;

  for (gint i = 0; i < from->n_frames; n += counts[i++])
    memmove (
        best + n, best + (gsize) i * spec->max_links, counts[i] * sizeof *best);
  return gst_vloop_transitions_new_from_links (from->n_frames, best, n);
}

GstVloopTransitions *
gst_vloop_transitions_new_from_links (
    gint n_frames, const GstVloopLink *links, guint n)
{
  GstVloopTransitions *self = g_new (GstVloopTransitions, 1);

  self->n_frames = n_frames;
  self->links = g_memdup2 (links, n * sizeof *links);
  self->first = g_new0 (guint, n_frames + 1);
  for (guint k = 0; k < n; k++)
    self->first[links[k].from + 1]++;
  for (gint i = 0; i < n_frames; i++)
    self->first[i + 1] += self->first[i];
  return self;
}

void
gst_vloop_transitions_free (GstVloopTransitions *self)
{
  g_free (self->links);
  g_free (self->first);
  g_free (self);
}

/* Q-learning, eq. (6) to (8), in sweeps from back to front. It starts from
 * below, so only a frame with no way on can come out as infinite. */
void
gst_vloop_transitions_anticipate (const GstVloopTransitions *self,
    const gfloat *frame_costs, gfloat alpha, gfloat *futures)
{
  const gint n = self->n_frames;
  gboolean has_changed = TRUE;

  for (gint i = 0; i < n; i++)
    futures[i] = frame_costs ? frame_costs[i] : 0;
  futures[n - 1] = INFINITY;

  for (gint sweep = 0; has_changed; sweep++) {
    has_changed = FALSE;
    for (gint i = n - 2; i >= 0; i--) {
      gfloat least = alpha * futures[i + 1];

      for (guint k = self->first[i + 1]; k < self->first[i + 2]; k++) {
        const GstVloopLink *link = &self->links[k];

        least = MIN (least, link->cost + alpha * futures[link->to]);
      }
      least += frame_costs ? frame_costs[i] : 0;

      /* Values may stop short of their limit, but dead ends must all be found.
       */
      has_changed |= isinf (least)
          ? !isinf (futures[i])
          : sweep < MAX_SWEEPS && least - futures[i] > 1e-4f * least;
      futures[i] = least;
    }
  }
}
