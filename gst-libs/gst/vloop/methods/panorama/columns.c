/* One dynamic region's loop (Agarwala et al. 2005, sections 3.3 to 3.6).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "columns.h"

#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#define N_RATED 400 /* Cells. */
#define N_PAIRS 6
/* Of two lengths that loop alike, the longer is this much better. */
#define LONGER 0.1f

/* What a start frame pays for each cell of its column that it does not suit,
 * and for each that has no frames to spare for a fade; in usual seams of that
 * column. */
#define MISSED 200.0f
#define CRAMPED 3.0f
#define FADE 3
/* Frames are worth more the nearer a column is to their middle, where a lens is
 * best and registration surest. It also spreads the wraps over the loop. */
#define CENTRING 12.0f
#define WRAP_WEIGHT 4.0f
#define MAX_ROWS 24

#define COARSEST 2
#define BAND 3

typedef struct
{
  GstVloopPanoramaLoop *loop;
  const GstVloopVolume *volume;
  const guint16 *stills;
  const guint8 *is_moving;
  gint n_columns;
  GArray **columns; /* Indices into the loop's cells. */
  gfloat *own; /* [column][start] */
  gfloat *seams; /* [column][t]: what it costs if one side has wrapped at t, and
                    one not. */
} Solver;

void
gst_vloop_rate_lengths (const GstVloopVolume *volume, const gint *cells,
    gint n_cells, gint shortest, gint longest, gfloat *costs)
{
  g_autofree gint *counts = g_new0 (gint, longest + 1);
  g_autofree gint *starts = g_new (gint, volume->n_frames);
  gfloat slope = 0, intercept = 1;

  memset (costs, 0, (longest + 1) * sizeof *costs);
  for (gint i = 0; i < n_cells; i += n_cells / N_RATED + 1) {
    gint n = 0;

    for (gint t = 0; t < volume->n_frames; t++) {
      starts[n] = t;
      n += gst_vloop_volume_get_scenery (volume, cells[i], t) &&
          gst_vloop_volume_get_scenery (volume, cells[i], t + longest);
    }
    for (gint k = 0; k < N_PAIRS && n > 0; k++) {
      for (gint length = shortest, t = starts[k * n / N_PAIRS];
           length <= longest; length++) {
        const gfloat error = gst_vloop_volume_compare (
            volume, cells[i], t, t + length);

        costs[length] += error >= 0 ? sqrtf (error) : 0;
        counts[length] += error >= 0;
      }
    }
  }

  for (gint length = shortest; length <= longest; length++)
    costs[length] /= MAX (counts[length], 1);
  /* Frames drift apart with time, and the shortest loop would always win. */
  if (longest > shortest)
    gst_vloop_fit_line (costs, shortest, longest, &slope, &intercept);
  for (gint length = shortest; length <= longest; length++)
    costs[length] = (costs[length] + 0.3f) /
            (MAX (intercept + slope * length, 0) + 0.3f) +
        LONGER * (longest - length) / longest;
}

static gint
get_cell (const Solver *self, const GArray *column, guint i)
{
  return self->loop->cells[g_array_index (column, gint, i)];
}

/* For each frame, how many in a row from it on see @cell. */
static void
count_stays (const GstVloopVolume *volume, gint cell, gint *stays)
{
  for (gint t = volume->n_frames - 1, stay = 0; t >= 0; t--)
    stays[t] = stay = gst_vloop_volume_get_scenery (volume, cell, t) ? stay + 1
                                                                     : 0;
}

static void
cost_column (guint x, guint worker, gpointer data)
{
  const Solver *self = data;
  const GArray *column = self->columns[x];
  const gint n_frames = self->volume->n_frames, length = self->loop->length;
  gfloat *own = self->own + (gsize) x * n_frames,
         *seams = self->seams + (gsize) x * n_frames;
  g_autofree gint *stays = g_new0 (gint, n_frames);
  g_autofree gfloat *unseen = g_new0 (gfloat, n_frames);
  gdouble total = 0, n_compared = 1e-9;

  for (guint i = 0; i < column->len; i += column->len / MAX_ROWS + 1) {
    const gint cell = get_cell (self, column, i);

    count_stays (self->volume, cell, stays);
    for (gint t = 0, before = 0; t < n_frames; t++) {
      const gfloat error = gst_vloop_volume_compare (
          self->volume, cell, t, t + length);
      const gint after = stays[t] - length;

      before = t > 0 && stays[t - 1] > 0 ? before + 1 : 0;
      if (after < 0)
        own[t] += MISSED;
      else
        own[t] += CRAMPED * (MIN (before, after) < FADE) +
            CENTRING * (gfloat) (before - after) * (before - after) /
                ((before + after + 1) * (before + after + 1));
      seams[t] += error >= 0 ? gst_vloop_get_seam_cost (error) : 0;
      unseen[t] += error < 0;
      total += error >= 0 ? gst_vloop_get_seam_cost (error) : 0;
      n_compared += error >= 0;
    }
  }

  const gfloat usual = total / n_compared + 1;
  for (gint t = 0; t < n_frames; t++) {
    seams[t] += unseen[t] * usual;
    own[t] = own[t] * usual + WRAP_WEIGHT * seams[t];
  }
}

