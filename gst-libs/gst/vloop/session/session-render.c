/* The frames and the sound of a session that has been solved.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "session-private.h"

#define MAX_AUDIO_DURATION (60 * GST_SECOND)

void
gst_vloop_session_steer (GstVloopSession *self, GstVloopScene *scene, guint64 n)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  if (klass->steer != NULL)
    klass->steer (self, scene, n);
}

GstBuffer *
gst_vloop_session_render (
    GstVloopSession *self, GstVloopScene *scene, guint64 n, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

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

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->render_lock);
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->caps, &caps);

  if (scene == NULL) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("There are no frames until the session has been solved."));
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
  g_return_val_if_fail (
      start <= stop && stop - start <= MAX_AUDIO_DURATION, NULL);

  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstVloopScene) scene = get_scene (self, &self->audio_caps, &caps);
  const GstVloopAudioTrack *track = scene != NULL ? scene->track : NULL;
  GstMapInfo map;

  if (track == NULL)
    return NULL;

  const guint64 first = gst_util_uint64_scale_int_round (
      start, track->rate, GST_SECOND);
  const guint64 end = gst_util_uint64_scale_int_round (
      stop, track->rate, GST_SECOND);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (
      NULL, (end - first) * track->n_channels * sizeof (gfloat), NULL);

  if (end > first && gst_buffer_map (buffer, &map, GST_MAP_WRITE)) {
    track->render (track, first, end - first, (gfloat *) map.data);
    gst_buffer_unmap (buffer, &map);
  }
  GST_BUFFER_OFFSET (buffer) = first;
  GST_BUFFER_OFFSET_END (buffer) = end;
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (
      first, GST_SECOND, track->rate);
  GST_BUFFER_DURATION (buffer) = gst_util_uint64_scale_int (
                                     end, GST_SECOND, track->rate) -
      GST_BUFFER_PTS (buffer);
  return gst_sample_new (buffer, caps, NULL, NULL);
}
