/* An element that makes one screen's upright picture of each frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "painter.h"

#include <gst/vloop/frame/flatten.h>

#include "overlay.h"

typedef struct
{
  gboolean is_blank;
  gchar *time, *text;
} Settings;

struct _VloopPainter
{
  GstElement parent;
  const VloopPictureOptions *options;
  GstPad *src, *outlet;
  VloopSize screen, wall;

  /* Guarded by the object lock. The streaming thread writes the last two. */
  Settings settings;
  gboolean is_stale;
  gboolean is_painting;
  VloopPlacement placement;

  /* The streaming thread's. */
  GstCaps *caps;
  GstVideoInfo in, out;
  GstBufferPool *pool;
  GstVloopFlattener flattener;
  GstVideoConverter *converter;
  GstBuffer *plain; /* The whole picture, if nothing of the frames is in it. */
  GstVideoOverlayComposition *overlay;
  GdkPixbuf *scaled_logo;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));

G_DEFINE_TYPE (VloopPainter, vloop_painter, GST_TYPE_ELEMENT)

GstSample *
vloop_make_plain_frame (VloopSize size, guint32 rgb)
{
  GstVideoInfo info;

  gst_video_info_set_format (
      &info, GST_VIDEO_FORMAT_BGRx, size.width, size.height);

  guint32 *pixels = g_malloc (info.size);
  for (gsize i = 0; i < info.size / sizeof *pixels; i++)
    pixels[i] = GUINT32_TO_LE (rgb);

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (pixels, info.size);
  return gst_sample_new (buffer, caps, NULL, NULL);
}

static GstBuffer *
make_plain (const GstVideoInfo *info, guint32 rgb)
{
  g_autoptr (GstSample) plain = vloop_make_plain_frame (
      (VloopSize){ info->width, info->height }, rgb);
  guint8 *data = g_malloc0 (info->size);
  GstVloopPacker packer = { 0 };
  GstVideoInfo own;
  GstVideoFrame frame;

  gst_video_info_from_caps (&own, gst_sample_get_caps (plain));
  gst_video_frame_map (
      &frame, &own, gst_sample_get_buffer (plain), GST_MAP_READ);
  gst_vloop_packer_fit (&packer, &frame, info, data);
  gst_video_frame_unmap (&frame);
  gst_vloop_packer_clear (&packer);
  return gst_buffer_new_wrapped (data, info->size);
}

/* A sink that has a size to prefer names it first. */
static VloopSize
find_screen (VloopPainter *self)
{
  g_autoptr (GstCaps) caps = gst_pad_peer_query_caps (self->outlet, NULL);
  gint width, height, par_n, par_d;

  if (gst_caps_get_size (caps) == 0)
    return self->screen;

  const GstStructure *first = gst_caps_get_structure (caps, 0);
  if (!gst_structure_get_int (first, "width", &width) ||
      !gst_structure_get_int (first, "height", &height))
    return self->screen;
  if (gst_structure_get_fraction (first, "pixel-aspect-ratio", &par_n, &par_d))
    width = MAX (
        (gint) gst_util_uint64_scale_int_round (width, par_n, par_d), 1);
  return self->options->rotation % 180 != 0 ? (VloopSize){ height, width }
                                            : (VloopSize){ width, height };
}

/* Overlays can be blended only into 8 bits. */
static GstVideoInfo
choose_format (const GstVideoInfo *in, VloopSize size)
{
  const gboolean is_yuv = GST_VIDEO_INFO_IS_YUV (in) &&
      !GST_VIDEO_INFO_HAS_ALPHA (in);
  const GstVideoFormat yuv = in->finfo->h_sub[1] > 0 ? GST_VIDEO_FORMAT_I420
                                                     : GST_VIDEO_FORMAT_Y444;
  GstVideoInfo out;

  gst_video_info_set_format (
      &out, is_yuv ? yuv : GST_VIDEO_FORMAT_BGRx, size.width, size.height);
  if (is_yuv) {
    out.colorimetry = in->colorimetry;
    out.chroma_site = in->chroma_site;
  }
  out.fps_n = in->fps_n;
  out.fps_d = in->fps_d;
  return out;
}

static void
clear_state (VloopPainter *self)
{
  if (self->pool != NULL)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
  gst_vloop_flattener_clear (&self->flattener);
  g_clear_pointer (&self->converter, gst_video_converter_free);
  gst_clear_buffer (&self->plain);
  g_clear_pointer (&self->overlay, gst_video_overlay_composition_unref);
}

