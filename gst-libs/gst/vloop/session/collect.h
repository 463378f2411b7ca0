/* Makes a clip of buffers, whether they come from a file or from a pad.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/prepare/prepare-private.h>

/* The bytes that it will take to write frames like those of @info. */
typedef guint64 (*GstVloopCountFunc) (
    const GstVideoInfo *info, gconstpointer data);

typedef struct
{
  GstClockTime duration;
  GstClockTime file_duration; /* What 0 means for a file. */
  guint64 max_bytes;
  guint64 solver_size; /* What the solver takes beyond the usual. */
  /* Set if the job has the process to itself, and so knows what that needs. */
  GstVloopCountFunc count_encoder;
  gconstpointer count_data;
  gint source_width, source_height; /* Before the decoder scaled it, or 0. */
  gint max_fps_n, max_fps_d;
  gboolean keeps_frames; /* Else only the proxy. */
  GstVideoRectangle crop; /* Unless it is empty, only this of each frame. */
  /* Unless it is 0, the clip is a compact video with this longest turn, and
   * keeps the proxy only of the frames that its fingerprint is taken from. */
  guint longest_turn;
  gboolean is_verbatim; /* All of the input is kept, and is not prepared. */
  GstVloopPrepareParams prepare; /* Its n_threads is for all the work. */
} GstVloopCaptureSettings;

/* How long a clip is to be; %GST_CLOCK_TIME_NONE for all of the input. */
GstClockTime gst_vloop_capture_settings_get_duration (
    const GstVloopCaptureSettings *settings, gboolean is_live);

/* Fails if no clip can hold such frames. */
gboolean gst_vloop_info_from_caps (
    GstVideoInfo *info, const GstCaps *caps, GError **error);

/* With the HDR metadata of @model, which may be %NULL: a GstVideoInfo has no
 * room for that. */
GstCaps *gst_vloop_info_to_caps (
    const GstVideoInfo *info, const GstCaps *model);

/* For reading. Fails if @buffer does not suit @info. */
gboolean gst_vloop_map_frame (GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GError **error);

/* Adds @buffer to @clip, which the first call makes. Returns %GST_FLOW_EOS if
 * the clip is complete without it; @error then says why it is cut short, unless
 * that is as expected of a live source. */
GstFlowReturn gst_vloop_collect_frame (GstVloopClip **clip,
    const GstVloopCaptureSettings *settings, gboolean is_live,
    const GstVideoInfo *info, GstBuffer *buffer, GError **error);

/* After the first frame: gets the memory ready for an input that lasts
 * @available, if that is known, and begins copying on another thread. A solve
 * ends that. */
void gst_vloop_collect_speed_up (GstVloopClip *clip,
    const GstVloopCaptureSettings *settings, GstClockTime available);

/* From 0 to 1, given that the input lasts @available, if that is known. */
gdouble gst_vloop_collect_get_progress (const GstVloopClip *clip,
    const GstVloopCaptureSettings *settings, gboolean is_live,
    GstClockTime available);

/* Adds the @size bytes of floats that begin at @time, which may be unknown.
 * Returns whether more are of use. */
gboolean gst_vloop_collect_audio (GstVloopAudio *audio,
    const GstVloopCaptureSettings *settings, GstClockTime time,
    gconstpointer samples, gsize size);

/* Whether @audio, which may be %NULL, reaches the end of @clip, whose
 * timestamps lack @offset. A still takes all the sound that it can get. */
gboolean gst_vloop_collect_has_enough_audio (const GstVloopAudio *audio,
    const GstVloopClip *clip, GstClockTimeDiff offset);

/* Sound that brings nothing for this many microseconds is given up on. */
#define GST_VLOOP_AUDIO_TIMEOUT (2 * G_TIME_SPAN_SECOND)
