/* Which frames of two neighbouring clips show the same moment of the motion.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "across.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/methods/loop/cells.h>
#include <gst/vloop/motion/flow.h>
#include <math.h>

/* The paper compares frames as they are, so a subject that parallax has shifted
 * is matched with a moment at which it has moved back by as much. Here each
 * clip's mean picture is taken out first, and what moves in one is laid over
 * what moves in the other. */

#define MAX_CELLS 3072
#define MAX_LINKS 16
#define MAX_FLOW_LINKS 6
/* Seconds between the diagonal filter's taps. */
#define SPREAD (1 / 15.0)
/* A cell counts if it varies by so many grey levels, and by this share of what
 * the part's liveliest does. */
#define MIN_SPREAD 0.5f
#define LIVELY 0.15f

typedef struct
{
  GstVloopViewThumbs *thumbs;
  const GstVloopProxy *proxy;
} Shrinker;

static void
shrink_frame (guint t, guint worker, gpointer data)
{
  const Shrinker *self = data;
  const GstVloopGrid *grid = &self->thumbs->parts->grid;
  guint8 *out = self->thumbs->frames + (gsize) t * self->thumbs->n_cells;
  gfloat means[GST_VLOOP_PROXY_MAX_SIDE];

  for (gint row = 0; row < grid->height; row++) {
    gst_vloop_cells_average (
        self->proxy, grid, row, t, GST_VIDEO_COMP_Y, means);
    for (gint x = 0; x < grid->width; x++)
      out[row * grid->width + x] = ((gint) (2 * means[x]) + 1) / 2;
  }
}

GstVloopViewThumbs *
gst_vloop_view_thumbs_new (const GstVloopProxy *proxy,
    const GstVloopParts *parts, gfloat gain, GstVloopJob *job, GError **error)
{
  const gint n = gst_vloop_proxy_get_n_frames (proxy);
  const gint n_cells = gst_vloop_grid_get_size (&parts->grid);
  g_autoptr (GstVloopViewThumbs) self = g_new (GstVloopViewThumbs, 1);
  g_autofree guint32 *sums = g_new0 (guint32, 2 * n_cells);
  guint32 *squares = sums + n_cells;
  Shrinker shrinker = { self, proxy };

  *self = (GstVloopViewThumbs){ parts, n, n_cells, gain,
    g_try_malloc_n (n, n_cells), g_new (gfloat, n_cells),
    g_new (gfloat, n_cells) };
  if (!gst_vloop_memory_check (self->frames != NULL, error))
    return NULL;
  if (!gst_vloop_job_run (job, n, shrink_frame, &shrinker, error))
    return NULL;

  for (gint t = 0; t < n; t++) {
    const guint8 *frame = self->frames + (gsize) t * n_cells;

    for (gint i = 0; i < n_cells; i++) {
      sums[i] += frame[i];
      squares[i] += frame[i] * frame[i];
    }
  }
  for (gint i = 0; i < n_cells; i++) {
    const gdouble mean = (gdouble) sums[i] / n;

    self->means[i] = mean;
    self->spreads[i] = sqrt (MAX ((gdouble) squares[i] / n - mean * mean, 0));
  }
  return g_steal_pointer (&self);
}

void
gst_vloop_view_thumbs_free (GstVloopViewThumbs *self)
{
  g_free (self->frames);
  g_free (self->means);
  g_free (self->spreads);
  g_free (self);
}

/* A picture of where @part moves, or %NULL if it does not. It is levelled off
 * and blurred, so as to show little of what lies behind the subject. */
static guint8 *
picture_motion (const GstVloopViewThumbs *self, guint part)
{
  const GstVloopGrid *grid = &self->parts->grid;
  g_autofree gfloat *values = g_new0 (gfloat, self->n_cells);
  gfloat most = 0;

  for (gint i = 0; i < self->n_cells; i++) {
    values[i] = self->parts->owners[i] == part ? self->spreads[i] : 0;
    most = MAX (most, values[i]);
  }
  if (most < MIN_SPREAD)
    return NULL;

  guint8 *picture = g_new (guint8, self->n_cells);
  for (gint i = 0; i < self->n_cells; i++)
    values[i] /= values[i] + 2 * LIVELY * most;
  gst_vloop_blur (values, grid->width, grid->height, 1 + grid->width / 100);
  for (gint i = 0; i < self->n_cells; i++)
    picture[i] = (gint) (255 * values[i]);
  return picture;
}

/* The cells to compare. For flow they make a rectangle, whose @width is set. */
static GArray *
choose_cells (const GstVloopGrid *grid, const guint8 *motion, gint *width)
{
  GArray *cells = g_array_new (FALSE, FALSE, sizeof (gint));
  GstVloopBox box = { 0 };
  gint most = 0, n_lively = 0, step = 1;

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++)
    most = MAX (most, motion[i]);
  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    if (3 * motion[i] >= most) {
      n_lively++;
      gst_vloop_box_add_cell (&box, grid, i);
    }
  }
  if (width != NULL)
    n_lively = (box.right - box.left) * (box.bottom - box.top);
  while (n_lively > MAX_CELLS * step * step)
    step++;

  for (gint y = box.top; y < box.bottom; y += step) {
    for (gint i = y * grid->width + box.left; i < y * grid->width + box.right;
         i += step) {
      if (width != NULL || 3 * motion[i] >= most)
        g_array_append_val (cells, i);
    }
  }
  if (width != NULL)
    *width = (box.right - 1 - box.left) / step + 1;
  return cells;
}

