/* Finds where people, vehicles and animals hide a panorama's scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "cover-private.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

/* A loop's subjects stand out from the median over time. One that the camera
 * follows is the median, so here a subject is known by its corners, which keep
 * their look as they travel through places that are at other times calmer.
 * Those of a waterfall travel too, but it is never calm. */
#define MIN_FRAMES 6
#define MIN_TRAVEL 16.0f /* Proxy pixels. */
#define MIN_BUSY_SHARE 0.4f
#define MIN_INSIDE_SHARE 0.3f
/* A track can also slide along an edge that stays. Then the places where it was
 * and where it is correlate with themselves by more than this. */
#define MAX_LIKENESS 0.6f
/* A puff of spray travels too, but does not keep its look for so many frames.
 */
#define MIN_SOLID_FRAMES 24
/* One that the camera follows needs no calm, of which there may be just a
 * moment. It travels this far, and by this share of that in the frame. */
#define FOLLOWED_TRAVEL 48.0f
#define FOLLOWED_DRIFT 0.3f
/* Tracks begin late at the picture's edge, so those of frames up to so many
 * steps away count too. */
#define N_NEAR_STEPS 3
#define NEAR_STEP 3
/* A cell is busy if it changes from frame to frame by this many times what it
 * does in its calmest frames, and by more than noise and jitter would. All are
 * mean squares. */
#define CALM_SHARE 0.08f
#define BUSY 5.0f
#define NOISE 12.0f
#define JITTER 0.1f
/* It is fixed, and so scenery, if it has detail both ways and changes by less
 * than this share of the weaker. */
#define FIXED 0.3f
/* In cells: how far a subject reaches from its corners through what is busy,
 * and from there through what does not look like the scenery. */
#define BUSY_REACH 6
#define STRANGE_REACH 8
#define STRANGE 6.0f
#define MIN_STRANGE 150.0f
#define N_SAMPLES 9
/* Gaps of twice this many cells are closed. */
#define CLOSING 2

/* An outline that runs the way the subject goes does not change. So a cell
 * beside a subject is taken for a part of it, if it has this much slope. */
#define OUTLINE 500.0f
/* A subject that the camera follows has its place in the frame: where it is for
 * this share of the time, in so many steps along the pan. */
#define FOLLOWED_SHARE 0.5f
#define N_STEPS 32
#define FOLLOWED_FRAMES \
  30 /* Each way from one in which it was found there. \
      */

#define FAR G_MAXUINT8

static GstVloopPoint
place_spot (const Finder *self, gint t, const GstVloopSpot *spot)
{
  return gst_vloop_canvas_find (
      self->canvas, gst_vloop_pan_look (self->pan, t, spot->place));
}

/* The cell that has @p; or -1. */
static gint
locate (const Finder *self, GstVloopPoint p)
{
  const GstVloopGrid *grid = &self->volume->grid;
  const gfloat x = p.x / GST_VLOOP_CANVAS_CELL, y = p.y / GST_VLOOP_CANVAS_CELL;

  return x >= 0 && y >= 0 && x < grid->width && y < grid->height
      ? (gint) y * grid->width + (gint) x
      : -1;
}

/* Its number in frame @t; or -1. */
static gint
find_cell (const Finder *self, gint t, GstVloopPoint p)
{
  const gint cell = locate (self, p);

  return cell >= 0 ? gst_vloop_volume_find (self->volume, cell, t) : -1;
}

static gboolean
keeps_its_look (const Finder *self, GstVloopPoint p, gint before, gint after)
{
  const gint cell = locate (self, p);
  const guint8 *a =
      cell >= 0 ? gst_vloop_volume_get (self->volume, cell, before) : NULL;
  const guint8 *b = a != NULL ? gst_vloop_volume_get (self->volume, cell, after)
                              : NULL;

  return b != NULL &&
      gst_vloop_blocks_get_covariance (a, b) > MAX_LIKENESS *
          sqrtf (gst_vloop_blocks_get_covariance (a, a) *
              gst_vloop_blocks_get_covariance (b, b));
}

/* The mean change of the 3 by 3 cells round @cell, over two frames from @t on,
 * as one may be a repeat; or -1 if few of them are seen. */
static gfloat
get_area_change (const GstVloopVolume *volume, gint cell, gint t)
{
  gfloat sum = 0;
  gint n = 0;

  if (gst_vloop_volume_find (volume, cell, t) < 0)
    return -1;
  for (gint k = 0; k < 9; k++) {
    const gfloat change = gst_vloop_volume_compare (volume,
        gst_vloop_grid_get_neighbour (&volume->grid, cell, k), t, t + 2);

    sum += MAX (change, 0);
    n += change >= 0;
  }
  return n >= 6 ? sum / n : -1;
}

