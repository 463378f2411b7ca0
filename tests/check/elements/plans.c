/* plan-location, in each solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>

#include "../common.h"

#define SOURCE(properties) "vlooptestsrc " properties " ! " SMALL_CAPS " ! "
#define LAKE SOURCE ("num-buffers=60")
#define REPEATING SOURCE ("num-buffers=150 scene=pendulum")
#define DRIFT SOURCE ("num-buffers=40 scene=drift period=10000000000")
#define BALL(colours) \
  "videotestsrc pattern=ball num-buffers=100 " colours \
  " ! video/x-raw,format=AYUV,width=200,height=150,framerate=30/1 ! "

static gchar *folder;

static void
set_up (void)
{
  folder = g_dir_make_tmp (NULL, NULL);
  fail_unless (g_chdir (folder) == 0);
}

/* Fails if a temporary file was left. */
static void
tear_down (void)
{
  g_unlink ("plan");
  g_unlink ("clip.y4m");
  fail_unless (g_chdir ("/") == 0 && g_rmdir (folder) == 0);
  g_free (folder);
}

static Video *
run (const gchar *pipeline, const gchar *properties)
{
  Video *video = video_run ("%s num-buffers=70 %s", pipeline, properties);

  fail_unless_equals_int (video->frames->len, 70);
  return video;
}

static const GstStructure *
get_stats (const Video *video)
{
  return gst_message_get_structure (
      video_find_message (video, GST_MESSAGE_ELEMENT, "vloop-stats"));
}

static gboolean
was_loaded (const Video *video)
{
  gboolean is_loaded = FALSE;

  fail_unless (gst_structure_get_boolean (
      get_stats (video), "is-plan-loaded", &is_loaded));
  return is_loaded;
}

static gboolean
is_also_in (GQuark field, const GValue *value, gpointer other)
{
  const gchar *name = g_quark_to_string (field);

  return g_str_has_suffix (name, "-time") ||
      g_str_equal (name, "is-plan-loaded") ||
      gst_value_compare (value, gst_structure_id_get_value (other, field)) ==
      GST_VALUE_EQUAL;
}

/* A pipeline, and settings for play that were not there when it was saved. */
static const gchar *const fitting[][2] = {
  { LAKE "vloopsolve", "n-threads=1 seed=5" },
  { LAKE "vloopsolve effort=fast", "dynamism=0.4 region-levels=1=1" },
  { LAKE "vloopsolve effort=best", "view=thresholds" },
  { LAKE "vloopsolve effort=best free-run=true", "" },
  { LAKE "vloopsolve still-time=500000000", "dynamism=0" },
  { LAKE "vloopsolve method=crossfade loop-duration=900000000", "" },
  { LAKE "vloopsolve method=bounce", "view=classes" },
  { REPEATING "vloopsolve max-period=1200000000", "view=morphs" },
  { SOURCE ("num-buffers=1") "vloopsolve", "" },
  { REPEATING "videotexture", "seed=3 sigma=4 transition=morph" },
  { REPEATING "videotexture", "focus=0.7" },
  { REPEATING "videotexture loop-duration=2000000000", "" },
  { DRIFT "videotexture", "" },
  { DRIFT "videotexture dilation=2", "dilation=3" },
  { BALL ("") "videosprite", "seed=2 target-x=0.9 target-y=0.1" },
  { BALL ("background-color=0") "videosprite", "" },
};

GST_START_TEST (test_a_fitting_plan_gives_the_same_frames)
{
  const gchar *pipeline = fitting[__i__][0];
  g_autofree gchar *planned = g_strconcat (
      fitting[__i__][1], " plan-location=plan", NULL);
  g_autoptr (Video) saving = run (pipeline, "plan-location=plan");
  g_autoptr (Video) loaded = run (pipeline, planned);
  g_autoptr (Video) solved = run (pipeline, fitting[__i__][1]);

  fail_unless (!was_loaded (saving) && was_loaded (loaded));
  fail_if (video_says (saving, GST_MESSAGE_WARNING, "plan"));
  fail_unless (video_is_equal (loaded, solved));
  fail_unless (gst_structure_foreach (
      get_stats (solved), is_also_in, (gpointer) get_stats (loaded)));
}
GST_END_TEST;

