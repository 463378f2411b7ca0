/* The settings of time, and the scene that carries them out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/audio/stretch.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/render/retimed-scene.h>

#include "session-private.h"

#define FIELD(member) G_STRUCT_OFFSET (GstVloopSession, timing.member)

#define MIN_SPEED 0.05
#define MAX_SPEED 20
#define MIN_RATE 1
#define MAX_RATE 240
#define MAX_PAUSE (600 * GST_SECOND)
/* Slow motion of a faster clip gets a half, a third or so of its rate. */
#define MAX_SLOW_RATE 66
/* A smaller share of the speed is only the rounding to whole frames. */
#define NOTABLE_CHANGE 0.01

void
gst_vloop_session_install_timing (GObjectClass *klass)
{
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_TIMING, FIELD (speed),
      g_param_spec_double ("speed", "Speed",
          "How fast motion plays; frames in between are made along the flow",
          MIN_SPEED, MAX_SPEED, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_TIMING, FIELD (fps_n),
      gst_param_spec_fraction ("output-framerate", "Output frame rate",
          "The rate of the frames, at the same speed (0/1 = the clip's)", 0, 1,
          G_MAXINT, 1, 0, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (duration),
      g_param_spec_uint64 ("output-duration", "Output duration",
          "Make a loop of exactly this many nanoseconds, of whole passes (0 = "
          "one pass)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_TIMING, FIELD (pause),
      g_param_spec_uint64 ("pause-duration", "Pause duration",
          "Nanoseconds that each pass gains by coming to rest", 0, G_MAXINT64,
          0, GST_VLOOP_PARAM_FLAGS));
}

GstVloopTiming
gst_vloop_session_get_timing (GstVloopSession *self)
{
  GST_OBJECT_LOCK (self);
  const GstVloopTiming timing = self->timing;
  GST_OBJECT_UNLOCK (self);
  return timing;
}

static gboolean
check_limit (
    const gchar *property, GstClockTime time, GstClockTime most, GError **error)
{
  return time <= most ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("%s (%g s) is more than the limit of %g s."),
          gst_vloop_name_setting (property), (gdouble) time / GST_SECOND,
          (gdouble) most / GST_SECOND);
}

static gboolean
check_room (const GstVloopTiming *timing, const gchar *property,
    GstClockTime needed, GError **error)
{
  return timing->duration == 0 ||
      (timing->pause < timing->duration &&
          needed <= timing->duration - timing->pause) ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("%s (%g s) is too short for a pass with this %s."),
          gst_vloop_name_setting ("output-duration"),
          (gdouble) timing->duration / GST_SECOND,
          gst_vloop_name_setting (property));
}

/* 0 if the mode has no such setting. */
static GstClockTime
get_time (GstVloopSession *self, const gchar *property)
{
  GstClockTime time = 0;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (self), property))
    g_object_get (self, property, &time, NULL);
  return time;
}

gboolean
gst_vloop_session_check_timing (GstVloopSession *self, GError **error)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (self);
  const gdouble rate = (gdouble) timing.fps_n / MAX (timing.fps_d, 1);
  const gdouble shortest = get_time (self, "min-period") / timing.speed;

  if (timing.fps_n > 0 && (rate < MIN_RATE || rate > MAX_RATE))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("%s (%g) should be from %d to %d frames a second."),
        gst_vloop_name_setting ("output-framerate"), rate, MIN_RATE, MAX_RATE);
  return check_limit ("output-duration", timing.duration,
             GST_VLOOP_MAX_DURATION, error) &&
      check_limit ("pause-duration", timing.pause, MAX_PAUSE, error) &&
      check_room (&timing, "pause-duration", 0, error) &&
      check_room (
          &timing, "loop-duration", get_time (self, "loop-duration"), error) &&
      check_room (
          &timing, "tour-duration", get_time (self, "tour-duration"), error) &&
      check_room (&timing, "min-period", MIN (shortest, 0x1p62), error);
}

