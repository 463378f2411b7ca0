/* Reads YUV4MPEG2.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopy4mdec.h"

#include <gst/base/gstadapter.h>
#include <gst/vloop/core/i18n.h>

#include "../gstvlooputils.h"
#include "gstvloopreader.h"

#define MAX_LINE 1024

G_DECLARE_FINAL_TYPE (
    GstVloopY4mDec, gst_vloop_y4m_dec, GST, VLOOP_Y4M_DEC, GstElement)

/* Serves one stream, and does not seek. */
struct _GstVloopY4mDec
{
  GstElement parent;

  GstPad *srcpad;
  GstAdapter *adapter;
  GstVideoInfo info;
  guint64 frame_size; /* 0 until the header has been read. */
  gboolean is_in_frame;
  guint64 n_frames;
  GstClockTime duration; /* Guarded by the object lock. */
};

G_DEFINE_TYPE (GstVloopY4mDec, gst_vloop_y4m_dec, GST_TYPE_ELEMENT)

static GstVideoFormat
parse_format (const gchar *name)
{
  static const struct
  {
    const gchar *name;
    GstVideoFormat format;
  } formats[] = {
    { "420", GST_VIDEO_FORMAT_I420 },
    { "420jpeg", GST_VIDEO_FORMAT_I420 },
    { "420mpeg2", GST_VIDEO_FORMAT_I420 },
    { "420paldv", GST_VIDEO_FORMAT_I420 },
    { "411", GST_VIDEO_FORMAT_Y41B },
    { "422", GST_VIDEO_FORMAT_Y42B },
    { "444", GST_VIDEO_FORMAT_Y444 },
    { "mono", GST_VIDEO_FORMAT_GRAY8 },
    { "mono16", GST_VIDEO_FORMAT_GRAY16_LE },
    { "420p10", GST_VIDEO_FORMAT_I420_10LE },
    { "422p10", GST_VIDEO_FORMAT_I422_10LE },
    { "444p10", GST_VIDEO_FORMAT_Y444_10LE },
    { "420p12", GST_VIDEO_FORMAT_I420_12LE },
    { "422p12", GST_VIDEO_FORMAT_I422_12LE },
    { "444p12", GST_VIDEO_FORMAT_Y444_12LE },
    { "444p16", GST_VIDEO_FORMAT_Y444_16LE },
  };

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (g_str_equal (name, formats[i].name))
      return formats[i].format;
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

/* What follows @key in the header, or @fallback. */
static const gchar *
find_field (gchar **words, const gchar *key, const gchar *fallback)
{
  for (words++; *words != NULL; words++) {
    if (g_str_has_prefix (*words, key))
      return *words + strlen (key);
  }
  return fallback;
}

/* Returns 0 for anything out of range. */
static gint
parse_number (const gchar *text, gint max)
{
  const gint64 number = g_ascii_strtoll (text, NULL, 10);

  return number > 0 && number <= max ? (gint) number : 0;
}

/* Leaves @n and @d alone if the ratio is unknown. */
static void
parse_ratio (const gchar *text, gint *n, gint *d)
{
  const gchar *colon = strchr (text, ':');

  if (colon != NULL && parse_number (text, G_MAXINT) > 0 &&
      parse_number (colon + 1, G_MAXINT) > 0) {
    *n = parse_number (text, G_MAXINT);
    *d = parse_number (colon + 1, G_MAXINT);
  }
}

/* Sets @error only for frames that are too large. */
static gboolean
parse_header (const gchar *header, GstVideoInfo *info, GError **error)
{
  g_autofree gchar *line = g_strndup (header, strcspn (header, "\n"));
  g_auto (GStrv) words = g_strsplit (line, " ", -1);

  if (!g_str_has_prefix (line, GST_VLOOP_Y4M_MAGIC))
    return FALSE;

  const GstVideoFormat format = parse_format (find_field (words, "C", "420"));
  const gint width = parse_number (find_field (words, "W", ""), G_MAXINT);
  const gint height = parse_number (find_field (words, "H", ""), G_MAXINT);
  const gchar fields = *find_field (words, "I", "p");
  const gchar *range = find_field (words, "XCOLORRANGE=", "");
  if (format == GST_VIDEO_FORMAT_UNKNOWN || width == 0 || height == 0 ||
      !gst_vloop_clip_check_size (width, height, error) ||
      !gst_video_info_set_format (info, format, width, height))
    return FALSE;

  info->fps_n = 30;
  parse_ratio (find_field (words, "F", ""), &info->fps_n, &info->fps_d);
  parse_ratio (find_field (words, "A", ""), &info->par_n, &info->par_d);
  if (fields == 't' || fields == 'b') {
    info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
    GST_VIDEO_INFO_FIELD_ORDER (info) = fields == 't'
        ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
        : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  }
  if (*range != '\0')
    info->colorimetry.range = g_str_equal (range, "FULL")
        ? GST_VIDEO_COLOR_RANGE_0_255
        : GST_VIDEO_COLOR_RANGE_16_235;
  return TRUE;
}

static gsize
get_row_size (const GstVideoInfo *info, guint plane)
{
  return (gsize) GST_VIDEO_INFO_COMP_WIDTH (info, plane) *
      GST_VIDEO_INFO_COMP_PSTRIDE (info, plane);
}

guint64
gst_vloop_y4m_get_frame_size (const gchar *header)
{
  GstVideoInfo info;
  guint64 size = 0;

  if (!parse_header (header, &info, NULL))
    return 0;
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (&info); i++)
    size += get_row_size (&info, i) * GST_VIDEO_INFO_COMP_HEIGHT (&info, i);
  return size;
}

