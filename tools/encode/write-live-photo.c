/* Writes the movie of an Apple Live Photo.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <gst/base/gstbytewriter.h>
#include <unistd.h>

#include "encoding.h"

/* libavformat writes neither the identifier where Apple looks for it, nor the
 * track that gives the still's time. They are added at the end of "moov", which
 * is the file's last box. */

#define BOX_HEAD 8
#define MAX_DEPTH 8
#define ONE 0x10000
#define UNDETERMINED_LANGUAGE 0x55c4
#define TYPE_UTF8 1
#define TYPE_INT8 65

/* "mdat" with the track's one sample: its size, the key 1, and the value -1. */
static const guint8 sample_box[] = { 0, 0, 0, 17, 'm', 'd', 'a', 't', 0, 0, 0,
  9, 0, 0, 0, 1, 0xff };

typedef struct
{
  GstByteWriter bytes;
  guint starts[MAX_DEPTH + 2], depth;
} Boxes;

#define PUT(self, ...) \
  put_words (self, (const guint32[]){ __VA_ARGS__ }, \
      sizeof ((const guint32[]){ __VA_ARGS__ }) / sizeof (guint32))

static void
put_words (Boxes *self, const guint32 *words, guint n)
{
  for (guint i = 0; i < n; i++)
    gst_byte_writer_put_uint32_be (&self->bytes, words[i]);
}

static void
put_text (Boxes *self, const gchar *text)
{
  gst_byte_writer_put_data (&self->bytes, (const guint8 *) text, strlen (text));
}

/* A @type of %NULL stands for the first key. */
static void
begin (Boxes *self, const gchar *type)
{
  self->starts[self->depth++] = gst_byte_writer_get_pos (&self->bytes);
  PUT (self, 0);
  if (type != NULL)
    put_text (self, type);
  else
    PUT (self, 1);
}

/* Of the @n innermost boxes. */
static void
end (Boxes *self, guint n)
{
  const guint position = gst_byte_writer_get_pos (&self->bytes);

  for (; n > 0; n--) {
    const guint start = self->starts[--self->depth];

    gst_byte_writer_set_pos (&self->bytes, start);
    PUT (self, position - start);
  }
  gst_byte_writer_set_pos (&self->bytes, position);
}

#define PUT_BOX(self, type, ...) \
  G_STMT_START \
  { \
    begin (self, type); \
    PUT (self, __VA_ARGS__); \
    end (self, 1); \
  } \
  G_STMT_END

static void
put_handler (Boxes *self, const gchar *kind, const gchar *type)
{
  begin (self, "hdlr");
  PUT (self, 0);
  if (kind != NULL)
    put_text (self, kind);
  else
    PUT (self, 0);
  put_text (self, type);
  PUT (self, 0, 0, 0);
  /* An empty name, whether it is read with a length or up to a zero. */
  gst_byte_writer_put_uint16_be (&self->bytes, 0);
  end (self, 1);
}

static void
put_identifier (Boxes *self, const gchar *identifier)
{
  begin (self, "meta");
  put_handler (self, NULL, "mdta");
  begin (self, "keys");
  PUT (self, 0, 1);
  begin (self, "mdta");
  put_text (self, "com.apple.quicktime.content.identifier");
  end (self, 2);

  begin (self, "ilst");
  begin (self, NULL);
  begin (self, "data");
  PUT (self, TYPE_UTF8, 0);
  put_text (self, identifier);
  end (self, 4);
}

static void
put_sample_table (Boxes *self, guint32 duration, guint64 offset)
{
  begin (self, "stbl");
  begin (self, "stsd");
  PUT (self, 0, 1);
  begin (self, "mebx");
  PUT (self, 0, 1);
  begin (self, "keys");
  begin (self, NULL);
  begin (self, "keyd");
  put_text (self, "mdtacom.apple.quicktime.still-image-time");
  end (self, 1);
  PUT_BOX (self, "dtyp", 0, TYPE_INT8);
  end (self, 4);

  PUT_BOX (self, "stts", 0, 1, 1, duration);
  PUT_BOX (self, "stsc", 0, 1, 1, 1, 1);
  PUT_BOX (self, "stsz", 0, sizeof sample_box - BOX_HEAD, 1);
  PUT_BOX (self, "co64", 0, 1, offset >> 32, offset & G_MAXUINT32);
  end (self, 1);
}

