/* What holds for every solver, on seeded random clips and settings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/frame/layout.h>
#include <math.h>

#include "../chance.h"
#include "../common.h"

#define N_CASES 10 /* For each solver. */

/* Waves below a wall. */
static gdouble
paint_waves (gdouble x, gdouble y, gint t)
{
  return 120 + 40 * get_texture (x, y, 7, 1) +
      (y > 12 ? 40 * sin (x / 4 + t * G_PI / (x > 30 ? 6 : 9)) : 0);
}

static gdouble
paint_disc (gdouble x, gdouble y, gint t)
{
  return hypot (x - 10 - 3 * ABS (t % 16 - 8), y - 14 - ABS (t % 8 - 4)) < 5
      ? 30
      : 180;
}

static gdouble
paint_pan (gdouble x, gdouble y, gint t)
{
  x += 2 * t;
  return 120 + 70 * get_texture (x, y > 56 ? y + t % 12 : y, 5, 1);
}

static gdouble
paint_still (gdouble x, gdouble y, gint t)
{
  return paint_waves (x, y, 0);
}

static const Painter painters[] = { paint_waves, paint_disc, paint_pan,
  paint_still };

static const struct
{
  const gchar *name;
  Painter painter; /* Of the footage that it is meant for. */
  gint least_side; /* From which that footage is recognised. */
  gboolean keeps_format;
} solvers[] = {
  { "vloopsolve", paint_waves, 8, TRUE },
  { "vlooppack", paint_waves, 8, TRUE },
  { "videotexture", paint_waves, 8, TRUE },
  { "viewinterp", paint_waves, 8, TRUE },
  { "videosprite", paint_disc, 44, FALSE },
  { "panostitch", paint_pan, 72, FALSE },
};

typedef struct
{
  GstVideoInfo info;
  GPtrArray *clips; /* Each a GPtrArray of GstBuffer. */
  gint n_out;
  GString *solver; /* With its settings, as in gst-launch-1.0. */
} Case;

static GstVideoFormat
pick_format (GRand *rand)
{
  g_auto (GValue) list = G_VALUE_INIT;

  fail_unless (gst_value_deserialize (
      g_value_init (&list, GST_TYPE_LIST), GST_VLOOP_FORMATS));
  return gst_video_format_from_string (
      g_value_get_string (gst_value_list_get_value (
          &list, g_rand_int (rand) % gst_value_list_get_size (&list))));
}

/* Often near its least, where the edge cases are. */
static gint
pick_count (GRand *rand, gint usual, gint spread)
{
  return chance_one_in (rand, 8) ? g_rand_int_range (rand, 1, 9)
                                 : usual + g_rand_int_range (rand, 0, spread);
}

static GPtrArray *
film (const GstVideoInfo *info, Painter painter, gint shift, gint n_frames)
{
  GPtrArray *frames = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_buffer_unref);
  g_autofree guint8 *pixels = g_malloc (4UL * info->width * info->height);
  GstVideoInfo painted;

  gst_video_info_set_format (
      &painted, GST_VIDEO_FORMAT_AYUV, info->width, info->height);
  painted.fps_n = info->fps_n;
  painted.fps_d = info->fps_d;

  for (gint t = 0; t < n_frames; t++) {
    /* One that is kept spoils the chroma of a very low picture. */
    GstVideoConverter *converter = gst_video_converter_new (
        &painted, info, NULL);
    guint8 *p = pixels, *data = g_malloc0 (info->size);
    GstVideoFrame from = gst_vloop_frame_wrap (&painted, pixels),
                  to = gst_vloop_frame_wrap (info, data);

    for (gint y = 0; y < info->height; y++) {
      for (gint x = 0; x < info->width; x++, p += 4) {
        p[0] = 255;
        p[1] = painter (x + shift, y, t);
        p[2] = 98 + p[1] / 4;
        p[3] = 143 - p[1] / 8;
      }
    }
    gst_video_converter_frame (converter, &from, &to);
    g_ptr_array_add (frames, gst_buffer_new_wrapped (data, info->size));
    gst_video_converter_free (converter);
  }
  return frames;
}