/* Whether the area round @p is never much calmer than in frame @t. One cell
 * would be, whenever a plain part of the water flows through it. */
static gboolean
is_always_busy (const Finder *self, GstVloopPoint p, gint t)
{
  const gint cell = locate (self, p);
  const gfloat own = cell >= 0 ? get_area_change (self->volume, cell, t) : -1;
  gint n = 0, n_calmer = 0;

  for (gint other = 0; other < self->volume->n_frames && own >= 0; other += 2) {
    const gfloat change = get_area_change (self->volume, cell, other);

    n += change >= 0;
    n_calmer += change >= 0 && BUSY * change < own;
  }
  return own >= 0 && n_calmer <= CALM_SHARE * n;
}

static gboolean
travels (const Journey *journey)
{
  return journey->n_frames >= MIN_FRAMES && journey->has_left &&
      !journey->has_slid;
}

/* Where a subject is all the time, nothing is ever calmer. Its corners there
 * are known by having been in the rest of it. */
static gboolean
is_subject (const Journey *journey)
{
  return travels (journey) &&
      (journey->is_followed ||
          (!journey->is_in_flow && journey->n_frames >= MIN_SOLID_FRAMES &&
              journey->n_busy >= MIN_BUSY_SHARE * journey->n_frames) ||
          journey->n_inside >= MIN_INSIDE_SHARE * journey->n_frames);
}

/* Returns whether any track travels. */
static gboolean
measure_journeys (const Finder *self)
{
  const gint reach = BUSY_REACH + STRANGE_REACH,
             height = self->volume->grid.height;
  const gdouble turn = 2 * G_PI * self->canvas->radius;
  gboolean has_any = FALSE;

  for (gint t = 0; t < self->volume->n_frames; t++) {
    const GArray *spots = g_ptr_array_index (self->tracks->spots, t);

    for (guint i = 0; i < spots->len; i++) {
      const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);
      Journey *journey = &self->journeys[spot->track];
      const GstVloopPoint p = place_spot (self, t, spot);

      if (journey->n_frames++ == 0) {
        journey->start = p;
        journey->start_in_frame = spot->place;
        journey->first = t;
      }

      const gfloat dx = self->canvas->is_closed
          ? remainder (p.x - journey->start.x, turn)
          : p.x - journey->start.x;
      const gfloat dy = p.y - journey->start.y;
      if (!journey->has_left && dx * dx + dy * dy >= MIN_TRAVEL * MIN_TRAVEL) {
        journey->has_left = TRUE;
        journey->has_slid = keeps_its_look (
                                self, journey->start, journey->first, t) ||
            keeps_its_look (self, p, journey->first, t);
        journey->is_in_flow = journey->has_slid ||
            is_always_busy (self, p, t) ||
            is_always_busy (self, journey->start, journey->first);
      }
      journey->is_followed |= dx * dx + dy * dy >=
              FOLLOWED_TRAVEL * FOLLOWED_TRAVEL &&
          gst_vloop_point_get_square_distance (
              spot->place, journey->start_in_frame) <
              FOLLOWED_DRIFT * FOLLOWED_DRIFT * (dx * dx + dy * dy);
      if (!travels (journey) || (journey->is_in_flow && !journey->is_followed))
        continue;

      const gint row = CLAMP (p.y / GST_VLOOP_CANVAS_CELL, 0, height - 1),
                 top = MAX (row - reach, 0);
      memset (
          self->is_crossed + top, TRUE, MIN (row + reach + 1, height) - top);
      has_any = TRUE;
    }
  }
  return has_any;
}

/* @calm is the cell's change in its calmest frames. */
static void
judge_change (const guint8 *block, gfloat change, gfloat calm, Mark *mark)
{
  gint across = 0, down = 0;

  for (gint i = 0; i < 56; i++)
    down += (block[i + 8] - block[i]) * (block[i + 8] - block[i]);
  for (gint i = 0; i < 63; i++)
    across += (block[i + 1] - block[i]) * (block[i + 1] - block[i]);
  for (gint i = 7; i < 63; i += 8)
    across -= (block[i + 1] - block[i]) * (block[i + 1] - block[i]);
  mark->is_busy = change > BUSY * calm + NOISE + JITTER * (across + down) / 56;
  mark->is_fixed = MIN (across, down) > 56 * NOISE &&
      change < FIXED * MIN (across, down) / 56;
}

