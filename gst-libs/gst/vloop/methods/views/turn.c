/* Finding the views of a subject that turns in one recording.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>

#include "stereo.h"
#include "stops.h"

/* Much of such a picture stands still, so the camera seems to rest. But the
 * flow has the same pattern whenever the subject turns, and that adds up over
 * time, while what swings or flickers cancels out and what passes by is
 * somewhere else each time. */

#define CELL_SHIFT 3
#define N_PROBES 12
#define MAX_SAMPLES 2048
#define BATCH 4
/* A cell with this much steepness in all has half its vector. */
#define STEEP 40
/* Of the map's pixels: a vector that moves, and one that is easily followed. */
#define MOVING 0.3f
#define FAR 6.0f
/* Of the texture that moves, the share that two frames of a solid have alike.
 */
#define SOLID 0.75f

/* A sample turns if it has this share of the pattern that the fast ones do. */
#define TURNING 0.25f
/* What a turn has at least: of the likeness of those samples to the pattern, of
 * the picture, and of motion in all, in the picture's longer side. */
#define STEADY 0.6f
#define MIN_AREA 0.05f
#define MIN_WAY (3 * GST_VLOOP_STILL_SPACING)
/* And at most, for each step on, of steps back. */
#define MAX_BACK 0.3f
/* In an orbit, no more than this share of the texture stays where it is, to
 * within this share of the way. */
#define MAX_FIXED 0.08f
#define FIXED 0.1f
/* And near and far go opposite ways, as waves do not. */
#define ORBIT_ONE_WAY 0.85f
/* A turntable stays in its place, to within this share of the way. */
#define MAX_DRIFT 0.25f
/* Its pattern at the picture's border has this share of its usual speed; or it
 * is cut off, and is seen to go round: this share of it is left when added up.
 */
#define MAX_AT_BORDER 0.15f
#define MAX_ONE_WAY 0.65f
/* The share of its flow that keeps to epipolar lines, as that of cloth does
 * not.
 */
#define RIGID 0.85f
#define N_RIGID_PROBES 3
/* A turn hides and uncovers more than a move sideways, so stills are closer. */
#define SPACING (0.4f * GST_VLOOP_STILL_SPACING)
#define MIN_REST 0.5 /* Seconds. */
/* The subject is round once it differs from the start by this share of what it
 * did on the way. */
#define BACK_AT_START 0.4f

typedef struct
{
  gint from;
  gfloat moving, alike; /* Sums of steepness. */
  gfloat mean; /* Of what moves, in the map's pixels. */
  gfloat advance; /* How much it has of the pattern. */
} Sample;

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopJob *job;
  gint columns, rows, side; /* The last is the map's longer one. */
  gint span, n_samples;
  Sample *samples;
  gfloat *flows; /* [sample][cell][axis] */
  gfloat *pattern; /* Their sum. */
  gfloat *textures; /* [sample][cell] */
  gfloat fast; /* The advance of the fast samples. */
  gfloat way; /* That of all which turn. */
  gboolean
      changes; /* It loses its looks before it has moved far, like water. */
} Turn;

static gint
count_values (const Turn *self)
{
  return 2 * self->columns * self->rows;
}

static void
sum_up (const Turn *self, gint index, const GstVloopParallaxFinder *finder,
    const GstVloopParallax *map)
{
  Sample *sample = &self->samples[index];
  gfloat *flow = self->flows + (gsize) index * count_values (self);
  gfloat *weights = self->textures + (gsize) index * count_values (self) / 2;

  *sample = (Sample){ .from = sample->from };
  memset (flow, 0, count_values (self) * sizeof *flow);
  memset (weights, 0, count_values (self) / 2 * sizeof *weights);
  for (gint y = 1; y + 1 < map->height; y++) {
    for (gint x = 1; x + 1 < map->width; x++) {
      const gint i = y * map->width + x;
      const gint cell = (y >> CELL_SHIFT) * self->columns + (x >> CELL_SHIFT);
      const GstVloopVector vector = map->vectors[0][i];
      const gint steepness = gst_vloop_parallax_get_steepness (finder, 0, i);
      const gfloat u = (gfloat) vector.x / GST_VLOOP_VECTOR_ONE,
                   v = (gfloat) vector.y / GST_VLOOP_VECTOR_ONE;
      const gfloat length = sqrtf (u * u + v * v);

      flow[2 * cell] += steepness * u;
      flow[2 * cell + 1] += steepness * v;
      weights[cell] += steepness;
      if (length < MOVING)
        continue;
      sample->moving += steepness;
      sample->mean += steepness * length;
      sample->alike += gst_vloop_vector_fits (vector, steepness) ? steepness
                                                                 : 0;
    }
  }
  sample->mean /= sample->moving + STEEP;
  for (gint i = 0; i < count_values (self); i++)
    flow[i] /= weights[i / 2] + STEEP;
}