static void
prepare (VloopPainter *self, const Settings *settings, GstCaps *caps)
{
  const GstVideoRectangle *to = &self->placement.to;

  if (settings->is_blank || to->w <= 0 || to->h <= 0) {
    self->plain = make_plain (
        &self->out, settings->is_blank ? 0 : self->options->background);
  } else {
    self->pool = gst_buffer_pool_new ();

    GstStructure *config = gst_buffer_pool_get_config (self->pool);
    gst_buffer_pool_config_set_params (config, caps, self->out.size, 0, 0);
    gst_buffer_pool_set_config (self->pool, config);
    gst_buffer_pool_set_active (self->pool, TRUE);
  }
#ifdef HAVE_OVERLAY
  if (!settings->is_blank)
    self->overlay = vloop_overlay_draw (self->options, &self->placement,
        settings->time, settings->text, &self->scaled_logo);
#endif
  if (self->plain != NULL && self->overlay != NULL) {
    GstVideoFrame frame;

    gst_video_frame_map (&frame, &self->out, self->plain, GST_MAP_READWRITE);
    gst_video_overlay_composition_blend (self->overlay, &frame);
    gst_video_frame_unmap (&frame);
  }
}

static void
configure (VloopPainter *self)
{
  const VloopPictureOptions *options = self->options;
  const VloopPlacement placement = vloop_place (
      options, &self->in, find_screen (self), self->wall);

  GST_OBJECT_LOCK (self);
  g_autofree gchar *time = g_strdup (self->settings.time);
  g_autofree gchar *text = g_strdup (self->settings.text);
  const Settings settings = { self->settings.is_blank, time, text };
  const gboolean has_other_shape = ABS (placement.x) + ABS (placement.y) > 0.25;

  self->is_stale = FALSE;
  self->placement = placement;
  self->is_painting = settings.is_blank || *time != '\0' || *text != '\0' ||
      options->logo != NULL || GST_VIDEO_INFO_HAS_ALPHA (&self->in) ||
      options->wall.n_columns * options->wall.n_rows > 1 ||
      (has_other_shape && (options->crops || options->background != 0));
  GST_OBJECT_UNLOCK (self);

  self->out = choose_format (&self->in, placement.screen);

  g_autoptr (GstCaps) current = gst_pad_get_current_caps (self->src);
  g_autoptr (GstCaps) caps = self->is_painting
      ? gst_video_info_to_caps (&self->out)
      : gst_caps_ref (self->caps);
  clear_state (self);
  if (self->is_painting)
    prepare (self, &settings, caps);
  /* If they are refused, so is the next buffer. */
  if (current == NULL || !gst_caps_is_equal (current, caps))
    gst_pad_push_event (self->src, gst_event_new_caps (caps));
}

static GstVideoConverter *
make_converter (VloopPainter *self, const GstVideoInfo *in)
{
  const GstVideoRectangle *from = &self->placement.from,
                          *to = &self->placement.to;

  return gst_video_converter_new (in, &self->out,
      gst_structure_new ("GstVideoConverter", GST_VIDEO_CONVERTER_OPT_SRC_X,
          G_TYPE_INT, from->x, GST_VIDEO_CONVERTER_OPT_SRC_Y, G_TYPE_INT,
          from->y, GST_VIDEO_CONVERTER_OPT_SRC_WIDTH, G_TYPE_INT, from->w,
          GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT, G_TYPE_INT, from->h,
          GST_VIDEO_CONVERTER_OPT_DEST_X, G_TYPE_INT, to->x,
          GST_VIDEO_CONVERTER_OPT_DEST_Y, G_TYPE_INT, to->y,
          GST_VIDEO_CONVERTER_OPT_DEST_WIDTH, G_TYPE_INT, to->w,
          GST_VIDEO_CONVERTER_OPT_DEST_HEIGHT, G_TYPE_INT, to->h,
          GST_VIDEO_CONVERTER_OPT_BORDER_ARGB, G_TYPE_UINT,
          0xff000000 | self->options->background,
          GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LINEAR,
          GST_VIDEO_CONVERTER_OPT_THREADS, G_TYPE_UINT, g_get_num_processors (),
          NULL));
}

