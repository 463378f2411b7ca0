/* Reads the orientations that GStreamer 1.22 does not report.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/tag/tag.h>
#include <unistd.h>

#include "gstvloopclipsrc-private.h"

#define TKHD_SIZE 96
#define JPEG_APP1 0xE1
#define JPEG_SOS 0xDA
#define EXIF_MAGIC "Exif\0"

/* The bytes of a file from @offset up to @end. */
typedef struct
{
  guint64 offset, end;
} Range;

/* Steps @range over the next box of @type, and gives that box's content.
 * ISO/IEC 14496-12, 4.2. */
static gboolean
find_box (gint fd, Range *range, const gchar *type, Range *content)
{
  guint8 header[16];

  while (range->offset < range->end &&
      pread (fd, header, sizeof header, (off_t) range->offset) ==
          sizeof header) {
    const gboolean is_large = GST_READ_UINT32_BE (header) == 1;
    const guint64 size = is_large ? GST_READ_UINT64_BE (header + 8)
                                  : GST_READ_UINT32_BE (header);

    if (size < 8 || size > range->end - range->offset)
      return FALSE;
    *content =
        (Range){ range->offset + (is_large ? 16 : 8), range->offset + size };
    range->offset += size;
    if (memcmp (header + 4, type, 4) == 0)
      return TRUE;
  }
  return FALSE;
}

static gint
get_sign (const guint8 *number)
{
  const gint32 value = (gint32) GST_READ_UINT32_BE (number);

  return (value > 0) - (value < 0);
}

/* (x, y) is shown at (a x + c y, b x + d y). ISO/IEC 14496-12, 6.2.2. */
static void
read_matrix (const guint8 *matrix, GstVideoOrientationMethod *method)
{
  const gint a = get_sign (matrix), b = get_sign (matrix + 4);
  const gint c = get_sign (matrix + 12), d = get_sign (matrix + 16);

  if (b == 0 && c == 0 && a < 0)
    *method = d < 0 ? GST_VIDEO_ORIENTATION_180 : GST_VIDEO_ORIENTATION_HORIZ;
  else if (b == 0 && c == 0 && d < 0)
    *method = GST_VIDEO_ORIENTATION_VERT;
  else if (a == 0 && d == 0 && b > 0)
    *method = c < 0 ? GST_VIDEO_ORIENTATION_90R : GST_VIDEO_ORIENTATION_UL_LR;
  else if (a == 0 && d == 0 && b < 0)
    *method = c < 0 ? GST_VIDEO_ORIENTATION_UR_LL : GST_VIDEO_ORIENTATION_90L;
}

/* qtdemux knows the turns, but not the mirror images of a front camera. */
void
gst_vloop_read_mp4_orientation (
    gint fd, guint32 track_id, GstVideoOrientationMethod *method)
{
  Range file = { 0, G_MAXINT64 }, moov, trak, tkhd;
  guint8 data[TKHD_SIZE];

  if (!find_box (fd, &file, "moov", &moov))
    return;
  while (find_box (fd, &moov, "trak", &trak)) {
    if (!find_box (fd, &trak, "tkhd", &tkhd) ||
        pread (fd, data, sizeof data, (off_t) tkhd.offset) != sizeof data)
      continue;

    /* Version 1 has times of 64 bits: two before the id, and one after. */
    const gboolean is_long = data[0] == 1;
    if (GST_READ_UINT32_BE (data + (is_long ? 20 : 12)) == track_id)
      read_matrix (data + (is_long ? 52 : 40), method);
  }
}

void
gst_vloop_read_jpeg_orientation (
    GstBuffer *buffer, GstVideoOrientationMethod *method)
{
  /* A marker, the segment's length, and what may be the magic. */
  guint8 header[4 + sizeof EXIF_MAGIC];

  for (gsize offset = 2; gst_buffer_extract (buffer, offset, header,
                             sizeof header) == sizeof header &&
       header[0] == 0xFF && header[1] != JPEG_SOS;
       offset += 2 + GST_READ_UINT16_BE (header + 2)) {
    if (header[1] != JPEG_APP1 ||
        memcmp (header + 4, EXIF_MAGIC, sizeof EXIF_MAGIC) != 0)
      continue;

    g_autoptr (GstBuffer) exif = gst_buffer_copy_region (
        buffer, GST_BUFFER_COPY_MEMORY, offset + sizeof header, -1);
    g_autoptr (GstTagList)
        tags = gst_tag_list_from_exif_buffer_with_tiff_header (exif);
    if (tags != NULL)
      gst_video_orientation_from_tag (tags, method);
    return;
  }
}
