/* The parts of a sequencer: dissolves, thumbnails, cues and live sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/switch/dissolve.h>
#include <gst/vloop/switch/sequencer.h>
#include <string.h>

#include "../common.h"

#define RATE 1000
#define STEP (40 * GST_MSECOND)

static GstVideoInfo
make_info (GstVideoFormat format, gint width, gint height)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, width, height);
  info.fps_n = 25;
  info.fps_d = 1;
  return info;
}

static GstBuffer *
make_grey (const GstVideoInfo *info, guint8 level)
{
  const GstVideoInfo plain = make_info (
      GST_VIDEO_FORMAT_RGB, info->width, info->height);
  g_autofree guint8 *pixels = memset (g_malloc (plain.size), level, plain.size);
  const GstVideoFrame frame = gst_vloop_frame_wrap (&plain, pixels);
  guint8 *data = g_malloc0 (info->size);
  GstVloopPacker packer = { 0 };

  gst_vloop_packer_fit (&packer, &frame, info, data);
  gst_vloop_packer_clear (&packer);
  return gst_buffer_new_wrapped (data, info->size);
}

GST_START_TEST (test_dissolve_suits_every_format)
{
  g_auto (GStrv) names = g_strsplit_set (GST_VLOOP_FORMATS, "{, }", -1);
  g_autofree GstVloopThumbnail *seen = g_new (GstVloopThumbnail, 3);

  for (gchar **name = names; *name != NULL; name++) {
    if (**name == '\0')
      continue;

    const GstVideoInfo info = make_info (
        gst_video_format_from_string (*name), 132, 20);
    g_autoptr (GstBuffer) dark = make_grey (&info, 40),
                          light = make_grey (&info, 200);
    g_autoptr (GstBuffer) wanted = make_grey (&info, 80),
                          mixed = make_grey (&info, 0);
    GstMapInfo a, b, dest;

    gst_buffer_map (dark, &a, GST_MAP_READ);
    gst_buffer_map (light, &b, GST_MAP_READ);
    gst_buffer_map (mixed, &dest, GST_MAP_WRITE);
    gst_vloop_dissolve (
        &info, dest.data, &info, a.data, b.data, GST_VLOOP_DISSOLVE_ONE / 4);
    gst_buffer_unmap (mixed, &dest);
    gst_buffer_unmap (light, &b);
    gst_buffer_unmap (dark, &a);

    gst_vloop_thumbnail_init (&seen[0], &info, mixed);
    gst_vloop_thumbnail_init (&seen[1], &info, wanted);
    gst_vloop_thumbnail_init (&seen[2], &info, dark);
    fail_unless (
        gst_vloop_thumbnail_compare (&seen[0], &seen[1]) <= sizeof *seen, "%s",
        *name);
    fail_unless (
        gst_vloop_thumbnail_compare (&seen[0], &seen[2]) > 200 * sizeof *seen,
        "%s", *name);
  }
}
GST_END_TEST;

/* A frame's value is the item's number and the frame's. */
static GstBuffer *
render (GstVloopItem *item, guint64 n, GstClockTime time, GError **error)
{
  return gst_buffer_new_wrapped (
      memset (
          g_malloc (16), (gint) (GPOINTER_TO_UINT (item->data) + n % 50), 16),
      16);
}

static GstVloopItem *
make_item (guint number)
{
  const GstVideoInfo info = make_info (GST_VIDEO_FORMAT_GRAY8, 4, 4);

  return gst_vloop_item_new (
      &info, 50, NULL, render, GUINT_TO_POINTER (number));
}

static guint8
get_value (GstVloopScene *sequencer, guint64 n)
{
  g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (sequencer, n, NULL);
  guint8 value = 0;

  gst_buffer_extract (frame, 0, &value, 1);
  return value;
}

