/* Does the stages of a session that are stale.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/pager.h>

#include "session-private.h"

/* Takes @filter. */
static GstCaps *
query_caps (GstVloopSession *self, GstCaps *filter)
{
  g_autoptr (GstCaps) allowed = filter;

  if (self->query_caps != NULL)
    return self->query_caps (allowed, self->query_data);

  GST_OBJECT_LOCK (self);
  if (self->width > 0)
    gst_caps_set_simple (allowed, "width", G_TYPE_INT, self->width, NULL);
  if (self->height > 0)
    gst_caps_set_simple (allowed, "height", G_TYPE_INT, self->height, NULL);
  GST_OBJECT_UNLOCK (self);
  return g_steal_pointer (&allowed);
}

GstStructure *
gst_vloop_session_agree_on_size (
    GstVloopSession *self, const gchar *formats, gint *width, gint *height)
{
  g_autoptr (GstCaps)
      wanted = query_caps (self, gst_caps_from_string (formats));
  g_autoptr (GstCaps) own = gst_caps_new_simple ("video/x-raw", "width",
      G_TYPE_INT, *width, "height", G_TYPE_INT, *height, NULL);

  if (gst_caps_can_intersect (wanted, own))
    gst_caps_take (&wanted, gst_caps_intersect (wanted, own));
  /* If nothing suits, the first buffer says so in the usual way. */
  if (gst_caps_is_empty (wanted))
    gst_caps_take (&wanted, gst_caps_from_string (formats));

  GstStructure *first = gst_structure_copy (gst_caps_get_structure (wanted, 0));
  gst_structure_fixate_field_nearest_int (first, "width", *width);
  gst_structure_fixate_field_nearest_int (first, "height", *height);
  gst_structure_get_int (first, "width", width);
  gst_structure_get_int (first, "height", height);
  return first;
}

void
gst_vloop_session_agree_on_rate (GstVloopSession *self, GstVideoInfo *info)
{
  g_autoptr (GstCaps) wanted = query_caps (self,
      gst_caps_new_simple ("video/x-raw", "framerate", GST_TYPE_FRACTION_RANGE,
          1, G_MAXINT, G_MAXINT, 1, NULL));
  g_autoptr (GstCaps) own = gst_caps_new_simple ("video/x-raw", "framerate",
      GST_TYPE_FRACTION, info->fps_n, info->fps_d, NULL);

  if (gst_caps_is_empty (wanted) || gst_caps_can_intersect (wanted, own))
    return;

  g_autoptr (GstStructure)
      first = gst_structure_copy (gst_caps_get_structure (wanted, 0));
  gst_structure_fixate_field_nearest_fraction (
      first, "framerate", info->fps_n, info->fps_d);
  gst_structure_get_fraction (first, "framerate", &info->fps_n, &info->fps_d);
}

/* May replace @clip. */
static gboolean
prepare_clip (GstVloopSession *self, GstVloopClip **clip, GstVloopJob *job,
    GError **error)
{
  const GstVloopPrepareParams params =
      gst_vloop_session_get_capture (self).prepare;

  (*clip)->may_pan = GST_VLOOP_SESSION_GET_CLASS (self)->takes_pans;
  (*clip)->does_pan = GST_VLOOP_SESSION_GET_CLASS (self)->expects_pan != NULL &&
      GST_VLOOP_SESSION_GET_CLASS (self)->expects_pan (self);
  if (!gst_vloop_clip_prepare_in_job (*clip, &params, job, error))
    return FALSE;
  if (!gst_vloop_clip_needs_whole_frames (*clip))
    return TRUE;

  gst_vloop_clip_trim (*clip, 0, 1);
  gst_vloop_clip_trim_memory (*clip);

  GstVloopClip *whole = gst_vloop_session_read_whole (
      self, gst_vloop_job_get_cancellable (job), error);
  if (whole == NULL)
    return FALSE;
  gst_vloop_clip_unref (*clip);
  *clip = whole;
  return gst_vloop_clip_prepare_in_job (whole, &params, job, error);
}

static void
report_enlargement (GstVloopSession *self, const GstVloopClip *clip)
{
  const gdouble percent = 100 * (clip->findings.zoom - 1);

  if (percent >= 1)
    gst_vloop_session_report_change (self, "enlarged",
        _ ("Steadying enlarged the picture by %.0f%%."), percent);
}

