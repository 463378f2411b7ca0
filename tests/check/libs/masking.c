/* Loops under a mask, and the still that they show there.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/frame/rgb.h>
#include <gst/vloop/methods/loop/dynamism.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/loop/loop-scene.h>
#include <math.h>

#include "../common.h"

#define WIDTH 160
#define HEIGHT 96
#define N_PIXELS (WIDTH * HEIGHT)

static const GstVloopParams usual = GST_VLOOP_PARAMS_INIT;

static gdouble
waves (gdouble x, gdouble y, gint t)
{
  return 128 + 20 * sin (x / 9 + y / 13 + t * G_PI / 15);
}

/* White from column @left up to @right. */
static GstVloopMask *
make_strip (gint left, gint right)
{
  GstVloopMask *mask = gst_vloop_mask_new (WIDTH, HEIGHT);

  for (gint i = 0; i < N_PIXELS; i++)
    mask->data[i] = i % WIDTH >= left && i % WIDTH < right ? 255 : 0;
  return mask;
}

static GstVloopPlan *
solve (const GstVloopClip *clip, const GstVloopParams *params,
    const GstVloopMask *mask, guint feather)
{
  const GstVloopLoopExtras extras = { .mask = mask, .mask_feather = feather };
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);

  return gst_vloop_loop_plan_new (clip, params, &extras, job, NULL);
}

/* Takes @plan. @still may be %NULL. */
static GstVloopScene *
play (const GstVloopClip *clip, GstVloopPlan *plan, GBytes *still,
    gdouble dynamism)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  GstVloopScene *scene = gst_vloop_dynamism_scene_new (
      gst_vloop_loop_scene_new_with_still (plan, clip, still, job, NULL), clip,
      job);

  if (still != NULL)
    gst_vloop_dynamism_scene_set_still (scene, still);
  gst_vloop_dynamism_scene_set_levels (scene, dynamism, NULL, 0);
  gst_vloop_plan_unref (plan);
  return scene;
}

/* Every component of every pixel, as four words. */
static guint16 *
unpack (GstVloopScene *scene, guint n)
{
  const GstVideoFormatInfo *format = scene->info.finfo;
  const gboolean is_deep = format->depth[0] > 8;
  g_autoptr (GstBuffer) buffer = gst_vloop_scene_get_frame (scene, n, NULL);
  guint16 *words = g_new (guint16, 4 * N_PIXELS), row[8 * WIDTH];
  GstVideoFrame frame;

  fail_unless (
      gst_video_frame_map (&frame, &scene->info, buffer, GST_MAP_READ));
  for (gint y = 0; y < HEIGHT; y++) {
    format->unpack_func (
        format, 0, row, frame.data, frame.info.stride, 0, y, WIDTH);
    for (gint i = 0; i < 4 * WIDTH; i++)
      words[4 * y * WIDTH + i] = gst_vloop_sample_get (
          (guint8 *) row, i, is_deep);
  }
  gst_video_frame_unmap (&frame);
  return words;
}

/* For each column, the mean over the rows of how far its luma ranges. */
static void
measure_ranges (GstVloopScene *scene, gdouble ranges[WIDTH])
{
  guint8 low[N_PIXELS], high[N_PIXELS] = { 0 }, luma[N_PIXELS];

  memset (low, 255, sizeof low);
  for (guint n = 0; n < scene->plan->length; n++) {
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);

    gst_buffer_extract (frame, 0, luma, N_PIXELS);
    for (gint i = 0; i < N_PIXELS; i++) {
      low[i] = MIN (low[i], luma[i]);
      high[i] = MAX (high[i], luma[i]);
    }
  }
  memset (ranges, 0, WIDTH * sizeof *ranges);
  for (gint i = 0; i < N_PIXELS; i++)
    ranges[i % WIDTH] += (gdouble) (high[i] - low[i]) / HEIGHT;
}

static const GstVloopParams ways[] = {
  { .method = GST_VLOOP_METHOD_PIXEL, .effort = GST_VLOOP_EFFORT_FAST },
  { .method = GST_VLOOP_METHOD_PIXEL, .effort = GST_VLOOP_EFFORT_BALANCED },
  { .method = GST_VLOOP_METHOD_PIXEL, .effort = GST_VLOOP_EFFORT_BEST },
  { .method = GST_VLOOP_METHOD_CUT },
  { .method = GST_VLOOP_METHOD_CROSSFADE },
  { .method = GST_VLOOP_METHOD_BOUNCE },
};

