/* Tests of vlooptestsrc against the truth that its documentation promises.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/check.h>
#include <gst/video/video.h>
#include <math.h>

#define SMALL "format=I420,width=128,height=72,framerate=10/1"

/* The default periods at that frame rate. */
#define PERIOD 12
#define SECOND_PERIOD 17

static const gchar *const scenes[] = { "pendulum", "two-periods", "drift",
  "passer-by", "still", "lake" };

/* In fractions of the frame. */
typedef struct
{
  gdouble left, top, right, bottom;
} Region;

static const Region whole = { 0, 0, 1, 1 };
static const Region upper_half = { 0, 0, 1, 0.5 };
static const Region lower_half = { 0, 0.5, 1, 1 };

/* A pipeline that ends in an appsink, and the frames taken from it. */
typedef struct
{
  GstElement *pipeline;
  GstElement *sink;
  GPtrArray *samples;
} Clip;

static void
clip_free (Clip *clip)
{
  gst_element_set_state (clip->pipeline, GST_STATE_NULL);
  g_ptr_array_unref (clip->samples);
  gst_object_unref (clip->sink);
  gst_object_unref (clip->pipeline);
  g_free (clip);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Clip, clip_free)

static void
clip_play_to_end (Clip *clip)
{
  for (;;) {
    GstSample *sample = NULL;

    g_signal_emit_by_name (clip->sink, "pull-sample", &sample);
    if (sample == NULL)
      return;
    g_ptr_array_add (clip->samples, sample);
  }
}

