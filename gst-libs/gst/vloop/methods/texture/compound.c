/* Optimal loops of a set length (Schödl et al. 2000, sections 4.1 to 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "compound.h"

#include <math.h>
#include <string.h>

#define N_BEST 20
/* The best so many get companions that make up the length. */
#define N_COMPLETED 4
/* Primitives whose ends are this close are the same one. */
#define SAME 2

/* A loop that repeats itself is tried with so many shares of it, in turn, given
 * to all the good primitives alike. */
#define N_SHARES 8

/* How a cell of the table was reached, if not from another column. */
#define KEPT 0xff
#define FIRST 0xfe

static gint
get_length (const GstVloopLink *link)
{
  return link->from - link->to;
}

static gint
compare_starts (gconstpointer a, gconstpointer b, gpointer primitives)
{
  return ((const GstVloopLink *) primitives)[*(const guint *) a].to -
      ((const GstVloopLink *) primitives)[*(const guint *) b].to;
}

/* The paper's table has a row for each length and a column for each primitive,
 * and combines all pairs of cells. Here the primitives are added in the order
 * of their first frames, and a column holds the loops whose range ends with its
 * primitive. A new one then only has to start inside that range, and the same
 * optimum takes time in proportion to the length, not to its square. */
gfloat
gst_vloop_compound_select (
    const GstVloopLink *primitives, guint n, guint length, guint *counts)
{
  g_return_val_if_fail (n <= GST_VLOOP_MAX_PRIMITIVES, INFINITY);

  const gsize n_rows = length + 1;
  g_autofree gfloat *costs = g_new0 (gfloat, n * n_rows);
  /* [step][column][row]: the column before one copy of that step was added. */
  g_autofree guint8 *trail = g_malloc (n_rows * n * (n + 1) / 2);
  guint order[GST_VLOOP_MAX_PRIMITIVES];

#define TRAIL(step, column) \
  (trail + ((step) * ((step) + 1) / 2 + (column)) * n_rows)
  for (guint k = 0; k < n; k++) {
    order[k] = k;
    counts[k] = 0;
  }
  g_qsort_with_data (
      order, n, sizeof *order, compare_starts, (gpointer) primitives);

  for (guint step = 0; step < n; step++) {
    const GstVloopLink *added = &primitives[order[step]];
    const guint size = get_length (added);

    memset (TRAIL (step, 0), KEPT, (step + 1) * n_rows);
    for (guint row = 0; row < n_rows; row++)
      costs[step * n_rows + row] = row == size ? added->cost : INFINITY;
    if (size <= length)
      TRAIL (step, step)[size] = FIRST;

    /* The step's own column comes last, as the others feed it. */
    for (guint column = 0; column <= step; column++) {
      const guint end = primitives[order[column]].from;
      const guint into = end >= added->from ? column : step;

      for (guint row = size; row < n_rows && added->to < end; row++) {
        const gfloat cost = costs[column * n_rows + row - size] + added->cost;

        if (cost < costs[into * n_rows + row]) {
          costs[into * n_rows + row] = cost;
          TRAIL (step, into)[row] = column;
        }
      }
    }
  }

  gfloat lowest = INFINITY;
  guint column = 0;
  for (guint k = 0; k < n; k++) {
    if (costs[k * n_rows + length] < lowest) {
      lowest = costs[k * n_rows + length];
      column = k;
    }
  }
  for (guint step = n - 1, row = length; row > 0 && !isinf (lowest);) {
    const guint before = TRAIL (step, column)[row];

    if (before == KEPT) {
      step--;
    } else {
      counts[order[step]]++;
      row -= get_length (&primitives[order[step]]);
      /* Another column is as it was before this step. */
      step -= before != column && before != FIRST;
      column = before;
    }
  }
  return lowest;
#undef TRAIL
}

/* Starts where the link that leaves last arrives, and then takes each link as
 * soon as play comes to it. Since the ranges overlap, that comes to them all,
 * and to the first one at the very end. */
void
gst_vloop_compound_schedule (const GstVloopLink *primitives, guint n,
    const guint *counts, guint16 *frames)
{
  g_autofree guint *left = g_memdup2 (counts, n * sizeof *counts);
  const GstVloopLink *next = NULL;

  for (guint k = 0; k < n; k++) {
    if (left[k] > 0 && (next == NULL || primitives[k].from >= next->from))
      next = &primitives[k];
  }
  while (next != NULL) {
    guint frame = next->to;

    next = NULL;
    for (guint k = 0; k < n; k++) {
      if (left[k] > 0 && primitives[k].from > frame &&
          (next == NULL || primitives[k].from < next->from))
        next = &primitives[k];
    }
    if (next != NULL) {
      left[next - primitives]--;
      while (frame < next->from)
        *frames++ = frame++;
    }
  }
}

static gint
compare_average_costs (gconstpointer a, gconstpointer b)
{
  const gfloat x = ((const GstVloopLink *) a)->cost / get_length (a);
  const gfloat y = ((const GstVloopLink *) b)->cost / get_length (b);

  return (x > y) - (x < y);
}

/* Section 3.3: the lowest costs for each frame played. */
static void
add_best (GArray *chosen, const GstVloopTexture *texture, gint length)
{
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));

  for (guint k = 0; k < gst_vloop_transitions_count (texture->links); k++) {
    const GstVloopLink *link = &texture->links->links[k];

    if (get_length (link) > 0 && get_length (link) <= length)
      g_array_append_val (all, *link);
  }
  g_array_sort (all, compare_average_costs);

  for (guint k = 0; k < all->len && chosen->len < N_BEST; k++) {
    const GstVloopLink *link = &g_array_index (all, GstVloopLink, k);
    gboolean is_new = TRUE;

    for (guint i = 0; i < chosen->len; i++) {
      const GstVloopLink *other = &g_array_index (chosen, GstVloopLink, i);

      is_new &= get_length (link) != get_length (other) ||
          ABS (link->to - other->to) > SAME * get_length (link) / 8 + SAME;
    }
    if (is_new)
      g_array_append_val (chosen, *link);
  }
}

