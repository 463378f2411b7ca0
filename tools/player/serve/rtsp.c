/* Serves the encoded stream over RTSP.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/app/app.h>

#include "broadcast.h"
#include "rtsp-media.h"
#include "rtsp-server.h"

#define PATH "/loop"
#define CLEANUP_SECONDS 5
#define FIRST_UDP_PORT 20000
#define LAST_UDP_PORT 29999
/* What waits for a viewer who does not keep up. */
#define MAX_BACKLOG (5 * GST_SECOND)

/* Each viewer has payloaders of their own, and so begins with a key frame and
 * cannot hold the others up. That frame brings its parameter sets: rtph264pay
 * would repeat them between its slices, and so split it in two. A stream that
 * the viewer has not set up is not linked, which the tee makes harmless. */
#define SOURCE(name) \
  "appsrc name=" name " is-live=true format=time max-bytes=0 " \
  "leaky-type=downstream ! tee allow-not-linked=true ! "
#define VIDEO_MEDIA SOURCE ("video") "rtph264pay name=pay0 pt=96 "
#define AUDIO_MEDIA SOURCE ("sound") "rtpmp4gpay name=pay1 pt=97 "

enum
{
  VIDEO,
  AUDIO,
};

typedef struct
{
  GWeakRef media;
  GstAppSrc *sources[2];
  GstClockTime start; /* Of the first key frame, once there was one. */
  GstClockTime running_start;
} Viewer;

typedef struct
{
  VloopChannel channel;
  GstRTSPServer *server;
  GstAppSink *audio_sink; /* Unowned; may be %NULL. */
  guint cleaner;
  GMutex lock;
  GPtrArray *viewers;
} Rtsp;

static void
viewer_free (gpointer data)
{
  Viewer *viewer = data;

  g_weak_ref_clear (&viewer->media);
  gst_clear_object (&viewer->sources[VIDEO]);
  gst_clear_object (&viewer->sources[AUDIO]);
  g_free (viewer);
}

static void
on_media (GstRTSPMediaFactory *factory, GstRTSPMedia *media, gpointer data)
{
  Rtsp *self = data;
  g_autoptr (GstElement) bin = gst_rtsp_media_get_element (media);
  Viewer *viewer = g_new (Viewer, 1);

  *viewer = (Viewer){ .start = GST_CLOCK_TIME_NONE };
  g_weak_ref_init (&viewer->media, media);
  for (guint i = VIDEO; i <= AUDIO; i++) {
    viewer->sources[i] = (GstAppSrc *) gst_bin_get_by_name (
        GST_BIN (bin), i == VIDEO ? "video" : "sound");
    if (viewer->sources[i] != NULL)
      gst_app_src_set_max_time (viewer->sources[i], MAX_BACKLOG);
  }
  g_mutex_lock (&self->lock);
  g_ptr_array_add (self->viewers, viewer);
  g_mutex_unlock (&self->lock);
}

static gboolean
is_playing (const Viewer *viewer)
{
  GstElement *source = GST_ELEMENT (viewer->sources[VIDEO]);

  GST_OBJECT_LOCK (source);
  const GstState state = GST_STATE (source);
  GST_OBJECT_UNLOCK (source);
  return state == GST_STATE_PLAYING;
}

static void
send_to (Viewer *viewer, guint stream, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  /* x264enc shifts its timestamps, and says so in the segment. */
  const GstClockTime time = gst_segment_to_running_time (
      gst_sample_get_segment (sample), GST_FORMAT_TIME,
      GST_BUFFER_PTS (buffer));

  /* A viewer's running time stands still in a pause, so they join anew. */
  if (!is_playing (viewer)) {
    viewer->start = GST_CLOCK_TIME_NONE;
  } else if (!GST_CLOCK_TIME_IS_VALID (viewer->start) && stream == VIDEO &&
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT)) {
    viewer->running_start = gst_element_get_current_running_time (
        GST_ELEMENT (viewer->sources[VIDEO]));
    if (GST_CLOCK_TIME_IS_VALID (viewer->running_start))
      viewer->start = time;
  }
  if (!GST_CLOCK_TIME_IS_VALID (time) || time < viewer->start)
    return;

  g_autoptr (GstBuffer) copy = gst_buffer_copy (buffer);
  GST_BUFFER_PTS (copy) = GST_BUFFER_DTS (copy) = time - viewer->start +
      viewer->running_start;

  g_autoptr (GstSample)
      moved = gst_sample_new (copy, gst_sample_get_caps (sample), NULL, NULL);
  gst_app_src_push_sample (viewer->sources[stream], moved);
}

static GstFlowReturn
on_sample (GstAppSink *sink, gpointer data)
{
  Rtsp *self = data;
  const guint stream = sink == self->audio_sink ? AUDIO : VIDEO;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = self->viewers->len; sample != NULL && i-- > 0;) {
    Viewer *viewer = self->viewers->pdata[i];
    g_autoptr (GstRTSPMedia) media = g_weak_ref_get (&viewer->media);

    if (media != NULL)
      send_to (viewer, stream, sample);
    else
      g_ptr_array_remove_index_fast (self->viewers, i);
  }
  return GST_FLOW_OK;
}

