/* What a writer is given, and what all writers share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

#include "../cli/outfile.h"
#include "../cli/outseries.h"
#include "converter.h"
#include "format.h"

/* The frames on each side of the wrap, and of a key frame, that are encoded
 * more finely. */
#define VLOOP_RAMP_LENGTH 3

struct _VloopEncoding
{
  const VloopFormat *format;
  const VloopCodec *codec;
  const VloopAudioCodec *audio; /* %NULL for no sound. */
  GstVloopSession *session;
  const GstCaps *caps; /* The session's. */
  const GstTagList *tags;
  const gchar *identifier; /* Of a Live Photo, or %NULL. */
  void (*progress) (gdouble done, gpointer data);
  gpointer progress_data;

  /* One of these, which is empty. */
  VloopOutfile *file;
  VloopOutseries *series;

  VloopConversion conversion;
  VloopConverter *converter;
  gboolean has_alpha, is_hdr;

  /* The file lasts as long as the first, and may have fewer. */
  guint64 n_source_frames, n_frames;
  AVRational rate; /* Of the latter. */
  guint loop_start, loop_stop; /* The frames that repeat; 0 and 0 for all. */

  gdouble quality;
  guint max_audio_bitrate;
  guint n_threads; /* 0 is one per core. */

  /* If the file grows far past the first, which may be 0, writing fails early
   * and sets the second. */
  guint64 max_bytes, n_estimated_bytes;
};

/* The errors of all these give the cause, and leave naming the file to the
 * caller. */
gboolean vloop_write_video (VloopEncoding *encoding, GError **error);
gboolean vloop_write_y4m (VloopEncoding *encoding, GError **error);
gboolean vloop_write_gif (VloopEncoding *encoding, GError **error);
gboolean vloop_write_webp (VloopEncoding *encoding, GError **error);
gboolean vloop_write_apng (VloopEncoding *encoding, GError **error);
gboolean vloop_write_images (VloopEncoding *encoding, GError **error);
gboolean vloop_write_motion_photo (VloopEncoding *encoding, GError **error);
gboolean vloop_write_live_photo (VloopEncoding *encoding, GError **error);

/* The first frame, with the metadata of @encoding and @xmp, which may be %NULL.
 */
GBytes *vloop_encode_jpeg (
    VloopEncoding *encoding, const gchar *xmp, GError **error);

/* Keeps about every @step-th of the source's frames. */
void vloop_encoding_set_step (VloopEncoding *encoding, guint step);

GstClockTime vloop_encoding_get_duration (const VloopEncoding *encoding);

/* When frame @n appears, to the nearest tick. */
guint64 vloop_encoding_get_ticks (
    const VloopEncoding *encoding, guint64 n, guint ticks_per_second);

/* An encoder's setting for the quality, from those for 0, the usual and 100. */
gdouble vloop_encoding_pick (
    const VloopEncoding *encoding, gdouble worst, gdouble usual, gdouble best);

/* As few key frames as will do, evenly spread. */
guint vloop_encoding_get_key_interval (const VloopEncoding *encoding);

/* An encoder's errors carry over from each frame to the next, but not into a
 * key frame, so there and at the wrap they all change at once. Quantisers are
 * therefore constant, and finer on both sides, where that makes the errors too
 * small to see. Returns how far frame @n is from such a step, up to
 * %VLOOP_RAMP_LENGTH. */
guint vloop_encoding_get_ramp_step (const VloopEncoding *encoding, guint64 n);

/* Frame @n of the file, converted. It lasts until the next call. */
AVFrame *vloop_encoding_get_frame (
    VloopEncoding *encoding, guint64 n, GError **error);

gboolean vloop_encoding_write (const VloopEncoding *encoding,
    const guint8 *data, gsize size, GError **error);

/* Moves up what has been written from @offset on, and puts @bytes there. */
gboolean vloop_encoding_insert (const VloopEncoding *encoding, gint64 offset,
    GBytes *bytes, GError **error);

/* Sets @error from a value of errno. Returns %FALSE. */
gboolean vloop_encoding_fail (gint reason, GError **error);

/* The same if @status, from FFmpeg's libraries, is negative. */
gboolean vloop_encoding_check (int status, GError **error);
