/* Each element is as good as new after states, seeks and settings at random
 * moments. SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/video/navigation.h>

#include "../chance.h"
#include "../common.h"

#define N_STEPS 40
#define N_CHECKED 12
/* It only steers the steps towards a playing element. Nothing is asserted. */
#define PATIENCE (400 * GST_MSECOND)

#define TINY "video/x-raw,format=I420,width=48,height=32"
#define SCENE(properties) \
  "vlooptestsrc period=400000000 num-buffers=30 " properties " ! " TINY " ! "
#define CAMERA(properties) \
  "vlooptestsrc is-live=true period=100000000 " properties " ! " TINY \
  ",framerate=60/1 ! "
#define AUDIO(properties) \
  "fakesink name=speaker audiotestsrc " properties \
  " ! audio/x-raw,rate=8000 ! tee allow-not-linked=true ! " \
  "identity name=cable ! it.audio_sink "
#define CLIP_AUDIO AUDIO ("num-buffers=12")
#define LIVE_AUDIO AUDIO ("is-live=true samplesperbuffer=160")
#define PAN "filesrc location=pan ! rawvideoparse width=96 height=72 ! "
#define LIVE " name=it capture-duration=200000000 dissolve-duration=50000000"

/* The pipelines from this one on are endless. */
#define FIRST_SOLVER 3

static const struct
{
  const gchar *description; /* The element "it" is tried. */
  gboolean is_live;
} pipelines[] = {
  { .description = "vlooptestsrc name=it ! " TINY },
  { .description = "vloopclipsrc name=it location=a.y4m" },
  { .description = SCENE ("") "vloopanalyze name=it" },
  { .description = CLIP_AUDIO SCENE ("") "vloopsolve name=it" },
  { .description = CLIP_AUDIO SCENE ("") "vlooppack name=it" },
  { .description = CLIP_AUDIO
      "vloopclipsrc location=compact ! "
      "vloopunpack name=it compact-location=compact.vloop" },
  { .description = CLIP_AUDIO SCENE ("") "videotexture name=it" },
  { .description = CLIP_AUDIO SCENE ("") "videosprite name=it" },
  { .description = CLIP_AUDIO PAN
      "panostitch name=it ! video/x-raw,width=48,height=32" },
  { .description = CLIP_AUDIO SCENE ("scene=depth") "it. " SCENE (
        "scene=depth viewpoint-x=0.3") "viewinterp name=it" },
  { .description = "videotexturesrc name=it location=a.y4m audio=false" },
  { .description = "fakesink name=speaker async=false "
                   "videotexturesrc name=it location=b.mkv mode=loop" },
  { LIVE_AUDIO CAMERA ("") "vloopsolve" LIVE, TRUE },
  { LIVE_AUDIO CAMERA ("") "videotexture" LIVE, TRUE },
  { LIVE_AUDIO CAMERA ("period=400000000") "videosprite" LIVE
                                           " capture-duration=1000000000",
      TRUE },
  { LIVE_AUDIO CAMERA ("") "panostitch" LIVE, TRUE },
  { CAMERA ("") "vloopsolve" LIVE, TRUE },
  { LIVE_AUDIO CAMERA ("") "vloopsolve live-mode=record" LIVE, TRUE },
  { CLIP_AUDIO SCENE ("") "videotexture name=it is-live=true", TRUE },
  { CAMERA ("scene=depth") "it. " CAMERA (
        "scene=depth viewpoint-x=0.3") "viewinterp" LIVE,
      TRUE },
};

static const gchar *const files[] = { "a.y4m", "b.mkv", "compact",
  "compact.vloop", "pan" };
static gchar *folder;

typedef struct
{
  GstElement *pipeline, *it;
  GPtrArray *settings; /* GParamSpec */
  GArray *first_values; /* GValue */
  guint32 seed;
  gint is_over;
} Trial;

