/* Makes decoded pictures into samples that a clip takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/model/clip-private.h>
#include <libavutil/imgutils.h>
#include <libswscale/swscale.h>
#include <math.h>

#define MAX_RATE 1000
/* A mean rate this near the base rate comes from a frame or two being late. */
#define SAME_RATE 0.03
#define ALIGNMENT 64
/* The same bytes on every CPU. */
#define EXACT \
  (SWS_BITEXACT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP)

enum
{
  POOL_CONVERTED,
  POOL_TURNED,
};

void
gst_vloop_video_output_clear (GstVloopVideoOutput *self)
{
  g_clear_pointer (&self->converter, sws_freeContext);
  for (guint i = 0; i < G_N_ELEMENTS (self->pools); i++)
    av_buffer_pool_uninit (&self->pools[i]);
  gst_clear_caps (&self->caps);
}

static gboolean
is_usable (AVRational rate)
{
  return rate.num > 0 && rate.den > 0 && av_q2d (rate) <= MAX_RATE;
}

AVRational
gst_vloop_get_stated_rate (AVFormatContext *format, AVStream *stream)
{
  const AVRational base = av_guess_frame_rate (format, stream, NULL);
  AVRational mean = stream->avg_frame_rate;

  if (is_usable (mean) &&
      !(fabs (av_q2d (base) / av_q2d (mean) - 1) < SAME_RATE) &&
      gst_vloop_guess_rate (
          av_rescale (GST_SECOND, mean.den, mean.num), &mean.num, &mean.den))
    return mean;
  return is_usable (base) ? base : (AVRational){ 0, 1 };
}

/* New memory would have to be cleared by the system, for every frame. */
static AVFrame *
new_frame_like (GstVloopVideoOutput *self, guint pool, const AVFrame *model,
    enum AVPixelFormat format, gint width, gint height, GError **error)
{
  const gint size = av_image_get_buffer_size (format, width, height, ALIGNMENT);
  g_autoptr (AVFrame) frame = av_frame_alloc ();

  if (size != self->pool_sizes[pool]) {
    av_buffer_pool_uninit (&self->pools[pool]);
    self->pools[pool] = av_buffer_pool_init (size + ALIGNMENT, NULL);
    self->pool_sizes[pool] = size;
  }
  if (frame == NULL || self->pools[pool] == NULL ||
      av_frame_copy_props (frame, model) < 0 ||
      (frame->buf[0] = av_buffer_pool_get (self->pools[pool])) == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }

  frame->format = format;
  frame->width = width;
  frame->height = height;
  av_image_fill_arrays (frame->data, frame->linesize, frame->buf[0]->data,
      format, width, height, ALIGNMENT);
  return g_steal_pointer (&frame);
}

static void
replace_frame (AVFrame *frame, AVFrame *other)
{
  av_frame_unref (frame);
  av_frame_move_ref (frame, other);
}

/* The nearest multiple of @step that is within @limit. */
static gint
scale_side (gint side, gdouble scale, gdouble limit, gint step)
{
  const gdouble n_steps = MIN (
      round (side * scale / step), floor (limit / step));

  return (gint) MIN (MAX (n_steps, 1) * step, side);
}

/* Sides come out even, as encoders want them; so do those of fields. */
static void
find_size (const GstVloopVideoOutput *self, const AVFrame *frame,
    gboolean transposes, gint *width, gint *height)
{
  const gdouble stretch = frame->sample_aspect_ratio.num > 0
      ? av_q2d (frame->sample_aspect_ratio)
      : 1;
  const gdouble across = self->max_width > 0 ? self->max_width : G_MAXINT;
  const gdouble down = self->max_height > 0 ? self->max_height : G_MAXINT;
  const gdouble max_width = transposes ? down : round (across / stretch);
  const gdouble max_height = transposes ? round (across * stretch) : down;
  const gdouble scale = MIN (
      max_width / frame->width, max_height / frame->height);

  *width = frame->width;
  *height = frame->height;
  if (scale >= 1 || (self->max_width == 0 && self->max_height == 0))
    return;
  *width = scale_side (frame->width, scale, max_width, 2);
  *height = scale_side (frame->height, scale, max_height,
      GST_VLOOP_AV_IS_INTERLACED (frame) ? 4 : 2);
}

