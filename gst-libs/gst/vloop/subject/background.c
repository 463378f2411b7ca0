/* What each place usually looks like, and what stands out from that.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "background.h"

#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#define UNIT GST_VLOOP_COLOUR_UNIT
#define N_COLOURS GST_VLOOP_N_COLOURS
#define MAX_WIDTH (GST_VLOOP_PROXY_MAX_SIDE / 2)
#define N_SAMPLES GST_VLOOP_MAX_SAMPLES
#define MIN_SAMPLES 6
#define COLOUR_BITS 12
#define LEFT_OUT (4 << COLOUR_BITS)

/* The spread is the distance that this many in 100 samples keep within, so that
 * a subject may rest somewhere for half of the clip. For Gaussian noise the
 * standard deviation is SIGMAS times that. */
#define SPREAD_RANK 40
#define SIGMAS 1.9f
/* An edge may stray by this share of an entry, or by so many times as much as
 * most edges do in that frame: a tripod creeps. */
#define MIN_WOBBLE 0.4f
#define WOBBLE_FACTOR 2.0f
#define EDGE_SLOPE (6 * UNIT)
#define N_EDGE_PROBES 1024

/* In standard deviations times UNIT: an outlier reaches the second score in a
 * few entries, and extends as far as the first. */
#define WEAK 35
#define STRONG 56
#define MIN_STRONG 3
#define MAX_SCORE 6.0f

/* Grey levels that an encoder changes by itself. */
static const gfloat noise[N_COLOURS] = { 2.5f, 1.2f, 1.2f };

typedef struct
{
  const GstVloopBackground *background;
  const guint8 *covered;
} Task;

GstVloopGrid
gst_vloop_map_size_from_proxy (const GstVloopProxy *proxy)
{
  return (GstVloopGrid){ (proxy->inner_width + 1) / 2,
    (proxy->inner_height + 1) / 2, proxy->shift + 1 };
}

/* Smooths @map by 1 2 1 each way, and divides it by 2^@shift. @room is the size
 * of a map. */
static inline void
smooth (gint16 *restrict map, gint16 *restrict room, const GstVloopGrid *size,
    gint shift)
{
  const gint width = size->width, height = size->height, last = width - 1;

  g_assert (width > 1);
  for (gint y = 0; y < height; y++) {
    const gint16 *above = map + MAX (y - 1, 0) * width, *own = map + y * width,
                 *below = map + MIN (y + 1, height - 1) * width;

    for (gint x = 0; x < width; x++)
      room[y * width + x] = above[x] + 2 * own[x] + below[x];
  }
  for (gint y = 0; y < height; y++, map += width, room += width) {
    for (gint x = 1; x < last; x++)
      map[x] = (guint16) (room[x - 1] + 2 * room[x] + room[x + 1]) >>
          (shift & 15);
    map[0] = (3 * room[0] + room[1]) >> shift;
    map[last] = (3 * room[last] + room[last - 1]) >> shift;
  }
}

/* Frame @t as a colour map, smoothed so that ripples and grain count less. */
static void
read_frame (const GstVloopBackground *self, gint t, gint16 *restrict colours)
{
  const GstVloopProxy *proxy = self->proxy;
  const gint width = self->size.width;
  const gint area = gst_vloop_grid_get_size (&self->size);
  g_autofree gint16 *room = g_new (gint16, area);

  for (gint y = 0; y < self->size.height; y++) {
    const guint8 *upper = gst_vloop_proxy_get_row (proxy, t, 2 * y);
    const guint8 *lower = upper + proxy->width;
    const guint8 *chroma = gst_vloop_proxy_get_row (
        proxy, t, proxy->height + y);
    gint16 *row = colours + y * width;

    for (gint x = 0; x < width; x++)
      row[x] = upper[2 * x] + upper[2 * x + 1] + lower[2 * x] +
          lower[2 * x + 1];
    for (gint x = 0; x < width; x++) {
      row[area + x] = chroma[2 * x];
      row[2 * area + x] = chroma[2 * x + 1];
    }
  }
  for (gint c = 0; c < N_COLOURS; c++)
    smooth (colours + c * area, room, &self->size, c == 0 ? 2 : 0);
}

gint
gst_vloop_background_get_frame (const GstVloopBackground *self, gint sample)
{
  return (2 * sample + 1) * gst_vloop_proxy_get_n_frames (self->proxy) /
      (2 * self->n_samples);
}

