/* What an output format and its codecs are.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/audio/audio.h>
#include <gst/video/video.h>

#include "levels.h"

#define VLOOP_MAX_SIDE 8192

typedef struct _VloopEncoding VloopEncoding;

typedef struct
{
  GstVideoFormat pixels;
  gboolean is_image; /* Its pixels are square, and its rate is limited. */
  gboolean needs_even_size;
  gint min_side;
  /* How often the file halves from the best quality to the worst one offered.
   */
  gdouble n_halvings;
  /* The encoder's memory in bytes a pixel, and what each core adds to that. */
  guint memory, memory_per_core;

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

typedef struct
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
} VloopFormat;
