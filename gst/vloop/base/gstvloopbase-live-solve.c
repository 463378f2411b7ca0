/* The base class: making loops of a live source, again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-live.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

typedef struct
{
  GstVloopLive *live;
  GstVloopExcerpt *excerpt;
  GCancellable *cancellable;
} Solver;

/* The data of a loop's item. */
typedef struct
{
  GstVloopBase *base;
  GstVloopScene *scene;
} Loop;

static GstBuffer *
loop_render (gpointer data, guint64 n, GstClockTime time, GError **error)
{
  const Loop *loop = data;

  return gst_vloop_base_render (loop->base, loop->scene, n, time, error);
}

static void
loop_free (gpointer data)
{
  gst_vloop_scene_unref (((Loop *) data)->scene);
  g_free (data);
}

static GstVloopEntryPoints *
solve (const Solver *solver, GError **error)
{
  GstVloopBasePrivate *owner = solver->live->owner;
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (owner->base);
  const GstVloopCaptureSettings settings =
      gst_vloop_base_get_settings (owner).capture;
  const GstClockTime span = solver->excerpt->end - solver->excerpt->start;
  GstVloopClip *clip = gst_vloop_excerpt_to_clip (solver->excerpt,
      (gdouble) settings.max_fps_n / settings.max_fps_d, error);

  if (clip == NULL)
    return NULL;

  GPtrArray *clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  g_ptr_array_add (clips, clip);

  GstVloopScene *scene = gst_vloop_base_solve (
      owner, clips, span, solver->cancellable, error);
  if (scene == NULL)
    return NULL;

  Loop *loop = g_new (Loop, 1);
  *loop = (Loop){ owner->base, scene };
  g_autoptr (GstVloopItem) item = gst_vloop_item_new (&scene->info,
      gst_vloop_scene_count_frames (scene, 1), scene->track, loop_render, loop,
      loop_free);

  /* This also renders the pass, so that playing it costs nothing. Another kind
   * of picture has no frame that would match the source's. */
  if (klass->steer != NULL)
    klass->steer (owner->base, scene, 0);
  return gst_vloop_entry_points_new (item,
      gst_vloop_ring_get_info (solver->live->ring),
      klass->changes_format ? 0 : (item->length > 0 ? 2 : 1) * span,
      solver->cancellable);
}

static void
solver_free (Solver *solver)
{
  gst_vloop_excerpt_free (solver->excerpt);
  g_object_unref (solver->cancellable);
  g_free (solver);
}

static gpointer
solver_main (gpointer data)
{
  Solver *solver = data;
  GstVloopLive *self = solver->live;
  GError *error = NULL;
  GstVloopEntryPoints *solution = solve (solver, &error);

  if (g_cancellable_is_cancelled (solver->cancellable)) {
    g_clear_pointer (&solution, gst_vloop_entry_points_free);
    g_clear_error (&error);
  }
  solver_free (solver);

  g_mutex_lock (&self->owner->lock);
  self->solution = solution;
  self->failure = error;
  self->is_solved = TRUE;
  g_mutex_unlock (&self->owner->lock);
  return NULL;
}

static void
start (GstVloopLive *self)
{
  GstVloopBasePrivate *owner = self->owner;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&owner->lock);
  Solver *solver = g_new (Solver, 1);

  g_object_unref (owner->cancellable);
  owner->cancellable = g_cancellable_new ();
  *solver = (Solver){ self, g_steal_pointer (&self->excerpt),
    g_object_ref (owner->cancellable) };
  self->is_solving = TRUE;
  owner->solver = g_thread_try_new (
      "vloop-solver", solver_main, solver, &self->failure);
  if (owner->solver == NULL) {
    solver_free (solver);
    self->is_solved = TRUE;
  }
}

