/* A jump that is morphed by the flow of each of its frames (Schödl et al. 2000,
 * section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "splice.h"

#include <gst/vloop/math/expansion.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

#define MAX_PIXELS 65536
/* Proxy pixels round a part, into which it is feathered. */
#define MARGIN 16

/* Scales that are not tracked where only one side shows. */
#define N_SKIPPED 2
/* Of the distance between nodes. */
#define LEAST_MOTION 0.03f

/* Of a plain crossfade's ghosting. Detail that the flow is too coarse to see
 * keeps to it as well, as no fade has more than this share of its length. */
#define MAX_GHOSTING 0.4f
/* Mean squared differences: of noise, and of what a fade doubles visibly. */
#define NOISE 2.0f
#define DOUBLED 40.0f

/* Where there are shapes, a change of up to so many of the clip's own steps is
 * seen less than their double edges. Water has no edges to double. */
#define MAX_STEPS 3.0f
/* Nodes. What moves hides a change as far away as this. */
#define STEP_RADIUS 8

#define N_TIMES 5
/* A seam would tear a shape. Water is better changed patch by patch. */
#define SEAM_WEIGHT 2.0f
#define WATER_SEAM_WEIGHT 0.1f

/* Grey levels. A larger difference is a thing, and not light: evening it out
 * would give it a halo. */
#define MAX_CHANGE 10.0f
#define CHANGE_RADIUS 2

/* In sixteenths of the clip's pixels and of grey levels. */
typedef struct
{
  gint16 x, y;
  gint16 changes[3];
} Node;

struct _GstVloopSplice
{
  GstVloopGrid grid;
  gint left, top, n_nodes, reach;
  Node *nodes; /* [time + reach][node] */
  /* Of each node: the middle of its fade, and its length; 1 is a cut. */
  gint8 *times;
  gfloat *lengths;
  gint span;
};

typedef struct
{
  GstVloopSplice *splice;
  const GstVloopSpliceSpec *spec;
  GstVloopMeshFlow *flow;
  gint n_nodes;
  guint8 *is_other; /* The node is another part's. */

  /* The times at which anything may fade. */
  gint first, end;
  /* [time + reach][node]: mean squared differences between the two sides, as
   * they stand and as they are warped. */
  gfloat *plain, *errors;
  gint times[N_TIMES];
  gfloat *scratch;
  gfloat *steps; /* Mean squared differences from one frame of the clip to the
                    next. */
  gboolean has_shapes, morphs;
} Builder;

static Node *
get_nodes (const GstVloopSplice *self, gint time)
{
  return self->nodes + (gsize) (time + self->reach) * self->n_nodes;
}

static gfloat *
get_row (const Builder *self, gfloat *table, gint time)
{
  return table + (gsize) (time + self->spec->reach) * self->n_nodes;
}

static gint16
to_sixteenths (gfloat value)
{
  value = CLAMP (16 * value, -16000, 16000);
  return value + (value < 0 ? -0.5f : 0.5f);
}

/* Resampling costs time and sharpness, so what hardly moves is left alone. */
static void
keep_motions (const Builder *self, Node *nodes)
{
  for (gint i = 0; i < self->n_nodes; i++) {
    const GstVloopOffset v = self->flow->motions[i];
    const gfloat size = (fabsf (v.x) + fabsf (v.y)) /
        (1 << self->flow->grid.shift);
    const gfloat share = CLAMP (size / LEAST_MOTION - 1, 0, 1);

    nodes[i].x = to_sixteenths (share * v.x);
    nodes[i].y = to_sixteenths (share * v.y);
  }
}

static void
keep_changes (const Builder *self, Node *nodes)
{
  const GstVloopMeshFlow *flow = self->flow;
  const gfloat most = MAX_CHANGE;

  for (gint c = 0; c < 3; c++) {
    for (gint i = 0; i < self->n_nodes; i++)
      self->scratch[i] = CLAMP (flow->changes[c][i], -most, most);
    gst_vloop_blur (
        self->scratch, flow->grid.width, flow->grid.height, CHANGE_RADIUS);
    for (gint i = 0; i < self->n_nodes; i++)
      nodes[i].changes[c] = to_sixteenths (self->scratch[i]);
  }
}

/* Fills in @time from the @known one next to it, or anew if they are the same.
 * Where only one side shows, the flow need not be fine, and the changes stay
 * what they were; where one side has no frame, so does the flow. */