static void
mark_busy (guint row, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopVolume *volume = self->volume;
  g_autofree gint *frames = g_new0 (gint, volume->n_frames);
  g_autofree Mark **marks = g_new0 (Mark *, volume->n_frames);
  g_autofree gfloat *changes = g_new0 (gfloat, (gsize) 2 * volume->n_frames);
  gfloat *sorted = changes + volume->n_frames;

  for (gint x = 0; x < volume->grid.width && self->is_crossed[row]; x++) {
    const gint cell = row * volume->grid.width + x,
               n = list_frames (self, cell, frames, marks);

    if (n < 2)
      continue;
    for (gint k = 0; k < n; k++) {
      const gint first = MIN (k, n - 2);

      changes[k] = gst_vloop_volume_compare (
          volume, cell, frames[first], frames[first + 1]);
    }
    /* A repeated frame is no calm. */
    for (gint k = 0; k < n; k++)
      sorted[k] = MAX (changes[k], changes[k > 0 ? k - 1 : 1]);
    self->calms[cell] = gst_vloop_quantile (sorted, n, CALM_SHARE);
    for (gint k = 0; k < n; k++)
      judge_change (gst_vloop_volume_get (volume, cell, frames[k]),
          MIN (changes[k], changes[MAX (k - 1, 0)]), self->calms[cell],
          marks[k]);
  }
}

/* Counts the tracks' frames in busy cells, or with @has_cores in subjects.
 * Returns whether any is a subject's. */
static gboolean
count_frames (const Finder *self, gboolean has_cores)
{
  gboolean has_any = FALSE;

  for (gint t = 0; t < self->volume->n_frames; t++) {
    const GArray *spots = g_ptr_array_index (self->tracks->spots, t);

    for (guint k = 0; k < spots->len; k++) {
      const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, k);
      Journey *journey = &self->journeys[spot->track];
      const gint i = travels (journey)
          ? find_cell (self, t, place_spot (self, t, spot))
          : -1;

      if (i >= 0 && has_cores)
        journey->n_inside += get_marks (self, t)[i].distance == 0;
      else if (i >= 0)
        journey->n_busy += get_marks (self, t)[i].is_busy;
      has_any |= is_subject (journey);
    }
  }
  return has_any;
}

typedef enum
{
  THROUGH_ALL,
  THROUGH_BUSY,
  THROUGH_STRANGE,
} Through;

/* Gives each cell its distance from those that have 0, counting diagonal steps
 * as one; or FAR if that is more than @reach. */
static void
spread (
    const GstVloopFootprint *frame, Mark *marks, Through through, gint reach)
{
  const GstVloopGrid grid = { frame->width, frame->height, 0 };
  g_autofree gint *queue = g_new (gint, frame->width * frame->height + 1);
  gint n = 0;

  for (gint i = 0; i < frame->width * frame->height; i++) {
    if (marks[i].distance == 0)
      queue[n++] = i;
    else
      marks[i].distance = FAR;
  }
  for (gint done = 0; done < n && marks[queue[done]].distance < reach; done++) {
    for (gint k = 0; k < 9; k++) {
      const gint i = gst_vloop_grid_get_neighbour (&grid, queue[done], k);

      if (marks[i].distance == FAR &&
          (through == THROUGH_ALL ||
              (through == THROUGH_BUSY
                      ? marks[i].is_busy
                      : marks[i].is_busy || marks[i].is_strange))) {
        marks[i].distance = marks[queue[done]].distance + 1;
        queue[n++] = i;
      }
    }
  }
}

static void
grow (const GstVloopFootprint *frame, Mark *marks, Through through, gint reach)
{
  spread (frame, marks, through, reach);
  for (gint i = 0; i < frame->width * frame->height; i++)
    marks[i].distance = marks[i].distance < FAR ? 0 : FAR;
}

/* Marks in frame @t where the subjects' corners are in frame @other. */
static void
mark_corners (const Finder *self, gint t, gint other)
{
  const GArray *spots = g_ptr_array_index (self->tracks->spots, other);
  Mark *marks = get_marks (self, t);

  for (guint k = 0; k < spots->len; k++) {
    const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, k);
    const gint i = is_subject (&self->journeys[spot->track])
        ? find_cell (self, t, place_spot (self, other, spot))
        : -1;

    if (i >= 0 && (other == t || marks[i].is_busy))
      marks[i].distance = 0;
  }
}