GST_START_TEST (test_cue_waits_for_the_audio_and_outlasts_a_seek)
{
  g_autoptr (GstVloopItem) first = make_item (0), skipped = make_item (100),
                           next = make_item (200);
  g_autoptr (GstVloopScene) sequencer = gst_vloop_sequencer_new (
      &first->info, RATE, 1, first, 0, NULL);
  gfloat samples[390];

  fail_unless_equals_int (get_value (sequencer, 0), 0);
  sequencer->track->render (
      sequencer->track, 0, G_N_ELEMENTS (samples), samples);
  gst_vloop_sequencer_cue (sequencer, skipped, 0, 0);
  gst_vloop_sequencer_cue (sequencer, next, 5, 0);

  for (guint n = 1; n < 20; n++) {
    fail_unless_equals_int (
        get_value (sequencer, n), n < 10 ? n : 205 + n - 10);
    fail_unless_equals_int (
        gst_vloop_sequencer_is_changing (sequencer), n < 10);
  }
  fail_unless_equals_int (get_value (sequencer, 12), 207);
  fail_unless_equals_int (get_value (sequencer, 3), 203);
}
GST_END_TEST;

GST_START_TEST (test_scheduled_item_begins_on_its_frame)
{
  g_autoptr (GstVloopItem) first = make_item (0), dropped = make_item (100),
                           next = make_item (200);
  g_autoptr (GstVloopScene) sequencer = gst_vloop_sequencer_new (
      &first->info, RATE, 1, first, 0, NULL);
  gfloat samples[RATE / 25];
  gint64 origin;

  next->is_sequential = TRUE;
  gst_vloop_sequencer_set_change_frame (sequencer, 5);
  gst_vloop_sequencer_schedule (sequencer, dropped, FALSE, 0);
  fail_unless (gst_vloop_sequencer_unschedule (sequencer));
  gst_vloop_sequencer_schedule (sequencer, next, __i__ & 1, 0);
  gst_vloop_sequencer_set_change_frame (sequencer, 12);

  for (guint n = 0; n < 20; n++) {
    if (__i__ & 2)
      sequencer->track->render (sequencer->track,
          (n + 4) * G_N_ELEMENTS (samples), G_N_ELEMENTS (samples), samples);
    fail_unless_equals_int (
        get_value (sequencer, n), n < 12 ? n : 200 + n - 12);
    fail_unless_equals_int (
        gst_vloop_sequencer_get_pass (sequencer, &origin), n < 12 ? 0 : 50);
  }
  fail_unless_equals_int (origin, 12);
  fail_if (gst_vloop_sequencer_unschedule (sequencer));
}
GST_END_TEST;

GST_START_TEST (test_late_item_in_step_skips_its_beginning)
{
  g_autoptr (GstVloopItem) first = make_item (0), next = make_item (200);
  g_autoptr (GstVloopScene)
      sequencer = gst_vloop_sequencer_new (&first->info, 0, 0, first, 0, NULL);

  next->is_sequential = TRUE;
  fail_unless_equals_int (get_value (sequencer, 9), 9);
  gst_vloop_sequencer_set_change_frame (sequencer, 4);
  gst_vloop_sequencer_schedule (sequencer, next, __i__, 0);
  fail_unless_equals_int (get_value (sequencer, 10), __i__ ? 206 : 200);
}
GST_END_TEST;

static GstBuffer *
render_noise (GstVloopItem *item, guint64 n, GstClockTime time, GError **error)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (GPOINTER_TO_UINT (item->data));
  guint8 *data = g_malloc (item->info.size);

  for (gsize i = 0; i < item->info.size; i++)
    data[i] = g_rand_int (rand);
  return gst_buffer_new_wrapped (data, item->info.size);
}

static GstBufferPool *
make_padded_pool (const GstVideoInfo *info)
{
  const GstVideoAlignment alignment = { .padding_right = 48,
    .padding_bottom = 6 };
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);
  GstBufferPool *pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, info->size, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &alignment);
  fail_unless (gst_buffer_pool_set_config (pool, config));
  return pool;
}

