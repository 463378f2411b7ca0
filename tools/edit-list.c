/* Makes an MP4's sound start and end with its picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "edit-list.h"

#include <errno.h>
#include <gst/gst.h>
#include <string.h>
#include <unistd.h>

#define HEADER_SIZE 8

/* The contents of a box (ISO/IEC 14496-12). Empty if it was not found. */
typedef struct
{
  guint8 *data;
  gsize size;
} Box;

/* Where a field lies in versions 0 and 1 of its box: 32 and 64 bits wide. */
typedef struct
{
  gsize offsets[2];
} Field;

static const Field movie_duration = { { 16, 24 } };
static const Field track_duration = { { 20, 28 } };
static const Field edit_duration = { { 8, 8 } };
static const Field edit_start = { { 12, 16 } };

static Box
find_box (Box parent, const gchar *type, guint n_skipped)
{
  while (parent.size >= HEADER_SIZE) {
    const gsize size = GST_READ_UINT32_BE (parent.data);

    if (size < HEADER_SIZE || size > parent.size)
      break;
    if (memcmp (parent.data + 4, type, 4) == 0 && n_skipped-- == 0)
      return (Box){ parent.data + HEADER_SIZE, size - HEADER_SIZE };
    parent.data += size;
    parent.size -= size;
  }
  return (Box){ NULL, 0 };
}

static guint8 *
find_field (Box box, Field field, gboolean *is_wide)
{
  *is_wide = box.size > 0 && box.data[0] == 1;
  return field.offsets[*is_wide] + (*is_wide ? 8 : 4) <= box.size
      ? box.data + field.offsets[*is_wide]
      : NULL;
}

static gboolean
set_field (Box box, Field field, guint64 value)
{
  gboolean is_wide;
  guint8 *at = find_field (box, field, &is_wide);

  if (at == NULL)
    return FALSE;
  if (is_wide)
    GST_WRITE_UINT64_BE (at, value);
  else
    GST_WRITE_UINT32_BE (at, value);
  return TRUE;
}

static gboolean
trim (Box movie, guint priming)
{
  const Box picture = find_box (movie, "trak", 0);
  const Box sound = find_box (movie, "trak", 1);
  const Box edits = find_box (find_box (sound, "edts", 0), "elst", 0);
  gboolean is_wide;
  const guint8 *at = find_field (
      find_box (picture, "tkhd", 0), track_duration, &is_wide);

  if (at == NULL)
    return FALSE;

  const guint64 duration = is_wide ? GST_READ_UINT64_BE (at)
                                   : GST_READ_UINT32_BE (at);
  return set_field (edits, edit_start, priming) &&
      set_field (edits, edit_duration, duration) &&
      set_field (find_box (sound, "tkhd", 0), track_duration, duration) &&
      set_field (find_box (movie, "mvhd", 0), movie_duration, duration);
}

gboolean
vloop_trim_mp4_sound (gint fd, guint priming)
{
  guint8 header[HEADER_SIZE];
  gssize size = 0;
  off_t offset = 0;

  /* What is reported if the file is not as expected. */
  errno = EBADMSG;
  do {
    offset += size;
    if (pread (fd, header, HEADER_SIZE, offset) != HEADER_SIZE)
      return FALSE;
    size = GST_READ_UINT32_BE (header);
    if (size < HEADER_SIZE)
      return FALSE;
  } while (memcmp (header + 4, "moov", 4) != 0);

  g_autofree guint8 *data = g_malloc (size);
  return pread (fd, data, size, offset) == size &&
      trim (find_box ((Box){ data, size }, "moov", 0), priming) &&
      pwrite (fd, data, size, offset) == size;
}