static gdouble
paint_pan (gdouble x, gdouble y, gint t)
{
  return 120 + 70 * get_texture (x + 2 * t, y > 56 ? y + t % 8 : y, 5, 1);
}

static void
set_up (void)
{
  g_autoptr (Video) pan = video_paint (paint_pan, 96, 72, 40);
  g_autofree gchar *data = g_malloc (pan->frames->len * pan->info.size);

  folder = g_dir_make_tmp (NULL, NULL);
  fail_unless (g_chdir (folder) == 0);
  for (guint t = 0; t < pan->frames->len; t++)
    gst_buffer_extract (
        pan->frames->pdata[t], 0, data + t * pan->info.size, pan->info.size);
  fail_unless (g_file_set_contents (
      "pan", data, pan->frames->len * pan->info.size, NULL));
  fail_unless (symlink (DATA_DIR "/compact-1.webm", "compact") == 0 &&
      symlink (DATA_DIR "/compact-1.webm.vloop", "compact.vloop") == 0);
  video_free (video_run (
      SCENE ("") "tee name=t ! queue ! y4menc ! "
                 "filesink location=a.y4m audiotestsrc num-buffers=8 ! "
                 "audio/x-raw,rate=8000 ! matroskamux name=m ! filesink "
                 "location=b.mkv "
                 "t. ! queue ! videoscale ! video/x-raw,width=40,height=40 ! "
                 "m. t. ! queue"));
}

static void
tear_down (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (files); i++)
    g_unlink (files[i]);
  fail_unless (g_rmdir (folder) == 0);
  g_free (folder);
}

/* Spares the processor, which an endless stream would otherwise fill. */
static GstPadProbeReturn
dawdle (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_usleep (2000);
  return GST_PAD_PROBE_OK;
}

/* A parsed pipeline links a pad only the first time that it comes. */
static void
link_again (GstElement *it, GstPad *pad, GstBin *pipeline)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (pipeline,
      g_str_equal (GST_PAD_NAME (pad), "audio_src") ? "speaker" : "end");

  if (sink != NULL && GST_PAD_IS_SRC (pad))
    gst_pad_link (pad, sink->sinkpads->data);
}

static Trial
trial_begin (const gchar *start, guint32 seed)
{
  /* It would be written. */
  static const gchar *const omitted[] = { "plan-location", NULL };
  g_autoptr (GError) error = NULL;
  g_autofree gchar *description = g_strconcat (
      start, " ! fakesink name=end signal-handoffs=true", NULL);
  Trial self = { gst_parse_launch (description, &error), .seed = seed };
  fail_unless (error == NULL, "%s", error ? error->message : "");

  g_autoptr (GstElement)
      end = gst_bin_get_by_name (GST_BIN (self.pipeline), "end");
  gst_pad_add_probe (
      end->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, dawdle, NULL, NULL);
  self.it = gst_bin_get_by_name (GST_BIN (self.pipeline), "it");
  g_signal_connect (
      self.it, "pad-added", G_CALLBACK (link_again), self.pipeline);

  g_autoptr (GstPad) audio = gst_element_get_static_pad (self.it, "audio_src");
  if (audio != NULL)
    link_again (self.it, audio, GST_BIN (self.pipeline));

  self.settings = chance_list_settings (self.it, omitted);
  self.first_values = g_array_new (FALSE, TRUE, sizeof (GValue));
  g_array_set_clear_func (self.first_values, (GDestroyNotify) g_value_unset);
  g_array_set_size (self.first_values, self.settings->len);
  for (guint i = 0; i < self.settings->len; i++)
    g_object_get_property (G_OBJECT (self.it),
        g_param_spec_get_name (self.settings->pdata[i]),
        &g_array_index (self.first_values, GValue, i));
  return self;
}

static void
trial_clear (Trial *self)
{
  g_ptr_array_unref (self->settings);
  g_array_unref (self->first_values);
  gst_object_unref (self->it);
  gst_object_unref (self->pipeline);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Trial, trial_clear)