static void
read_sample (guint sample, guint worker, gpointer data)
{
  const GstVloopBackground *self = data;

  read_frame (self, gst_vloop_background_get_frame (self, sample),
      gst_vloop_background_get_sample (self, sample));
}

/* In each column, the value that has @ranks others below it. It is found a bit
 * at a time, which vectorises. */
static void
find_ranked (gint16 *restrict found, gint16 rows[][MAX_WIDTH], gint n_rows,
    const gint16 *ranks, gint width)
{
  memset (found, 0, width * sizeof *found);
  for (gint16 bit = 1 << (COLOUR_BITS - 1); bit > 1; bit >>= 1) {
    gint16 tried[MAX_WIDTH], n_below[MAX_WIDTH];

    for (gint x = 0; x < width; x++) {
      tried[x] = found[x] | bit;
      n_below[x] = 0;
    }
    for (gint k = 0; k < n_rows; k++) {
      for (gint x = 0; x < width; x++)
        n_below[x] += rows[k][x] < tried[x];
    }
    for (gint x = 0; x < width; x++)
      found[x] = n_below[x] <= ranks[x] ? tried[x] : found[x];
  }
}

/* Puts the covered samples past all others, unless too few would be left. */
static void
leave_out (
    const Task *task, gint y, gint16 rows[][MAX_WIDTH], gint16 *restrict counts)
{
  const GstVloopGrid *size = &task->background->size;
  const gint n = task->background->n_samples, width = size->width;

  for (gint pass = 0; pass < 2; pass++) {
    for (gint k = 0; k < n; k++) {
      const guint8 *covered = task->covered +
          (gsize) (k * size->height + y) * width;

      for (gint x = 0; x < width && pass == 0; x++)
        counts[x] -= covered[x];
      for (gint x = 0; x < width && pass == 1; x++)
        rows[k][x] |= (covered[x] & (counts[x] < n)) * LEFT_OUT;
    }
    for (gint x = 0; x < width; x++)
      counts[x] = counts[x] < MIN_SAMPLES ? n : counts[x];
  }
}

static void
measure_row (guint row, guint worker, gpointer data)
{
  const Task *task = data;
  const GstVloopBackground *self = task->background;
  const gint width = self->size.width, n = self->n_samples;
  const gsize first = (gsize) row * width;
  gint16 *median = self->median + first;
  gint16 rows[N_SAMPLES][MAX_WIDTH], counts[MAX_WIDTH], ranks[MAX_WIDTH];

  for (gint k = 0; k < n; k++)
    memcpy (rows[k], gst_vloop_background_get_sample (self, k) + first,
        width * sizeof (gint16));
  for (gint x = 0; x < width; x++)
    counts[x] = n;
  if (task->covered != NULL)
    leave_out (task, row % self->size.height, rows, counts);
  for (gint x = 0; x < width; x++)
    ranks[x] = counts[x] / 2;
  find_ranked (median, rows, n, ranks, width);

  for (gint k = 0; k < n; k++) {
    for (gint x = 0; x < width; x++)
      rows[k][x] = ABS ((gint16) (rows[k][x] - median[x]));
  }
  for (gint x = 0; x < width; x++)
    ranks[x] = counts[x] * SPREAD_RANK / 100;
  find_ranked (self->spread + first, rows, n, ranks, width);
}

static void
find_slopes (const gint16 *restrict median, gint16 *restrict slopes,
    const GstVloopGrid *size)
{
  const gint width = size->width, end = gst_vloop_grid_get_size (size) - width;

  for (gint i = width; i < end; i++)
    slopes[i] = (ABS (median[i + 1] - median[i - 1]) +
                    ABS (median[i + width] - median[i - width])) /
        2;
}

gboolean
gst_vloop_background_measure (GstVloopBackground *self, const guint8 *covered,
    GstVloopJob *job, GError **error)
{
  const gint area = gst_vloop_grid_get_size (&self->size);
  g_autofree gint16 *room = g_new (gint16, area);

  if (!gst_vloop_job_run (job, N_COLOURS * self->size.height, measure_row,
          &(Task){ self, covered }, error))
    return FALSE;
  for (gint c = 0; c < N_COLOURS; c++) {
    gint16 *spread = self->spread + c * area;

    /* So few samples give a noisy figure. */
    for (gint pass = 0; pass < 6; pass++)
      smooth (spread, room, &self->size, 4);
    for (gint i = 0; i < area; i++)
      spread[i] = SIGMAS * spread[i] + UNIT * noise[c];
    find_slopes (self->median + c * area, self->slopes + c * area, &self->size);
  }
  return TRUE;
}

