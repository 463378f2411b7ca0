/* The values in a saved plan's dictionary.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-file-data.h"

#include <string.h>

G_STATIC_ASSERT (sizeof (gfloat) == sizeof (guint32));

void
gst_vloop_data_put_bytes (
    GVariantDict *data, const gchar *key, const guint8 *values, gsize n)
{
  g_variant_dict_insert_value (data, key,
      g_variant_new_fixed_array (
          G_VARIANT_TYPE_BYTE, values, n, sizeof *values));
}

void
gst_vloop_data_put_words (
    GVariantDict *data, const gchar *key, const guint16 *values, gsize n)
{
  g_variant_dict_insert_value (data, key,
      g_variant_new_fixed_array (
          G_VARIANT_TYPE_UINT16, values, n, sizeof *values));
}

void
gst_vloop_data_put_floats (
    GVariantDict *data, const gchar *key, const gfloat *values, gsize n)
{
  g_variant_dict_insert_value (data, key,
      g_variant_new_fixed_array (
          G_VARIANT_TYPE_UINT32, values, n, sizeof *values));
}

/* %NULL once anything was wrong. */
static GVariant *
find (GstVloopReader *self, const gchar *key, const gchar *type)
{
  GVariant *value = self->is_valid
      ? g_variant_lookup_value (self->data, key, G_VARIANT_TYPE (type))
      : NULL;

  gst_vloop_reader_require (self, value != NULL);
  return value;
}

gboolean
gst_vloop_reader_has (const GstVloopReader *self, const gchar *key)
{
  g_autoptr (GVariant) value = g_variant_lookup_value (self->data, key, NULL);

  return value != NULL;
}

gsize
gst_vloop_reader_count (GstVloopReader *self, const gchar *key, gsize most)
{
  g_autoptr (GVariant) value = find (self, key, "a*");
  const gsize n = value != NULL ? g_variant_n_children (value) : 0;

  return gst_vloop_reader_require (self, n <= most) ? n : 0;
}

gboolean
gst_vloop_reader_get_boolean (GstVloopReader *self, const gchar *key)
{
  g_autoptr (GVariant) value = find (self, key, "b");

  return value != NULL && g_variant_get_boolean (value);
}

gint
gst_vloop_reader_get_int (
    GstVloopReader *self, const gchar *key, gint low, gint high)
{
  g_autoptr (GVariant) value = find (self, key, "i");
  const gint n = value != NULL ? g_variant_get_int32 (value) : low;

  return gst_vloop_reader_require (self, n >= low && n <= high) ? n : low;
}

gdouble
gst_vloop_reader_get_double (
    GstVloopReader *self, const gchar *key, gdouble low, gdouble high)
{
  g_autoptr (GVariant) value = find (self, key, "d");
  const gdouble x = value != NULL ? g_variant_get_double (value) : low;

  return gst_vloop_reader_require (self, x >= low && x <= high) ? x : low;
}

/* Never %NULL, even for no values. */
static gpointer
copy_array (GstVloopReader *self, const gchar *key, const gchar *type, gsize n,
    gsize size)
{
  g_autoptr (GVariant) value = find (self, key, type);
  gpointer copy = g_malloc0_n (MAX (n, 1), size);
  gsize n_found = 0;
  gconstpointer found =
      value != NULL ? g_variant_get_fixed_array (value, &n_found, size) : NULL;

  if (gst_vloop_reader_require (self, n_found == n) && found != NULL)
    memcpy (copy, found, n * size);
  return copy;
}

guint8 *
gst_vloop_reader_get_bytes (
    GstVloopReader *self, const gchar *key, gsize n, guint8 high)
{
  guint8 *values = copy_array (self, key, "ay", n, sizeof *values);

  for (gsize i = 0; i < n; i++) {
    if (!gst_vloop_reader_require (self, values[i] <= high))
      values[i] = 0;
  }
  return values;
}

guint16 *
gst_vloop_reader_get_words (
    GstVloopReader *self, const gchar *key, gsize n, guint16 low, guint16 high)
{
  guint16 *values = copy_array (self, key, "aq", n, sizeof *values);

  for (gsize i = 0; i < n; i++) {
    if (!gst_vloop_reader_require (self, values[i] >= low && values[i] <= high))
      values[i] = low;
  }
  return values;
}

gfloat *
gst_vloop_reader_get_floats (
    GstVloopReader *self, const gchar *key, gsize n, gfloat low, gfloat high)
{
  gfloat *values = copy_array (self, key, "au", n, sizeof *values);

  for (gsize i = 0; i < n; i++) {
    if (!gst_vloop_reader_require (self, values[i] >= low && values[i] <= high))
      values[i] = low;
  }
  return values;
}

GVariant *
gst_vloop_reader_get_child (GstVloopReader *self, const gchar *key, gsize index)
{
  g_autoptr (GVariant) value = find (self, key, "aa{sv}");

  if (gst_vloop_reader_require (
          self, value != NULL && index < g_variant_n_children (value)))
    return g_variant_get_child_value (value, index);
  return g_variant_ref_sink (g_variant_new ("a{sv}", NULL));
}
