/* Writes YUV4MPEG2 from frames of any size and stride.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "y4m.h"

#include <gst/video/video.h>
#include <string.h>

#define VLOOP_TYPE_Y4M_ENCODER (vloop_y4m_encoder_get_type ())
G_DECLARE_FINAL_TYPE (
    VloopY4mEncoder, vloop_y4m_encoder, VLOOP, Y4M_ENCODER, GstVideoEncoder)

struct _VloopY4mEncoder
{
  GstVideoEncoder parent;

  GstVideoInfo info;
};

G_DEFINE_TYPE (VloopY4mEncoder, vloop_y4m_encoder, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE (
    vloopy4menc, "vloopy4menc", GST_RANK_NONE, VLOOP_TYPE_Y4M_ENCODER);

static gchar
get_interlacing (const GstVideoInfo *info)
{
  if (!GST_VIDEO_INFO_IS_INTERLACED (info))
    return 'p';
  return GST_VIDEO_INFO_FIELD_ORDER (info) ==
          GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
      ? 't'
      : 'b';
}

static const gchar *
get_layout (const GstVideoInfo *info)
{
  if (info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)
    return "420paldv";
  return info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED ? "420mpeg2"
                                                             : "420jpeg";
}

static gchar *
make_header (const GstVideoInfo *info)
{
  return g_strdup_printf (VLOOP_Y4M_MAGIC "W%d H%d F%d:%d I%c A%d:%d C%s%s\n",
      info->width, info->height, info->fps_n, info->fps_d,
      get_interlacing (info), info->par_n, info->par_d, get_layout (info),
      info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255
          ? VLOOP_Y4M_FULL_RANGE
          : "");
}

/* Returns the end of what it wrote. */
static guint8 *
pack_component (guint8 *out, const GstVideoFrame *frame, guint c)
{
  const gint width = GST_VIDEO_FRAME_COMP_WIDTH (frame, c);
  const gint step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, c);
  const guint8 *row = GST_VIDEO_FRAME_COMP_DATA (frame, c);

  for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT (frame, c); y++) {
    if (step == 1) {
      memcpy (out, row, width);
    } else {
      for (gint x = 0; x < width; x++)
        out[x] = row[x * step];
    }
    out += width;
    row += GST_VIDEO_FRAME_COMP_STRIDE (frame, c);
  }
  return out;
}

static GstFlowReturn
vloop_y4m_encoder_handle_frame (
    GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
  const GstVideoInfo *info = &VLOOP_Y4M_ENCODER (encoder)->info;
  g_autofree gchar *header =
      frame->system_frame_number == 0 ? make_header (info) : g_strdup ("");
  GstVideoFrame pixels;

  if (!gst_video_frame_map (&pixels, info, frame->input_buffer, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (encoder, STREAM, ENCODE, (NULL), ("cannot map a frame"));
    gst_video_codec_frame_unref (frame);
    return GST_FLOW_ERROR;
  }

  /* Packed rows are never larger than padded ones. */
  const gsize room = strlen (header) + sizeof (VLOOP_Y4M_FRAME "\n") +
      info->size;
  guint8 *data = g_malloc (room);
  guint8 *end = data +
      g_snprintf ((gchar *) data, room, "%s" VLOOP_Y4M_FRAME "\n", header);

  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS (info); c++)
    end = pack_component (end, &pixels, c);
  gst_video_frame_unmap (&pixels);

  frame->output_buffer = gst_buffer_new_wrapped (data, end - data);
  GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT (frame);
  return gst_video_encoder_finish_frame (encoder, frame);
}

static gboolean
vloop_y4m_encoder_set_format (
    GstVideoEncoder *encoder, GstVideoCodecState *state)
{
  GstCaps *caps = gst_pad_get_pad_template_caps (encoder->srcpad);

  VLOOP_Y4M_ENCODER (encoder)->info = state->info;
  gst_video_codec_state_unref (
      gst_video_encoder_set_output_state (encoder, caps, state));
  return TRUE;
}

static void
vloop_y4m_encoder_init (VloopY4mEncoder *self)
{
  gst_video_info_init (&self->info);
}

static void
vloop_y4m_encoder_class_init (VloopY4mEncoderClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE ("sink",
      GST_PAD_SINK, GST_PAD_ALWAYS,
      GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE ("{ I420, YV12, NV12 }")));
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
      GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("application/x-yuv4mpeg, y4mversion = (int) 2"));
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS (klass);

  encoder_class->set_format = GST_DEBUG_FUNCPTR (vloop_y4m_encoder_set_format);
  encoder_class->handle_frame = GST_DEBUG_FUNCPTR (
      vloop_y4m_encoder_handle_frame);

  gst_element_class_add_static_pad_template (element_class, &sink);
  gst_element_class_add_static_pad_template (element_class, &src);
  gst_element_class_set_static_metadata (element_class, "YUV4MPEG2 encoder",
      "Codec/Encoder/Video", "Writes raw frames as YUV4MPEG2", PACKAGE);
}
