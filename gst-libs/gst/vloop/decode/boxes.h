/* What libavformat does not tell of files made of boxes: MP4, MOV and HEIF.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

#define GST_VLOOP_BOX_HEADER_SIZE 16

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
