/* A smooth flow between two frames that may be far apart in time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mesh-flow.h"

#include <math.h>
#include <string.h>

#include "mesh-level.h"

#define MAX_LEVELS 8
#define MIN_NODES 5 /* Along the longer side. */

#define N_FINDING_STEPS 4
#define N_TRACKING_STEPS 2
#define N_SWEEPS 4
#define MAX_MOVE 1.5f /* Pixels in one step. */

/* Grey levels. Differences well above this count by their size, and not by its
 * square. */
#define NOISE 12.0f
/* Against those: the pull between nodes that move a pixel differently, the
 * square of the pixels from which that grows steeply, so that the mesh does not
 * fold, and the pull towards the flow of the frames before. */
#define STIFFNESS 0.8f
#define GIVE 6.0f
#define INERTIA 0.15f
/* What keeps the mesh's edge on the picture's, which else would be smeared. */
#define PIN 5.0f
/* Squared pixels. What seems to move less stands still. */
#define STILL 0.15f
/* Squared grey levels, which keep a flat node from seeming to. */
#define GRAIN 0.5f
/* Of the squared difference, at most, for a morph to be worth while. */
#define MORPH_LEAVES 0.6f
/* And it must be this many times that of a step. */
#define MIN_STEPS 2.5f

/* The normal equations of one node: (@xx, @xy; @xy, @yy) v = (@x, @y). */
typedef struct
{
  gfloat xx, xy, yy, x, y;
} Equation;

typedef struct
{
  GstVloopMeshFlow parent;

  const GstVloopProxy *proxy;
  gint left, top, shift; /* Of the finest level, in the proxy. */
  GstVloopMeshLevel levels[MAX_LEVELS];
  gint n_levels;
  gboolean is_dropped;

  Equation *equations;
  GstVloopOffset *pulls; /* From each node to the right, and down. */
} Flow;

GstVloopMeshFlow *
gst_vloop_mesh_flow_new (
    const GstVloopProxy *proxy, const GstVloopBox *box, gint max_pixels)
{
  Flow *self = g_new0 (Flow, 1);
  GstVloopMeshFlow *flow = &self->parent;
  gint width = box->right - box->left, height = box->bottom - box->top;

  self->proxy = proxy;
  self->left = box->left & ~1;
  self->top = box->top & ~1;
  while ((width * height) >> 2 * self->shift > max_pixels)
    self->shift++;
  width = GST_VIDEO_SUB_SCALE (self->shift + NODE_SHIFT, width);
  height = GST_VIDEO_SUB_SCALE (self->shift + NODE_SHIFT, height);

  const gsize n = (gsize) width * height;
  flow->grid =
      (GstVloopGrid){ width, height, proxy->shift + self->shift + NODE_SHIFT };
  flow->left = self->left << proxy->shift;
  flow->top = self->top << proxy->shift;
  flow->motions = g_new0 (GstVloopOffset, n);
  flow->errors = g_new0 (gfloat, n);
  for (gint c = 0; c < 3; c++)
    flow->changes[c] = g_new0 (gfloat, n);
  self->equations = g_new (Equation, n);
  self->pulls = g_new (GstVloopOffset, n);

  do {
    gst_vloop_mesh_level_init (&self->levels[self->n_levels++], width, height);
    width = (width + 1) / 2;
    height = (height + 1) / 2;
  } while (self->n_levels < MAX_LEVELS && MAX (width, height) >= MIN_NODES);
  return flow;
}

void
gst_vloop_mesh_flow_free (GstVloopMeshFlow *flow)
{
  Flow *self = (Flow *) flow;

  for (GstVloopMeshLevel *level = self->levels;
       level < self->levels + self->n_levels; level++)
    gst_vloop_mesh_level_clear (level);
  for (gint c = 0; c < 3; c++)
    g_free (flow->changes[c]);
  g_free (flow->motions);
  g_free (flow->errors);
  g_free (self->equations);
  g_free (self->pulls);
  g_free (self);
}

