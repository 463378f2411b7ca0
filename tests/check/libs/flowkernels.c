/* Each of the flow's fast kernels gives the bytes of its plain C twin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/check.h>
#include <gst/vloop/dsp/flow-kernels.h>

#include "../chance.h"

#define STRIDE (FLOW_TILE_WIDTH + 2 * FLOW_BORDER + 1)
#define SIZE (STRIDE * (FLOW_TILE_HEIGHT + 2 * FLOW_BORDER))
#define ORIGIN (FLOW_BORDER * STRIDE + FLOW_BORDER)

typedef struct
{
  GRand *rand;
  guint8 a[SIZE], b[SIZE];
} Input;

/* Runs kernels on @input, and appends all that they write to @output. */
typedef void (*Trial) (
    const GstVloopFlowKernels *kernels, const Input *input, GString *output);

#define APPEND(output, value) \
  g_string_append_len ((output), (const gchar *) &(value), sizeof (value))

typedef enum
{
  NOISE,
  BLACK_AND_WHITE,
  WHITE_ON_BLACK,
  BLACK_ON_WHITE,
  STRIPES,
  N_PATTERNS
} Pattern;

static guint8
paint (GRand *rand, Pattern pattern, gint i, gboolean is_second)
{
  switch (pattern) {
    case NOISE:
      return chance_pick_int (rand, 0, 255);
    case BLACK_AND_WHITE:
      return g_rand_boolean (rand) ? 255 : 0;
    case STRIPES:
      return (i / 2 + is_second) % 2 * 255;
    default:
      return is_second == (pattern == WHITE_ON_BLACK) ? 255 : 0;
  }
}

static void
check_twins (Trial trial, Pattern pattern)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (pattern);
  g_autoptr (GString) expected = g_string_new (NULL);
  g_autofree Input *input = g_new (Input, 1);

  input->rand = rand;
  for (gint i = 0; i < SIZE; i++) {
    input->a[i] = paint (rand, pattern, i, FALSE);
    input->b[i] = paint (rand, pattern, i, TRUE);
  }
  g_rand_set_seed (rand, pattern);
  trial (&gst_vloop_flow_kernels_c, input, expected);

  for (const GstVloopKernels *const *kernels = gst_vloop_kernels_list ();
       *kernels; kernels++) {
    g_autoptr (GString) found = g_string_new (NULL);

    if ((*kernels)->flow == &gst_vloop_flow_kernels_c)
      continue;
    g_rand_set_seed (rand, pattern);
    trial ((*kernels)->flow, input, found);
    fail_unless (
        g_string_equal (expected, found), "%s differs", (*kernels)->name);
  }
}

static void
try_halving (
    const GstVloopFlowKernels *kernels, const Input *input, GString *output)
{
  const guint8 *const rows[] = { input->a, input->b + 1, input->a + STRIDE,
    input->b };

  for (gint width = 1; width < 1100; width += 1 + width / 40) {
    guint8 row[560] = { 0 };

    kernels->halve (row, rows, width);
    APPEND (output, row);
  }
}

static GstVloopFlowPlace
pick_place (const Input *input)
{
  GstVloopFlowPlace place = { .data = input->b + ORIGIN };

  place.data += g_rand_int_range (input->rand, 0, 50 * STRIDE);
  place.fx = chance_pick_int (input->rand, 0, FLOW_ONE - 1);
  place.fy = chance_pick_int (input->rand, 0, FLOW_ONE - 1);
  return place;
}

/* A patch's pixels are left out, as each table has its own order of them. */
static void
try_patches (
    const GstVloopFlowKernels *kernels, const Input *input, GString *output)
{
  for (gint i = 0; i < 500; i++) {
    const GstVloopFlowPlace place = pick_place (input);
    GstVloopFlowResidual residual;
    GstVloopFlowPatch patch;

    kernels->load_patch (&patch, input->a + ORIGIN + i, STRIDE);
    kernels->compare (&residual, &patch, &place, STRIDE);

    const gint32 sums[] = { patch.sum_x, patch.sum_y, patch.sum_xx,
      patch.sum_xy, patch.sum_yy };
    APPEND (output, sums);
    APPEND (output, residual);
  }
}

/* Some of the vectors lead out of the image. */
static void
collect_votes (const GstVloopFlowKernels *kernels, const Input *input,
    GstVloopFlowTile *tile)
{
  for (gint y = 0; y < tile->height; y += 5) {
    for (gint x = 0; x < tile->width; x += 5) {
      const GstVloopFlowPlace place = pick_place (input);
      const gint most = 255 * FLOW_GREY;
      const gint offset = chance_pick_int (input->rand, -most, most);
      const gfloat u = chance_pick_int (input->rand, -999, 999) / 64.0f;
      const gfloat v = chance_pick_int (input->rand, -999, 999) / 64.0f;

      kernels->vote (tile->votes + FLOW_PATCH + y, FLOW_PATCH + x,
          input->a + ORIGIN + y * STRIDE + x, &place, STRIDE, offset, u, v);
    }
  }
}

static void
try_tiles (
    const GstVloopFlowKernels *kernels, const Input *input, GString *output)
{
  static const gint sizes[][2] = { { 1, 1 }, { 7, 9 }, { 17, 2 }, { 63, 23 },
    { FLOW_TILE_WIDTH, FLOW_TILE_HEIGHT } };
  static const GstVloopFlowEnergy energy = { 0.15f, 1, 2, 0.02f };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autofree GstVloopFlowTile *tile = g_new0 (GstVloopFlowTile, 1);
    const gint width = sizes[i][0], height = sizes[i][1];
    const GstVloopImage a = { input->a + ORIGIN, width, height, STRIDE };
    const GstVloopImage b = { input->b + ORIGIN, width, height, STRIDE };

    tile->width = width;
    tile->height = height;
    collect_votes (kernels, input, tile);
    kernels->start (tile, &a, &energy);
    kernels->linearize (tile, &b, 1.5f);
    APPEND (output, *tile);
    kernels->weigh (tile, &energy);
    kernels->relax (tile);
    APPEND (output, *tile);
  }
}

GST_START_TEST (test_halving_equals_its_twin)
{
  check_twins (try_halving, __i__);
}
GST_END_TEST;

GST_START_TEST (test_patches_equal_their_twins)
{
  check_twins (try_patches, __i__);
}
GST_END_TEST;

GST_START_TEST (test_tiles_equal_their_twins)
{
  check_twins (try_tiles, __i__);
}
GST_END_TEST;

static Suite *
flowkernels_suite (void)
{
  Suite *suite = suite_create ("flowkernels");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_halving_equals_its_twin, 0, N_PATTERNS);
  tcase_add_loop_test (tests, test_patches_equal_their_twins, 0, N_PATTERNS);
  tcase_add_loop_test (tests, test_tiles_equal_their_twins, 0, N_PATTERNS);
  return suite;
}

GST_CHECK_MAIN (flowkernels);