/* Between equal strides, GStreamer 1.28 copies what follows each row too. */
static void
copy_without_padding (GstVideoFrame *to, const GstVideoFrame *from)
{
  const GstVideoInfo wide = make_info (
      GST_VIDEO_FRAME_FORMAT (to), 4 * to->info.width, to->info.height);
  g_autofree guint8 *data = g_malloc0 (wide.size);
  GstVideoFrame between = gst_vloop_frame_wrap (&wide, data);

  between.info.width = to->info.width;
  gst_video_frame_copy (&between, from);
  gst_video_frame_copy (to, &between);
}

/* The middle of a dissolve, with the default strides. */
static GBytes *
dissolve_noise (
    const GstVideoInfo *info, GstVloopPeerPool *peer, gboolean keeps_history)
{
  g_autoptr (GstVloopItem)
      first = gst_vloop_item_new (info, 50, NULL, render_noise, NULL);
  g_autoptr (GstVloopItem) next = gst_vloop_item_new (
      info, 50, NULL, render_noise, GUINT_TO_POINTER (1));
  g_autoptr (GstVloopScene)
      sequencer = gst_vloop_sequencer_new (info, 0, 0, first, 0, NULL);
  guint8 *data = g_malloc0 (info->size);
  GstVideoFrame frame, copy = gst_vloop_frame_wrap (info, data);

  if (keeps_history)
    gst_vloop_sequencer_keep_history (sequencer);
  sequencer->peer_pool = peer;
  gst_vloop_sequencer_cue (sequencer, next, 0, 4 * STEP);

  g_autoptr (GstBuffer) mixed = gst_vloop_scene_get_frame (sequencer, 2, NULL);
  fail_unless (mixed->pool == (keeps_history ? NULL : peer->pool));
  fail_unless (gst_video_frame_map (&frame, info, mixed, GST_MAP_READ));
  copy_without_padding (&copy, &frame);
  gst_video_frame_unmap (&frame);
  return g_bytes_new_take (data, info->size);
}

GST_START_TEST (test_dissolve_is_drawn_in_a_padded_pool_unless_it_is_kept)
{
  g_auto (GStrv) names = g_strsplit_set (GST_VLOOP_FORMATS, "{, }", -1);

  for (gchar **name = names; *name != NULL; name++) {
    if (**name == '\0')
      continue;

    const GstVideoInfo info = make_info (
        gst_video_format_from_string (*name), 133, 21);
    GstVloopPeerPool peer = { .pool = make_padded_pool (&info) };
    g_autoptr (GBytes) own = dissolve_noise (&info, &peer, TRUE);
    g_autoptr (GBytes) lent = dissolve_noise (&info, &peer, FALSE);

    fail_unless (g_bytes_equal (own, lent), "%s", *name);
    gst_vloop_peer_pool_clear (&peer);
  }
}
GST_END_TEST;

static GString *switches;

static void
note_switch (GstVloopItem *previous, GstVloopItem *item, GstClockTime time)
{
  g_string_append_printf (
      switches, "%u@%u ", GPOINTER_TO_UINT (item->data), (guint) (time / STEP));
}

GST_START_TEST (test_switches_are_reported_and_actions_keep_the_start)
{
  g_autoptr (GstVloopItem) first = make_item (0), next = make_item (100),
                           action = make_item (200);
  g_autoptr (GstVloopScene)
      sequencer = gst_vloop_sequencer_new (&first->info, 0, 0, first, 0, NULL);
  g_autoptr (GString) seen = switches = g_string_new (NULL);

  gst_vloop_sequencer_set_switch_func (sequencer, note_switch);
  for (guint n = 0; n < 70; n++) {
    if (n == 4)
      gst_vloop_sequencer_cue (sequencer, next, 0, 0);
    if (n == 7)
      fail_unless (
          gst_vloop_sequencer_play_action (sequencer, action, 0, 0, TRUE));
    get_value (sequencer, n);
    fail_unless_equals_int (
        gst_vloop_sequencer_get_item_start (sequencer), n < 4 ? 0 : 4);
  }
  fail_unless_equals_string (seen->str, "0@0 100@4 200@10 100@60 ");
  get_value (sequencer, 2);
  fail_unless_equals_int (gst_vloop_sequencer_get_item_start (sequencer), 0);
}
GST_END_TEST;

