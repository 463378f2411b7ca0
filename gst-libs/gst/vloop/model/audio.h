/* Audio: as it was recorded, and as a scene plays it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Interleaved samples from -1 to 1. Counts and places are per channel. */
typedef struct
{
  gint rate, n_channels;
  gfloat *samples;
  gsize n_samples;
  /* When the first sample plays, on the clock of the frames' timestamps. */
  GstClockTimeDiff start;

  /*< private >*/
  gsize capacity;
} GstVloopAudio;

GstVloopAudio *gst_vloop_audio_new (gint rate, gint n_channels);
GstVloopAudio *gst_vloop_audio_ref (GstVloopAudio *audio);
void gst_vloop_audio_unref (GstVloopAudio *audio);

/* Values that are not finite are stored as silence, and so are %NULL @samples.
 * Returns %FALSE if the system is out of memory. */
gboolean gst_vloop_audio_append (
    GstVloopAudio *audio, gconstpointer samples, gsize n_samples);

/* Appends silence up to @time, where a file's timestamps have a gap. One of
 * several seconds is a pause in the recording, and is closed. Returns %FALSE if
 * the system is out of memory. */
gboolean gst_vloop_audio_skip_to (GstVloopAudio *audio, GstClockTime time);

/* Appends what a live source has stamped @time, and forgets what is older than
 * @keep. Jitter in the times is ignored; past that, gaps are filled with
 * silence and overlaps left out. */
void gst_vloop_audio_record (GstVloopAudio *audio, GstClockTime time,
    gconstpointer samples, gsize n_samples, GstClockTime keep);

/* The sample that plays at @time, which may lie outside the audio. */
gint64 gst_vloop_audio_find (const GstVloopAudio *audio, GstClockTime time);

/* Copies @n samples from @first on. Outside the audio there is silence. */
void gst_vloop_audio_read (
    const GstVloopAudio *audio, gint64 first, gsize n, gfloat *samples);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopAudio, gst_vloop_audio_unref)

/* How far a track may be rendered ahead of the frames. A muxer holds frames
 * back until audio comes out of an encoder, which must be fed that far ahead.
 */
#define GST_VLOOP_AUDIO_LEAD GST_SECOND

/* A scene's endless audio. It can be rendered on one thread while the frames
 * are on another. */
typedef struct _GstVloopAudioTrack GstVloopAudioTrack;
struct _GstVloopAudioTrack
{
  gint rate, n_channels;
  /* Sample 0 plays with the start of frame 0. */
  void (*render) (
      const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples);
  void (*free) (GstVloopAudioTrack *track);
};
