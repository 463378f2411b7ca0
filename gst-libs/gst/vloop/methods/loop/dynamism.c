/* A loop that can be frozen, wholly or in part, while it plays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "dynamism.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/render/stencil.h>
#include <string.h>

#define N_STEPS 20
#define MAX_REGIONS G_MAXUINT16

enum
{
  LOOP,
  STILL
};

typedef struct
{
  GstVloopScene parent;

  const GstVloopLoopPlan *plan;
  GstVloopScene *loop;
  guint n_threads;

  /* A lock of their own, so that play goes on while another thread finds them.
   */
  GMutex levels_lock;
  GstVloopProxy *proxy; /* Until they are found. */
  GstVloopLevels *levels; /* Set once, atomically. */

  GMutex lock; /* Guards all below. */
  gdouble dynamism;
  GArray *region_levels; /* gdouble; those past its end follow. */

  GstVloopCompositor *compositor;
  guint8 *layers[2];
  GBytes *still;
  GstVloopStencil *stencil; /* Keeps rounding out of what the mask freezes. */
  guint8 *unpacked;
  GstVloopPacker packer;
  GstVloopTaps *taps;

  guint8 *steps; /* How far each cell has faded into its loop. */
  gint rest_step; /* The same for the cells that are far from any motion. */
  guint64 last_n;
  gboolean has_played;
  GstBuffer *frozen; /* The frame, for as long as the loop shows nowhere. */
} Dynamism;

static void
dynamism_clear (GstVloopScene *scene)
{
  Dynamism *self = (Dynamism *) scene;

  gst_vloop_scene_unref (self->loop);
  g_mutex_clear (&self->lock);
  g_mutex_clear (&self->levels_lock);
  g_array_unref (self->region_levels);
  g_clear_pointer (&self->proxy, gst_vloop_proxy_free);
  g_clear_pointer (&self->levels, gst_vloop_levels_unref);
  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  gst_vloop_packer_clear (&self->packer);
  g_clear_pointer (&self->still, g_bytes_unref);
  g_clear_pointer (&self->stencil, g_free);
  gst_clear_buffer (&self->frozen);
  g_free (self->unpacked);
  g_free (self->taps);
  g_free (self->steps);
}

static gboolean
ensure_levels (Dynamism *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->levels_lock);

  if (self->levels == NULL) {
    g_autoptr (GstVloopJob) job = gst_vloop_job_new (self->n_threads, NULL);

    g_atomic_pointer_set (&self->levels,
        gst_vloop_levels_new (self->plan, self->proxy, job, error));
  }
  if (self->levels != NULL)
    g_clear_pointer (&self->proxy, gst_vloop_proxy_free);
  return self->levels != NULL;
}

/* Needs the lock, and the rendering thread. */
static gboolean
ensure_still (Dynamism *self, GError **error)
{
  GstVloopScene *scene = &self->parent;

  if (self->compositor != NULL)
    return TRUE;
  if (!ensure_levels (self, error))
    return FALSE;

  if (self->still == NULL)
    self->still = gst_vloop_still_draw (self->levels->still_map,
        gst_vloop_loop_plan_get_still_subjects (self->plan), &scene->layout,
        scene->sources, scene->workers, error);
  if (self->still == NULL)
    return FALSE;
  if (self->plan->mask != NULL && self->stencil == NULL) {
    self->stencil = gst_vloop_stencil_new (
        self->plan->mask, &scene->layout, &scene->info, FALSE, error);
    if (self->stencil == NULL)
      return FALSE;
  }
  self->unpacked = g_try_realloc (self->unpacked, scene->layout.size);
  if (!gst_vloop_memory_check (self->unpacked != NULL, error))
    return FALSE;
  self->compositor = gst_vloop_compositor_new (
      &scene->layout, &self->plan->grid, scene->workers, error);
  if (self->compositor == NULL)
    return FALSE;

  self->layers[STILL] = (guint8 *) g_bytes_get_data (self->still, NULL);
  gst_vloop_compositor_set_pictures (self->compositor, 0, self->layers);
  gst_vloop_frame_store_select (scene->sources, NULL, 0);
  return TRUE;
}

static gboolean
is_looping (const Dynamism *self, gint cell)
{
  const guint region = self->levels->regions[cell];
  const gdouble own = region < self->region_levels->len
      ? g_array_index (self->region_levels, gdouble, region)
      : GST_VLOOP_FOLLOW;

  return own < 0 ? 65536 * self->dynamism > self->levels->thresholds[cell]
                 : 65536 * own > self->levels->own_thresholds[cell];
}

/* A cell that never moves has its looping neighbours feathered into it, so it
 * must fade with them. */
