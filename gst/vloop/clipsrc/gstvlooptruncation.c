/* Finds files that end before their container says they do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <string.h>
#include <unistd.h>

#include "gstvloopclipsrc-private.h"
#include "gstvloopy4mdec.h"

/* Enough for any header that is read here. */
#define PEEK_SIZE 256

#define EBML_HEADER 0x1A45DFA3
#define EBML_SEGMENT 0x18538067
#define EBML_CLUSTER 0x1F43B675

/* The bytes at @offset, padded with zeroes past the end of the file. */
typedef struct
{
  guint64 offset;
  gchar data[PEEK_SIZE + 1];
} Peek;

/* Returns the size of the chunk at @peek, with its header; or 0 if that is
 * unknown, or the bytes are not a chunk. */
typedef guint64 (*MeasureFunc) (
    const Peek *peek, const Peek *first, guint64 n_left);

static gboolean
is_one_of (const gchar *fourcc, const gchar *list)
{
  for (; *list != '\0'; list += 4) {
    if (memcmp (fourcc, list, 4) == 0)
      return TRUE;
  }
  return FALSE;
}

/* ISO/IEC 14496-12, 4.2. */
static guint64
measure_box (const Peek *peek, const Peek *first, guint64 n_left)
{
  guint64 size = GST_READ_UINT32_BE (peek->data);

  if (size == 1)
    size = GST_READ_UINT64_BE (peek->data + 8);
  /* Only a box that playing needs is missed; any other may be trailing bytes.
   */
  if (size < 8 ||
      (size > n_left && !is_one_of (peek->data + 4, "moovmoofmdat")))
    return 0;
  return size;
}

/* RFC 8794, 4. */
static guint64
measure_ebml (const Peek *peek, const Peek *first, guint64 n_left)
{
  const guint8 *data = (const guint8 *) peek->data;
  const guint32 id = GST_READ_UINT32_BE (data);
  const guint id_length = 9 - g_bit_storage (data[0]);

  if (id_length > 4 || data[id_length] == 0)
    return 0;

  const guint length = 9 - g_bit_storage (data[id_length]);
  const guint64 unknown = (G_GUINT64_CONSTANT (1) << 7 * length) - 1;
  const guint64 size =
      (GST_READ_UINT64_BE (data + id_length) >> 8 * (8 - length)) & unknown;
  const guint header = id_length + length;

  /* A streamed segment has no size, but its clusters may: step inside. */
  if (size == unknown)
    return id == EBML_SEGMENT ? header : 0;
  if (header + size > n_left && id != EBML_SEGMENT && id != EBML_CLUSTER)
    return 0;
  return header + size;
}

/* An AVI of over a gigabyte has several RIFF chunks. */
static guint64
measure_riff (const Peek *peek, const Peek *first, guint64 n_left)
{
  const guint64 size = GST_READ_UINT32_LE (peek->data + 4);

  /* A muxer that cannot seek back leaves the largest size. */
  if (!is_one_of (peek->data, "RIFF") ||
      !is_one_of (peek->data + 8, "AVI AVIX") || size == G_MAXUINT32)
    return 0;
  return 8 + size;
}

static guint64
measure_y4m (const Peek *peek, const Peek *first, guint64 n_left)
{
  const gchar *end = strchr (peek->data, '\n');
  const guint64 frame_size = gst_vloop_y4m_get_frame_size (first->data);

  if (peek->offset == 0)
    return end ? end + 1 - peek->data : 0;
  if (frame_size == 0 ||
      strncmp (peek->data, GST_VLOOP_Y4M_FRAME,
          MIN (n_left, strlen (GST_VLOOP_Y4M_FRAME))) != 0)
    return 0;
  return (end ? (guint64) (end - peek->data) : strlen (GST_VLOOP_Y4M_FRAME)) +
      1 + frame_size;
}

static MeasureFunc
identify (const Peek *first)
{
  if (is_one_of (first->data + 4, "ftypmoovmdatwidefreeskip"))
    return measure_box;
  if (GST_READ_UINT32_BE (first->data) == EBML_HEADER)
    return measure_ebml;
  if (g_str_has_prefix (first->data, "RIFF"))
    return measure_riff;
  if (g_str_has_prefix (first->data, GST_VLOOP_Y4M_MAGIC))
    return measure_y4m;
  return NULL;
}

static gboolean
peek_at (Peek *peek, gint fd, guint64 offset)
{
  *peek = (Peek){ .offset = offset };
  return pread (fd, peek->data, PEEK_SIZE, offset) > 0;
}

guint64
gst_vloop_get_declared_size (gint fd, guint64 size)
{
  Peek first, peek;
  const MeasureFunc measure = peek_at (&first, fd, 0) ? identify (&first)
                                                      : NULL;
  guint64 end = 0;

  while (measure != NULL && end < size && peek_at (&peek, fd, end)) {
    const guint64 length = measure (&peek, &first, size - end);

    if (length == 0)
      break;
    end += MIN (length, G_MAXUINT64 - end);
  }
  return end;
}
