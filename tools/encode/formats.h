/* The output formats, and what each can hold.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/audio/audio.h>
#include <gst/video/video.h>

#include "levels.h"
#include "output-options.h"

#define VLOOP_MAX_SIDE 8192

typedef struct _VloopEncoding VloopEncoding;

typedef struct
{
  GstVideoFormat pixels;
  gboolean needs_even_size;
  gint min_side;
  /* How often the file halves from the best quality to the worst one offered.
   */
  gdouble n_halvings;

  /* For those that GStreamer encodes. All may be %NULL. */
  const gchar *encoder, *parser;
  const gchar *caps; /* Asked of the encoder, for the widest playback. */
  /* @encoder has not been started. */
  void (*configure) (GstElement *encoder, const VloopEncoding *encoding);
  const VloopLevels *levels;
} VloopCodec;

typedef struct
{
  const gchar *encoder;
  const gchar *caps; /* Of what goes in. */
  gint max_channels;
  /* @info is of the sound before it is converted. */
  void (*configure) (GstElement *encoder, const VloopEncoding *encoding,
      const GstAudioInfo *info);
  guint
      priming; /* Samples that come first, and that the muxer does not mark. */
} VloopAudioCodec;

struct _VloopFormat
{
  const gchar *extension;
  /* %NULL if the command was built without @library. */
  gboolean (*write) (const VloopEncoding *encoding, GError **error);
  const gchar *library;

  const VloopCodec *codec;
  /* The rest may be %NULL. */
  const VloopCodec *alpha_codec, *hdr_codec;
  const VloopAudioCodec *audio;
  const gchar *muxer;
  const gchar *remuxer; /* The one of libavformat's that finishes the file. */

  gboolean prefers_sdr; /* It is chosen in order to play everywhere. */
};

/* For one picture. */
extern const VloopFormat vloop_png_format;

gboolean vloop_format_suits (const VloopFormat *format, const gchar *path);

/* Goes by the extension of @path, which must be that of @only or, if that is
 * %NULL, of a video. Another is a usage error. */
const VloopFormat *vloop_format_find (
    const gchar *path, const VloopFormat *only, GError **error);

/* Whether the libraries and elements for an ordinary clip are there. */
gboolean vloop_format_check (const VloopFormat *format, GError **error);
