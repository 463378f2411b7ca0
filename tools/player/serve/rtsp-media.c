/* A viewer's pipeline, which an error cannot make shut down twice.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "rtsp-media.h"

/* In gst-rtsp-server 1.22, an error message that was waiting for the state lock
 * while the media was unprepared changes its status to "error". The session
 * then unprepares it again, and frees what is already gone.
 * Fixed in: no known release. */
struct _VloopRtspMedia
{
  GstRTSPMedia parent;
  gboolean is_unprepared; /* Both functions are called with the state lock. */
};

G_DEFINE_TYPE (VloopRtspMedia, vloop_rtsp_media, GST_TYPE_RTSP_MEDIA)

static void
unprepared (GstRTSPMedia *media)
{
  VLOOP_RTSP_MEDIA (media)->is_unprepared = TRUE;
}

static gboolean
handle_message (GstRTSPMedia *media, GstMessage *message)
{
  return VLOOP_RTSP_MEDIA (media)->is_unprepared ||
      GST_RTSP_MEDIA_CLASS (vloop_rtsp_media_parent_class)
          ->handle_message (media, message);
}

static void
vloop_rtsp_media_class_init (VloopRtspMediaClass *klass)
{
  GST_RTSP_MEDIA_CLASS (klass)->unprepared = unprepared;
  GST_RTSP_MEDIA_CLASS (klass)->handle_message = handle_message;
}

static void
vloop_rtsp_media_init (VloopRtspMedia *self)
{
}
