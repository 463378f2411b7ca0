/* Finds where each patch went: the inverse search of Kroeger et al. 2016,
 * with the vectors that fit handed on from neighbour to neighbour.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>

#include "flow-private.h"

/* Rows of patches in a task. */
#define BAND 12
/* Added to the Hessian's diagonal, so that noise cannot push a patch along
 * an edge or about a flat area. */
#define DAMPING 64.0f
/* In 1 / FLOW_ONE pixel. */
#define MAX_STEP (2 * FLOW_ONE)
#define MIN_STEP 2
#define SAME_GUESS 16

/* A flat or repeating patch fits in many places. So each pixel, up to
 * STRAY_LIMIT, that it strays from what the level above found costs a share
 * more, in 64ths, and a fixed cost of about the noise in a patch. */
#define STRAY_LIMIT (4 * FLOW_ONE)
#define STRAY_SHARE 12
#define STRAY_COST 2000
/* What divides the cost of being brighter than the rest of the image. */
#define LIGHT_DISCOUNT 16

typedef struct
{
  const GstVloopFlowStage *stage;
  const GstVloopFlowField *coarse;
  gint index;
} Pass;

/* One patch, and the best place for it so far. */
typedef struct
{
  GstVloopFlowPatch patch;
  const GstVloopFlowStage *stage;
  gint x, y;
  gint expected_u, expected_v;
  gint stray_limit;
  GstVloopFlowMatch best;
  GstVloopFlowResidual residual;
  gboolean moved;
} Search;

static inline gboolean
try_vector (Search *s, gint u, gint v)
{
  const GstVloopImage *b = &s->stage->level->b;
  GstVloopFlowPlace place = flow_place (b, s->x, s->y, u, v);
  GstVloopFlowResidual r;

  s->stage->kernels->compare (&r, &s->patch, &place, b->stride);

  /* Without the mean, a change of light costs next to nothing. */
  gint64 light = r.sum - s->stage->brighter * FLOW_PATCH_AREA;
  gint64 cost = r.squares - (gint64) r.sum * r.sum / FLOW_PATCH_AREA +
      light * light / FLOW_PATCH_AREA / LIGHT_DISCOUNT;
  gint stray = MIN (
      ABS (u - s->expected_u) + ABS (v - s->expected_v), s->stray_limit);

  cost += (cost * STRAY_SHARE / 64 + STRAY_COST) * stray / FLOW_ONE;
  cost = MIN (cost, G_MAXINT32 - 1);
  if (cost >= s->best.cost)
    return FALSE;
  s->best = (GstVloopFlowMatch){ u, v, cost, r.sum / FLOW_PATCH_AREA };
  s->residual = r;
  s->moved = TRUE;
  return TRUE;
}

static inline void
try_guess (Search *s, gint u, gint v)
{
  if (ABS (u - s->best.u) + ABS (v - s->best.v) > SAME_GUESS)
    try_vector (s, u, v);
}

static inline gint
round_to_int (gfloat value)
{
  return (gint) (value + copysignf (0.5f, value));
}

/* Gauss-Newton steps. The Hessian is that of the patch itself, so it is
 * inverted only once. */
static void
descend (Search *s)
{
  const GstVloopFlowPatch *p = &s->patch;
  gfloat mean_x = (gfloat) p->sum_x / FLOW_PATCH_AREA;
  gfloat mean_y = (gfloat) p->sum_y / FLOW_PATCH_AREA;
  gfloat xx = p->sum_xx - mean_x * p->sum_x + DAMPING;
  gfloat xy = p->sum_xy - mean_x * p->sum_y;
  gfloat yy = p->sum_yy - mean_y * p->sum_y + DAMPING;
  gfloat scale = 2.0f * FLOW_ONE / FLOW_GREY / (xx * yy - xy * xy);

  for (gint i = 0; i < s->stage->preset->n_steps; i++) {
    gfloat by_dx = s->residual.by_dx - mean_x * s->residual.sum;
    gfloat by_dy = s->residual.by_dy - mean_y * s->residual.sum;
    gint du = round_to_int (scale * (xy * by_dy - yy * by_dx));
    gint dv = round_to_int (scale * (xy * by_dx - xx * by_dy));
    gint length = ABS (du) + ABS (dv);

    if (length < MIN_STEP)
      return;
    if (length > MAX_STEP) {
      du = du * MAX_STEP / length;
      dv = dv * MAX_STEP / length;
    }
    /* Central differences understate fine detail, which makes steps long. */
    if (!try_vector (s, s->best.u + du, s->best.v + dv) &&
        !try_vector (s, s->best.u + du / 2, s->best.v + dv / 2))
      return;
  }
}

