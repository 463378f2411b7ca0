/* Turns the loop's frames into those that a codec takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "converter.h"

#include <gst/vloop/render/tonemap.h>

/* A conversion, from the frames that the step before makes. */
typedef struct
{
  GstVideoInfo from, to;
  GstVideoConverter *converter;
} Step;

struct _VloopConverter
{
  VloopConversion conversion;

  /* Tone mapping and flattening happen in AYUV64, between these two. */
  Step unpack, pack;
  GstBuffer *between;
  GstVloopToneMap *tone_map;
  GstVloopWorkers *workers;
  guint16 background[3];

  gboolean makes_rgb; /* From the AYUV that @pack leaves. */
};

/* Where GstVideoConverter's general path fills in rows of chroma, each thread
 * but the first pairs them wrongly, and not even alike in each run. */
static gboolean
may_use_threads (
    const GstVideoInfo *from, const GstVideoInfo *to, gboolean is_scaled)
{
  const guint shift = from->finfo->h_sub[GST_VIDEO_COMP_U];

  if (GST_VIDEO_INFO_FORMAT (from) == GST_VIDEO_FORMAT_I420 &&
      GST_VIDEO_INFO_FORMAT (to) ==
          (is_scaled ? GST_VIDEO_FORMAT_I420 : GST_VIDEO_FORMAT_AYUV))
    return TRUE;
  return shift == 0 ||
      (!is_scaled && to->finfo->h_sub[GST_VIDEO_COMP_U] == shift);
}

static void
init_step (Step *step, const GstVideoInfo *from, const GstVideoInfo *to,
    guint n_threads)
{
  const gboolean crops = (guint) (from->width - to->width) <= 1 &&
      (guint) (from->height - to->height) <= 1;
  GstStructure *config = gst_structure_new ("config",
      GST_VIDEO_CONVERTER_OPT_THREADS, G_TYPE_UINT,
      may_use_threads (from, to, !crops) ? n_threads : 1,
      GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
      GST_VIDEO_DITHER_NONE, GST_VIDEO_CONVERTER_OPT_SRC_WIDTH, G_TYPE_INT,
      (crops ? to : from)->width, GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT,
      G_TYPE_INT, (crops ? to : from)->height, NULL);

  step->from = *from;
  step->to = *to;
  /* The range is converted only along with the matrix, and grey has any. */
  if (GST_VIDEO_INFO_IS_GRAY (from))
    step->from.colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_SMPTE240M;
  step->converter = gst_video_converter_new (&step->from, to, config);
}

static void
init_background (VloopConverter *self, const GstVideoInfo *info)
{
  const guint32 rgb = self->conversion.background;
  const gdouble r = (rgb >> 16) / 255.0, g = (rgb >> 8 & 0xff) / 255.0,
                b = (rgb & 0xff) / 255.0;
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gdouble kr, kb;

  gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &kr, &kb);
  gst_video_color_range_offsets (
      info->colorimetry.range, info->finfo, offsets, scales);

  const gdouble y = kr * r + (1 - kr - kb) * g + kb * b;
  const gdouble yuv[] = { y, (b - y) / (2 - 2 * kb), (r - y) / (2 - 2 * kr) };
  for (gint c = 0; c < 3; c++)
    self->background[c] = (guint16) CLAMP (
        offsets[c] + scales[c] * yuv[c] + 128, 0, G_MAXUINT16);
}

static void
init_between (VloopConverter *self, GstVideoInfo *info)
{
  const VloopConversion *conversion = &self->conversion;
  /* The colours under clear pixels must be gone before scaling spreads them. */
  const GstVideoInfo *size = conversion->flatten ? &conversion->from
                                                 : &conversion->to;

  gst_video_info_set_format (
      info, GST_VIDEO_FORMAT_AYUV64, size->width, size->height);
  info->fps_n = size->fps_n;
  info->fps_d = size->fps_d;
  info->colorimetry = conversion->from.colorimetry;
  if (!GST_VIDEO_INFO_IS_YUV (&conversion->from) ||
      info->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN) {
    info->colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT709;
    info->colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
  }
  init_step (&self->unpack, &conversion->from, info, conversion->n_threads);
  self->between = gst_buffer_new_allocate (NULL, info->size, NULL);

  if (conversion->tone_map) {
    self->tone_map = gst_vloop_tone_map_new (&info->colorimetry,
        CLAMP (conversion->from.finfo->depth[0], 8, 16), conversion->peak);
    self->workers = gst_vloop_workers_new (conversion->n_threads);
    gst_video_colorimetry_from_string (
        &info->colorimetry, GST_VIDEO_COLORIMETRY_BT709);
  }
  init_background (self, info);
}