static void
restore (Trial *self, guint index)
{
  g_object_set_property (G_OBJECT (self->it),
      g_param_spec_get_name (self->settings->pdata[index]),
      &g_array_index (self->first_values, GValue, index));
}

/* Defaults come first, since to unset the uri is to unset the location. */
static void
restore_all (Trial *self)
{
  for (gint is_default = TRUE; is_default >= FALSE; is_default--) {
    for (guint i = 0; i < self->settings->len; i++) {
      if (g_param_value_defaults (self->settings->pdata[i],
              &g_array_index (self->first_values, GValue, i)) == is_default)
        restore (self, i);
    }
  }
}

static gchar *
pick_source (const gchar *name, GRand *rand)
{
  static const gchar *const clips[] = { "a.y4m", "a.y4m", "b.mkv", "b.mkv",
    "compact", "missing" };
  static const gchar *const schemes[] = { "file", "vloop", "videotexture" };
  const gchar *clip = CHANCE_PICK (rand, clips);
  const gchar *scheme = CHANCE_PICK (rand, schemes);

  if (g_str_equal (name, "location") || g_str_has_prefix (name, "action-uri"))
    return g_strdup (clip);
  if (!g_str_equal (name, "uri"))
    return NULL;
  return g_strdup_printf ("%s://%s/%s%s", scheme, folder, clip,
      *scheme == 'v' && g_rand_boolean (rand) ? "?seed=3&stabilize=off" : "");
}

static void
change_setting (Trial *self, GRand *rand)
{
  const guint index = g_rand_int (rand) % self->settings->len;
  const GParamSpec *spec = self->settings->pdata[index];
  g_autofree gchar *source = pick_source (spec->name, rand);
  g_autofree gchar *value = source ? NULL : chance_pick_value (rand, spec);
  /* With most settings changed at once, it would hardly ever play. */
  const gboolean is_rare = !(spec->flags & GST_PARAM_MUTABLE_PLAYING) ||
      G_IS_PARAM_SPEC_INT (spec) || g_str_equal (spec->name, "duration") ||
      g_str_equal (spec->name, "loop-count");

  if (spec->value_type == G_TYPE_STRV)
    g_object_set (
        self->it, spec->name, (gchar *[]){ source, source, NULL }, NULL);
  else if (source != NULL)
    g_object_set (self->it, spec->name, source, NULL);
  else if (value != NULL && chance_one_in (rand, is_rare ? 8 : 2))
    gst_util_set_object_arg (G_OBJECT (self->it), spec->name, value);
  else
    restore (self, index);
}

static void
read_properties (Trial *self)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (self->it), &n);

  for (guint i = 0; i < n; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (self->it), specs[i]->name, &value);
  }
}

static void
emit_signal (Trial *self, GRand *rand)
{
  static const gchar *const names[] = { "capture", "release", "trigger",
    "get-regions" };
  const guint id = g_signal_lookup (
      CHANCE_PICK (rand, names), G_OBJECT_TYPE (self->it));
  g_auto (GValue) it = G_VALUE_INIT, result = G_VALUE_INIT;
  GSignalQuery signal;

  if (id == 0)
    return;
  g_signal_query (id, &signal);
  g_value_init_from_instance (&it, self->it);
  g_signal_emitv (&it, id, 0,
      signal.return_type == G_TYPE_NONE
          ? NULL
          : g_value_init (&result, signal.return_type));
}

static void
navigate (Trial *self, GRand *rand)
{
  const gdouble x = g_rand_double_range (rand, -9, 60),
                y = g_rand_double_range (rand, -9, 40);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (self->it, "src");
  GstEvent *events[] = {
    gst_navigation_event_new_mouse_button_press (1, x, y, 0),
    gst_navigation_event_new_mouse_move (y, x, 0),
    gst_navigation_event_new_mouse_button_release (1, x, y, 0),
    gst_navigation_event_new_key_press ("Right", 0),
  };

  for (guint i = 0; i < G_N_ELEMENTS (events); i++) {
    if (pad != NULL && g_rand_boolean (rand))
      gst_pad_send_event (pad, events[i]);
    else
      gst_event_unref (events[i]);
  }
}