static GstClockTime
get_time (const GstVloopY4mDec *self, guint64 frame)
{
  return gst_util_uint64_scale (
      frame, self->info.fps_d * GST_SECOND, self->info.fps_n);
}

static GstFlowReturn
begin (GstVloopY4mDec *self, const gchar *header)
{
  g_autoptr (GstPad)
      sink = gst_element_get_static_pad (GST_ELEMENT (self), "sink");
  g_autoptr (GError) error = NULL;
  gint64 size;

  if (!parse_header (header, &self->info, &error)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("%s",
            error ? error->message
                  : _ ("The size or pixel format of this Y4M file is not "
                       "supported.")),
        (NULL));
    return GST_FLOW_ERROR;
  }
  self->frame_size = gst_vloop_y4m_get_frame_size (header);
  if (gst_pad_peer_query_duration (sink, GST_FORMAT_BYTES, &size) && size > 0) {
    GST_OBJECT_LOCK (self);
    self->duration = get_time (
        self, size / (self->frame_size + sizeof GST_VLOOP_Y4M_FRAME));
    GST_OBJECT_UNLOCK (self);
  }

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&self->info);
  gst_vloop_push_caps_and_segment (self->srcpad, caps);
  return GST_FLOW_OK;
}

static GstFlowReturn
push_frame (GstVloopY4mDec *self)
{
  const GstVideoInfo *info = &self->info;
  guint8 *pixels = g_try_malloc (info->size);

  if (pixels == NULL) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT, (NULL), (NULL));
    return GST_FLOW_ERROR;
  }
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    const gsize size = get_row_size (info, i);
    guint8 *row = pixels + info->offset[i];

    for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (info, i); y++) {
      gst_adapter_copy (self->adapter, row, 0, size);
      gst_adapter_flush (self->adapter, size);
      memset (row + size, 0, info->stride[i] - size);
      row += info->stride[i];
    }
  }

  GstBuffer *buffer = gst_buffer_new_wrapped (pixels, info->size);
  GST_BUFFER_PTS (buffer) = get_time (self, self->n_frames++);
  GST_BUFFER_DURATION (buffer) = get_time (self, self->n_frames) -
      GST_BUFFER_PTS (buffer);
  self->is_in_frame = FALSE;
  return gst_pad_push (self->srcpad, buffer);
}

/* Returns %GST_FLOW_CUSTOM_SUCCESS if it needs more bytes. */
static GstFlowReturn
read_next (GstVloopY4mDec *self)
{
  const gsize available = gst_adapter_available (self->adapter);
  gchar line[MAX_LINE + 1] = "";

  if (available == 0 || (self->is_in_frame && available < self->frame_size))
    return GST_FLOW_CUSTOM_SUCCESS;
  if (self->is_in_frame)
    return push_frame (self);

  gst_adapter_copy (self->adapter, line, 0, MIN (available, MAX_LINE));
  const gchar *end = strchr (line, '\n');
  if (end == NULL && available < MAX_LINE)
    return GST_FLOW_CUSTOM_SUCCESS;
  if (end != NULL)
    gst_adapter_flush (self->adapter, end + 1 - line);
  if (self->frame_size == 0)
    return begin (self, end ? line : "");

  self->is_in_frame = end && g_str_has_prefix (line, GST_VLOOP_Y4M_FRAME);
  if (self->is_in_frame)
    return GST_FLOW_OK;
  GST_ELEMENT_ERROR (self, STREAM, DECODE,
      (_ ("A frame of this Y4M file is damaged.")),
      ("no marker before frame %" G_GUINT64_FORMAT, self->n_frames));
  return GST_FLOW_ERROR;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstVloopY4mDec *self = GST_VLOOP_Y4M_DEC (parent);
  GstFlowReturn flow = GST_FLOW_OK;

  gst_adapter_push (self->adapter, buffer);
  while (flow == GST_FLOW_OK)
    flow = read_next (self);
  return flow == GST_FLOW_CUSTOM_SUCCESS ? GST_FLOW_OK : flow;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  return gst_vloop_query_with_duration (
      pad, query, &GST_VLOOP_Y4M_DEC (parent)->duration);
}

static void
finalize (GObject *object)
{
  g_object_unref (GST_VLOOP_Y4M_DEC (object)->adapter);
  G_OBJECT_CLASS (gst_vloop_y4m_dec_parent_class)->finalize (object);
}

static void
gst_vloop_y4m_dec_class_init (GstVloopY4mDecClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
}

static void
gst_vloop_y4m_dec_init (GstVloopY4mDec *self)
{
  self->adapter = gst_adapter_new ();
  self->srcpad = gst_vloop_add_reader_pads (
      GST_ELEMENT (self), chain, gst_vloop_drop_caps_and_segment, src_query);
}

GstElement *
gst_vloop_y4m_dec_new (void)
{
  return g_object_new (gst_vloop_y4m_dec_get_type (), NULL);
}
