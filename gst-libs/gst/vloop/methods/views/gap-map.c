/* The parallax of one gap: what holds for all its frames, and where.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gap-map.h"

#include <gst/vloop/math/filters.h>
#include <string.h>

#define ONE GST_VLOOP_VECTOR_ONE
#define EDGE (2 * ONE)
#define N_MEDIAN 15

void
gst_vloop_gap_map_clear (GstVloopGapMap *self)
{
  g_free (self->fine);
  g_free (self->moving[0]);
  g_free (self->moving[1]);
}

/* A pixel's vector changes if it moves, or if the one it leads to does. */
static void
find_moving (GstVloopGapMap *self, const GstVloopViewpoint *const views[2])
{
  const GstVloopParallax *map = self->fine;
  g_autofree guint8 *first = gst_vloop_viewpoint_get_moving (views[0], map);
  g_autofree guint8 *second = gst_vloop_viewpoint_get_moving (views[1], map);
  const guint8 *const own[] = { first, second };

  for (gint side = 0; side < 2; side++) {
    self->moving[side] = g_new (guint8, map->width * map->height);
    for (gint y = 0, i = 0; y < map->height; y++) {
      for (gint x = 0; x < map->width; x++, i++)
        self->moving[side][i] = own[side][i] |
            own[!side]
               [gst_vloop_parallax_follow (map, x, y, map->vectors[side][i])];
    }
  }
}

static void
forget_if_still (GstVloopGapMap *self)
{
  const gsize n = (gsize) self->fine->width * self->fine->height;

  if (self->moving[0] != NULL && memchr (self->moving[0], TRUE, n) == NULL &&
      memchr (self->moving[1], TRUE, n) == NULL) {
    g_clear_pointer (&self->moving[0], g_free);
    g_clear_pointer (&self->moving[1], g_free);
  }
}

/* The proxy's median over time, which has little noise and nothing that only
 * passes. */
static guint8 *
find_background (const GstVloopProxy *proxy)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  const gint n = MIN (n_frames, N_MEDIAN);
  guint8 *frame = g_malloc (proxy->frame_size);

  for (gint y = 0; y < proxy->height * 3 / 2; y++) {
    const guint8 *rows[N_MEDIAN];

    for (gint k = 0; k < n; k++)
      rows[k] = gst_vloop_proxy_get_row (
          proxy, (2 * k + 1) * n_frames / (2 * n), y);
    gst_vloop_find_medians (frame + y * proxy->width, rows, n, proxy->width);
  }
  return frame;
}

static const guint8 *
get_key_frame (
    const GstVloopClip *clip, const GstVloopViewpoint *view, gint key)
{
  return gst_vloop_proxy_get_row (clip->proxy,
      view->is_still ? (gint) gst_vloop_clip_get_n_frames (clip) / 2 : key, 0);
}

/* For a plan without depth. */
static gboolean
find_by_flow (GstVloopParallax *map, const GstVloopProxy *proxy,
    const guint8 *const frames[2], gfloat gain)
{
  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      proxy, G_MAXINT, GST_VLOOP_FLOW_FINE, NULL);

  if (finder != NULL)
    gst_vloop_parallax_find (finder,
        &(GstVloopImage){ frames[0], map->width, map->height, proxy->width },
        &(GstVloopImage){ frames[1], map->width, map->height, proxy->width },
        gain, map, NULL);
  return finder != NULL;
}

gboolean
gst_vloop_gap_map_find (GstVloopGapMap *self, const GstVloopViewsPlan *plan,
    const GPtrArray *all, guint gap)
{
  const guint next = (gap + 1) % plan->n_views;
  const GstVloopClip *const clips[] = { all->pdata[gap], all->pdata[next] };
  const GstVloopViewpoint *const views[] = { &plan->views[gap],
    &plan->views[next] };
  const GstVloopProxy *proxy = clips[0]->proxy;
  const gfloat gain = gst_vloop_views_plan_get_gain (plan, gap);
  guint8 *backgrounds[2] = { NULL, NULL };
  const guint8 *frames[2];

  if (!plan->gaps[gap].is_related)
    return TRUE;
  self->fine = gst_vloop_parallax_new (proxy, G_MAXINT, NULL);
  if (self->fine == NULL)
    return FALSE;

  for (gint side = 0; side < 2; side++) {
    if (plan->has_depth && !views[side]->is_still)
      frames[side] = backgrounds[side] = find_background (clips[side]->proxy);
    else
      frames[side] = get_key_frame (
          clips[side], views[side], plan->gaps[gap].keys[side]);
  }

  const gboolean is_found = plan->has_depth
      ? gst_vloop_parallax_find_with_depth (proxy, frames, gain, self->fine)
      : find_by_flow (self->fine, proxy, frames, gain);
  g_free (backgrounds[0]);
  g_free (backgrounds[1]);
  if (!is_found)
    return FALSE;

  find_moving (self, views);
  forget_if_still (self);
  if (plan->has_depth && self->moving[0] != NULL &&
      !gst_vloop_gap_map_find_unlike (self, plan, clips, gap))
    return FALSE;
  forget_if_still (self);
  return TRUE;
}