static void
follow (Builder *self, gint n_frames, gint time, gint known)
{
  const GstVloopSpliceSpec *spec = self->spec;
  const gfloat share = gst_vloop_splice_get_share (time, spec->reach);
  const gboolean may_fade = time >= self->first && time < self->end;
  Node *nodes = get_nodes (self->splice, time);

  if (time != known)
    memcpy (
        nodes, get_nodes (self->splice, known), self->n_nodes * sizeof *nodes);
  if (MIN (spec->from, spec->to) + time < 0 ||
      MAX (spec->from, spec->to) + time >= n_frames ||
      !(may_fade || self->morphs))
    return;

  gst_vloop_mesh_flow_set_frames (self->flow, spec->from + time,
      spec->to + time, may_fade ? get_row (self, self->plain, time) : NULL);
  if (time == known && self->morphs) {
    gst_vloop_mesh_flow_find (self->flow, share);
    gst_vloop_mesh_flow_compare (self->flow, share);
    self->morphs = spec->is_plain ||
        gst_vloop_mesh_flow_pays (self->flow, get_row (self, self->plain, time),
            self->steps, self->is_other);
  } else if (self->morphs) {
    gst_vloop_mesh_flow_track (self->flow, share, may_fade ? 0 : N_SKIPPED);
  }
  if (self->morphs)
    keep_motions (self, nodes);
  else
    gst_vloop_mesh_flow_drop (self->flow);
  if (!may_fade)
    return;

  if (time != known || !self->morphs)
    gst_vloop_mesh_flow_compare (self->flow, share);
  memcpy (get_row (self, self->errors, time), self->flow->errors,
      self->n_nodes * sizeof (gfloat));
  if (!spec->is_plain && time >= -spec->fade && time <= spec->fade)
    keep_changes (self, nodes);
}

static void
find_flows (Builder *self, gint n_frames)
{
  const gint reach = self->spec->reach;

  follow (self, n_frames, 0, 0);
  /* With no flows to find, there is time to spread the change over more frames.
   */
  if (!self->morphs) {
    self->first = MAX (self->spec->first, 2 * self->first);
    self->end = CLAMP (self->spec->end, self->end, 2 * self->end);
  }
  for (gint time = 1; time < reach; time++)
    follow (self, n_frames, time, time - 1);
  if (self->morphs)
    gst_vloop_mesh_flow_rewind (self->flow);
  for (gint time = -1; time >= -reach; time--)
    follow (self, n_frames, time, time + 1);
}

/* Of the warped sides, over the times from @first up to @end. */
static gfloat
sum_errors (const Builder *self, gint node, gint first, gint end)
{
  gfloat sum = 0;

  for (gint time = MAX (first, self->first); time < MIN (end, self->end);
       time++)
    sum += get_row (self, self->errors, time)[node];
  return sum;
}

/* Two nodes disagree from the one's time to the other's (Liao et al. 2013,
 * 3.2). */
static gint32
get_seam (gint node, gboolean down, guint label, guint other_label,
    gconstpointer data)
{
  const Builder *self = data;
  const gint first = self->times[MIN (label, other_label)];
  const gint end = self->times[MAX (label, other_label)];
  const gint other = node + (down ? self->flow->grid.width : 1);

  return gst_vloop_error_to_cost (
      (self->has_shapes ? SEAM_WEIGHT : WATER_SEAM_WEIGHT) *
      (sum_errors (self, node, first, end) +
          sum_errors (self, other, first, end)));
}

/* Lets each node change sides when they are most alike, but a subject as one.
 * @half is the frames that a fade takes on either side. */
static void
find_seams (
    Builder *self, const GstVloopParts *parts, gint half, GstVloopJob *job)
{
  const gint n = self->n_nodes;
  g_autofree gint32 *costs = g_new (gint32, (gsize) N_TIMES * n);
  g_autofree guint16 *labels = g_new (guint16, n);
  g_autofree guint8 *fixed = g_new (guint8, n);
  const GstVloopField field = { self->flow->grid.width, self->flow->grid.height,
    N_TIMES, costs, fixed, get_seam, self };

  for (gint l = 0; l < N_TIMES; l++) {
    const gint side = l - N_TIMES / 2;
    const gint room = (side < 0 ? -self->first : self->end) - half;

    self->times[l] = side * MAX (room, 0) / (N_TIMES / 2);
    for (gint i = 0; i < n; i++)
      costs[l * n + i] = gst_vloop_error_to_cost (
          sum_errors (self, i, self->times[l] - 1, self->times[l] + 1));
  }
  for (gint i = 0; i < n; i++) {
    labels[i] = N_TIMES / 2;
    fixed[i] = self->is_other[i] ||
        (!self->morphs && parts->has_subject != NULL &&
            parts->has_subject[gst_vloop_parts_find_cell (parts,
                &self->flow->grid, self->flow->left, self->flow->top, i)]) ||
        sum_errors (self, i, self->first, self->end) <
            NOISE * (self->end - self->first);
  }
  if (!gst_vloop_field_sweep (&field, labels, 1, job, NULL))
    return;
  for (gint i = 0; i < n; i++)
    self->splice->times[i] = self->times[labels[i]];
}