/* What the level above found at the patch's centre. */
static void
expect (Search *s, const GstVloopFlowField *coarse)
{
  gint x = MIN ((s->x + FLOW_PATCH / 2) / 2, coarse->width - 1);
  gint y = MIN ((s->y + FLOW_PATCH / 2) / 2, coarse->height - 1);
  gfloat scale = 2.0f * FLOW_ONE / (1 << coarse->shift);

  s->expected_u = round_to_int (coarse->u[y * coarse->width + x] * scale);
  s->expected_v = round_to_int (coarse->v[y * coarse->width + x] * scale);
}

/* A patch that leaves the picture has nothing to match, so the nearest one
 * that stays stands in for it. */
static gint
keep_in_view (gint origin, gint motion, gint side)
{
  gint last = MAX (side - FLOW_PATCH, 0);
  gint pixels = (motion + FLOW_ONE / 2) >> FLOW_BITS;

  origin = CLAMP (origin + pixels, 0, last) - pixels;
  return CLAMP (origin, 0, last);
}

static void
begin (Search *s, const Pass *pass, gint column, gint row)
{
  const GstVloopFlowStage *stage = s->stage;
  const GstVloopImage *a = &stage->level->a;

  s->x = flow_patch_origin (column, stage->preset->spacing, a->width);
  s->y = flow_patch_origin (row, stage->preset->spacing, a->height);
  if (pass->coarse != NULL)
    expect (s, pass->coarse);

  gint u = s->expected_u, v = s->expected_v;
  if (pass->index > 0) {
    u = stage->matches[row * stage->level->columns + column].u;
    v = stage->matches[row * stage->level->columns + column].v;
  }
  s->x = keep_in_view (s->x, u, a->width);
  s->y = keep_in_view (s->y, v, a->height);
  stage->kernels->load_patch (
      &s->patch, a->data + s->y * a->stride + s->x, a->stride);

  s->best.cost = G_MAXINT32;
  try_vector (s, u, v);
  s->moved = pass->index == 0;
  if (stage->preset->try_still && pass->index == 0 && (u != 0 || v != 0))
    try_vector (s, 0, 0);
}

/* Every other pass has its bands half a band higher, so that vectors travel
 * across their ends although no task looks at another's patches. */
static gint
get_band_offset (const Pass *pass)
{
  return pass->index % 2 && pass->stage->level->rows > BAND ? BAND / 2 : 0;
}

static void
search_band (guint task, guint worker, gpointer data)
{
  const Pass *pass = data;
  const GstVloopFlowStage *stage = pass->stage;
  gint columns = stage->level->columns;
  gint top = (gint) task * BAND - get_band_offset (pass);
  gint end = MIN (top + BAND, stage->level->rows);
  gint way = pass->index % 2 ? -1 : 1;
  Search s = { .stage = stage, .stray_limit = pass->coarse ? STRAY_LIMIT : 0 };

  top = MAX (top, 0);
  for (gint j = 0; j < end - top; j++) {
    gint row = way > 0 ? top + j : end - 1 - j;

    for (gint i = 0; i < columns; i++) {
      gint column = way > 0 ? i : columns - 1 - i;
      GstVloopFlowMatch *match = &stage->matches[row * columns + column];

      begin (&s, pass, column, row);
      if (i > 0)
        try_guess (&s, match[-way].u, match[-way].v);
      if (j > 0)
        try_guess (&s, match[-way * columns].u, match[-way * columns].v);
      if (s.moved)
        descend (&s);
      *match = s.best;
    }
  }
}

/* The median of the patches, to a grey level. */
static gint
get_brightness (const GstVloopFlowStage *stage)
{
  gint n = stage->level->columns * stage->level->rows;
  gint counts[2 * 255 + 1] = { 0 };
  gint grey = 0;

  for (gint i = 0; i < n; i++) {
    counts[(stage->matches[i].brighter + 255 * FLOW_GREY + FLOW_GREY / 2) /
        FLOW_GREY]++;
  }
  for (gint sum = counts[0]; 2 * sum < n; sum += counts[grey])
    grey++;
  return (grey - 255) * FLOW_GREY;
}

void
gst_vloop_flow_search (
    GstVloopFlowStage *stage, const GstVloopFlowField *coarse)
{
  Pass pass = { stage, coarse, 0 };

  for (; pass.index < stage->preset->n_passes; pass.index++) {
    gint rows = stage->level->rows + get_band_offset (&pass);

    gst_vloop_workers_run (
        stage->workers, (rows + BAND - 1) / BAND, search_band, &pass);
  }
  stage->brighter = get_brightness (stage);
}
