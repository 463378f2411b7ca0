/* Makes loops of a live source, again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooplive.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

static GstBuffer *
render_loop (GstVloopItem *item, guint64 n, GstClockTime time, GError **error)
{
  return gst_vloop_owner_render (item->data, item->scene, n, time, error);
}

static GstVloopItem *
solve (const GstVloopLive *self, GCancellable *cancellable, GError **error)
{
  const GstVloopBaseClass *klass = self->owner->klass;
  const GstVloopCaptureSettings settings =
      gst_vloop_owner_get_settings (self->owner).capture;
  const GstClockTime span = self->solving->end - self->solving->start;
  GstVloopClip *clip = gst_vloop_excerpt_to_clip (
      self->solving, (gdouble) settings.max_fps_n / settings.max_fps_d, error);

  if (clip == NULL)
    return NULL;

  GPtrArray *clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  g_ptr_array_add (clips, clip);

  g_autoptr (GstVloopScene) scene = gst_vloop_solve_task_solve (
      self->task, clips, span, TRUE, cancellable, error);
  if (scene == NULL)
    return NULL;

  GstVloopItem *item = gst_vloop_item_new_for_scene (
      scene, render_loop, self->owner, NULL);

  /* This also renders the pass, so that playing it costs nothing. Another kind
   * of picture has no frame that would match the source's. */
  gst_vloop_session_steer (self->owner->session, scene, 0);
  if (!klass->changes_format)
    gst_vloop_item_index (item, gst_vloop_ring_get_info (self->ring),
        (item->length > 0 ? 2 : 1) * span, cancellable);
  return item;
}

static void
solver_main (gpointer data, GCancellable *cancellable)
{
  GstVloopLive *self = data;

  self->solution = solve (self, cancellable, &self->failure);
  if (g_cancellable_is_cancelled (cancellable)) {
    g_clear_pointer (&self->solution, gst_vloop_item_unref);
    g_clear_error (&self->failure);
  }
  g_clear_pointer (&self->solving, gst_vloop_excerpt_free);
}

static void
start (GstVloopLive *self)
{
  self->solving = g_steal_pointer (&self->excerpt);
  self->is_solving = TRUE;
  gst_vloop_solve_task_reset (self->task);
  if (!gst_vloop_solve_task_start (
          self->task, solver_main, self, &self->failure))
    g_clear_pointer (&self->solving, gst_vloop_excerpt_free);
}

/* Returns the solver's error, if it has finished with one. */
static GError *
collect (GstVloopLive *self)
{
  if (!self->is_solving || gst_vloop_solve_task_is_running (self->task))
    return NULL;

  g_autoptr (GstVloopItem) solution = g_steal_pointer (&self->solution);
  GError *failure = g_steal_pointer (&self->failure);

  gst_vloop_solve_task_reset (self->task);
  self->is_solving = FALSE;
  /* A later capture has overtaken it. */
  if (self->excerpt != NULL) {
    g_clear_error (&failure);
  } else if (solution != NULL) {
    g_autoptr (GstVloopItem) previous = self->loop;

    GST_OBJECT_LOCK (self->owner->element);
    self->loop = g_steal_pointer (&solution);
    GST_OBJECT_UNLOCK (self->owner->element);
    self->awaits_capture = FALSE;
  }
  return failure;
}

static gboolean
is_capture_due (const GstVloopLive *self, const GstVloopSettings *settings,
    GstClockTime now, gboolean is_stalled, gboolean is_over)
{
  const gboolean is_full = gst_vloop_ring_is_full (self->ring);
  const gboolean covers = settings->cover_timeout > 0;
  const gboolean has_new_frames = !GST_CLOCK_TIME_IS_VALID (
                                      self->captured_at) ||
      self->frame_time > self->captured_at;

  if (self->needs_capture && (is_over || (is_full && now >= self->retry_at)))
    return TRUE;
  if (self->is_solving || !has_new_frames || now < self->retry_at)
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
  GST_DEBUG_OBJECT (self->owner->element, "capturing at %" GST_TIME_FORMAT,
      GST_TIME_ARGS (now));
  g_clear_pointer (&self->excerpt, gst_vloop_excerpt_free);
  self->excerpt = gst_vloop_ring_get_excerpt (self->ring);
  self->captured_at = now;
  self->is_partial = !gst_vloop_ring_is_full (self->ring);
  if (!self->is_partial || is_over) {
    self->awaits_capture |= self->needs_capture;
    self->needs_capture = FALSE;
  }

  gst_vloop_audio_collector_add_to (self->audio, self->excerpt);
  gst_vloop_solve_task_cancel (self->task);
}

GstFlowReturn
gst_vloop_live_update_solver (GstVloopLive *self,
    const GstVloopSettings *settings, GstClockTime now, gboolean is_stalled,
    gboolean is_over)
{
  GstElement *element = self->owner->element;
  g_autoptr (GError) failure = collect (self);

  if (failure != NULL && is_over && self->loop == NULL) {
    gst_vloop_owner_fail (self->owner, failure);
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