GST_START_TEST (test_a_thin_strip_moves_to_its_edges)
{
  g_autoptr (Video) video = video_paint (waves, WIDTH, HEIGHT, 90);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (77, 80);
  g_autoptr (GstVloopScene)
      scene = play (clip, solve (clip, &ways[__i__], mask, 0), NULL, 1);
  gdouble ranges[WIDTH];

  measure_ranges (scene, ranges);
  for (gint x = 0; x < WIDTH; x++)
    fail_unless (mask->data[x] ? fabs (ranges[x] - 40) < 2 : ranges[x] == 0,
        "column %d ranges over %g", x, ranges[x]);
}
GST_END_TEST;

static const gchar *const formats[] = { "I420", "NV12", "YUY2", "Y41B", "GRAY8",
  "A420", "BGRA", "RGB", "v210", "P010_10LE", "I420_12LE", "GBRA_12LE" };

GST_START_TEST (test_black_shows_the_still_in_every_format)
{
  g_autoptr (Video) video = video_run (
      "videotestsrc pattern=colors horizontal-speed=3 num-buffers=24 ! "
      "video/x-raw,format=AYUV,width=160,height=96 ! videoconvert ! "
      "video/x-raw,format=%s",
      formats[__i__]);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (37, 123);
  g_autoptr (GstVloopScene)
      frozen = play (clip, solve (clip, &usual, NULL, 0), NULL, 0);
  g_autofree guint16 *still = unpack (frozen, 0);

  for (guint way = 0; way < G_N_ELEMENTS (ways); way++) {
    g_autoptr (GstVloopScene)
        scene = play (clip, solve (clip, &ways[way], mask, 0), NULL, 1);
    gboolean moves = FALSE;

    for (guint n = 0; n < 12; n++) {
      g_autofree guint16 *shown = unpack (scene, n);
      gint n_wrong = 0;

      for (gint i = 0; i < 4 * N_PIXELS; i++) {
        n_wrong += mask->data[i / 4] == 0 && shown[i] != still[i];
        moves |= shown[i] != still[i];
      }
      fail_unless (
          n_wrong == 0, "%s, way %u, frame %u", formats[__i__], way, n);
      /* The later frames are part of the way through a fade. */
      gst_vloop_dynamism_scene_set_levels (scene, n < 6, NULL, 0);
    }
    fail_unless (moves);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_feather_is_a_ramp_and_greys_blend)
{
  g_autoptr (Video) video = video_paint (waves, WIDTH, HEIGHT, 90);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (40, WIDTH);
  gdouble soft[WIDTH], hard[WIDTH];

  for (gint i = 0; i < N_PIXELS; i++)
    mask->data[i] = i % WIDTH < 100 ? mask->data[i] : 64;
  g_autoptr (GstVloopScene)
      feathered = play (clip, solve (clip, &usual, mask, 20), NULL, 1);
  g_autoptr (GstVloopScene)
      hardened = play (clip, solve (clip, &usual, mask, 0), NULL, 1);
  measure_ranges (feathered, soft);
  measure_ranges (hardened, hard);

  fail_unless (soft[29] == 0 && soft[33] > 0 && soft[46] < 39);
  fail_unless (fabs (soft[39] + soft[40] - 40) < 2);
  fail_unless (fabs (soft[50] - 40) < 1 && fabs (soft[130] - 10) < 1);
  fail_unless (hard[130] == 0);
}
GST_END_TEST;

static gdouble
waves_on_the_right (gdouble x, gdouble y, gint t)
{
  return x < 60 ? 90 : waves (x, y, t);
}

GST_START_TEST (test_a_given_still_shows_in_all_that_is_frozen)
{
  g_autoptr (Video) video = video_paint (waves_on_the_right, WIDTH, HEIGHT, 90);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (0, 120);
  g_autoptr (GBytes) still = g_bytes_new_take (
      memset (g_malloc (clip->info.size), 200, clip->info.size),
      clip->info.size);
  const struct
  {
    const GstVloopMask *mask;
    gdouble dynamism;
    gboolean is_frozen[3]; /* At columns 20, 100 and 140. */
  } cases[] = { { NULL, 1, { TRUE, FALSE, FALSE } },
    { mask, 1, { TRUE, FALSE, TRUE } }, { NULL, 0, { TRUE, TRUE, TRUE } } };
  const gint columns[] = { 20, 100, 140 };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstVloopScene) scene = play (
        clip, solve (clip, &usual, cases[i].mask, 0), still, cases[i].dynamism);
    g_autofree guint16 *shown = unpack (scene, 7);

    for (guint k = 0; k < G_N_ELEMENTS (columns); k++)
      fail_unless_equals_int (
          shown[4 * columns[k] + 1] == 200, cases[i].is_frozen[k]);
  }
}
GST_END_TEST;

