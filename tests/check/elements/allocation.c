/* Drawing in the buffers of downstream's pool.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>

#include "../common.h"

#define CLIP(properties, format) \
  "vlooptestsrc num-buffers=150 " properties " ! " SMALL_CAPS \
  " ! videoconvert ! video/x-raw,format=" format " ! "
#define TEXTURE(format) \
  CLIP ("scene=lake", format) \
  "videotexture num-buffers=120 max-regions=1 sigma=2 transition=crossfade " \
  "seed=1"
/* Every frame of this is drawn. */
#define DRAWN TEXTURE ("BGRx")
#define N_DRAWN 120

typedef enum
{
  POOL_WORKS,
  POOL_ADJUSTS_CONFIG,
  POOL_REFUSES_CONFIG,
  POOL_CANNOT_START,
} Behaviour;

G_DECLARE_FINAL_TYPE (TestPool, test_pool, TEST, POOL, GstVideoBufferPool)

struct _TestPool
{
  GstVideoBufferPool parent;

  Behaviour behaviour;
  guint padding; /* Pixels to the right and below, if the meta is asked for. */
  guint n_frames; /* That reached the sink in its buffers. */
};

G_DEFINE_TYPE (TestPool, test_pool, GST_TYPE_VIDEO_BUFFER_POOL)

static gboolean
test_pool_set_config (GstBufferPool *pool, GstStructure *config)
{
  TestPool *self = TEST_POOL (pool);
  GstVideoAlignment alignment = { .padding_right = self->padding,
    .padding_bottom = self->padding };
  guint size, min, max;
  GstCaps *caps;

  gst_buffer_pool_config_get_params (config, &caps, &size, &min, &max);
  if (self->behaviour == POOL_ADJUSTS_CONFIG && min < 3) {
    gst_buffer_pool_config_set_params (config, caps, size, 3, max);
    return FALSE;
  }
  gst_buffer_pool_config_add_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &alignment);
  return self->behaviour != POOL_REFUSES_CONFIG &&
      GST_BUFFER_POOL_CLASS (test_pool_parent_class)->set_config (pool, config);
}

static gboolean
test_pool_start (GstBufferPool *pool)
{
  return TEST_POOL (pool)->behaviour != POOL_CANNOT_START &&
      GST_BUFFER_POOL_CLASS (test_pool_parent_class)->start (pool);
}

static void
test_pool_class_init (TestPoolClass *klass)
{
  GST_BUFFER_POOL_CLASS (klass)->set_config = test_pool_set_config;
  GST_BUFFER_POOL_CLASS (klass)->start = test_pool_start;
}

static void
test_pool_init (TestPool *self)
{
}

static TestPool *
test_pool_new (Behaviour behaviour, guint padding)
{
  TestPool *self = gst_object_ref_sink (
      g_object_new (test_pool_get_type (), NULL));

  self->behaviour = behaviour;
  self->padding = padding;
  return self;
}

/* What the sink does, and what it saw. */
typedef struct
{
  TestPool *pool, *next_pool; /* The second is offered after a reconfigure. */
  guint max;
  gboolean lacks_meta;
  guint reconfigure_at; /* A count of frames; 0 is never. */

  GPtrArray *held; /* If set, it gets a reference to each frame. */
  guint n_queries, n_frames, n_padded;
} Sink;

static void
offer_pool (Sink *sink, GstQuery *query)
{
  TestPool *pool = sink->n_queries++ > 0 && sink->next_pool ? sink->next_pool
                                                            : sink->pool;

  gst_query_add_allocation_pool (
      query, (GstBufferPool *) pool, 0, 0, sink->max);
  if (!sink->lacks_meta)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
}

static void
count_frame (Sink *sink, GstPad *pad, GstBuffer *buffer)
{
  if (buffer->pool != NULL) {
    TEST_POOL (buffer->pool)->n_frames++;
    sink->n_padded += TEST_POOL (buffer->pool)->padding > 0 &&
        gst_buffer_get_video_meta (buffer) != NULL;
  }
  if (sink->held != NULL)
    g_ptr_array_add (sink->held, gst_buffer_ref (buffer));
  if (++sink->n_frames == sink->reconfigure_at)
    gst_pad_push_event (pad, gst_event_new_reconfigure ());
}

