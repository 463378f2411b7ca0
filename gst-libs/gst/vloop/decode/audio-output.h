/* Makes decoded audio into interleaved samples.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "libav.h"

/* @n of @frame's samples from @first on. Returns %NULL if GStreamer has no such
 * format. */
GstBuffer *gst_vloop_copy_audio (
    const AVFrame *frame, gint first, gint n, GstCaps **caps, GError **error);