/* What saves it, what then finds it stale, and why. */
static const gchar *const stale[][3] = {
  { LAKE "vloopsolve", SOURCE ("num-buffers=60 seed=9") "vloopsolve", "clip" },
  { LAKE "vloopsolve", LAKE "vloopsolve capture-duration=1500000000", "clip" },
  { LAKE "vloopsolve", LAKE "vloopsolve effort=fast", "effort" },
  { LAKE "vloopsolve method=cut", LAKE "vloopsolve", "method" },
  { LAKE "vloopsolve", LAKE "vloopsolve min-period=1500000000", "min-period" },
  { LAKE "vloopsolve", LAKE "vloopsolve max-period=900000000", "max-period" },
  { LAKE "vloopsolve", LAKE "vloopsolve free-run=true", "free-run" },
  { LAKE "vloopsolve", LAKE "vloopsolve still-time=0", "still-time" },
  { LAKE "vloopsolve", LAKE "videotexture", "solver" },
  { LAKE "videotexture", LAKE "videotexture max-regions=1", "max-regions" },
  { DRIFT "videotexture", DRIFT "videotexture dilation=2", "dilation" },
  { DRIFT "videotexture dilation=2", DRIFT "videotexture", "dilation" },
  { BALL ("") "videosprite", BALL ("") "videosprite matte=key", "matte" },
};

GST_START_TEST (test_a_stale_plan_is_replaced)
{
  g_autoptr (Video) saving = run (stale[__i__][0], "plan-location=plan");
  g_autoptr (Video) solved = run (stale[__i__][1], "plan-location=plan");
  g_autoptr (Video) loaded = run (stale[__i__][1], "plan-location=plan");

  fail_unless (video_says (solved, GST_MESSAGE_WARNING, "\"plan\" is stale"));
  fail_unless (video_says (solved, GST_MESSAGE_WARNING, stale[__i__][2]));
  fail_unless (!was_loaded (solved) && was_loaded (loaded));
}
GST_END_TEST;

GST_START_TEST (test_it_plays_if_the_plan_cannot_be_saved)
{
  g_autoptr (Video) video = run (LAKE "vloopsolve", "plan-location=no/plan");

  fail_unless (video_says (video, GST_MESSAGE_WARNING, "Could not write"));
}
GST_END_TEST;

static Video *
play_uri (const gchar *parameters)
{
  return video_run (
      "videotexturesrc "
      "uri=vloop://%s/clip.y4m?num-buffers=5&plan-location=plan%s",
      folder, parameters);
}

GST_START_TEST (test_a_uri_reads_a_plan_but_never_writes_one)
{
  g_autoptr (Video)
      clip = video_run (LAKE "tee name=t ! queue ! y4menc ! "
                             "filesink location=clip.y4m t. ! queue");
  g_autoptr (Video) missing = play_uri ("");

  fail_unless (video_says (missing, GST_MESSAGE_WARNING, "Could not read"));
  fail_if (g_file_test ("plan", G_FILE_TEST_EXISTS));

  g_autoptr (Video) saving = video_run (
      "vloopclipsrc location=clip.y4m ! vloopsolve num-buffers=5 "
      "plan-location=plan");
  g_autoptr (Video) other = play_uri ("&effort=fast");
  g_autoptr (Video) loaded = play_uri ("");
  g_autoptr (Video) refused = play_uri ("&plan-read-only=false");
  fail_unless (!was_loaded (other) && was_loaded (loaded));
  fail_unless (video_says (refused, GST_MESSAGE_ERROR, "no parameter"));
}
GST_END_TEST;

static Suite *
plans_suite (void)
{
  Suite *suite = suite_create ("plans");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_loop_test (tests, test_a_fitting_plan_gives_the_same_frames, 0,
      G_N_ELEMENTS (fitting));
  tcase_add_loop_test (
      tests, test_a_stale_plan_is_replaced, 0, G_N_ELEMENTS (stale));
  tcase_add_test (tests, test_it_plays_if_the_plan_cannot_be_saved);
  tcase_add_test (tests, test_a_uri_reads_a_plan_but_never_writes_one);
  return suite;
}

GST_CHECK_MAIN (plans);
