/* Where packets come from: a container, numbered images or a WebP file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "byte-source.h"
#include "libav.h"

/* Each kind extends this. */
typedef struct _GstVloopPacketSource GstVloopPacketSource;

struct _GstVloopPacketSource
{
  AVFormatContext *format; /* Describes the streams, once it is open. */
  const _Atomic guint64 *n_bytes_read; /* May be %NULL. */
  gboolean are_images; /* Each packet is a file, so damage is an error. */
  GBytes *exif; /* Of an image or a Motion Photo; may be %NULL. */

  /* May wait for a pipe or a server. */
  gboolean (*open) (GstVloopPacketSource *source, GError **error);
  /* Returns %FALSE at the end, with @error set if that is a failure. */
  gboolean (*read) (
      GstVloopPacketSource *source, AVPacket *packet, GError **error);
  /* Goes to where @video can be decoded from @time on, or stays. */
  void (*seek) (
      GstVloopPacketSource *source, const AVStream *video, gint64 time);
  /* Says in @error which file gave packet @n, of those read. May be %NULL. */
  void (*name_file) (GstVloopPacketSource *source, gint n, GError **error);
  void (*free) (GstVloopPacketSource *source);
};

/* file-source.c */

/* Takes @bytes, which are not yet open. */
GstVloopPacketSource *gst_vloop_file_source_new (GstVloopByteSource *bytes);

/* sequence-source.c */

/* @pattern is a name such as frame%04d.png: only its last %d or %0Nd counts,
 * and any other % stands for itself. Uses the images from the lowest number up
 * to the first gap; a gap sets @warning. */
GstVloopPacketSource *gst_vloop_sequence_source_new (const gchar *pattern,
    AVRational rate, GCancellable *cancellable, GError **warning,
    GError **error);
