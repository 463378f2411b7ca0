/* What each part of the base class knows of its element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopowner.h"

GST_DEBUG_CATEGORY (gst_vloop_base_debug);

GstVloopSettings
gst_vloop_owner_get_settings (GstVloopOwner *self)
{
  GST_OBJECT_LOCK (self->element);
  GstVloopSettings settings = self->settings;
  GST_OBJECT_UNLOCK (self->element);
  settings.capture = gst_vloop_session_get_capture (self->session);
  return settings;
}

gboolean
gst_vloop_owner_is_live_source (GstVloopOwner *self)
{
  const GstVloopSettings settings = gst_vloop_owner_get_settings (self);

  return settings.is_live || settings.phase == GST_VLOOP_PHASE_CLOCK;
}

gboolean
gst_vloop_owner_must_end (GstVloopOwner *self)
{
  return gst_vloop_lifecycle_is_in (
      &self->lifecycle, GST_VLOOP_STATE_DRAINING | GST_VLOOP_STATE_DRAINED);
}

void
gst_vloop_owner_fail (GstVloopOwner *self, const GError *error)
{
  if (error != NULL)
    gst_vloop_post_error (self->element, error);
  gst_vloop_lifecycle_handle (&self->lifecycle, GST_VLOOP_ON_ERROR);
}

GstBuffer *
gst_vloop_owner_render (GstVloopOwner *self, GstVloopScene *scene, guint64 n,
    GstClockTime time, GError **error)
{
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return gst_vloop_scene_get_frame (scene, n, error);
  gst_object_sync_values (GST_OBJECT (self->element), time);
  return gst_vloop_session_render (self->session, scene, n, error);
}
