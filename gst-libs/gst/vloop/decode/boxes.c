/* What libavformat does not tell of files made of boxes: MP4, MOV and HEIF.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "container.h"

#include <libavutil/intreadwrite.h>

#define MAX_FTYP_SIZE 256
#define BLOCK_SIZE (256 * 1024)

static gboolean
is_one_of (const guint8 *fourcc, const gchar *list)
{
  for (; *list != '\0'; list += 4) {
    if (memcmp (fourcc, list, 4) == 0)
      return TRUE;
  }
  return FALSE;
}

/* ISO/IEC 14496-12, 4.2. */
guint64
gst_vloop_measure_box (const guint8 *header, guint64 n_left)
{
  guint64 size = AV_RB32 (header);

  if (size <= 1)
    size = size == 0 ? n_left : AV_RB64 (header + 8);
  return size >= 8 &&
          is_one_of (header + 4,
              "ftypmoovmdatmoofmfrasidxstypwidefreeskipuuidmetaudtapnotemsg")
      ? size
      : 0;
}

gboolean
gst_vloop_is_photo (const GstVloopByteSource *source)
{
  return memcmp (source->head, "\xff\xd8\xff", 3) == 0 ||
      (is_one_of (source->head + 4, "ftyp") &&
          is_one_of (source->head + 8, "heicheixheimheismif1mif2avif"));
}

gboolean
gst_vloop_has_index_last (const GstVloopByteSource *source)
{
  guint64 at = 0, size;

  while (at + GST_VLOOP_BOX_HEADER_SIZE <= (guint64) source->head_size &&
      (size = gst_vloop_measure_box (source->head + at, G_MAXUINT32)) > 0) {
    if (is_one_of (source->head + at + 4, "moov"))
      return FALSE;
    at += MIN (size, G_MAXUINT32);
  }
  return at > 0;
}

/* Returns the size of the movie at @start, or 0 if there is none. */
static gint64
measure_movie (const GstVloopByteSource *source, gint64 start)
{
  guint8 header[GST_VLOOP_BOX_HEADER_SIZE];
  gboolean has_frames = FALSE;
  gint64 end = start;
  guint64 size;

  while (gst_vloop_byte_source_peek (source, end, header, sizeof header) > 0 &&
      (size = gst_vloop_measure_box (header, source->size - end)) > 0) {
    /* A still in HEIF, such as a depth map, has "meta" and no "moov". */
    if (end == start ? size > MAX_FTYP_SIZE
                     : !has_frames && is_one_of (header + 4, "ftypmeta"))
      return 0;
    has_frames |= is_one_of (header + 4, "moovmdat");
    end += MIN (size, (guint64) (source->size - end));
  }
  return has_frames ? end - start : 0;
}

/* Each maker says in its own way where the movie is, and editors leave what
 * they say out of date. But all of them store it whole, after the still. */
gboolean
gst_vloop_find_movie_in_photo (
    const GstVloopByteSource *source, gint64 *offset, gint64 *size)
{
  const gsize room = CLAMP (source->size, 0, BLOCK_SIZE);
  g_autofree guint8 *block = g_malloc (room);

  for (gint64 at = 8; at < MIN (source->size, GST_VLOOP_MAX_STILL_SIZE);
       at += BLOCK_SIZE - 3) {
    const guint8 *end = block +
        gst_vloop_byte_source_peek (source, at, block, room);

    for (const guint8 *type = block;
         (type = memmem (type, end - type, "ftyp", 4)) != NULL; type++) {
      *offset = at + (type - block) - 4;
      *size = measure_movie (source, *offset);
      if (*size > 0)
        return TRUE;
    }
  }
  return FALSE;
}