static void
mark_cores (guint t, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopFootprint *frame = &self->volume->frames[t];
  Mark *marks = get_marks (self, t);

  for (gint i = 0; i < frame->width * frame->height; i++)
    marks[i].distance = FAR;
  for (gint k = -N_NEAR_STEPS; k <= N_NEAR_STEPS; k++) {
    const gint other = (gint) t + k * NEAR_STEP;

    if (other >= 0 && other < self->volume->n_frames)
      mark_corners (self, t, other);
  }
  grow (frame, marks, THROUGH_BUSY, BUSY_REACH);
  spread (frame, marks, THROUGH_ALL, 2 * STRANGE_REACH);
}

static gint
get_clearance (const Mark *mark)
{
  return mark->is_fixed ? 2 * STRANGE_REACH
                        : MIN (mark->distance, 2 * STRANGE_REACH);
}

/* The plain side of a van is not busy. The scenery is what a cell shows when
 * it is fixed, or subjects are farthest off. */
static void
mark_strange (guint row, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopVolume *volume = self->volume;
  g_autofree gint *frames = g_new0 (gint, (gsize) 2 * volume->n_frames);
  g_autofree Mark **marks = g_new0 (Mark *, volume->n_frames);
  gint *clear = frames + volume->n_frames;

  for (gint x = 0; x < volume->grid.width && self->is_crossed[row]; x++) {
    const gint cell = row * volume->grid.width + x,
               n = list_frames (self, cell, frames, marks);
    gint nearest = FAR, farthest = 0, n_clear = 0;
    const guint8 *blocks[N_SAMPLES];
    guint8 median[GST_VLOOP_BLOCK];
    gfloat errors[N_SAMPLES];

    for (gint k = 0; k < n; k++) {
      nearest = MIN (nearest, marks[k]->distance);
      farthest = MAX (farthest, get_clearance (marks[k]));
    }
    if (nearest > STRANGE_REACH)
      continue;
    for (gint k = 0; k < n; k++) {
      clear[n_clear] = frames[k];
      n_clear += 3 * get_clearance (marks[k]) >= 2 * farthest;
    }
    for (gint k = 0; k < N_SAMPLES; k++)
      blocks[k] = gst_vloop_volume_get (
          volume, cell, clear[(2 * k + 1) * n_clear / (2 * N_SAMPLES)]);
    gst_vloop_find_medians (median, blocks, N_SAMPLES, GST_VLOOP_BLOCK);
    for (gint k = 0; k < N_SAMPLES; k++)
      errors[k] = gst_vloop_blocks_compare (volume, blocks[k], median);

    const gfloat limit = STRANGE *
            (gst_vloop_median (errors, N_SAMPLES) + self->calms[cell]) +
        MIN_STRANGE + gst_vloop_block_get_slope (median);
    for (gint k = 0; k < n; k++)
      marks[k]->is_strange = marks[k]->distance <= STRANGE_REACH &&
          !marks[k]->is_fixed &&
          gst_vloop_blocks_compare (volume,
              gst_vloop_volume_get (volume, cell, frames[k]), median) > limit;
  }
}

static void
grow_strange (guint t, guint worker, gpointer data)
{
  const Finder *self = data;

  grow (&self->volume->frames[t], get_marks (self, t), THROUGH_STRANGE,
      STRANGE_REACH);
}

/* Of cell @i: across the pan as on the canvas, and along it as in the frame. */
static gint
get_place (const Finder *self, const GstVloopFootprint *frame, gint i)
{
  const gint x = i % frame->width, y = i / frame->width;

  return self->canvas->is_vertical
      ? (frame->left + x) * N_STEPS + y * N_STEPS / frame->height
      : (frame->top + y) * N_STEPS + x * N_STEPS / frame->width;
}

/* At the ends of the pan a followed subject hides scenery that is never seen,
 * so its plain parts are neither busy nor strange. In each frame in which it is
 * in its place, it is taken to fill that. */