static gboolean
prepare (GstVloopSession *self, GstVloopJob *job, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);
  g_autoptr (GPtrArray) clips = g_steal_pointer (&self->collected.clips);
  guint n_frames = 0;

  self->progress_from = self->done;
  for (guint i = 0; i < clips->len; i++)
    gst_vloop_clip_end_copying (g_ptr_array_index (clips, i));
  if (klass->arrange != NULL && !klass->arrange (self, clips, job, error))
    return FALSE;
  for (guint i = 0; i < clips->len; i++) {
    if (!prepare_clip (self, (GstVloopClip **) &clips->pdata[i], job, error))
      return FALSE;

    GstVloopClip *clip = g_ptr_array_index (clips, i);
    gst_vloop_clip_trim_memory (clip);
    gst_vloop_session_agree_on_rate (self, &clip->stream);
    gst_vloop_session_report_clip_changes (self, clip);
    n_frames += gst_vloop_clip_get_n_frames (clip);
  }

  gst_structure_take (&self->findings,
      gst_structure_new (
          "findings", "n-clip-frames", G_TYPE_UINT, n_frames, NULL));
  gst_vloop_window_describe (
      self->window_start, self->window_stop, self->findings);
  gst_vloop_clip_describe (g_ptr_array_index (clips, 0), self->findings);
  report_enlargement (self, g_ptr_array_index (clips, 0));

  g_autoptr (GPtrArray) alike = klass->conform != NULL
      ? klass->conform (self, clips, job, error)
      : g_ptr_array_ref (clips);
  /* Whole frames that these share could not be freed. */
  g_clear_pointer (&clips, g_ptr_array_unref);
  if (alike == NULL || !gst_vloop_session_crop_clips (self, alike, job, error))
    return FALSE;
  self->clips = g_steal_pointer (&alike);
  return TRUE;
}

static gboolean
make_clips (GstVloopSession *self, GstVloopJob *job, GError **error)
{
  g_clear_pointer (&self->clips, g_ptr_array_unref);
  return (self->collected.clips != NULL ||
             (gst_vloop_session_start (self, error) &&
                 gst_vloop_session_read (
                     self, gst_vloop_job_get_cancellable (job), error))) &&
      prepare (self, job, error);
}

static gboolean
make_plan (GstVloopSession *self, GstVloopJob *job, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  if (klass->analyze != NULL)
    return klass->analyze (self, job, error);
  g_clear_pointer (&self->plan, gst_vloop_plan_unref);
  self->plan_was_loaded = FALSE;
  gst_vloop_session_begin_timed_plan (self);
  self->plan = klass->make_plan (self, job, error);
  return self->plan != NULL;
}

/* @scene plays @source, or is that itself. */
static GstStructure *
make_stats (GstVloopSession *self, const GstVloopScene *source,
    const GstVloopScene *scene, GstVloopJob *job)
{
  gst_vloop_job_begin_stage (job, NULL, 1);

  GstStructure *stats = gst_structure_copy (gst_vloop_job_get_times (job));
  gst_structure_set_name (stats, "vloop-stats");
  gst_structure_set (stats, "collect-time", G_TYPE_UINT64,
      self->collected.collect_time, "has-sound", G_TYPE_BOOLEAN,
      scene->track != NULL, "is-plan-loaded", G_TYPE_BOOLEAN,
      self->plan_was_loaded, NULL);
  gst_vloop_structure_merge (stats, self->findings);
  gst_vloop_plan_describe (source->plan, stats);
  if (scene->n_turns > 1 || scene != source)
    gst_vloop_structure_set_length (
        stats, &scene->layout, scene->n_turns * scene->plan->length);
  return stats;
}

static gboolean
make_scene (GstVloopSession *self, GstVloopJob *job, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  if (klass->analyze != NULL)
    return TRUE;

  gst_vloop_pager_trim_heap ();
  g_autoptr (GstVloopScene) source = klass->make_scene (self, job, error);
  GstVloopScene *scene = source != NULL
      ? gst_vloop_session_retime (self, source, job, error)
      : NULL;
  if (scene == NULL)
    return FALSE;

  GstStructure *stats = make_stats (self, source, scene, job);
  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopScene) before = self->scene;
  self->scene = scene;
  gst_caps_take (
      &self->caps, gst_vloop_info_to_caps (&scene->info, self->source_caps));
  gst_caps_replace (&self->audio_caps, self->source_audio_caps);
  gst_structure_take (&self->stats, gst_structure_copy (stats));
  GST_OBJECT_UNLOCK (self);
  g_object_notify (G_OBJECT (self), "stats");
  gst_vloop_session_report (self, stats);
  return TRUE;
}

/* The first stage to do. A change from here on is left for the next time. */
static GstVloopSessionStage
take_stale_stage (GstVloopSession *self)
{
  GST_OBJECT_LOCK (self);
  const GstVloopSessionStage stage =
      self->stale == GST_VLOOP_STAGE_NONE || self->clips ? self->stale
                                                         : GST_VLOOP_STAGE_CLIP;
  self->stale = GST_VLOOP_STAGE_NONE;
  GST_OBJECT_UNLOCK (self);
  return stage;
}

static void
report_progress (gdouble done, gpointer data)
{
  GstVloopSession *self = data;

  gst_vloop_session_progress (
      self, 1 - (1 - done) * (1 - self->progress_from), _ ("Finding the loop"));
}

