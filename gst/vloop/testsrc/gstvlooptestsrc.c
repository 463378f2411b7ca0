/* A source of generated scenes with known truth.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vlooptestsrc
 * @title: vlooptestsrc
 * @see_also: videotestsrc
 *
 * Generates scenes whose periods and still regions are known, for testing and
 * demonstrating elements that make loops.
 *
 * Frame n depends only on the properties, the caps and n, so a seek gives the
 * frame that playing gives. With #GstBaseSrc:num-buffers set, the stream is a
 * clip of that many frames: it has a duration, and ends there after any seek.
 * A frame rate of 0/1 gives frame 0 alone.
 *
 * ## Scenes
 *
 * Scenes are laid out for 16:9 and stretched over the frame. Below, x and y
 * are fractions of the width and height from the top left, true to within a
 * chroma sample. P and Q are #GstVloopTestSrc:period and
 * #GstVloopTestSrc:second-period in whole frames. "Still" and "repeats" mean
 * byte for byte, provided that #GstVloopTestSrc:noise is 0.
 *
 * * `pendulum`: repeats after P frames and no sooner. The pendulum stays
 *   within x 0.23 to 0.77 and y 0.07 to 0.91, before a still, textured wall.
 *   It is furthest right in frame 0 and swings back the way it came, so
 *   frames n and P - n look alike.
 * * `two-periods`: the patch at x 1/16 to 7/16 repeats after P frames, and the
 *   one at x 9/16 to 15/16 after Q. Both span y 1/8 to 7/8. The rest is still.
 * * `drift`: waves with period P fill the picture. At t seconds, a light adds
 *   6t / sqrt (1 + (t / 16)²) to every luma sample of limited-range video: 6
 *   levels a second at first, and 96 in the limit. Nothing clips, and no two
 *   frames are equal until the light has settled, minutes later.
 * * `passer-by`: the lower half is water that repeats after P frames. The
 *   upper half is still up to 1 s, and again from 2 s. In between, a dark disc
 *   enters from the left at a steady speed, along y 1/8 to 3/8. It comes to
 *   rest at x 0.43 to 0.57.
 * * `still`: the wall alone. All frames are equal.
 * * `lake`: a lake at dusk, which ignores both periods and never repeats.
 *   Clouds drift above y 0.36; water and reeds move below y 0.5. The mountains
 *   are still, as is all of the band between those lines.
 * * `depth`: a wall, a pendulum with period P and a post, 20, 10 and 7 units
 *   from the camera. Only this scene follows #GstVloopTestSrc:viewpoint-x and
 *   its kin: a unit sideways shifts each layer by the frame's height over its
 *   depth.
 *
 * ## Subjects
 *
 * #GstVloopTestSrc:subjects lays solid, textured ellipses over any scene. Each
 * is 0.1125 of the width by 0.12 of the height, so it covers 0.0106 of the
 * picture, and casts a soft shadow down and to the right. Some are light and
 * some dark, but all have the same green chroma. The larger of U and V is at
 * most 98 on a subject and at least 124 anywhere else, so a frame alone tells
 * whether each is whole and opaque.
 *
 * * `crosses`: one crosses from left to right along y 0.55, between 1.2 s and
 *   4 s.
 * * `drifts`: one travels to the right ever more slowly, and bobs. Its centre
 *   is at x 0.2 + 0.7t / (t + 8) at t seconds.
 * * `arrives`: one enters from the left after 1.5 s, and rests at x 0.5,
 *   y 0.55 from 4 s.
 * * `leaves`: one rests there until 2 s, and has left on the right by 4.5 s.
 * * `stays`: one of 2.5 times the width and height nods and turns about that
 *   place, and never repeats.
 * * `crowd`: they keep crossing along y 0.17 and 0.59 to the right, and 0.38
 *   and 0.8 to the left, and never touch. The first in the top lane is in view
 *   at 0 s, the first in the bottom lane from 4 s to 8 s, and those of the
 *   middle lanes come and go between 0.3 s and 4.8 s.
 * * `traffic`: about five are in view at a time, in two lanes each way, at
 *   gaps that the seed selects. Each is in view for under 3 s, and touches any
 *   that it overtakes.
 *
 * ## Shake and pan
 *
 * With #GstVloopTestSrc:shake-distance S and #GstVloopTestSrc:pan-distance D,
 * the scene is drawn 2S + D pixels wider than the frame and 2S higher, and the
 * fractions above are of that picture. A frame is a part of it, at whole
 * pixels. Its corner goes at an even speed from (S, S) to (S + D, S) in
 * #GstVloopTestSrc:pan-duration, then back, and is off by up to S along each
 * axis.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 vlooptestsrc scene=lake ! video/x-raw,width=1280,height=720 \
 *     ! videoconvert ! autovideosink
 * ]|
 * Shows the lake.
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>

#include "../base/gstvloopelements.h"
#include "gstvlooptestsrc-private.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_test_src_debug);
#define GST_CAT_DEFAULT gst_vloop_test_src_debug

static const GstVloopTestPainter *const painters[] = {
  [GST_VLOOP_TEST_SCENE_PENDULUM] = &gst_vloop_test_painter_pendulum,
  [GST_VLOOP_TEST_SCENE_TWO_PERIODS] = &gst_vloop_test_painter_two_periods,
  [GST_VLOOP_TEST_SCENE_DRIFT] = &gst_vloop_test_painter_drift,
  [GST_VLOOP_TEST_SCENE_PASSER_BY] = &gst_vloop_test_painter_passer_by,
  [GST_VLOOP_TEST_SCENE_STILL] = &gst_vloop_test_painter_still,
  [GST_VLOOP_TEST_SCENE_LAKE] = &gst_vloop_test_painter_lake,
  [GST_VLOOP_TEST_SCENE_DEPTH] = &gst_vloop_test_painter_depth,
};

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS ("video/x-raw, format = (string) { I420, YV12, NV12 }, "
                     "width = (int) [ 1, 16384 ], height = (int) [ 1, 16384 ], "
                     "framerate = " GST_VIDEO_FPS_RANGE ", "
                     "interlace-mode = (string) progressive"));

#define gst_vloop_test_src_parent_class parent_class
G_DEFINE_TYPE (GstVloopTestSrc, gst_vloop_test_src, GST_TYPE_PUSH_SRC);
GST_ELEMENT_REGISTER_DEFINE (
    vlooptestsrc, "vlooptestsrc", GST_RANK_NONE, GST_TYPE_VLOOP_TEST_SRC);

/* GST_CLOCK_TIME_NONE if frame @n never comes. */
static GstClockTime
frame_to_time (const GstVideoInfo *info, guint64 n)
{
  if (info->fps_n == 0)
    return n == 0 ? 0 : GST_CLOCK_TIME_NONE;
  return gst_util_uint64_scale (n, info->fps_d * GST_SECOND, info->fps_n);
}

