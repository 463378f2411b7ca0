/* Turns the buffers on a sink pad into a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopcapture.h"

#include "gstvlooppads.h"

void
gst_vloop_capture_init (GstVloopCapture *self, GstPad *pad)
{
  *self = (GstVloopCapture){ .pad = pad };
  gst_video_info_init (&self->info);
}

void
gst_vloop_capture_restart (GstVloopCapture *self)
{
  g_clear_pointer (&self->clip, gst_vloop_clip_unref);
  gst_clear_caps (&self->caps);
}

gboolean
gst_vloop_capture_is_one_of_many (const GstVloopCapture *self)
{
  const GstPadTemplate *templ = GST_PAD_PAD_TEMPLATE (self->pad);

  return templ != NULL && templ->presence == GST_PAD_REQUEST;
}

gchar *
gst_vloop_capture_name (const GstVloopCapture *self, const gchar *text)
{
  return gst_vloop_capture_is_one_of_many (self)
      ? g_strdup_printf ("%s: %s", GST_PAD_NAME (self->pad), text)
      : g_strdup (text);
}

static void
post (const GstVloopCapture *self, GstMessageType type, const GError *error)
{
  g_autofree gchar *text = gst_vloop_capture_name (self, error->message);
  g_autoptr (GError)
      named = g_error_new_literal (error->domain, error->code, text);

  if (type == GST_MESSAGE_ERROR)
    gst_vloop_post_error (GST_PAD_PARENT (self->pad), named);
  else
    gst_vloop_post (GST_PAD_PARENT (self->pad), type, named);
}

gboolean
gst_vloop_capture_set_caps (GstVloopCapture *self, const GstCaps *caps)
{
  g_autoptr (GError) error = NULL;

  if (!gst_vloop_info_from_caps (&self->info, caps, &error))
    post (self, GST_MESSAGE_ERROR, error);
  return error == NULL;
}

gboolean
gst_vloop_capture_map (
    const GstVloopCapture *self, GstBuffer *buffer, GstVideoFrame *frame)
{
  g_autoptr (GError) error = NULL;

  if (!gst_vloop_map_frame (frame, &self->info, buffer, &error))
    post (self, GST_MESSAGE_ERROR, error);
  return error == NULL;
}

GstFlowReturn
gst_vloop_capture_add (GstVloopCapture *self,
    const GstVloopCaptureSettings *settings, GstBuffer *buffer,
    GstMessageType notice)
{
  const gboolean is_first = self->clip == NULL;
  g_autoptr (GError) error = NULL;
  gint64 duration = -1;

  if (GST_VIDEO_INFO_FORMAT (&self->info) == GST_VIDEO_FORMAT_UNKNOWN)
    return GST_FLOW_NOT_NEGOTIATED;
  if (is_first) {
    gst_caps_take (&self->caps, gst_pad_get_current_caps (self->pad));
    self->is_live = gst_vloop_peer_is_live (self->pad);
    gst_pad_peer_query_duration (self->pad, GST_FORMAT_TIME, &duration);
    self->available = duration > 0 ? (GstClockTime) duration
                                   : GST_CLOCK_TIME_NONE;
  }

  const GstFlowReturn flow = gst_vloop_collect_frame (
      &self->clip, settings, self->is_live, &self->info, buffer, &error);
  if (is_first && self->clip != NULL)
    gst_vloop_pad_get_offsets (
        self->pad, &self->clip->stream_offset, &self->running_offset);
  if (is_first && flow == GST_FLOW_OK &&
      !gst_vloop_capture_is_one_of_many (self))
    gst_vloop_collect_speed_up (self->clip, settings, self->available);
  if (error != NULL)
    post (self, flow == GST_FLOW_EOS ? notice : GST_MESSAGE_ERROR, error);
  return flow;
}
