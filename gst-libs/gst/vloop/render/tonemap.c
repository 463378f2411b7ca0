/* Maps HDR and wide-gamut pictures to BT.709.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tonemap.h"

#include <math.h>

/* Light is measured in units of HDR's diffuse white, which is this in cd/m². */
#define WHITE 203.0
/* The display that HLG is rendered for, and the guess for unmarked PQ. */
#define USUAL_PEAK 1000.0
#define PQ_PEAK 10000.0
#define HLG_SYSTEM_GAMMA 1.2
#define DISPLAY_GAMMA 2.4
/* Darker light is kept as it is. Diffuse white then comes out at about 90% of
 * the signal, which leaves the rest for highlights. */
#define KNEE 0.5f
#define STEPS 4096
#define CHUNK 256

#define KR_709 0.2126f
#define KB_709 0.0722f
#define KG_709 (1 - KR_709 - KB_709)

struct _GstVloopToneMap
{
  gfloat offsets[2], scales[2]; /* Of luma and chroma. */
  gfloat kr, kb;
  gfloat gamut[3][3];
  gfloat shoulder;

  gfloat to_light[STEPS + 1];
  /* These go by the square root of light, to have fine steps in the dark. */
  gfloat gain[STEPS + 1];
  gfloat to_signal[STEPS + 1];
};

/* libm's exp() and pow() round differently from one CPU to the next. */
static gdouble
exponential (gdouble x)
{
  const gdouble twos = floor (x / G_LN2), rest = x - twos * G_LN2;
  gdouble sum = 1;

  for (gint n = 16; n > 0; n--)
    sum = 1 + sum * rest / n;
  return ldexp (sum, (gint) twos);
}

static gdouble
power (gdouble base, gdouble exponent)
{
  gdouble sum = 0;
  gint twos;

  if (base <= 0)
    return 0;

  const gdouble fraction = frexp (base, &twos);
  const gdouble z = (fraction - 1) / (fraction + 1);
  for (gint n = 29; n > 0; n -= 2)
    sum = 1.0 / n + sum * z * z;
  return exponential (exponent * (2 * z * sum + twos * G_LN2));
}

/* The inverse of the HLG OETF of ITU-R BT.2100: scene light from 0 to 1. */
static gdouble
decode_hlg (gdouble signal)
{
  const gdouble a = 0.17883277, b = 0.28466892, c = 0.55991073;

  return signal <= 0.5 ? signal * signal / 3
                       : (exponential ((signal - c) / a) + b) / 12;
}

/* The PQ EOTF of ITU-R BT.2100, in cd/m². */
static gdouble
decode_pq (gdouble signal)
{
  const gdouble m1 = 2610.0 / 16384, m2 = 2523.0 / 32;
  const gdouble c1 = 3424.0 / 4096, c2 = 2413.0 / 128, c3 = 2392.0 / 128;
  const gdouble root = power (signal, 1 / m2);

  return PQ_PEAK * power ((root - c1) / (c2 - c3 * root), 1 / m1);
}

gdouble
gst_vloop_transfer_to_light (GstVideoTransferFunction transfer, gdouble signal)
{
  switch (transfer) {
    case GST_VIDEO_TRANSFER_ARIB_STD_B67:
      return decode_hlg (signal);
    case GST_VIDEO_TRANSFER_SMPTE2084:
      return decode_pq (signal);
    case GST_VIDEO_TRANSFER_GAMMA10:
      return signal;
    default:
      /* IEC 61966-2-1. */
      return signal <= 0.04045 ? signal / 12.92
                               : power ((signal + 0.055) / 1.055, 2.4);
  }
}

static void
invert (const gdouble m[3][3], gdouble inverse[3][3])
{
  gdouble determinant = 0;

  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < 3; j++)
      inverse[j][i] = m[(i + 1) % 3][(j + 1) % 3] *
              m[(i + 2) % 3][(j + 2) % 3] -
          m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    determinant += m[i][0] * inverse[0][i];
  }
  for (gint i = 0; i < 9; i++)
    inverse[i / 3][i % 3] /= determinant;
}

static void
get_rgb_to_xyz (GstVideoColorPrimaries primaries, gdouble m[3][3])
{
  const GstVideoColorPrimariesInfo *p = gst_video_color_primaries_get_info (
      primaries);
  const gdouble corners[3][3] = { { p->Rx, p->Gx, p->Bx },
    { p->Ry, p->Gy, p->By },
    { 1 - p->Rx - p->Ry, 1 - p->Gx - p->Gy, 1 - p->Bx - p->By } };
  gdouble inverse[3][3];

  invert (corners, inverse);
  for (gint j = 0; j < 3; j++) {
    const gdouble weight = (inverse[j][0] * p->Wx + inverse[j][1] * p->Wy +
                               inverse[j][2] * (1 - p->Wx - p->Wy)) /
        p->Wy;

    for (gint i = 0; i < 3; i++)
      m[i][j] = corners[i][j] * weight;
  }
}

