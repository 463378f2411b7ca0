/* What a camera would have seen with its shutter open for a whole clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "long-exposure.h"

#include <gst/vloop/base/memory.h>
#include <math.h>

#include "tonemap.h"

/* The table of light goes from a signal of -1 to one of 2. Video has colours
 * outside 0 to 1, and to clip them would change what never moves. */
#define STEPS 8192
#define TABLE_SIZE (3 * STEPS + 1)
#define BAND 8 /* Rows of a task; whole rows of chroma. */
#define ALPHA GST_VIDEO_COMP_A

typedef struct
{
  const GstVloopClip *clip;
  GstVloopJob *job;
  GstVloopPicture result;
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gfloat kr, kb;
  gdouble light[TABLE_SIZE];
} Exposure;

/* Red, green and blue light, each times alpha, and alpha. Afterwards, the
 * signals of the components. */
typedef gdouble Sums[GST_VIDEO_MAX_COMPONENTS];

static void
fill_table (Exposure *self, GstVideoTransferFunction transfer)
{
  gdouble *zero = self->light + STEPS;

  for (gint i = 0; i <= STEPS; i++) {
    zero[i] = gst_vloop_transfer_to_light (transfer, (gdouble) i / STEPS);
    zero[-i] = -zero[i];
  }
  for (gint i = 1; i <= STEPS; i++)
    zero[STEPS + i] = zero[STEPS] + i * (zero[STEPS] - zero[STEPS - 1]);
}

static gdouble
to_signal (const Exposure *self, gdouble light)
{
  gint low = 0, high = TABLE_SIZE - 1;

  while (high - low > 1) {
    const gint middle = (low + high) / 2;

    *(self->light[middle] <= light ? &low : &high) = middle;
  }

  const gdouble gap = self->light[high] - self->light[low];
  return (low + (gap > 0 ? (light - self->light[low]) / gap : 0)) / STEPS - 1;
}

/* Gives the signal of component @c at each of the @n pixels of row @y. */
static void
read_row (const Exposure *self, const GstVloopPicture *picture, gint c, gint y,
    gfloat *signals, gint n)
{
  const GstVloopComponent *own = &picture->components[c];
  const GstVloopComponent *alpha = &picture->components[ALPHA];
  const gfloat offset = self->offsets[c], unit = 1.0f / self->scales[c];
  const gint line = y >> own->shift_y, grey = 1 << (own->depth - 1);

  for (gint x = 0; x < n; x++)
    signals[x] = gst_vloop_component_get (own, x >> own->shift_x, line);
  /* Colours are stored faded by their alpha. */
  for (gint x = 0; picture->n_components > ALPHA && c < ALPHA && x < n; x++) {
    const gint a = gst_vloop_sum_alpha (alpha, own, x >> own->shift_x, line);

    signals[x] = grey + (signals[x] - grey) * (2 * grey - 1) * 4 / MAX (a, 1);
  }
  for (gint x = 0; x < n; x++)
    signals[x] = (signals[x] - offset) * unit;
}

static void
add_row (const Exposure *self, gfloat *const signals[], gint n, Sums *sums)
{
  const gfloat kr = self->kr, kb = self->kb, over_kg = 1 / (1 - kr - kb);
  const gboolean is_rgb = self->result.is_rgb;

  for (gint x = 0; x < n; x++) {
    const gfloat y = signals[0][x], alpha = signals[ALPHA][x];
    const gfloat r = is_rgb ? y : y + 2 * (1 - kr) * signals[2][x];
    const gfloat b = is_rgb ? signals[2][x] : y + 2 * (1 - kb) * signals[1][x];
    const gfloat g = is_rgb ? signals[1][x] : (y - kr * r - kb * b) * over_kg;
    const gfloat rgb[] = { r, g, b };

    for (gint c = 0; c < ALPHA; c++) {
      const gint step = (gint) (rgb[c] * STEPS + (STEPS + 0.5f));

      sums[x][c] += alpha * self->light[CLAMP (step, 0, TABLE_SIZE - 1)];
    }
    sums[x][ALPHA] += alpha;
  }
}

