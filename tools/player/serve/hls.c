/* Serves the encoded stream as HLS, from memory.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <libsoup/soup.h>

#include "broadcast.h"

#define PLAYLIST "/loop.m3u8"
#define MAX_CONNECTIONS 1000
#define CONNECTION_DESCRIPTORS (VLOOP_LISTENER_DESCRIPTORS + 1)
#define N_LISTED 6
/* RFC 8216, section 6.2.2: a segment stays for a playlist's length after it was
 * last listed. */
#define N_KEPT (2 * N_LISTED + 2)

typedef struct
{
  VloopChannel channel;
  SoupServer *server;
  GMutex lock;
  GHashTable *files; /* GBytes, by their paths in the URL. */
} Hls;

G_DECLARE_FINAL_TYPE (
    VloopHlsFile, vloop_hls_file, VLOOP, HLS_FILE, GOutputStream)

/* Its bytes are served from the moment it is flushed or closed. */
struct _VloopHlsFile
{
  GOutputStream parent;
  Hls *hls;
  gchar *path;
  GByteArray *bytes;
};

G_DEFINE_TYPE (VloopHlsFile, vloop_hls_file, G_TYPE_OUTPUT_STREAM)

static gssize
file_write (GOutputStream *stream, const void *data, gsize size,
    GCancellable *cancellable, GError **error)
{
  g_byte_array_append (VLOOP_HLS_FILE (stream)->bytes, data, size);
  return (gssize) size;
}

static gboolean
file_flush (GOutputStream *stream, GCancellable *cancellable, GError **error)
{
  const VloopHlsFile *file = VLOOP_HLS_FILE (stream);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->hls->lock);

  g_hash_table_replace (file->hls->files, g_strdup (file->path),
      g_bytes_new (file->bytes->data, file->bytes->len));
  return TRUE;
}

static void
file_finalize (GObject *object)
{
  g_free (VLOOP_HLS_FILE (object)->path);
  g_byte_array_unref (VLOOP_HLS_FILE (object)->bytes);
  G_OBJECT_CLASS (vloop_hls_file_parent_class)->finalize (object);
}

static void
vloop_hls_file_class_init (VloopHlsFileClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = file_finalize;
  G_OUTPUT_STREAM_CLASS (klass)->write_fn = file_write;
  G_OUTPUT_STREAM_CLASS (klass)->flush = file_flush;
}

static void
vloop_hls_file_init (VloopHlsFile *file)
{
  file->bytes = g_byte_array_new ();
}

static GOutputStream *
open_file (GstElement *sink, const gchar *path, gpointer self)
{
  VloopHlsFile *file = g_object_new (vloop_hls_file_get_type (), NULL);

  file->hls = self;
  file->path = g_strdup (path);
  return G_OUTPUT_STREAM (file);
}

static void
delete_file (GstElement *sink, const gchar *path, gpointer data)
{
  Hls *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_hash_table_remove (self->files, path);
}

/* hlssink2 takes whole seconds, and ends a segment a key frame early rather
 * than let it last 2.002 s. RFC 8216, section 4.3.3.1 rounds the lengths. */
static void
allow_longer_segments (GstElement *sink)
{
  g_autoptr (GstIterator)
      splitters = gst_bin_iterate_all_by_element_factory_name (
          GST_BIN (sink), "splitmuxsink");
  g_auto (GValue) splitter = G_VALUE_INIT;

  if (gst_iterator_next (splitters, &splitter) == GST_ITERATOR_OK)
    g_object_set (g_value_get_object (&splitter), "max-size-time",
        VLOOP_SEGMENT_SECONDS * GST_SECOND + GST_SECOND / 2 - GST_MSECOND,
        NULL);
}

static void
attach (VloopChannel *channel, GstBin *pipeline, GstElement *video,
    GstElement *audio)
{
  GstElement *sink = gst_element_factory_make ("hlssink2", NULL);
  /* A proxy must not take the segments of one run for those of another. */
  g_autofree gchar *names = g_strdup_printf (
      "/%" G_GINT64_MODIFIER "x-%%u.ts", g_get_real_time ());

  g_object_set (sink, "location", names, "playlist-location", PLAYLIST,
      "target-duration", VLOOP_SEGMENT_SECONDS, "playlist-length", N_LISTED,
      "max-files", N_KEPT, "send-keyframe-requests", FALSE, NULL);
  allow_longer_segments (sink);
  g_signal_connect (
      sink, "get-playlist-stream", G_CALLBACK (open_file), channel);
  g_signal_connect (
      sink, "get-fragment-stream", G_CALLBACK (open_file), channel);
  g_signal_connect (sink, "delete-fragment", G_CALLBACK (delete_file), channel);
  gst_bin_add (pipeline, sink);
  vloop_broadcast_tap (pipeline, video, sink, "video");
  if (audio == NULL)
    return;

  /* RTSP wants the sound without the headers that MPEG-TS needs. */
  GstElement *parser = gst_element_factory_make ("aacparse", NULL);
  gst_bin_add (pipeline, parser);
  gst_element_link_pads (parser, "src", sink, "audio");
  vloop_broadcast_tap (pipeline, audio, parser, "sink");
}