static void
init_gamut (GstVloopToneMap *self, GstVideoColorPrimaries primaries)
{
  gdouble from[3][3], to[3][3], back[3][3];

  get_rgb_to_xyz (primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN
          ? GST_VIDEO_COLOR_PRIMARIES_BT2020
          : primaries,
      from);
  get_rgb_to_xyz (GST_VIDEO_COLOR_PRIMARIES_BT709, to);
  invert (to, back);
  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < 3; j++)
      self->gamut[i][j] = back[i][0] * from[0][j] + back[i][1] * from[1][j] +
          back[i][2] * from[2][j];
  }
}

gboolean
gst_vloop_colorimetry_is_hdr (const GstVideoColorimetry *colorimetry)
{
  return colorimetry->transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ||
      colorimetry->transfer == GST_VIDEO_TRANSFER_SMPTE2084;
}

gboolean
gst_vloop_colorimetry_is_wide (const GstVideoColorimetry *colorimetry)
{
  return colorimetry->primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020 ||
      colorimetry->primaries == GST_VIDEO_COLOR_PRIMARIES_SMPTEEG432 ||
      colorimetry->primaries == GST_VIDEO_COLOR_PRIMARIES_ADOBERGB;
}

GstVloopToneMap *
gst_vloop_tone_map_new (const GstVideoColorimetry *from, gdouble peak)
{
  const gboolean is_hlg = from->transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67;
  const gboolean is_pq = from->transfer == GST_VIDEO_TRANSFER_SMPTE2084;
  const gboolean is_full = from->range == GST_VIDEO_COLOR_RANGE_0_255;
  const gfloat level = 1 << 8; /* A step of 8 bits. */
  GstVloopToneMap *self = g_new (GstVloopToneMap, 1);
  gdouble kr = KR_709, kb = KB_709;

  gst_video_color_matrix_get_Kr_Kb (from->matrix, &kr, &kb);
  self->kr = kr;
  self->kb = kb;
  self->offsets[0] = is_full ? 0 : 16 * level;
  self->offsets[1] = 128 * level;
  self->scales[0] = 1 / (is_full ? G_MAXUINT16 : 219 * level);
  self->scales[1] = 1 / (is_full ? G_MAXUINT16 : 224 * level);
  init_gamut (self, from->primaries);

  if (!is_pq || peak <= 0)
    peak = is_hlg || is_pq ? USUAL_PEAK : WHITE;
  const gfloat top = (CLAMP (peak, WHITE, PQ_PEAK) / WHITE - KNEE) / (1 - KNEE);
  self->shoulder = 1 / (top * top);

  for (gint i = 0; i <= STEPS; i++) {
    const gdouble x = (gdouble) i / STEPS;

    if (is_hlg)
      self->to_light[i] = decode_hlg (x);
    else
      self->to_light[i] = is_pq ? decode_pq (x) / WHITE
                                : power (x, DISPLAY_GAMMA);
    /* HLG's OOTF, from scene light to the display's. */
    self->gain[i] =
        is_hlg ? USUAL_PEAK / WHITE * power (x * x, HLG_SYSTEM_GAMMA - 1) : 1;
    self->to_signal[i] = power (x * x, 1 / DISPLAY_GAMMA);
  }
  return self;
}

void
gst_vloop_tone_map_free (GstVloopToneMap *self)
{
  g_free (self);
}

static inline gint
to_step (gfloat x)
{
  const gint step = (gint) (x * STEPS + 0.5f);

  return CLAMP (step, 0, STEPS);
}

static void
decode (const GstVloopToneMap *self, const guint16 *pixels, gint n,
    gfloat rgb[3][CHUNK])
{
  const gfloat kr = self->kr, kb = self->kb, kg = 1 - kr - kb;
  gint steps[3][CHUNK];

  for (gint x = 0; x < n; x++) {
    const gfloat y = (pixels[4 * x + 1] - self->offsets[0]) * self->scales[0];
    const gfloat u = (pixels[4 * x + 2] - self->offsets[1]) * self->scales[1];
    const gfloat v = (pixels[4 * x + 3] - self->offsets[1]) * self->scales[1];
    const gfloat r = y + 2 * (1 - kr) * v, b = y + 2 * (1 - kb) * u;

    steps[0][x] = to_step (r);
    steps[1][x] = to_step ((y - kr * r - kb * b) / kg);
    steps[2][x] = to_step (b);
  }
  for (gint x = 0; x < n; x++) {
    const gfloat r = self->to_light[steps[0][x]];
    const gfloat g = self->to_light[steps[1][x]];
    const gfloat b = self->to_light[steps[2][x]];
    const gfloat gain = self->gain[to_step (sqrtf (kr * r + kg * g + kb * b))];

    rgb[0][x] = r * gain;
    rgb[1][x] = g * gain;
    rgb[2][x] = b * gain;
  }
}