/* Returns the solver's error, if it has finished with one. */
static GError *
collect (GstVloopLive *self)
{
  g_mutex_lock (&self->owner->lock);
  const gboolean is_solved = self->is_solved;
  GThread *thread = is_solved ? g_steal_pointer (&self->owner->solver) : NULL;
  g_autoptr (GstVloopEntryPoints) solution = g_steal_pointer (&self->solution);
  GError *failure = g_steal_pointer (&self->failure);
  self->is_solved = FALSE;
  g_mutex_unlock (&self->owner->lock);

  g_clear_pointer (&thread, g_thread_join);
  self->is_solving &= !is_solved;
  /* A later capture has overtaken it. */
  if (self->excerpt != NULL) {
    g_clear_error (&failure);
  } else if (solution != NULL) {
    g_clear_pointer (&self->loop, gst_vloop_entry_points_free);
    self->loop = g_steal_pointer (&solution);
    self->awaits_capture = FALSE;
  }
  return failure;
}

static gboolean
is_capture_due (const GstVloopLive *self, const GstVloopBaseSettings *settings,
    GstClockTime now, gboolean is_stalled, gboolean is_over)
{
  const gboolean is_full = gst_vloop_ring_is_full (self->ring);
  const gboolean covers = settings->cover_timeout > 0;
  const gboolean has_news = !GST_CLOCK_TIME_IS_VALID (self->captured_at) ||
      self->frame_time > self->captured_at;

  if (self->needs_capture && (is_over || (is_full && now >= self->retry_at)))
    return TRUE;
  if (self->is_solving || !has_news || now < self->retry_at)
    return FALSE;
  if (self->loop == NULL)
    return covers && (is_full || is_stalled);
  if (self->is_partial)
    return is_full;
  return settings->refresh > 0 && (self->wants_loop || covers) && is_full &&
      !is_stalled && now - self->captured_at >= settings->refresh;
}

static void
capture (GstVloopLive *self, GstClockTime now, gboolean is_over)
{
  GST_DEBUG_OBJECT (
      self->owner->base, "capturing at %" GST_TIME_FORMAT, GST_TIME_ARGS (now));
  g_clear_pointer (&self->excerpt, gst_vloop_excerpt_free);
  self->excerpt = gst_vloop_ring_get_excerpt (self->ring);
  self->captured_at = now;
  self->is_partial = !gst_vloop_ring_is_full (self->ring);
  if (!self->is_partial || is_over) {
    self->awaits_capture |= self->needs_capture;
    self->needs_capture = FALSE;
  }

  g_mutex_lock (&self->owner->lock);
  gst_vloop_live_add_audio_to (self, self->excerpt);
  g_cancellable_cancel (self->owner->cancellable);
  g_mutex_unlock (&self->owner->lock);
}

GstFlowReturn
gst_vloop_live_tend_solver (GstVloopLive *self,
    const GstVloopBaseSettings *settings, GstClockTime now, gboolean is_stalled,
    gboolean is_over)
{
  GstElement *element = GST_ELEMENT (self->owner->base);
  g_autoptr (GError) failure = collect (self);

  if (failure != NULL && is_over && self->loop == NULL) {
    gst_vloop_post_error (element, failure);
    gst_vloop_base_set_status (self->owner, GST_VLOOP_STATUS_FAILED);
    return GST_FLOW_EOS;
  }
  /* What the camera sees next may do better. */
  if (failure != NULL) {
    GST_ELEMENT_WARNING (
        element, STREAM, FAILED, ("%s", failure->message), (NULL));
    self->needs_capture |= self->awaits_capture && !is_over;
    self->awaits_capture = FALSE;
    self->retry_at = now + gst_vloop_ring_get_duration (self->ring);
  }

  /* With nothing more to come, the last frames get one more try. */
  self->needs_capture |= is_over && self->loop == NULL && !self->is_solving;
  if (is_capture_due (self, settings, now, is_stalled, is_over))
    capture (self, now, is_over);
  if (self->excerpt != NULL && !self->is_solving)
    start (self);
  return GST_FLOW_OK;
}
