/* Min-cut and alpha expansion against brute force.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/check.h>
#include <gst/vloop/math/expansion.h>
#include <gst/vloop/math/mincut.h>
#include <sys/resource.h>

#define N_NODES 9
#define N_EDGES 16

typedef struct
{
  gint costs[N_NODES];
  gint ends[N_EDGES][2], only[N_EDGES][2];
} Graph;

static gint
get_cut_cost (const Graph *graph, guint on)
{
  gint sum = 0;

  for (gint i = 0; i < N_NODES; i++)
    sum += on >> i & 1 ? graph->costs[i] : 0;
  for (gint e = 0; e < N_EDGES; e++) {
    guint a = on >> graph->ends[e][0] & 1, b = on >> graph->ends[e][1] & 1;

    sum += a != b ? graph->only[e][b] : 0;
  }
  return sum;
}

GST_START_TEST (test_mincut_equals_brute_force)
{
  g_autoptr (GstVloopMincut) cut = gst_vloop_mincut_new (N_NODES, N_EDGES);
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (gint round = 0; round < 300; round++) {
    gint lowest = G_MAXINT;
    guint found = 0;
    Graph graph;

    gst_vloop_mincut_reset (cut);
    for (gint i = 0; i < N_NODES; i++) {
      graph.costs[i] = g_rand_int_range (rand, -50, 50);
      gst_vloop_mincut_add_node (cut, graph.costs[i]);
    }
    for (gint e = 0; e < N_EDGES; e++) {
      graph.ends[e][0] = g_rand_int_range (rand, 0, N_NODES);
      graph.ends[e][1] =
          (graph.ends[e][0] + g_rand_int_range (rand, 1, N_NODES)) % N_NODES;
      graph.only[e][0] = g_rand_int_range (rand, 0, 25);
      graph.only[e][1] = g_rand_int_range (rand, 0, 25);
      gst_vloop_mincut_add_edge (cut, graph.ends[e][0], graph.ends[e][1],
          graph.only[e][0], graph.only[e][1]);
    }
    fail_unless (gst_vloop_mincut_solve (cut));

    for (gint i = 0; i < N_NODES; i++)
      found |= gst_vloop_mincut_is_on (cut, i) << i;
    for (guint on = 0; on < 1 << N_NODES; on++)
      lowest = MIN (lowest, get_cut_cost (&graph, on));
    fail_unless_equals_int (get_cut_cost (&graph, found), lowest);
  }
}
GST_END_TEST;

/* A field with random costs, and a random weight on each seam. */
typedef struct
{
  GstVloopField field;
  gint size;
  gint32 *costs;
  gint *weights;
  guint8 *fixed;
  guint16 *labels;
  gboolean is_metric;
} Problem;

static gint32
get_seam (gint node, gboolean down, guint a, guint b, gconstpointer data)
{
  const Problem *self = data;
  gint distance = ABS ((gint) a - (gint) b);

  return self->weights[2 * node + down] *
      (self->is_metric ? distance : distance * distance);
}

static Problem *
problem_new (
    GRand *rand, gint width, gint height, guint n_labels, gboolean is_metric)
{
  Problem *self = g_new (Problem, 1);

  self->size = width * height;
  self->costs = g_new (gint32, n_labels * self->size);
  self->weights = g_new (gint, 2 * self->size);
  self->fixed = g_new (guint8, self->size);
  self->labels = g_new (guint16, self->size);
  self->is_metric = is_metric;
  self->field = (GstVloopField){ width, height, n_labels, self->costs,
    self->fixed, get_seam, self };
  for (guint i = 0; i < n_labels * self->size; i++)
    self->costs[i] = g_rand_int_range (rand, 0, 100);
  for (gint i = 0; i < 2 * self->size; i++)
    self->weights[i] = g_rand_int_range (rand, 0, 25);
  for (gint i = 0; i < self->size; i++) {
    self->fixed[i] = g_rand_int_range (rand, 0, 6) == 0;
    self->labels[i] = g_rand_int_range (rand, 0, n_labels);
  }
  return self;
}

static void
problem_free (Problem *self)
{
  g_free (self->costs);
  g_free (self->weights);
  g_free (self->fixed);
  g_free (self->labels);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Problem, problem_free)

static gint
get_energy (const Problem *self, const guint16 *labels)
{
  const gint width = self->field.width;
  gint sum = 0;

  for (gint i = 0; i < self->size; i++) {
    sum += self->costs[labels[i] * self->size + i];
    if (i % width + 1 < width)
      sum += get_seam (i, FALSE, labels[i], labels[i + 1], self);
    if (i + width < self->size)
      sum += get_seam (i, TRUE, labels[i], labels[i + width], self);
  }
  return sum;
}