/* Written without a branch, so that the loop is vectorised. */
static inline gfloat
positive (gfloat x)
{
  return 0.5f * (x + fabsf (x));
}

/* Leaves the square roots of BT.709 light. */
static void
compress (const GstVloopToneMap *self, gint n, gfloat rgb[3][CHUNK])
{
  const gfloat (*m)[3] = self->gamut;
  const gfloat tiny = 1e-9f;

  for (gint x = 0; x < n; x++) {
    const gfloat r0 = rgb[0][x], g0 = rgb[1][x], b0 = rgb[2][x];
    const gfloat r = m[0][0] * r0 + m[0][1] * g0 + m[0][2] * b0;
    const gfloat g = m[1][0] * r0 + m[1][1] * g0 + m[1][2] * b0;
    const gfloat b = m[2][0] * r0 + m[2][1] * g0 + m[2][2] * b0;

    /* A colour outside the gamut moves towards the grey of its luminance. */
    const gfloat grey = positive (KR_709 * r + KG_709 * g + KB_709 * b) + tiny;
    const gfloat lack = positive (-MIN (MIN (r, g), b));
    const gfloat kept = grey / (grey + lack);
    const gfloat most = (MAX (MAX (r, g), b) + lack) * kept + tiny;

    /* Above the knee, a Reinhard curve that reaches 1 at the peak. Scaling all
     * three by the brightest keeps the hue and the saturation. */
    const gfloat over = positive (most - KNEE), t = over / (1 - KNEE);
    const gfloat compressed = most - over +
        over * (1 + t * self->shoulder) / (1 + t);
    const gfloat scale = kept * (compressed - positive (compressed - 1)) / most;

    rgb[0][x] = sqrtf (positive ((r + lack) * scale));
    rgb[1][x] = sqrtf (positive ((g + lack) * scale));
    rgb[2][x] = sqrtf (positive ((b + lack) * scale));
  }
}

static void
encode (
    const GstVloopToneMap *self, gfloat rgb[3][CHUNK], gint n, guint16 *pixels)
{
  const gfloat black = 16 << 8, neutral = 128 << 8;

  for (gint x = 0; x < n; x++) {
    const gfloat r = self->to_signal[to_step (rgb[0][x])];
    const gfloat g = self->to_signal[to_step (rgb[1][x])];
    const gfloat b = self->to_signal[to_step (rgb[2][x])];
    const gfloat y = KR_709 * r + KG_709 * g + KB_709 * b;

    pixels[4 * x + 1] = (guint16) (black + (219 << 8) * y);
    pixels[4 * x + 2] =
        (guint16) (neutral + (112 << 8) / (1 - KB_709) * (b - y));
    pixels[4 * x + 3] =
        (guint16) (neutral + (112 << 8) / (1 - KR_709) * (r - y));
  }
}

typedef struct
{
  const GstVloopToneMap *map;
  GstVideoFrame *frame;
} Work;

static void
map_row (guint y, guint worker, gpointer data)
{
  const Work *work = data;
  const gint width = GST_VIDEO_FRAME_WIDTH (work->frame);
  guint16 *row = (guint16 *) GST_VIDEO_FRAME_PLANE_DATA (work->frame, 0) +
      (gsize) y * GST_VIDEO_FRAME_PLANE_STRIDE (work->frame, 0) / 2;
  gfloat rgb[3][CHUNK];

  for (gint x = 0; x < width; x += CHUNK) {
    const gint n = MIN (CHUNK, width - x);

    decode (work->map, row + 4 * x, n, rgb);
    compress (work->map, n, rgb);
    encode (work->map, rgb, n, row + 4 * x);
  }
}

void
gst_vloop_tone_map_apply (
    const GstVloopToneMap *self, GstVideoFrame *frame, GstVloopWorkers *workers)
{
  Work work = { self, frame };

  g_return_if_fail (GST_VIDEO_FRAME_FORMAT (frame) == GST_VIDEO_FORMAT_AYUV64);
  gst_vloop_workers_run (
      workers, GST_VIDEO_FRAME_HEIGHT (frame), map_row, &work);
}
