/* Optimal loops of a set length, and their schedules.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/check.h>
#include <gst/vloop/methods/texture/compound.h>
#include <math.h>

#define N 5
#define N_FRAMES 24

static void
make_primitives (GRand *rand, GstVloopLink *primitives)
{
  for (gint k = 0; k < N; k++) {
    const gint to = g_rand_int_range (rand, 0, N_FRAMES - 9);

    primitives[k] = (GstVloopLink){ to + g_rand_int_range (rand, 1, 10), to,
      g_rand_int_range (rand, 1, 20) };
  }
}

/* Every frame's successor must be covered, from the first frame to the last. */
static gboolean
is_playable (const GstVloopLink *primitives, const guint *counts)
{
  gint first = N_FRAMES, last = -1;
  guint32 covered = 0;

  for (gint k = 0; k < N; k++) {
    if (counts[k] > 0) {
      first = MIN (first, primitives[k].to);
      last = MAX (last, primitives[k].from - 1);
      covered |= (1u << (primitives[k].from - 1)) - (1u << primitives[k].to);
    }
  }
  return last >= 0 && covered == (1u << last) - (1u << first);
}

static gfloat
try_all (const GstVloopLink *primitives, guint *counts, gint k, gint left)
{
  gfloat best = INFINITY;

  if (k == N)
    return left == 0 && is_playable (primitives, counts) ? 0 : INFINITY;
  for (counts[k] = 0; left >= 0;
       counts[k]++, left -= primitives[k].from - primitives[k].to) {
    const gfloat cost = counts[k] * primitives[k].cost +
        try_all (primitives, counts, k + 1, left);

    best = MIN (best, cost);
  }
  return best;
}

GST_START_TEST (test_the_loop_is_the_one_that_brute_force_finds)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint n_possible = 0;

  for (gint trial = 0; trial < 1500; trial++) {
    const gint length = g_rand_int_range (rand, 1, 30);
    GstVloopLink primitives[N];
    guint counts[N];
    gint total = 0, total_cost = 0;

    make_primitives (rand, primitives);
    const gfloat expected = try_all (primitives, counts, 0, length);
    fail_unless (
        gst_vloop_compound_select (primitives, N, length, counts) == expected);
    if (isinf (expected))
      continue;

    for (gint k = 0; k < N; k++) {
      total += counts[k] * (primitives[k].from - primitives[k].to);
      total_cost += counts[k] * primitives[k].cost;
    }
    fail_unless_equals_int (total, length);
    fail_unless_equals_int (total_cost, expected);
    fail_unless (is_playable (primitives, counts));
    n_possible++;
  }
  fail_unless (n_possible > 500);
}
GST_END_TEST;

/* Figure 6: at a length of 6, A and B for 5. */
GST_START_TEST (test_the_papers_table)
{
  const GstVloopLink primitives[] = { { 7, 2, 2 }, { 6, 5, 3 }, { 4, 1, 4 },
    { 2, 0, 5 } };
  guint counts[4];

  fail_unless (gst_vloop_compound_select (primitives, 4, 6, counts) == 5);
  fail_unless (counts[0] == 1 && counts[1] == 1 && counts[2] + counts[3] == 0);
}
GST_END_TEST;

GST_START_TEST (test_a_schedule_takes_each_link_as_planned)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);
  guint n_playable = 0;

  for (gint trial = 0; trial < 3000; trial++) {
    gint planned[N_FRAMES + 1][N_FRAMES] = { { 0 } }, length = 0, n_wrong = 0;
    GstVloopLink primitives[N];
    guint16 frames[N * 3 * 9 + 1];
    guint counts[N];

    make_primitives (rand, primitives);
    for (gint k = 0; k < N; k++) {
      counts[k] = g_rand_int_range (rand, 0, 4);
      planned[primitives[k].from][primitives[k].to] += counts[k];
      length += counts[k] * (primitives[k].from - primitives[k].to);
    }
    if (!is_playable (primitives, counts))
      continue;

    memset (frames, 0xff, sizeof frames);
    gst_vloop_compound_schedule (primitives, N, counts, frames);
    fail_unless (
        frames[length - 1] < N_FRAMES && frames[length] == G_MAXUINT16);
    for (gint n = 0; n < length; n++) {
      const gint from = frames[n] + 1, to = frames[(n + 1) % length];

      planned[from][to] -= from != to;
    }
    for (gint i = 0; i < (N_FRAMES + 1) * N_FRAMES; i++)
      n_wrong += planned[i / N_FRAMES][i % N_FRAMES] != 0;
    fail_unless_equals_int (n_wrong, 0);
    n_playable++;
  }
  fail_unless (n_playable > 500);
}
GST_END_TEST;

static Suite *
compound_suite (void)
{
  Suite *suite = suite_create ("compound");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_the_loop_is_the_one_that_brute_force_finds);
  tcase_add_test (tests, test_the_papers_table);
  tcase_add_test (tests, test_a_schedule_takes_each_link_as_planned);
  return suite;
}

GST_CHECK_MAIN (compound);