gboolean
gst_vloop_session_refuse_passes (
    GstVloopSession *self, const gchar *reason, GError **error)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (self);

  return (timing.duration == 0 && timing.pause == 0) ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          /* TRANSLATORS: a setting, and a sentence that says why not. */
          _ ("%s needs a loop. %s"),
          gst_vloop_name_setting (
              timing.duration > 0 ? "output-duration" : "pause-duration"),
          reason);
}

void
gst_vloop_session_begin_timed_plan (GstVloopSession *self)
{
  const gboolean has_length = get_time (self, "loop-duration") > 0;

  self->plan_speed = 1;
  GST_OBJECT_LOCK (self);
  self->has_timed_plan = has_length || self->timing.duration > 0;
  GST_OBJECT_UNLOCK (self);
}

GstClockTime
gst_vloop_timing_to_clip_time (const GstVloopTiming *timing, GstClockTime time)
{
  if (time == 0 || timing->speed == 1)
    return time;
  return CLAMP (time * timing->speed + 0.5, 1, 0x1p62);
}

static gboolean
is_whole_frames (GstClockTime time, gdouble rate)
{
  return fabs (remainder (rate * time / GST_SECOND, 1)) < 1e-3;
}

static gdouble
get_rate (const GstVideoInfo *info)
{
  return (gdouble) info->fps_n / info->fps_d;
}

static gint
get_rate_divisor (const GstVloopTiming *timing, const GstVideoInfo *stream)
{
  return timing->speed < 1 ? (gint) ceil (get_rate (stream) / MAX_SLOW_RATE)
                           : 1;
}

/* @stream at the rate that is to go out. */
static GstVideoInfo
choose_rate (const GstVloopTiming *timing, const GstVideoInfo *stream)
{
  GstVideoInfo info = *stream;

  if (timing->fps_n > 0) {
    info.fps_n = timing->fps_n;
    info.fps_d = timing->fps_d;
    return info;
  }
  gst_util_fraction_multiply (stream->fps_n, stream->fps_d, 1,
      get_rate_divisor (timing, stream), &info.fps_n, &info.fps_d);

  /* No number of frames lasts 15 s at 29.97 a second. */
  const gdouble rate = get_rate (&info), rounded = round (rate);
  if (fabs (rounded / rate - 1) < NOTABLE_CHANGE &&
      !is_whole_frames (timing->duration, rate) &&
      is_whole_frames (timing->duration, rounded)) {
    info.fps_n = rounded;
    info.fps_d = 1;
  }
  return info;
}

/* For a scene whose frames would go out as @stream. */
static gboolean
map_time (GstVloopSession *self, const GstVideoInfo *stream, guint length,
    GstVloopTimeMap *map, GError **error)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (self);
  const GstVloopClip *clip = gst_vloop_session_get_clip (self);
  const GstVideoInfo info = choose_rate (&timing, stream);

  return gst_vloop_time_map_init (map, &timing, &clip->info, length,
             get_time (self, "loop-duration"), &info) ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
          _ ("At this speed the loop would last more than the limit of %g s."),
          (gdouble) GST_VLOOP_MAX_DURATION / GST_SECOND);
}

gboolean
gst_vloop_session_map_time (
    GstVloopSession *self, guint length, GstVloopTimeMap *map, GError **error)
{
  return map_time (
      self, &gst_vloop_session_get_clip (self)->stream, length, map, error);
}

/* The frame to pause on: if there is one, one in which nothing is fading. */
static guint
find_rest (GstVloopScene *scene)
{
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));
  guint fewest = G_MAXUINT, best = 0;

  if (scene->plan->klass == &gst_vloop_loop_plan_class)
    return gst_vloop_loop_plan_find_rest ((GstVloopLoopPlan *) scene->plan);
  if (scene->n_turns > 1 || scene->klass->list_sources == NULL)
    return 0;
  for (guint n = 0; n < scene->plan->length; n++) {
    g_array_set_size (sources, 0);
    scene->klass->list_sources (scene, n, sources);
    if (sources->len < fewest) {
      fewest = sources->len;
      best = n;
    }
  }
  return best;
}