static gint
get_step (const Dynamism *self, gint cell)
{
  const GstVloopGrid *grid = &self->plan->grid;
  gint most = -1;

  if (self->plan->cells[cell].period > 1)
    return self->steps[cell];
  for (gint k = 0; k < 9; k++) {
    const gint other = gst_vloop_grid_get_neighbour (grid, cell, k);

    if (self->plan->cells[other].period > 1)
      most = MAX (most, self->steps[other]);
  }
  return most >= 0 ? most : self->rest_step;
}

/* Moves the fades on to frame @n. Returns %TRUE if the loop shows everywhere.
 */
static gboolean
fade (Dynamism *self, guint64 n)
{
  const gint n_cells = gst_vloop_grid_get_size (&self->plan->grid);
  /* A frame may be skipped or repeated on the way to another rate. */
  const guint64 passed = MAX (n, self->last_n) - MIN (n, self->last_n);
  const gint pace = self->has_played && passed <= 2 ? (gint) passed : N_STEPS;
  gboolean is_whole = TRUE, is_active = self->dynamism > 0;

  for (gint i = 0; i < n_cells; i++) {
    const gboolean loops = is_looping (self, i);
    const gint step = self->steps[i] + (loops ? pace : -pace);

    self->steps[i] = CLAMP (step, 0, N_STEPS);
    is_whole &= self->steps[i] == N_STEPS || self->plan->cells[i].period == 1;
    is_active |= loops;
  }
  /* The loop's own still parts may come from another frame than the still's. */
  self->rest_step = CLAMP (
      self->rest_step + (is_active ? pace : -pace), 0, N_STEPS);
  is_whole &= self->rest_step == N_STEPS;

  for (gint i = 0; i < n_cells && !is_whole; i++) {
    const gint weight = get_step (self, i) * GST_VLOOP_WEIGHT_ONE / N_STEPS;

    self->taps[i] = weight == 0
        ? (GstVloopTaps){ { STILL }, { GST_VLOOP_WEIGHT_ONE } }
        : (GstVloopTaps){ { LOOP, STILL },
            { weight, GST_VLOOP_WEIGHT_ONE - weight } };
  }
  return is_whole;
}

static void
dynamism_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  Dynamism *self = (Dynamism *) scene;

  gst_vloop_compositor_draw (
      self->compositor, NULL, self->taps, NULL, NULL, pixels);
  if (self->stencil != NULL)
    gst_vloop_stencil_apply (
        self->stencil, self->layers[STILL], pixels, scene->workers);
}

static GstBuffer *
mix (Dynamism *self, GstBuffer *buffer, guint64 n, GError **error)
{
  GstVloopScene *scene = &self->parent;
  GstVideoFrame frame;

  if (!gst_vloop_memory_check (
          gst_video_frame_map (&frame, &scene->info, buffer, GST_MAP_READ),
          error))
    return NULL;
  self->layers[LOOP] = frame.map[0].data;
  if (!gst_vloop_layout_is_plain (&scene->layout, &scene->info)) {
    gst_vloop_packer_store (
        &self->packer, &frame, &scene->layout, self->unpacked);
    self->layers[LOOP] = self->unpacked;
  }

  GstBuffer *mixed = gst_vloop_scene_draw (scene, n, error);
  gst_video_frame_unmap (&frame);
  return mixed;
}

static gboolean
is_all_still (const Dynamism *self)
{
  for (gint i = 0; i < gst_vloop_grid_get_size (&self->plan->grid); i++) {
    if (self->taps[i].frames[0] != STILL)
      return FALSE;
  }
  return TRUE;
}

static gboolean
advance (Dynamism *self, guint64 n, gboolean *is_whole, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  *is_whole = self->compositor == NULL && self->dynamism >= 1 &&
      self->region_levels->len == 0;
  if (!*is_whole && !ensure_still (self, error))
    return FALSE;
  *is_whole = *is_whole || fade (self, n);
  self->last_n = n;
  self->has_played = TRUE;
  return TRUE;
}

static GstBuffer *
dynamism_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  Dynamism *self = (Dynamism *) scene;
  gboolean is_whole;

  if (!advance (self, n, &is_whole, error))
    return NULL;

  const gboolean is_frozen = !is_whole && is_all_still (self);
  if (!is_frozen)
    gst_clear_buffer (&self->frozen);
  if (self->frozen != NULL)
    return gst_buffer_copy (self->frozen);

  self->loop->peer_pool = is_whole ? scene->peer_pool : NULL;
  g_autoptr (GstBuffer)
      frame = gst_vloop_scene_get_frame (self->loop, n, error);
  self->loop->peer_pool = NULL;
  if (frame == NULL || is_whole)
    return g_steal_pointer (&frame);

  GstBuffer *mixed = mix (self, frame, n, error);
  if (mixed != NULL && is_frozen)
    self->frozen = gst_buffer_copy (mixed);
  return mixed;
}

static const GstVloopSceneClass dynamism_class = {
  .clear = dynamism_clear,
  .render = dynamism_render,
  .get_frame = dynamism_get_frame,
};

