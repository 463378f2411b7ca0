/* What an output format and its codecs are.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/decode/libav.h>

#include "levels.h"

#define VLOOP_MAX_SIDE 8192

/* On the scale of --quality, which runs from 0 to 100. --max-file-size goes no
 * lower than the second. */
#define VLOOP_USUAL_QUALITY 75
#define VLOOP_LOW_QUALITY 40

typedef struct _VloopEncoding VloopEncoding;

/* An encoder that is not libavcodec's, but is used like one. The context only
 * carries its settings, and its state in @opaque. */
typedef struct
{
  int (*open) (AVCodecContext *context);
  int (*send) (AVCodecContext *context, const AVFrame *frame);
  int (*receive) (AVCodecContext *context, AVPacket *packet);
  void (*close) (AVCodecContext *context);
} VloopEncoderClass;

typedef struct
{
  const gchar *name; /* As in --codec and the JSON. */
  const gchar *title;
  const enum AVPixelFormat *pixels; /* Ends with AV_PIX_FMT_NONE. */
  /* The most of the clip's own that it keeps unasked, if it was chosen. */
  guint usual_depth, usual_chroma;
  gboolean is_lossless;
  gboolean needs_even_size;
  gint min_side;
  /* How often the file halves from the usual quality to the low one. */
  gdouble n_halvings;
  /* The encoder's memory in bytes for each pixel of its first format, and what
   * each core adds to that. */
  guint memory, memory_per_core;

  /* The rest may be %NULL. */
  const gchar *missing; /* The libraries that the command was built without. */
  const gchar *encoder; /* One of libavcodec's. */
  const gchar *odd_encoder; /* A slower one that takes an odd width. */
  const VloopEncoderClass *own_encoder;
  /* @context has not been opened. */
  void (*configure) (AVCodecContext *context, const VloopEncoding *encoding);
  /* For an encoder that reads each frame's from the context's @qmax. */
  gint (*get_quantizer) (const VloopEncoding *encoding, guint64 n);
  const VloopLevels *levels;
} VloopCodec;

typedef struct
{
  const gchar *encoder;
  enum AVSampleFormat samples;
  gint rates[2]; /* The first is the usual one; none allows any. */
  /* The layout for each number of channels, up to a 0; %NULL allows any. */
  const guint64 *layouts;
  guint bitrate; /* For each channel; 0 if it is lossless. */
} VloopAudioCodec;

typedef enum
{
  VLOOP_KIND_VIDEO,
  VLOOP_KIND_ANIMATION, /* An image that a browser plays for ever. */
  VLOOP_KIND_NUMBERED, /* An image for each frame. */
  VLOOP_KIND_PHOTO, /* A still with a video. */
  VLOOP_KIND_STILL,
} VloopKind;

typedef struct
{
  const gchar *extension;
  VloopKind kind;
  gboolean (*write) (VloopEncoding *encoding, GError **error);

  const VloopCodec *codecs[7]; /* The first is the usual one. */
  /* The rest may be %NULL. These two are chosen for transparency, and for HDR
   * or more than 8 bits; without them the format holds neither alpha nor HDR.
   */
  const VloopCodec *alpha_codec, *hdr_codec;
  const VloopAudioCodec *audio;
  const gchar *muxer; /* One of libavformat's. */
  const gchar *muxer_options;

  gboolean prefers_sdr; /* It is chosen in order to play everywhere. */
  guint max_rate; /* Browsers slow down a faster one. 0 is no limit. */
} VloopFormat;
