/* Seeded random choices for tests.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define CHANCE_PICK(rand, array) \
  ((array)[g_rand_int_range ((rand), 0, G_N_ELEMENTS (array))])

static inline gboolean
chance_one_in (GRand *rand, gint n)
{
  return g_rand_int_range (rand, 0, n) == 0;
}

/* Often @low or @high, since the extremes are where overflows are. */
static inline gint
chance_pick_int (GRand *rand, gint low, gint high)
{
  switch (g_rand_int_range (rand, 0, 6)) {
    case 0:
      return low;
    case 1:
      return high;
    default:
      return g_rand_int_range (rand, low, high + 1);
  }
}

/* Adds @test as a loop over the seeds below @n, or over those that VLOOP_SEEDS
 * gives as FIRST-LAST. */
#define chance_add_test(tests, test, n) \
  tcase_add_loop_test ( \
      tests, test, chance_get_seed (0, 0), chance_get_seed (1, (n) -1) + 1)
gint chance_get_seed (guint index, gint usual);

/* The #GParamSpec of each property of @element that is ours and writable,
 * unless its name is in the %NULL-ended @omitted. */
GPtrArray *chance_list_settings (
    GstElement *element, const gchar *const *omitted);

/* A valid value that suits a clip of about a second, as text. It is %NULL for
 * the name of a file. */
gchar *chance_pick_value (GRand *rand, const GParamSpec *spec);
