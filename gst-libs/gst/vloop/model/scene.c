/* Hands out a scene's frames, and keeps a pass in place of the clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scene-private.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/refcount.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

/* Frames that may be kept before any source is used up. */
#define N_SPARE_FRAMES 2
/* New memory costs about as much as drawing a frame, and raises the peak. So a
 * pass that needs some is only kept once it has been drawn for this long. */
#define REDRAW_TIME (30 * GST_SECOND)

gpointer
gst_vloop_scene_alloc (const GstVloopSceneClass *klass, gsize size,
    GstVloopPlan *plan, const GstVloopClip *clip, GstVloopJob *job)
{
  GstVloopScene *self = g_atomic_rc_box_alloc0 (size);

  self->klass = klass;
  self->n_turns = 1;
  self->max_bytes = clip->max_bytes;
  gst_vloop_pager_add_limit (self->max_bytes);
  self->plan = gst_vloop_plan_ref (plan);
  self->info = clip->stream;
  self->layout = self->canvas_layout = clip->info;
  self->workers = gst_vloop_workers_new (gst_vloop_job_get_n_workers (job));
  self->output = gst_vloop_layout_is_plain (&self->layout, &self->info)
      ? gst_vloop_frame_store_new_sibling (clip->frames, 0)
      : gst_vloop_frame_store_new (self->info.size);
  self->n_users = g_new0 (guint, plan->clip_frames);
  self->sources = gst_vloop_frame_store_new_sibling (
      clip->frames, plan->clip_frames);
  return self;
}

const GstVideoInfo *
gst_vloop_scene_set_output (GstVloopScene *self, const GstVideoInfo *info)
{
  GstVideoInfo output = *info;

  gst_vloop_info_copy_rate (&output, &self->info);
  self->info = output;
  gst_vloop_layout_init (&self->canvas_layout, &self->info);
  gst_vloop_frame_store_free (self->output);
  self->output = gst_vloop_frame_store_new (self->info.size);
  return &self->canvas_layout;
}

void
gst_vloop_scene_forgo_sources (GstVloopScene *self)
{
  self->has_sources = TRUE;
  gst_vloop_frame_store_free (self->sources);
  self->sources = gst_vloop_frame_store_new_sibling (self->output, 0);
}

/* Shares the frames that the plan uses, and decides whether to keep the pass.
 * Each frame of it takes the place of sources that are used up, so in order it
 * needs little more than the clip did; the budget must cover any order. */
gboolean
gst_vloop_scene_take_sources (GstVloopScene *self, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));
  guint64 n_blocks = 0;

  if (self->has_sources)
    return TRUE;
  self->has_sources = TRUE;
  self->n_spare = N_SPARE_FRAMES;

  for (guint n = 0; n < self->plan->length; n++) {
    if (!gst_vloop_job_check (job, error))
      return FALSE;
    g_array_set_size (sources, 0);
    n_blocks += !self->klass->list_sources (self, n, sources) ||
        !gst_vloop_layout_is_plain (&self->canvas_layout, &self->info);
    for (guint i = 0; i < sources->len; i++)
      self->n_users[g_array_index (sources, guint, i)]++;
  }
  for (guint i = 0; i < self->plan->clip_frames; i++) {
    if (self->n_users[i] > 0 || self->plan->length == 0) {
      gst_vloop_frame_store_share (self->sources, clip->frames, i);
      n_blocks++;
    } else {
      self->n_spare++;
    }
  }
  if (self->plan->length > 0 &&
      gst_vloop_memory_fits_scene (clip->max_bytes,
          n_blocks * MAX (self->info.size, self->layout.size) +
              self->own_bytes))
    self->pass = gst_vloop_frame_store_new_sibling (
        self->output, self->plan->length);
  return TRUE;
}