static Clip *
clip_open (const gchar *scene, const gchar *properties, const gchar *caps,
    gint n_frames)
{
  g_autofree gchar *line = g_strdup_printf (
      "vlooptestsrc scene=%s %s num-buffers=%d ! video/x-raw,%s ! appsink "
      "name=sink sync=false",
      scene, properties, n_frames, caps);
  Clip *clip = g_new0 (Clip, 1);

  clip->pipeline = gst_parse_launch (line, NULL);
  fail_unless (clip->pipeline != NULL);
  clip->sink = gst_bin_get_by_name (GST_BIN (clip->pipeline), "sink");
  clip->samples = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_sample_unref);
  gst_element_set_state (clip->pipeline, GST_STATE_PLAYING);
  fail_unless_equals_int (
      gst_element_get_state (clip->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
  clip_play_to_end (clip);
  return clip;
}

static Clip *
clip_new (const gchar *scene, const gchar *properties, const gchar *caps,
    gint n_frames)
{
  Clip *clip = clip_open (scene, properties, caps, n_frames);

  fail_unless_equals_int (clip->samples->len, n_frames);
  return clip;
}

/* Replaces the frames of @clip with those that follow a seek. */
static void
clip_seek (Clip *clip, gdouble rate, GstClockTime start, GstClockTime stop)
{
  g_ptr_array_set_size (clip->samples, 0);
  fail_unless (gst_element_seek (clip->pipeline, rate, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
  clip_play_to_end (clip);
}

static GstSample *
sample_at (const Clip *clip, guint n)
{
  fail_unless (n < clip->samples->len);
  return g_ptr_array_index (clip->samples, n);
}

static GstBuffer *
buffer_at (const Clip *clip, guint n)
{
  return gst_sample_get_buffer (sample_at (clip, n));
}

static void
map_sample (GstVideoFrame *frame, GstSample *sample)
{
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  fail_unless (gst_video_frame_map (
      frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
}

static gint
value_at (const GstVideoFrame *frame, gint c, gint x, gint y)
{
  return GST_VIDEO_FRAME_COMP_DATA (
      frame, c)[y * GST_VIDEO_FRAME_COMP_STRIDE (frame, c) +
      x * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, c)];
}

/* The extremes of @b - @a for one component. */
typedef struct
{
  gint min, max;
} Change;

static Change
change (GstSample *a, GstSample *b, gint c, Region region)
{
  Change result = { G_MAXINT, G_MININT };
  GstVideoFrame from, to;

  map_sample (&from, a);
  map_sample (&to, b);

  gint width = GST_VIDEO_FRAME_COMP_WIDTH (&from, c);
  gint height = GST_VIDEO_FRAME_COMP_HEIGHT (&from, c);

  for (gint y = ceil (region.top * height); y < (gint) (region.bottom * height);
       y++) {
    for (gint x = ceil (region.left * width); x < (gint) (region.right * width);
         x++) {
      gint step = value_at (&to, c, x, y) - value_at (&from, c, x, y);

      result.min = MIN (result.min, step);
      result.max = MAX (result.max, step);
    }
  }
  gst_video_frame_unmap (&from);
  gst_video_frame_unmap (&to);
  fail_unless (result.min <= result.max, "the region is empty");
  return result;
}

static gboolean
same (GstSample *a, GstSample *b, Region region)
{
  for (gint c = 0; c < 3; c++) {
    Change found = change (a, b, c, region);

    if (found.min != 0 || found.max != 0)
      return FALSE;
  }
  return TRUE;
}

/* The least shift that maps @region onto itself in all frames, else 0. */
static guint
shortest_period (const Clip *clip, Region region)
{
  guint n_frames = clip->samples->len;

  for (guint period = 1; period < n_frames; period++) {
    guint n = period;

    while (n < n_frames &&
        same (sample_at (clip, n - period), sample_at (clip, n), region))
      n++;
    if (n == n_frames)
      return period;
  }
  return 0;
}

#define assert_period(clip, period, ...) \
  fail_unless_equals_int ( \
      shortest_period (clip, (Region){ __VA_ARGS__ }), period)
#define assert_still(clip, ...) assert_period (clip, 1, __VA_ARGS__)

GST_START_TEST (test_default_caps)
{
  GstHarness *h = gst_harness_new ("vlooptestsrc");
  GstVideoInfo info;

  g_object_set (h->element, "num-buffers", 1, NULL);
  gst_harness_play (h);
  gst_buffer_unref (gst_harness_pull (h));

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);

  fail_unless (gst_video_info_from_caps (&info, caps));
  fail_unless_equals_int (GST_VIDEO_INFO_FORMAT (&info), GST_VIDEO_FORMAT_I420);
  fail_unless_equals_int (info.width, 640);
  fail_unless_equals_int (info.height, 360);
  fail_unless_equals_int (info.fps_n, 30);
  fail_unless_equals_int (info.fps_d, 1);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_pendulum)
{
  g_autoptr (Clip) clip = clip_new ("pendulum", "", SMALL, 3 * PERIOD);

  assert_period (clip, PERIOD, 0, 0, 1, 1);
  assert_still (clip, 0, 0, 0.23, 1);
  assert_still (clip, 0.77, 0, 1, 1);
  assert_still (clip, 0, 0, 1, 0.07);
  assert_still (clip, 0, 0.91, 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_period_is_rounded)
{
  static const struct
  {
    const gchar *property;
    gint n_frames;
  } cases[] = {
    { "period=0", 2 },
    { "period=300000000", 3 },
    { "period=749000000", 7 },
    { "period=751000000", 8 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Clip) clip = clip_new ("pendulum", cases[i].property, SMALL, 20);

    assert_period (clip, cases[i].n_frames, 0, 0, 1, 1);
  }
}
GST_END_TEST;

GST_START_TEST (test_two_periods)
{
  g_autoptr (Clip) clip = clip_new (
      "two-periods", "", "width=128,height=64,framerate=10/1", 40);

  assert_period (clip, PERIOD, 1 / 16., 1 / 8., 7 / 16., 7 / 8.);
  assert_period (clip, SECOND_PERIOD, 9 / 16., 1 / 8., 15 / 16., 7 / 8.);
  assert_still (clip, 0, 0, 1 / 16., 1);
  assert_still (clip, 7 / 16., 0, 9 / 16., 1);
  assert_still (clip, 15 / 16., 0, 1, 1);
  assert_still (clip, 0, 0, 1, 1 / 8.);
  assert_still (clip, 0, 7 / 8., 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_drift)
{
  g_autoptr (Clip) clip = clip_new ("drift", "", SMALL, 20 * PERIOD);

  for (guint n = PERIOD; n < clip->samples->len; n += PERIOD) {
    gdouble t = n / 10.0, light = 6 * t / hypot (1, t / 16);
    Change luma = change (sample_at (clip, 0), sample_at (clip, n), 0, whole);

    fail_unless (fabs (luma.min - light) < 1.01);
    fail_unless (fabs (luma.max - light) < 1.01);
  }
  assert_period (clip, 0, 0, 0, 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_passer_by)
{
  g_autoptr (Clip) clip = clip_new ("passer-by", "", SMALL, 3 * PERIOD);
  const Region disc = { 0.47, 0.2, 0.53, 0.3 };
  GstSample *before = sample_at (clip, 0),
            *after = sample_at (clip, 3 * PERIOD - 1);

  fail_unless_equals_int (shortest_period (clip, lower_half), PERIOD);
  for (guint n = 0; n < clip->samples->len; n++) {
    fail_unless_equals_int (
        same (sample_at (clip, n), before, upper_half), n <= 10);
    fail_unless_equals_int (
        same (sample_at (clip, n), after, upper_half), n >= 20);
  }
  fail_unless (change (before, after, 0, disc).max < -50);
  assert_still (clip, 0.58, 0, 1, 0.5);
}
GST_END_TEST;

GST_START_TEST (test_still)
{
  g_autoptr (Clip) clip = clip_new ("still", "", SMALL, 2 * PERIOD);

  assert_still (clip, 0, 0, 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_lake)
{
  g_autoptr (Clip) clip = clip_new ("lake", "", SMALL, 100);

  assert_period (clip, 0, 0, 0, 1, 0.36);
  assert_still (clip, 0, 0.36, 1, 0.5);
  assert_period (clip, 0, 0, 0.5, 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_formats_agree)
{
  static const gchar *const sizes[] = { "width=1,height=1",
    "width=33,height=19", "width=16384,height=2", "width=2,height=16384" };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autofree gchar *i420 = g_strconcat ("format=I420,", sizes[i], NULL);
    g_autofree gchar *yv12 = g_strconcat ("format=YV12,", sizes[i], NULL);
    g_autofree gchar *nv12 = g_strconcat ("format=NV12,", sizes[i], NULL);
    g_autoptr (Clip) a = clip_new (scenes[__i__], "noise=3", i420, 2);
    g_autoptr (Clip) b = clip_new (scenes[__i__], "noise=3", yv12, 2);
    g_autoptr (Clip) c = clip_new (scenes[__i__], "noise=3", nv12, 2);

    fail_unless (same (sample_at (a, 1), sample_at (b, 1), whole));
    fail_unless (same (sample_at (a, 1), sample_at (c, 1), whole));
  }
}
GST_END_TEST;

GST_START_TEST (test_odd_size_is_filled)
{
  g_autoptr (Clip) clip = clip_new (
      "pendulum", "", "width=33,height=19,framerate=10/1", PERIOD + 1);
  GstVideoFrame frame;
  GstMapInfo map;

  /* The wall is a light beige, up to the last corner. */
  map_sample (&frame, sample_at (clip, 0));
  fail_unless (value_at (&frame, 0, 32, 18) > 90);
  fail_unless (ABS (value_at (&frame, 1, 16, 9) - 118) <= 2);
  fail_unless (ABS (value_at (&frame, 2, 16, 9) - 134) <= 2);
  gst_video_frame_unmap (&frame);

  /* Even the padding repeats. */
  fail_unless (gst_buffer_map (buffer_at (clip, 0), &map, GST_MAP_READ));
  gst_check_buffer_data (buffer_at (clip, PERIOD), map.data, map.size);
  gst_buffer_unmap (buffer_at (clip, 0), &map);
}
GST_END_TEST;

static GstPadProbeReturn
offer_padded_pool (GstPad *pad, GstPadProbeInfo *probe, gpointer user_data)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);
  GstVideoAlignment alignment = { .padding_top = 2, .padding_right = 40 };
  GstCaps *caps;
  GstVideoInfo info;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_query_parse_allocation (query, &caps, NULL);
  fail_unless (gst_video_info_from_caps (&info, caps));
  gst_buffer_pool_config_set_params (config, caps, info.size, 0, 0);
  gst_buffer_pool_config_add_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &alignment);
  fail_unless (gst_buffer_pool_set_config (pool, config));

  gst_query_add_allocation_pool (query, pool, info.size, 0, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (test_downstream_strides)
{
  g_autoptr (Clip) packed = clip_new ("pendulum", "", SMALL, 1);
  GstHarness *h = gst_harness_new ("vlooptestsrc");

  g_object_set (h->element, "num-buffers", 1, NULL);
  gst_harness_set_sink_caps_str (h, "video/x-raw," SMALL);
  gst_pad_add_probe (h->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      offer_padded_pool, NULL, NULL);
  gst_harness_play (h);

  g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);
  g_autoptr (GstSample) padded = gst_sample_new (buffer, caps, NULL, NULL);

  fail_unless_equals_int (
      gst_buffer_get_video_meta (buffer)->stride[0], 128 + 40);
  fail_unless (same (padded, sample_at (packed, 0), whole));
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_timestamps)
{
  g_autoptr (Clip) clip = clip_new (
      "still", "", "width=8,height=8,framerate=30000/1001", 300);
  gint64 duration;

  for (guint n = 0; n < 300; n++) {
    GstBuffer *buffer = buffer_at (clip, n);

    fail_unless_equals_uint64 (GST_BUFFER_OFFSET (buffer), n);
    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer), n * GST_SECOND * 1001 / 30000);
    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer),
        (n + 1) * GST_SECOND * 1001 / 30000);
  }
  fail_unless (
      gst_element_query_duration (clip->pipeline, GST_FORMAT_TIME, &duration));
  fail_unless_equals_int64 (duration, 10010 * GST_MSECOND);
}
GST_END_TEST;

GST_START_TEST (test_zero_frame_rate)
{
  g_autoptr (Clip)
      clip = clip_open ("pendulum", "", "width=8,height=8,framerate=0/1", -1);

  fail_unless_equals_int (clip->samples->len, 1);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer_at (clip, 0)), 0);
  fail_if (GST_BUFFER_DURATION_IS_VALID (buffer_at (clip, 0)));
}
GST_END_TEST;

