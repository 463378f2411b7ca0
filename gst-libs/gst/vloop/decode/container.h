/* Opens libavformat's demuxer for some bytes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

#define GST_VLOOP_JPEG_EXTENSIONS "jpg,jpeg,jfif,mpo"

/* Opens @source, and makes it a file if it cannot be read as it arrives. Of a
 * Motion Photo, only the movie is left. */
gboolean gst_vloop_container_prepare (
    GstVloopByteSource *source, GError **error);

/* Reads the header of an open @source, which must outlive the result. Refuses a
 * file that lacks frames. With @is_analyzed, the first packets are looked at
 * for what the header does not say. */
AVFormatContext *gst_vloop_container_open (
    GstVloopByteSource *source, gboolean is_analyzed, GError **error);
