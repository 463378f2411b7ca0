/* The bytes of a file, a pipe or a download.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "byte-source.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/temporary.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCK_SIZE (64 * 1024)
#define POLL_MILLISECONDS 50
#define HTTP_TIMEOUT (15 * G_TIME_SPAN_SECOND)
#define MAX_DOWNLOAD_GIB 4

gboolean
gst_vloop_uri_is_http (const gchar *uri)
{
  return gst_uri_is_valid (uri) &&
      (gst_uri_has_protocol (uri, "http") ||
          gst_uri_has_protocol (uri, "https"));
}

static GstVloopByteSource *
source_new (const gchar *name, GCancellable *cancellable)
{
  GstVloopByteSource *self = g_new0 (GstVloopByteSource, 1);
  const gchar *dot = strrchr (name, '.');

  self->fd = -1;
  self->size = -1;
  self->cancellable = cancellable ? g_object_ref (cancellable) : NULL;
  if (dot != NULL && strlen (dot) < sizeof self->extension &&
      strpbrk (dot, "/%") == NULL)
    g_strlcpy (self->extension, dot, sizeof self->extension);
  return self;
}

static void
close_io (GstVloopByteSource *self)
{
  if (self->io != NULL)
    av_freep (&self->io->buffer);
  avio_context_free (&self->io);
}

void
gst_vloop_byte_source_free (GstVloopByteSource *self)
{
  close_io (self);
  avio_closep (&self->http);
  if (self->fd >= 0)
    close (self->fd);
  g_clear_object (&self->cancellable);
  g_clear_error (&self->error);
  g_free (self->uri);
  g_free (self);
}

static gboolean
open_path (GstVloopByteSource *self, const gchar *path, GError **error)
{
  struct stat status;

  self->fd = open (path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
  if (self->fd < 0 || fstat (self->fd, &status) != 0)
    return gst_vloop_fail_to_read (error, errno);
  if (S_ISDIR (status.st_mode))
    return gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
        _ ("This is a folder, not a video file."));
  self->is_finite = self->is_file = S_ISREG (status.st_mode);
  self->size = self->is_file ? status.st_size : -1;
  return self->size != 0 ||
      gst_vloop_fail_resource (
          error, GST_RESOURCE_ERROR_OPEN_READ, _ ("The file is empty."));
}

GstVloopByteSource *
gst_vloop_byte_source_new_for_path (
    const gchar *path, GCancellable *cancellable, GError **error)
{
  g_autoptr (GstVloopByteSource) self = source_new (path, cancellable);

  return open_path (self, path, error) ? g_steal_pointer (&self) : NULL;
}

GstVloopByteSource *
gst_vloop_byte_source_new_for_uri (const gchar *uri, GCancellable *cancellable)
{
  g_autofree gchar *name = g_strndup (uri, strcspn (uri, "?#"));
  g_autofree gchar *scheme = gst_uri_get_protocol (uri);
  GstVloopByteSource *self = source_new (name, cancellable);

  /* libavformat knows schemes only in lower case, and sends spaces as they are.
   */
  GString *spelled = g_string_new (scheme);
  g_string_append_uri_escaped (spelled, uri + strlen (scheme),
      G_URI_RESERVED_CHARS_GENERIC_DELIMITERS
          G_URI_RESERVED_CHARS_SUBCOMPONENT_DELIMITERS "%",
      FALSE);
  self->uri = g_string_free (spelled, FALSE);
  return self;
}

static int
is_cancelled (void *cancellable)
{
  return g_cancellable_is_cancelled (cancellable);
}

static gboolean
fail_to_download (gint code, GError **error)
{
  return gst_vloop_fail_resource (error,
      code == AVERROR_HTTP_NOT_FOUND ? GST_RESOURCE_ERROR_NOT_FOUND
                                     : GST_RESOURCE_ERROR_OPEN_READ,
      _ ("Cannot read: %s."), gst_vloop_av_get_cause (code));
}