/* What an application may do from any thread, at any time. */
static gpointer
meddle (gpointer data)
{
  Trial *self = data;
  g_autoptr (GRand) rand = g_rand_new_with_seed (~self->seed);

  while (!g_atomic_int_get (&self->is_over)) {
    const gint action = g_rand_int_range (rand, 0, 16);

    if (action == 0)
      emit_signal (self, rand);
    else if (action == 1)
      navigate (self, rand);
    else if (action == 2)
      read_properties (self);
    else if (action == 3)
      gst_element_query_duration (self->it, GST_FORMAT_TIME, NULL);
    else if (action == 4)
      gst_element_query_position (self->it, GST_FORMAT_TIME, NULL);
    else if (self->settings->len > 0)
      change_setting (self, rand);
    g_usleep (g_rand_int_range (rand, 0, 6000));
  }
  return NULL;
}

static void
seek (Trial *self, GRand *rand)
{
  static const gdouble rates[] = { 1, 1, 1, 0.5, 2, -1 };
  const gdouble rate = CHANCE_PICK (rand, rates);
  const gint64 start = g_rand_int (rand) >> g_rand_int_range (rand, 0, 4);
  const gboolean has_stop = rate < 0 || chance_one_in (rand, 4);

  gst_element_seek (self->pipeline, rate, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH |
          (chance_one_in (rand, 6) ? GST_SEEK_FLAG_SEGMENT : 0),
      GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET,
      has_stop ? start + 300 * GST_MSECOND : -1);
}

static void
replug_audio (Trial *self, gboolean is_wanted)
{
  g_autoptr (GstElement)
      cable = gst_bin_get_by_name (GST_BIN (self->pipeline), "cable");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (self->it, "audio_sink");

  if (cable == NULL)
    return;
  if (pad != NULL)
    gst_element_release_request_pad (self->it, pad);
  if (is_wanted)
    fail_unless (gst_element_link_pads_full (
        cable, "src", self->it, "audio_sink", GST_PAD_LINK_CHECK_NOTHING));
}

static void
take_step (Trial *self, gboolean is_live, GRand *rand)
{
  static const GstState states[] = { GST_STATE_NULL, GST_STATE_READY,
    GST_STATE_PAUSED, GST_STATE_PAUSED, GST_STATE_PLAYING, GST_STATE_PLAYING };
  const gint action = g_rand_int_range (rand, 0, 14);

  if (action < 4) {
    gst_element_set_state (self->pipeline, CHANCE_PICK (rand, states));
  } else if (action < 8) {
    seek (self, rand);
  } else if (action < 10) {
    replug_audio (self, !chance_one_in (rand, 3));
  } else {
    gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
    if (is_live)
      g_usleep (g_rand_int (rand) % GST_TIME_AS_USECONDS (PATIENCE));
    else
      gst_element_get_state (self->pipeline, NULL, NULL, PATIENCE);
  }
  g_usleep (g_rand_int_range (rand, 0, 1 << g_rand_int_range (rand, 4, 16)));
}

static Video *
play_a_little (Trial *self)
{
  if (g_object_class_find_property (
          G_OBJECT_GET_CLASS (self->it), "num-buffers"))
    g_object_set (self->it, "num-buffers", N_CHECKED, NULL);
  else if (g_signal_lookup ("trigger", G_OBJECT_TYPE (self->it)))
    gst_child_proxy_set (
        GST_CHILD_PROXY (self->it), "solver::num-buffers", N_CHECKED, NULL);
  return video_play (self->pipeline);
}

