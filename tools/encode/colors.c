/* The sums on colours that libswscale lacks, or gets slightly wrong.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "colors.h"

#include <libavutil/pixdesc.h>
#include <math.h>

#define NEUTRAL (128 << 8)
/* Below it, a colour would be all rounding error. */
#define MIN_ALPHA 32
#define FRACTION_BITS 14
#define HALF (1 << (FRACTION_BITS - 1))

typedef struct
{
  gdouble kr, kg, kb;
  gdouble black, luma, chroma; /* The offset and the spans, in 16 bits. */
} Coding;

static Coding
get_coding (GstVideoColorMatrix matrix, GstVideoColorRange range, guint depth)
{
  const gdouble full = ((1 << depth) - 1) << (16 - depth);
  Coding self = { .kr = 0.299, .kb = 0.114, .luma = full, .chroma = full };

  if (matrix != GST_VIDEO_COLOR_MATRIX_UNKNOWN)
    gst_video_color_matrix_get_Kr_Kb (matrix, &self.kr, &self.kb);
  self.kg = 1 - self.kr - self.kb;
  if (range != GST_VIDEO_COLOR_RANGE_0_255) {
    self.black = 16 << 8;
    self.luma = 219 << 8;
    self.chroma = 224 << 8;
  }
  return self;
}

/* With luma from 0 to 1, and chroma round 0. */
static void
to_rgb (const Coding *coding, const gdouble yuv[3], gdouble rgb[3])
{
  rgb[0] = yuv[0] + 2 * (1 - coding->kr) * yuv[2];
  rgb[2] = yuv[0] + 2 * (1 - coding->kb) * yuv[1];
  rgb[1] = (yuv[0] - coding->kr * rgb[0] - coding->kb * rgb[2]) / coding->kg;
}

static void
to_yuv (const Coding *coding, const gdouble rgb[3], gdouble yuv[3])
{
  yuv[0] = coding->kr * rgb[0] + coding->kg * rgb[1] + coding->kb * rgb[2];
  yuv[1] = (rgb[2] - yuv[0]) / (2 - 2 * coding->kb);
  yuv[2] = (rgb[0] - yuv[0]) / (2 - 2 * coding->kr);
}

static gpointer
get_row (const AVFrame *frame, gint plane, gint y)
{
  return frame->data[plane] + (gssize) y * frame->linesize[plane];
}

static guint16
to_sample (gdouble value)
{
  return (guint16) (CLAMP (value, 0, G_MAXUINT16) + 0.5);
}

void
vloop_frame_flatten (
    AVFrame *frame, const GstVideoColorimetry *colors, guint32 background)
{
  const Coding coding = get_coding (colors->matrix, colors->range, 8);
  const gdouble rgb[] = { (background >> 16) / 255.0,
    (background >> 8 & 0xff) / 255.0, (background & 0xff) / 255.0 };
  gdouble yuv[3];

  to_yuv (&coding, rgb, yuv);
  const guint under[] = { to_sample (coding.black + coding.luma * yuv[0]),
    to_sample (NEUTRAL + coding.chroma * yuv[1]),
    to_sample (NEUTRAL + coding.chroma * yuv[2]) };

  for (gint y = 0; y < frame->height; y++) {
    guint16 *pixel = get_row (frame, 0, y);

    for (gint x = 0; x < frame->width; x++, pixel += 4) {
      const guint alpha = pixel[0] >> 8;

      for (gint c = 0; c < 3; c++)
        pixel[c + 1] = (pixel[c + 1] * alpha + under[c] * (255 - alpha)) / 255;
      pixel[0] = G_MAXUINT16;
    }
  }
}

/* Round the middle of the range, which leaves room for a filter's overshoot. */
void
vloop_frame_multiply_alpha (AVFrame *frame)
{
  for (gint y = 0; y < frame->height; y++) {
    guint16 *pixel = get_row (frame, 0, y);

    for (gint x = 0; x < frame->width; x++, pixel += 4) {
      for (gint c = 1; c < 4; c++)
        pixel[c] = NEUTRAL + (pixel[c] - NEUTRAL) * (pixel[0] >> 1) / (1 << 16);
      pixel[0] = NEUTRAL / 2 + pixel[0] / 2;
    }
  }
}

void
vloop_frame_divide_alpha (AVFrame *frame)
{
  for (gint y = 0; y < frame->height; y++) {
    guint16 *pixel = get_row (frame, 0, y);

    for (gint x = 0; x < frame->width; x++, pixel += 4) {
      const gint half = pixel[0] - NEUTRAL / 2;
      const gfloat scale = half > MIN_ALPHA ? (gfloat) (1 << 16) / (gfloat) half
                                            : 0;

      for (gint c = 1; c < 4; c++)
        pixel[c] = to_sample (NEUTRAL + (gfloat) (pixel[c] - NEUTRAL) * scale);
      pixel[0] = CLAMP (2 * half, 0, G_MAXUINT16);
    }
  }
}

