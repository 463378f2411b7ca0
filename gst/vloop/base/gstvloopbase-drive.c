/* Solvers whose frames another element plays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"

void
gst_vloop_base_drive (GstVloopBase *solver, GstVloopSolvedFunc func)
{
  gst_vloop_base_get_private (solver)->driver = func;
}

GstVloopScene *
gst_vloop_base_get_scene (GstVloopBase *base)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->scene ? gst_vloop_scene_ref (self->scene) : NULL;
}

GstCaps *
gst_vloop_base_get_audio_caps (GstVloopBase *base)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->audio_caps ? gst_caps_ref (self->audio_caps) : NULL;
}

gint64
gst_vloop_base_get_length (GstVloopBase *base)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 end = gst_vloop_base_get_end (self);

  return end < G_MAXINT64 ? end - self->output.origin : end;
}

GstBuffer *
gst_vloop_base_render (GstVloopBase *base, GstVloopScene *scene, guint64 n,
    GstClockTime time, GError **error)
{
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (base);
  const gboolean goes_out = GST_CLOCK_TIME_IS_VALID (time);

  if (goes_out && klass->steer != NULL) {
    gst_object_sync_values (GST_OBJECT (base), time);
    klass->steer (base, scene, n);
  }

  GstBuffer *frame = gst_vloop_scene_get_frame (scene, n, error);
  if (frame != NULL && goes_out && klass->finish_frame != NULL)
    klass->finish_frame (base, scene, frame);
  return frame;
}

void
gst_vloop_base_play (GstVloopBase *base, GstVloopScene *scene,
    GstCaps *audio_caps, GstVloopBase *model)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  GstVloopBasePrivate *other = gst_vloop_base_get_private (model);

  g_mutex_lock (&self->lock);
  g_mutex_lock (&other->lock);
  gst_caps_replace (&self->model_caps,
      ((GstVloopInput *) g_ptr_array_index (other->inputs, 0))->capture.caps);
  for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++)
    gst_tag_list_replace (&self->tags[i], other->tags[i]);
  g_mutex_unlock (&other->lock);

  gst_caps_replace (&self->audio_caps, audio_caps);
  self->scene = gst_vloop_scene_ref (scene);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_element_post_message (
      GST_ELEMENT (base), gst_message_new_duration_changed (GST_OBJECT (base)));
}
