/* Reads a photo's date, copyright and place. GStreamer's Exif reader knows no
 * time zones. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tags.h"

#include <math.h>

/* All that a JPEG's segment can hold. */
#define MAX_SIZE (64 * 1024)
#define BLOCK_SIZE (256 * 1024)
#define SIGNATURE_SIZE 4
#define ENTRY_SIZE 12

/* CIPA DC-008, 4.6. */
enum
{
  TYPE_BYTE = 1,
  TYPE_ASCII = 2,
  TYPE_LONG = 4,
  TYPE_RATIONAL = 5,
};

enum
{
  TAG_LATITUDE = 0x0002,
  TAG_LONGITUDE = 0x0004,
  TAG_IS_BELOW_SEA = 0x0005,
  TAG_ALTITUDE = 0x0006,
  TAG_TIME = 0x0132,
  TAG_COPYRIGHT = 0x8298,
  TAG_EXIF_DIRECTORY = 0x8769,
  TAG_GPS_DIRECTORY = 0x8825,
  TAG_ORIGINAL_TIME = 0x9003,
  TAG_ZONE = 0x9010,
  TAG_ORIGINAL_ZONE = 0x9011,
};

typedef struct
{
  const guint8 *data;
  gsize size;
} Exif;

/* A number of @n_bytes; 0 if it is not all there. */
static guint32
read_number (const Exif *self, guint64 at, guint n_bytes)
{
  guint32 number = 0;

  for (guint i = 0; i < n_bytes && at + n_bytes <= self->size; i++)
    number = number << 8 |
        self->data[at + (*self->data == 'M' ? i : n_bytes - 1 - i)];
  return number;
}

/* Returns how many values @tag has, and sets where they are. Returns 0 unless
 * they have this @type and are all there. */
static guint32
find_values (
    const Exif *self, guint64 directory, guint tag, guint type, guint64 *at)
{
  static const guint8 sizes[] = {
    [TYPE_BYTE] = 1, [TYPE_ASCII] = 1, [TYPE_LONG] = 4, [TYPE_RATIONAL] = 8
  };
  const guint n_stated = directory > 0 ? read_number (self, directory, 2) : 0;
  const guint n_entries = MIN (n_stated, self->size / ENTRY_SIZE);

  for (guint64 i = 0; i < n_entries; i++) {
    const guint64 entry = directory + 2 + i * ENTRY_SIZE;

    if (read_number (self, entry, 2) != tag ||
        read_number (self, entry + 2, 2) != type)
      continue;

    const guint32 count = read_number (self, entry + 4, 4);
    const guint64 size = (guint64) count * sizes[type];
    *at = size <= 4 ? entry + 8 : read_number (self, entry + 8, 4);
    return *at + size <= self->size ? count : 0;
  }
  return 0;
}

static guint32
get_integer (const Exif *self, guint64 directory, guint tag, guint type)
{
  guint64 at;

  return find_values (self, directory, tag, type, &at) > 0
      ? read_number (self, at, type == TYPE_BYTE ? 1 : 4)
      : 0;
}

/* Empty if there is none. */
static gchar *
get_text (const Exif *self, guint64 directory, guint tag)
{
  guint64 at;
  const guint32 length = find_values (self, directory, tag, TYPE_ASCII, &at);

  return length > 0
      ? g_strstrip (g_strndup ((const gchar *) self->data + at, length))
      : g_strdup ("");
}

/* Up to three fractions, each in sixtieths of the one before; or NAN. */
static gdouble
get_measure (const Exif *self, guint64 directory, guint tag)
{
  guint64 at;
  const guint32 count = find_values (self, directory, tag, TYPE_RATIONAL, &at);
  gdouble sum = count > 0 ? 0 : NAN;

  for (guint64 i = MIN (count, 3); i-- > 0;) {
    const guint32 divisor = read_number (self, at + 8 * i + 4, 4);

    sum = divisor > 0
        ? sum / 60 + (gdouble) read_number (self, at + 8 * i, 4) / divisor
        : NAN;
  }
  return sum;
}

/* The tag before @tag names the hemisphere. */
static gdouble
get_angle (const Exif *self, guint64 directory, guint tag)
{
  g_autofree gchar *side = get_text (self, directory, tag - 1);

  return get_measure (self, directory, tag) *
      (*side == 'S' || *side == 'W' ? -1 : 1);
}

/* Takes @time, which looks like "2024:05:31 18:30:00", and @zone. */
static gboolean
add_time (GstTagList *tags, gchar *time, gchar *zone)
{
  const gboolean has_zone = *zone == '+' || *zone == '-';
  g_autofree gchar *text = g_strconcat (time, has_zone ? zone : "", NULL);

  g_free (time);
  g_free (zone);
  if (strlen (text) < strlen ("2024:05:31"))
    return FALSE;
  text[4] = text[7] = '-';
  return gst_vloop_tags_add_time (
      tags, has_zone ? GST_TAG_MERGE_REPLACE : GST_TAG_MERGE_KEEP, text);
}

static gboolean
has_signature (const guint8 *data)
{
  return memcmp (data, "II*\0", SIGNATURE_SIZE) == 0 ||
      memcmp (data, "MM\0*", SIGNATURE_SIZE) == 0;
}

void
gst_vloop_tags_add_exif (GstTagList *tags, const guint8 *data, gsize size)
{
  const Exif self = { data, size };

  if (size < SIGNATURE_SIZE || !has_signature (data))
    return;

  const guint32 first = read_number (&self, SIGNATURE_SIZE, 4);
  const guint32 exif = get_integer (
      &self, first, TAG_EXIF_DIRECTORY, TYPE_LONG);
  const guint32 gps = get_integer (&self, first, TAG_GPS_DIRECTORY, TYPE_LONG);
  g_autofree gchar *copyright = get_text (&self, first, TAG_COPYRIGHT);

  gst_vloop_tags_add_text (tags, GST_TAG_COPYRIGHT, copyright);
  if (!add_time (tags, get_text (&self, exif, TAG_ORIGINAL_TIME),
          get_text (&self, exif, TAG_ORIGINAL_ZONE)))
    add_time (tags, get_text (&self, first, TAG_TIME),
        get_text (&self, exif, TAG_ZONE));
  gst_vloop_tags_add_place (tags, get_angle (&self, gps, TAG_LATITUDE),
      get_angle (&self, gps, TAG_LONGITUDE),
      get_measure (&self, gps, TAG_ALTITUDE) *
          (get_integer (&self, gps, TAG_IS_BELOW_SEA, TYPE_BYTE) ? -1 : 1));
}

/* Each kind of image wraps the data in its own way, but none compresses it. */
GBytes *
gst_vloop_find_exif (const GstVloopByteSource *source, gint64 size)
{
  const gsize room = CLAMP (source->size, 0, BLOCK_SIZE);
  g_autofree guint8 *block = g_malloc (room);

  for (gint64 at = 0; at < size; at += BLOCK_SIZE - (SIGNATURE_SIZE - 1)) {
    const gsize n = gst_vloop_byte_source_peek (
        source, at, block, MIN ((gsize) (size - at), room));

    for (gsize i = 0; i + SIGNATURE_SIZE <= n; i++) {
      if (has_signature (block + i))
        return g_bytes_new (block,
            gst_vloop_byte_source_peek (
                source, at + (gint64) i, block, MIN (MAX_SIZE, room)));
    }
  }
  return NULL;
}
