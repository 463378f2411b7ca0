/* Turns a painter's rows into video frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestrenderer.h"

#include <gst/vloop/frame/layout.h>

#include "gstvlooptestsubjects.h"

/* One of Y, U and V as a function of R, G and B. */
typedef struct
{
  GstVloopTestColor weights;
  gfloat offset;
} Component;

struct _GstVloopTestRenderer
{
  const GstVloopTestPainter *painter;
  gpointer state;
  GstVloopTestOverlay *overlay;
  guint32 seed;
  Component components[3];

  /* The two rows that share chroma, with a spare pixel for odd widths. */
  GstVloopTestColor *rows[2];
};

static void
init_components (Component components[3], const GstVideoInfo *info)
{
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gdouble kr, kb;

  gst_vloop_info_get_kr_kb (info, &kr, &kb);
  gst_video_color_range_offsets (
      info->colorimetry.range, info->finfo, offsets, scales);

  gdouble kg = 1 - kr - kb;
  const GstVloopTestColor matrix[3] = {
    { kr, kg, kb },
    { kr / (2 * kb - 2), kg / (2 * kb - 2), 0.5f },
    { 0.5f, kg / (2 * kr - 2), kb / (2 * kr - 2) },
  };

  for (gint c = 0; c < 3; c++) {
    components[c].weights = color_add (
        RGB (0, 0, 0), matrix[c], scales[c] / 255.0f);
    components[c].offset = offsets[c];
  }
}

GstVloopTestRenderer *
gst_vloop_test_renderer_new (const GstVloopTestPainter *painter,
    const GstVideoInfo *info, gint width, gint height, guint32 seed)
{
  GstVloopTestRenderer *self = g_new0 (GstVloopTestRenderer, 1);

  self->painter = painter;
  self->seed = seed;
  init_components (self->components, info);

  self->rows[0] = g_try_new (GstVloopTestColor, width + 1);
  self->rows[1] = g_try_new (GstVloopTestColor, width + 1);
  self->state = painter->create (width, height, seed);
  self->overlay = gst_vloop_test_overlay_new (width, height, seed);
  if (self->rows[0] == NULL || self->rows[1] == NULL || self->state == NULL ||
      self->overlay == NULL) {
    gst_vloop_test_renderer_free (self);
    return NULL;
  }
  return self;
}

void
gst_vloop_test_renderer_free (GstVloopTestRenderer *self)
{
  g_clear_pointer (&self->state, self->painter->destroy);
  g_free (self->overlay);
  g_free (self->rows[0]);
  g_free (self->rows[1]);
  g_free (self);
}

static inline guint8
convert (Component component, GstVloopTestColor color)
{
  gint value = component.offset + 0.5f + component.weights.r * color.r +
      component.weights.g * color.g + component.weights.b * color.b;

  return CLAMP (value, 0, 255);
}

static guint8 *
frame_row (GstVideoFrame *frame, gint component, gint row)
{
  return GST_VIDEO_FRAME_COMP_DATA (frame, component) +
      (gssize) row * GST_VIDEO_FRAME_COMP_STRIDE (frame, component);
}

/* Ends a row of the frame, and brings its highlights into range. */
static void
finish_row (GstVloopTestColor *pixels, gint width)
{
  for (gint x = 0; x < width; x++) {
    pixels[x] = RGB (limit (pixels[x].r, 0, 255), limit (pixels[x].g, 0, 255),
        limit (pixels[x].b, 0, 255));
  }
  pixels[width] = pixels[width - 1];
}

static void
write_luma (Component luma, const GstVloopTestColor *pixels, gint width,
    guint8 *restrict out)
{
  for (gint x = 0; x < width; x++)
    out[x] = convert (luma, pixels[x]);
}

static void
write_chroma (const GstVloopTestRenderer *self, const GstVloopTestColor *above,
    const GstVloopTestColor *below, GstVideoFrame *frame, gint row)
{
  guint8 *restrict u = frame_row (frame, GST_VIDEO_COMP_U, row);
  guint8 *restrict v = frame_row (frame, GST_VIDEO_COMP_V, row);
  gint step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, GST_VIDEO_COMP_U);
  gint width = GST_VIDEO_FRAME_COMP_WIDTH (frame, GST_VIDEO_COMP_U);

  for (gint x = 0; x < width; x++) {
    GstVloopTestColor mean = color_mix (
        color_mix (above[2 * x], above[2 * x + 1], 0.5f),
        color_mix (below[2 * x], below[2 * x + 1], 0.5f), 0.5f);

    u[x * step] = convert (self->components[GST_VIDEO_COMP_U], mean);
    v[x * step] = convert (self->components[GST_VIDEO_COMP_V], mean);
  }
}

static void
add_noise (guint8 *luma, gint width, guint32 key, gint amplitude)
{
  for (gint x = 0; x < width; x++) {
    gint draw = ((hash (key, x) >> 16) * (2 * amplitude + 1)) >> 16;
    gint value = luma[x] + draw - amplitude;

    luma[x] = CLAMP (value, 0, 255);
  }
}

void
gst_vloop_test_renderer_render (GstVloopTestRenderer *self,
    const GstVloopTestMoment *moment, gint left, gint top, guint64 frame_number,
    guint noise, GstVideoFrame *frame)
{
  gint width = GST_VIDEO_FRAME_WIDTH (frame);
  gint height = GST_VIDEO_FRAME_HEIGHT (frame);
  guint32 key = hash (hash (self->seed, frame_number >> 32), frame_number);

  self->painter->set_moment (self->state, moment);
  gst_vloop_test_overlay_set_moment (self->overlay, moment);

  for (gint row = 0; row < height; row++) {
    GstVloopTestColor *pixels = self->rows[row % 2] + left;
    guint8 *luma = frame_row (frame, GST_VIDEO_COMP_Y, row);

    self->painter->paint_row (self->state, top + row, self->rows[row % 2]);
    gst_vloop_test_overlay_paint_row (
        self->overlay, top + row, self->rows[row % 2]);
    finish_row (pixels, width);
    write_luma (self->components[GST_VIDEO_COMP_Y], pixels, width, luma);
    if (noise > 0)
      add_noise (luma, width, hash (key, row), noise);
    if (row % 2 == 1 || row == height - 1)
      write_chroma (self, self->rows[0] + left, pixels, frame, row / 2);
  }
}