static void
develop (const Exposure *self, Sums pixel)
{
  for (gint c = 0; c < ALPHA; c++)
    pixel[c] = to_signal (self, pixel[ALPHA] > 0 ? pixel[c] / pixel[ALPHA] : 0);
  pixel[ALPHA] /= gst_vloop_clip_get_n_frames (self->clip);
  if (self->result.is_rgb)
    return;

  const gdouble r = pixel[0], b = pixel[2];
  pixel[0] = self->kr * r + (1 - self->kr - self->kb) * pixel[1] + self->kb * b;
  pixel[1] = (b - pixel[0]) / (2 * (1 - self->kb));
  pixel[2] = (r - pixel[0]) / (2 * (1 - self->kr));
}

/* A sample is the mean of the @pixels that it covers. */
static void
write_band (const Exposure *self, gint c, Sums *pixels, gint top, gint n_rows)
{
  const GstVloopComponent *own = &self->result.components[c];
  const gint width = self->clip->info.width;

  for (gint y = 0; y < n_rows; y += 1 << own->shift_y) {
    const gint below = MIN (y + own->shift_y, n_rows - 1);

    for (gint x = 0; x < width; x += 1 << own->shift_x) {
      const gint beside = MIN (x + own->shift_x, width - 1);
      const gdouble sum = pixels[y * width + x][c] +
          pixels[y * width + beside][c] + pixels[below * width + x][c] +
          pixels[below * width + beside][c];
      const glong value = lround (sum / 4 * self->scales[c] + self->offsets[c]);

      gst_vloop_component_set (own, x >> own->shift_x,
          (top + y) >> own->shift_y, CLAMP (value, 0, (1 << own->depth) - 1));
    }
  }
}

static void
expose_band (guint band, guint worker, gpointer data)
{
  const Exposure *self = data;
  const GstVloopClip *clip = self->clip;
  const gint width = clip->info.width, top = band * BAND;
  const gint n_rows = MIN (BAND, clip->info.height - top);
  g_autofree Sums *sums = g_new0 (Sums, (gsize) n_rows * width);
  g_autofree gfloat *rows = g_new0 (gfloat, (gsize) 4 * width);
  gfloat *const signals[] = { rows, rows + width, rows + 2 * width,
    rows + 3 * width };

  /* What the format lacks is grey, and opaque. */
  for (gint x = 0; x < width; x++)
    signals[ALPHA][x] = 1;
  for (guint t = 0;
       t < clip->frames->length && !gst_vloop_job_should_stop (self->job);
       t++) {
    g_autoptr (GstVloopFrame)
        frame = gst_vloop_frame_store_acquire (clip->frames, t);
    const GstVloopPicture picture = gst_vloop_clip_wrap (clip, frame);

    for (gint y = 0; y < n_rows; y++) {
      for (gint c = 0; c < picture.n_components; c++)
        read_row (self, &picture, c, top + y, signals[c], width);
      add_row (self, signals, width, sums + y * width);
    }
  }
  for (gint i = 0; i < n_rows * width; i++)
    develop (self, sums[i]);
  for (gint c = 0; c < self->result.n_components; c++)
    write_band (self, c, sums, top, n_rows);
}

guint8 *
gst_vloop_draw_long_exposure (
    const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  const GstVideoInfo *layout = &clip->info;
  g_autofree guint8 *pixels = g_try_malloc0 (layout->size);
  g_autofree Exposure *self = g_new0 (Exposure, 1);
  gdouble kr, kb;

  if (!gst_vloop_memory_check (pixels != NULL, error))
    return NULL;
  self->clip = clip;
  self->job = job;
  self->result = gst_vloop_picture_wrap (layout, pixels);
  gst_video_color_range_offsets (
      layout->colorimetry.range, layout->finfo, self->offsets, self->scales);
  gst_vloop_info_get_kr_kb (layout, &kr, &kb);
  self->kr = kr;
  self->kb = kb;
  fill_table (self, layout->colorimetry.transfer);

  if (!gst_vloop_job_run (
          job, (layout->height + BAND - 1) / BAND, expose_band, self, error))
    return NULL;
  gst_vloop_layout_apply_alpha (layout, pixels);
  return g_steal_pointer (&pixels);
}
