/* Splits a GIF into frames for avdec_gif.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_VLOOP_GIF_TYPE "image/gif"

/* Stands in for avdemux_gif, which cannot read a pipe or a download, and can
 * spin for ever at the end of a file. */
GstElement *gst_vloop_gif_parse_new (void);

G_END_DECLS