VloopConverter *
vloop_converter_new (const VloopConversion *conversion)
{
  VloopConverter *self = g_new0 (VloopConverter, 1);
  GstVideoInfo info = conversion->from;

  self->conversion = *conversion;
  if (conversion->tone_map || conversion->flatten)
    init_between (self, &info);
  else if (gst_video_info_is_equal (&info, &conversion->to))
    return self;

  GstVideoInfo packed = conversion->to;
  self->makes_rgb = GST_VIDEO_INFO_IS_YUV (&info) &&
      GST_VIDEO_INFO_FORMAT (&packed) == GST_VIDEO_FORMAT_RGBA;
  if (self->makes_rgb) {
    packed.finfo = gst_video_format_get_info (GST_VIDEO_FORMAT_AYUV);
    packed.colorimetry = info.colorimetry;
  }
  init_step (&self->pack, &info, &packed, conversion->n_threads);
  return self;
}

void
vloop_converter_free (VloopConverter *self)
{
  g_clear_pointer (&self->unpack.converter, gst_video_converter_free);
  g_clear_pointer (&self->pack.converter, gst_video_converter_free);
  g_clear_pointer (&self->tone_map, gst_vloop_tone_map_free);
  g_clear_pointer (&self->workers, gst_vloop_workers_free);
  gst_clear_buffer (&self->between);
  g_free (self);
}

static gboolean
run_step (const Step *step, GstBuffer *in, GstBuffer *out)
{
  GstVideoFrame from, to;

  if (!gst_video_frame_map (&from, &step->from, in, GST_MAP_READ))
    return FALSE;

  const gboolean is_mapped = gst_video_frame_map (
      &to, &step->to, out, GST_MAP_WRITE);
  if (is_mapped) {
    gst_video_converter_frame (step->converter, &from, &to);
    gst_video_frame_unmap (&to);
  }
  gst_video_frame_unmap (&from);
  return is_mapped;
}

static void
flatten (GstVideoFrame *frame, const guint16 background[3])
{
  guint16 *pixel = GST_VIDEO_FRAME_PLANE_DATA (frame, 0);
  const guint16 *end = pixel + GST_VIDEO_FRAME_SIZE (frame) / sizeof *pixel;

  for (; pixel < end; pixel += 4) {
    const guint alpha = pixel[0] >> 8;

    for (gint c = 0; c < 3; c++)
      pixel[c + 1] = (pixel[c + 1] * alpha + background[c] * (255 - alpha)) /
          255;
    pixel[0] = G_MAXUINT16;
  }
}

/* GstVideoConverter's own matrix turns white into 253, which shows as a grey
 * box on a white page. */
static void
make_rgb (guint8 *pixels, gsize size, const GstVideoColorimetry *colors)
{
  const gboolean is_full = colors->range == GST_VIDEO_COLOR_RANGE_0_255;
  const gdouble one = 1 << 16, chroma = is_full ? one : one * 255 / 224;
  gdouble kr = 0.299, kb = 0.114;

  gst_video_color_matrix_get_Kr_Kb (colors->matrix, &kr, &kb);
  const gint black = is_full ? 0 : 16;
  const gint luma = (gint) (is_full ? one : one * 255 / 219);
  const gint rv = (gint) (chroma * 2 * (1 - kr));
  const gint bu = (gint) (chroma * 2 * (1 - kb));
  const gint gv = (gint) (rv * kr / (1 - kr - kb));
  const gint gu = (gint) (bu * kb / (1 - kr - kb));

  for (guint8 *p = pixels; p < pixels + size; p += 4) {
    const gint y = (p[1] - black) * luma + (1 << 15);
    const gint u = p[2] - 128, v = p[3] - 128;

    p[3] = p[0];
    p[0] = CLAMP ((y + rv * v) >> 16, 0, 255);
    p[1] = CLAMP ((y - gu * u - gv * v) >> 16, 0, 255);
    p[2] = CLAMP ((y + bu * u) >> 16, 0, 255);
  }
}

static gboolean
fill_between (VloopConverter *self, GstBuffer *buffer)
{
  GstVideoFrame frame;

  if (!run_step (&self->unpack, buffer, self->between) ||
      !gst_video_frame_map (
          &frame, &self->unpack.to, self->between, GST_MAP_READWRITE))
    return FALSE;
  if (self->tone_map != NULL)
    gst_vloop_tone_map_apply (self->tone_map, &frame, self->workers);
  if (self->conversion.flatten)
    flatten (&frame, self->background);
  gst_video_frame_unmap (&frame);
  return TRUE;
}

GstBuffer *
vloop_converter_run (VloopConverter *self, GstBuffer *buffer)
{
  if (self->pack.converter == NULL)
    return gst_buffer_ref (buffer);

  g_autoptr (GstBuffer)
      out = gst_buffer_new_allocate (NULL, self->pack.to.size, NULL);
  if ((self->between != NULL && !fill_between (self, buffer)) ||
      !run_step (&self->pack, self->between ? self->between : buffer, out))
    return NULL;

  GstMapInfo map;
  if (self->makes_rgb && gst_buffer_map (out, &map, GST_MAP_READWRITE)) {
    make_rgb (map.data, map.size, &self->pack.to.colorimetry);
    gst_buffer_unmap (out, &map);
  }
  gst_buffer_copy_into (out, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  return g_steal_pointer (&out);
}
