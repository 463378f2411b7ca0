/* Morphs keep edges sharp where a fade would double them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "../common.h"

#define WIDTH 192
#define HEIGHT 128

static gdouble
patches (gdouble x, gdouble y)
{
  return 128 + CLAMP (600 * get_texture (x, y, 20, 1), -90, 90);
}

/* It never comes back to where it was. */
static gdouble
creep (gdouble x, gdouble y, gint t)
{
  return patches (x + 2 * sin (t / 2.0), y + t / 6.0);
}

static gdouble
slide (gdouble x, gdouble y, gint t)
{
  return patches (x - 5 * t, y);
}

/* The largest share of a frame that is neither dark nor light. */
static gdouble
get_greyness (const Video *video)
{
  gint most = 0;

  for (guint t = 0; t < video->frames->len; t++) {
    gint n = 0;

    for (gint i = 0; i < WIDTH * HEIGHT; i++)
      n += ABS (video_get_luma (video, t, i % WIDTH, i / WIDTH) - 128) < 50;
    most = MAX (most, n);
  }
  return (gdouble) most / (WIDTH * HEIGHT);
}

GST_START_TEST (test_a_wrap_doubles_no_edge)
{
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  g_autoptr (Video) clip = video_paint (creep, WIDTH, HEIGHT, 75);

  params.n_threads = 1;
  g_autoptr (Video) loop = video_loop (clip, &params);
  params.n_threads = 3;
  g_autoptr (Video) again = video_loop (clip, &params);
  params.method = GST_VLOOP_METHOD_CROSSFADE;
  g_autoptr (Video) faded = video_loop (clip, &params);

  fail_unless (get_greyness (faded) > 1.8 * get_greyness (clip));
  fail_unless (get_greyness (loop) < 1.25 * get_greyness (clip),
      "%g against %g", get_greyness (loop), get_greyness (clip));
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <
      1.5 * video_get_largest_step (clip, WHOLE_PICTURE, FALSE));
  fail_unless (video_is_equal (loop, again));
}
GST_END_TEST;

/* Stretched from 20 frames to 25, frame 3 shows the clip at 2.4. */
GST_START_TEST (test_frames_in_between_are_moved)
{
  const GstVloopParams params = { .method = GST_VLOOP_METHOD_BOUNCE,
    .min_period = GST_SECOND * 11 / 30,
    .loop_duration = GST_SECOND * 5 / 6 };
  g_autoptr (Video) clip = video_paint (slide, WIDTH, HEIGHT, 11);
  g_autoptr (Video) loop = video_loop (clip, &params);
  gdouble error = 0, mixed = 0;

  fail_unless_equals_int (loop->frames->len, 25);
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 16; x < WIDTH - 16; x++) {
      const gdouble truth = patches (x - 5 * 2.4, y);

      error += fabs (video_get_luma (loop, 3, x, y) - truth);
      mixed += fabs (0.6 * slide (x, y, 2) + 0.4 * slide (x, y, 3) - truth);
    }
  }
  fail_unless (error < mixed / 4, "%g against %g", error, mixed);
}
GST_END_TEST;

static Suite *
morph_suite (void)
{
  Suite *suite = suite_create ("morph");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_a_wrap_doubles_no_edge);
  tcase_add_test (tests, test_frames_in_between_are_moved);
  return suite;
}

GST_CHECK_MAIN (morph);
