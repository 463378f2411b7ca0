/* Values as people type them, in options and in URIs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Reads 4, 4.5s, 500ms, 2min, 1:02.5 or 1:00:00. The decimal mark is a point in
 * every locale, so that a script means the same everywhere. */
gboolean gst_vloop_parse_time (const gchar *text, GstClockTime *time);

/* Reads 4096, 500M, 1.5G or 2GiB. Every prefix is a power of 1024. */
gboolean gst_vloop_parse_size (const gchar *text, guint64 *n_bytes);

/* Reads a finite number, with nothing after it. */
gboolean gst_vloop_parse_number (const gchar *text, gdouble *number);

typedef enum
{
  GST_VLOOP_VALUE_SIZE = 1 << 0, /* A guint64 is bytes, and not a time. */
  /* To a property a time or size of 0 means "the default", which is not what
   * someone who types it has in mind. */
  GST_VLOOP_VALUE_NOT_ZERO = 1 << 1,
  GST_VLOOP_VALUE_OR_ALL = 1 << 2, /* "all" is a time of -1. */
  GST_VLOOP_VALUE_LIST = 1 << 3, /* A string that is not a file's name. */
  /* What gst_value_serialize() gives is taken too: a whole number is in
   * nanoseconds, and a number may be negative. */
  GST_VLOOP_VALUE_SERIALIZED = 1 << 4,
  GST_VLOOP_VALUE_TEXT = 1 << 5, /* A string that its property checks. */
} GstVloopValueFlags;

/* Sets @value, which is unset, to what @text means for the property @spec; with
 * no @spec, to a time or a size. Returns %NULL, or else a sentence that says
 * what is allowed. */
gchar *gst_vloop_value_parse (GParamSpec *spec, const gchar *text,
    GstVloopValueFlags flags, GValue *value);

/* The nicks of an enum property, with commas between them. */
gchar *gst_vloop_list_choices (const GParamSpec *spec);