GstVloopScene *
gst_vloop_scene_new_in_job (const GstVloopClip *clip, GstVloopPlan *plan,
    GstVloopJob *job, GError **error)
{
  g_return_val_if_fail (clip->frames != NULL, NULL);

  if (!gst_vloop_plan_check_clip (plan, clip, error))
    return NULL;

  g_autoptr (GstVloopScene)
      self = plan->klass->new_scene (plan, clip, job, error);
  if (self == NULL || !gst_vloop_scene_take_sources (self, clip, job, error))
    return NULL;
  return g_steal_pointer (&self);
}

GstVloopScene *
gst_vloop_scene_new (const GstVloopClip *clip, GstVloopPlan *plan,
    guint n_threads, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (clip != NULL && plan != NULL, NULL);

  g_autoptr (GstVloopJob) job = gst_vloop_job_new (n_threads, cancellable);
  return gst_vloop_scene_new_in_job (clip, plan, job, error);
}

static void
drop_renderer (GstVloopScene *self)
{
  if (self->klass != NULL && self->klass->clear != NULL)
    self->klass->clear (self);
  self->klass = NULL;
  g_clear_pointer (&self->canvas, g_free);
  gst_vloop_packer_clear (&self->packer);
  g_clear_pointer (&self->workers, gst_vloop_workers_free);
}

static void
scene_clear (GstVloopScene *self)
{
  drop_renderer (self);
  g_clear_pointer (&self->pass, gst_vloop_frame_store_free);
  gst_vloop_frame_store_free (self->sources);
  gst_vloop_frame_store_free (self->output);
  g_free (self->n_users);
  if (self->track != NULL)
    self->track->free (self->track);
  gst_vloop_plan_unref (self->plan);
  gst_vloop_pager_remove_limit (self->max_bytes);
}

GST_VLOOP_DEFINE_REF (GstVloopScene, gst_vloop_scene, scene_clear)

const GstVideoInfo *
gst_vloop_scene_get_info (const GstVloopScene *self)
{
  return &self->info;
}

/* Turns a count of frames at one rate into one at another. */
static guint64
scale_count (
    guint64 n, const GstVideoInfo *from, const GstVideoInfo *to, gboolean up)
{
  return (up ? gst_util_uint64_scale_ceil : gst_util_uint64_scale) (
      n, (guint64) to->fps_n * from->fps_d, (guint64) to->fps_d * from->fps_n);
}

guint64
gst_vloop_scene_get_plan_frame (const GstVloopScene *self, guint64 n)
{
  return scale_count (n, &self->info, &self->layout, FALSE);
}

guint64
gst_vloop_scene_count_frames (const GstVloopScene *self, guint64 n_passes)
{
  return scale_count (n_passes * self->n_turns * self->plan->length,
      &self->layout, &self->info, TRUE);
}

static gboolean
is_worth_keeping (GstVloopScene *self, const GArray *sources, gboolean is_new)
{
  guint n_free = self->n_spare;

  for (guint i = 0; i < sources->len; i++)
    n_free += self->n_users[g_array_index (sources, guint, i)] == 1;
  if (n_free < (guint) is_new &&
      gst_vloop_frame_to_time (&self->layout, self->n_redrawn++) < REDRAW_TIME)
    return FALSE;
  self->n_spare = n_free - MIN (n_free, (guint) is_new);
  return TRUE;
}

static void
keep_frame (
    GstVloopScene *self, guint n, GstVloopFrame *frame, const GArray *sources)
{
  gst_vloop_frame_store_set (self->pass, n, frame);
  for (guint i = 0; i < sources->len; i++) {
    guint source = g_array_index (sources, guint, i);

    if (--self->n_users[source] == 0)
      gst_vloop_frame_store_set (self->sources, source, NULL);
  }
  if (++self->n_rendered == self->plan->length) {
    drop_renderer (self);
    gst_vloop_frame_store_trim (self->sources);
  }
}

static gboolean
is_plain (const GstVloopScene *self)
{
  return gst_vloop_layout_is_plain (&self->canvas_layout, &self->info);
}

/* Opens @dest, and draws frame @n in it; or @source, unless that is %NULL,
 * which it must be if the layout is plain. */
