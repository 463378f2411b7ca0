/* Turns and flips a frame upright.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "libav.h"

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
