/* Decodes one stream, and gives each frame its time in the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "demuxer.h"
#include "libav.h"

/* Starts zeroed, but for the first group. */
typedef struct
{
  GstVloopDemuxer *demuxer;
  AVStream *stream;
  GstClockTimeDiff origin; /* What the container calls the beginning. */
  gboolean may_jump; /* As the times of an MPEG stream do. */
  GstClockTime usual_duration; /* Of a picture that has none. */
  GstClockTime key_interval; /* Unless 0, only key frames, this far apart. */
  gboolean is_strict; /* Damage is an error. */

  /* Of the last frame. The time is negative before the beginning. */
  GstClockTimeDiff time;
  GstClockTime duration;
  guint64 n_frames;
  gchar *damage; /* Why frames were left out, if any were. */

  /*< private >*/
  AVCodecContext *codec;
  AVFrame *first_jpeg;
  GstClockTimeDiff next_key;
} GstVloopStreamDecoder;

/* 0 threads is as many as suit the machine. */
gboolean gst_vloop_stream_decoder_open (
    GstVloopStreamDecoder *decoder, guint n_threads, GError **error);

/* Also drops the rest of the stream. */
void gst_vloop_stream_decoder_close (GstVloopStreamDecoder *decoder);

/* Returns %NULL at the end, with @error set if that is a failure. */
AVFrame *gst_vloop_stream_decoder_read (
    GstVloopStreamDecoder *decoder, GError **error);

/* jpeg.c */

/* libavcodec rounds differently, and a saved plan fits only the frames that it
 * was made from. This is also the faster of the two.
 *
 * @model is an earlier frame of the stream from libavcodec, and gives all but
 * the pixels and times. Returns %NULL if @packet is damaged, or is of a kind
 * that is better left to libavcodec. */
AVFrame *gst_vloop_decode_jpeg (const AVPacket *packet, const AVFrame *model);