static gboolean
draw (GstVloopScene *self, guint64 n, const GstVloopFrame *source,
    GstVloopPeerPool *peer_pool, GstVloopStrides strides, GstVloopSurface *dest,
    GError **error)
{
  if (!is_plain (self) && self->canvas == NULL &&
      (self->canvas = g_try_malloc (self->canvas_layout.size)) == NULL) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  /* Only a conversion can write with other strides. */
  if (self->canvas_layout.finfo == self->info.finfo)
    strides = GST_VLOOP_STRIDES_DEFAULT;
  if (!gst_vloop_surface_open (
          dest, &self->info, peer_pool, strides, self->output, error))
    return FALSE;

  if (source != NULL)
    memcpy (self->canvas, source->data, self->layout.size);
  else
    self->klass->render (self, n, is_plain (self) ? dest->data : self->canvas);
  if (!is_plain (self))
    gst_vloop_packer_restore (&self->packer, &self->canvas_layout, self->canvas,
        &dest->info, dest->data);
  return TRUE;
}

GstBuffer *
gst_vloop_scene_draw (GstVloopScene *self, guint64 n, GError **error)
{
  GstVloopSurface dest;

  return draw (self, n, NULL, self->peer_pool, GST_VLOOP_STRIDES_DEFAULT, &dest,
             error)
      ? gst_vloop_surface_close (&dest)
      : NULL;
}

GstVloopFrame *
gst_vloop_scene_draw_frame (GstVloopScene *self, guint64 n, GError **error)
{
  GstVloopSurface dest;

  return draw (self, n, NULL, NULL, GST_VLOOP_STRIDES_DEFAULT, &dest, error)
      ? dest.own
      : NULL;
}

static GstBuffer *
find_frame (GstVloopScene *self, guint64 n, GError **error)
{
  if (self->klass != NULL && self->klass->get_frame != NULL)
    return self->klass->get_frame (self, n, error);

  if (self->plan->length > 0)
    n %= self->plan->length;

  GstVloopFrame *frame =
      self->pass != NULL ? gst_vloop_frame_store_acquire (self->pass, n) : NULL;
  if (frame != NULL)
    return gst_vloop_frame_to_buffer (frame);

  g_return_val_if_fail (self->klass != NULL, NULL);

  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autoptr (GstVloopFrame) source = self->klass->list_sources != NULL &&
          self->klass->list_sources (self, n, sources)
      ? gst_vloop_frame_store_acquire (
            self->sources, g_array_index (sources, guint, 0))
      : NULL;
  const gboolean is_new = source == NULL || !is_plain (self);
  const gboolean is_kept = self->pass != NULL &&
      is_worth_keeping (self, sources, is_new);
  GstVloopSurface dest = { .own = is_new ? NULL : g_steal_pointer (&source) };

  if (is_new &&
      !draw (self, n, source, is_kept ? NULL : self->peer_pool,
          GST_VLOOP_STRIDES_ANY, &dest, error))
    return NULL;
  g_clear_pointer (&source, gst_vloop_frame_release);
  if (is_kept)
    keep_frame (self, n, dest.own, sources);
  return gst_vloop_surface_close (&dest);
}

GstBuffer *
gst_vloop_scene_get_frame (GstVloopScene *self, guint64 n, GError **error)
{
  g_return_val_if_fail (self != NULL, NULL);

  GstBuffer *frame = find_frame (
      self, gst_vloop_scene_get_plan_frame (self, n), error);
  if (frame == NULL)
    return NULL;

  frame = gst_buffer_make_writable (frame);
  GST_BUFFER_PTS (frame) = gst_vloop_frame_to_time (&self->info, n);
  GST_BUFFER_DURATION (frame) = gst_vloop_frame_to_time (&self->info, n + 1) -
      GST_BUFFER_PTS (frame);
  GST_BUFFER_OFFSET (frame) = n;
  GST_BUFFER_OFFSET_END (frame) = n + 1;
  return frame;
}
