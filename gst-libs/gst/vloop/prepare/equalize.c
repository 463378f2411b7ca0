/* Undoing changes of exposure, judged by the background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <math.h>

#include "prepare-private.h"

#define N_ACROSS 16
#define N_CELLS (N_ACROSS * N_ACROSS)
#define MIN_CELLS 16

/* Cells darker or brighter than this, above black, say nothing of exposure. */
#define DARK 12
#define BRIGHT 205
/* A smaller range of gains is not seen. */
#define MIN_CHANGE 0.02f
#define MAX_GAIN 3.0f
/* It is the exposure if it explains most of the change in this share of the
 * cells; else it is something in the scene. */
#define EXPLAINED_SHARE 0.6f
/* Faster changes are the flicker of a fire, and are kept. */
#define FLICKER (GST_SECOND / 4)

typedef struct
{
  GstVloopClip *clip;
  GstVloopJob *job;
  gint n_frames;
  gfloat black;
  gfloat *cells; /* [frame][cell], above black. */
  gfloat usual[N_CELLS]; /* 0 where the cell is of no use. */
  gfloat *gains; /* Of each frame, against the usual. */
} Equalizer;

static void
measure_cells (guint t, guint worker, gpointer data)
{
  const Equalizer *self = data;
  const GstVloopProxy *proxy = self->clip->proxy;
  const gint width = proxy->inner_width / N_ACROSS;
  const gint height = proxy->inner_height / N_ACROSS;

  for (gint row = 0; row < N_ACROSS; row++) {
    guint16 sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
    gint n_rows = 0;

    for (gint y = 0; y < height; y += 3, n_rows++)
      proxy->kernels->add_row (sums,
          gst_vloop_proxy_get_row (proxy, t, row * height + y), proxy->width);
    for (gint column = 0; column < N_ACROSS; column++) {
      gint sum = 0;

      for (gint x = 0; x < width; x++)
        sum += sums[column * width + x];
      self->cells[t * N_CELLS + row * N_ACROSS + column] =
          (gfloat) sum / (width * n_rows) - self->black;
    }
  }
}

static gint
find_usable_cells (Equalizer *self)
{
  gint n = 0;

  for (gint c = 0; c < N_CELLS; c++) {
    gfloat sum = 0, most = 0;

    for (gint t = 0; t < self->n_frames; t++) {
      sum += self->cells[t * N_CELLS + c];
      most = MAX (most, self->cells[t * N_CELLS + c]);
    }
    if (sum > DARK * self->n_frames && most < BRIGHT) {
      self->usual[c] = sum / self->n_frames;
      n++;
    }
  }
  return n;
}

/* The median over the cells, which is the background's. */
static void
find_gains (Equalizer *self)
{
  for (gint t = 0; t < self->n_frames; t++) {
    gfloat ratios[N_CELLS];
    gint n = 0;

    for (gint c = 0; c < N_CELLS; c++) {
      if (self->usual[c] > 0)
        ratios[n++] = self->cells[t * N_CELLS + c] / self->usual[c];
    }
    self->gains[t] = gst_vloop_median (ratios, n);
    self->gains[t] = CLAMP (self->gains[t], 1 / MAX_GAIN, MAX_GAIN);
  }
}

/* A running median, which keeps both ramps and steps as they are. */
static void
ignore_flicker (Equalizer *self)
{
  const gint most = MIN (
      gst_vloop_duration_to_frames (&self->clip->info, FLICKER), 64);
  g_autofree gfloat *raw = g_memdup2 (
      self->gains, self->n_frames * sizeof *raw);
  gfloat window[2 * 64 + 1];

  for (gint t = 0; t < self->n_frames; t++) {
    const gint reach = MIN (most, MIN (t, self->n_frames - 1 - t));

    for (gint k = -reach; k <= reach; k++)
      window[k + reach] = raw[t + k];
    self->gains[t] = gst_vloop_median (window, 2 * reach + 1);
  }
}