/* The frame on show at @time, given that timestamps are rounded down. */
static guint64
time_to_frame (const GstVideoInfo *info, GstClockTime time)
{
  if (info->fps_n == 0)
    return 0;
  return gst_util_uint64_scale_ceil (
             time + 1, info->fps_n, info->fps_d * GST_SECOND) -
      1;
}

/* Integer arithmetic, so that every cycle gets the very same phases. */
static gfloat
frame_to_phase (const GstVideoInfo *info, guint64 n, GstClockTime period)
{
  guint64 n_frames = gst_util_uint64_scale_round (
      period, info->fps_n, info->fps_d * GST_SECOND);

  n_frames = MAX (n_frames, 2);
  return (gdouble) (n % n_frames) / n_frames;
}

/* GST_CLOCK_TIME_NONE if the stream is endless or has no caps yet. */
static GstClockTime
gst_vloop_test_src_get_duration (GstVloopTestSrc *self)
{
  GstClockTime duration = GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (self);
  gint n_frames = GST_BASE_SRC (self)->num_buffers;

  if (n_frames >= 0)
    duration = frame_to_time (&self->state.info, n_frames);
  GST_OBJECT_UNLOCK (self);
  return duration;
}

static GstCaps *
gst_vloop_test_src_fixate (GstBaseSrc *src, GstCaps *caps)
{
  caps = gst_caps_make_writable (caps);

  GstStructure *s = gst_caps_get_structure (caps, 0);

  gst_structure_fixate_field_nearest_int (s, "width", 640);
  gst_structure_fixate_field_nearest_int (s, "height", 360);
  gst_structure_fixate_field_nearest_fraction (s, "framerate", 30, 1);
  if (gst_structure_has_field (s, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (s, "pixel-aspect-ratio", 1, 1);
  else
    gst_structure_set (s, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);

  return GST_BASE_SRC_CLASS (parent_class)->fixate (src, caps);
}

static gboolean
gst_vloop_test_src_set_caps (GstBaseSrc *src, GstCaps *caps)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps)) {
    GST_WARNING_OBJECT (self, "unusable caps %" GST_PTR_FORMAT, caps);
    return FALSE;
  }

  GST_DEBUG_OBJECT (self, "caps %" GST_PTR_FORMAT, caps);
  g_clear_pointer (&self->state.renderer, gst_vloop_test_renderer_free);
  GST_OBJECT_LOCK (self);
  self->state.info = info;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_vloop_test_src_decide_allocation (GstBaseSrc *src, GstQuery *query)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);
  g_autoptr (GstBufferPool) pool = NULL;
  GstCaps *caps;
  guint size = 0, min = 0, max = 0;

  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  gst_query_parse_allocation (query, &caps, NULL);

  if (pool == NULL)
    pool = gst_video_buffer_pool_new ();
  size = MAX (size, self->state.info.size);

  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, size, min, max);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  /* The base class configures the pool again, and handles a refusal. */
  gst_buffer_pool_set_config (pool, config);
  gst_query_set_nth_allocation_pool (query, 0, pool, size, min, max);

  return GST_BASE_SRC_CLASS (parent_class)->decide_allocation (src, query);
}