static gboolean
retime_audio (GstVloopSession *self, GstVloopScene *source,
    const GstVloopTimeMap *map, GstVloopScene *scene, GstVloopJob *job,
    GError **error)
{
  const gdouble speed = gst_vloop_time_map_get_speed (map);

  /* A still picture's audio loops in its own time. */
  if (source->track == NULL || map->source_length == 1 ||
      (map->pause == 0 && fabs (speed - 1) < 1e-9)) {
    scene->track = g_steal_pointer (&source->track);
    return TRUE;
  }
  if (map->length > 0 && speed >= GST_VLOOP_MIN_AUDIO_SPEED &&
      speed <= GST_VLOOP_MAX_AUDIO_SPEED &&
      !gst_vloop_audio_track_stretch (
          source->track, map, &scene->info, &scene->track, job, error))
    return FALSE;
  if (scene->track == NULL)
    gst_vloop_session_report_change (self, "sound-dropped",
        map->length > 0
            ? _ ("The sound is left out: it cannot follow at %.3g times its "
                 "speed.")
            : _ ("The sound is left out: at %.3g times its speed it can only "
                 "follow a loop."),
        speed);
  return TRUE;
}

static void
report_speed (GstVloopSession *self, const GstVloopTimeMap *map)
{
  const gdouble change =
      self->plan_speed * gst_vloop_time_map_get_speed (map) / map->speed - 1;

  if (fabs (change) >= NOTABLE_CHANGE && map->source_length > 1)
    gst_vloop_session_report_change (self, "speed-changed",
        change > 0
            ? _ ("Motion is %.0f%% faster, so that whole passes fill %.2f s.")
            : _ ("Motion is %.0f%% slower, so that whole passes fill %.2f s."),
        100 * fabs (change), map->length / map->rate);
}

static void
report_rate (GstVloopSession *self, const GstVloopTiming *timing,
    const GstVideoInfo *stream, const GstVloopTimeMap *map)
{
  if (get_rate_divisor (timing, stream) > 1)
    gst_vloop_session_report_change (self, "rate-limited",
        _ ("The slow motion has %.4g frames a second."), map->rate);
  else if (map->rate != get_rate (stream))
    gst_vloop_session_report_change (self, "rate-rounded",
        _ ("The frame rate is %.4g, not %.4g, so that the duration is exact."),
        map->rate, get_rate (stream));
}

static GstBuffer *
render_source (gpointer self, GstVloopScene *source, guint64 n, GError **error)
{
  return gst_vloop_session_render (self, source, n, error);
}

GstVloopScene *
gst_vloop_session_retime (GstVloopSession *self, GstVloopScene *source,
    GstVloopJob *job, GError **error)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (self);
  const GstVideoInfo info = choose_rate (&timing, &source->info);
  GstVloopTimeMap map;

  if (timing.speed == 1 && timing.fps_n == 0 && timing.duration == 0 &&
      timing.pause == 0)
    return gst_vloop_scene_ref (source);
  if (!map_time (self, &source->info, source->n_turns * source->plan->length,
          &map, error))
    return NULL;
  if (timing.fps_n == 0)
    report_rate (self, &timing, &source->info, &map);
  if (map.pause > 0)
    map.first = find_rest (source);
  /* Frames in between take the place of repeated ones. */
  gst_vloop_info_copy_rate (&source->info, &source->layout);

  g_autoptr (GstVloopScene) scene = gst_vloop_retimed_scene_new (source, &map,
      &info, render_source, self, gst_vloop_session_get_clip (self), job);
  report_speed (self, &map);
  return retime_audio (self, source, &map, scene, job, error)
      ? g_steal_pointer (&scene)
      : NULL;
}
