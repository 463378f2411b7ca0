/* Opens libavformat's demuxer for some bytes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

#define GST_VLOOP_JPEG_EXTENSIONS "jpg,jpeg,jfif,mpo"

/* Opens @source, and makes it a file if it cannot be read as it arrives. Of a
 * Motion Photo, only the movie is left. Sets @exif, unless that is %NULL, if
 * the file is an image that has such data. */
gboolean gst_vloop_container_prepare (
    GstVloopByteSource *source, GBytes **exif, GError **error);

/* Reads the header of an open @source, which must outlive the result. Refuses a
 * file that lacks frames. With @is_analyzed, the first packets are looked at
 * for what the header does not say. */
AVFormatContext *gst_vloop_container_open (
    GstVloopByteSource *source, gboolean is_analyzed, GError **error);

/* boxes.c */

#define GST_VLOOP_BOX_HEADER_SIZE 16
/* How far a photo's file is searched. */
#define GST_VLOOP_MAX_STILL_SIZE (128 << 20)

/* The size of the box at @header if it is one that a movie has at its top
 * level, else 0. One that goes on to the end of the file has @n_left bytes. */
guint64 gst_vloop_measure_box (const guint8 *header, guint64 n_left);

/* Whether the file with this head is a JPEG, a HEIF or an AVIF. */
gboolean gst_vloop_is_photo (const GstVloopByteSource *source);

/* Whether it is a movie whose frames come before their index. */
gboolean gst_vloop_has_index_last (const GstVloopByteSource *source);

/* Finds the movie in a Motion Photo's file. */
gboolean gst_vloop_find_movie_in_photo (
    const GstVloopByteSource *source, gint64 *offset, gint64 *size);

/* truncation.c */

/* How many bytes the sizes declared in an MP4, QuickTime, Matroska or AVI file
 * call for beyond its end. What is not understood counts as whole. */
guint64 gst_vloop_count_missing_bytes (const GstVloopByteSource *source);

/* How many bytes the frames in @format's index call for beyond that end. */
guint64 gst_vloop_count_missing_indexed_bytes (
    const GstVloopByteSource *source, AVFormatContext *format);

/* These read from @format, which is of no use afterwards. The first tells
 * whether it has frames for as long as it says, although bytes are missing. */
gboolean gst_vloop_lasts_as_stated (
    const GstVloopByteSource *source, AVFormatContext *format);
gboolean gst_vloop_ends_inside_frame (
    const GstVloopByteSource *source, AVFormatContext *format);

/* Whether only the latter can tell: Y4M, GIF and APNG declare no size. */
gboolean gst_vloop_is_only_frames (const AVFormatContext *format);
