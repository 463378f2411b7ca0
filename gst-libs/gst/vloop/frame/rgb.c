/* Turns a picture from an image file into a frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "rgb.h"

#include <gst/vloop/base/memory.h>
#include <math.h>

#include "layout.h"

typedef struct
{
  const guint8 *pixels;
  gint width, height;
  gsize stride;
  gint n_channels;
} Source;

/* A component, as a sum of R, G, B and A from 0 to 255. */
typedef struct
{
  gdouble offset, factors[4];
} Formula;

/* GstVideoConverter's matrices have 8 bits, and miss by up to two levels: that
 * shows beside the frames that the picture was made from. */
static Formula
get_formula (const GstVideoInfo *layout, gint c)
{
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gdouble kr, kb;
  Formula formula = { 0 };

  gst_video_color_range_offsets (
      layout->colorimetry.range, layout->finfo, offsets, scales);
  gst_vloop_info_get_kr_kb (layout, &kr, &kb);

  const gdouble kg = 1 - kr - kb;
  const gdouble yuv[3][3] = { { kr, kg, kb },
    { -kr / (2 - 2 * kb), -kg / (2 - 2 * kb), 0.5 },
    { 0.5, -kg / (2 - 2 * kr), -kb / (2 - 2 * kr) } };

  formula.offset = offsets[c];
  if (c == GST_VIDEO_COMP_A || GST_VIDEO_INFO_IS_RGB (layout)) {
    formula.factors[c] = scales[c] / 255.0;
  } else {
    for (gint i = 0; i < 3; i++)
      formula.factors[i] = yuv[c][i] * scales[c] / 255;
  }
  return formula;
}

/* The mean over the pixels that sample (@x, @y) covers. */
static gint
get_sample (const Source *source, const Formula *formula,
    const GstVloopComponent *component, gint x, gint y)
{
  const gint right = MIN ((x + 1) << component->shift_x, source->width);
  const gint bottom = MIN ((y + 1) << component->shift_y, source->height);
  const gdouble *factors = formula->factors;
  gdouble sum = 0;
  gint n = 0;

  for (gint j = y << component->shift_y; j < bottom; j++) {
    for (gint i = x << component->shift_x; i < right; i++, n++) {
      const guint8 *p = source->pixels + j * source->stride +
          i * source->n_channels;

      sum += factors[0] * p[0] + factors[1] * p[1] + factors[2] * p[2] +
          factors[3] * (source->n_channels == 4 ? p[3] : G_MAXUINT8);
    }
  }

  const gint value = lround (formula->offset + sum / MAX (n, 1));
  return CLAMP (value, 0, (1 << component->depth) - 1);
}

GBytes *
gst_vloop_frame_from_rgb (const GstVideoInfo *layout, const guint8 *pixels,
    gsize stride, gint n_channels, GError **error)
{
  const Source source = { pixels, layout->width, layout->height, stride,
    n_channels };
  guint8 *data = g_try_malloc0 (layout->size);

  if (!gst_vloop_memory_check (data != NULL, error))
    return NULL;

  const GstVloopPicture picture = gst_vloop_picture_wrap (layout, data);
  for (gint c = 0; c < picture.n_components; c++) {
    const GstVloopComponent *component = &picture.components[c];
    const Formula formula = get_formula (layout, c);

    for (gint y = 0; y < component->height; y++) {
      for (gint x = 0; x < component->width; x++)
        gst_vloop_component_set (
            component, x, y, get_sample (&source, &formula, component, x, y));
    }
  }
  gst_vloop_layout_apply_alpha (layout, data);
  return g_bytes_new_take (data, layout->size);
}