static gboolean
gst_vloop_test_src_query (GstBaseSrc *src, GstQuery *query)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_DURATION: {
      GstClockTime duration = gst_vloop_test_src_get_duration (self);
      GstFormat format;

      gst_query_parse_duration (query, &format, NULL);
      if (format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (duration))
        break;
      gst_query_set_duration (query, format, duration);
      return TRUE;
    }
    case GST_QUERY_LATENCY: {
      GST_OBJECT_LOCK (self);
      GstClockTime latency = frame_to_time (&self->state.info, 1);
      GST_OBJECT_UNLOCK (self);

      if (!gst_base_src_is_live (src) || !GST_CLOCK_TIME_IS_VALID (latency))
        break;
      gst_query_set_latency (query, TRUE, latency, GST_CLOCK_TIME_NONE);
      return TRUE;
    }
    default:
      break;
  }
  return GST_BASE_SRC_CLASS (parent_class)->query (src, query);
}

/* The base class waits on the clock for the times given here. */
static void
gst_vloop_test_src_get_times (
    GstBaseSrc *src, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  *start = *end = GST_CLOCK_TIME_NONE;
  if (!gst_base_src_is_live (src))
    return;

  *start = GST_BUFFER_PTS (buffer);
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    *end = *start + GST_BUFFER_DURATION (buffer);
}

static gboolean
gst_vloop_test_src_is_seekable (GstBaseSrc *src)
{
  return TRUE;
}

/* Refused only in do_seek, a seek would have flushed the segment away. */
static gboolean
gst_vloop_test_src_event (GstBaseSrc *src, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    GstSeekType stop_type;
    gint64 stop;
    gdouble rate;

    gst_event_parse_seek (
        event, &rate, NULL, NULL, NULL, NULL, &stop_type, &stop);
    if (rate < 0 && (stop_type != GST_SEEK_TYPE_SET || stop < 0) &&
        !GST_CLOCK_TIME_IS_VALID (
            gst_vloop_test_src_get_duration (GST_VLOOP_TEST_SRC (src)))) {
      GST_WARNING_OBJECT (src, "no end to play backwards from");
      return FALSE;
    }
  }
  return GST_BASE_SRC_CLASS (gst_vloop_test_src_parent_class)
      ->event (src, event);
}

