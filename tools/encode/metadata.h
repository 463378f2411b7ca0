/* What a file says besides its picture and sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <libavformat/avformat.h>

/* What is carried over of the tags of a source, which may be %NULL. */
GstTagList *vloop_metadata_choose (
    const GstTagList *source, gboolean keeps_location);

/* For libavformat's muxers. */
void vloop_metadata_fill (const GstTagList *tags, AVDictionary **metadata);

/* Copies the mastering display and the light levels that @caps have. Returns a
 * negative AVERROR on failure. */
int vloop_metadata_add_hdr (const GstCaps *caps, AVStream *stream);

/* With its TIFF header; %NULL if there is nothing to say. The @identifier is
 * that of a Live Photo, or %NULL. */
GBytes *vloop_metadata_make_exif (
    const GstTagList *tags, const gchar *identifier);
