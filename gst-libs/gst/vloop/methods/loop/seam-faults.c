/* Finds ghosts and torn figures in a finished loop, from its frames alone.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/workers.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

#include "seam-faults-private.h"

/* Frames are judged in batches, each with a background of its own. The last
 * has up to twice as many. */
#define BATCH 300
#define FRAME_STEP 3

/* A pixel stands out if it is further from its median than this many grey
 * levels, plus this many times its median distance. So water, fire and leaves
 * seldom do. */
#define N_SAMPLES 31
#define MIN_LIMIT 16
#define SPREADS 5

/* Sightings within this many frames and pixels are of one fault. */
#define NEAR_FRAMES 8
#define NEAR_PIXELS 24
#define PLACE (PATCH / 2)
/* A highlight that dims, or a fish that swims into the shade, stays below. */
#define MIN_STRENGTH 8
#define MAX_FAULTS 20

struct _GstVloopFaultFinder
{
  gint width, height;
  /* GBytes: the first frames, which are judged last, once it is known what
   * comes before them; and those from MAX_REACH before the next batch on. */
  GPtrArray *head, *frames;
  gint n_frames;
  GArray *sightings;
  GstVloopWorkers *workers;
};

typedef struct
{
  GstVloopExcerpt excerpt;
  GArray **sightings; /* For each task. */
} Batch;

GstVloopFaultFinder *
gst_vloop_fault_finder_new (gint width, gint height)
{
  GstVloopFaultFinder *self = g_new0 (GstVloopFaultFinder, 1);

  self->width = width;
  self->height = height;
  self->head = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  self->frames = g_ptr_array_new_with_free_func (
      (GDestroyNotify) g_bytes_unref);
  self->sightings = g_array_new (FALSE, FALSE, sizeof (GstVloopSighting));
  self->workers = gst_vloop_workers_new (0);
  return self;
}

void
gst_vloop_fault_finder_free (GstVloopFaultFinder *self)
{
  g_ptr_array_unref (self->head);
  g_ptr_array_unref (self->frames);
  g_array_unref (self->sightings);
  gst_vloop_workers_free (self->workers);
  g_free (self);
}

static void
find_background (const GstVloopExcerpt *excerpt, gint n_frames,
    guint8 *background, guint8 *limits)
{
  const gint size = excerpt->width * excerpt->height;
  guint8 distances[N_SAMPLES][GST_VLOOP_MAX_MEDIANS];
  const guint8 *rows[N_SAMPLES];

  for (gint at = 0; at < size; at += GST_VLOOP_MAX_MEDIANS) {
    const gint n = MIN (size - at, GST_VLOOP_MAX_MEDIANS);

    for (gint k = 0; k < N_SAMPLES; k++)
      rows[k] = excerpt->frames[k * n_frames / N_SAMPLES] + at;
    gst_vloop_find_medians (background + at, rows, N_SAMPLES, n);
    for (gint k = 0; k < N_SAMPLES; k++) {
      for (gint i = 0; i < n; i++)
        distances[k][i] = ABS (rows[k][i] - background[at + i]);
      rows[k] = distances[k];
    }
    gst_vloop_find_medians (limits + at, rows, N_SAMPLES, n);
    for (gint i = at; i < at + n; i++)
      limits[i] = MIN (MIN_LIMIT + SPREADS * limits[i], G_MAXUINT8);
  }
}

static void
judge_frame (guint task, guint worker, gpointer data)
{
  const Batch *batch = data;
  const GstVloopExcerpt *excerpt = &batch->excerpt;
  const gint t = task * FRAME_STEP;
  GArray *found = g_array_new (FALSE, FALSE, sizeof (GstVloopSighting));
  GstVloopSighting sighting;
  GstVloopCorner at;

  for (at.y = 0; at.y + PATCH <= excerpt->height; at.y += PATCH / 2) {
    for (at.x = 0; at.x + PATCH <= excerpt->width; at.x += PATCH / 2) {
      if (gst_vloop_excerpt_find_mix (excerpt, t, at, &sighting))
        g_array_append_val (found, sighting);
      for (gint way = -1; way <= 1; way += 2) {
        if (gst_vloop_excerpt_follow (excerpt, t, at, way, &sighting))
          g_array_append_val (found, sighting);
      }
    }
  }
  batch->sightings[task] = found;
}

/* Judges @n of the kept frames, with MAX_REACH more on either side. The first
 * is frame @first of the loop. */
static void
judge_batch (GstVloopFaultFinder *self, gint first, gint n)
{
  const guint n_tasks = (n + FRAME_STEP - 1) / FRAME_STEP;
  g_autofree const guint8 **frames = g_new (const guint8 *, self->frames->len);
  g_autofree guint8 *background = g_malloc (self->width * self->height);
  g_autofree guint8 *limits = g_malloc (self->width * self->height);
  g_autofree GArray **sightings = g_new (GArray *, n_tasks);
  Batch batch = { { self->width, self->height, frames + MAX_REACH, background,
                      limits },
    sightings };

  for (guint t = 0; t < self->frames->len; t++)
    frames[t] = g_bytes_get_data (self->frames->pdata[t], NULL);
  find_background (&batch.excerpt, n, background, limits);
  gst_vloop_workers_run (self->workers, n_tasks, judge_frame, &batch);

  for (guint task = 0; task < n_tasks; task++) {
    g_autoptr (GArray) found = sightings[task];

    for (guint i = 0; i < found->len; i++)
      g_array_index (found, GstVloopSighting, i).frame += first;
    g_array_append_vals (self->sightings, found->data, found->len);
  }
}