static void
pick_field (const AVFrame *frame, gint field, gint n_fields, guint8 **planes,
    gint *strides)
{
  for (guint p = 0; p < GST_VIDEO_MAX_PLANES; p++) {
    planes[p] = frame->data[p] ? frame->data[p] + field * frame->linesize[p]
                               : NULL;
    strides[p] = n_fields * frame->linesize[p];
  }
}

static gboolean
convert (GstVloopVideoOutput *self, AVFrame *frame, enum AVPixelFormat format,
    gint width, gint height, GError **error)
{
  const gboolean scales = width != frame->width || height != frame->height;
  /* Fields that were mixed could not be told apart again. */
  const gint n_fields = scales && GST_VLOOP_AV_IS_INTERLACED (frame) &&
          frame->height % 4 == 0 && frame->format != AV_PIX_FMT_PAL8
      ? 2
      : 1;
  const gint *matrix = sws_getCoefficients (frame->colorspace);
  const gboolean is_full = frame->color_range == AVCOL_RANGE_JPEG;

  self->converter = sws_getCachedContext (self->converter, frame->width,
      frame->height / n_fields, frame->format, width, height / n_fields, format,
      EXACT | (scales ? SWS_LANCZOS : SWS_BILINEAR), NULL, NULL, NULL);
  if (self->converter == NULL)
    return gst_vloop_fail_stream (error, GST_STREAM_ERROR_FORMAT,
        _ ("The pixel format %s is not supported."),
        av_get_pix_fmt_name (frame->format));

  g_autoptr (AVFrame) result = new_frame_like (
      self, POOL_CONVERTED, frame, format, width, height, error);
  if (result == NULL)
    return FALSE;
  sws_setColorspaceDetails (
      self->converter, matrix, is_full, matrix, is_full, 0, 1 << 16, 1 << 16);
  for (gint field = 0; field < n_fields; field++) {
    guint8 *from[GST_VIDEO_MAX_PLANES], *to[GST_VIDEO_MAX_PLANES];
    gint from_strides[GST_VIDEO_MAX_PLANES], to_strides[GST_VIDEO_MAX_PLANES];

    pick_field (frame, field, n_fields, from, from_strides);
    pick_field (result, field, n_fields, to, to_strides);
    sws_scale (self->converter, (const uint8_t *const *) from, from_strides, 0,
        frame->height / n_fields, to, to_strides);
  }
  replace_frame (frame, result);
  return TRUE;
}

static gboolean
orient (GstVloopVideoOutput *self, AVFrame *frame,
    GstVideoOrientationMethod method, GError **error)
{
  const gboolean transposes = gst_vloop_orientation_transposes (method);
  g_autoptr (AVFrame) result = new_frame_like (self, POOL_TURNED, frame,
      frame->format, transposes ? frame->height : frame->width,
      transposes ? frame->width : frame->height, error);

  if (result == NULL)
    return FALSE;
  gst_vloop_orient (frame, result, method);
  if (transposes)
    result->sample_aspect_ratio = av_inv_q (frame->sample_aspect_ratio);
  replace_frame (frame, result);
  return TRUE;
}