/* A fade is as long as it may be where it doubles nothing. Elsewhere it is just
 * long enough to keep each step within bounds. */
static void
choose_lengths (const Builder *self, gfloat longest)
{
  const GstVloopGrid *grid = &self->flow->grid;
  const GstVloopSplice *splice = self->splice;
  gfloat *steps = self->steps, *errors = splice->lengths;

  for (gint i = 0; i < self->n_nodes; i++)
    errors[i] =
        sum_errors (self, i, splice->times[i] - 1, splice->times[i] + 1) / 2;
  gst_vloop_blur (steps, grid->width, grid->height, STEP_RADIUS);
  gst_vloop_blur (errors, grid->width, grid->height, 2);
  for (gint i = 0; i < self->n_nodes; i++) {
    const gfloat error = MAX (errors[i], 0);
    const gfloat harmless = longest * DOUBLED / (DOUBLED + error);
    const gfloat needed = sqrtf (error / (MAX (steps[i], 0) + NOISE)) /
        (self->has_shapes ? MAX_STEPS : 1);

    splice->lengths[i] = CLAMP (MAX (harmless, needed), 1, longest);
  }
}

static inline gfloat
get_fade (gint since, gfloat length)
{
  const gfloat fade = 0.5f + (since + 0.5f) / length;

  return CLAMP (fade, 0, 1);
}

static inline gfloat
get_node_fade (const GstVloopSplice *self, gint node, gint time)
{
  return get_fade (time - self->times[node], self->lengths[node]);
}

/* A mix of two pictures, with a share w of the one, has w (1 - w) times their
 * squared difference less contrast than they have. That is the ghosting. This
 * is it against a plain crossfade's, seams between nodes included. */
static gfloat
measure_ghosting (const Builder *self)
{
  const gint width = self->flow->grid.width, fade = self->spec->fade;
  gdouble own = 0, plain = 1e-3;

  for (gint time = self->first; time < self->end; time++) {
    const gfloat even = get_fade (time, 2 * fade + 1);

    for (gint i = 0; i < self->n_nodes; i++) {
      const gint next = i + width + 1 < self->n_nodes ? i + width + 1 : i;
      const gfloat w = (3 * get_node_fade (self->splice, i, time) +
                           get_node_fade (self->splice, next, time)) /
          4;

      if (!self->is_other[i]) {
        own += w * (1 - w) * get_row (self, self->errors, time)[i];
        plain += even * (1 - even) * get_row (self, self->plain, time)[i];
      }
    }
  }
  return own / plain;
}

/* Shortens the fades, and in the end gives up the seams. */
static void
limit_ghosting (const Builder *self)
{
  const GstVloopSplice *splice = self->splice;

  for (gint round = 0; round < 8 && measure_ghosting (self) > MAX_GHOSTING;
       round++) {
    for (gint i = 0; i < self->n_nodes; i++) {
      splice->lengths[i] = MAX (0.8f * splice->lengths[i], 1);
      if (round == 3)
        splice->times[i] = 0;
    }
  }
}

static GstVloopMeshFlow *
make_flow (const GstVloopProxy *proxy, const GstVloopParts *parts, guint part)
{
  const GstVloopBox own = gst_vloop_parts_get_box (parts, part, FALSE);
  const GstVloopBox box = gst_vloop_box_grow (
      &own, MARGIN, &(GstVloopGrid){ proxy->width, proxy->height, 0 });

  return gst_vloop_mesh_flow_new (proxy, &box, MAX_PIXELS);
}