/* Returns %NULL if @buffer cannot be read. */
static GstBuffer *
paint (VloopPainter *self, GstBuffer *buffer)
{
  GstBuffer *painted = NULL;
  GstVideoFrame frame, dest;

  if (!gst_video_frame_map (&frame, &self->in, buffer, GST_MAP_READ))
    return NULL;

  GstVideoFrame source = GST_VIDEO_INFO_HAS_ALPHA (&self->in)
      ? gst_vloop_flatten (&self->flattener, &frame, self->options->background)
      : frame;
  /* The converter refuses to change these. */
  source.info.fps_n = self->out.fps_n;
  source.info.fps_d = self->out.fps_d;
  source.info.interlace_mode = self->out.interlace_mode;
  source.flags = GST_VIDEO_FRAME_FLAG_NONE;
  if (self->converter == NULL)
    self->converter = make_converter (self, &source.info);

  if (gst_buffer_pool_acquire_buffer (self->pool, &painted, NULL) ==
      GST_FLOW_OK) {
    gst_video_frame_map (&dest, &self->out, painted, GST_MAP_READWRITE);
    gst_video_converter_frame (self->converter, &source, &dest);
    if (self->overlay != NULL)
      gst_video_overlay_composition_blend (self->overlay, &dest);
    gst_video_frame_unmap (&dest);
  }
  gst_video_frame_unmap (&frame);
  return painted;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  VloopPainter *self = VLOOP_PAINTER (parent);

  if (gst_pad_check_reconfigure (self->src) || vloop_painter_is_stale (self))
    configure (self);
  if (!self->is_painting)
    return gst_pad_push (self->src, buffer);

  GstBuffer *painted = self->plain ? gst_buffer_copy (self->plain)
                                   : paint (self, buffer);
  if (painted != NULL)
    gst_buffer_copy_into (painted, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  gst_buffer_unref (buffer);
  return painted ? gst_pad_push (self->src, painted) : GST_FLOW_ERROR;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  VloopPainter *self = VLOOP_PAINTER (parent);
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return gst_pad_event_default (pad, parent, event);
  gst_event_parse_caps (event, &caps);
  gst_caps_replace (&self->caps, caps);
  gst_event_unref (event);
  if (!gst_video_info_from_caps (&self->in, self->caps))
    return FALSE;
  configure (self);
  return TRUE;
}

void
vloop_painter_set (
    VloopPainter *self, gboolean is_blank, const gchar *time, const gchar *text)
{
  Settings *settings = &self->settings;

  GST_OBJECT_LOCK (self);
  self->is_stale |= is_blank != settings->is_blank ||
      (!is_blank &&
          (!g_str_equal (time, settings->time) ||
              !g_str_equal (text, settings->text)));
  g_free (settings->time);
  g_free (settings->text);
  *settings = (Settings){ is_blank, g_strdup (time), g_strdup (text) };
  GST_OBJECT_UNLOCK (self);
}

gboolean
vloop_painter_is_stale (VloopPainter *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_stale = self->is_stale;
  GST_OBJECT_UNLOCK (self);
  return is_stale;
}

void
vloop_painter_locate (VloopPainter *self, gdouble *x, gdouble *y)
{
  GST_OBJECT_LOCK (self);
  if (self->is_painting) {
    *x = (*x - self->placement.x) / self->placement.scale_x;
    *y = (*y - self->placement.y) / self->placement.scale_y;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  VloopPainter *self = VLOOP_PAINTER (object);

  clear_state (self);
  g_clear_object (&self->scaled_logo);
  gst_clear_caps (&self->caps);
  g_free (self->settings.time);
  g_free (self->settings.text);
  G_OBJECT_CLASS (vloop_painter_parent_class)->finalize (object);
}

static void
vloop_painter_class_init (VloopPainterClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
}

static void
vloop_painter_init (VloopPainter *self)
{
  GstPad *sink = gst_pad_new_from_static_template (&sink_template, "sink");

  gst_pad_set_chain_function (sink, chain);
  gst_pad_set_event_function (sink, sink_event);
  gst_element_add_pad (GST_ELEMENT (self), sink);
  self->src = gst_pad_new_from_static_template (&src_template, "src");
  gst_element_add_pad (GST_ELEMENT (self), self->src);
  self->settings = (Settings){ FALSE, g_strdup (""), g_strdup ("") };
}

VloopPainter *
vloop_painter_new (const VloopPictureOptions *options, GstPad *outlet,
    VloopSize screen, VloopSize wall)
{
  VloopPainter *self = g_object_new (vloop_painter_get_type (), NULL);

  self->options = options;
  self->outlet = outlet;
  self->screen = screen;
  self->wall = wall;
  return self;
}
