/* Multigrid against a direct solve.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/check.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/poisson.h>
#include <math.h>

typedef struct
{
  gint width, height, length;
  gfloat time_weight, screening;
} Shape;

static const Shape shapes[] = {
  { 8, 8, 8, 1, 0.002f },
  { 9, 7, 5, 1, 0.002f },
  { 11, 5, 7, 16, 0.1f },
  { 7, 6, 9, 0.05f, 0.002f },
  { 13, 1, 2, 1, 0.01f },
  { 6, 5, 1, 1, 0.01f },
  { 1, 1, 31, 4, 0.01f },
  { 1, 1, 1, 1, 2 },
};

static void
link_nodes (gdouble *matrix, gint n, gint a, gint b, gdouble weight)
{
  matrix[a * (n + 1) + a] += weight;
  matrix[b * (n + 1) + b] += weight;
  matrix[a * (n + 1) + b] -= weight;
  matrix[b * (n + 1) + a] -= weight;
}

/* Gauss-Jordan; the matrix is positive definite, so it needs no pivoting. */
static gdouble *
solve_directly (const Shape *shape, const gfloat *screening, const gfloat *rhs)
{
  const gint area = shape->width * shape->height, n = area * shape->length;
  g_autofree gdouble *matrix = g_new0 (gdouble, n * (n + 1));
  gdouble *u = g_new0 (gdouble, n);

  for (gint i = 0; i < n; i++) {
    matrix[i * (n + 1) + i] += screening[i % area];
    matrix[i * (n + 1) + n] = rhs[i];
    if (i % shape->width + 1 < shape->width)
      link_nodes (matrix, n, i, i + 1, 1);
    if (i % area + shape->width < area)
      link_nodes (matrix, n, i, i + shape->width, 1);
    link_nodes (matrix, n, i, (i + area) % n, shape->time_weight);
  }
  for (gint pivot = 0; pivot < n; pivot++) {
    for (gint row = 0; row < n; row++) {
      gdouble factor = matrix[row * (n + 1) + pivot] /
          matrix[pivot * (n + 1) + pivot];

      for (gint column = pivot; column <= n && row != pivot && factor != 0;
           column++)
        matrix[row * (n + 1) + column] -= factor *
            matrix[pivot * (n + 1) + column];
    }
  }
  for (gint i = 0; i < n; i++)
    u[i] = matrix[i * (n + 1) + n] / matrix[i * (n + 1) + i];
  return u;
}

static GstVloopPoisson *
new_problem (const Shape *shape, gfloat *screening)
{
  const gint area = shape->width * shape->height;
  g_autoptr (GRand) rand = g_rand_new_with_seed (6);

  for (gint i = 0; i < area; i++)
    screening[i] = shape->screening * g_rand_double_range (rand, 0.5, 1.5);

  GstVloopPoisson *poisson = gst_vloop_poisson_new (shape->width, shape->height,
      shape->length, shape->time_weight, screening, NULL);
  for (gint i = 0; i < area * shape->length; i++)
    gst_vloop_poisson_get_rhs (poisson)[i] = g_rand_double_range (
        rand, -10, 10);
  return poisson;
}

static gdouble
get_relative_error (const gfloat *found, const gdouble *expected, gint n)
{
  gdouble error = 0, size = 0;

  for (gint i = 0; i < n; i++) {
    error += (found[i] - expected[i]) * (found[i] - expected[i]);
    size += expected[i] * expected[i];
  }
  return sqrt (error / size);
}

GST_START_TEST (test_multigrid_equals_direct_solve)
{
  const Shape *shape = &shapes[__i__];
  const gint n = shape->width * shape->height * shape->length;
  g_autofree gfloat *screening = g_new0 (gfloat, n);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPoisson) poisson = new_problem (shape, screening);
  g_autofree gdouble *expected = solve_directly (
      shape, screening, gst_vloop_poisson_get_rhs (poisson));

  /* One cycle is what a loop gets. */
  gdouble error = get_relative_error (
      gst_vloop_poisson_solve (poisson, 1, job, NULL), expected, n);
  fail_unless (error < 0.15, "%g after one cycle", error);
  error = get_relative_error (
      gst_vloop_poisson_solve (poisson, 8, job, NULL), expected, n);
  fail_unless (error < 1e-3, "%g after eight cycles", error);
}
GST_END_TEST;

GST_START_TEST (test_threads_do_not_change_the_result)
{
  const Shape shape = { 61, 47, 33, 1, 0.002f };
  const gsize n = shape.width * shape.height * shape.length;
  g_autofree gfloat *screening = g_new0 (gfloat, n);
  g_autoptr (GstVloopJob) one = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopJob) many = gst_vloop_job_new (5, NULL);
  g_autoptr (GstVloopPoisson) poisson = new_problem (&shape, screening);
  g_autofree gfloat *expected = g_memdup2 (
      gst_vloop_poisson_solve (poisson, 2, one, NULL), n * sizeof (gfloat));
  const gfloat *found = gst_vloop_poisson_solve (poisson, 2, many, NULL);
  gsize n_equal = 0;

  for (gsize i = 0; i < n; i++)
    n_equal += found[i] == expected[i];
  fail_unless_equals_uint64 (n_equal, n);
}
GST_END_TEST;

GST_START_TEST (test_filters)
{
  gfloat values[] = { 9, 1, 7, 7, 3, 8, 2 }, line[] = { 50, 5, 7, 9, 11 };
  gfloat spot[21 * 21] = { [10 * 21 + 10] = 1 }, slope, intercept, sum = 0,
                   variance = 0;

  fail_unless_equals_float (
      gst_vloop_median (values, G_N_ELEMENTS (values)), 7);
  gst_vloop_fit_line (line, 1, 4, &slope, &intercept);
  fail_unless_equals_float (slope, 2);
  fail_unless_equals_float (intercept, 3);

  gst_vloop_blur (spot, 21, 21, 2);
  for (gint i = 0; i < 21 * 21; i++) {
    sum += spot[i];
    variance += spot[i] * (i % 21 - 10) * (i % 21 - 10);
  }
  fail_unless (fabsf (sum - 1) < 1e-4 && fabsf (variance - 6) < 1e-3);
}
GST_END_TEST;

static Suite *
poisson_suite (void)
{
  Suite *suite = suite_create ("poisson");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_multigrid_equals_direct_solve, 0, G_N_ELEMENTS (shapes));
  tcase_add_test (tests, test_threads_do_not_change_the_result);
  tcase_add_test (tests, test_filters);
  return suite;
}

GST_CHECK_MAIN (poisson);
