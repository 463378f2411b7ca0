/* Splits a GIF into frames for avdec_gif. Sections are those of GIF89a.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopgifparse.h"

#include <gst/base/base.h>
#include <gst/vloop/core/i18n.h>

#include "gstvloopreader.h"

#define EXTENSION 0x21
#define IMAGE 0x2C
#define GRAPHIC_CONTROL 0xF9
#define TICK (GST_SECOND / 100)
/* Browsers show a frame with a shorter delay for a tenth of a second. */
#define MIN_DELAY 2
#define DEFAULT_DELAY 10
#define MAX_FILE_SIZE (1u << 30)

G_DECLARE_FINAL_TYPE (
    GstVloopGifParse, gst_vloop_gif_parse, GST, VLOOP_GIF_PARSE, GstElement)

/* Reads the whole file first, as only that gives its rate and length. Serves
 * one stream, and does not seek. */
struct _GstVloopGifParse
{
  GstElement parent;

  GstPad *srcpad;
  GByteArray *file;
  GstClockTime duration; /* Guarded by the object lock. */
};

G_DEFINE_TYPE (GstVloopGifParse, gst_vloop_gif_parse, GST_TYPE_ELEMENT)

typedef struct
{
  guint end; /* It starts where the last one ended. */
  guint delay;
} Frame;

/* Skips @n bytes of which one, at @flags, tells of a colour table that follows.
 * Sections 18 and 20. */
static gboolean
skip_descriptor (GstByteReader *reader, guint n, guint flags)
{
  const guint8 *data;

  return gst_byte_reader_get_data (reader, n, &data) &&
      (!(data[flags] & 0x80) ||
          gst_byte_reader_skip (reader, 6u << (data[flags] & 7)));
}

/* Section 15. */
static gboolean
skip_sub_blocks (GstByteReader *reader)
{
  guint8 size;

  while (gst_byte_reader_get_uint8 (reader, &size)) {
    if (size == 0)
      return TRUE;
    if (!gst_byte_reader_skip (reader, size))
      break;
  }
  return FALSE;
}

/* Returns %FALSE if the file ends inside a block. */
static gboolean
find_frames (const GByteArray *file, GArray *frames)
{
  GstByteReader reader = { .data = file->data, .size = file->len };
  guint delay = 0;
  const guint8 *data;
  guint8 kind;

  if (!skip_descriptor (&reader, 13, 10))
    return FALSE;
  while (gst_byte_reader_get_uint8 (&reader, &kind) &&
      (kind == EXTENSION || kind == IMAGE)) {
    if (kind == IMAGE && !skip_descriptor (&reader, 9, 8))
      return FALSE;
    /* Section 23. */
    if (kind == EXTENSION && gst_byte_reader_peek_data (&reader, 5, &data) &&
        data[0] == GRAPHIC_CONTROL)
      delay = GST_READ_UINT16_LE (data + 3);
    /* The extension's label, or the size of the image's codes. */
    if (!gst_byte_reader_skip (&reader, 1) || !skip_sub_blocks (&reader))
      return FALSE;
    if (kind == IMAGE) {
      const Frame frame = { reader.byte,
        delay < MIN_DELAY ? DEFAULT_DELAY : delay };

      g_array_append_val (frames, frame);
      delay = 0;
    }
  }
  return frames->len > 0;
}

static void
begin (GstVloopGifParse *self, const Frame *frames, guint n_frames)
{
  GstClockTime duration = 0;
  gboolean is_even = TRUE;

  for (guint i = 0; i < n_frames; i++) {
    duration += frames[i].delay * TICK;
    is_even &= frames[i].delay == frames->delay;
  }
  GST_OBJECT_LOCK (self);
  self->duration = duration;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstCaps) caps = gst_caps_new_simple ("image/gst-libav-gif",
      "parsed", G_TYPE_BOOLEAN, TRUE, "width", G_TYPE_INT,
      GST_READ_UINT16_LE (self->file->data + 6), "height", G_TYPE_INT,
      GST_READ_UINT16_LE (self->file->data + 8), "framerate", GST_TYPE_FRACTION,
      is_even ? 100 : 0, frames->delay, NULL);
  gst_vloop_push_caps_and_segment (self->srcpad, caps);
}

static gboolean
push_frames (GstVloopGifParse *self)
{
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (Frame));
  GstFlowReturn flow = GST_FLOW_OK;
  GstClockTime time = 0;

  if (!find_frames (self->file, found)) {
    GST_ELEMENT_ERROR (self, STREAM, DEMUX,
        (_ ("The file is truncated: it ends inside a frame.")), (NULL));
    return FALSE;
  }

  const Frame *frames = &g_array_index (found, Frame, 0);
  begin (self, frames, found->len);
  for (guint i = 0; i < found->len && flow == GST_FLOW_OK; i++) {
    const guint start = i > 0 ? frames[i - 1].end : 0;
    GstBuffer *buffer = gst_buffer_new_memdup (
        self->file->data + start, frames[i].end - start);

    GST_BUFFER_PTS (buffer) = time;
    GST_BUFFER_DURATION (buffer) = frames[i].delay * TICK;
    time += GST_BUFFER_DURATION (buffer);
    if (i > 0)
      GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    flow = gst_pad_push (self->srcpad, buffer);
  }
  if (flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (self, flow);
  return TRUE;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GByteArray *file = GST_VLOOP_GIF_PARSE (parent)->file;
  const gsize size = gst_buffer_get_size (buffer), offset = file->len;
  const gboolean fits = size <= MAX_FILE_SIZE - offset;

  if (fits) {
    g_byte_array_set_size (file, offset + size);
    gst_buffer_extract (buffer, 0, file->data + offset, size);
  } else {
    GST_ELEMENT_ERROR (parent, STREAM, DEMUX,
        (_ ("A GIF of more than 1 GiB cannot be read.")), (NULL));
  }
  gst_buffer_unref (buffer);
  return fits ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_EOS ||
      push_frames (GST_VLOOP_GIF_PARSE (parent)))
    return gst_vloop_drop_caps_and_segment (pad, parent, event);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  return gst_vloop_query_with_duration (
      pad, query, &GST_VLOOP_GIF_PARSE (parent)->duration);
}

static void
finalize (GObject *object)
{
  g_byte_array_unref (GST_VLOOP_GIF_PARSE (object)->file);
  G_OBJECT_CLASS (gst_vloop_gif_parse_parent_class)->finalize (object);
}

static void
gst_vloop_gif_parse_class_init (GstVloopGifParseClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
}

static void
gst_vloop_gif_parse_init (GstVloopGifParse *self)
{
  self->file = g_byte_array_new ();
  self->srcpad = gst_vloop_add_reader_pads (
      GST_ELEMENT (self), chain, sink_event, src_query);
}

GstElement *
gst_vloop_gif_parse_new (void)
{
  return g_object_new (gst_vloop_gif_parse_get_type (), NULL);
}