GstVloopSplice *
gst_vloop_splice_new (const GstVloopProxy *proxy, const GstVloopParts *parts,
    guint part, const GstVloopSpliceSpec *spec, GstVloopJob *job)
{
  g_autoptr (GstVloopMeshFlow) flow = make_flow (proxy, parts, part);
  const gint n = gst_vloop_grid_get_size (&flow->grid);
  GstVloopSplice *self = g_new (GstVloopSplice, 1);

  *self = (GstVloopSplice){ flow->grid, flow->left, flow->top, n, spec->reach,
    g_new0 (Node, (gsize) 2 * spec->reach * n), g_new0 (gint8, n),
    g_new (gfloat, n), spec->reach };

  const gint first = -spec->fade;
  const gint end = MAX (spec->fade, 1);
  g_autofree guint8 *is_other = gst_vloop_parts_find_others (
      parts, part, &flow->grid, flow->left, flow->top);
  g_autofree gfloat *plain = g_new0 (gfloat, (gsize) 2 * spec->reach * n);
  g_autofree gfloat *errors = g_new0 (gfloat, (gsize) 2 * spec->reach * n);
  g_autofree gfloat *scratch = g_new (gfloat, n), *steps = g_new (gfloat, n);
  Builder builder = { self, spec, flow, n, is_other, first, end, plain, errors,
    .scratch = scratch, .steps = steps, .has_shapes = parts->has_shapes[part],
    .morphs = spec->is_plain || parts->has_shapes[part] };
  const gfloat longest = MAX (MAX_GHOSTING * (2 * spec->fade + 1), 1);

  gst_vloop_mesh_flow_measure_step (flow, spec->to, steps);
  find_flows (&builder, gst_vloop_proxy_get_n_frames (proxy));
  if (!builder.morphs)
    self->span = MAX (-builder.first, builder.end);
  if (spec->is_plain) {
    for (gint i = 0; i < n; i++)
      self->lengths[i] = 2 * spec->fade + 1;
  } else {
    find_seams (&builder, parts, lrintf (ceilf ((longest - 1) / 2)), job);
    choose_lengths (&builder, longest);
    limit_ghosting (&builder);
  }
  return self;
}

void
gst_vloop_splice_free (GstVloopSplice *self)
{
  g_free (self->nodes);
  g_free (self->times);
  g_free (self->lengths);
  g_free (self);
}

gsize
gst_vloop_splice_get_size (const GstVloopSplice *self)
{
  return sizeof (Node) * 2 * self->reach * self->n_nodes;
}

gint
gst_vloop_splice_get_span (const GstVloopSplice *self)
{
  return self->span;
}

static inline GstVloopSpliceCell
mix_cells (const GstVloopSpliceCell *a, const GstVloopSpliceCell *b, gfloat at)
{
#define MIX(member) (a->member + (b->member - a->member) * at)
  return (GstVloopSpliceCell){ MIX (fade), { MIX (motion.x), MIX (motion.y) },
    { MIX (correction[0]), MIX (correction[1]), MIX (correction[2]) } };
#undef MIX
}

/* The node before cell @i, among the @n along a side that begin at @origin, and
 * how far it is from there to the next. */
static inline gint
locate (const GstVloopSplice *self, const GstVloopGrid *grid, gint i,
    gint origin, gint n, gfloat *at)
{
  const gfloat place = ((i + 0.5f) * (1 << grid->shift) - origin) /
          (1 << self->grid.shift) -
      0.5f;
  const gfloat within = CLAMP (place, 0, n - 1);

  *at = within - (gint) within;
  return within;
}

void
gst_vloop_splice_get_cells (const GstVloopSplice *self,
    const GstVloopGrid *grid, gint time, GstVloopSpliceCell *cells)
{
  const gint width = self->grid.width;
  const gfloat share = gst_vloop_splice_get_share (time, self->span);
  const Node *nodes = get_nodes (self, time);
  g_autofree GstVloopSpliceCell *own = g_new0 (
      GstVloopSpliceCell, self->n_nodes);
  g_autofree GstVloopSpliceCell *row = g_new0 (GstVloopSpliceCell, width);

  for (gint i = 0; i < self->n_nodes; i++) {
    own[i].fade = get_node_fade (self, i, time);
    own[i].motion = (GstVloopOffset){ nodes[i].x / 16.0f, nodes[i].y / 16.0f };
    for (gint c = 0; c < 3; c++)
      own[i].correction[c] = (share - own[i].fade) * nodes[i].changes[c] / 16;
  }
  for (gint y = 0; y < grid->height; y++) {
    gfloat at;
    const GstVloopSpliceCell *upper = own +
        width * locate (self, grid, y, self->top, self->grid.height, &at);

    for (gint x = 0; x < width; x++)
      row[x] = mix_cells (upper + x, upper + x + (at > 0) * width, at);
    for (gint x = 0; x < grid->width; x++) {
      const gint left = locate (self, grid, x, self->left, width, &at);

      *cells++ = mix_cells (row + left, row + left + (at > 0), at);
    }
  }
}