static gboolean
send_request (GstVloopByteSource *self, gboolean may_seek, GError **error)
{
  const AVIOInterruptCB interrupt = { is_cancelled, self->cancellable };
  AVDictionary *options = NULL;

  /* Also for where a redirection leads. */
  av_dict_set (
      &options, "protocol_whitelist", "http,https,httpproxy,tcp,tls", 0);
  av_dict_set_int (&options, "tls_verify", 1, 0);
  av_dict_set_int (&options, "rw_timeout", HTTP_TIMEOUT, 0);
  av_dict_set_int (&options, "icy", 0, 0);
  av_dict_set_int (&options, "seekable", may_seek ? -1 : 0, 0);
  av_dict_set (&options, "user_agent", PACKAGE "/" VERSION, 0);

  const gint code = avio_open2 (
      &self->http, self->uri, AVIO_FLAG_READ, &interrupt, &options);
  av_dict_free (&options);
  return code >= 0 ||
      (!g_cancellable_set_error_if_cancelled (self->cancellable, error) &&
          fail_to_download (code, error));
}

static gboolean
connect_to_server (GstVloopByteSource *self, GError **error)
{
  if (!send_request (self, TRUE, error))
    return FALSE;

  /* It may be the size of the data as they are compressed for the way. */
  const gint64 size = avio_size (self->http);
  self->is_finite = size > 0;
  if (!self->http->seekable)
    return TRUE;

  /* Some servers offer to send parts, and then do not. */
  self->http->direct = TRUE;
  if (size > 0 && avio_seek (self->http, size - 1, SEEK_SET) >= 0) {
    self->http->direct = FALSE;
    self->size = size;
    return TRUE;
  }
  avio_closep (&self->http);
  gst_vloop_av_begin ();
  return send_request (self, FALSE, error);
}

/* A named pipe that no writer has opened yet reads as if it had ended, but does
 * not poll so. */
static gssize
read_pipe (GstVloopByteSource *self, guint8 *data, gint size)
{
  struct pollfd ready = { self->fd, POLLIN, 0 };

  while (!is_cancelled (self->cancellable)) {
    const gssize n = read (self->fd, data, size);

    if (n > 0 || (n == 0 && (self->position > 0 || ready.revents != 0)) ||
        (n < 0 && errno != EAGAIN && errno != EINTR))
      return n;
    poll (&ready, 1, POLL_MILLISECONDS);
  }
  return 0;
}

static gint
read_http (GstVloopByteSource *self, guint8 *data, gint size)
{
  const gint64 at = avio_seek (self->http, self->position, SEEK_SET);
  const gint n = at < 0 ? (gint) at
                        : avio_read_partial (self->http, data, size);

  if (n < 0 && n != AVERROR_EOF && self->error == NULL)
    fail_to_download (n, &self->error);
  return n;
}

static int
read_bytes (void *opaque, uint8_t *data, int size)
{
  GstVloopByteSource *self = opaque;
  gssize n;

  if (self->size >= 0)
    size = CLAMP (self->size - self->position, 0, size);
  if (size == 0)
    return AVERROR_EOF;

  if (self->position < self->head_size) {
    n = MIN (size, self->head_size - self->position);
    memcpy (data, self->head + self->position, n);
  } else if (self->http != NULL) {
    n = read_http (self, data, size);
  } else {
    n = self->is_file
        ? pread (self->fd, data, size, self->offset + self->position)
        : read_pipe (self, data, size);
    if (n < 0 && self->error == NULL)
      gst_vloop_fail_to_read (&self->error, errno);
  }

  if (gst_vloop_byte_source_has_failed (self, NULL))
    return AVERROR_EXIT;
  self->position += MAX (n, 0);
  self->n_read += MAX (n, 0);
  return n > 0 ? (int) n : AVERROR_EOF;
}

static int64_t
seek_bytes (void *opaque, int64_t offset, int whence)
{
  GstVloopByteSource *self = opaque;

  if (whence == AVSEEK_SIZE)
    return self->size;
  if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0)
    return AVERROR (EINVAL);
  return self->position = offset;
}

