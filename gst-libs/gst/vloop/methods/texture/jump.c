/* Hiding one jump (Schödl et al. 2000, section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "jump.h"

#include <gst/vloop/math/expansion.h>
#include <gst/vloop/methods/loop/cells.h>
#include <math.h>

/* In seconds: half a fade, and how long a morph warps on either side. */
#define FADE (1 / 7.0)
#define REACH 0.4
#define MAX_REACH 100

/* A fade is not taken on into frames that differ this much more than those at
 * the jump, such as the hand that enters just after it. */
#define DIVERGED 5.0f
/* Mean squared differences: of noise, and of edges that a fade doubles. */
#define NOISE 2.0f
#define DOUBLED 20.0f
/* Shares of the difference that must be left for a morph, or seams, to be used.
 */
#define MORPH_LEAVES 0.33f
#define SEAMS_LEAVE 0.9f

#define N_TIMES 5
#define SEAM_WEIGHT 0.5f
#define MAX_KEPT 128
#define MAX_KEPT_BYTES (32 << 20)

struct _GstVloopJumpCache
{
  GstVloopProxy *proxy;
  const GstVloopParts *parts;
  GstVloopGrid grid;
  gint n_cells;
  GstVloopTransition transition;
  gint fade, reach;
  GstVloopJob *job;
  GstVloopMorpher *morpher; /* %NULL if morphs are splices. */
  GHashTable *jumps;
  gsize n_bytes; /* Of their splices. */

  /* For the jump being worked out. Sums of the squared differences between its
   * two sides: [time + reach + 1][cell] holds those up to that time. */
  gfloat *sums;
  guint8 *is_other; /* The cell is another part's. */
  gint n_own;
  gint times[N_TIMES];
};

static void
jump_free (gpointer data)
{
  GstVloopJump *jump = data;

  g_free (jump->times);
  g_free (jump->motions);
  g_clear_pointer (&jump->splice, gst_vloop_splice_free);
  g_free (jump);
}

