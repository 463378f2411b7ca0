/* One try at writing the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

#include "converter.h"
#include "format.h"

struct _VloopEncoding
{
  const VloopFormat *format;
  const VloopCodec *codec;
  GstVloopSession *session;
  void (*progress) (gdouble done, gpointer data);
  gpointer progress_data;
  VloopConverter *converter;
  gint fd; /* Of an empty file. */
  const gchar *path; /* Of the same. */
  const gchar *spool; /* Of another, if the format has a remuxer. */

  GstVideoInfo info; /* Of the converted frames. */
  GstCaps *caps; /* The same, with any HDR metadata. */
  guint64 n_frames;
  guint loop_start, loop_stop; /* The frames that repeat; 0 and 0 for all. */
  gboolean has_alpha, has_audio;

  gdouble
      loss; /* From 0, the usual quality, to 1, the worst that is offered. */
  guint max_audio_bitrate;
  guint n_threads; /* 0 is one per core. */
};

/* The errors of all these give the cause, and leave naming the file to the
 * caller. */
gboolean vloop_write_video (const VloopEncoding *encoding, GError **error);
gboolean vloop_write_gif (const VloopEncoding *encoding, GError **error);
gboolean vloop_write_png (const VloopEncoding *encoding, GError **error);
gboolean vloop_write_webp (const VloopEncoding *encoding, GError **error);
gboolean vloop_write_y4m (const VloopEncoding *encoding, GError **error);

/* Frame @n, converted. */
GstBuffer *vloop_encoding_get_frame (
    const VloopEncoding *encoding, guint64 n, GError **error);

gboolean vloop_encoding_write (const VloopEncoding *encoding,
    const guint8 *data, gsize size, GError **error);

/* Sets @error from a value of errno. Returns %FALSE. */
gboolean vloop_encoding_fail (gint reason, GError **error);

/* The frames of a GIF or WebP. Browsers slow down any that last under 20 ms, so
 * of a faster loop only every second, third... is shown. */
guint64 vloop_encoding_count_shown (const VloopEncoding *encoding);

/* Gets RGBA @pixels without padding, and when they appear and go, in ticks. */
typedef gboolean (*VloopShowFunc) (const guint8 *pixels, guint64 start,
    guint64 end, gpointer data, GError **error);

/* Calls @show for each of those frames. The last ends at the loop's true
 * length, to the nearest tick. */
gboolean vloop_encoding_show_all (const VloopEncoding *encoding,
    guint ticks_per_second, VloopShowFunc show, gpointer data, GError **error);