GST_START_TEST (test_seek)
{
  const gchar *caps = "width=64,height=36,framerate=30000/1001";
  g_autoptr (Clip) played = clip_new (scenes[__i__], "noise=4", caps, 50);
  g_autoptr (Clip) sought = clip_new (scenes[__i__], "noise=4", caps, 50);

  /* This timestamp is rounded down, so it lies just before the true start. */
  GstClockTime start = GST_BUFFER_PTS (buffer_at (played, 40));

  clip_seek (sought, 1, start, GST_CLOCK_TIME_NONE);
  fail_unless_equals_int (sought->samples->len, 10);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer_at (sought, 0)), start);
  for (guint n = 0; n < 10; n++)
    fail_unless (
        same (sample_at (sought, n), sample_at (played, 40 + n), whole));

  clip_seek (sought, 1, start - 1, start);
  fail_unless_equals_int (sought->samples->len, 1);
  fail_unless (same (sample_at (sought, 0), sample_at (played, 39), whole));

  clip_seek (sought, -1, 0, GST_CLOCK_TIME_NONE);
  fail_unless_equals_int (sought->samples->len, 50);
  for (guint n = 0; n < 50; n++)
    fail_unless (
        same (sample_at (sought, n), sample_at (played, 49 - n), whole));
}
GST_END_TEST;