GstVloopJumpCache *
gst_vloop_jump_cache_new (const GstVloopProxy *proxy,
    const GstVloopParts *parts, gdouble rate, GstVloopTransition transition,
    gboolean splices, GError **error)
{
  const GstVloopGrid *grid = &parts->grid;
  g_autoptr (GstVloopJumpCache) self = g_new0 (GstVloopJumpCache, 1);

  self->proxy = gst_vloop_proxy_share (proxy);
  self->parts = parts;
  self->grid = *grid;
  self->n_cells = gst_vloop_grid_get_size (grid);
  self->transition = transition;
  self->reach = transition == GST_VLOOP_TRANSITION_CUT
      ? 0
      : CLAMP (lround (REACH * rate), 1, MAX_REACH);
  self->fade = MIN (MAX (lround (FADE * rate), 1), self->reach);
  self->job = gst_vloop_job_new (1, NULL);
  self->jumps = g_hash_table_new_full (
      g_int64_hash, g_int64_equal, g_free, jump_free);
  self->sums = g_new0 (gfloat, (gsize) (2 * self->reach + 1) * self->n_cells);
  self->is_other = g_new0 (guint8, self->n_cells);
  if (splices)
    return g_steal_pointer (&self);
  self->morpher = gst_vloop_morpher_new (
      self->proxy, grid, TRUE, self->job, error);
  return self->morpher != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_jump_cache_free (GstVloopJumpCache *self)
{
  g_clear_pointer (&self->morpher, gst_vloop_morpher_free);
  g_hash_table_unref (self->jumps);
  gst_vloop_job_free (self->job);
  gst_vloop_proxy_free (self->proxy);
  g_free (self->sums);
  g_free (self->is_other);
  g_free (self);
}

gint
gst_vloop_jump_cache_get_reach (const GstVloopJumpCache *self)
{
  return self->reach;
}

/* Over the times from @first up to @end. */
static inline gfloat
get_sum (const GstVloopJumpCache *self, gint cell, gint first, gint end)
{
  return self->sums[(gsize) (end + self->reach) * self->n_cells + cell] -
      self->sums[(gsize) (first + self->reach) * self->n_cells + cell];
}

static gfloat
average (const GstVloopJumpCache *self, const gfloat *values)
{
  gdouble sum = 0;

  for (gint i = 0; i < self->n_cells; i++)
    sum += self->is_other[i] ? 0 : values[i];
  return sum / MAX (self->n_own, 1);
}

/* Fills the sums, and finds the times from @first up to @end that a fade may
 * use. Returns the difference at the jump. */
static gfloat
compare_sides (
    GstVloopJumpCache *self, gint from, gint to, gint *first, gint *end)
{
  const gint reach = self->reach;
  const gint n_frames = gst_vloop_proxy_get_n_frames (self->proxy);
  gfloat means[2 * MAX_REACH] = { 0 };

  for (gint time = -reach; time < reach; time++) {
    gfloat *sums = self->sums + (gsize) (time + reach + 1) * self->n_cells;
    const gboolean exists = MIN (from, to) + time >= 0 &&
        MAX (from, to) + time < n_frames;

    for (gint row = 0; row < self->grid.height; row++)
      gst_vloop_cells_compare (self->proxy, &self->grid, row,
          exists ? from + time : 0, exists ? to + time : 0,
          sums + row * self->grid.width);
    means[time + reach] = exists ? average (self, sums) : INFINITY;
    for (gint i = 0; i < self->n_cells; i++)
      sums[i] += sums[i - self->n_cells];
  }

  const gfloat own = MIN (means[reach - 1], means[reach]);
  const gfloat limit = MIN (DIVERGED * own + NOISE, G_MAXFLOAT);
  for (*first = 0; *first > -reach && means[*first - 1 + reach] <= limit;)
    --*first;
  for (*end = 0; *end < reach && means[*end + reach] <= limit;)
    ++*end;
  return own;
}

/* Two cells disagree from the one's time to the other's (Liao et al.
 * 2013, 3.2). */
static gint32
get_seam (gint cell, gboolean down, guint label, guint other_label,
    gconstpointer data)
{
  const GstVloopJumpCache *self = data;
  const gint first = self->times[MIN (label, other_label)];
  const gint end = self->times[MAX (label, other_label)];

  return gst_vloop_error_to_cost (SEAM_WEIGHT *
      (get_sum (self, cell, first, end) +
          get_sum (self, cell + (down ? self->grid.width : 1), first, end)));
}

/* Lets each cell jump when its two sides are most alike, as the loop solver
 * does. Returns the share of a plain fade's difference that is left. */
static gfloat
find_seams (GstVloopJumpCache *self, gint first, gint end, GstVloopJump *jump)
{
  const gint fade = jump->fade, n_cells = self->n_cells;
  g_autofree gint32 *costs = g_new (gint32, (gsize) N_TIMES * n_cells);
  g_autofree guint16 *labels = g_new (guint16, n_cells);
  g_autofree guint8 *fixed = g_new (guint8, n_cells);
  const GstVloopField field = { self->grid.width, self->grid.height, N_TIMES,
    costs, fixed, get_seam, self };
  gdouble plain = 1, staggered = 0;

  for (gint l = 0; l < N_TIMES; l++) {
    const gint side = l - N_TIMES / 2;

    self->times[l] = side * (side < 0 ? -first - fade : end - fade) /
        (N_TIMES / 2);
    for (gint i = 0; i < n_cells; i++)
      costs[l * n_cells + i] = gst_vloop_error_to_cost (
          get_sum (self, i, self->times[l] - fade, self->times[l] + fade));
  }
  for (gint i = 0; i < n_cells; i++) {
    labels[i] = N_TIMES / 2;
    fixed[i] = self->is_other[i] ||
        get_sum (self, i, -fade, fade) < 2 * fade * NOISE;
  }
  if (!gst_vloop_field_sweep (&field, labels, 1, self->job, NULL))
    return 1;

  jump->times = g_new (gint8, n_cells);
  for (gint i = 0; i < n_cells; i++) {
    jump->times[i] = self->times[labels[i]];
    plain += fixed[i] ? 0 : costs[N_TIMES / 2 * n_cells + i];
    staggered += fixed[i] ? 0 : costs[labels[i] * n_cells + i];
  }
  return staggered / plain;
}

/* Returns the share of the difference that is left. */
static gfloat
find_morph (GstVloopJumpCache *self, gint from, gint to, GstVloopJump *jump)
{
  const gint last = gst_vloop_proxy_get_n_frames (self->proxy) - 1;
  g_autofree gfloat *plain = g_new (gfloat, self->n_cells);
  g_autofree gfloat *morphed = g_new (gfloat, self->n_cells);

  jump->motions = g_new (GstVloopMotion, self->n_cells);
  gst_vloop_morpher_measure (
      self->morpher, 0, MIN (from, last), to, jump->motions, plain, morphed);
  gst_vloop_motions_confine (jump->motions, &self->grid, plain, morphed);
  return (average (self, morphed) + 1e-3f) / (average (self, plain) + 1e-3f);
}

static void
hide (
    GstVloopJumpCache *self, guint part, gint from, gint to, GstVloopJump *jump)
{
  const gboolean is_auto = self->transition == GST_VLOOP_TRANSITION_AUTO;
  gint first, end;

  const gfloat difference = compare_sides (self, from, to, &first, &end);
  jump->fade = MIN (self->fade, MIN (-first, end));
  if (difference == 0)
    jump->fade = 0;

  const gboolean is_morph = self->transition == GST_VLOOP_TRANSITION_MORPH;
  if (self->morpher == NULL && (is_auto || is_morph)) {
    const GstVloopSpliceSpec spec = { from, to, self->reach, first, end,
      jump->fade, is_morph };

    if (difference > 0 && !isinf (difference)) {
      jump->splice = gst_vloop_splice_new (
          self->proxy, self->parts, part, &spec, self->job);
      self->n_bytes += gst_vloop_splice_get_size (jump->splice);
    }
    return;
  }
  if (is_morph || (is_auto && difference > DOUBLED)) {
    if (find_morph (self, from, to, jump) < MORPH_LEAVES || !is_auto)
      return;
    g_clear_pointer (&jump->motions, g_free);
  }
  if (jump->fade > 0 &&
      (self->transition == GST_VLOOP_TRANSITION_SEAMS ||
          (is_auto && difference > NOISE)) &&
      find_seams (self, first, end, jump) > SEAMS_LEAVE && is_auto)
    g_clear_pointer (&jump->times, g_free);
}

const GstVloopJump *
gst_vloop_jump_cache_get (
    GstVloopJumpCache *self, guint part, gint from, gint to)
{
  const guint8 *owners = self->parts->owners;
  const gint64 key = (gint64) part << 40 | (gint64) from << 20 | to;
  GstVloopJump *jump = g_hash_table_lookup (self->jumps, &key);

  if (jump != NULL) {
    jump->is_in_use = TRUE;
    return jump;
  }

  jump = g_new0 (GstVloopJump, 1);
  jump->is_in_use = TRUE;
  g_hash_table_insert (self->jumps, g_memdup2 (&key, sizeof key), jump);
  self->n_own = 0;
  for (gint i = 0; i < self->n_cells; i++) {
    self->is_other[i] = owners[i] != part;
    self->n_own += owners[i] == part;
  }
  if (self->reach > 0)
    hide (self, part, from, to, jump);
  GST_LOG ("jump from %d to %d: fade %d%s%s", from, to, jump->fade,
      jump->times ? ", seams" : "",
      jump->motions || jump->splice ? ", morph" : "");
  return jump;
}

void
gst_vloop_jump_cache_forget (GstVloopJumpCache *self)
{
  GHashTableIter iter;
  GstVloopJump *jump;

  g_hash_table_iter_init (&iter, self->jumps);
  while (g_hash_table_iter_next (&iter, NULL, (gpointer *) &jump)) {
    if (jump->is_in_use) {
      jump->is_in_use = FALSE;
    } else if (g_hash_table_size (self->jumps) > MAX_KEPT ||
        self->n_bytes > MAX_KEPT_BYTES) {
      if (jump->splice != NULL)
        self->n_bytes -= gst_vloop_splice_get_size (jump->splice);
      g_hash_table_iter_remove (&iter);
    }
  }
}