static void
on_request (SoupServer *server, SoupServerMessage *message, const char *path,
    GHashTable *query, gpointer data)
{
  Hls *self = data;
  const gchar *method = soup_server_message_get_method (message);
  SoupMessageHeaders *headers = soup_server_message_get_response_headers (
      message);
  const gboolean is_playlist = g_str_equal (path, PLAYLIST);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GBytes *bytes = g_hash_table_lookup (self->files, path);

  /* libsoup 3.2 never closes a kept connection that the viewer has left. */
  soup_message_headers_replace (headers, "Connection", "close");
  if (method != SOUP_METHOD_GET && method != SOUP_METHOD_HEAD) {
    soup_server_message_set_status (
        message, SOUP_STATUS_METHOD_NOT_ALLOWED, NULL);
  } else if (bytes == NULL && is_playlist) {
    soup_message_headers_replace (headers, "Retry-After", "2");
    soup_server_message_set_status (
        message, SOUP_STATUS_SERVICE_UNAVAILABLE, NULL);
  } else if (bytes == NULL) {
    soup_server_message_set_status (message, SOUP_STATUS_NOT_FOUND, NULL);
  } else {
    soup_message_headers_replace (headers, "Content-Type",
        is_playlist ? "application/vnd.apple.mpegurl" : "video/mp2t");
    soup_message_headers_replace (
        headers, "Cache-Control", is_playlist ? "no-cache" : "max-age=60");
    soup_message_body_append_bytes (
        soup_server_message_get_response_body (message), bytes);
    soup_server_message_set_status (message, SOUP_STATUS_OK, NULL);
  }
}

/* Nothing that a viewer sends is kept. */
static void
on_headers (SoupServer *server, SoupServerMessage *message, const char *path,
    GHashTable *query, gpointer unused)
{
  soup_message_body_set_accumulate (
      soup_server_message_get_request_body (message), FALSE);
}

static void
on_connection (GSocket *socket, GInetSocketAddress *peer, gpointer server)
{
  g_autoptr (GSocketConnection)
      connection = g_socket_connection_factory_create_connection (socket);
  g_autoptr (GSocketAddress) local = g_socket_get_local_address (socket, NULL);

  if (local != NULL)
    soup_server_accept_iostream (
        server, G_IO_STREAM (connection), local, G_SOCKET_ADDRESS (peer), NULL);
}

static void
hls_free (VloopChannel *channel)
{
  Hls *self = (Hls *) channel;

  g_clear_pointer (&channel->listener, vloop_listener_free);
  g_object_unref (self->server);
  g_hash_table_unref (self->files);
  g_mutex_clear (&self->lock);
  g_free (channel->url);
  g_free (self);
}

VloopChannel *
vloop_hls_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error)
{
  static const gchar *const needed[] = { "hlssink2", "mpegtsmux", NULL };

  if (!vloop_check_elements (needed, error))
    return NULL;

  Hls *self = g_new (Hls, 1);
  *self = (Hls){ .channel = { NULL, NULL, attach, hls_free },
    .server = soup_server_new (NULL, NULL),
    .files = g_hash_table_new_full (
        g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_bytes_unref) };
  g_mutex_init (&self->lock);
  soup_server_add_early_handler (self->server, NULL, on_headers, NULL, NULL);
  soup_server_add_handler (self->server, NULL, on_request, self, NULL);
  self->channel.listener = vloop_listener_new (address, port,
      MIN (n_descriptors / CONNECTION_DESCRIPTORS, MAX_CONNECTIONS),
      on_connection, self->server, error);
  if (self->channel.listener == NULL) {
    hls_free (&self->channel);
    return NULL;
  }
  self->channel.url = g_uri_join (G_URI_FLAGS_NONE, "http", NULL, address,
      vloop_listener_get_port (self->channel.listener), PLAYLIST, NULL, NULL);
  return &self->channel;
}