static void
complete_followed (const Finder *self)
{
  const GstVloopVolume *volume = self->volume;
  const gsize n_places = (gsize) MAX (volume->grid.width, volume->grid.height) *
      N_STEPS;
  g_autofree gfloat *surplus = g_new0 (gfloat, n_places);
  g_autofree guint8 *is_in_place = g_new0 (guint8, volume->n_frames);

  for (gint t = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *frame = &volume->frames[t];
    const Mark *marks = get_marks (self, t);

    for (gint i = 0; i < frame->width * frame->height; i++)
      surplus[get_place (self, frame, i)] += (marks[i].distance == 0) -
          FOLLOWED_SHARE;
  }
  for (gint t = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *frame = &volume->frames[t];
    const Mark *marks = get_marks (self, t);
    gint n_usual = 0, n_found = 0, n_both = 0;

    for (gint i = 0; i < frame->width * frame->height; i++) {
      const gboolean is_usual = surplus[get_place (self, frame, i)] > 0;

      n_usual += is_usual;
      n_found += marks[i].distance == 0;
      n_both += is_usual && marks[i].distance == 0;
    }
    for (gint other = MAX (t - FOLLOWED_FRAMES, 0);
         other < MIN (t + FOLLOWED_FRAMES + 1, volume->n_frames); other++)
      is_in_place[other] |= 4 * n_both > n_usual && 2 * n_both > n_found;
  }
  for (gint t = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *frame = &volume->frames[t];
    Mark *marks = get_marks (self, t);

    for (gint i = 0; i < frame->width * frame->height && is_in_place[t]; i++) {
      if (surplus[get_place (self, frame, i)] > 0 && !marks[i].is_fixed)
        marks[i].distance = 0;
    }
  }
}

static void
mark_covered (guint t, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopFootprint *frame = &self->volume->frames[t];
  const gint n = frame->width * frame->height;
  Mark *marks = get_marks (self, t);

  spread (frame, marks, THROUGH_ALL, CLOSING);
  for (gint i = 0; i < n; i++) {
    const gint x = i % frame->width, y = i / frame->width;

    /* The gap between a subject and the frame's edge is none to close: it may
     * be all that is ever seen of the scenery. */
    marks[i].is_core = marks[i].distance == 0;
    marks[i].distance = marks[i].distance == FAR || x == 0 || y == 0 ||
            x + 1 == frame->width || y + 1 == frame->height
        ? 0
        : FAR;
  }
  spread (frame, marks, THROUGH_ALL, CLOSING);
  for (gint i = 0; i < n; i++)
    marks[i].distance = marks[i].is_core || marks[i].distance == FAR ? 0 : FAR;
  spread (frame, marks, THROUGH_ALL, CLEAR);
  for (gint i = 0; i < n; i++) {
    if (marks[i].distance <= 1 && frame->states[i] != GST_VLOOP_CELL_UNSEEN)
      frame->states[i] = marks[i].distance == 0 ||
              (!marks[i].is_fixed &&
                  gst_vloop_block_get_slope (
                      frame->blocks + (gsize) i * GST_VLOOP_BLOCK) > OUTLINE)
          ? GST_VLOOP_CELL_COVERED
          : GST_VLOOP_CELL_BESIDE;
  }
}

gboolean
gst_vloop_cover_find (GstVloopVolume *volume, const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopTracks *tracks, GstVloopJob *job,
    GError **error)
{
  const GstVloopGrid *grid = &volume->grid;
  gst_vloop_autotable Journey *journeys = gst_vloop_table_new (
      Journey, tracks->lengths->len + 1);
  g_autofree guint8 *is_crossed = g_new0 (guint8, grid->height);
  g_autofree gfloat *calms = g_new0 (gfloat, gst_vloop_grid_get_size (grid));
  Finder self = { volume, canvas, pan, tracks, journeys, is_crossed, calms,
    NULL, NULL };
  gsize n_blocks = 1;

  if (journeys == NULL)
    return gst_vloop_memory_check (FALSE, error);
  if (!measure_journeys (&self))
    return TRUE;
  for (gint t = 0; t < volume->n_frames; t++)
    n_blocks += (gsize) volume->frames[t].width * volume->frames[t].height;

  gst_vloop_autotable Mark *marks = gst_vloop_table_new (Mark, n_blocks);
  if (marks == NULL)
    return gst_vloop_memory_check (FALSE, error);
  self.marks = marks;
  if (!gst_vloop_job_run (job, grid->height, mark_busy, &self, error))
    return FALSE;
  if (!count_frames (&self, FALSE))
    return TRUE;
  if (!gst_vloop_job_run (job, volume->n_frames, mark_cores, &self, error))
    return FALSE;
  count_frames (&self, TRUE);
  if (!gst_vloop_job_run (job, volume->n_frames, mark_cores, &self, error) ||
      !gst_vloop_job_run (job, grid->height, mark_strange, &self, error) ||
      !gst_vloop_job_run (job, volume->n_frames, grow_strange, &self, error))
    return FALSE;
  complete_followed (&self);
  return gst_vloop_job_run (
             job, volume->n_frames, mark_covered, &self, error) &&
      gst_vloop_cover_review (&self, job, error);
}