void
vloop_frame_make_rgb (AVFrame *frame, const GstVideoColorimetry *colors,
    guint depth, enum AVPixelFormat format)
{
  const Coding coding = get_coding (colors->matrix, colors->range, depth);
  const gdouble opaque = ((1 << depth) - 1) << (16 - depth);

  for (gint y = 0; y < frame->height; y++) {
    const guint16 *in = get_row (frame, 0, y);
    guint16 *out = get_row (frame, 0, y);

    for (gint x = 0; x < frame->width; x++, in += 4) {
      const gdouble yuv[] = { (in[1] - coding.black) / coding.luma,
        (in[2] - NEUTRAL) / coding.chroma, (in[3] - NEUTRAL) / coding.chroma };
      gdouble rgba[4] = { [3] = in[0] / opaque };

      to_rgb (&coding, yuv, rgba);
      for (gint c = 0; c < (format == AV_PIX_FMT_RGBA64BE ? 4 : 3); c++)
        *out++ = GUINT16_TO_BE (to_sample (rgba[c] * G_MAXUINT16));
    }
  }
  frame->format = format;
}

static inline gint
load (gconstpointer row, gint x, gboolean is_deep)
{
  return is_deep ? ((const guint16 *) row)[x] : ((const guint8 *) row)[x];
}

static inline void
store (gpointer row, gint x, gint value, gint most, gboolean is_deep)
{
  if (is_deep)
    ((guint16 *) row)[x] = CLAMP (value, 0, most);
  else
    ((guint8 *) row)[x] = CLAMP (value, 0, 255);
}

/* @from_u and @from_v are what each adds to the new Y, U and V. */
static inline __attribute__ ((always_inline)) void
change_rows (AVFrame *frame, const gint from_u[3], const gint from_v[3],
    gboolean is_deep)
{
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (frame->format);
  const gint across = layout->log2_chroma_w, down = layout->log2_chroma_h;
  const gint width = frame->width, n = AV_CEIL_RSHIFT (width, across);
  const gint most = (1 << layout->comp[0].depth) - 1, zero = (most + 1) / 2;
  g_autofree gint16 *memory = g_new0 (gint16, 3 * (gsize) n);
  gint16 *restrict lifts = memory, *restrict pairs = memory + n;

  for (gint y = 0; y < frame->height; y++) {
    gpointer luma = get_row (frame, 0, y);
    gpointer cb = get_row (frame, 1, y >> down);
    gpointer cr = get_row (frame, 2, y >> down);

    for (gint x = 0; (y & down) == 0 && x < n; x++) {
      const gint u = load (cb, x, is_deep) - zero;
      const gint v = load (cr, x, is_deep) - zero;
      gint sums[3];

      for (gint c = 0; c < 3; c++)
        sums[c] = (from_u[c] * u + from_v[c] * v + HALF) >> FRACTION_BITS;
      lifts[x] = pairs[2 * x] = pairs[2 * x + 1] = (gint16) sums[0];
      store (cb, x, zero + sums[1], most, is_deep);
      store (cr, x, zero + sums[2], most, is_deep);
    }

    const gint16 *row = across > 0 ? pairs : lifts;
    for (gint x = 0; x < width; x++)
      store (luma, x, load (luma, x, is_deep) + row[x], most, is_deep);
  }
}

void
vloop_frame_change_matrix (
    AVFrame *frame, const GstVideoColorimetry *colors, GstVideoColorMatrix to)
{
  const Coding before = get_coding (colors->matrix, colors->range, 8);
  const Coding after = get_coding (to, colors->range, 8);
  gint columns[2][3];

  for (gint i = 0; i < 2; i++) {
    gdouble yuv[] = { 0, i == 0, i == 1 }, rgb[3];

    to_rgb (&before, yuv, rgb);
    to_yuv (&after, rgb, yuv);
    yuv[0] *= before.luma / before.chroma;
    for (gint c = 0; c < 3; c++)
      columns[i][c] = (gint) lround (yuv[c] * (1 << FRACTION_BITS));
  }
  if (av_pix_fmt_desc_get (frame->format)->comp[0].depth > 8)
    change_rows (frame, columns[0], columns[1], TRUE);
  else
    change_rows (frame, columns[0], columns[1], FALSE);
}

void
vloop_frame_widen_alpha (AVFrame *frame, guint depth)
{
  const AVComponentDescriptor *alpha =
      &av_pix_fmt_desc_get (frame->format)->comp[3];
  const gint most = (1 << alpha->depth) - 1;

  if (alpha->plane != 3 || alpha->depth <= (gint) depth)
    return;
  for (gint y = 0; y < frame->height; y++) {
    guint16 *row = get_row (frame, 3, y);

    for (gint x = 0; x < frame->width; x++)
      row[x] |= MIN (row[x], most) >> depth;
  }
}
