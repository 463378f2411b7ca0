/* Reads the frames and the audio of a file, a pipe, a download or numbered
 * images. SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

typedef struct _GstVloopDecoder GstVloopDecoder;

typedef struct
{
  const gchar *location, *uri; /* One of these. */
  gint video_track; /* -1 (default) is the one that a player would show. */
  /* Only frames that begin from the one time up to the other are given. */
  GstClockTime start, stop;
  gint fps_n, fps_d; /* Of numbered images; 0 (default) is 30 a second. */
  /* A picture that is shown larger is scaled down; 0 (default) is no limit. */
  gint max_width, max_height;
  gboolean auto_rotate; /* Turn frames upright. Default %TRUE. */
  gboolean wants_audio; /* If so, it must be read or closed. */
  gboolean wants_rgba; /* Else frames have the nearest format to their own. */
  GstClockTime key_interval; /* Unless 0, only key frames, this far apart. */
  guint n_threads; /* 0 (default) is as many as suit the machine. */

  /* Called from any thread that uses the decoder. May be %NULL. */
  void (*warn) (const GError *warning, gpointer data);
  gpointer data;
} GstVloopDecoderParams;

#define GST_VLOOP_DECODER_PARAMS_INIT \
  { \
    .video_track = -1, .stop = GST_CLOCK_TIME_NONE, .fps_d = 1, \
    .auto_rotate = TRUE \
  }

/* video-track, stop, framerate, max-width and max-height, for the params at
 * @offset in the instance. */
void gst_vloop_decoder_install_properties (GObjectClass *klass, gssize offset);

/* Whether @params name a path, or a URI of a file or for HTTP. The playlists of
 * HLS and DASH are not taken. */
gboolean gst_vloop_decoder_takes (const GstVloopDecoderParams *params);

/* Checks what can be known without waiting. The rest is found by the first
 * read. Errors are GStreamer's, or in %GST_VLOOP_ERROR. */
GstVloopDecoder *gst_vloop_decoder_new (const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error);
void gst_vloop_decoder_free (GstVloopDecoder *decoder);

/* Replaces the start and the stop, before the first read. */
void gst_vloop_decoder_set_window (
    GstVloopDecoder *decoder, GstClockTime start, GstClockTime stop);

/* @type is %GST_STREAM_TYPE_VIDEO or %GST_STREAM_TYPE_AUDIO, and each may have
 * a thread of its own. Timestamps are times in the file. Returns %NULL at the
 * end, with @error set if that is a failure. The audio never fails: it ends. */
GstSample *gst_vloop_decoder_read (
    GstVloopDecoder *decoder, GstStreamType type, GError **error);

/* Gives up the rest of a stream, which else holds up the other. From the thread
 * that reads it. */
void gst_vloop_decoder_close (GstVloopDecoder *decoder, GstStreamType type);

/* Where the video ends; %GST_CLOCK_TIME_NONE while that is unknown. */
GstClockTime gst_vloop_decoder_get_duration (GstVloopDecoder *decoder);

typedef struct
{
  GstClockTime video_end, audio_end; /* 0 without such a stream. */
  gint fps_n, fps_d; /* A rate that has a place for every frame; or 0. */
} GstVloopExtent;

/* Finds where the streams really end, from their last packets, none of which is
 * decoded. In place of the first read: the decoder is of no use afterwards. */
gboolean gst_vloop_decoder_measure (
    GstVloopDecoder *decoder, GstVloopExtent *extent, GError **error);

/* It grows while a download is under way, even if that gives no frames yet. */
guint64 gst_vloop_decoder_get_n_bytes_read (GstVloopDecoder *decoder);

/* The size that the first frame would have without max-width and max-height.
 * From the video's thread, after that frame. */
void gst_vloop_decoder_get_size (
    GstVloopDecoder *decoder, gint *width, gint *height);

/* The file's tags and orientation. From the video's thread, after a frame. */
GstTagList *gst_vloop_decoder_get_tags (GstVloopDecoder *decoder);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopDecoder, gst_vloop_decoder_free)
