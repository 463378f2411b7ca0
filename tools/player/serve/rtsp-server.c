/* An RTSP server that admits as many viewers as it has file descriptors for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "rtsp-server.h"

#include <gst/vloop/base/i18n.h>

#include "../../cli/log.h"

#define MAX_VIEWERS 200
#define MAX_REQUEST_BODY 65536

/* GLib aborts when it finds no descriptor for a main context or a cancellable,
 * so these are the most that is needed: for a connection's thread, with a
 * pipeline that it is refused, and for picture and sound over UDP. */
#define CONNECTION_DESCRIPTORS (VLOOP_LISTENER_DESCRIPTORS + 4)
#define MEDIA_DESCRIPTORS 16
/* For those who are refused. */
#define MIN_SPARE_CONNECTIONS 4
/* RTSP in an HTTP tunnel takes two. */
#define MAX_CONNECTIONS (2 * MAX_VIEWERS + MIN_SPARE_CONNECTIONS)

/* Each viewer's pipeline needs a thread. To deny it is the one way to answer
 * 503, to DESCRIBE or SETUP, before the pipeline opens its sockets. */
G_DECLARE_FINAL_TYPE (VloopRtspThreads, vloop_rtsp_threads, VLOOP, RTSP_THREADS,
    GstRTSPThreadPool)

struct _VloopRtspThreads
{
  GstRTSPThreadPool parent;
  gint max_viewers;
  gint n_viewers; /* Atomic. */
};

G_DEFINE_TYPE (VloopRtspThreads, vloop_rtsp_threads, GST_TYPE_RTSP_THREAD_POOL)

static void
release_viewer (gpointer data)
{
  g_autoptr (VloopRtspThreads) self = data;

  g_atomic_int_add (&self->n_viewers, -1);
}

static GstRTSPThread *
get_thread (
    GstRTSPThreadPool *pool, GstRTSPThreadType type, GstRTSPContext *context)
{
  VloopRtspThreads *self = VLOOP_RTSP_THREADS (pool);

  if (type == GST_RTSP_THREAD_TYPE_MEDIA) {
    g_object_set_data_full (G_OBJECT (context->media), "vloop-threads",
        g_object_ref (self), release_viewer);
    if (g_atomic_int_add (&self->n_viewers, 1) >= self->max_viewers)
      return NULL;
  }
  return GST_RTSP_THREAD_POOL_CLASS (vloop_rtsp_threads_parent_class)
      ->get_thread (pool, type, context);
}

static void
vloop_rtsp_threads_class_init (VloopRtspThreadsClass *klass)
{
  GST_RTSP_THREAD_POOL_CLASS (klass)->get_thread = get_thread;
}

static void
vloop_rtsp_threads_init (VloopRtspThreads *self)
{
}

/* A viewer over UDP may say nothing here for as long as the session lasts. */
static void
on_response (GstRTSPClient *client, GstRTSPContext *context,
    GstRTSPMessage *response, gpointer unused)
{
  const GstRTSPConnection *connection = gst_rtsp_client_get_connection (client);
  GSocket *sockets[] = { gst_rtsp_connection_get_read_socket (connection),
    gst_rtsp_connection_get_write_socket (connection) };

  for (guint i = 0; i < G_N_ELEMENTS (sockets); i++) {
    if (sockets[i] != NULL)
      vloop_listener_keep_open (sockets[i], context->session);
  }
}

static void
on_client (GstRTSPServer *server, GstRTSPClient *client, gpointer unused)
{
  g_signal_connect (client, "send-message", G_CALLBACK (on_response), NULL);
}

static void
on_connection (GSocket *socket, GInetSocketAddress *peer, gpointer server)
{
  g_autofree gchar *address = g_inet_address_to_string (
      g_inet_socket_address_get_address (peer));

  gst_rtsp_server_transfer_connection (server, g_object_ref (socket), address,
      g_inet_socket_address_get_port (peer), NULL);
}

GstRTSPServer *
vloop_rtsp_server_new (const gchar *address, guint16 port, guint n_descriptors,
    VloopListener **listener, GError **error)
{
  const guint max_viewers = MIN (MAX_VIEWERS,
      (n_descriptors - MIN_SPARE_CONNECTIONS * CONNECTION_DESCRIPTORS) /
          (CONNECTION_DESCRIPTORS + MEDIA_DESCRIPTORS));
  const guint max_connections = MIN (MAX_CONNECTIONS,
      (n_descriptors - max_viewers * MEDIA_DESCRIPTORS) /
          CONNECTION_DESCRIPTORS);
  g_autoptr (GstRTSPServer) server = gst_rtsp_server_new ();
  g_autoptr (VloopRtspThreads)
      threads = g_object_new (vloop_rtsp_threads_get_type (), NULL);

  *listener = vloop_listener_new (
      address, port, max_connections, on_connection, server, error);
  if (*listener == NULL)
    return NULL;
  if (max_viewers < MAX_VIEWERS)
    vloop_log_warning (_ ("The limit on open files leaves room for %u of %u "
                          "RTSP viewers. Raise it with ulimit -n or "
                          "LimitNOFILE."),
        max_viewers, MAX_VIEWERS);

  threads->max_viewers = (gint) max_viewers;
  /* A viewer's thread waits for their first key frame. */
  gst_rtsp_thread_pool_set_max_threads (
      &threads->parent, (gint) max_connections);
  gst_rtsp_server_set_thread_pool (server, &threads->parent);
  gst_rtsp_server_set_address (server, address);
  gst_rtsp_server_set_content_length_limit (server, MAX_REQUEST_BODY);
  g_signal_connect (server, "client-connected", G_CALLBACK (on_client), NULL);
  return g_steal_pointer (&server);
}
