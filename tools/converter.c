/* Turns the loop's frames into those that a codec takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "converter.h"

#include <gst/vloop/vision/tonemap.h>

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
};

static void
init_step (Step *step, const GstVideoInfo *from, const GstVideoInfo *to,
    guint n_threads)
{
  const gboolean crops = (guint) (from->width - to->width) <= 1 &&
      (guint) (from->height - to->height) <= 1;
  GstStructure *config = gst_structure_new ("config",
      GST_VIDEO_CONVERTER_OPT_THREADS, G_TYPE_UINT, n_threads,
      GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
      GST_VIDEO_DITHER_NONE, GST_VIDEO_CONVERTER_OPT_SRC_WIDTH, G_TYPE_INT,
      (crops ? to : from)->width, GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT,
      G_TYPE_INT, (crops ? to : from)->height, NULL);

  step->from = *from;
  step->to = *to;
  step->converter = gst_video_converter_new (from, to, config);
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
    self->tone_map = gst_vloop_tone_map_new (
        &info->colorimetry, conversion->peak);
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
  init_step (&self->pack, &info, &conversion->to, conversion->n_threads);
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
  gst_buffer_copy_into (out, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  return g_steal_pointer (&out);
}
