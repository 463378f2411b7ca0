/* Saves values to a plan's dictionary, or loads them from it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "archive.h"

#include <string.h>

G_STATIC_ASSERT (sizeof (gfloat) == sizeof (guint32));

/* %NULL while saving, and once anything was wrong. */
static GVariant *
find (GstVloopArchive *self, const gchar *key, const gchar *type)
{
  GVariant *value = self->is_loading && self->is_valid
      ? g_variant_lookup_value (self->data, key, G_VARIANT_TYPE (type))
      : NULL;

  gst_vloop_archive_require (self, value != NULL);
  return value;
}

gboolean
gst_vloop_archive_has (
    const GstVloopArchive *self, const gchar *key, gboolean is_there)
{
  /* g_variant_lookup() would serialize all of the data first. */
  g_autoptr (GVariant) value =
      self->is_loading ? g_variant_lookup_value (self->data, key, NULL) : NULL;

  return self->is_loading ? value != NULL : is_there;
}

gsize
gst_vloop_archive_count (
    GstVloopArchive *self, const gchar *key, gsize n, gsize most)
{
  g_autoptr (GVariant) found = find (self, key, "a*");

  if (found != NULL)
    n = g_variant_n_children (found);
  return gst_vloop_archive_require (self, n <= most) ? n : 0;
}

gdouble
gst_vloop_archive_number (GstVloopArchive *self, const gchar *key,
    const gchar *type, gdouble value, gdouble low, gdouble high)
{
  g_autoptr (GVariant) found = find (self, key, type);

  if (found != NULL)
    value = *type == 'd' ? g_variant_get_double (found)
        : *type == 'i'   ? g_variant_get_int32 (found)
                         : g_variant_get_boolean (found);
  else if (!self->is_loading && *type == 'd')
    g_variant_dict_insert (self->dict, key, type, value);
  else if (!self->is_loading)
    g_variant_dict_insert (self->dict, key, type, (gint) value);
  return gst_vloop_archive_require (self, value >= low && value <= high) ? value
                                                                         : low;
}

static inline gdouble
get_value (gconstpointer at, gsize size, gboolean is_real)
{
  if (is_real)
    return size == 4 ? *(const gfloat *) at : *(const gdouble *) at;
  return size == 1 ? *(const guint8 *) at
      : size == 2  ? *(const guint16 *) at
                   : *(const gint *) at;
}

static inline void
set_value (gpointer at, gsize size, gboolean is_real, gdouble value)
{
  if (is_real && size == 4)
    *(gfloat *) at = value;
  else if (is_real)
    *(gdouble *) at = value;
  else if (size == 1)
    *(guint8 *) at = value;
  else if (size == 2)
    *(guint16 *) at = value;
  else
    *(gint *) at = value;
}

/* Copies between @items and their @packed values, of @size bytes each. */
static void
copy_items (GstVloopArchive *self, const GstVloopArchiveItems *items,
    guint8 *packed, gsize size, gdouble low, gdouble high)
{
  const gboolean is_real = items->is_real;

  for (gsize i = 0, done = 0; i < items->n; i++) {
    guint8 *at = (guint8 *) items->items + i * items->item_size + items->offset;

    for (gsize k = 0; k < items->n_members; k++, at += items->member_size) {
      if (self->is_loading) {
        const gdouble value = self->is_valid && packed != NULL
            ? get_value (packed + done, size, is_real)
            : low;

        set_value (at, items->member_size, is_real,
            gst_vloop_archive_require (self, value >= low && value <= high)
                ? value
                : low);
      } else {
        set_value (packed + done, size, is_real,
            get_value (at, items->member_size, is_real));
      }
      done += size;
    }
  }
}

gpointer
gst_vloop_archive_items (GstVloopArchive *self, const gchar *key,
    GstVloopArchiveItems items, gdouble low, gdouble high)
{
  const gsize size = items.is_real ? 4 : MIN (items.member_size, 2);
  const gchar *type = size == 4 ? "au" : size == 2 ? "aq" : "ay";
  const gsize n = items.n * items.n_members;
  /* Pictures are large, and need neither packing nor checking. */
  const gboolean is_picture = items.item_size == 1 && high == G_MAXUINT8;
  g_autoptr (GVariant) found = find (self, key, type);
  g_autofree guint8 *saved =
      self->is_loading || is_picture ? NULL : g_malloc_n (n, size);
  guint8 *packed = NULL;
  gsize n_found = 0;

  if (found != NULL)
    packed = (guint8 *) g_variant_get_fixed_array (found, &n_found, size);
  gst_vloop_archive_require (self, n_found == n);
  if (!self->is_loading)
    packed = is_picture ? items.items : saved;
  else if (items.items == NULL)
    items.items = g_malloc0_n (MAX (items.n, 1), items.item_size);

  if (!is_picture)
    copy_items (self, &items, packed, size, low, high);
  else if (self->is_loading && self->is_valid && packed != NULL)
    memcpy (items.items, packed, n);
  if (!self->is_loading)
    g_variant_dict_insert_value (self->dict, key,
        g_variant_new_fixed_array (G_VARIANT_TYPE (type + 1), packed, n, size));
  return items.items;
}

guint
gst_vloop_archive_list (GstVloopArchive *self, const gchar *key, guint n,
    guint most, GstVloopArchiveFunc func, gpointer data)
{
  g_autoptr (GVariant) found = find (self, key, "aa{sv}");
  g_auto (GVariantBuilder)
      list = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("aa{sv}"));

  n = gst_vloop_archive_count (self, key, n, most);
  for (guint i = 0; i < n && self->is_valid; i++) {
    g_autoptr (GVariant) child = found ? g_variant_get_child_value (found, i)
                                       : NULL;
    g_auto (GVariantDict) dict = G_VARIANT_DICT_INIT (NULL);
    GstVloopArchive own = *self;

    own.data = child;
    own.dict = &dict;
    func (&own, i, data);
    self->is_valid = own.is_valid;
    g_variant_builder_add_value (&list, g_variant_dict_end (&dict));
  }
  if (!self->is_loading)
    g_variant_dict_insert_value (
        self->dict, key, g_variant_builder_end (&list));
  return n;
}
