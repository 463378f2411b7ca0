/* Every fast kernel gives the bytes of its plain C twin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/check.h>
#include <gst/vloop/dsp/kernels.h>

#include "../chance.h"

#define SIZE 200

/* Whole, so that a write past a row's end shows as a difference. */
typedef struct
{
  guint8 a[SIZE], b[SIZE], bytes[4][SIZE], most[SIZE], packed[SIZE];
  guint16 sums[SIZE];
  guint32 squares[SIZE], total;
  gint16 weights[2][SIZE], corrections[2][SIZE], ramp[SIZE], mix[SIZE];
} Rows;

static void
fill (Rows *rows, GRand *rand)
{
  for (gint x = 0; x < SIZE; x++) {
    rows->a[x] = chance_pick_int (rand, 0, 255);
    rows->b[x] = chance_pick_int (rand, 0, 255);
    rows->most[x] = chance_pick_int (rand, 0, 255);
    for (gint i = 0; i < 4; i++)
      rows->bytes[i][x] = chance_pick_int (rand, 0, 255);
    rows->sums[x] = chance_pick_int (rand, 0, 65280);
    rows->squares[x] = chance_pick_int (rand, 0, 1 << 30);
    rows->mix[x] = chance_pick_int (rand, -8128, 8128);
    for (gint i = 0; i < 2; i++) {
      rows->weights[i][x] = chance_pick_int (rand, 0, GST_VLOOP_WEIGHT_ONE);
      rows->corrections[i][x] = chance_pick_int (rand, -8128, 8128);
    }
  }
}

static void
run_all (const GstVloopKernels *kernels, Rows *r, gint x, gint at, gint n)
{
  kernels->add_row (r->sums + x, r->a + x, n);
  kernels->add_ssd (r->squares + x, r->a + x, r->b, n);
  kernels->sum_ssd (&r->total, r->a, r->b + x, n);
  kernels->max_difference (r->most + x, r->a, r->b + x, n);
  kernels->track_range (
      r->bytes[0] + x, r->bytes[1], r->bytes[2] + x, r->bytes[3], r->a + x, n);
  kernels->ramp (r->ramp + x, r->corrections[0], r->corrections[1] + x, at, n);
  kernels->add_layer (
      r->mix + x, r->a, r->weights[0] + x, r->weights[1], at, n);
  kernels->pack (r->packed, r->mix + x, n);
}

GST_START_TEST (test_kernels_equal_their_twins)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (const GstVloopKernels *const *kernels = gst_vloop_kernels_list ();
       *kernels; kernels++) {
    for (gint n = 1; n < SIZE - 32; n++) {
      Rows expected = { 0 };
      gint x = g_rand_int_range (rand, 0, 32),
           at = chance_pick_int (rand, 0, G_MAXINT16);

      fill (&expected, rand);
      Rows found = expected;
      run_all (&gst_vloop_kernels_c, &expected, x, at, n);
      run_all (*kernels, &found, x, at, n);
      fail_unless (memcmp (&expected, &found, sizeof found) == 0,
          "%s differs for %d samples", (*kernels)->name, n);
    }
  }
}
GST_END_TEST;