void
gst_vloop_fault_finder_add (
    GstVloopFaultFinder *self, const GstVloopImage *luma)
{
  const gsize size = self->width * self->height;
  guint8 *pixels = g_malloc (size);

  for (gint y = 0; y < self->height; y++)
    memcpy (
        pixels + y * self->width, luma->data + y * luma->stride, self->width);

  GBytes *frame = g_bytes_new_take (pixels, size);
  g_ptr_array_add (self->frames, frame);
  if (self->n_frames++ < 2 * MAX_REACH)
    g_ptr_array_add (self->head, g_bytes_ref (frame));

  if (self->frames->len == 2 * BATCH) {
    judge_batch (self, self->n_frames - 2 * BATCH + MAX_REACH, BATCH);
    g_ptr_array_remove_range (self->frames, 0, BATCH);
  }
}

/* From @a to @b, the shorter way round the loop. */
static gint
count_frames (const GstVloopFaultFinder *self, gint a, gint b)
{
  const gint n = self->n_frames;

  return ((b - a) % n + n + n / 2) % n - n / 2;
}

static gboolean
are_near (const GstVloopFaultFinder *self, const GstVloopSighting *a,
    const GstVloopSighting *b)
{
  return a->kind == b->kind && ABS (a->corner.x - b->corner.x) <= NEAR_PIXELS &&
      ABS (a->corner.y - b->corner.y) <= NEAR_PIXELS &&
      ABS (count_frames (self, a->frame, b->frame)) <= NEAR_FRAMES;
}

/* Patches from many frames may be followed to one spot, and be misled by the
 * same thing there. So each place near @centre counts once. */
static guint
get_strength (const GstVloopFaultFinder *self, const GstVloopSighting *centre)
{
  guint weights[2 * NEAR_PIXELS / PLACE + 1][2 * NEAR_PIXELS / PLACE + 1] = {
    0
  };
  guint n = 0;

  for (guint i = 0; i < self->sightings->len; i++) {
    const GstVloopSighting *other = &g_array_index (
        self->sightings, GstVloopSighting, i);

    if (are_near (self, centre, other)) {
      const gint x = other->corner.x - centre->corner.x + NEAR_PIXELS;
      const gint y = other->corner.y - centre->corner.y + NEAR_PIXELS;
      guint *weight =
          &weights[(y + PLACE / 2) / PLACE][(x + PLACE / 2) / PLACE];

      n += MAX (*weight, other->weight) - *weight;
      *weight = MAX (*weight, other->weight);
    }
  }
  return n;
}

/* Takes out the densest group of sightings. */
static GstVloopFault
take_fault (GstVloopFaultFinder *self)
{
  GstVloopSighting *all = (GstVloopSighting *) self->sightings->data,
                   centre = { 0 };
  const guint n = self->sightings->len;
  GstVloopFault fault = { .left = 1, .top = 1 };

  for (guint i = 0; i < n; i += n / 1000 + 1) {
    const guint strength = get_strength (self, &all[i]);

    if (strength > fault.strength) {
      fault.strength = strength;
      centre = all[i];
    }
  }

  guint n_left = 0;
  gint delay = 0;
  for (guint i = 0; i < n; i++) {
    const gdouble x = all[i].corner.x, y = all[i].corner.y;

    if (!are_near (self, &centre, &all[i])) {
      all[n_left++] = all[i];
      continue;
    }
    delay += count_frames (self, centre.frame, all[i].frame);
    fault.left = MIN (fault.left, x / self->width);
    fault.top = MIN (fault.top, y / self->height);
    fault.right = MAX (fault.right, (x + PATCH) / self->width);
    fault.bottom = MAX (fault.bottom, (y + PATCH) / self->height);
  }
  g_array_set_size (self->sightings, n_left);
  fault.kind = centre.kind;
  fault.frame =
      (centre.frame + delay / (gint) MAX (n - n_left, 1) + self->n_frames) %
      self->n_frames;
  return fault;
}

GArray *
gst_vloop_fault_finder_finish (GstVloopFaultFinder *self)
{
  GArray *faults = g_array_new (FALSE, FALSE, sizeof (GstVloopFault));
  const gint n_kept = self->frames->len;

  /* The loop's start follows its end. */
  for (guint t = 0; t < 2 * MAX_REACH; t++)
    g_ptr_array_add (
        self->frames, g_bytes_ref (self->head->pdata[t % self->head->len]));
  judge_batch (self, self->n_frames - n_kept + MAX_REACH, n_kept);

  while (faults->len < MAX_FAULTS) {
    const GstVloopFault fault = take_fault (self);

    if (fault.strength < MIN_STRENGTH)
      break;
    g_array_append_val (faults, fault);
  }
  return faults;
}