/* The still is the first frame, so the sample needs no empty edit before it. It
 * lasts @duration of @timescale, which is the movie's. */
static void
put_track (
    Boxes *self, guint id, guint32 timescale, guint32 duration, guint64 offset)
{
  begin (self, "trak");
  PUT_BOX (self, "tkhd", 0xf, 0, 0, id, 0, duration, 0, 0, 0, 0, ONE, 0, 0, 0,
      ONE, 0, 0, 0, 1 << 30, 0, 0);
  begin (self, "edts");
  PUT_BOX (self, "elst", 0, 1, duration, 0, ONE);
  end (self, 1);

  begin (self, "mdia");
  PUT_BOX (
      self, "mdhd", 0, 0, 0, timescale, duration, UNDETERMINED_LANGUAGE << 16);
  put_handler (self, "mhlr", "meta");
  begin (self, "minf");
  begin (self, "gmhd");
  PUT_BOX (self, "gmin", 0, 0x00408000, 0x80008000, 0);
  end (self, 1);
  put_handler (self, "dhlr", "alis");
  begin (self, "dinf");
  begin (self, "dref");
  PUT (self, 0, 1);
  PUT_BOX (self, "alis", 1);
  end (self, 2);
  put_sample_table (self, duration, offset);
  end (self, 3);
}

/* Returns the size of "moov", or 0. */
static guint32
find_movie (gint fd, gint64 *offset)
{
  guint8 head[2 * BOX_HEAD];

  for (*offset = 0; pread (fd, head, sizeof head, *offset) == sizeof head;) {
    const guint32 size = GST_READ_UINT32_BE (head);

    if (memcmp (head + 4, "moov", 4) == 0)
      return size;
    if (size == 0)
      break;
    *offset += size == 1 ? (gint64) GST_READ_UINT64_BE (head + BOX_HEAD) : size;
  }
  return 0;
}

gboolean
vloop_write_live_photo (VloopEncoding *encoding, GError **error)
{
  const gint fd = vloop_outfile_get_fd (encoding->file);
  gint64 offset;

  if (!vloop_write_video (encoding, error))
    return FALSE;

  const guint32 size = find_movie (fd, &offset);
  g_autofree guint8 *movie = g_try_malloc (size);
  if (movie == NULL || pread (fd, movie, size, offset) != size ||
      lseek (fd, offset, SEEK_SET) < 0)
    return vloop_encoding_fail (EIO, error);

  /* "mvhd" comes first, and ends with the next track's number. */
  guint8 *header = movie + BOX_HEAD;
  guint8 *next_id = header + GST_READ_UINT32_BE (header) - 4;
  const guint id = GST_READ_UINT32_BE (next_id);
  const guint32 timescale = GST_READ_UINT32_BE (
      header + (header[BOX_HEAD] == 0 ? 20 : 28));
  Boxes self = { 0 };

  GST_WRITE_UINT32_BE (next_id, id + 1);
  gst_byte_writer_init (&self.bytes);
  gst_byte_writer_put_data (&self.bytes, sample_box, sizeof sample_box);
  begin (&self, "moov");
  gst_byte_writer_put_data (&self.bytes, header, size - BOX_HEAD);
  put_track (&self, id, timescale,
      vloop_encoding_get_ticks (encoding, 1, timescale), offset + BOX_HEAD);
  put_identifier (&self, encoding->identifier);
  end (&self, 1);

  const guint n_bytes = gst_byte_writer_get_size (&self.bytes);
  g_autofree guint8 *boxes = gst_byte_writer_reset_and_get_data (&self.bytes);
  return vloop_encoding_write (encoding, boxes, n_bytes, error);
}
