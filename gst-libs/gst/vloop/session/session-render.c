/* The frames and the sound of a session that has been solved.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/render/retimed-scene.h>

#include "session-private.h"

void
gst_vloop_session_steer (GstVloopSession *self, GstVloopScene *scene, guint64 n)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  if (klass->steer != NULL)
    klass->steer (self, scene, n);
}

/* It has its source rendered under the controls, and keeps what it makes of
 * that. */
static GstBuffer *
render_retimed (
    GstVloopSession *self, GstVloopScene *scene, guint64 n, GError **error)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_stale = self->controls_have_changed;
  self->controls_have_changed = FALSE;
  GST_OBJECT_UNLOCK (self);

  if (is_stale)
    gst_vloop_retimed_scene_forget (scene);
  return gst_vloop_scene_get_frame (scene, n, error);
}

GstBuffer *
gst_vloop_session_render (
    GstVloopSession *self, GstVloopScene *scene, guint64 n, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  if (gst_vloop_scene_is_retimed (scene))
    return render_retimed (self, scene, n, error);
  gst_vloop_session_steer (self, scene, n);

  GstBuffer *frame = gst_vloop_scene_get_frame (scene, n, error);
  if (frame != NULL && klass->finish_frame != NULL)
    klass->finish_frame (self, scene, frame);
  return frame;
}

/* Also gives the @caps that go with it, from @field. */
static GstVloopScene *
get_scene (GstVloopSession *self, GstCaps *const *field, GstCaps **caps)
{
  GST_OBJECT_LOCK (self);
  GstVloopScene *scene = self->scene ? gst_vloop_scene_ref (self->scene) : NULL;
  gst_caps_replace (caps, *field);
  GST_OBJECT_UNLOCK (self);
  return scene;
}

guint64
gst_vloop_session_get_length (GstVloopSession *self)
{
  g_return_val_if_fail (GST_IS_VLOOP_SESSION (self), 0);

  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->caps, &caps);
  return scene != NULL ? gst_vloop_scene_count_frames (scene, 1) : 0;
}

GstCaps *
gst_vloop_session_get_caps (GstVloopSession *self)
{
  g_return_val_if_fail (GST_IS_VLOOP_SESSION (self), NULL);

  GstCaps *caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->caps, &caps);
  return caps;
}

GstSample *
gst_vloop_session_get_frame (GstVloopSession *self, guint64 n, GError **error)
{
  g_return_val_if_fail (GST_IS_VLOOP_SESSION (self), NULL);

  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->render_lock);
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->caps, &caps);

  if (scene == NULL) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("There are no frames until the session has been solved."));
    return NULL;
  }
  if (n >= gst_vloop_time_to_frame (&scene->info, G_MAXINT64)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
        _ ("Frame %.0f is later than a timestamp can say."), (gdouble) n);
    return NULL;
  }

  g_autoptr (GstBuffer)
      frame = gst_vloop_session_render (self, scene, n, error);
  return frame != NULL ? gst_sample_new (frame, caps, NULL, NULL) : NULL;
}

GstSample *
gst_vloop_session_get_audio (
    GstVloopSession *self, GstClockTime start, GstClockTime stop)
{
  g_return_val_if_fail (GST_IS_VLOOP_SESSION (self), NULL);
  g_return_val_if_fail (start <= stop && stop <= G_MAXINT64, NULL);

  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->audio_caps, &caps);
  const GstVloopAudioTrack *track = scene != NULL ? scene->track : NULL;

  if (track == NULL)
    return NULL;

  const guint64 first = gst_util_uint64_scale_int_round (
      start, track->rate, GST_SECOND);
  const guint64 end = gst_util_uint64_scale_int_round (
      stop, track->rate, GST_SECOND);
  const gsize stride = track->n_channels * sizeof (gfloat);
  gfloat *samples = g_try_malloc_n (end - first + 1, stride);

  if (samples == NULL)
    return NULL;
  /* A second at a time: a texture's path is given in short pieces. */
  for (guint64 i = first; i < end; i += track->rate)
    track->render (track, i, MIN (end - i, (guint64) track->rate),
        samples + (i - first) * track->n_channels);

  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_full (0, samples,
      (end - first + 1) * stride, 0, (end - first) * stride, samples, g_free);
  GST_BUFFER_OFFSET (buffer) = first;
  GST_BUFFER_OFFSET_END (buffer) = end;
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (
      first, GST_SECOND, track->rate);
  GST_BUFFER_DURATION (buffer) = gst_util_uint64_scale_int (
                                     end, GST_SECOND, track->rate) -
      GST_BUFFER_PTS (buffer);
  return gst_sample_new (buffer, caps, NULL, NULL);
}