static void
add_sink (Rtsp *self, GstBin *pipeline, GstElement *tee, guint stream)
{
  GstElement *sink = gst_element_factory_make ("appsink", NULL);
  GstAppSinkCallbacks callbacks = { .new_sample = on_sample };

  g_object_set (sink, "sync", FALSE, "async", FALSE, NULL);
  gst_app_sink_set_callbacks (GST_APP_SINK (sink), &callbacks, self, NULL);
  if (stream == AUDIO) {
    g_autoptr (GstCaps)
        caps = gst_caps_from_string ("audio/mpeg, stream-format=raw");

    self->audio_sink = GST_APP_SINK (sink);
    gst_app_sink_set_caps (self->audio_sink, caps);
  }
  gst_bin_add (pipeline, sink);
  vloop_broadcast_tap (pipeline, tee, sink, "sink");
}

/* Otherwise the sockets for UDP would listen on every interface. */
static void
bind_udp_to_address (GstRTSPMediaFactory *factory, GstRTSPServer *server)
{
  g_autofree gchar *text = gst_rtsp_server_get_address (server);
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (text);
  g_autoptr (GstRTSPAddressPool) pool = gst_rtsp_address_pool_new ();

  if (address != NULL && !g_inet_address_get_is_any (address) &&
      gst_rtsp_address_pool_add_range (
          pool, text, text, FIRST_UDP_PORT, LAST_UDP_PORT, 0))
    gst_rtsp_media_factory_set_address_pool (factory, pool);
}

static void
attach (VloopChannel *channel, GstBin *pipeline, GstElement *video,
    GstElement *audio)
{
  Rtsp *self = (Rtsp *) channel;
  g_autoptr (GstRTSPMountPoints)
      mounts = gst_rtsp_server_get_mount_points (self->server);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();

  add_sink (self, pipeline, video, VIDEO);
  if (audio != NULL)
    add_sink (self, pipeline, audio, AUDIO);
  gst_rtsp_media_factory_set_launch (
      factory, audio ? "( " VIDEO_MEDIA AUDIO_MEDIA ")" : "( " VIDEO_MEDIA ")");
  gst_rtsp_media_factory_set_media_gtype (
      factory, vloop_rtsp_media_get_type ());
  gst_rtsp_media_factory_set_protocols (
      factory, GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_TCP);
  bind_udp_to_address (factory, self->server);
  g_signal_connect (factory, "media-configure", G_CALLBACK (on_media), self);
  gst_rtsp_mount_points_add_factory (mounts, PATH, factory);
}

/* A viewer who vanishes says nothing. */
static gboolean
clean_up (gpointer server)
{
  g_autoptr (GstRTSPSessionPool)
      sessions = gst_rtsp_server_get_session_pool (server);

  gst_rtsp_session_pool_cleanup (sessions);
  return G_SOURCE_CONTINUE;
}

static GstRTSPFilterResult
disconnect (GstRTSPServer *server, GstRTSPClient *client, gpointer unused)
{
  return GST_RTSP_FILTER_REMOVE;
}

static void
clear (gpointer data)
{
  Rtsp *self = data;

  g_ptr_array_unref (self->viewers);
  g_mutex_clear (&self->lock);
  g_free (self->channel.url);
  g_free (self);
}

static void
rtsp_free (VloopChannel *channel)
{
  Rtsp *self = (Rtsp *) channel;

  vloop_listener_free (channel->listener);
  g_source_remove (self->cleaner);
  gst_rtsp_server_client_filter (self->server, disconnect, NULL);
  g_object_unref (self->server);
}

VloopChannel *
vloop_rtsp_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error)
{
  static const gchar *const needed[] = { "rtpbin", "rtph264pay", "rtpmp4gpay",
    NULL };
  VloopListener *listener;

  if (!vloop_check_elements (needed, error))
    return NULL;

  GstRTSPServer *server = vloop_rtsp_server_new (
      address, port, n_descriptors, &listener, error);
  if (server == NULL)
    return NULL;

  Rtsp *self = g_new (Rtsp, 1);
  *self = (Rtsp){ .channel = { NULL, listener, attach, rtsp_free },
    .server = server,
    .cleaner = g_timeout_add_seconds (CLEANUP_SECONDS, clean_up, server),
    .viewers = g_ptr_array_new_with_free_func (viewer_free) };
  g_mutex_init (&self->lock);
  /* Clients keep the server alive while their threads wind down. */
  g_object_set_data_full (G_OBJECT (server), "vloop", self, clear);
  self->channel.url = g_uri_join (G_URI_FLAGS_NONE, "rtsp", NULL, address,
      vloop_listener_get_port (listener), PATH, NULL, NULL);
  return &self->channel;
}