GstVloopBackground *
gst_vloop_background_new (
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopBackground) self = g_new0 (GstVloopBackground, 1);

  self->proxy = proxy;
  self->size = gst_vloop_map_size_from_proxy (proxy);
  self->n_samples = MIN (gst_vloop_proxy_get_n_frames (proxy), N_SAMPLES);

  const gsize n = (gsize) N_COLOURS * gst_vloop_grid_get_size (&self->size);
  self->median = g_new (gint16, n);
  self->spread = g_new (gint16, n);
  self->slopes = g_new0 (gint16, n);
  self->samples = g_new (gint16, n * self->n_samples);
  if (!gst_vloop_job_run (job, self->n_samples, read_sample, self, error) ||
      !gst_vloop_background_measure (self, NULL, job, error))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_background_free (GstVloopBackground *self)
{
  g_free (self->median);
  g_free (self->spread);
  g_free (self->slopes);
  g_free (self->samples);
  g_free (self);
}

/* In entries. */
static gfloat
measure_wobble (const GstVloopBackground *self, const gint16 *luma)
{
  const gint area = gst_vloop_grid_get_size (&self->size);
  gfloat shifts[N_EDGE_PROBES];
  gint n = 0;

  for (gint k = 0; k < N_EDGE_PROBES; k++) {
    const gint i = k * area / N_EDGE_PROBES;

    if (self->slopes[i] > EDGE_SLOPE)
      shifts[n++] = (gfloat) ABS (luma[i] - self->median[i]) / self->slopes[i];
  }
  /* In a plain picture the only edges may be those of a subject. */
  return n < N_EDGE_PROBES / 10
      ? MIN_WOBBLE
      : MAX (WOBBLE_FACTOR * gst_vloop_median (shifts, n), MIN_WOBBLE);
}

/* Turns the first of @colours into each entry's distance from the median. */
static void
score (const GstVloopBackground *self, gint16 *restrict colours)
{
  const gint area = gst_vloop_grid_get_size (&self->size);
  const gint16 *median = self->median, *spread = self->spread,
               *slopes = self->slopes;
  const gfloat wobble = measure_wobble (self, colours);

  for (gint i = 0; i < area; i++) {
    gfloat sum = 0;

    for (gint c = 0; c < N_COLOURS; c++) {
      const gint j = c * area + i;
      const gfloat usual = MAX ((gfloat) spread[j], wobble * slopes[j]);
      const gfloat distance = (gint16) (colours[j] - median[j]) / usual;

      sum += distance * distance;
    }
    /* The limit keeps a glaring edge from spreading. */
    colours[i] = UNIT * sqrtf (MIN (sum, MAX_SCORE * MAX_SCORE));
  }
  smooth (colours, colours + area, &self->size, 4);
}

static gboolean
is_strong (const GstVloopShape *shape, const gint16 *scores, gint width)
{
  gint n = 0;

  GST_VLOOP_FOREACH_RUN (run, shape) {
    for (gint x = run->left; x < run->right; x++)
      n += scores[run->y * width + x] > STRONG;
  }
  return n >= MIN_STRONG;
}

guint8 *
gst_vloop_background_mark_outliers (const GstVloopBackground *self, gint t)
{
  const GstVloopGrid *size = &self->size;
  const gint area = gst_vloop_grid_get_size (size);
  g_autofree gint16 *scores = g_new0 (gint16, N_COLOURS * area);
  g_autofree guint8 *map = g_malloc (area);

  read_frame (self, t, scores);
  score (self, scores);
  for (gint i = 0; i < area; i++)
    map[i] = scores[i] > WEAK;
  gst_vloop_map_close (map, size, 1);

  g_autoptr (GPtrArray) parts = gst_vloop_map_split (map, size);
  memset (map, 0, area);
  for (guint i = 0; i < parts->len; i++) {
    if (is_strong (parts->pdata[i], scores, size->width)) {
      g_autofree GstVloopShape *solid = gst_vloop_shape_fill_holes (
          parts->pdata[i]);

      gst_vloop_shape_paint (solid, map, size, 1);
    }
  }
  return g_steal_pointer (&map);
}
