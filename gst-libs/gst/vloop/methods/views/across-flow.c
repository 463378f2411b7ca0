/* The paper's second metric: the mean flow between two frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/flow.h>
#include <math.h>

#include "across.h"

/* Flow for all pairs of frames is what took the paper hours. Unless all
 * are asked for, it is worked out within so many frames of the best links by
 * L2, and only of those that are near the best, since flow can overlook what
 * has moved very far. */
#define REACH 2
#define NEAR_BEST 1.5f
#define N_STEPS 9
#define ROWS 8
#define WANTED (-1.0f)

typedef struct
{
  GstVloopSignatures *const *images;
  gint width, height;
  gint spread;
  GstVloopJob *job;
  gfloat *flows; /* [first's frame][second's]; 0 where it is not wanted. */
} Rater;

/* Weighted by how much there is to see at each place. */
static gfloat
get_mean_flow (
    const Rater *self, GstVloopFlow *flow, const guint8 *a, const guint8 *b)
{
  const GstVloopFlowField *field = gst_vloop_flow_compute (flow,
      &(GstVloopImage){ a, self->width, self->height, self->width },
      &(GstVloopImage){ b, self->width, self->height, self->width }, NULL);
  gfloat sum = 0, total = 1;

  for (gint y = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++, a++) {
      const gint i = (y >> field->shift) * field->width + (x >> field->shift);
      const gfloat weight = (*a - 128) * (*a - 128);

      sum += weight *
          sqrtf (field->u[i] * field->u[i] + field->v[i] * field->v[i]);
      total += weight;
    }
  }
  return sum / total;
}

static void
rate_rows (guint task, guint worker, gpointer data)
{
  const Rater *self = data;
  const GstVloopSignatures *a = self->images[0], *b = self->images[1];
  g_autoptr (GstVloopFlow) flow = gst_vloop_flow_new (
      self->width, self->height, GST_VLOOP_FLOW_FAST, NULL);

  if (!gst_vloop_job_check_memory (self->job, flow != NULL))
    return;
  for (gint i = task * ROWS; i < MIN ((gint) (task + 1) * ROWS, a->n_frames);
       i++) {
    gfloat *row = self->flows + (gsize) i * b->n_frames;

    for (gint j = 0; j < b->n_frames; j++) {
      if (row[j] == WANTED && !gst_vloop_job_should_stop (self->job))
        row[j] = get_mean_flow (self, flow, gst_vloop_signatures_get (a, i),
            gst_vloop_signatures_get (b, j));
    }
  }
}

/* The diagonal filter over a link from clip @side; with @is_asking, it only
 * marks what it will need. */
static gfloat
filter (const Rater *self, gint side, gint from, gint to, gboolean is_asking)
{
  const gint i = side ? to : from, j = side ? from : to;
  gfloat sum = 0;

  if (to < 2 * self->spread ||
      to + self->spread >= self->images[!side]->n_frames)
    return INFINITY;
  for (gint k = -2; k < 2; k++) {
    gfloat *flow = self->flows +
        (gsize) (i + k * self->spread) * self->images[1]->n_frames + j +
        k * self->spread;

    if (is_asking)
      *flow = WANTED;
    sum += gst_vloop_filter_taps[k + 2] * *flow;
  }
  return sum;
}

/* The new table; of no use with @is_asking. */
static GstVloopTransitions *
rate_links (const Rater *self, gint side, const GstVloopTransitions *table,
    gboolean is_asking)
{
  g_autoptr (GArray) links = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));

  for (guint k = 0; k < gst_vloop_transitions_count (table); k++) {
    const GstVloopLink *old = &table->links[k];
    GstVloopLink best = { old->from, old->to, INFINITY };

    if (old->cost > NEAR_BEST * table->links[table->first[old->from]].cost + 1)
      continue;
    for (gint to = old->to - REACH; to <= old->to + REACH; to++) {
      const gfloat cost = filter (self, side, old->from, to, is_asking);

      if (cost < best.cost)
        best = (GstVloopLink){ old->from, to, cost };
    }
    g_array_append_val (links, best);
  }
  return gst_vloop_transitions_new_from_links (
      table->n_frames, (const GstVloopLink *) links->data, links->len);
}