/* Section 3.4, with one change. The paper's columns all wrap at the loop's end,
 * and so differ all the time if they start apart. Here they are in phase (Liao
 * et al. 2013, eq. 1) and differ only between their starts, which costs a sum
 * that one pass in each direction finds for all pairs. */
static void
choose_starts (const Solver *self, gint *starts)
{
  const gint n = self->volume->n_frames, length = self->loop->length;
  g_autofree gdouble *best = g_new0 (gdouble, n);
  g_autofree guint16 *trail = g_new0 (guint16, (gsize) self->n_columns * n);

  for (gint x = 0; x < self->n_columns; x++) {
    const gfloat *seams = self->seams + (gsize) x * n;
    guint16 *from = trail + (gsize) x * n;
    gint cheapest = 0;
    gdouble all = 0;

    for (gint t = 0; t < n; t++) {
      from[t] = t;
      cheapest = best[t] < best[cheapest] ? t : cheapest;
      all += seams[t] * length / n;
    }
    /* No two columns can differ for longer than the loop. */
    const gdouble limit = best[cheapest] + all;
    for (gint way = 1; way >= -1; way -= 2) {
      for (gint t = way > 0 ? 1 : n - 2; t >= 0 && t < n; t += way) {
        if (best[t - way] + seams[MIN (t, t - way)] < best[t]) {
          best[t] = best[t - way] + seams[MIN (t, t - way)];
          from[t] = from[t - way];
        }
      }
    }
    for (gint t = 0; t < n; t++) {
      from[t] = best[t] > limit ? cheapest : from[t];
      best[t] = MIN (best[t], limit) + self->own[(gsize) x * n + t];
    }
  }

  gint start = 0;
  for (gint t = 0; t < n; t++)
    start = best[t] < best[start] ? t : start;
  for (gint x = self->n_columns - 1; x >= 0; x--) {
    starts[x] = start;
    start = trail[(gsize) x * n + start];
  }
}

/* A cell that its column's start does not suit takes the nearest that does. One
 * that was seen for less than the loop, as at the ends of a pan, goes round
 * several times in it. */
static void
start_cell (const Solver *self, gint index, gint wanted, gint *stays)
{
  const gint length = self->loop->length;
  gint start = 0, longest = 1, n_turns = 1;

  count_stays (self->volume, self->loop->cells[index], stays);
  for (gint t = 0; t < self->volume->n_frames; t++)
    longest = MAX (longest, stays[t]);
  while ((length + n_turns - 1) / n_turns > longest)
    n_turns++;

  const gint turn = (length + n_turns - 1) / n_turns,
             margin = MIN ((longest - turn) / 2, FADE);
  for (gint t = 0, nearest = G_MAXINT; t < self->volume->n_frames; t++) {
    if (stays[t] >= turn + 2 * margin && ABS (t + margin - wanted) < nearest) {
      start = t + margin;
      nearest = ABS (start - wanted);
    }
  }
  for (gint k = 0; k < n_turns; k++) {
    const gint first = k * length / n_turns;

    for (gint i = first; i < (k + 1) * length / n_turns; i++)
      self->loop->offsets[(gsize) index * length + (start + i) % length] =
          start + i - first - (start + i) % length;
  }
}

/* C_b: beside the still, a cell should look like it. */
static gfloat
get_border_cost (gint cell, gint t, gconstpointer data)
{
  const Solver *self = data;

  for (gint k = 0; k < 4; k++) {
    const gint other = gst_vloop_volume_step (
        self->volume, cell, k < 2 ? 2 * k - 1 : 0, k < 2 ? 0 : 2 * k - 5);

    if (other >= 0 && !self->is_moving[other])
      return gst_vloop_get_seam_cost (
          gst_vloop_volume_compare (self->volume, cell, t, self->stills[cell]));
  }
  return 0;
}

/* The offsets in use that keep cells in phase and, as in section 3.5, those a
 * loop before and after. */
