/* Solvers whose frames another element plays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-drive.h"

#include "gstvloopbase-private.h"

void
gst_vloop_base_drive (GstVloopBase *solver, GstVloopSolvedFunc func)
{
  gst_vloop_base_get_private (solver)->owner.driver = func;
}

GstVloopScene *
gst_vloop_base_get_scene (GstVloopBase *base)
{
  GstVloopTimeline *timeline = &gst_vloop_base_get_private (base)->timeline;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline->lock);

  return timeline->scene ? gst_vloop_scene_ref (timeline->scene) : NULL;
}

GstCaps *
gst_vloop_base_get_audio_caps (GstVloopBase *base)
{
  GstVloopTimeline *timeline = &gst_vloop_base_get_private (base)->timeline;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline->lock);

  return timeline->audio_caps ? gst_caps_ref (timeline->audio_caps) : NULL;
}

gint64
gst_vloop_base_get_length (GstVloopBase *base)
{
  GstVloopTimeline *timeline = &gst_vloop_base_get_private (base)->timeline;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline->lock);
  const gint64 end = gst_vloop_timeline_get_end (timeline);

  return end < G_MAXINT64 ? end - timeline->output.origin : end;
}

GstBuffer *
gst_vloop_base_render (GstVloopBase *base, GstVloopScene *scene, guint64 n,
    GstClockTime time, GError **error)
{
  return gst_vloop_owner_render (
      &gst_vloop_base_get_private (base)->owner, scene, n, time, error);
}

void
gst_vloop_base_play (GstVloopBase *base, GstVloopScene *scene,
    GstCaps *audio_caps, GstVloopBase *model)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);

  gst_vloop_collector_copy_metadata (
      &self->collector, &gst_vloop_base_get_private (model)->collector);
  gst_vloop_timeline_set_scene (&self->timeline, scene, audio_caps);
  gst_element_post_message (
      GST_ELEMENT (base), gst_message_new_duration_changed (GST_OBJECT (base)));
}