static void
measure_some (guint task, guint worker, gpointer data)
{
  const Turn *self = data;
  g_autoptr (GstVloopParallax)
      map = gst_vloop_parallax_new (self->proxy, GST_VLOOP_SPLIT_PIXELS, NULL);
  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      self->proxy, GST_VLOOP_SPLIT_PIXELS, GST_VLOOP_FLOW_MEDIUM, NULL);

  if (!gst_vloop_job_check_memory (self->job, map != NULL && finder != NULL))
    return;
  for (gint i = task * BATCH;
       i < MIN ((gint) (task + 1) * BATCH, self->n_samples); i++) {
    const gint from = self->samples[i].from;
    const GstVloopImage a = gst_vloop_proxy_get_luma (self->proxy, from);
    const GstVloopImage b = gst_vloop_proxy_get_luma (
        self->proxy, from + self->span);

    gst_vloop_parallax_find (finder, &a, &b, 1, map, NULL);
    sum_up (self, i, finder, map);
  }
}

/* Takes @n samples, evenly from the first @n_frames. */
static gboolean
measure (Turn *self, gint n, gint n_frames, GError **error)
{
  self->n_samples = n;
  for (gint i = 0; i < n; i++)
    self->samples[i].from = (gint64) (n_frames - 1 - self->span) * i /
        MAX (n - 1, 1);
  return gst_vloop_job_run (
      self->job, (n + BATCH - 1) / BATCH, measure_some, self, error);
}

static gfloat
get_solidity (const Turn *self)
{
  gfloat moving = 1, alike = 0;

  for (const Sample *s = self->samples; s < self->samples + self->n_samples;
       s++) {
    moving += s->moving;
    alike += s->alike;
  }
  return alike / moving;
}

static gfloat
get_fastest (const Turn *self)
{
  gfloat most = 0;

  for (gint i = 0; i < self->n_samples; i++)
    most = MAX (most, self->samples[i].mean);
  return most;
}