/* What a neighbour adds to a coarse vector that is doubled. Across an edge it
 * is nothing. */
static inline gint
lean (gint own, gint neighbour)
{
  return ABS (neighbour - own) < EDGE ? (neighbour - own) / 2 : 0;
}

/* What a @moving vector makes of the @fine one. */
static inline GstVloopVector
add_depth (GstVloopVector fine, GstVloopVector moving)
{
  const gint unlike = fine.doubt & GST_VLOOP_UNLIKE;
  const gint dx = moving.x - fine.x, dy = moving.y - fine.y;
  const gint doubt = MAX (moving.doubt & GST_VLOOP_UNLIKE, unlike);

  /* The background shows, and its vectors are sharper and do not flicker. */
  if (ABS (dx) + ABS (dy) < ONE / 2)
    return (GstVloopVector){ fine.x, fine.y,
      (fine.doubt & GST_VLOOP_HIDDEN) | doubt, fine.nearness };

  const gint x = moving.x - dx * unlike / GST_VLOOP_UNLIKE,
             y = moving.y - dy * unlike / GST_VLOOP_UNLIKE;
  /* What moves is before the background, by about as much as they differ. */
  const gint nearness = MAX (fine.nearness, 1) +
      (moving.doubt >= GST_VLOOP_HIDDEN ? 0
                                        : GST_VLOOP_NEARNESS_ONE *
                  (ABS (x - fine.x) + ABS (y - fine.y)) / ONE);
  return (GstVloopVector){ x, y, (moving.doubt & GST_VLOOP_HIDDEN) | doubt,
    MIN (nearness, G_MAXUINT8) };
}

void
gst_vloop_gap_map_merge (const GstVloopGapMap *self,
    const GstVloopParallax *coarse, gint side, GstVloopParallax *merged)
{
  const GstVloopParallax *fine = self->fine;
  const gint shift = coarse->shift - fine->shift;
  const gint width = coarse->width, height = coarse->height;
  const gboolean has_depth = fine->has_depth;
  const guint8 *moving = self->moving[side];
  GstVloopVector *out = merged->vectors[side];

  memcpy (out, fine->vectors[side], sizeof *out * fine->width * fine->height);
  for (gint y = 0; y < fine->height; y++) {
    const GstVloopVector *row = coarse->vectors[side] + (y >> shift) * width;
    const GstVloopVector *next = coarse->vectors[side] +
        CLAMP ((y + (y % 2 ? 1 : -1)) >> shift, 0, height - 1) * width;
    const guint8 *first = memchr (moving + y * fine->width, TRUE, fine->width);

    for (gint i = first != NULL ? first - moving : G_MAXINT;
         i < (y + 1) * fine->width; i++) {
      const gint x = i - y * fine->width;

      if (!moving[i])
        continue;

      const GstVloopVector own = row[x >> shift], below = next[x >> shift];
      const GstVloopVector beside =
          row[CLAMP ((x + (x % 2 ? 1 : -1)) >> shift, 0, width - 1)];
      const gint u = own.x * (1 << shift) +
          (shift > 0 ? lean (own.x, beside.x) + lean (own.x, below.x) : 0);
      const gint v = own.y * (1 << shift) +
          (shift > 0 ? lean (own.y, beside.y) + lean (own.y, below.y) : 0);
      const GstVloopVector vector = { CLAMP (u, -GST_VLOOP_MAX_VECTOR,
                                          GST_VLOOP_MAX_VECTOR),
        CLAMP (v, -GST_VLOOP_MAX_VECTOR, GST_VLOOP_MAX_VECTOR), own.doubt, 0 };

      out[i] = has_depth ? add_depth (out[i], vector) : vector;
    }
  }
}