/* Only the first of the loops has frames like the source's. */
GST_START_TEST (test_loop_is_entered_where_it_matches_or_after_a_second)
{
  g_autoptr (GstVloopItem) source = make_item (10),
                           loop = make_item (__i__ ? 200 : 0);
  g_autoptr (GstVloopScene) sequencer = gst_vloop_sequencer_new (
      &source->info, 0, 0, source, 0, NULL);
  guint n = 0;

  gst_vloop_sequencer_keep_history (sequencer);
  gst_vloop_item_index (loop, &source->info, 2 * GST_SECOND, NULL);
  while (
      n < 5 || !gst_vloop_sequencer_try_cue (sequencer, loop, NULL, FALSE, 0))
    get_value (sequencer, n++);
  fail_unless_equals_int (n, __i__ ? 30 : 5);
  fail_unless_equals_int (get_value (sequencer, n), __i__ ? 202 : 15);
}
GST_END_TEST;

static void
record (GstVloopAudio *audio, GstClockTime time, gfloat value)
{
  gfloat samples[100];

  for (gsize i = 0; i < G_N_ELEMENTS (samples); i++)
    samples[i] = value;
  gst_vloop_audio_record (
      audio, time, samples, G_N_ELEMENTS (samples), GST_SECOND);
}

static gint
hear (const GstVloopAudio *audio, GstClockTime time)
{
  gfloat value;

  gst_vloop_audio_read (audio, gst_vloop_audio_find (audio, time), 1, &value);
  return (gint) value;
}

GST_START_TEST (test_live_audio_keeps_its_times)
{
  g_autoptr (GstVloopAudio) audio = gst_vloop_audio_new (RATE, 1);
  const GstClockTime tenth = GST_SECOND / 10,
                     later = GST_SECOND * 3600 * 24 * 400;

  for (gint i = 0; i < 1000; i++) {
    record (audio, i * tenth + i % 2 * 20 * GST_MSECOND, (gfloat) i);
    fail_unless (audio->n_samples <= 4 * RATE);
    fail_unless_equals_int (hear (audio, i * tenth), i);
    fail_unless_equals_int (
        hear (audio, MAX (i - 10, 0) * tenth), MAX (i - 10, 0));
  }

  /* A long gap takes no room, and an overlap gives way to what was there. */
  record (audio, later, 1);
  record (audio, later + STEP, 2);
  fail_unless (audio->n_samples <= 4 * RATE);
  fail_unless_equals_int (hear (audio, later - GST_MSECOND), 0);
  fail_unless_equals_int (hear (audio, later + tenth - GST_MSECOND), 1);
  fail_unless_equals_int (hear (audio, later + tenth), 2);
  fail_unless_equals_int (hear (audio, later + tenth + STEP), 0);
}
GST_END_TEST;

static Suite *
sequencer_suite (void)
{
  Suite *suite = suite_create ("sequencer");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_dissolve_suits_every_format);
  tcase_add_test (tests, test_cue_waits_for_the_audio_and_outlasts_a_seek);
  tcase_add_test (
      tests, test_dissolve_is_drawn_in_a_padded_pool_unless_it_is_kept);
  tcase_add_test (tests, test_switches_are_reported_and_actions_keep_the_start);
  tcase_add_loop_test (
      tests, test_loop_is_entered_where_it_matches_or_after_a_second, 0, 2);
  tcase_add_loop_test (tests, test_scheduled_item_begins_on_its_frame, 0, 4);
  tcase_add_loop_test (tests, test_late_item_in_step_skips_its_beginning, 0, 2);
  tcase_add_test (tests, test_live_audio_keeps_its_times);
  return suite;
}

GST_CHECK_MAIN (sequencer);
