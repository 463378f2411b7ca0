/* Makes decoded pictures into samples that a clip takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "libav.h"

/* Starts zeroed, but for the first group. */
typedef struct
{
  AVFormatContext *format;
  AVStream *stream;
  gboolean auto_rotate, wants_rgba;

  GstVideoOrientationMethod orientation; /* Of the first frame. */

  /*< private >*/
  struct SwsContext *converter;
  AVBufferPool *pools[2];
  gint pool_sizes[2];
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