static void
load_frame (const Flow *self, gint side, gint t)
{
  const GstVloopProxy *proxy = self->proxy;

  for (gint c = 0; c < 3; c++) {
    const gint sub = c > 0;
    const guint8 *first = gst_vloop_proxy_get_row (
        proxy, t, sub * proxy->height + (self->top >> sub));
    const GstVloopComponent src = { (guint8 *) first + self->left + (c == 2),
      (proxy->width - self->left) >> sub, (proxy->height - self->top) >> sub,
      proxy->width, 1 + sub, 8, sub, sub };

    gst_vloop_mesh_level_shrink (
        proxy->kernels, &self->levels[0].images[side][c], &src, self->shift);
    for (gint l = 1; l < self->n_levels; l++)
      gst_vloop_mesh_level_shrink (proxy->kernels,
          &self->levels[l].images[side][c],
          &self->levels[l - 1].images[side][c], 1);
  }
}

/* A coarse level cannot tell a flame from the log beside it. So a node whose
 * detail matches as it stands does not take that level's word. */
static void
hold_still (const GstVloopMeshLevel *level, gint row)
{
  gfloat means[MAX_NODES][N_SUMS];

  gst_vloop_mesh_level_sum_row (level, FALSE, row, means);
  for (gint x = 0; x < level->width; x++) {
    GstVloopOffset *v = &level->motions[row * level->width + x];
    const gfloat *s = means[x];
    const gfloat shift = (s[DD] + GRAIN) / (s[XX] + s[YY] + 1e-3f);
    const gfloat freedom = CLAMP (shift / STILL - 1, 0, 1);

    *v = (GstVloopOffset){ v->x * freedom, v->y * freedom };
  }
}

/* Linearises the difference between the warped images about the motions. */
static void
set_equations (const Flow *self, const GstVloopMeshLevel *level, gint row)
{
  gfloat means[MAX_NODES][N_SUMS];

  gst_vloop_mesh_level_sum_row (level, TRUE, row, means);
  for (gint x = 0; x < level->width; x++) {
    const GstVloopOffset v = level->motions[row * level->width + x];
    const gfloat *s = means[x];
    const gfloat weight = 1 / sqrtf (s[DD] + NOISE * NOISE);

    self->equations[row * level->width + x] = (Equation){ weight * s[XX],
      weight * s[XY], weight * s[YY],
      weight * (s[XX] * v.x + s[XY] * v.y - s[XD]),
      weight * (s[XY] * v.x + s[YY] * v.y - s[YD]) };
  }
}

