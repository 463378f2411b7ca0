/* The bytes of a file, a pipe or a download.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "libav.h"

#define GST_VLOOP_HEAD_SIZE 4096

typedef struct
{
  /* Of a regular file, the input is @size bytes from @offset on. */
  gint fd;
  gboolean is_file;
  gint64 offset, size; /* The size is -1 unless it can be sought in. */
  gboolean is_narrowed; /* It is a part of another file. */
  gboolean is_finite; /* It is known to end. */

  gchar extension[16]; /* Of the name, with its dot. */
  guint8 head[GST_VLOOP_HEAD_SIZE + 1]; /* Padded with zeroes. */
  gint head_size;
  AVIOContext *io; /* For libavformat. */
  _Atomic guint64 n_read; /* Bytes, in all. For any thread. */
  GError *error; /* Why @io failed, if it has. */

  /*< private >*/
  GCancellable *cancellable;
  gchar *uri;
  AVIOContext *http;
  gint64 position;
} GstVloopByteSource;

/* Whether gst_vloop_byte_source_new_for_uri() takes @uri. */
gboolean gst_vloop_uri_is_http (const gchar *uri);

/* Neither waits, not even for the writer of a named pipe. */
GstVloopByteSource *gst_vloop_byte_source_new_for_path (
    const gchar *path, GCancellable *cancellable, GError **error);
GstVloopByteSource *gst_vloop_byte_source_new_for_uri (
    const gchar *uri, GCancellable *cancellable);

void gst_vloop_byte_source_free (GstVloopByteSource *source);

/* Waits for the head, and makes @io. */
gboolean gst_vloop_byte_source_open (
    GstVloopByteSource *source, GError **error);

/* Makes an open source that nothing has read from into a file. */
gboolean gst_vloop_byte_source_download (
    GstVloopByteSource *source, GError **error);

/* Makes a file's source begin at @offset, and last for @size bytes. */
gboolean gst_vloop_byte_source_narrow (
    GstVloopByteSource *source, gint64 offset, gint64 size, GError **error);

/* Starts a file's @io afresh, for another demuxer. */
gboolean gst_vloop_byte_source_rewind (
    GstVloopByteSource *source, GError **error);

/* Reads from a file, leaving @io alone. Pads @data with zeroes, and returns how
 * many bytes are the file's. */
gsize gst_vloop_byte_source_peek (
    const GstVloopByteSource *source, gint64 at, gpointer data, gsize size);

/* Returns %TRUE and sets @error if reading has failed or was cancelled. */
gboolean gst_vloop_byte_source_has_failed (
    const GstVloopByteSource *source, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopByteSource, gst_vloop_byte_source_free)