static GArray *
list_labels (const GstVloopPanoramaLoop *loop, gint n_frames)
{
  const gint n = n_frames / loop->length + 1;
  g_autofree guint8 *is_used = g_new0 (guint8, n + 2);
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (gint32));

  for (gsize i = 0; i < (gsize) loop->n_cells * loop->length; i++)
    is_used[MAX (loop->offsets[i], 0) / loop->length + 1] = TRUE;
  for (gint k = 0; k < n; k++) {
    const gint32 offset = k * loop->length;

    if (is_used[k] || is_used[k + 1] || is_used[k + 2])
      g_array_append_val (labels, offset);
  }
  return labels;
}

static gboolean
start_by_columns (
    Solver *self, gboolean is_vertical, GstVloopJob *job, GError **error)
{
  const GstVloopPanoramaLoop *loop = self->loop;
  const GstVloopGrid *grid = &self->volume->grid;
  g_autoptr (GPtrArray)
      all = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);

  for (gint x = 0; x < (is_vertical ? grid->height : grid->width); x++)
    g_ptr_array_add (all, g_array_new (FALSE, FALSE, sizeof (gint)));
  for (gint i = 0; i < loop->n_cells; i++)
    g_array_append_val (all->pdata[is_vertical ? loop->cells[i] / grid->width
                                               : loop->cells[i] % grid->width],
        i);
  for (guint x = all->len; x-- > 0;) {
    if (((GArray *) all->pdata[x])->len == 0)
      g_ptr_array_remove_index (all, x);
  }

  const gsize size = (gsize) all->len * self->volume->n_frames;
  g_autofree gfloat *tables = g_new0 (gfloat, 2 * size);
  g_autofree gint *starts = g_new0 (gint, all->len);
  g_autofree gint *stays = g_new0 (gint, self->volume->n_frames);
  self->columns = (GArray **) all->pdata;
  self->n_columns = all->len;
  self->own = tables;
  self->seams = tables + size;
  if (!gst_vloop_job_run (job, all->len, cost_column, self, error))
    return FALSE;

  choose_starts (self, starts);
  for (gint x = 0; x < self->n_columns; x++) {
    for (guint i = 0; i < self->columns[x]->len; i++)
      start_cell (
          self, g_array_index (self->columns[x], gint, i), starts[x], stays);
  }
  return TRUE;
}

/* A player may stumble where the file begins again, so that is put where the
 * loop changes least, and away from its fades. */
static void
begin_calmly (GstVloopPanoramaLoop *loop, const GstVloopVolume *volume)
{
  const gint length = loop->length;
  g_autofree gdouble *steps = g_new0 (gdouble, length);
  g_autofree gint32 *frames = g_new0 (gint32, length);
  gint first = 0;

  for (gint i = 0; i < loop->n_cells; i += loop->n_cells / N_RATED + 1) {
    const gint32 *offsets = loop->offsets + (gsize) i * length;

    for (gint n = 0; n < length; n++) {
      const gint last = (n + length - 1) % length;
      const gint before = last + offsets[last], now = n + offsets[n];
      const gint reach = now == before + 1 ? 0 : MIN (FADE, length / 4);
      const gfloat error = gst_vloop_volume_compare (
          volume, loop->cells[i], before, now);

      for (gint k = -reach; k <= reach; k++)
        steps[(n + k + length) % length] += sqrtf (MAX (error, 0));
    }
  }
  for (gint n = 0; n < length; n++)
    first = steps[n] < steps[first] ? n : first;
  for (gint i = 0; i < loop->n_cells; i++) {
    gint32 *offsets = loop->offsets + (gsize) i * length;

    for (gint n = 0; n < length; n++)
      frames[n] = n + offsets[n];
    for (gint n = 0; n < length; n++)
      offsets[n] = frames[(n + first) % length] - n;
  }
}

gboolean
gst_vloop_panorama_loop_solve (GstVloopPanoramaLoop *loop,
    const GstVloopVolume *volume, gboolean is_vertical, const guint16 *stills,
    const guint8 *is_moving, GstVloopJob *job, GError **error)
{
  Solver self = {
    .loop = loop, .volume = volume, .stills = stills, .is_moving = is_moving
  };

  loop->offsets = g_new0 (gint32, (gsize) loop->n_cells * loop->length);
  if (!start_by_columns (&self, is_vertical, job, error))
    return FALSE;

  g_autoptr (GArray) labels = list_labels (loop, volume->n_frames);
  const GstVloopSeams seams = { volume, loop->length, loop->cells,
    loop->n_cells, loop->offsets, get_border_cost, &self, FALSE };
  for (gint shift = COARSEST; shift >= 0; shift--) {
    if (!gst_vloop_seams_expand (&seams, (const gint32 *) labels->data,
            labels->len, shift, shift < COARSEST ? BAND : 0, job, error))
      return FALSE;
  }
  begin_calmly (loop, volume);
  return TRUE;
}