static gboolean
gst_vloop_test_src_do_seek (GstBaseSrc *src, GstSegment *segment)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);
  gboolean reverse = segment->rate < 0;

  if (reverse) {
    GstClockTime stop = MIN (
        segment->stop, gst_vloop_test_src_get_duration (self));

    if (!GST_CLOCK_TIME_IS_VALID (stop))
      return FALSE;
    segment->start = MIN (segment->start, stop);
    if (stop != segment->stop)
      segment->position = segment->stop = stop;
  }

  segment->time = segment->start;
  self->state.position = segment->position;
  self->state.reverse = reverse;

  /* Frames sent before the seek must not shorten the clip after it. */
  src->num_buffers_left = src->num_buffers;
  return TRUE;
}

static gboolean
gst_vloop_test_src_ensure_renderer (
    GstVloopTestSrc *self, const Settings *settings)
{
  State *state = &self->state;

  if (state->scene != settings->scene || state->seed != settings->seed ||
      state->shake_distance != settings->shake_distance ||
      state->pan_distance != settings->pan_distance)
    g_clear_pointer (&state->renderer, gst_vloop_test_renderer_free);

  if (state->renderer == NULL) {
    const gint margins = 2 * (gint) settings->shake_distance;

    GST_DEBUG_OBJECT (self, "preparing scene %d with seed %u", settings->scene,
        settings->seed);
    state->scene = settings->scene;
    state->seed = settings->seed;
    state->shake_distance = settings->shake_distance;
    state->pan_distance = settings->pan_distance;
    state->renderer = gst_vloop_test_renderer_new (painters[state->scene],
        &state->info, state->info.width + margins + (gint) state->pan_distance,
        state->info.height + margins, state->seed);
  }
  return state->renderer != NULL;
}

/* How far the camera has slid by frame @n, in pixels. */
static gint
get_pan (const GstVideoInfo *info, const Settings *settings, guint64 n)
{
  const guint64 way = MAX (time_to_frame (info, settings->pan_duration), 1);
  const guint64 step = n % way;

  return (gint) gst_util_uint64_scale_round (
      n / way % 2 == 0 ? step : way - step, settings->pan_distance, way);
}

/* From 0 to twice the distance, along @axis. */
static gint
get_shake (const Settings *settings, guint64 n, guint axis)
{
  return (gint) (hash (hash (~settings->seed, axis), n) %
      (2 * settings->shake_distance + 1));
}