static gfloat
dot (const gfloat *a, const gfloat *b, gint n)
{
  gfloat sum = 0;

  for (gint i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}

static gboolean
is_turning (const Turn *self, gint i)
{
  return i < self->n_samples && self->samples[i].advance > TURNING * self->fast;
}

/* Sets each sample's advance, in the picture's longer side. Returns whether the
 * motion keeps to one pattern and one direction. */
static gboolean
follow_pattern (Turn *self)
{
  const gint n = count_values (self);
  gfloat *pattern = self->pattern;
  g_autofree gfloat *sorted = g_new (gfloat, self->n_samples);
  gfloat squares = 1e-12f, sizes = 1e-12f, on = 0, back = 0, all = 1e-12f;

  for (gsize i = 0; i < (gsize) self->n_samples * n; i++)
    pattern[i % n] += self->flows[i];
  for (gint i = 0; i < n; i += 2) {
    squares += dot (pattern + i, pattern + i, 2);
    sizes += sqrtf (dot (pattern + i, pattern + i, 2));
  }

  /* The cells that the pattern fills, if it were even. */
  const gfloat area = sizes * sizes / squares;
  const gfloat unit = sqrtf (area) * self->side;
  for (gint i = 0; i < self->n_samples; i++)
    sorted[i] = self->samples[i].advance =
        dot (self->flows + (gsize) i * n, pattern, n) / sqrtf (squares) / unit;

  self->fast = gst_vloop_quantile (sorted, self->n_samples, 0.9f);
  for (gint i = 0; i < self->n_samples; i++) {
    const gfloat *flow = self->flows + (gsize) i * n;

    back += MAX (-self->samples[i].advance, 0);
    if (is_turning (self, i)) {
      on += self->samples[i].advance;
      all += sqrtf (dot (flow, flow, n)) / unit;
    }
  }
  self->way = on;
  return on > STEADY * all && 2 * area > MIN_AREA * n && on > MIN_WAY &&
      back < MAX_BACK * on;
}

static gfloat
get_length (const gfloat *flow, gint cell)
{
  return sqrtf (dot (flow + 2 * cell, flow + 2 * cell, 2));
}

/* Clouds, a ship and traffic pass things that stay; in an orbit few do. */
static gboolean
is_orbit (const Turn *self)
{
  const gint n = self->columns * self->rows;
  gfloat all = 0, fixed = 0;

  for (gsize i = 0; i < (gsize) self->n_samples * n; i++) {
    all += self->textures[i];
    if (get_length (self->pattern, i % n) < FIXED * self->way * self->side)
      fixed += self->textures[i];
  }
  return fixed < MAX_FIXED * all;
}

/* How far the middle of the motion goes from the first third of the way to the
 * last. */
static gfloat
get_drift (const Turn *self)
{
  const gint n = self->columns * self->rows;
  gfloat sums[2][3] = { { 0, 0, 1e-9f }, { 0, 0, 1e-9f } }, done = 0, drift[2];

  for (gint i = 0; i < self->n_samples; i++) {
    if (!is_turning (self, i))
      continue;

    const gfloat middle = (done + self->samples[i].advance / 2) / self->way;
    gfloat *sum = sums[middle > 0.5f];
    done += self->samples[i].advance;
    for (gint cell = 0; fabsf (middle - 0.5f) > 1 / 6.0f && cell < n; cell++) {
      const gfloat length = get_length (self->flows + (gsize) i * 2 * n, cell);
      const gint x = cell % self->columns, y = cell / self->columns;

      sum[0] += length * x;
      sum[1] += length * y;
      sum[2] += length;
    }
  }
  for (gint axis = 0; axis < 2; axis++)
    drift[axis] = sums[1][axis] / sums[1][2] - sums[0][axis] / sums[0][2];
  return get_length (drift, 0) * (1 << CELL_SHIFT) / self->side;
}

/* The mean speed at which the pattern crosses the worst border. */
static gfloat
get_outflow (const Turn *self)
{
  gfloat sums[4] = { 0 };

  for (gint cell = 0; cell < self->columns * self->rows; cell++) {
    const gint x = cell % self->columns, y = cell / self->columns;

    if (x == 0 || x == self->columns - 1)
      sums[x > 0] += fabsf (self->pattern[2 * cell]) / self->rows;
    if (y == 0 || y == self->rows - 1)
      sums[2 + (y > 0)] += fabsf (self->pattern[2 * cell + 1]) / self->columns;
  }
  return MAX (MAX (sums[0], sums[1]), MAX (sums[2], sums[3]));
}

/* The share of the pattern that is left when its vectors are added up. */
static gfloat
get_one_way_share (const Turn *self)
{
  gfloat sum[2] = { 0 }, lengths = 0;

  for (gint cell = 0; cell < self->columns * self->rows; cell++) {
    sum[0] += self->pattern[2 * cell];
    sum[1] += self->pattern[2 * cell + 1];
    lengths += get_length (self->pattern, cell);
  }
  return get_length (sum, 0) / lengths;
}

/* Sets @share to that of what moves in sample @i that does so rigidly. */
static gboolean
probe_rigidity (const Turn *self, gint i, gfloat *share, GError **error)
{
  const gint from = self->samples[i].from;
  const GstVloopImage a = gst_vloop_proxy_get_luma (self->proxy, from);
  const GstVloopImage b = gst_vloop_proxy_get_luma (
      self->proxy, from + self->span);
  const gfloat least = 0.3f * self->samples[i].advance *
      MAX (a.width, a.height);
  g_autoptr (GstVloopFlow) flow = gst_vloop_flow_new (
      a.width, a.height, GST_VLOOP_FLOW_MEDIUM, error);
  g_autofree guint8 *luma = g_new (guint8, a.width * a.height);
  g_autofree guint8 *is_still = g_new (guint8, a.width * a.height);
  GstVloopEpipolar geometries[2];

  if (flow == NULL)
    return FALSE;

  const GstVloopFlowField *field = gst_vloop_flow_compute (
      flow, &a, &b, gst_vloop_job_get_workers (self->job));
  for (gint k = 0; k < a.width * a.height; k++) {
    luma[k] = a.data[k / a.width * a.stride + k % a.width];
    is_still[k] = fabsf (field->u[k]) + fabsf (field->v[k]) < least;
  }

  const GstVloopStereoView view = { .width = a.width,
    .height = a.height,
    .luma = luma,
    .u = field->u,
    .v = field->v,
    .is_hidden = is_still };
  *share = gst_vloop_epipolar_fit (geometries, &view) ? geometries->rigid_share
                                                      : 0;
  return TRUE;
}

static gboolean
check_rigidity (const Turn *self, gboolean *is_rigid, GError **error)
{
  gfloat shares[N_RIGID_PROBES] = { 0 }, done = 0;

  for (gint i = 0, n = 0; i < self->n_samples && n < N_RIGID_PROBES; i++) {
    done += is_turning (self, i) ? self->samples[i].advance : 0;
    if (done > (n + 0.5f) * self->way / N_RIGID_PROBES &&
        !probe_rigidity (self, i, &shares[n++], error))
      return FALSE;
  }
  *is_rigid = gst_vloop_median (shares, N_RIGID_PROBES) > RIGID;
  return TRUE;
}

/* Sets @turns to whether the pattern is that of an orbit, of a turntable seen
 * from above, or of one seen from the side. */
static gboolean
judge (const Turn *self, gboolean comes_round, gboolean *turns, GError **error)
{
  const gfloat one_way = get_one_way_share (self);
  const gboolean stays = get_drift (self) < MAX_DRIFT * self->way;

  *turns = (!self->changes && one_way < ORBIT_ONE_WAY && is_orbit (self)) ||
      (stays && comes_round && one_way < MAX_ONE_WAY);
  return *turns || !stays || self->changes ||
      get_outflow (self) >= MAX_AT_BORDER * self->way * self->side ||
      check_rigidity (self, turns, error);
}

static gfloat
compare (const GstVloopProxy *proxy, gint a, gint b)
{
  gint sum = 0;

  for (gint y = 0; y < proxy->inner_height; y += 4) {
    const guint8 *first = gst_vloop_proxy_get_row (proxy, a, y),
                 *second = gst_vloop_proxy_get_row (proxy, b, y);

    for (gint x = 0; x < proxy->inner_width; x++)
      sum += ABS (first[x] - second[x]);
  }
  return sum;
}

/* The frame that is most like the first once the subject is round; or 0. */
static gint
find_return (const GstVloopProxy *proxy, gint end)
{
  gfloat most = 0, least = G_MAXFLOAT;
  gint best = 0;

  for (gint t = 1; t <= end; t++) {
    const gfloat difference = compare (proxy, 0, t);

    most = MAX (most, difference);
    if (difference < BACK_AT_START * most && difference < least) {
      least = difference;
      best = t;
    } else if (best > 0 && difference > (least + most) / 2) {
      break;
    }
  }
  return best;
}

static void
add_rests (const Turn *self, gint min_frames, GArray *rests)
{
  gfloat way = 0;

  for (gint i = 0, run = 0; i <= self->n_samples; i++) {
    if (i < self->n_samples && !is_turning (self, i)) {
      run++;
      continue;
    }

    /* The turn may have had a part of the samples at each end. */
    const GstVloopRest rest = { (i - run + (i > run)) * self->span,
      (i - (i < self->n_samples)) * self->span };
    if (run * self->span >= min_frames && rest.last > rest.first) {
      if (rests->len > 0 && way < GST_VLOOP_STILL_SPACING / 3)
        g_array_index (rests, GstVloopRest, rests->len - 1).last = rest.last;
      else
        g_array_append_val (rests, rest);
      way = 0;
    }
    way += i < self->n_samples ? self->samples[i].advance : 0;
    run = 0;
  }
}

/* Evenly in angle, up to frame @back if that is not 0. */
static void
add_stills (const Turn *self, gint back, GArray *rests)
{
  const gint last = self->n_samples * self->span;
  const gint end = back > 0 ? back : last;
  gfloat way = 0, done = 0;

  for (gint t = 0; t < end; t++)
    way += MAX (self->samples[t / self->span].advance, 0) / self->span;

  const gint n_gaps = CLAMP (
      (gint) (way / SPACING + 0.5f), 1, GST_VLOOP_MAX_VIEWS - 1);
  for (gint t = 0; t < end; t++) {
    const gfloat step = MAX (self->samples[t / self->span].advance, 0) /
        self->span;

    if ((gint) rests->len < n_gaps &&
        done + step / 2 >= way * rests->len / n_gaps)
      g_array_append_val (rests, ((GstVloopRest){ t, t }));
    done += step;
  }
  if (back == 0)
    g_array_append_val (rests, ((GstVloopRest){ last, last }));
}

gboolean
gst_vloop_views_find_turn (const GstVloopClip *clip, gint span, GArray *rests,
    GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_clip_get_n_frames (clip);
  g_autoptr (GstVloopParallax) shape = gst_vloop_parallax_new (
      clip->proxy, GST_VLOOP_SPLIT_PIXELS, error);

  if (shape == NULL)
    return FALSE;

  const gint most = CLAMP (n_frames, N_PROBES, MAX_SAMPLES);
  g_autofree Sample *samples = g_new0 (Sample, most);
  Turn self = { .proxy = clip->proxy,
    .job = job,
    .columns = GST_VIDEO_SUB_SCALE (CELL_SHIFT, shape->width),
    .rows = GST_VIDEO_SUB_SCALE (CELL_SHIFT, shape->height),
    .side = MAX (shape->width, shape->height),
    .span = span,
    .samples = samples };
  const gsize n_values = (gsize) most * count_values (&self);
  g_autofree gfloat *pattern = self.pattern = g_new0 (
      gfloat, count_values (&self));
  gst_vloop_autotable gfloat *flows = self.flows = gst_vloop_table_new (
      gfloat, n_values + n_values / 2);
  if (!gst_vloop_memory_check (flows != NULL, error))
    return FALSE;

  self.textures = flows + n_values;
  for (;; self.span /= 2) {
    if (!measure (&self, N_PROBES, n_frames, error))
      return FALSE;
    if (self.span == 1 ||
        (get_solidity (&self) > SOLID && get_fastest (&self) < FAR))
      break;
    self.changes |= get_fastest (&self) < FAR / 2;
  }
  if (get_solidity (&self) <= SOLID)
    return TRUE;

  const gint n = MIN ((n_frames - 1) / self.span, MAX_SAMPLES);
  if (!measure (&self, n, n * self.span + 1, error))
    return FALSE;

  if (!follow_pattern (&self))
    return TRUE;

  const gint back = find_return (clip->proxy, n * self.span);
  gboolean turns;
  if (!judge (&self, back > 0, &turns, error))
    return FALSE;
  if (!turns)
    return TRUE;

  add_rests (
      &self, MIN_REST / gst_vloop_frames_to_seconds (&clip->info, 1), rests);
  /* One that only waits before and after its turn has no stops on the way. */
  if (rests->len < 3) {
    g_array_set_size (rests, 0);
    add_stills (&self, back, rests);
  }
  return TRUE;
}