/* Those that the still is made of, or may yet be. */
static void
keep_frames (Dynamism *self, const GstVloopClip *clip)
{
  const GstVloopLoopPlan *plan = self->plan;
  const GstVloopStillMap *map = plan->levels != NULL ? plan->levels->still_map
                                                     : plan->still_map;
  guint frames[GST_VLOOP_N_STILLS];

  /* What is behind the subjects may come from any frame, so that still is drawn
   * now if there is the memory. */
  if (gst_vloop_loop_plan_get_still_subjects (plan) != NULL) {
    self->still = gst_vloop_still_draw (map, plan->subjects,
        &self->parent.layout, clip->frames, self->parent.workers, NULL);
    for (guint t = 0; self->still == NULL && t < plan->parent.clip_frames; t++)
      gst_vloop_frame_store_share (self->parent.sources, clip->frames, t);
    return;
  }
  if (map != NULL) {
    for (gint i = 0; i < gst_vloop_grid_get_size (&map->grid); i++)
      gst_vloop_frame_store_share (
          self->parent.sources, clip->frames, map->frames[i]);
    return;
  }

  const guint n = gst_vloop_still_list_frames (
      plan->parent.clip_frames, plan->still, plan->still_is_chosen, frames);
  for (guint k = 0; k < n; k++)
    gst_vloop_frame_store_share (self->parent.sources, clip->frames, frames[k]);
}

GstVloopScene *
gst_vloop_dynamism_scene_new (
    GstVloopScene *loop, const GstVloopClip *clip, GstVloopJob *job)
{
  Dynamism *self = gst_vloop_scene_alloc (
      &dynamism_class, sizeof *self, loop->plan, clip, job);
  GstVloopScene *scene = &self->parent;

  self->plan = (const GstVloopLoopPlan *) loop->plan;
  self->loop = loop;
  /* This scene does the change of rate, if there is one. */
  gst_vloop_info_copy_rate (&loop->info, &loop->layout);
  scene->track = g_steal_pointer (&loop->track);

  const gint n_cells = gst_vloop_grid_get_size (&self->plan->grid);
  g_mutex_init (&self->lock);
  g_mutex_init (&self->levels_lock);
  self->n_threads = gst_vloop_job_get_n_workers (job);
  self->dynamism = 1;
  self->region_levels = g_array_new (FALSE, FALSE, sizeof (gdouble));
  self->taps = g_new (GstVloopTaps, n_cells);
  self->steps = memset (g_malloc (n_cells), N_STEPS, n_cells);
  self->rest_step = N_STEPS;
  if (self->plan->levels != NULL)
    self->levels = gst_vloop_levels_ref (self->plan->levels);
  else
    self->proxy = gst_vloop_proxy_share (clip->proxy);
  keep_frames (self, clip);
  return scene;
}

void
gst_vloop_dynamism_scene_set_still (GstVloopScene *scene, GBytes *still)
{
  Dynamism *self = (Dynamism *) scene;

  g_return_if_fail (g_bytes_get_size (still) == scene->layout.size);

  g_clear_pointer (&self->still, g_bytes_unref);
  self->still = g_bytes_ref (still);
}

void
gst_vloop_dynamism_scene_set_levels (GstVloopScene *scene, gdouble dynamism,
    const GstVloopRegionLevel *regions, guint n)
{
  Dynamism *self = (Dynamism *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gdouble follow = GST_VLOOP_FOLLOW;

  self->dynamism = dynamism;
  g_array_set_size (self->region_levels, 0);
  for (const GstVloopRegionLevel *own = regions; n > 0; own++, n--) {
    if (own->region > MAX_REGIONS)
      continue;
    while (self->region_levels->len <= own->region)
      g_array_append_val (self->region_levels, follow);
    g_array_index (self->region_levels, gdouble, own->region) = own->level;
  }
}

const GstVloopLevels *
gst_vloop_dynamism_scene_get_levels (GstVloopScene *scene, GError **error)
{
  Dynamism *self = (Dynamism *) scene;

  return ensure_levels (self, error) ? self->levels : NULL;
}

gboolean
gst_vloop_dynamism_scene_has_levels (GstVloopScene *scene)
{
  return g_atomic_pointer_get (&((Dynamism *) scene)->levels) != NULL;
}

guint
gst_vloop_dynamism_scene_find_region (
    GstVloopScene *scene, gint x, gint y, gboolean *looping)
{
  Dynamism *self = (Dynamism *) scene;
  const GstVloopGrid *grid = &self->plan->grid;

  if (x < 0 || y < 0 || x >= scene->info.width || y >= scene->info.height ||
      !ensure_levels (self, NULL))
    return 0;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint cell = gst_vloop_grid_find_cell (grid, x, y);
  if (looping != NULL)
    *looping = is_looping (self, cell);
  return self->levels->regions[cell];
}
