/* Draws the picture that lies between two others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "interpolate.h"

#include <math.h>
#include <string.h>

#include "splat.h"

#define BAND 32
#define GAIN_BITS 10
/* In 16ths, what an outline takes from each neighbour. Most paths are level. */
#define ACROSS 5
#define UPRIGHT 2
#define SHARE_ONE (1 << GST_VLOOP_SHARE_BITS)
/* Rows are stretched in whole nodes of the map, and so past their end. */
#define ROW (GST_VLOOP_MAX_SIDE + 256)

typedef struct
{
  gint32 planes[GST_VLOOP_SPLAT_PLANES][ROW];
  guint16 samples[2][ROW];
  guint16 unsoftened[2][2 * ROW];
} Scratch;

/* sample * gain + bias, in 2^-GAIN_BITS. */
typedef struct
{
  gint32 gain, bias;
} Curve;

struct _GstVloopInterpolator
{
  GstVideoInfo layout;
  const GstVloopKernels *kernels;
  GstVloopWorkers *workers;
  GstVloopSplat *splat;
  Scratch *scratch; /* For each worker. */

  /* Of the frame being drawn. */
  GstVloopPicture sources[2], dest;
  Curve curves[GST_VIDEO_MAX_COMPONENTS][2];
  gboolean is_morph, has_depth;
  gint share;
};

GstVloopInterpolator *
gst_vloop_interpolator_new (const GstVideoInfo *layout,
    const GstVloopParallax *like, GstVloopWorkers *workers, GError **error)
{
  GstVloopSplat *splat = gst_vloop_splat_new (like, error);

  if (splat == NULL)
    return NULL;

  GstVloopInterpolator *self = g_new (GstVloopInterpolator, 1);
  *self = (GstVloopInterpolator){ .layout = *layout,
    .kernels = gst_vloop_kernels_get (),
    .workers = workers,
    .splat = splat,
    .scratch = g_new0 (Scratch, gst_vloop_workers_get_count (workers)) };
  return self;
}

void
gst_vloop_interpolator_free (GstVloopInterpolator *self)
{
  gst_vloop_splat_free (self->splat);
  g_free (self->scratch);
  g_free (self);
}

static Curve
get_curve (const GstVideoInfo *layout, GstVloopTone tone, gint c)
{
  /* What U and V add to R, G and B in BT.601, as in the proxy. */
  static const gfloat rgb[3][2] = { { 0, 1.4f }, { -0.34f, -0.71f },
    { 1.77f, 0 } };
  gint blacks[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];

  if (c == GST_VIDEO_COMP_A)
    return (Curve){ 1 << GAIN_BITS, 0 };
  gst_video_color_range_offsets (
      layout->colorimetry.range, layout->finfo, blacks, scales);

  const gfloat yuv[] = { 0, tone.u, tone.v };
  const gfloat tint = GST_VIDEO_INFO_IS_RGB (layout)
      ? rgb[c][0] * tone.u + rgb[c][1] * tone.v
      : yuv[c];
  const gint gain = lrintf (tone.gain * (1 << GAIN_BITS));
  return (Curve){ gain,
    blacks[c] * ((1 << GAIN_BITS) - gain) +
        (gint) lrintf (tint *
            (1 << (GAIN_BITS + GST_VIDEO_INFO_COMP_DEPTH (layout, c) - 8))) };
}

/* Fills @out with 2^(@up + 1) times the values between @nodes, which has a
 * spare one at each end. With a constant @up it vectorises. */
static inline void
stretch (gint32 *restrict out, const gint32 *restrict nodes, gint n, gint up)
{
  const gint size = 1 << up;

  for (gint x = 0; up == 1 && x < n; x++) {
    out[2 * x] = 3 * nodes[x] + nodes[x - 1];
    out[2 * x + 1] = 3 * nodes[x] + nodes[x + 1];
  }
  for (gint x = 0; up > 1 && x < n; x++) {
    for (gint i = 0; i < size; i++) {
      const gint off = 2 * i + 1 - size;

      out[x * size + i] = nodes[x] * (2 * size - ABS (off)) +
          nodes[off < 0 ? x - 1 : x + 1] * ABS (off);
    }
  }
}

/* One plane of the splat along row @y of @like, in 256ths. */
static void
read_plane (const GstVloopSplat *splat, gint plane,
    const GstVloopComponent *like, gint y, gint32 *restrict out)
{
  const gint place = MAX (
      ((2 * y + 1) << (like->shift_y + 7) >> splat->shift) - 128, 0);
  const gint row = MIN (place >> 8, splat->height - 1), width = splat->width;
  const gint16 *above = splat->planes[plane] + row * width;
  const gint16 *below = above + (row + 1 < splat->height ? width : 0);
  const gint16 down = place & 255, stay = 256 - down;
  const gint up = splat->shift - like->shift_x;
  gint32 room[GST_VLOOP_PROXY_MAX_SIDE + 2] = { 0 };
  gint32 *nodes = up == 0 ? out : room + 1;
  const gint spare = up > 0 ? up + 1 : 0;

  for (gint x = 0; x < width; x++)
    nodes[x] = (above[x] * stay + below[x] * down) >> spare;
  if (up == 0)
    return;

  nodes[-1] = nodes[0];
  nodes[width] = nodes[width - 1];
  if (up == 1)
    stretch (out, nodes, width, 1);
  else if (up == 2)
    stretch (out, nodes, width, 2);
  else if (up > 0)
    stretch (out, nodes, width, up);
  for (gint x = 0; up < 0 && x < like->width; x++)
    out[x] = (nodes[x << -up] + nodes[MIN (((x + 1) << -up) - 1, width)]) / 2;
}

