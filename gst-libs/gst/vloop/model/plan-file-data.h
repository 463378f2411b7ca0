/* The values in a saved plan's dictionary.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Scalars go in with g_variant_dict_insert(), as "b", "i" or "d". */
void gst_vloop_data_put_bytes (
    GVariantDict *data, const gchar *key, const guint8 *values, gsize n);
void gst_vloop_data_put_words (
    GVariantDict *data, const gchar *key, const guint16 *values, gsize n);
/* GVariant has no floats, so their bits are stored, as "au". */
void gst_vloop_data_put_floats (
    GVariantDict *data, const gchar *key, const gfloat *values, gsize n);

/* Reads a dictionary that may hold anything. A value that is missing, or of the
 * wrong type, size or range, clears @is_valid for good. What comes back is then
 * still within the range asked for,
 * so a loader can read on and look once, at the end. */
typedef struct
{
  GVariant *data; /* a{sv}; not owned. */
  gboolean is_valid;
} GstVloopReader;

#define GST_VLOOP_READER_INIT(data) \
  { \
    (data), TRUE \
  }

static inline gboolean
gst_vloop_reader_require (GstVloopReader *reader, gboolean condition)
{
  reader->is_valid = reader->is_valid && condition;
  return reader->is_valid;
}

gboolean gst_vloop_reader_has (const GstVloopReader *reader, const gchar *key);

/* The length of an array, which must be at most @most. */
gsize gst_vloop_reader_count (
    GstVloopReader *reader, const gchar *key, gsize most);

gboolean gst_vloop_reader_get_boolean (
    GstVloopReader *reader, const gchar *key);
gint gst_vloop_reader_get_int (
    GstVloopReader *reader, const gchar *key, gint low, gint high);
gdouble gst_vloop_reader_get_double (
    GstVloopReader *reader, const gchar *key, gdouble low, gdouble high);

/* Each returns a new array of exactly @n values. */
guint8 *gst_vloop_reader_get_bytes (
    GstVloopReader *reader, const gchar *key, gsize n, guint8 high);
guint16 *gst_vloop_reader_get_words (GstVloopReader *reader, const gchar *key,
    gsize n, guint16 low, guint16 high);
gfloat *gst_vloop_reader_get_floats (
    GstVloopReader *reader, const gchar *key, gsize n, gfloat low, gfloat high);

/* Dictionary @index in an array of them; an empty one if there is none. */
GVariant *gst_vloop_reader_get_child (
    GstVloopReader *reader, const gchar *key, gsize index);