static gfloat
get_step (
    const Rater *self, GstVloopFlow *flow, const GstVloopSignatures *images)
{
  gfloat steps[N_STEPS];

  for (gint k = 0; k < N_STEPS; k++) {
    const gint t = (images->n_frames - 1) * k / N_STEPS;

    steps[k] = get_mean_flow (self, flow, gst_vloop_signatures_get (images, t),
        gst_vloop_signatures_get (images, MIN (t + 1, images->n_frames - 1)));
  }
  return gst_vloop_median (steps, N_STEPS);
}

gboolean
gst_vloop_across_rate_by_flow (GstVloopSignatures *const images[2], gint width,
    gint spread, GstVloopTransitions *tables[2], gfloat steps[2],
    GstVloopJob *job, GError **error)
{
  g_autofree gfloat *flows = g_try_new0 (
      gfloat, (gsize) images[0]->n_frames * images[1]->n_frames);
  Rater self = { images, width, images[0]->size / width, spread, job, flows };
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (width, self.height, GST_VLOOP_FLOW_FAST, NULL);

  if (!gst_vloop_memory_check (flows != NULL && flow != NULL, error))
    return FALSE;
  for (gint side = 0; side < 2; side++)
    gst_vloop_transitions_free (rate_links (&self, side, tables[side], TRUE));
  if (!gst_vloop_job_run (job, (images[0]->n_frames + ROWS - 1) / ROWS,
          rate_rows, &self, error))
    return FALSE;

  for (gint side = 0; side < 2; side++) {
    g_autoptr (GstVloopTransitions) old = tables[side];

    tables[side] = rate_links (&self, side, old, FALSE);
    steps[side] = get_step (&self, flow, images[side]);
  }
  return TRUE;
}

static gfloat
look_up (gint from, gint to, gconstpointer data)
{
  const Rater *self = data;

  return self->flows[(gsize) from * self->images[1]->n_frames + to];
}

/* The table from the first of the rater's clips. */
static GstVloopTransitions *
match_all (Rater *self, GstVloopTransitionSpec spec, GError **error)
{
  const gint n_from = self->images[0]->n_frames,
             n_to = self->images[1]->n_frames;
  /* These add nothing to the flow. */
  g_autoptr (GstVloopSignatures)
      from = gst_vloop_signatures_alloc (n_from, 1, error);
  g_autoptr (GstVloopSignatures)
      to = from ? gst_vloop_signatures_alloc (n_to, 1, error) : NULL;

  for (gsize i = 0; i < (gsize) n_from * n_to; i++)
    self->flows[i] = WANTED;
  if (to == NULL ||
      !gst_vloop_job_run (
          self->job, (n_from + ROWS - 1) / ROWS, rate_rows, self, error))
    return NULL;
  spec.extra_cost = look_up;
  spec.data = self;
  return gst_vloop_transitions_new (from, to, &spec, self->job, error);
}

gboolean
gst_vloop_across_match_by_flow (GstVloopSignatures *const images[2], gint width,
    const GstVloopTransitionSpec *spec, GstVloopTransitions *tables[2],
    gfloat steps[2], GstVloopJob *job, GError **error)
{
  const gint height = images[0]->size / width;
  gst_vloop_autotable gfloat *flows = gst_vloop_table_new (
      gfloat, (gsize) images[0]->n_frames * images[1]->n_frames);
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (width, height, GST_VLOOP_FLOW_FAST, NULL);

  if (!gst_vloop_memory_check (flows != NULL && flow != NULL, error))
    return FALSE;
  for (gint side = 0; side < 2; side++) {
    GstVloopSignatures *const pair[] = { images[side], images[!side] };
    Rater self = { pair, width, height, spec->spread, job, flows };

    tables[side] = match_all (&self, *spec, error);
    if (tables[side] == NULL)
      return FALSE;
    steps[side] = get_step (&self, flow, images[side]);
  }
  return TRUE;
}