/* What moves in @cells, read where @field takes them unless that is %NULL. */
static GstVloopSignatures *
sign (const GstVloopViewThumbs *self, const GArray *cells,
    const GstVloopFlowField *field, GError **error)
{
  const GstVloopGrid *grid = &self->parts->grid;
  GstVloopSignatures *signatures = gst_vloop_signatures_alloc (
      self->n_frames, cells->len, error);
  g_autofree struct
  {
    gint cells[4];
    gfloat weights[4], bias;
  } *taps = g_malloc0_n (cells->len, sizeof *taps);

  for (guint k = 0; k < cells->len; k++) {
    const gint cell = g_array_index (cells, gint, k);
    const gint column = cell % grid->width, row = cell / grid->width;
    gfloat u = 0, v = 0;

    if (field != NULL)
      gst_vloop_flow_field_sample (field, column, row, &u, &v);

    const gfloat x = CLAMP (column + u, 0, grid->width - 1),
                 y = CLAMP (row + v, 0, grid->height - 1);
    const gfloat right = x - (gint) x, down = y - (gint) y;
    taps[k].bias = 128.5f;
    for (gint i = 0; i < 4; i++) {
      taps[k].cells[i] = MIN ((gint) y + i / 2, grid->height - 1) *
              grid->width +
          MIN ((gint) x + i % 2, grid->width - 1);
      taps[k].weights[i] = self->gain * (i % 2 ? right : 1 - right) *
          (i / 2 ? down : 1 - down);
      taps[k].bias -= taps[k].weights[i] * self->means[taps[k].cells[i]];
    }
  }
  for (gint t = 0; signatures != NULL && t < self->n_frames; t++) {
    const guint8 *frame = self->frames + (gsize) t * self->n_cells;

    for (guint k = 0; k < cells->len; k++) {
      gfloat value = taps[k].bias;

      for (gint i = 0; i < 4; i++)
        value += taps[k].weights[i] * frame[taps[k].cells[i]];
      gst_vloop_signatures_get (signatures, t)[k] = CLAMP (
          (gint) value, 0, 255);
    }
  }
  return signatures;
}

/* What the viewpoints' difference costs is in every link, and is taken out. */
static void
count_in_frames (GstVloopTransitions *table, gfloat step)
{
  for (gint t = 0; t < table->n_frames; t++) {
    gfloat best = G_MAXFLOAT;

    for (guint k = table->first[t]; k < table->first[t + 1]; k++)
      best = MIN (best, table->links[k].cost);
    for (guint k = table->first[t]; k < table->first[t + 1]; k++) {
      const gfloat cost = table->links[k].cost;

      table->links[k].cost = sqrtf (cost * cost - best * best) /
          MAX (step, 0.01f);
    }
  }
}

static gboolean
match_by_l2 (GstVloopSignatures *const both[2],
    const GstVloopTransitionSpec *spec, GstVloopTransitions *tables[2],
    gfloat steps[2], GstVloopJob *job, GError **error)
{
  for (gint side = 0; side < 2; side++) {
    steps[side] = gst_vloop_signatures_get_step (both[side]);
    tables[side] = gst_vloop_transitions_new (
        both[side], both[!side], spec, job, error);
    if (tables[side] == NULL)
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_vloop_view_thumbs_match (const GstVloopViewThumbs *a,
    const GstVloopViewThumbs *b, guint part, GstVloopMetric metric,
    gdouble rate, GstVloopTransitions *tables[2], GstVloopJob *job,
    GError **error)
{
  const GstVloopGrid *grid = &a->parts->grid;
  const gboolean is_flow = metric != GST_VLOOP_METRIC_L2;
  const GstVloopTransitionSpec spec = { .spread = CLAMP (
                                            lround (rate * SPREAD), 1, 8),
    .max_links = metric == GST_VLOOP_METRIC_FLOW ? MAX_FLOW_LINKS : MAX_LINKS };
  g_autofree guint8 *motion_a = picture_motion (a, part);
  g_autofree guint8 *motion_b = picture_motion (b, part);
  gint width = 0;

  if (motion_a == NULL || motion_b == NULL)
    return TRUE;

  g_autoptr (GstVloopFlow) flow = gst_vloop_flow_new (
      grid->width, grid->height, GST_VLOOP_FLOW_FINE, error);
  if (flow == NULL)
    return FALSE;

  const GstVloopFlowField *field = gst_vloop_flow_compute (flow,
      &(GstVloopImage){ motion_a, grid->width, grid->height, grid->width },
      &(GstVloopImage){ motion_b, grid->width, grid->height, grid->width },
      NULL);
  g_autoptr (GArray)
      cells = choose_cells (grid, motion_a, is_flow ? &width : NULL);
  if (cells->len == 0)
    return TRUE;

  g_autoptr (GstVloopSignatures) first = sign (a, cells, NULL, error);
  g_autoptr (GstVloopSignatures) second = first ? sign (b, cells, field, error)
                                                : NULL;
  GstVloopSignatures *const both[] = { first, second };
  gfloat steps[2];
  if (second == NULL ||
      !(metric == GST_VLOOP_METRIC_FULL_FLOW
              ? gst_vloop_across_match_by_flow (
                    both, width, &spec, tables, steps, job, error)
              : match_by_l2 (both, &spec, tables, steps, job, error)))
    return FALSE;
  if (metric == GST_VLOOP_METRIC_FLOW &&
      !gst_vloop_across_rate_by_flow (
          both, width, spec.spread, tables, steps, job, error))
    return FALSE;
  count_in_frames (tables[0], steps[1]);
  count_in_frames (tables[1], steps[0]);
  return TRUE;
}