/* The lowest energy that any set of free nodes taking @label reaches. */
static gint
get_best_move (const Problem *self, guint label)
{
  gint lowest = G_MAXINT;

  for (guint set = 0; set < 1 << N_NODES; set++) {
    guint16 labels[N_NODES];

    for (gint i = 0; i < N_NODES; i++)
      labels[i] = set >> i & 1 && !self->fixed[i] ? label : self->labels[i];

    gint energy = get_energy (self, labels);
    lowest = MIN (lowest, energy);
  }
  return lowest;
}

GST_START_TEST (test_expansion_of_two_labels_is_optimal)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);

  for (gint round = 0; round < 200; round++) {
    g_autoptr (Problem) problem = problem_new (rand, 3, 3, 2, TRUE);

    for (gint i = 0; i < N_NODES; i++)
      problem->labels[i] *= problem->fixed[i];

    gint optimum = get_best_move (problem, 1);
    fail_unless (
        gst_vloop_field_sweep (&problem->field, problem->labels, 0, job, NULL));
    fail_unless_equals_int (get_energy (problem, problem->labels), optimum);
  }
}
GST_END_TEST;

GST_START_TEST (test_expansion_leaves_no_better_move)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);

  for (gint round = 0; round < 200; round++) {
    g_autoptr (Problem) problem = problem_new (rand, 3, 3, 5, TRUE);
    guint16 before[N_NODES];

    memcpy (before, problem->labels, sizeof before);
    for (guint sweep = 0; sweep < 8; sweep++)
      fail_unless (gst_vloop_field_sweep (
          &problem->field, problem->labels, sweep, job, NULL));
    for (guint label = 0; label < 5; label++)
      fail_unless_equals_int (get_best_move (problem, label),
          get_energy (problem, problem->labels));
    for (gint i = 0; i < N_NODES; i++)
      fail_unless (!problem->fixed[i] || problem->labels[i] == before[i]);
  }
}
GST_END_TEST;

/* Large enough to be cut into strips, and with costs that are no metric. */
GST_START_TEST (test_strips_lower_the_energy_alike_on_any_threads)
{
  g_autoptr (GstVloopJob) one = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopJob) many = gst_vloop_job_new (5, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (5);
  g_autoptr (Problem) problem = problem_new (rand, 201, 133, 6, FALSE);
  const gsize n_bytes = problem->size * sizeof (guint16);
  g_autofree guint16 *labels = g_memdup2 (problem->labels, n_bytes);
  const gint first = get_energy (problem, labels);
  gint energy = first;

  for (guint sweep = 0; sweep < 5; sweep++) {
    fail_unless (gst_vloop_field_sweep (
        &problem->field, problem->labels, sweep, one, NULL));
    fail_unless (
        gst_vloop_field_sweep (&problem->field, labels, sweep, many, NULL));
    fail_unless (memcmp (labels, problem->labels, n_bytes) == 0);
    fail_unless (get_energy (problem, labels) <= energy);
    energy = get_energy (problem, labels);
  }
  fail_unless (energy < first / 2);
}
GST_END_TEST;

/* Left alone, libmaxflow would call exit(1) here. AddressSanitizer cannot live
 * with a limit on the address space. */
#ifndef __SANITIZE_ADDRESS__
GST_START_TEST (test_mincut_survives_running_out_of_memory)
{
  struct rlimit before, limit;

  fail_unless (getrlimit (RLIMIT_AS, &before) == 0);
  limit = (struct rlimit){ (rlim_t) 2 << 30, before.rlim_max };
  fail_unless (setrlimit (RLIMIT_AS, &limit) == 0);
  fail_unless (gst_vloop_mincut_new (1 << 28, 16) == NULL);
  fail_unless (setrlimit (RLIMIT_AS, &before) == 0);
}
GST_END_TEST;
#endif

static Suite *
graphcut_suite (void)
{
  Suite *suite = suite_create ("graphcut");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_mincut_equals_brute_force);
  tcase_add_test (tests, test_expansion_of_two_labels_is_optimal);
  tcase_add_test (tests, test_expansion_leaves_no_better_move);
  tcase_add_test (tests, test_strips_lower_the_energy_alike_on_any_threads);
#ifndef __SANITIZE_ADDRESS__
  /* qemu-user ignores the limit. */
  if (g_getenv ("VLOOP_EMULATOR") == NULL)
    tcase_add_test (tests, test_mincut_survives_running_out_of_memory);
#endif
  return suite;
}

GST_CHECK_MAIN (graphcut);
