/* What a file says of itself: its title, date, copyright and place.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "byte-source.h"

/* tags.c */

/* From a container's @metadata. What makes no sense is left out. */
GstTagList *gst_vloop_tags_from_metadata (const AVDictionary *metadata);

/* Each of these adds nothing unless the value is valid. @time is in ISO 8601,
 * and in UTC unless it names a zone. @elevation may be NAN. */
void gst_vloop_tags_add_text (
    GstTagList *tags, const gchar *name, const gchar *text);
gboolean gst_vloop_tags_add_time (
    GstTagList *tags, GstTagMergeMode mode, const gchar *time);
gboolean gst_vloop_tags_add_place (
    GstTagList *tags, gdouble latitude, gdouble longitude, gdouble elevation);

/* exif.c */

/* Adds the date, copyright and place from Exif @data, which begins with its
 * TIFF header. A time without a zone does not replace one that @tags has. */
void gst_vloop_tags_add_exif (GstTagList *tags, const guint8 *data, gsize size);

/* The Exif data in the first @size bytes of a photo's file, or %NULL. */
GBytes *gst_vloop_find_exif (const GstVloopByteSource *source, gint64 size);