/* Between two surfaces there is no place to read from, so the rows take the
 * nearest node's there. */
static void
part_surfaces (const GstVloopSplat *splat, const GstVloopComponent *like,
    gint y, Scratch *scratch)
{
  const gint row = splat->width *
      MIN (y << like->shift_y >> splat->shift, splat->height - 1);
  const guint8 *outlines = splat->outlines + row;

  for (const guint8 *at = outlines;
       (at = memchr (at, TRUE, outlines + splat->width - at)) != NULL; at++) {
    const gint node = at - outlines;
    const gint end = GST_VIDEO_SUB_SCALE (
        like->shift_x, (node + 1) << splat->shift);

    for (gint plane = 0; plane < GST_VLOOP_SPLAT_SHARE; plane++) {
      for (gint x = GST_VIDEO_SUB_SCALE (like->shift_x, node << splat->shift);
           x < end; x++)
        scratch->planes[plane][x] = 256 * splat->planes[plane][row + node];
    }
  }
}

/* Turns the planes' rows into places in @like, and shares. */
static void
find_places (const GstVloopInterpolator *self, const GstVloopComponent *like,
    gint y, Scratch *scratch)
{
  const GstVloopSplat *splat = self->splat;
  const gint width = like->width;

  for (gint plane = 0; plane < GST_VLOOP_SPLAT_PLANES; plane++)
    read_plane (splat, plane, like, y, scratch->planes[plane]);
  if (self->has_depth)
    part_surfaces (splat, like, y, scratch);
  for (gint plane = 0; plane < GST_VLOOP_SPLAT_PLANES; plane++) {
    gint32 *restrict row = scratch->planes[plane];
    const gboolean is_y = plane % 2 == GST_VLOOP_SPLAT_Y;
    const gint shift = 8 - GST_VLOOP_VECTOR_BITS + splat->shift -
        (is_y ? like->shift_y : like->shift_x);

    if (plane == GST_VLOOP_SPLAT_SHARE) {
      for (gint x = 0; x < width; x++)
        row[x] = (row[x] + 128) >> 8;
    } else {
      for (gint x = 0; x < width; x++)
        row[x] = (gint32) ((guint32) row[x] << shift) +
            (is_y ? y : x) * GST_VLOOP_PLACE_ONE;
    }
  }
}

/* With @to_even, halves do not all round up, which would brighten the mix. */
static inline void
mix_row (guint8 *restrict out, const guint8 *a, const guint8 *b,
    const gint32 *shares, const Curve curves[2], gint n, gint step, gint depth,
    gboolean to_even)
{
  const gint shift = GAIN_BITS + GST_VLOOP_SHARE_BITS, most = (1 << depth) - 1;
  const Curve first = curves[0], second = curves[1];

  for (gint x = 0; x < n; x++) {
    const gint from =
        gst_vloop_sample_get (a, x * step, depth > 8) * first.gain + first.bias;
    const gint to = gst_vloop_sample_get (b, x * step, depth > 8) *
            second.gain +
        second.bias;
    const gint sum = from * (SHARE_ONE - shares[x]) + to * shares[x];
    const gint value = (sum + (1 << (shift - 1)) - (~sum >> shift & to_even)) >>
        shift;

    gst_vloop_sample_set (out, x * step, depth > 8, CLAMP (value, 0, most));
  }
}

static void
draw_row (const GstVloopInterpolator *self, gint c, gint y, Scratch *scratch)
{
  const GstVloopComponent *dest = &self->dest.components[c];
  const gint32 *shares = scratch->planes[GST_VLOOP_SPLAT_SHARE];
  guint8 *out = gst_vloop_component_get_row (dest, y);
  const guint8 *rows[2];

  for (gint side = 0; side < 2; side++) {
    const GstVloopComponent *source = &self->sources[side].components[c];
    guint8 *samples = (guint8 *) scratch->samples[side];

    rows[side] = self->is_morph ? samples
                                : gst_vloop_component_get_row (source, y);
    if (self->is_morph)
      self->kernels->resample (samples, source,
          scratch->planes[2 * side + GST_VLOOP_SPLAT_X],
          scratch->planes[2 * side + GST_VLOOP_SPLAT_Y], dest->width);
  }
  if (dest->step == 1 && dest->depth == 8)
    mix_row (out, rows[0], rows[1], shares, self->curves[c], dest->width, 1, 8,
        self->has_depth);
  else
    mix_row (out, rows[0], rows[1], shares, self->curves[c], dest->width,
        dest->step, dest->depth, self->has_depth);
}

