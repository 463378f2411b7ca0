/* Reduces each frame of some footage to a small record.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

#include <gst/vloop/dsp/kernels.h>
#include <gst/vloop/frame/frame-rate.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#define MAX_RECORDS 16384
#define DEFAULT_INTERVAL (GST_SECOND / 30)
/* Of those that a row of the thumbnail covers. */
#define MAX_ROWS 32
#define CHUNK 1024

#define N_BLOCKS 4 /* On a side. */
#define MIN_TEXTURED_BLOCKS 5
#define MAX_DISAGREEMENT 0.2f
/* Squared gradients, in grey levels, that rounding alone could give. */
#define FLAT 1.0f

GstVloopSurvey *
gst_vloop_survey_new (void)
{
  GstVloopSurvey *self = g_new0 (GstVloopSurvey, 1);

  self->records = g_array_new (FALSE, FALSE, sizeof (GstVloopRecord));
  self->step = 1;
  return self;
}

void
gst_vloop_survey_free (GstVloopSurvey *self)
{
  g_array_unref (self->records);
  g_free (self);
}

guint
gst_vloop_survey_get_n_frames (const GstVloopSurvey *self)
{
  return self->n_frames;
}

/* One less the correlation of the gradients. Those of grey levels would be
 * high for any two scenes with the sky at the top. */
gfloat
gst_vloop_record_compare (const GstVloopRecord *a, const GstVloopRecord *b)
{
  gint aa = THUMB_SIZE, bb = THUMB_SIZE, ab = THUMB_SIZE;

  for (gsize y = 0; y < THUMB_HEIGHT - 1; y++) {
    const guint8 *p = a->thumb + y * THUMB_WIDTH;
    const guint8 *q = b->thumb + y * THUMB_WIDTH;

    for (gint x = 0; x < THUMB_WIDTH - 1; x++) {
      const gint px = p[x + 1] - p[x], py = p[x + THUMB_WIDTH] - p[x];
      const gint qx = q[x + 1] - q[x], qy = q[x + THUMB_WIDTH] - q[x];

      aa += px * px + py * py;
      bb += qx * qx + qy * qy;
      ab += px * qx + py * qy;
    }
  }
  return 1 - (gfloat) ab / sqrtf ((gfloat) aa * (gfloat) bb);
}

/* The pixels of cell @i of @n. In a tiny picture, cells share them. */
static void
get_span (gint size, gint i, gint n, gint *from, gint *to)
{
  *from = (gint) ((gint64) size * i / n);
  *to = MAX ((gint) ((gint64) size * (i + 1) / n), *from + 1);
}

static void
shrink_row (const GstVloopImage *luma, gint row, guint8 *dest)
{
  const GstVloopKernels *kernels = gst_vloop_kernels_get ();
  guint16 columns[CHUNK];
  gint top, bottom, left, right, from = 0, to = 0;

  get_span (luma->height, row, THUMB_HEIGHT, &top, &bottom);

  const gint skip = (bottom - top + MAX_ROWS - 1) / MAX_ROWS;
  const gint n_rows = (bottom - top + skip - 1) / skip;
  for (gint i = 0; i < THUMB_WIDTH; i++) {
    guint sum = 0;

    get_span (luma->width, i, THUMB_WIDTH, &left, &right);
    right = MIN (right, left + CHUNK);
    if (right > to) {
      from = left;
      to = MIN (luma->width, from + CHUNK);
      memset (columns, 0, sizeof columns);
      for (gint y = top; y < bottom; y += skip)
        kernels->add_row (
            columns, luma->data + (gssize) y * luma->stride + from, to - from);
    }
    for (gint x = left; x < right; x++)
      sum += columns[x - from];

    const guint area = n_rows * (right - left);
    dest[i] = (sum + area / 2) / area;
  }
}

static void
sample (GstVloopRecord *record, const GstVloopImage *luma)
{
  guint32 jitter = 0;
  gint64 sum = 0, squares = 0;

  for (gint y = 0; y < THUMB_HEIGHT; y++)
    shrink_row (luma, y, record->thumb + (gsize) y * THUMB_WIDTH);
  for (gint i = 0; i < THUMB_SIZE; i++) {
    sum += record->thumb[i];
    squares += (gint64) record->thumb[i] * record->thumb[i];
  }
  record->mean = (gfloat) sum / THUMB_SIZE;
  record->contrast = sqrtf ((gfloat) (squares * THUMB_SIZE - sum * sum)) /
      THUMB_SIZE;

  /* One in each pair of cells, at a place that varies. */
  for (gint i = 0; i < N_POINTS; i++) {
    jitter = jitter * 1664525 + 1013904223;

    const gint64 u = 2 * i % THUMB_WIDTH * 256 + (jitter >> 23);
    const gint64 v = 2 * i / THUMB_WIDTH * 256 + (jitter >> 15 & 255);
    record->points[i] =
        luma->data[v * luma->height / THUMB_HEIGHT / 256 * luma->stride +
            u * luma->width / THUMB_WIDTH / 256];
  }
}