/* Gentle warps take the path without gathers, and wild ones the other. */
GST_START_TEST (test_resampling_equals_its_twin)
{
  static const gint kinds[][2] = { { 8, 1 }, { 8, 2 }, { 10, 1 }, { 12, 1 } };
  static const gint paces[] = { 66000, 30000, 66000, 115000, 265000 };
  const gint depth = kinds[__i__][0], step = kinds[__i__][1];
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (gint width = 1; width < 190; width++) {
    const gint height = 1 + width % 13, wild = width % 3 ? 3000 : 300000;
    const gint n = SIZE - width % 90;
    const gint pace = paces[width % G_N_ELEMENTS (paces)];
    const gint stride = width * step << (depth > 8);
    g_autofree guint8 *data = g_malloc0 ((gsize) stride * height);
    const GstVloopComponent src = { data + step - 1, width, height, stride,
      step, depth, 0, 0 };
    gint32 xs[SIZE], ys[SIZE];

    for (gint i = 0; i < width * height; i++)
      gst_vloop_component_set (&src, i % width, i / width,
          chance_pick_int (rand, 0, (1 << depth) - 1));
    for (gint i = 0; i < SIZE; i++) {
      xs[i] = (i % 100 - 3) * pace + chance_pick_int (rand, -wild, wild);
      ys[i] = i * 2500 + chance_pick_int (rand, -wild, wild);
    }
    for (const GstVloopKernels *const *kernels = gst_vloop_kernels_list ();
         *kernels; kernels++) {
      guint16 expected[SIZE] = { 0 }, found[SIZE] = { 0 };

      gst_vloop_resample_c ((guint8 *) expected, &src, xs, ys, n);
      (*kernels)->resample ((guint8 *) found, &src, xs, ys, n);
      fail_unless (memcmp (expected, found, sizeof found) == 0,
          "%s differs at a width of %d", (*kernels)->name, width);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_longest_row_of_largest_differences_adds_up)
{
  static guint8 black[32768], white[32768];

  memset (white, 255, sizeof white);
  for (const GstVloopKernels *const *kernels = gst_vloop_kernels_list ();
       *kernels; kernels++) {
    guint32 sum;

    (*kernels)->sum_ssd (&sum, black, white, sizeof white);
    fail_unless_equals_uint64 (sum, sizeof white * 255 * 255);
  }
}
GST_END_TEST;

GST_START_TEST (test_resampling_follows_a_slope)
{
  guint8 slope[8] = { 0, 32, 64, 96, 128, 160, 192, 224 }, value;
  const GstVloopComponent src = { slope, 8, 1, 8, 1, 8, 0, 0 };

  for (gint32 i = 16, y = 0; i < 96; i++) {
    const gint32 x = i * GST_VLOOP_PLACE_ONE / 16;

    gst_vloop_resample_c (&value, &src, &x, &y, 1);
    fail_unless_equals_int (value, 2 * i);
  }
}
GST_END_TEST;

GST_START_TEST (test_fastest_kernels_are_the_default)
{
  const gchar *expected = "c";

#ifdef HAVE_ORC
  expected = "orc";
#endif
#ifdef HAVE_NEON
  expected = "neon";
#endif
#ifdef HAVE_AVX2
  if (__builtin_cpu_supports ("avx2"))
    expected = "avx2";
#endif
  g_unsetenv ("VLOOP_KERNELS");
  fail_unless_equals_string (gst_vloop_kernels_get ()->name, expected);
  g_setenv ("VLOOP_KERNELS", "c", TRUE);
  fail_unless_equals_string (gst_vloop_kernels_get ()->name, "c");
  g_unsetenv ("VLOOP_KERNELS");
}
GST_END_TEST;

GST_START_TEST (test_full_weight_is_exact)
{
  for (gint value = 0; value < 256; value++) {
    const gint16 one = GST_VLOOP_WEIGHT_ONE;
    const guint8 source = value;
    gint16 mix = 0;
    guint8 result;

    gst_vloop_kernels_c.add_layer (&mix, &source, &one, &one, 12345, 1);
    gst_vloop_kernels_c.pack (&result, &mix, 1);
    fail_unless_equals_int (result, value);
  }
}
GST_END_TEST;

static Suite *
kernels_suite (void)
{
  Suite *suite = suite_create ("kernels");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_kernels_equal_their_twins);
  tcase_add_loop_test (tests, test_resampling_equals_its_twin, 0, 4);
  tcase_add_test (tests, test_longest_row_of_largest_differences_adds_up);
  tcase_add_test (tests, test_resampling_follows_a_slope);
  tcase_add_test (tests, test_fastest_kernels_are_the_default);
  tcase_add_test (tests, test_full_weight_is_exact);
  return suite;
}

GST_CHECK_MAIN (kernels);