static void
wake (GCancellable *cancellable, GstVloopSession *self)
{
  GST_OBJECT_LOCK (self);
  g_cond_broadcast (&self->solved);
  GST_OBJECT_UNLOCK (self);
}

/* Makes this thread the one that solves, when no other is. */
static gboolean
wait_for_turn (GstVloopSession *self, GCancellable *cancellable, GError **error)
{
  const gulong handler = cancellable != NULL
      ? g_cancellable_connect (cancellable, G_CALLBACK (wake), self, NULL)
      : 0;

  GST_OBJECT_LOCK (self);
  while (self->solver != NULL && self->solver != g_thread_self () &&
      !g_cancellable_is_cancelled (cancellable))
    g_cond_wait (&self->solved, GST_OBJECT_GET_LOCK (self));
  const gboolean is_free = self->solver == NULL;
  if (is_free)
    self->solver = g_thread_self ();
  GST_OBJECT_UNLOCK (self);
  g_cancellable_disconnect (cancellable, handler);

  return is_free ||
      (!g_cancellable_set_error_if_cancelled (cancellable, error) &&
          gst_vloop_fail_in (error, G_IO_ERROR, G_IO_ERROR_PENDING,
              _ ("A session cannot be solved from one of its own signals.")));
}

/* Ends this thread's turn. */
static gboolean
do_stages (GstVloopSession *self, GCancellable *cancellable, GError **error)
{
  static gboolean (*const stages[]) (
      GstVloopSession *, GstVloopJob *, GError **) = {
    [GST_VLOOP_STAGE_CLIP] = make_clips,
    [GST_VLOOP_STAGE_PLAN] = make_plan,
    [GST_VLOOP_STAGE_SCENE] = make_scene,
  };
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (
      gst_vloop_session_get_capture (self).prepare.n_threads, cancellable);
  GstVloopSessionStage stage = take_stale_stage (self);

  self->done = self->progress_from = 0;
  gst_vloop_job_set_progress_func (job, report_progress, self);
  while (stage != GST_VLOOP_STAGE_NONE && stages[stage](self, job, error))
    stage++;
  gst_vloop_session_make_stale (self, stage);
  self->collected.collect_time = 0;

  GST_OBJECT_LOCK (self);
  const gboolean keeps_clip = self->keeps_clip;
  GST_OBJECT_UNLOCK (self);
  /* The scene alone then holds the frames, and can free them. */
  if (!keeps_clip) {
    g_clear_pointer (&self->clips, g_ptr_array_unref);
    g_clear_pointer (&self->plan, gst_vloop_plan_unref);
  }
  if (stage == GST_VLOOP_STAGE_NONE)
    report_progress (1, self);

  GST_OBJECT_LOCK (self);
  self->solver = NULL;
  g_cond_broadcast (&self->solved);
  GST_OBJECT_UNLOCK (self);
  return stage == GST_VLOOP_STAGE_NONE;
}

gboolean
gst_vloop_session_solve_collected (GstVloopSession *self,
    const GstVloopCollected *collected, GCancellable *cancellable,
    GstVloopScene **scene, GError **error)
{
  /* An element solves on one thread at a time. */
  self->collected = *collected;
  gst_vloop_session_make_stale (self, GST_VLOOP_STAGE_CLIP);

  const gboolean is_solved = do_stages (self, cancellable, error);
  GST_OBJECT_LOCK (self);
  *scene = g_steal_pointer (&self->scene);
  GST_OBJECT_UNLOCK (self);
  return is_solved;
}

gboolean
gst_vloop_session_solve (
    GstVloopSession *self, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (GST_IS_VLOOP_SESSION (self), FALSE);

  return gst_vloop_session_check (self, error) &&
      wait_for_turn (self, cancellable, error) &&
      do_stages (self, cancellable, error);
}

static void
solve_in_thread (
    GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
  GError *error = NULL;

  if (gst_vloop_session_solve (self, cancellable, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

void
gst_vloop_session_solve_async (GstVloopSession *self, GCancellable *cancellable,
    GAsyncReadyCallback callback, gpointer user_data)
{
  g_return_if_fail (GST_IS_VLOOP_SESSION (self));

  g_autoptr (GTask) task = g_task_new (self, cancellable, callback, user_data);
  g_task_set_source_tag (task, gst_vloop_session_solve_async);
  /* A solution that is in place is not reported as cancelled. */
  g_task_set_check_cancellable (task, FALSE);
  g_task_run_in_thread (task, solve_in_thread);
}

gboolean
gst_vloop_session_solve_finish (
    GstVloopSession *self, GAsyncResult *result, GError **error)
{
  g_return_val_if_fail (g_task_is_valid (result, self), FALSE);

  return g_task_propagate_boolean (G_TASK (result), error);
}