/* One step of Lucas and Kanade 1981, in thumbnail pixels, with an offset in
 * brightness allowed for. Fails if the block has no texture. */
static gboolean
track_block (const guint8 *a, const guint8 *b, gint block, gfloat *u, gfloat *v)
{
  gint left, right, top, bottom;
  gint sx = 0, sy = 0, st = 0, xx = 0, xy = 0, yy = 0, xt = 0, yt = 0;

  get_span (THUMB_WIDTH - 2, block % N_BLOCKS, N_BLOCKS, &left, &right);
  get_span (THUMB_HEIGHT - 2, block / N_BLOCKS, N_BLOCKS, &top, &bottom);
  for (gint y = top + 1; y <= bottom; y++) {
    for (gint i = y * THUMB_WIDTH + left + 1; i <= y * THUMB_WIDTH + right;
         i++) {
      const gint gx = a[i + 1] - a[i - 1] + b[i + 1] - b[i - 1];
      const gint gy = a[i + THUMB_WIDTH] - a[i - THUMB_WIDTH] +
          b[i + THUMB_WIDTH] - b[i - THUMB_WIDTH];
      const gint gt = 4 * (b[i] - a[i]);

      sx += gx, sy += gy, st += gt;
      xx += gx * gx, xy += gx * gy, yy += gy * gy;
      xt += gx * gt, yt += gy * gt;
    }
  }

  const gdouble n = (right - left) * (bottom - top), flat = 16 * FLAT * n;
  const gdouble cxx = xx - sx * (sx / n) + flat,
                cyy = yy - sy * (sy / n) + flat;
  const gdouble cxy = xy - sx * (sy / n);
  const gdouble cxt = xt - sx * (st / n), cyt = yt - sy * (st / n);
  const gdouble determinant = cxx * cyy - cxy * cxy;

  *u = (gfloat) ((cxy * cyt - cyy * cxt) / determinant);
  *v = (gfloat) ((cxy * cxt - cxx * cyt) / determinant);
  return cxx + cyy > 4 * flat;
}

/* The least that most blocks agree on: the camera moves them all one way, and
 * a subject or the wind does not. */
static gfloat
get_consensus (gfloat *shifts, gint n)
{
  const gfloat low = gst_vloop_quantile (shifts, n, MAX_DISAGREEMENT);
  const gfloat high = gst_vloop_quantile (shifts, n, 1 - MAX_DISAGREEMENT);

  return CLAMP (0, low, high);
}

static void
track (GstVloopRecord *record, const GstVloopRecord *last)
{
  gfloat u[N_BLOCKS * N_BLOCKS], v[N_BLOCKS * N_BLOCKS];
  gint n = 0;

  for (gint block = 0; block < N_BLOCKS * N_BLOCKS; block++)
    n += track_block (last->thumb, record->thumb, block, &u[n], &v[n]);
  if (n >= MIN_TEXTURED_BLOCKS) {
    record->x = get_consensus (u, n) / THUMB_WIDTH;
    record->y = get_consensus (v, n) / THUMB_HEIGHT;
  }
}

static void
relate (GstVloopRecord *record, const GstVloopRecord *last)
{
  record->x = record->y = 0;
  record->novelty = gst_vloop_record_compare (last, record);
  track (record, last);
}

static void
thin (GstVloopSurvey *self)
{
  GstVloopRecord *records = &g_array_index (self->records, GstVloopRecord, 0);

  for (gsize i = 1; i < MAX_RECORDS / 2; i++) {
    records[i] = records[2 * i];
    relate (&records[i], &records[i - 1]);
  }
  g_array_set_size (self->records, MAX_RECORDS / 2);
  self->step *= 2;
}

/* A pause in recording is closed when the clip is prepared, so it takes up none
 * of a window. */
static void
close_pause (GstVloopSurvey *self)
{
  const GstClockTime first =
      g_array_index (self->records, GstVloopRecord, 0).time;
  const GstClockTime before = self->last_time - self->last_interval -
      self->paused - first;
  const GstClockTime step = gst_vloop_close_pause (
      self->last_interval, before, self->n_frames - 1);

  self->paused += self->last_interval - step;
  self->last_interval = step;
}

void
gst_vloop_survey_add (
    GstVloopSurvey *self, const GstVloopImage *luma, GstClockTime time)
{
  g_return_if_fail (luma->width > 0 && luma->height > 0);

  if (self->n_frames == 0) {
    self->last_time = GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
    self->last_interval = DEFAULT_INTERVAL;
  } else {
    self->last_interval = GST_CLOCK_TIME_IS_VALID (time) &&
            time > self->last_time
        ? time - self->last_time
        : DEFAULT_INTERVAL;
    self->last_time += self->last_interval;
    close_pause (self);
  }
  if (self->n_frames++ % self->step != 0)
    return;
  if (self->records->len == MAX_RECORDS)
    thin (self);

  GstVloopRecord record = { .time = self->last_time - self->paused,
    .paused = self->paused };
  sample (&record, luma);
  if (self->records->len > 0)
    relate (&record,
        &g_array_index (self->records, GstVloopRecord, self->records->len - 1));
  g_array_append_val (self->records, record);
}