/* The same picture, with rubbish before its planes and after its rows. */
static GstBuffer *
pad (GstBuffer *tight, const GstVideoInfo *info, GRand *rand)
{
  const guint n_planes = GST_VIDEO_INFO_N_PLANES (info);
  GstVideoInfo loose = *info;

  loose.size = 0;
  for (guint i = 0; i < n_planes; i++) {
    loose.stride[i] += 4 * g_rand_int_range (rand, 0, 9);
    loose.offset[i] = loose.size + 4UL * g_rand_int_range (rand, 0, 9);
    loose.size = loose.offset[i] + (gsize) loose.stride[i] * info->height;
  }

  guint8 *data = memset (g_malloc (loose.size), g_rand_int (rand), loose.size);
  GstBuffer *buffer = gst_buffer_new_wrapped (data, loose.size);
  for (guint i = 0; i < n_planes; i++) {
    gint components[GST_VIDEO_MAX_COMPONENTS];

    gst_video_format_info_component (info->finfo, i, components);
    for (gsize y = 0;
         y < (gsize) GST_VIDEO_INFO_COMP_HEIGHT (info, *components); y++)
      gst_buffer_extract (tight, info->offset[i] + y * info->stride[i],
          data + loose.offset[i] + y * loose.stride[i], info->stride[i]);
  }
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (info),
      info->width, info->height, n_planes, loose.offset, loose.stride);
  return buffer;
}

static void
feed (GstElement *source, const GstVideoInfo *info, const GPtrArray *frames,
    GRand *padding)
{
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);
  GstFlowReturn flow;

  g_object_set (source, "caps", caps, "format", GST_FORMAT_TIME, NULL);
  for (guint t = 0; t < frames->len; t++) {
    g_autoptr (GstBuffer) buffer = padding
        ? pad (frames->pdata[t], info, padding)
        : gst_buffer_copy (frames->pdata[t]);

    GST_BUFFER_PTS (buffer) = t * GST_SECOND * info->fps_d / info->fps_n;
    g_signal_emit_by_name (source, "push-buffer", buffer, &flow);
  }
  g_signal_emit_by_name (source, "end-of-stream", &flow);
}

static Video *
run (const Case *self, guint n_threads, GRand *padding)
{
  g_autofree gchar *description = g_strdup_printf (
      "%s name=it n-threads=%u num-buffers=%d ! "
      "fakesink name=end signal-handoffs=true",
      self->solver->str, n_threads, self->n_out);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, NULL);
  g_autoptr (GstElement) it = gst_bin_get_by_name (GST_BIN (pipeline), "it");

  for (guint i = 0; i < self->clips->len; i++) {
    GstElement *source = gst_element_factory_make ("appsrc", NULL);

    gst_bin_add (GST_BIN (pipeline), source);
    fail_unless (gst_element_link (source, it));
    feed (source, &self->info, self->clips->pdata[i], padding);
  }
  return video_play (pipeline);
}

static void
pick_settings (Case *self, GRand *rand)
{
  /* These depend on the clock, or are the test's own. */
  static const gchar *const omitted[] = { "duration", "is-live", "loop-count",
    "n-threads", "num-buffers", "phase", NULL };
  g_autoptr (GstElement) element = gst_object_ref_sink (
      gst_element_factory_make (self->solver->str, NULL));
  g_autoptr (GPtrArray) settings = chance_list_settings (element, omitted);

  for (guint i = 0; i < settings->len; i++) {
    const GParamSpec *spec = settings->pdata[i];
    g_autofree gchar *value = chance_pick_value (rand, spec);
    /* Many of the times contradict each other. */
    const gint rarity = spec->value_type == G_TYPE_UINT64 ? 8 : 3;

    if (value != NULL && *value != '\0' && chance_one_in (rand, rarity))
      g_string_append_printf (self->solver, " %s=\"%s\"", spec->name, value);
  }
}

