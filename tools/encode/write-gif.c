/* Writes a GIF with one palette for all frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <cgif.h>
#include <errno.h>
#include <gst/vloop/render/dither.h>
#include <gst/vloop/render/lzw.h>
#include <libavutil/crc.h>
#include <libimagequant.h>
#include <math.h>

#include "encoding.h"

#define TICKS_PER_SECOND 100
/* The palette is chosen from about this many pixels, spread over all frames. */
#define N_SAMPLES (1 << 20)

/* At the lowest, the usual and the highest quality. One index is left for
 * "clear", or for "as in the frame before". */
#define COLOR_BITS 5, 8, 8
#define DITHER_STRENGTHS -9, 1, 1
/* The range of a component, in levels, that counts as standing still. */
#define HELD_RANGES 24, 6, 0
/* The root of what lzw.h calls the price. */
#define TOLERANCES 56, 0, 0
/* The first frame's errors all appear at once, and stay longest. */
#define FIRST_PRICE 0.3

typedef struct
{
  VloopEncoding *encoding;
  gsize n_pixels;
  GstVloopDither *dither;
  GstVloopLzw *lzw; /* %NULL if the indices are to be kept. */

  GArray *samples; /* liq_color */
  GArray *starts; /* guint64: the frames that differ from the one before. */
  guint32 checksum; /* Of the last of those. */

  guint8 palette[3 * 256];
  guint n_colors;
  guint8 *indices;
  CGIF *file;
  GError *write_error;
} Gif;

static guint64
get_delay (const Gif *self, guint64 start, guint64 stop)
{
  return vloop_encoding_get_ticks (self->encoding, stop, TICKS_PER_SECOND) -
      vloop_encoding_get_ticks (self->encoding, start, TICKS_PER_SECOND);
}

/* A frame that repeats only makes the one before it last longer. Written again,
 * a lossy one would go on changing. */
static gboolean
is_new (Gif *self, const AVFrame *frame, guint64 n)
{
  const AVCRC *table = av_crc_get_table (AV_CRC_32_IEEE_LE);
  guint32 checksum = 0;

  for (gssize y = 0; y < frame->height; y++)
    checksum = av_crc (table, checksum, frame->data[0] + y * frame->linesize[0],
        (gsize) 4 * frame->width);
  if (n > 0 && checksum == self->checksum &&
      get_delay (self,
          g_array_index (self->starts, guint64, self->starts->len - 1),
          n + 1) <= G_MAXUINT16)
    return FALSE;
  self->checksum = checksum;
  g_array_append_val (self->starts, n);
  return TRUE;
}

static gboolean
take_samples (Gif *self, GError **error)
{
  VloopEncoding *encoding = self->encoding;
  const gsize step = CLAMP (
      self->n_pixels * encoding->n_frames / N_SAMPLES, 1, self->n_pixels);
  g_autoptr (GRand) random = g_rand_new_with_seed (0);

  for (guint64 n = 0; n < encoding->n_frames; n++) {
    const AVFrame *frame = vloop_encoding_get_frame (encoding, n, error);

    if (frame == NULL)
      return FALSE;
    if (!is_new (self, frame, n))
      continue;
    gst_vloop_dither_add_frame (
        self->dither, frame->data[0], frame->linesize[0]);
    /* Even steps could fall in with a pattern, and miss its other colours. */
    for (gsize i = 0; i < self->n_pixels; i += step) {
      const gsize next = i + g_rand_int (random) % step;
      const gsize at = MIN (next, self->n_pixels - 1);
      const guint8 *p = frame->data[0] +
          at / frame->width * frame->linesize[0] + at % frame->width * 4;
      const liq_color color = { p[0], p[1], p[2], G_MAXUINT8 };

      if (p[3] >= 128)
        g_array_append_val (self->samples, color);
    }
  }
  return TRUE;
}

static gboolean
choose_palette (Gif *self, GError **error)
{
  const liq_color black = { 0, 0, 0, G_MAXUINT8 };
  const gint n_colors =
      (gint) lround (exp2 (vloop_encoding_pick (self->encoding, COLOR_BITS))) -
      1;
  liq_attr *settings = liq_attr_create ();
  liq_result *result = NULL;

  if (settings == NULL)
    return vloop_encoding_fail (ENOMEM, error);
  if (self->samples->len == 0)
    g_array_append_val (self->samples, black);

  /* In one column the samples have no neighbours, whose contrast the quantiser
   * would take for noise. */
  liq_image *image = liq_image_create_rgba (
      settings, self->samples->data, 1, (gint) self->samples->len, 0);
  if (image != NULL && liq_set_max_colors (settings, n_colors) == LIQ_OK &&
      liq_image_quantize (image, settings, &result) == LIQ_OK) {
    const liq_palette *palette = liq_get_palette (result);
    guint8 *out = self->palette + (self->encoding->has_alpha ? 3 : 0);

    for (guint i = 0; i < palette->count; i++) {
      *out++ = palette->entries[i].r;
      *out++ = palette->entries[i].g;
      *out++ = palette->entries[i].b;
    }
    self->n_colors = (out - self->palette) / 3;
  }
  g_clear_pointer (&result, liq_result_destroy);
  g_clear_pointer (&image, liq_image_destroy);
  liq_attr_destroy (settings);
  return self->n_colors > 0 || vloop_encoding_fail (ENOMEM, error);
}

