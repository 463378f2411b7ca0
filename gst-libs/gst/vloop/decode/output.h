/* Makes libavcodec's frames into GStreamer's buffers and caps.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "libav.h"

/* A field of the caps, which is there if the file does not name its matrix. */
#define GST_VLOOP_GUESSED_MATRIX "guessed-matrix"

/* pixel-format.c */

/* Unknown for a format that no clip takes. */
GstVideoFormat gst_vloop_video_format_from_av (enum AVPixelFormat format);
enum AVPixelFormat gst_vloop_video_format_to_av (GstVideoFormat format);

/* A format that a clip takes, and that loses as little of @format as can be.
 * With @is_444, it has no subsampling. */
enum AVPixelFormat gst_vloop_find_nearest_format (
    enum AVPixelFormat format, gboolean is_444);

/* Fills in what @frame does not say of its colours: from @stream, or as players
 * guess. Gives the formats that imply full range their usual names. Returns
 * whether it guessed a matrix other than BT.601, which FFmpeg would take. */
gboolean gst_vloop_complete_colors (AVFrame *frame, const AVStream *stream);

/* Sets the colorimetry and chroma site of @info to those of such a frame. */
void gst_vloop_video_info_set_colors (GstVideoInfo *info, const AVFrame *frame);

/* Adds the HDR metadata of @frame or @stream to @caps. */
void gst_vloop_caps_add_hdr (
    GstCaps *caps, const AVFrame *frame, const AVStream *stream);

/* orientation.c */

/* How a player would turn @frame of @stream. */
GstVideoOrientationMethod gst_vloop_get_orientation (
    const AVFrame *frame, const AVStream *stream);

/* As the image-orientation tag has it. */
const gchar *gst_vloop_orientation_to_string (GstVideoOrientationMethod method);

gboolean gst_vloop_orientation_transposes (GstVideoOrientationMethod method);

/* Whether a turned frame can have the same @format. */
gboolean gst_vloop_can_orient (
    enum AVPixelFormat format, GstVideoOrientationMethod method);

/* @to has the format of @from, and the turned size. */
void gst_vloop_orient (
    const AVFrame *from, AVFrame *to, GstVideoOrientationMethod method);

/* video-output.c */

/* Starts zeroed, but for the first group. */
typedef struct
{
  AVFormatContext *format;
  AVStream *stream;
  gboolean auto_rotate, wants_rgba;
  gint max_width, max_height;

  GstVideoOrientationMethod orientation; /* Of the first frame. */
  gint width, height; /* Of that frame, turned but not scaled. */

  /*< private >*/
  struct SwsContext *converter;
  AVBufferPool *pools[2];
  gint pool_sizes[2];
  gboolean guessed_matrix;
  GstVideoInfo info;
  GstCaps *caps;
} GstVloopVideoOutput;

void gst_vloop_video_output_clear (GstVloopVideoOutput *output);

/* The buffer shares the pixels of @frame where it can, and has a GstVideoMeta.
 */
GstBuffer *gst_vloop_video_output_wrap (GstVloopVideoOutput *output,
    AVFrame *frame, GstCaps **caps, GError **error);

/* The rate that @stream states, or 0/1. Its timestamps may not agree. */
AVRational gst_vloop_get_stated_rate (
    AVFormatContext *format, AVStream *stream);

/* audio-output.c */

/* @n of @frame's samples from @first on. Returns %NULL if GStreamer has no such
 * format. */
GstBuffer *gst_vloop_copy_audio (
    const AVFrame *frame, gint first, gint n, GstCaps **caps, GError **error);