/* One surface ends and the next begins at a whole pixel, which a camera would
 * have blurred. This does so from row @top to before @end. */
static void
soften_outlines (const GstVloopInterpolator *self,
    const GstVloopComponent *dest, gint top, gint end, Scratch *scratch)
{
  const GstVloopSplat *splat = self->splat;
  const gboolean is_deep = dest->depth > 8;
  const gint step = dest->step, last = dest->width - 1;
  const gsize size = (gsize) (last * step + 1) << is_deep;

  for (gint y = top; y < end; y++) {
    const guint8 *outlines = splat->outlines +
        MIN (y >> splat->shift, splat->height - 1) * splat->width;
    guint8 *out = gst_vloop_component_get_row (dest, y);
    const guint8 *own = memcpy (scratch->unsoftened[y % 2], out, size);
    const guint8 *above = y > top ? (guint8 *) scratch->unsoftened[!(y % 2)]
                                  : own;
    const guint8 *below = y + 1 < end ? out + dest->stride : own;

    for (const guint8 *at = outlines;
         (at = memchr (at, TRUE, outlines + splat->width - at)) != NULL; at++) {
      const gint first = (at - outlines) << splat->shift;

      for (gint x = first; x < first + (1 << splat->shift) && x <= last; x++) {
        const gint across = gst_vloop_sample_get (
                                own, MAX (x - 1, 0) * step, is_deep) +
            gst_vloop_sample_get (own, MIN (x + 1, last) * step, is_deep);
        const gint upright = gst_vloop_sample_get (above, x * step, is_deep) +
            gst_vloop_sample_get (below, x * step, is_deep);
        const gint middle = gst_vloop_sample_get (own, x * step, is_deep);

        gst_vloop_sample_set (out, x * step, is_deep,
            middle +
                ((ACROSS * (across - 2 * middle) +
                     UPRIGHT * (upright - 2 * middle) + 8) >>
                    4));
      }
    }
  }
}

/* Components of one size are drawn together, as they have the same places. */
static void
draw_band (guint band, guint worker, gpointer data)
{
  const GstVloopInterpolator *self = data;
  const GstVloopComponent *components = self->dest.components;
  Scratch *scratch = &self->scratch[worker];

  for (gint x = 0; !self->is_morph && x < self->layout.width; x++)
    scratch->planes[GST_VLOOP_SPLAT_SHARE][x] = self->share;
  for (gint first = 0, end = 0; first < self->dest.n_components; first = end) {
    const GstVloopComponent *like = &components[first];
    const gint n_rows = BAND >> like->shift_y, top = band * n_rows;

    while (end < self->dest.n_components &&
        components[end].shift_x == like->shift_x)
      end++;
    for (gint y = top; y < MIN (top + n_rows, like->height); y++) {
      if (self->is_morph)
        find_places (self, like, y, scratch);
      for (gint c = first; c < end; c++)
        draw_row (self, c, y, scratch);
    }
    for (gint c = first; self->has_depth && like->shift_x == 0 && c < end; c++)
      soften_outlines (
          self, &components[c], top, MIN (top + n_rows, like->height), scratch);
  }
}

void
gst_vloop_interpolator_draw (GstVloopInterpolator *self,
    const GstVloopEnd ends[2], const GstVloopParallax *map, gfloat share,
    gfloat lead, guint8 *pixels)
{
  const GstVloopTone tone = ends[0].tone;

  if (share <= 0 && tone.gain == 1 && tone.u == 0 && tone.v == 0) {
    memcpy (pixels, ends[0].pixels, self->layout.size);
    return;
  }

  self->dest = gst_vloop_picture_wrap (&self->layout, pixels);
  self->is_morph = map != NULL && share > 0;
  self->has_depth = self->is_morph && map->has_depth;
  self->share = lrintf (share * SHARE_ONE);
  for (gint side = 0; side < 2; side++) {
    const GstVloopEnd *end = &ends[share > 0 ? side : 0];

    self->sources[side] = gst_vloop_picture_wrap (
        &self->layout, (guint8 *) end->pixels);
    for (gint c = 0; c < self->dest.n_components; c++)
      self->curves[c][side] = get_curve (&self->layout, end->tone, c);
  }
  /* Rows have padding at these sizes, which would make equal frames differ. */
  if (self->layout.width % 16 != 0 || self->layout.height % 2 != 0)
    memset (pixels, 0, self->layout.size);
  if (self->is_morph)
    gst_vloop_splat_run (self->splat, map, share, lead, self->workers);
  gst_vloop_workers_run (
      self->workers, (self->layout.height + BAND - 1) / BAND, draw_band, self);
}