gboolean
gst_vloop_byte_source_has_failed (
    const GstVloopByteSource *self, GError **error)
{
  if (g_cancellable_set_error_if_cancelled (self->cancellable, error))
    return TRUE;
  if (self->error != NULL)
    g_propagate_error (error, g_error_copy (self->error));
  return self->error != NULL;
}

gboolean
gst_vloop_byte_source_rewind (GstVloopByteSource *self, GError **error)
{
  const gboolean can_seek = self->size >= 0;
  guint8 *block = av_malloc (BLOCK_SIZE);

  close_io (self);
  self->position = 0;
  if (block != NULL)
    self->io = avio_alloc_context (block, BLOCK_SIZE, FALSE, self, read_bytes,
        NULL, can_seek ? seek_bytes : NULL);
  if (self->io == NULL)
    av_free (block);
  return gst_vloop_memory_check (self->io != NULL, error);
}

static gboolean
read_head (GstVloopByteSource *self, GError **error)
{
  gint size = 0, n = 1;

  memset (self->head, 0, sizeof self->head);
  self->head_size = 0;
  self->position = 0;
  while (n > 0 && size < GST_VLOOP_HEAD_SIZE) {
    n = read_bytes (self, self->head + size, GST_VLOOP_HEAD_SIZE - size);
    size += MAX (n, 0);
  }
  self->head_size = size;

  if (gst_vloop_byte_source_has_failed (self, error))
    return FALSE;
  if (size == 0)
    return gst_vloop_fail_resource (
        error, GST_RESOURCE_ERROR_OPEN_READ, _ ("The file is empty."));
  return gst_vloop_byte_source_rewind (self, error);
}

gboolean
gst_vloop_byte_source_open (GstVloopByteSource *self, GError **error)
{
  return (self->uri == NULL || connect_to_server (self, error)) &&
      read_head (self, error);
}

gboolean
gst_vloop_byte_source_narrow (
    GstVloopByteSource *self, gint64 offset, gint64 size, GError **error)
{
  self->is_narrowed = TRUE;
  self->offset += offset;
  self->size = size;
  *self->extension = '\0';
  return read_head (self, error);
}

static gboolean
fail_to_store (GError **error)
{
  return gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
      _ ("Cannot keep a copy of the input in a temporary file: %s."),
      g_strerror (errno));
}

static gboolean
copy_all (GstVloopByteSource *self, gint fd, GError **error)
{
  g_autofree guint8 *block = g_malloc (BLOCK_SIZE);
  gint n;

  while ((n = read_bytes (self, block, BLOCK_SIZE)) > 0) {
    if (MAX (self->position, self->size) > (gint64) MAX_DOWNLOAD_GIB << 30)
      return gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
          _ ("This input is not seekable, and is larger than the limit of %d "
             "GiB for a temporary copy. Save it as a file first."),
          MAX_DOWNLOAD_GIB);
    if (!gst_vloop_write_all (fd, block, n))
      return fail_to_store (error);
  }
  return !gst_vloop_byte_source_has_failed (self, error);
}

gboolean
gst_vloop_byte_source_download (GstVloopByteSource *self, GError **error)
{
  const gint fd = gst_vloop_open_temporary (TRUE);

  if (fd < 0)
    return fail_to_store (error);

  const gboolean is_whole = copy_all (self, fd, error);
  avio_closep (&self->http);
  if (self->fd >= 0)
    close (self->fd);
  self->fd = fd;
  self->is_file = TRUE;
  self->size = self->position;
  return is_whole && gst_vloop_byte_source_rewind (self, error);
}

gsize
gst_vloop_byte_source_peek (
    const GstVloopByteSource *self, gint64 at, gpointer data, gsize size)
{
  const gssize n = pread (self->fd, data,
      CLAMP (self->size - at, 0, (gint64) size), self->offset + at);

  memset ((guint8 *) data + MAX (n, 0), 0, size - MAX (n, 0));
  return MAX (n, 0);
}