GST_START_TEST (test_seed)
{
  g_autoptr (Clip) a = clip_new (scenes[__i__], "seed=1", SMALL, 1);
  g_autoptr (Clip) again = clip_new (scenes[__i__], "seed=1", SMALL, 1);
  g_autoptr (Clip) other = clip_new (scenes[__i__], "seed=2", SMALL, 1);

  fail_unless (same (sample_at (a, 0), sample_at (again, 0), whole));
  fail_if (same (sample_at (a, 0), sample_at (other, 0), whole));
}
GST_END_TEST;

GST_START_TEST (test_noise)
{
  g_autoptr (Clip) clean = clip_new ("still", "", SMALL, 1);
  g_autoptr (Clip) noisy = clip_new ("still", "noise=5", SMALL, 2 * PERIOD);

  for (gint c = 0; c < 3; c++) {
    Change found = change (
        sample_at (clean, 0), sample_at (noisy, 0), c, whole);
    gint amplitude = c == GST_VIDEO_COMP_Y ? 5 : 0;

    fail_unless_equals_int (found.min, -amplitude);
    fail_unless_equals_int (found.max, amplitude);
  }
  assert_period (noisy, 0, 0, 0, 1, 1);
}
GST_END_TEST;

GST_START_TEST (test_live)
{
  GstHarness *h = gst_harness_new ("vlooptestsrc");

  g_object_set (h->element, "is-live", TRUE, NULL);
  gst_harness_set_sink_caps_str (h, "video/x-raw," SMALL);
  gst_harness_use_testclock (h);
  gst_harness_play (h);

  for (guint n = 0; n < 3; n++) {
    fail_unless (gst_harness_wait_for_clock_id_waits (h, 1, 60));
    fail_unless_equals_int (gst_harness_buffers_received (h), n);
    fail_unless (gst_harness_crank_single_clock_wait (h));

    g_autoptr (GstBuffer) buffer = gst_harness_pull (h);

    fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer), n * GST_SECOND / 10);
  }
  fail_unless_equals_uint64 (gst_harness_query_latency (h), GST_SECOND / 10);
  gst_harness_teardown (h);
}
GST_END_TEST;