static int
write_bytes (void *data, const uint8_t *bytes, const size_t size)
{
  Gif *self = data;

  return self->write_error == NULL &&
          vloop_encoding_write (self->encoding, bytes, size, &self->write_error)
      ? 0
      : -1;
}

static gboolean
check_result (Gif *self, gint result, GError **error)
{
  if (self->write_error != NULL) {
    g_propagate_error (error, g_error_copy (self->write_error));
    return FALSE;
  }
  return result == CGIF_OK || vloop_encoding_fail (ENOMEM, error);
}

static gboolean
add_frame (Gif *self, guint64 n, guint64 next, GError **error)
{
  VloopEncoding *encoding = self->encoding;
  const AVFrame *frame = vloop_encoding_get_frame (encoding, n, error);
  const guint64 delay = get_delay (self, n, next);
  const gdouble tolerance = vloop_encoding_pick (encoding, TOLERANCES);
  CGIF_FrameConfig config = { .pImageData = self->indices,
    .delay = MIN (delay, G_MAXUINT16) };

  if (frame == NULL)
    return FALSE;
  gst_vloop_dither_map (
      self->dither, frame->data[0], frame->linesize[0], self->indices);
  if (self->lzw != NULL)
    gst_vloop_lzw_choose (self->lzw, frame->data[0], frame->linesize[0],
        tolerance * tolerance * (n == 0 ? FIRST_PRICE : 1), self->indices);

  if (!encoding->has_alpha && self->lzw == NULL) {
    config.genFlags = CGIF_FRAME_GEN_USE_TRANSPARENCY |
        CGIF_FRAME_GEN_USE_DIFF_WINDOW;
  } else if (!encoding->has_alpha && n > 0) {
    config.attrFlags = CGIF_FRAME_ATTR_HAS_SET_TRANS;
    config.transIndex = self->n_colors;
  }
  return check_result (self, cgif_addframe (self->file, &config), error);
}

static gboolean
prepare_mapping (Gif *self, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  const GstVloopLzwParams params = { .width = encoding->conversion.to.width,
    .height = encoding->conversion.to.height,
    .n_frames = self->starts->len,
    .colors = self->palette,
    .n_colors = self->n_colors,
    .has_clear = encoding->has_alpha,
    .is_held = gst_vloop_dither_hold (self->dither,
        (guint) lround (vloop_encoding_pick (encoding, HELD_RANGES))) };

  gst_vloop_dither_set_palette (self->dither, self->palette, self->n_colors,
      encoding->has_alpha,
      MAX (vloop_encoding_pick (encoding, DITHER_STRENGTHS), 0));
  return encoding->quality >= VLOOP_USUAL_QUALITY ||
      (self->lzw = gst_vloop_lzw_new (&params)) != NULL ||
      vloop_encoding_fail (ENOMEM, error);
}

static gboolean
write_frames (Gif *self, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  CGIF_Config config = { .pGlobalPalette = self->palette,
    .numGlobalPaletteEntries = self->n_colors +
        (self->lzw != NULL && !encoding->has_alpha),
    .attrFlags = CGIF_ATTR_IS_ANIMATED |
        (encoding->has_alpha ? CGIF_ATTR_HAS_TRANSPARENCY : 0),
    .width = encoding->conversion.to.width,
    .height = encoding->conversion.to.height,
    .numLoops = CGIF_INFINITE_LOOP,
    .pWriteFn = write_bytes,
    .pContext = self };
  gboolean is_ok = TRUE;

  self->file = cgif_newgif (&config);
  if (self->file == NULL)
    return check_result (self, CGIF_ERROR, error);
  g_array_append_val (self->starts, encoding->n_frames);

  const guint64 *starts = (const guint64 *) self->starts->data;
  for (guint i = 0; is_ok && i + 1 < self->starts->len; i++)
    is_ok = add_frame (self, starts[i], starts[i + 1], error);

  const gint result = cgif_close (self->file);
  return is_ok && check_result (self, result, error);
}

gboolean
vloop_write_gif (VloopEncoding *encoding, GError **error)
{
  const VloopPicture *to = &encoding->conversion.to;
  const gsize n_pixels = (gsize) to->width * to->height;
  g_autoptr (GstVloopDither)
      dither = gst_vloop_dither_new (to->width, to->height);
  g_autoptr (GArray) samples = g_array_new (FALSE, FALSE, sizeof (liq_color));
  g_autoptr (GArray) starts = g_array_new (FALSE, FALSE, sizeof (guint64));
  g_autofree guint8 *indices = g_try_malloc (n_pixels);
  Gif self = { .encoding = encoding,
    .n_pixels = n_pixels,
    .dither = dither,
    .samples = samples,
    .starts = starts,
    .indices = indices };

  if (dither == NULL || indices == NULL)
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = take_samples (&self, error) &&
      choose_palette (&self, error) && prepare_mapping (&self, error) &&
      write_frames (&self, error);
  g_clear_pointer (&self.lzw, gst_vloop_lzw_free);
  g_clear_error (&self.write_error);
  return is_ok;
}