GST_START_TEST (test_it_is_as_good_as_new_afterwards)
{
  const guint row = __i__ % G_N_ELEMENTS (pipelines);
  const gboolean is_live = pipelines[row].is_live;
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_auto (Trial) trial = trial_begin (pipelines[row].description, __i__);
  GThread *meddler = g_thread_new ("meddler", meddle, &trial);

  for (gint step = 0; step < (is_live ? N_STEPS / 2 : N_STEPS); step++)
    take_step (&trial, is_live, rand);
  gst_element_set_state (trial.pipeline, GST_STATE_NULL);
  g_atomic_int_set (&trial.is_over, TRUE);
  g_thread_join (meddler);
  restore_all (&trial);
  replug_audio (&trial, TRUE);

  g_autoptr (Video) used = play_a_little (&trial);
  GstMessage *failure = video_find_message (used, GST_MESSAGE_ERROR, NULL);
  g_autoptr (GError) error = NULL;
  if (failure != NULL)
    gst_message_parse_error (failure, &error, NULL);
  fail_unless (error == NULL, "%s", error ? error->message : "");
  fail_unless (used->frames->len >= N_CHECKED);
  if (is_live)
    return;

  g_auto (Trial) fresh = trial_begin (pipelines[row].description, 0);
  g_autoptr (Video) expected = play_a_little (&fresh);
  fail_unless (video_is_equal (used, expected));
}
GST_END_TEST;

static void
expect_state (Trial *self, GstState state)
{
  gst_element_set_state (self->pipeline, state);
  fail_if (gst_element_get_state (self->pipeline, NULL, NULL,
               GST_CLOCK_TIME_NONE) == GST_STATE_CHANGE_FAILURE);
}

static void
count_frame (GstElement *sink, GstBuffer *frame, GstPad *pad, gint *n_frames)
{
  g_atomic_int_inc (n_frames);
}

/* With settings that are left alone, each change of state and each seek must
 * complete, and frames must follow. A hang is caught by the test's timeout. */
GST_START_TEST (test_it_never_hangs)
{
  const guint row = FIRST_SOLVER +
      __i__ % (G_N_ELEMENTS (pipelines) - FIRST_SOLVER);
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_auto (Trial) trial = trial_begin (pipelines[row].description, __i__);
  GstBin *bin = GST_BIN (trial.pipeline);
  g_autoptr (GstElement) end = gst_bin_get_by_name (bin, "end");
  g_autoptr (GstElement) speaker = gst_bin_get_by_name (bin, "speaker");
  gint n_frames = 0;

  g_signal_connect (end, "handoff", G_CALLBACK (count_frame), &n_frames);
  g_object_set (end, "sync", TRUE, NULL);
  if (speaker != NULL)
    g_object_set (speaker, "sync", g_rand_boolean (rand), NULL);
  expect_state (&trial, GST_STATE_PAUSED);

  for (gint step = 0; step < N_STEPS / 4; step++) {
    const gint action = g_rand_int_range (rand, 0, 12);

    if (action < 6)
      expect_state (&trial, GST_STATE_PAUSED);
    if (action % 3 == 0)
      seek (&trial, rand);
    else if (action == 1 || action == 11)
      replug_audio (&trial, FALSE);
    expect_state (&trial, GST_STATE_PLAYING);
    g_usleep (g_rand_int_range (rand, 0, 1 << g_rand_int_range (rand, 8, 17)));
  }

  gst_element_seek (trial.it, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, -1);
  for (const gint n = g_atomic_int_get (&n_frames) + 3;
       g_atomic_int_get (&n_frames) < n;)
    g_usleep (1000);
  gst_element_set_state (trial.pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
stress_suite (void)
{
  Suite *suite = suite_create ("stress");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, set_up, tear_down);
  chance_add_test (tests, test_it_is_as_good_as_new_afterwards,
      (gint) G_N_ELEMENTS (pipelines));
  chance_add_test (tests, test_it_never_hangs,
      (gint) G_N_ELEMENTS (pipelines) - FIRST_SOLVER);
  return suite;
}

GST_CHECK_MAIN (stress);