static Case
pick_case (guint solver, gboolean is_still, GRand *rand)
{
  static const gint rates[][2] = { { 30, 1 }, { 30, 1 }, { 30000, 1001 },
    { 24, 1 }, { 25, 2 }, { 60, 1 } };
  const gint *rate = CHANCE_PICK (rand, rates);
  const gint width = pick_count (rand, solvers[solver].least_side, 60);
  const gint height = pick_count (rand, solvers[solver].least_side, 30);
  const Painter painter = chance_one_in (rand, 5) ? CHANCE_PICK (rand, painters)
                                                  : solvers[solver].painter;
  const gint n_clips = g_str_equal (solvers[solver].name, "viewinterp")
      ? g_rand_int_range (rand, 1, 4)
      : 1;
  Case self = { .solver = g_string_new (solvers[solver].name),
    .clips = g_ptr_array_new_with_free_func (
        (GDestroyNotify) g_ptr_array_unref),
    .n_out = g_rand_int_range (rand, 1, 50) };

  gst_video_info_set_format (&self.info, pick_format (rand), width, height);
  self.info.fps_n = rate[0];
  self.info.fps_d = rate[1];
  for (gint i = 0; i < n_clips; i++)
    g_ptr_array_add (self.clips,
        film (&self.info, is_still ? paint_still : painter, 2 * i,
            pick_count (rand, 30, 40)));
  if (!is_still)
    pick_settings (&self, rand);

  /* Shown if the test fails. */
  g_printerr ("%dx%d %s, %u frames at %d/%d ! %s\n", width, height,
      self.info.finfo->name, ((GPtrArray *) self.clips->pdata[0])->len, rate[0],
      rate[1], self.solver->str);
  return self;
}

static void
case_clear (Case *self)
{
  g_ptr_array_unref (self->clips);
  g_string_free (self->solver, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Case, case_clear)

/* The reason, if the clip or the settings were refused. */
static gchar *
get_refusal (const Video *video)
{
  GstMessage *message = video_find_message (video, GST_MESSAGE_ERROR, NULL);
  g_autoptr (GError) error = NULL;

  if (message == NULL)
    return NULL;
  gst_message_parse_error (message, &error, NULL);
  fail_unless (g_str_equal (GST_MESSAGE_SRC_NAME (message), "it") &&
          error->domain != GST_CORE_ERROR && video->frames->len == 0,
      "%s", error->message);
  g_printerr ("refused: %s\n", error->message);
  return g_strdup (error->message);
}

static void
check_times (const Video *video)
{
  GstClockTime end = 0;

  for (guint i = 0; i < video->frames->len; i++) {
    const GstBuffer *frame = video->frames->pdata[i];

    fail_unless_equals_uint64 (frame->pts, end);
    end += frame->duration;
    fail_unless_equals_uint64 (end,
        gst_util_uint64_scale (
            i + 1, GST_SECOND * video->info.fps_d, video->info.fps_n));
  }
}

GST_START_TEST (test_strides_and_threads_change_nothing)
{
  const guint solver = __i__ % G_N_ELEMENTS (solvers);
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_auto (Case) chosen = pick_case (solver, FALSE, rand);
  g_autoptr (Video) tight = run (&chosen, 1, NULL);
  g_autoptr (Video) padded = run (&chosen, 3, rand);
  g_autofree gchar *refusal = get_refusal (tight);
  g_autofree gchar *other_refusal = get_refusal (padded);

  fail_unless (g_strcmp0 (refusal, other_refusal) == 0);
  if (refusal != NULL)
    return;
  fail_unless_equals_int (tight->frames->len, chosen.n_out);
  fail_unless (video_is_equal (tight, padded));
  check_times (tight);
  fail_unless (!solvers[solver].keeps_format ||
      (tight->info.finfo == chosen.info.finfo &&
          tight->info.width == chosen.info.width &&
          tight->info.height == chosen.info.height));
}
GST_END_TEST;

GST_START_TEST (test_a_still_comes_back_unchanged)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_auto (Case) chosen = pick_case (__i__ % 4, TRUE, rand);
  g_autoptr (Video) video = run (&chosen, 2, rand);
  const Video source = { chosen.info, .frames = chosen.clips->pdata[0] };

  fail_unless_equals_int (video->frames->len, chosen.n_out);
  for (guint i = 0; i < video->frames->len; i++)
    fail_unless (video_compare (video, i, &source, 0, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

static Suite *
invariants_suite (void)
{
  Suite *suite = suite_create ("invariants");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  chance_add_test (tests, test_strides_and_threads_change_nothing,
      N_CASES * (gint) G_N_ELEMENTS (solvers));
  chance_add_test (tests, test_a_still_comes_back_unchanged, 70);
  return suite;
}

GST_CHECK_MAIN (invariants);
