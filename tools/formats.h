/* The output formats, with settings that hide the wrap.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

/* What is to be encoded. */
typedef struct
{
  GstVideoInfo info;
  guint64 n_frames;
  guint n_threads; /* 0 is one per core. */
} VloopStream;

/* Sets up an element that has not been started. */
typedef void (*VloopConfigureFunc) (
    GstElement *element, const VloopStream *stream);

typedef struct
{
  const gchar *encoder;
  const gchar *caps; /* Asked of the encoder, for the widest playback. */
  gboolean needs_even_size;
  VloopConfigureFunc configure; /* May be %NULL. */
} VloopCodec;

typedef struct
{
  const gchar *extension;
  const VloopCodec *codec;
  const gchar *muxer; /* May be %NULL, as may the rest. */
  VloopConfigureFunc configure;
  const gchar *spool_property; /* Names a temporary file of the muxer's. */
} VloopFormat;

/* Goes by the extension of @path. An unknown one is a usage error. */
const VloopFormat *vloop_format_find (const gchar *path, GError **error);