static GstFlowReturn
gst_vloop_test_src_draw (GstVloopTestSrc *self, guint64 n, GstBuffer *buffer)
{
  const GstVideoInfo *info = &self->state.info;
  GstVideoFrame frame;

  gst_object_sync_values (GST_OBJECT (self), GST_BUFFER_PTS (buffer));
  GST_OBJECT_LOCK (self);
  Settings settings = self->settings;
  GST_OBJECT_UNLOCK (self);

  if (!gst_vloop_test_src_ensure_renderer (self, &settings)) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        (_ ("Not enough memory to draw the scene.")),
        ("frames are %dx%d", info->width, info->height));
    return GST_FLOW_ERROR;
  }

  /* At these sizes the default layout has padding, which would otherwise make
   * equal frames differ in a file or a checksum. */
  if (info->width % 8 != 0 || info->height % 2 != 0)
    gst_buffer_memset (buffer, 0, 0, gst_buffer_get_size (buffer));

  if (!gst_video_frame_map (&frame, info, buffer, GST_MAP_WRITE)) {
    GST_ELEMENT_ERROR (
        self, RESOURCE, WRITE, (NULL), ("could not map the frame"));
    return GST_FLOW_ERROR;
  }

  n += time_to_frame (info, settings.time_offset);
  GstVloopTestMoment moment = {
    .seconds = (gdouble) frame_to_time (info, n) / GST_SECOND,
    .phase = frame_to_phase (info, n, settings.period),
    .second_phase = frame_to_phase (info, n, settings.second_period),
    .viewpoint = { settings.viewpoint[0], settings.viewpoint[1],
        settings.viewpoint[2] },
    .subjects = settings.subjects,
  };

  gst_vloop_test_renderer_render (self->state.renderer, &moment,
      get_pan (info, &settings, n) + get_shake (&settings, n, 0),
      get_shake (&settings, n, 1), n, settings.noise, &frame);
  gst_video_frame_unmap (&frame);
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_vloop_test_src_fill (GstPushSrc *src, GstBuffer *buffer)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);
  State *state = &self->state;

  if (GST_VIDEO_INFO_FORMAT (&state->info) == GST_VIDEO_FORMAT_UNKNOWN)
    return GST_FLOW_NOT_NEGOTIATED;

  if (state->reverse
          ? state->position == 0
          : state->position >= gst_vloop_test_src_get_duration (self))
    return GST_FLOW_EOS;

  guint64 n = time_to_frame (
      &state->info, state->reverse ? state->position - 1 : state->position);
  GstClockTime start = frame_to_time (&state->info, n);
  GstClockTime end = frame_to_time (&state->info, n + 1);

  GST_BUFFER_PTS (buffer) = start;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) =
      GST_CLOCK_TIME_IS_VALID (end) ? end - start : GST_CLOCK_TIME_NONE;
  GST_BUFFER_OFFSET (buffer) = n;
  GST_BUFFER_OFFSET_END (buffer) = n + 1;
  state->position = state->reverse ? start : end;

  GST_LOG_OBJECT (self, "frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT, n,
      GST_TIME_ARGS (start));
  return gst_vloop_test_src_draw (self, n, buffer);
}

static gboolean
gst_vloop_test_src_stop (GstBaseSrc *src)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (src);

  g_clear_pointer (&self->state.renderer, gst_vloop_test_renderer_free);
  GST_OBJECT_LOCK (self);
  self->state = (State){ 0 };
  gst_video_info_init (&self->state.info);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
gst_vloop_test_src_class_init (GstVloopTestSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);
  GstPushSrcClass *push_class = GST_PUSH_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_test_src_debug, "vlooptestsrc", 0, "Loop test source");

  gst_vloop_test_src_install_properties (G_OBJECT_CLASS (klass));
  gst_element_class_set_static_metadata (element_class, "Loop test source",
      "Source/Video", "Generates scenes with known periods and still regions",
      GST_VLOOP_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  base_class->fixate = GST_DEBUG_FUNCPTR (gst_vloop_test_src_fixate);
  base_class->set_caps = GST_DEBUG_FUNCPTR (gst_vloop_test_src_set_caps);
  base_class->decide_allocation = GST_DEBUG_FUNCPTR (
      gst_vloop_test_src_decide_allocation);
  base_class->query = GST_DEBUG_FUNCPTR (gst_vloop_test_src_query);
  base_class->get_times = GST_DEBUG_FUNCPTR (gst_vloop_test_src_get_times);
  base_class->is_seekable = GST_DEBUG_FUNCPTR (gst_vloop_test_src_is_seekable);
  base_class->event = GST_DEBUG_FUNCPTR (gst_vloop_test_src_event);
  base_class->do_seek = GST_DEBUG_FUNCPTR (gst_vloop_test_src_do_seek);
  base_class->stop = GST_DEBUG_FUNCPTR (gst_vloop_test_src_stop);
  push_class->fill = GST_DEBUG_FUNCPTR (gst_vloop_test_src_fill);
}

static void
gst_vloop_test_src_init (GstVloopTestSrc *self)
{
  gst_vloop_properties_reset (self);
  gst_video_info_init (&self->state.info);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
