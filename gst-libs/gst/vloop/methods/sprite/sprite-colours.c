/* Stored frames of any format, read as RGB.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-backdrop.h"

/* Undoes what the layout did to a sample of @colour that covers (@x, @y). */
static gfloat
get_unfaded (const GstVloopComponent *colour, const GstVloopComponent *alpha,
    gint x, gint y)
{
  const gint column = x >> colour->shift_x, row = y >> colour->shift_y;
  const gint opaque = (1 << alpha->depth) - 1, grey = (opaque + 1) / 2;
  const gint sum = gst_vloop_sum_alpha (alpha, colour, column, row);

  return grey +
      (gst_vloop_component_get (colour, column, row) - grey) * 4.0f * opaque /
      MAX (sum, 1);
}

/* Chroma is interpolated, or a keyed edge would have steps. */
static inline gfloat
get_smooth (const GstVloopComponent *colour, gint x, gint y)
{
  const gint column = x >> colour->shift_x, row = y >> colour->shift_y;
  const gint own = gst_vloop_component_get (colour, column, row);

  if (colour->shift_x == 0)
    return own;

  const gint beside = CLAMP (column + (x & 1) * 2 - 1, 0, colour->width - 1);
  const gint above = CLAMP (
      row + ((y & 1) * 2 - 1) * colour->shift_y, 0, colour->height - 1);
  return (2 * own + gst_vloop_component_get (colour, beside, row) +
             gst_vloop_component_get (colour, column, above)) *
      0.25f;
}

void
gst_vloop_read_colours (const GstVideoInfo *layout, guint8 *frame, gint x,
    gint y, gint step, gint n, GstVloopColour *colours)
{
  const GstVloopPicture picture = gst_vloop_picture_wrap (layout, frame);
  const GstVloopComponent *alpha =
      picture.n_components == 4 ? &picture.components[GST_VIDEO_COMP_A] : NULL;
  gint offsets[GST_VIDEO_MAX_COMPONENTS], ranges[GST_VIDEO_MAX_COMPONENTS];
  gdouble kr, kb;
  gfloat gains[GST_VIDEO_MAX_COMPONENTS];

  gst_video_color_range_offsets (
      layout->colorimetry.range, layout->finfo, offsets, ranges);
  for (gint c = 0; c < picture.n_components; c++)
    gains[c] = 255.0f / ranges[c];
  gst_vloop_info_get_kr_kb (layout, &kr, &kb);

  const gfloat red = 2 * (1 - kr), blue = 2 * (1 - kb);
  const gfloat green_u = blue * kb / (1 - kr - kb);
  const gfloat green_v = red * kr / (1 - kr - kb);
  for (gint i = 0; i < n; i++, x += step) {
    gfloat v[3] = { 0 };

    for (gint c = 0; c < MIN (picture.n_components, 3); c++) {
      const GstVloopComponent *colour = &picture.components[c];

      v[c] = alpha ? get_unfaded (colour, alpha, x, y)
                   : get_smooth (colour, x, y);
      v[c] = (v[c] - offsets[c]) * gains[c];
    }
    colours[i] = picture.is_rgb
        ? (GstVloopColour){ { gst_vloop_level_round (v[0]),
              gst_vloop_level_round (v[1]), gst_vloop_level_round (v[2]) } }
        : (GstVloopColour){ { gst_vloop_level_round (v[0] + red * v[2]),
              gst_vloop_level_round (v[0] - green_u * v[1] - green_v * v[2]),
              gst_vloop_level_round (v[0] + blue * v[1]) } };
    colours[i].c[3] = alpha
        ? gst_vloop_level_round (
              gst_vloop_component_get (alpha, x, y) * gains[3])
        : 255;
  }
}