static gboolean
prepare (GstVloopVideoOutput *self, AVFrame *frame, GError **error)
{
  if (self->caps == NULL)
    self->orientation = gst_vloop_get_orientation (frame, self->stream);
  self->guessed_matrix = gst_vloop_complete_colors (frame, self->stream);
  frame->sample_aspect_ratio = av_guess_sample_aspect_ratio (
      self->format, self->stream, frame);

  const GstVideoOrientationMethod method =
      self->auto_rotate ? self->orientation : GST_VIDEO_ORIENTATION_IDENTITY;
  const gboolean can_orient = gst_vloop_can_orient (frame->format, method);
  enum AVPixelFormat format = frame->format;
  if (self->wants_rgba)
    format = AV_PIX_FMT_RGBA;
  else if (!can_orient ||
      gst_vloop_video_format_from_av (format) == GST_VIDEO_FORMAT_UNKNOWN)
    format = gst_vloop_find_nearest_format (format, !can_orient);

  const gboolean transposes = gst_vloop_orientation_transposes (method);
  if (self->caps == NULL) {
    self->width = transposes ? frame->height : frame->width;
    self->height = transposes ? frame->width : frame->height;
  }

  gint width, height;
  find_size (self, frame, transposes, &width, &height);
  const gboolean is_ready = format == frame->format && width == frame->width &&
      height == frame->height;

  /* A GstVideoMeta cannot describe rows that are stored from the bottom up. */
  return (is_ready || convert (self, frame, format, width, height, error)) &&
      ((method == GST_VIDEO_ORIENTATION_IDENTITY && frame->linesize[0] > 0) ||
          orient (self, frame, method, error));
}

static void
update_caps (GstVloopVideoOutput *self, const AVFrame *frame)
{
  const AVRational rate = gst_vloop_get_stated_rate (
      self->format, self->stream);
  GstVideoInfo info;

  gst_video_info_set_format (&info,
      gst_vloop_video_format_from_av (frame->format), frame->width,
      frame->height);
  gst_vloop_video_info_set_colors (&info, frame);
  info.fps_n = rate.num;
  info.fps_d = rate.den;
  if (frame->sample_aspect_ratio.num > 0 &&
      frame->sample_aspect_ratio.den > 0) {
    info.par_n = frame->sample_aspect_ratio.num;
    info.par_d = frame->sample_aspect_ratio.den;
  }
  if (GST_VLOOP_AV_IS_INTERLACED (frame) ||
      GST_VIDEO_INFO_IS_INTERLACED (&self->info))
    info.interlace_mode = GST_VIDEO_INTERLACE_MODE_MIXED;

  if (self->caps == NULL || !gst_video_info_is_equal (&info, &self->info)) {
    self->info = info;
    gst_caps_take (&self->caps, gst_video_info_to_caps (&info));
    gst_vloop_caps_add_hdr (self->caps, frame, self->stream);
    if (self->guessed_matrix)
      gst_caps_set_simple (
          self->caps, GST_VLOOP_GUESSED_MATRIX, G_TYPE_BOOLEAN, TRUE, NULL);
  }
}

GstBuffer *
gst_vloop_video_output_wrap (
    GstVloopVideoOutput *self, AVFrame *frame, GstCaps **caps, GError **error)
{
  if (!gst_vloop_clip_check_size (frame->width, frame->height, error) ||
      !prepare (self, frame, error))
    return NULL;
  update_caps (self, frame);

  const GstVideoInfo *info = &self->info;
  g_autoptr (GstBuffer) buffer = gst_buffer_new ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (info); p++) {
    const gsize size = (gsize) frame->linesize[p] *
        GST_VIDEO_INFO_COMP_HEIGHT (info, p);
    AVFrame *owner = av_frame_clone (frame);

    if (!gst_vloop_memory_check (owner != NULL, error))
      return NULL;
    offsets[p] = gst_buffer_get_size (buffer);
    gst_buffer_append_memory (buffer,
        gst_memory_new_wrapped (GST_MEMORY_FLAG_READONLY, frame->data[p], size,
            0, size, owner, gst_vloop_av_frame_free));
  }
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      GST_VIDEO_INFO_FORMAT (info), info->width, info->height,
      GST_VIDEO_INFO_N_PLANES (info), offsets, frame->linesize);

  if (GST_VLOOP_AV_IS_INTERLACED (frame))
    GST_BUFFER_FLAG_SET (buffer,
        GST_VIDEO_BUFFER_FLAG_INTERLACED |
            (GST_VLOOP_AV_IS_TOP_FIRST (frame) ? GST_VIDEO_BUFFER_FLAG_TFF
                                               : 0));
  *caps = gst_caps_ref (self->caps);
  return g_steal_pointer (&buffer);
}