/* Whether the luma of @part is that of @picture from @left and @top on. */
static gboolean
is_part (GstSample *part, GstSample *picture, gint left, gint top)
{
  GstVideoFrame a, b;
  gboolean is_same = TRUE;

  map_sample (&a, part);
  map_sample (&b, picture);
  for (gint y = 0; y < a.info.height && is_same; y++) {
    for (gint x = 0; x < a.info.width; x++)
      is_same &= value_at (&a, 0, x, y) == value_at (&b, 0, left + x, top + y);
  }
  gst_video_frame_unmap (&a);
  gst_video_frame_unmap (&b);
  return is_same;
}

GST_START_TEST (test_pan)
{
  static const gint lefts[] = { 0, 7, 13, 20, 13, 7, 0, 7 };
  g_autoptr (Clip) wide = clip_new (
      "pendulum", "", "format=I420,width=148,height=72,framerate=10/1", 8);
  g_autoptr (Clip) clip = clip_new (
      "pendulum", "pan-distance=20 pan-duration=300000000", SMALL, 8);

  for (guint n = 0; n < G_N_ELEMENTS (lefts); n++)
    fail_unless (
        is_part (sample_at (clip, n), sample_at (wide, n), lefts[n], 0));
}
GST_END_TEST;

GST_START_TEST (test_shake)
{
  g_autoptr (Clip) large = clip_new (
      scenes[__i__], "", "format=I420,width=130,height=74,framerate=10/1", 16);
  g_autoptr (Clip)
      clip = clip_new (scenes[__i__], "shake-distance=1", SMALL, 16);
  guint lefts = 0, tops = 0;

  for (guint n = 0; n < 16; n++) {
    gint i = 0;

    while (i < 9 &&
        !is_part (sample_at (clip, n), sample_at (large, n), i % 3, i / 3))
      i++;
    fail_unless (i < 9, "frame %u is no part of the scene", n);
    lefts |= 1 << i % 3;
    tops |= 1 << i / 3;
  }
  fail_unless (lefts == 7 && tops == 7);
}
GST_END_TEST;

#define LARGER "format=I420,width=320,height=180,framerate=10/1"
#define SUBJECT_AREA 0.0106

/* What is green in a frame. */
typedef struct
{
  gdouble count; /* Its area, in subjects. */
  gdouble x, y; /* Its centre. */
  gint least; /* Of the larger of U and V, in the whole frame. */
} Green;

static Green
find_green (const Clip *clip, guint n)
{
  Green green = { .least = G_MAXINT };
  GstVideoFrame frame;

  map_sample (&frame, sample_at (clip, n));

  gint width = GST_VIDEO_FRAME_COMP_WIDTH (&frame, 1);
  gint height = GST_VIDEO_FRAME_COMP_HEIGHT (&frame, 1);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      gint u = value_at (&frame, 1, x, y), v = value_at (&frame, 2, x, y);

      green.least = MIN (green.least, MAX (u, v));
      if (MAX (u, v) < 112) {
        green.count++;
        green.x += (x + 0.5) / width;
        green.y += (y + 0.5) / height;
      }
    }
  }
  gst_video_frame_unmap (&frame);
  green.x /= MAX (green.count, 1);
  green.y /= MAX (green.count, 1);
  green.count /= SUBJECT_AREA * width * height;
  return green;
}

GST_START_TEST (test_only_subjects_are_green)
{
  g_autoptr (Clip) empty = clip_new (scenes[__i__], "", LARGER, 30);
  g_autoptr (Clip)
      clip = clip_new (scenes[__i__], "subjects=drifts", LARGER, 30);

  for (guint n = 0; n < 30; n++) {
    Green green = find_green (clip, n);

    fail_unless (find_green (empty, n).least >= 124);
    fail_unless (green.least <= 98);
    fail_unless (fabs (green.count - 1) < 0.1, "%g subjects", green.count);
    fail_unless (same (
        sample_at (clip, n), sample_at (empty, n), (Region){ 0, 0, 1, 0.4 }));
  }
}
GST_END_TEST;