static inline gfloat
get_squared_gap (GstVloopOffset a, GstVloopOffset b)
{
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* Adds the mesh's own terms, and inverts each node's matrix. */
static void
add_stiffness (const Flow *self, const GstVloopMeshLevel *level, gfloat inertia)
{
  const gint width = level->width, height = level->height;
  const GstVloopOffset *v = level->motions;

  for (gint y = 0, i = 0; y < height; y++) {
    for (gint x = 0; x < width; x++, i++) {
      GstVloopOffset *pull = &self->pulls[i];
      Equation *e = &self->equations[i];

      pull->x = x + 1 < width
          ? STIFFNESS * (1 + get_squared_gap (v[i], v[i + 1]) / GIVE)
          : 0;
      pull->y = y + 1 < height
          ? STIFFNESS * (1 + get_squared_gap (v[i], v[i + width]) / GIVE)
          : 0;

      const gfloat all = inertia + pull->x + pull->y +
          (x > 0 ? pull[-1].x : 0) + (y > 0 ? pull[-width].y : 0);
      const gfloat xx = e->xx + all + (x == 0 || x + 1 == width ? PIN : 0);
      const gfloat yy = e->yy + all + (y == 0 || y + 1 == height ? PIN : 0);
      const gfloat scale = 1 / (xx * yy - e->xy * e->xy);

      *e = (Equation){ yy * scale, -e->xy * scale, xx * scale,
        e->x + inertia * level->before[i].x,
        e->y + inertia * level->before[i].y };
    }
  }
}

/* Half a sweep of Gauss-Seidel: the nodes of one colour of a chessboard. */
static void
relax (const Flow *self, const GstVloopMeshLevel *level, gint colour)
{
  const gint width = level->width, height = level->height;
  const GstVloopOffset *pulls = self->pulls;
  GstVloopOffset *v = level->motions;

  for (gint y = 0; y < height; y++) {
    const gint up = y > 0 ? width : 0, down = y + 1 < height ? width : 0;

    for (gint x = (y + colour) % 2; x < width; x += 2) {
      const gint i = y * width + x, left = x > 0, right = x + 1 < width;
      const Equation *e = &self->equations[i];
      const gfloat to_left = left ? pulls[i - 1].x : 0;
      const gfloat to_top = up ? pulls[i - up].y : 0;
      const gfloat sx = e->x + to_left * v[i - left].x + to_top * v[i - up].x +
          (pulls[i].x * v[i + right].x + pulls[i].y * v[i + down].x);
      const gfloat sy = e->y + to_left * v[i - left].y + to_top * v[i - up].y +
          (pulls[i].x * v[i + right].y + pulls[i].y * v[i + down].y);

      v[i] =
          (GstVloopOffset){ e->xx * sx + e->xy * sy, e->xy * sx + e->yy * sy };
    }
  }
}

/* One step of Gauss-Newton. */
static void
improve (const Flow *self, const GstVloopMeshLevel *level, gfloat share,
    gfloat inertia)
{
  const gint n = level->width * level->height;
  /* It is free until the result is given out. */
  GstVloopOffset *start = self->parent.motions;

  gst_vloop_mesh_level_warp (level, share);
  for (gint row = 0; row < level->height; row++)
    set_equations (self, level, row);
  add_stiffness (self, level, inertia);
  memcpy (start, level->motions, n * sizeof *start);
  for (gint i = 0; i < 2 * N_SWEEPS; i++)
    relax (self, level, i % 2);
  for (gint i = 0; i < n; i++) {
    GstVloopOffset *v = &level->motions[i];

    v->x = CLAMP (v->x, start[i].x - MAX_MOVE, start[i].x + MAX_MOVE);
    v->y = CLAMP (v->y, start[i].y - MAX_MOVE, start[i].y + MAX_MOVE);
  }
}

/* Adds to @level what the @coarser one has changed by since the pair before. */
static void
inherit (const GstVloopMeshLevel *level, const GstVloopMeshLevel *coarser)
{
  for (gint y = 0; y < level->height; y++) {
    const gint near = y / 2 * coarser->width;
    const gint far = CLAMP (y / 2 + y % 2 * 2 - 1, 0, coarser->height - 1) *
        coarser->width;

    for (gint x = 0; x < level->width; x++) {
      static const gfloat shares[] = { 9 / 8.0f, 3 / 8.0f, 3 / 8.0f, 1 / 8.0f };
      const gint other = CLAMP (x / 2 + x % 2 * 2 - 1, 0, coarser->width - 1);
      const gint nodes[] = { near + x / 2, near + other, far + x / 2,
        far + other };
      GstVloopOffset *v = &level->motions[y * level->width + x];

      for (gint k = 0; k < 4; k++) {
        const GstVloopOffset now = coarser->motions[nodes[k]];
        const GstVloopOffset before = coarser->before[nodes[k]];

        v->x += shares[k] * (now.x - before.x);
        v->y += shares[k] * (now.y - before.y);
      }
    }
  }
}

static gsize
get_bytes (const GstVloopMeshLevel *level)
{
  return sizeof (GstVloopOffset) * level->width * level->height;
}

static void
solve (Flow *self, gfloat share, gint n_skipped, gint n_steps, gfloat inertia)
{
  const GstVloopMeshLevel *finest = self->levels;
  const gint scale = 1 << (self->proxy->shift + self->shift);

  for (gint l = self->n_levels - 1; l >= 0; l--) {
    const GstVloopMeshLevel *level = &self->levels[l];

    memcpy (level->before, level->motions, get_bytes (level));
    if (l + 1 < self->n_levels)
      inherit (level, level + 1);
    for (gint row = 0; row < level->height; row++)
      hold_still (level, row);
    /* The finest scale takes most of the time, and has least to do. */
    for (gint i = 0; i < (l == 0 ? n_steps / 2 : n_steps) && l >= n_skipped;
         i++)
      improve (self, level, share, inertia);
  }
  for (gint i = 0; i < finest->width * finest->height; i++)
    self->parent.motions[i] = (GstVloopOffset){ finest->motions[i].x * scale,
      finest->motions[i].y * scale };
}

void
gst_vloop_mesh_flow_drop (GstVloopMeshFlow *flow)
{
  Flow *self = (Flow *) flow;

  self->is_dropped = TRUE;
  memset (flow->motions, 0, get_bytes (self->levels));
  for (gint l = 0; l < self->n_levels; l++)
    memset (self->levels[l].motions, 0, get_bytes (&self->levels[l]));
}

void
gst_vloop_mesh_flow_find (GstVloopMeshFlow *flow, gfloat share)
{
  Flow *self = (Flow *) flow;

  gst_vloop_mesh_flow_drop (flow);
  self->is_dropped = FALSE;
  solve (self, share, 0, N_FINDING_STEPS, INERTIA / 16);
  for (const GstVloopMeshLevel *level = self->levels;
       level < self->levels + self->n_levels; level++)
    memcpy (level->found, level->motions, get_bytes (level));
}

void
gst_vloop_mesh_flow_track (GstVloopMeshFlow *flow, gfloat share, gint n_skipped)
{
  solve ((Flow *) flow, share, n_skipped, N_TRACKING_STEPS, INERTIA);
}

void
gst_vloop_mesh_flow_rewind (GstVloopMeshFlow *flow)
{
  const Flow *self = (const Flow *) flow;

  for (const GstVloopMeshLevel *level = self->levels;
       level < self->levels + self->n_levels; level++)
    memcpy (level->motions, level->found, get_bytes (level));
}

void
gst_vloop_mesh_flow_set_frames (
    GstVloopMeshFlow *flow, gint a, gint b, gfloat *errors)
{
  const Flow *self = (const Flow *) flow;
  const GstVloopMeshLevel *level = self->levels;

  load_frame (self, 0, a);
  load_frame (self, 1, b);
  if (errors == NULL)
    return;
  gst_vloop_mesh_level_compare (level, FALSE, errors, NULL);
}

void
gst_vloop_mesh_flow_compare (GstVloopMeshFlow *flow, gfloat share)
{
  const Flow *self = (const Flow *) flow;
  const GstVloopMeshLevel *level = self->levels;

  if (!self->is_dropped)
    gst_vloop_mesh_level_warp (level, share);
  gst_vloop_mesh_level_compare (
      level, !self->is_dropped, flow->errors, flow->changes);
}

static gdouble
sum_own (
    const GstVloopMeshFlow *flow, const gfloat *values, const guint8 *is_other)
{
  gdouble sum = 1e-9;

  for (gint i = 0; i < gst_vloop_grid_get_size (&flow->grid); i++)
    sum += is_other[i] ? 0 : values[i];
  return sum;
}

gfloat
gst_vloop_mesh_flow_get_rest (
    const GstVloopMeshFlow *flow, const gfloat *plain, const guint8 *is_other)
{
  return sum_own (flow, flow->errors, is_other) /
      sum_own (flow, plain, is_other);
}

gboolean
gst_vloop_mesh_flow_pays (const GstVloopMeshFlow *flow, const gfloat *plain,
    const gfloat *steps, const guint8 *is_other)
{
  return gst_vloop_mesh_flow_get_rest (flow, plain, is_other) < MORPH_LEAVES &&
      sum_own (flow, plain, is_other) >
      MIN_STEPS * sum_own (flow, steps, is_other);
}

gfloat
gst_vloop_mesh_flow_get_strain (const GstVloopMeshFlow *flow, gint node)
{
  const GstVloopOffset *v = ((const Flow *) flow)->levels[0].motions;
  gint adjacent[4];
  const gint n = gst_vloop_list_adjacent (
      node, flow->grid.width, gst_vloop_grid_get_size (&flow->grid), adjacent);
  gfloat sum = 0;

  for (gint k = 0; k < n; k++)
    sum += get_squared_gap (v[node], v[adjacent[k]]);
  return sum / (2 * NODE * NODE);
}
