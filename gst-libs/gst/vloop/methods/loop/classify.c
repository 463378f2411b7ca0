/* Sorts pixels into unchanging, unloopable and loopable.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "analysis.h"

#include <gst/vloop/math/filters.h>
#include <string.h>

/* Liao et al. 2015, section 6.2, has a threshold of 10 and calls any one-way
 * change unloopable. That freezes slow, real motion, which blending can loop.
 * So the threshold is lower, a one-way change must be abrupt, and a few
 * changing pixels outvote many unchanging ones. */
#define THRESHOLD 4
#define ABRUPT_STEP 24
#define ONE_WAY 8 /* Times further in one direction than in the other. */
#define CHANGING_VOTES 8

/* Stabilizing leaves the background's edges shimmering by up to this share of
 * their contrast. A few pixels that pass even that prove less. */
#define SHIMMER 0.5f
#define STABILIZED_VOTES 2

/* A task is 8 rows of luma and their 4 of chroma. */
#define LUMA_ROWS GST_VLOOP_PROXY_ALIGN
#define ROWS (LUMA_ROWS * 3 / 2)

enum
{
  LOW,
  HIGH,
  RISE,
  FALL,
  STEP,
  N_TRACKS
};

typedef struct
{
  GstVloopAnalysis *analysis;
  const GstVloopProxy *proxy;
} Task;

static void
track_rows (const Task *self, gint first_row, gint n_rows, guint8 *tracks)
{
  const GstVloopProxy *proxy = self->proxy;
  const gint size = ROWS * proxy->width, n = n_rows * proxy->width;

  memset (tracks + LOW * size, G_MAXUINT8, n);
  for (gint t = 0; t < gst_vloop_proxy_get_n_frames (proxy); t++) {
    const guint8 *rows = gst_vloop_proxy_get_row (proxy, t, first_row);

    proxy->kernels->track_range (tracks + LOW * size, tracks + HIGH * size,
        tracks + RISE * size, tracks + FALL * size, rows, n);
    proxy->kernels->max_difference (tracks + STEP * size, rows,
        gst_vloop_proxy_get_row (
            proxy, MAX (t - self->analysis->step, 0), first_row),
        n);
  }
}

static GstVloopClass
classify_sample (const guint8 *track, gint size, gint slack)
{
  const gint rise = track[RISE * size], fall = track[FALL * size];

  if (MAX (rise, fall) <= THRESHOLD + slack)
    return GST_VLOOP_CLASS_UNCHANGING;
  if (MIN (rise, fall) <= MAX (THRESHOLD, MAX (rise, fall) / ONE_WAY) &&
      track[STEP * size] > ABRUPT_STEP)
    return GST_VLOOP_CLASS_UNLOOPABLE;
  return GST_VLOOP_CLASS_LOOPABLE;
}

static void
classify_rows (guint task, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopProxy *proxy = self->proxy;
  GstVloopAnalysis *analysis = self->analysis;
  const gint size = ROWS * proxy->width, first = task * LUMA_ROWS / 2;
  g_autofree guint8 *tracks = g_new0 (guint8, N_TRACKS * size);

  track_rows (self, 2 * first, LUMA_ROWS, tracks);
  track_rows (self, proxy->height + first, LUMA_ROWS / 2,
      tracks + LUMA_ROWS * proxy->width);

  for (gint y = 0; y < LUMA_ROWS / 2; y++) {
    const gint rows[] = { 2 * y, 2 * y + 1, LUMA_ROWS + y };

    for (gint x = 0; x < proxy->width; x++) {
      const gint entry = (first + y) * analysis->width + x / 2;
      const gint slack = analysis->is_stabilized ? SHIMMER *
              gst_vloop_proxy_get_contrast (proxy, analysis->n_frames / 2,
                  x / 2 * 2 - 1, 2 * (first + y) - 1, 4)
                                                 : 0;

      for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
        const guint8 *track = tracks + rows[i] * proxy->width + x;
        guint8 klass = classify_sample (track, size, slack);

        analysis->classes[entry] = MAX (analysis->classes[entry], klass);
        analysis->largest_step[entry] = MAX (
            analysis->largest_step[entry], track[STEP * size]);
      }
    }
  }
}

/* Removes small islands of any class. */
static void
vote (GstVloopAnalysis *self)
{
  const gint size = self->width * self->height;
  /* The paper's sigma of 7 pixels in 480. */
  const gint radius = (MAX (self->width, self->height) + 40) / 80;
  const gint votes = self->is_stabilized ? STABILIZED_VOTES : CHANGING_VOTES;
  g_autofree gfloat *scores = g_new0 (gfloat, GST_VLOOP_N_CLASSES * size);

  for (gint i = 0; i < size; i++)
    scores[self->classes[i] * size + i] =
        self->classes[i] == GST_VLOOP_CLASS_UNCHANGING ? 1 : votes;
  for (gint c = 0; c < GST_VLOOP_N_CLASSES; c++)
    gst_vloop_blur (scores + c * size, self->width, self->height, radius);

  for (gint i = 0; i < size; i++) {
    for (gint c = 0; c < GST_VLOOP_N_CLASSES; c++) {
      if (scores[c * size + i] > scores[self->classes[i] * size + i])
        self->classes[i] = c;
    }
  }
}

static void
apply_mask (GstVloopAnalysis *self, const GstVloopMask *mask)
{
  g_autofree guint8 *shades = g_new (guint8, self->width * self->height);

  gst_vloop_mask_shrink (mask, self->info.width, self->info.height, self->shift,
      self->width, self->height, shades);
  for (gint i = 0; i < self->width * self->height; i++)
    self->classes[i] = shades[i] > 0 ? self->classes[i]
                                     : GST_VLOOP_CLASS_UNCHANGING;
}

static void
count_shares (GstVloopAnalysis *self)
{
  const gint width = GST_VIDEO_SUB_SCALE (self->shift, self->info.width);
  const gint height = GST_VIDEO_SUB_SCALE (self->shift, self->info.height);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++)
      self->shares[self->classes[y * self->width + x]]++;
  }
  for (gint c = 0; c < GST_VLOOP_N_CLASSES; c++)
    self->shares[c] /= width * height;
}

gboolean
gst_vloop_analysis_classify (GstVloopAnalysis *self, const GstVloopProxy *proxy,
    const GstVloopMask *mask, GstVloopJob *job, GError **error)
{
  Task task = { self, proxy };

  self->classes = g_new0 (guint8, self->width * self->height);
  self->largest_step = g_new0 (guint8, self->width * self->height);
  if (!gst_vloop_job_run (
          job, proxy->height / LUMA_ROWS, classify_rows, &task, error))
    return FALSE;
  vote (self);
  if (mask != NULL)
    apply_mask (self, mask);
  count_shares (self);
  return TRUE;
}