GST_START_TEST (test_subject_paths)
{
  static const struct
  {
    const gchar *property;
    guint frame;
    gdouble count, x, y;
  } cases[] = {
    { "subjects=crosses", 12, 0, 0, 0 },
    { "subjects=crosses", 25, 1, 0.498, 0.55 },
    { "subjects=crosses", 40, 0, 0, 0 },
    { "subjects=drifts", 0, 1, 0.2, 0.55 },
    { "subjects=drifts", 80, 1, 0.55, 0.55 },
    { "subjects=arrives", 15, 0, 0, 0 },
    { "subjects=arrives", 40, 1, 0.5, 0.55 },
    { "subjects=arrives", 80, 1, 0.5, 0.55 },
    { "subjects=leaves", 20, 1, 0.5, 0.55 },
    { "subjects=leaves", 45, 0, 0, 0 },
    { "subjects=stays", 0, 6.25, 0.5, 0.55 },
    { "subjects=stays", 47, 6.25, 0.5, 0.55 },
    { "subjects=crowd", 0, 1, 0.468, 0.17 },
    { "subjects=crowd", 55, 1, 0.634, 0.8 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *properties = g_strdup_printf (
        "%s time-offset=%u00000000", cases[i].property, cases[i].frame);
    g_autoptr (Clip) clip = clip_new ("still",
        cases[i].frame > 0 ? properties : cases[i].property, LARGER, 1);
    Green green = find_green (clip, 0);

    fail_unless (fabs (green.count - cases[i].count) <= 0.08 * cases[i].count &&
            fabs (green.x - cases[i].x) < 0.015 &&
            fabs (green.y - cases[i].y) < 0.041,
        "%s: %g subjects at %g, %g", properties, green.count, green.x, green.y);
  }
}
GST_END_TEST;

GST_START_TEST (test_subject_casts_shadow)
{
  g_autoptr (Clip) empty = clip_new ("still", "", LARGER, 1);
  g_autoptr (Clip) clip = clip_new ("still", "subjects=leaves", LARGER, 1);
  Change below = change (sample_at (empty, 0), sample_at (clip, 0), 0,
      (Region){ 0.5, 0.615, 0.52, 0.63 });

  fail_unless (below.max < -20 && below.min > -60);
}
GST_END_TEST;

GST_START_TEST (test_staying_subject_never_repeats)
{
  g_autoptr (Clip) clip = clip_new ("still", "subjects=stays", SMALL, 200);

  assert_period (clip, 0, 0, 0, 1, 1);
  assert_still (clip, 0, 0, 0.3, 1);
}
GST_END_TEST;

GST_START_TEST (test_traffic_keeps_coming)
{
  g_autoptr (Clip) clip = clip_new ("still", "subjects=traffic", LARGER, 200);
  gdouble sum = 0;

  for (guint n = 0; n < 200; n++) {
    gdouble count = find_green (clip, n).count;

    fail_unless (count > 2);
    sum += count;
  }
  fail_unless (fabs (sum / 200 - 5) < 1, "%g subjects", sum / 200);
}
GST_END_TEST;

static Suite *
vlooptestsrc_suite (void)
{
  Suite *suite = suite_create ("vlooptestsrc");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_default_caps);
  tcase_add_test (tc, test_pendulum);
  tcase_add_test (tc, test_period_is_rounded);
  tcase_add_test (tc, test_two_periods);
  tcase_add_test (tc, test_drift);
  tcase_add_test (tc, test_passer_by);
  tcase_add_test (tc, test_still);
  tcase_add_test (tc, test_lake);
  tcase_add_loop_test (tc, test_formats_agree, 0, G_N_ELEMENTS (scenes));
  tcase_add_test (tc, test_odd_size_is_filled);
  tcase_add_test (tc, test_downstream_strides);
  tcase_add_test (tc, test_timestamps);
  tcase_add_test (tc, test_zero_frame_rate);
  tcase_add_loop_test (tc, test_seek, 0, G_N_ELEMENTS (scenes));
  tcase_add_loop_test (tc, test_seed, 0, G_N_ELEMENTS (scenes));
  tcase_add_test (tc, test_noise);
  tcase_add_test (tc, test_pan);
  tcase_add_loop_test (tc, test_shake, 0, G_N_ELEMENTS (scenes));
  tcase_add_loop_test (
      tc, test_only_subjects_are_green, 0, G_N_ELEMENTS (scenes));
  tcase_add_test (tc, test_subject_paths);
  tcase_add_test (tc, test_subject_casts_shadow);
  tcase_add_test (tc, test_staying_subject_never_repeats);
  tcase_add_test (tc, test_traffic_keeps_coming);
  tcase_add_test (tc, test_live);
  return suite;
}

GST_CHECK_MAIN (vlooptestsrc);