/* Adds the cheapest primitive of exactly @size frames that overlaps @other. */
static void
add_of_size (GArray *chosen, const GstVloopTexture *texture,
    const GstVloopSignatures *signatures, const GstVloopTransitionSpec *spec,
    gint size, GstVloopLink other)
{
  GstVloopLink best = { 0, 0, INFINITY };

  for (gint to = MAX (texture->first, other.to - size + 1);
       size > 0 && to < other.from && to + size <= texture->last + 1; to++) {
    const gfloat cost = gst_vloop_transition_get_cost (
        signatures, to + size, signatures, to, spec);

    if (cost < best.cost)
      best = (GstVloopLink){ to + size, to, cost };
  }
  /* At the price of a step, or stutters would come too cheap. */
  best.cost += texture->step;
  if (!isinf (best.cost))
    g_array_append_val (chosen, best);
}

static gboolean
is_playable (const GstVloopLink *primitives, guint n, const guint *counts)
{
  guint n_starts = 0;

  /* Just one range may begin where no other one runs. */
  for (guint k = 0; k < n; k++) {
    gboolean is_start = counts[k] > 0;

    for (guint i = 0; i < n; i++)
      is_start &= counts[i] == 0 || primitives[i].from <= primitives[k].to ||
          primitives[i].to > primitives[k].to ||
          (primitives[i].to == primitives[k].to && i >= k);
    n_starts += is_start;
  }
  return n_starts == 1;
}

/* Takes the first @n_good primitives by turns, but for those that look like a
 * better one, for up to @length frames. Returns how many that makes. */
static guint
share_out (
    const GstVloopLink *primitives, guint n_good, guint length, guint *counts)
{
  guint used = 0;

  for (guint before = G_MAXUINT; used != before;) {
    before = used;
    for (guint k = 0; k < n_good; k++) {
      gboolean is_taken = used + get_length (&primitives[k]) <= length;

      for (guint i = 0; i < k; i++)
        is_taken &= !gst_vloop_links_are_alike (&primitives[i], &primitives[k]);
      counts[k] += is_taken;
      if (is_taken && is_playable (primitives, n_good, counts))
        used += get_length (&primitives[k]);
      else
        counts[k] -= is_taken;
    }
  }
  return used;
}

/* The cheapest loop is mostly the cheapest primitive, over and over. This makes
 * ever more of it from the others, until nothing comes three times in a row. It
 * never takes more of the poor links that only make up the length. */
static void
schedule_with_variety (const GstVloopLink *primitives, guint n, guint n_good,
    guint length, guint16 *frames)
{
  g_autofree guint16 *tried = g_new0 (guint16, length);
  g_autofree guint16 *shuffled = g_new (guint16, length);
  guint most_poor = G_MAXUINT, n_tried = G_MAXUINT;
  gfloat least = INFINITY;

  for (guint share = 0; share < N_SHARES && least > 0; share++) {
    guint shared[GST_VLOOP_MAX_PRIMITIVES] = { 0 },
          counts[GST_VLOOP_MAX_PRIMITIVES];
    /* What is left over halves with each second share. */
    const guint left = (share % 2 ? 3 * length / 4 : length) >> share / 2;
    const guint used = share_out (
        primitives, n_good, length - MAX (left, 1), shared);
    guint n_poor = 0;

    if (used == n_tried ||
        isinf (
            gst_vloop_compound_select (primitives, n, length - used, counts)))
      continue;
    n_tried = used;
    for (guint k = 0; k < n; k++) {
      counts[k] += shared[k];
      n_poor += k < n_good ? 0 : counts[k];
    }
    if (n_poor > most_poor || !is_playable (primitives, n, counts))
      continue;
    if (share == 0)
      most_poor = n_poor;

    gst_vloop_compound_schedule (primitives, n, counts, tried);
    const gfloat repeated = gst_vloop_shuffle_loop (tried, length, 0, shuffled);
    if (repeated < least || share == 0) {
      least = repeated;
      memcpy (frames, shuffled, length * sizeof *frames);
    }
  }
}

guint16 *
gst_vloop_compound_new (const GstVloopTexture *texture,
    const GstVloopSignatures *signatures, const GstVloopTransitionSpec *spec,
    guint length)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (GstVloopLink));
  const GstVloopLink whole = { texture->last + 1, texture->first, 0 };
  guint16 *frames = g_new0 (guint16, length);

  /* The paper's primitives alone seldom add up to a given length. */
  add_best (chosen, texture, length);
  const guint n_good = chosen->len;
  for (guint k = 0, n = MIN (chosen->len, N_COMPLETED); k < n; k++) {
    const GstVloopLink link = g_array_index (chosen, GstVloopLink, k);
    const gint size = get_length (&link), rest = length % size;
    const gint sizes[] = { rest, rest + size, size - 1, size + 1 };

    for (guint i = 0; i < G_N_ELEMENTS (sizes); i++)
      add_of_size (chosen, texture, signatures, spec, sizes[i], link);
  }
  add_of_size (chosen, texture, signatures, spec, length, whole);
  if (chosen->len == 0) {
    /* Longer than all that is in range, and yet shorter than any link. */
    g_array_append_val (chosen, whole);
    add_of_size (
        chosen, texture, signatures, spec, length % get_length (&whole), whole);
  }

  schedule_with_variety (
      (const GstVloopLink *) chosen->data, chosen->len, n_good, length, frames);
  return frames;
}
