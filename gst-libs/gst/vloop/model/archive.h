/* Saves values to a plan's dictionary, or loads them from it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/clip.h>

/* One function lists a plan's fields, with their ranges, and serves both ways.
 * Saving writes to none of them.
 *
 * What is loaded may hold anything. A value that is missing, or of the wrong
 * type, size or range, clears @is_valid, which stays so. The field is then
 * still within its range, so the function can go on and leave the check to its
 * caller. */
typedef struct
{
  gboolean is_loading, is_valid;
  /* While loading; not owned. */
  GVariant *data; /* a{sv} */
  const GstVloopClip *const *clips;
  guint n_clips;
  GVariantDict *dict; /* While saving. */
} GstVloopArchive;

#define GST_VLOOP_ARCHIVE_LOADING(data, clips, n_clips) \
  ((GstVloopArchive){ TRUE, TRUE, (data), (clips), (n_clips), NULL })
#define GST_VLOOP_ARCHIVE_SAVING(dict) \
  ((GstVloopArchive){ FALSE, TRUE, NULL, NULL, 0, (dict) })

/* Returns whether all is well so far, which it always is while saving. */
static inline gboolean
gst_vloop_archive_require (GstVloopArchive *archive, gboolean condition)
{
  archive->is_valid &= condition || !archive->is_loading;
  return archive->is_valid;
}

/* Whether there is an optional @key; while saving, that is @is_there. */
gboolean gst_vloop_archive_has (
    const GstVloopArchive *archive, const gchar *key, gboolean is_there);

/* The length of an array, which must be at most @most; while saving, @n. */
gsize gst_vloop_archive_count (
    GstVloopArchive *archive, const gchar *key, gsize n, gsize most);

#define GST_VLOOP_ARCHIVE_BOOLEAN(archive, key, field) \
  GST_VLOOP_ARCHIVE_NUMBER (archive, key, "b", field, FALSE, TRUE)
#define GST_VLOOP_ARCHIVE_INT(archive, key, field, low, high) \
  GST_VLOOP_ARCHIVE_NUMBER (archive, key, "i", field, low, high)
#define GST_VLOOP_ARCHIVE_DOUBLE(archive, key, field, low, high) \
  GST_VLOOP_ARCHIVE_NUMBER (archive, key, "d", field, low, high)

/* The @n @values, which loading allocates if they are %NULL. A guint8 is stored
 * as "y", a guint16 or a gint as "q", and a gfloat or a gdouble as the bits of
 * a float, in "u". */
#define GST_VLOOP_ARCHIVE_ARRAY(archive, key, values, n, low, high) \
  GST_VLOOP_ARCHIVE_ITEMS (archive, key, values, n, *(values), 0, 1, low, high)

/* The same for @n structs: of each, @n_members of one type from @member on. */
#define GST_VLOOP_ARCHIVE_MEMBERS( \
    archive, key, items, n, member, n_members, low, high) \
  GST_VLOOP_ARCHIVE_ITEMS (archive, key, items, n, (items)->member, \
      offsetof (__typeof__ (*(items)), member), n_members, low, high)

typedef void (*GstVloopArchiveFunc) (
    GstVloopArchive *archive, guint index, gpointer data);

/* A list of at most @most dictionaries, whose number is the field @n. @func is
 * called for each. */
#define GST_VLOOP_ARCHIVE_LIST(archive, key, n, most, func, data) \
  GST_VLOOP_ARCHIVE_STORE ( \
      archive, n, gst_vloop_archive_list (archive, key, n, most, func, data))

/* The rest is for the macros above. */

typedef struct
{
  gpointer items;
  gsize n, item_size, offset, n_members, member_size;
  gboolean is_real;
} GstVloopArchiveItems;

gdouble gst_vloop_archive_number (GstVloopArchive *archive, const gchar *key,
    const gchar *type, gdouble value, gdouble low, gdouble high);
gpointer gst_vloop_archive_items (GstVloopArchive *archive, const gchar *key,
    GstVloopArchiveItems items, gdouble low, gdouble high);
guint gst_vloop_archive_list (GstVloopArchive *archive, const gchar *key,
    guint n, guint most, GstVloopArchiveFunc func, gpointer data);

#define GST_VLOOP_ARCHIVE_STORE(archive, field, value) \
  ((archive)->is_loading ? (void) ((field) = (value)) : (void) (value))
#define GST_VLOOP_ARCHIVE_NUMBER(archive, key, type, field, low, high) \
  GST_VLOOP_ARCHIVE_STORE (archive, field, \
      gst_vloop_archive_number (archive, key, type, field, low, high))
#define GST_VLOOP_ARCHIVE_ITEMS( \
    archive, key, items, n, first, offset, n_members, low, high) \
  GST_VLOOP_ARCHIVE_STORE (archive, items, \
      gst_vloop_archive_items (archive, key, \
          ((GstVloopArchiveItems){ items, n, sizeof *(items), offset, \
              n_members, sizeof (first), (__typeof__ (first)) 0.5 > 0 }), \
          low, high))