GST_START_TEST (test_rgb_gets_the_layouts_colours)
{
  static const struct
  {
    const gchar *format, *colorimetry;
    gint red[3];
  } cases[] = { { "I420", "bt601", { 81, 90, 240 } },
    { "NV12", "bt709", { 63, 102, 240 } },
    { "Y444", "1:4:0:0", { 76, 85, 255 } },
    { "I422_10LE", "bt709", { 250, 409, 960 } },
    { "GBR_12LE", "sRGB", { 4095, 0, 0 } } };
  const guint8 red[] = { 255, 0, 0 };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    GstVideoInfo layout;

    gst_video_info_set_format (
        &layout, gst_video_format_from_string (cases[i].format), 1, 1);
    gst_video_colorimetry_from_string (
        &layout.colorimetry, cases[i].colorimetry);
    g_autoptr (GBytes)
        frame = gst_vloop_frame_from_rgb (&layout, red, 3, 3, NULL);
    const GstVloopPicture picture = gst_vloop_picture_wrap (
        &layout, (guint8 *) g_bytes_get_data (frame, NULL));

    for (gint c = 0; c < 3; c++)
      fail_unless_equals_int (
          gst_vloop_component_get (&picture.components[c], 0, 0),
          cases[i].red[c]);
  }
}
GST_END_TEST;

/* Something bright lies across column 80 for the first 25 frames. */
static gdouble
early_flare (gdouble x, gdouble y, gint t)
{
  return waves (x, y, t) + (t < 25 && fabs (x - 80) < 3 ? 100 : 0);
}

static gdouble
regular_flare (gdouble x, gdouble y, gint t)
{
  return early_flare (x, y, t % 10 < 4 ? 0 : 30);
}

static gboolean
says_it_cuts (const GstVloopPlan *plan)
{
  g_autoptr (GstStructure) stats = gst_structure_new_empty ("stats");

  gst_vloop_plan_describe (plan, stats);
  g_autofree gchar *text = gst_structure_to_string (stats);
  return strstr (text, "mask-cuts-motion") != NULL;
}

GST_START_TEST (test_what_crosses_the_edge_is_left_out)
{
  g_autoptr (Video) video = video_paint (early_flare, WIDTH, HEIGHT, 150);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (80, WIDTH);
  g_autoptr (GstVloopPlan) plan = solve (clip, &ways[__i__], mask, 0);
  const GstVloopLoopPlan *loop = (const GstVloopLoopPlan *) plan;
  const GstVloopCellLoop *cell = &loop->cells[80 >> loop->grid.shift];

  fail_unless (cell->period > 1 && cell->start >= 25, "%u from %u",
      cell->period, cell->start);
  fail_if (says_it_cuts (plan));
}
GST_END_TEST;

GST_START_TEST (test_a_saved_plan_keeps_its_mask_and_advice)
{
  g_autoptr (Video) video = video_paint (regular_flare, WIDTH, HEIGHT, 90);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopMask) mask = make_strip (80, WIDTH);
  g_autoptr (GstVloopPlan) soft = solve (clip, &usual, mask, 30);
  GstVloopPlan *plan = solve (clip, &ways[0], mask, 0);
  g_autoptr (GVariant)
      data = g_variant_ref_sink (gst_vloop_plan_to_data (plan));
  GstVloopPlan *loaded = gst_vloop_plan_from_data (
      &gst_vloop_loop_plan_class, data, (const GstVloopClip *const *) &clip, 1);

  fail_unless (says_it_cuts (plan) && says_it_cuts (loaded));
  fail_unless_equals_int (((GstVloopLoopPlan *) loaded)->cut_x, 80);
  fail_if (says_it_cuts (soft));

  g_autoptr (GstVloopScene) first = play (clip, plan, NULL, 1);
  g_autoptr (GstVloopScene) second = play (clip, loaded, NULL, 1);
  g_autofree guint16 *expected = unpack (first, 2);
  g_autofree guint16 *found = unpack (second, 2);
  fail_if (memcmp (expected, found, sizeof *found * 4 * N_PIXELS));
}
GST_END_TEST;

static Suite *
masking_suite (void)
{
  Suite *suite = suite_create ("masking");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (
      tc, test_a_thin_strip_moves_to_its_edges, 0, G_N_ELEMENTS (ways));
  tcase_add_loop_test (tc, test_black_shows_the_still_in_every_format, 0,
      G_N_ELEMENTS (formats));
  tcase_add_test (tc, test_a_feather_is_a_ramp_and_greys_blend);
  tcase_add_test (tc, test_a_given_still_shows_in_all_that_is_frozen);
  tcase_add_test (tc, test_rgb_gets_the_layouts_colours);
  /* A crossfade and a bounce use nearly all of the clip. */
  tcase_add_loop_test (tc, test_what_crosses_the_edge_is_left_out, 0, 4);
  tcase_add_test (tc, test_a_saved_plan_keeps_its_mask_and_advice);
  return suite;
}

GST_CHECK_MAIN (masking);