static GstPadProbeReturn
on_data (GstPad *pad, GstPadProbeInfo *info, gpointer sink)
{
  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    count_frame (sink, pad, info->data);
  } else if (GST_QUERY_TYPE (info->data) == GST_QUERY_ALLOCATION) {
    offer_pool (sink, info->data);
    return GST_PAD_PROBE_HANDLED;
  }
  return GST_PAD_PROBE_OK;
}

static GstElement *
launch (const gchar *start, Sink *sink)
{
  g_autofree gchar *description = g_strconcat (
      start, " ! fakesink name=end signal-handoffs=true", NULL);
  GstElement *pipeline = gst_parse_launch (description, NULL);
  g_autoptr (GstElement) end = gst_bin_get_by_name (GST_BIN (pipeline), "end");

  gst_pad_add_probe (end->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, on_data,
      sink, NULL);
  return pipeline;
}

/* The frames are held until the end, so the pool never gets one back. */
static void
play (const gchar *description, Sink *sink)
{
  g_autoptr (GstElement) pipeline = launch (description, sink);
  g_autoptr (Video) expected = video_run ("%s", description);
  g_autoptr (GPtrArray) held = sink->held = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_buffer_unref);
  g_autoptr (Video) found = video_play (pipeline);

  fail_if (video_find_message (found, GST_MESSAGE_ERROR, NULL));
  fail_unless (video_is_equal (expected, found));
  fail_if (gst_buffer_pool_is_active (GST_BUFFER_POOL (sink->pool)));
}

typedef enum
{
  NONE,
  SOME,
  ALL
} Share;

static const struct
{
  const gchar *description;
  Share plain, padded; /* Of the frames that come in such a pool. */
} streams[] = {
  { DRAWN, ALL, ALL },
  { TEXTURE ("YUY2"), ALL, ALL },
  { TEXTURE ("NV16"), ALL, ALL },
  { TEXTURE ("A420"), ALL, NONE },
  { TEXTURE ("I420"), SOME, NONE },
  { CLIP ("scene=lake", "I420") "vloopsolve num-buffers=90", NONE, NONE },
  { CLIP ("scene=lake", "BGRx") "vloopsolve num-buffers=90", NONE, NONE },
  { CLIP (
        "scene=two-periods", "BGRx") "vloopsolve num-buffers=30 free-run=true",
      ALL, ALL },
  { CLIP ("scene=two-periods", "NV12") "vloopsolve num-buffers=30 dynamism=0.5",
      ALL, NONE },
  { CLIP ("scene=still subjects=stays", "I420") "videosprite num-buffers=20 ! "
                                                "video/x-raw,format=RGBA",
      ALL, ALL },
  { CLIP ("scene=lake pan-distance=160 pan-duration=5000000000",
        "I420") "panostitch num-buffers=20 view=window",
      ALL, NONE },
  { CLIP ("scene=lake", "I420") "panostitch num-buffers=20 ! "
                                "video/x-raw,width=100,height=50",
      ALL, ALL },
  { CLIP ("scene=depth", "I420") "v. " CLIP ("scene=depth viewpoint-x=0.3",
        "I420") "viewinterp name=v position=0.5 num-buffers=10",
      ALL, NONE },
};

GST_START_TEST (test_drawn_frames_come_in_the_pool)
{
  const gboolean is_padded = __i__ % 2;
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, is_padded ? 24 : 0);
  Sink sink = { .pool = pool };

  play (streams[__i__ / 2].description, &sink);
  fail_unless_equals_int (
      (pool->n_frames > 0) + (pool->n_frames == sink.n_frames),
      is_padded ? streams[__i__ / 2].padded : streams[__i__ / 2].plain);
  fail_unless_equals_int (sink.n_padded, is_padded ? pool->n_frames : 0);
  fail_unless_equals_int (sink.n_queries, 1);
}
GST_END_TEST;

/* Its frames are either scaled to fit, or the solver's own. */
GST_START_TEST (test_videotexturesrc_uses_the_pool)
{
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, 24);
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *path = g_build_filename (folder, "lake.y4m", NULL);
  g_autoptr (Video) written = video_run (
      CLIP ("scene=lake", "I420") "tee name=t ! queue ! y4menc ! "
                                  "filesink location=%s t. ! queue",
      path);
  g_autofree gchar *description = g_strdup_printf (
      "videotexturesrc location=%s mode=texture ! video/x-raw,%s ! "
      "identity eos-after=31",
      path, __i__ ? "format=BGRx" : "format=I420,width=100,height=100");

  play (description, &(Sink){ .pool = pool });
  fail_unless_equals_int (pool->n_frames, 30);
  fail_unless (g_remove (path) == 0 && g_rmdir (folder) == 0);
}
GST_END_TEST;