static gboolean
is_exposure (const Equalizer *self, gint n_usable)
{
  gfloat low = G_MAXFLOAT, high = 0;
  gint n_explained = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    low = MIN (low, self->gains[t]);
    high = MAX (high, self->gains[t]);
  }
  for (gint c = 0; c < N_CELLS; c++) {
    gfloat before = 0, after = 0;

    for (gint t = 0; t < self->n_frames && self->usual[c] > 0; t++) {
      const gfloat value = self->cells[t * N_CELLS + c];
      const gfloat left = value - self->usual[c] * self->gains[t];

      before += (value - self->usual[c]) * (value - self->usual[c]);
      after += left * left;
    }
    n_explained += 2 * after < before;
  }
  return high - low > MIN_CHANGE && n_explained > EXPLAINED_SHARE * n_usable;
}

/* About @pivot, in 8-bit levels. What is at the top of the range was clipped,
 * and would go grey if it were turned down. */
static void
scale_component (
    const GstVloopComponent *component, gfloat pivot, gfloat white, gfloat gain)
{
  const gint size = 1 << component->depth, step = component->step;
  const gboolean is_deep = component->depth > 8;
  guint16 table[1 << 12];

  for (gint i = 0; i < size; i++) {
    const gfloat level = i * 256.0f / size;
    const gfloat high = white > 0 ? CLAMP ((level - white) / 40 + 1, 0, 1) : 0;
    const gfloat scaled = pivot + (level - pivot) * gain;
    const gfloat value = gain < 1
        ? scaled + (level - scaled) * high * high
        : MIN (scaled, white > 0 ? MAX (white, level) : 255);

    table[i] = CLAMP (lroundf (value * size / 256), 0, size - 1);
  }
  for (gint y = 0; y < component->height; y++) {
    guint8 *row = gst_vloop_component_get_row (component, y);

    for (gint x = 0; x < component->width * step; x += step)
      gst_vloop_sample_set (row, x, is_deep,
          table[gst_vloop_sample_get (row, x, is_deep) & (size - 1)]);
  }
}

static void
correct_frame (guint t, guint worker, gpointer data)
{
  const Equalizer *self = data;
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_take (
      gst_vloop_clip_get_store (self->clip), t, NULL);

  if (!gst_vloop_job_check_memory (self->job, frame != NULL))
    return;

  const GstVloopPicture picture = gst_vloop_clip_wrap (self->clip, frame);
  for (gint c = 0; c < MIN (picture.n_components, 3); c++) {
    const gboolean is_chroma = c > 0 && !picture.is_rgb;

    scale_component (&picture.components[c], is_chroma ? 128 : self->black,
        is_chroma ? 0 : (self->black > 0 ? 235 : 255), 1 / self->gains[t]);
  }
  if (!gst_vloop_clip_set_frame (self->clip, t, frame, NULL))
    gst_vloop_job_fail_for_memory (self->job);
}

gboolean
gst_vloop_clip_equalize (GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_clip_get_n_frames (clip);

  /* A cut-out has no background to judge by. */
  if (!gst_vloop_clip_is_opaque (clip) ||
      MIN (clip->proxy->inner_width, clip->proxy->inner_height) < 2 * N_ACROSS)
    return TRUE;

  g_autofree gfloat *cells = g_try_new (gfloat, (gsize) n_frames * N_CELLS);
  g_autofree gfloat *gains = g_new (gfloat, n_frames);
  Equalizer self = { clip, job, n_frames, gst_vloop_get_black (&clip->info),
    cells, { 0 }, gains };
  if (!gst_vloop_memory_check (cells != NULL, error))
    return FALSE;
  if (!gst_vloop_job_run (job, n_frames, measure_cells, &self, error))
    return FALSE;

  const gint n_usable = find_usable_cells (&self);
  if (n_usable < MIN_CELLS)
    return TRUE;
  find_gains (&self);
  ignore_flicker (&self);
  clip->findings.equalized = is_exposure (&self, n_usable);
  if (clip->cropped != NULL)
    self.clip = clip->cropped;
  return !clip->findings.equalized ||
      gst_vloop_job_run (job, n_frames, correct_frame, &self, error);
}
