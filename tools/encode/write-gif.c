/* Writes a GIF with one palette for all frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <cgif.h>
#include <errno.h>
#include <gst/vloop/render/dither.h>
#include <libimagequant.h>

#include "encoding.h"

#define TICKS_PER_SECOND 100
/* One index is left for "clear", or for "as in the frame before". */
#define N_COLORS 255
/* The palette is chosen from about this many pixels, spread over all frames. */
#define N_SAMPLES (1 << 20)

typedef struct
{
  const VloopEncoding *encoding;
  gsize n_pixels;
  GstVloopDither *dither;

  GArray *samples; /* liq_color */
  GRand *random;
  guint sample_step;

  guint8 palette[3 * (N_COLORS + 1)];
  guint n_colors;
  guint8 *indices;
  CGIF *file;
  GError *write_error;
} Gif;

static gboolean
add_to_palette (const guint8 *pixels, guint64 start, guint64 end, gpointer data,
    GError **error)
{
  Gif *self = data;

  gst_vloop_dither_add_frame (self->dither, pixels);
  /* Even steps could fall in with a pattern, and miss its other colours. */
  for (gsize i = 0; i < self->n_pixels; i += self->sample_step) {
    const gsize at = i + g_rand_int (self->random) % self->sample_step;
    const guint8 *p = pixels + 4 * MIN (at, self->n_pixels - 1);
    const liq_color color = { p[0], p[1], p[2], G_MAXUINT8 };

    if (p[3] >= 128)
      g_array_append_val (self->samples, color);
  }
  return TRUE;
}

static gboolean
choose_palette (Gif *self, GError **error)
{
  const liq_color black = { 0, 0, 0, G_MAXUINT8 };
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
  if (image != NULL && liq_set_max_colors (settings, N_COLORS) == LIQ_OK &&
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
add_frame (const guint8 *pixels, guint64 start, guint64 end, gpointer data,
    GError **error)
{
  Gif *self = data;
  CGIF_FrameConfig frame = { .pImageData = self->indices,
    .delay = MIN (end - start, G_MAXUINT16) };

  if (!self->encoding->has_alpha)
    frame.genFlags = CGIF_FRAME_GEN_USE_TRANSPARENCY |
        CGIF_FRAME_GEN_USE_DIFF_WINDOW;
  gst_vloop_dither_map (self->dither, pixels, self->indices);
  return check_result (self, cgif_addframe (self->file, &frame), error);
}

static gboolean
write_frames (Gif *self, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  CGIF_Config config = { .pGlobalPalette = self->palette,
    .numGlobalPaletteEntries = self->n_colors,
    .attrFlags = CGIF_ATTR_IS_ANIMATED |
        (encoding->has_alpha ? CGIF_ATTR_HAS_TRANSPARENCY : 0),
    .width = encoding->info.width,
    .height = encoding->info.height,
    .numLoops = CGIF_INFINITE_LOOP,
    .pWriteFn = write_bytes,
    .pContext = self };

  gst_vloop_dither_set_palette (self->dither, self->palette, self->n_colors,
      encoding->has_alpha, 1 - encoding->loss);
  self->file = cgif_newgif (&config);
  if (self->file == NULL)
    return check_result (self, CGIF_ERROR, error);

  const gboolean is_ok = vloop_encoding_show_all (
      encoding, TICKS_PER_SECOND, add_frame, self, error);
  const gint result = cgif_close (self->file);
  return is_ok && check_result (self, result, error);
}

gboolean
vloop_write_gif (const VloopEncoding *encoding, GError **error)
{
  const GstVideoInfo *info = &encoding->info;
  const gsize n_pixels = (gsize) info->width * info->height;
  const guint64 step = n_pixels * vloop_encoding_count_shown (encoding) /
      N_SAMPLES;
  g_autoptr (GstVloopDither)
      dither = gst_vloop_dither_new (info->width, info->height);
  g_autoptr (GArray) samples = g_array_new (FALSE, FALSE, sizeof (liq_color));
  g_autoptr (GRand) random = g_rand_new_with_seed (0);
  g_autofree guint8 *indices = g_try_malloc (n_pixels);
  Gif self = { .encoding = encoding,
    .n_pixels = n_pixels,
    .dither = dither,
    .samples = samples,
    .random = random,
    .sample_step = CLAMP (step, 1, n_pixels),
    .indices = indices };

  if (dither == NULL || indices == NULL)
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = vloop_encoding_show_all (encoding, TICKS_PER_SECOND,
                             add_to_palette, &self, error) &&
      choose_palette (&self, error) && write_frames (&self, error);
  g_clear_error (&self.write_error);
  return is_ok;
}