GST_START_TEST (test_padding_needs_the_meta)
{
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, 24);
  Sink sink = { .pool = pool, .lacks_meta = TRUE };

  play (DRAWN, &sink);
  fail_unless_equals_int (pool->n_frames, N_DRAWN);
  fail_unless_equals_int (sink.n_padded, 0);
}
GST_END_TEST;

GST_START_TEST (test_a_difficult_pool_changes_nothing)
{
  g_autoptr (TestPool) pool = test_pool_new (__i__, 24);

  play (DRAWN, &(Sink){ .pool = pool });
  fail_unless_equals_int (
      pool->n_frames, __i__ == POOL_ADJUSTS_CONFIG ? N_DRAWN : 0);
}
GST_END_TEST;

GST_START_TEST (test_a_small_pool_keeps_one_buffer_and_holds_nothing_up)
{
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, 24);

  play (DRAWN, &(Sink){ .pool = pool, .max = __i__ });
  fail_unless_equals_int (pool->n_frames, __i__ - 1);
}
GST_END_TEST;

GST_START_TEST (test_reconfiguring_changes_the_pool)
{
  g_autoptr (TestPool) before = test_pool_new (POOL_WORKS, 24);
  g_autoptr (TestPool) after = test_pool_new (POOL_WORKS, 8);

  play (DRAWN,
      &(Sink){ .pool = before, .next_pool = after, .reconfigure_at = 50 });
  fail_unless_equals_int (before->n_frames, 50);
  fail_unless_equals_int (after->n_frames, N_DRAWN - 50);
}
GST_END_TEST;

GST_START_TEST (test_reconfiguring_keeps_the_same_pool)
{
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, 24);
  Sink sink = { .pool = pool, .reconfigure_at = 50 };

  play (DRAWN, &sink);
  fail_unless_equals_int (sink.n_queries, 2);
  fail_unless_equals_int (pool->n_frames, N_DRAWN);
}
GST_END_TEST;

static void
settle (GstElement *pipeline)
{
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
}

/* In PAUSED the queue takes all that the pool has, and the query that follows
 * the reconfigure event waits behind them. */
GST_START_TEST (test_seeks_and_stops_while_the_pool_is_empty)
{
  g_autoptr (TestPool) pool = test_pool_new (POOL_WORKS, 24);
  Sink sink = { .pool = pool, .max = 3, .reconfigure_at = __i__ };
  g_autoptr (GstElement)
      pipeline = launch (DRAWN " ! queue max-size-buffers=8", &sink);

  for (gint round = 0; round < 2; round++) {
    gst_element_set_state (pipeline, GST_STATE_PAUSED);
    settle (pipeline);
    for (gint i = 0; i < 10; i++) {
      const guint n_before = pool->n_frames;

      g_usleep (i * G_TIME_SPAN_MILLISECOND);
      fail_unless (gst_element_seek_simple (
          pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, i * GST_SECOND / 5));
      settle (pipeline);
      fail_unless_equals_int (pool->n_frames, n_before + 1);
    }
    gst_element_set_state (pipeline, GST_STATE_NULL);
    fail_if (gst_buffer_pool_is_active (GST_BUFFER_POOL (pool)));
  }
}
GST_END_TEST;

static Suite *
allocation_suite (void)
{
  Suite *suite = suite_create ("allocation");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_drawn_frames_come_in_the_pool, 0, 2 * G_N_ELEMENTS (streams));
  tcase_add_loop_test (tests, test_videotexturesrc_uses_the_pool, 0, 2);
  tcase_add_test (tests, test_padding_needs_the_meta);
  tcase_add_loop_test (tests, test_a_difficult_pool_changes_nothing,
      POOL_ADJUSTS_CONFIG, POOL_CANNOT_START + 1);
  tcase_add_loop_test (
      tests, test_a_small_pool_keeps_one_buffer_and_holds_nothing_up, 1, 4);
  tcase_add_test (tests, test_reconfiguring_changes_the_pool);
  tcase_add_test (tests, test_reconfiguring_keeps_the_same_pool);
  tcase_add_loop_test (
      tests, test_seeks_and_stops_while_the_pool_is_empty, 0, 3);
  return suite;
}

GST_CHECK_MAIN (allocation);
