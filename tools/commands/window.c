/* Chooses the part of a long input to decode in full.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "window.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/model/plan-file.h>

#include "command.h"
#include "scan.h"

#define MIB (1024.0 * 1024.0)
/* Of frames: what is kept whole, and what is kept of more than that. With the
 * codecs' own memory, the first is as much of 4K as fits in 2.1 GB. */
#define WHOLE_BYTES (1450 * MIB)
#define WINDOW_BYTES (650 * MIB)

/* Of max-memory; the rest is for the proxy and the solver. */
#define FRAMES_SHARE 0.8

#define DEFAULT_CAPTURE (10 * GST_SECOND)
#define BUSY_WINDOW (20 * GST_SECOND)
#define MIN_WINDOW (4 * GST_SECOND)
#define THIN_RATE 30
#define ASSUMED_RATE 60
/* A container's length is that of its longest track, and rounded. */
#define SLACK (GST_SECOND / 10)

/* Key frames lead to a region of this many windows, which is scanned in full.
 */
#define REGION_WINDOWS 4
#define MIN_KEY_INTERVAL GST_SECOND
#define MAX_KEY_FRAMES 600
#define MIN_KEY_FRAMES 8

typedef struct
{
  const VloopOptions *options;
  VloopProgress *progress;
  GstVideoInfo info;
  GstClockTime duration;
} Input;

static gboolean
has_property (GstElement *element, const gchar *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (element), name) !=
      NULL;
}

/* After the element has thinned the frames. */
static gdouble
get_rate (const Input *self)
{
  const gdouble rate = self->info.fps_n > 0
      ? (gdouble) self->info.fps_n / self->info.fps_d
      : ASSUMED_RATE;
  gint n = 0, d = 1;

  g_object_get (self->options->element, "max-framerate", &n, &d, NULL);
  return n > 0 ? MIN (rate, (gdouble) n / d) : rate;
}

static gdouble
count_bytes (const Input *self, GstClockTime duration)
{
  return (gdouble) self->info.size * get_rate (self) * (gdouble) duration /
      GST_SECOND;
}

/* A longer loop at 30 frames a second is better than a short, smooth one. */
static void
thin (const Input *self)
{
  if (get_rate (self) > THIN_RATE)
    g_object_set (self->options->element, "max-framerate", THIN_RATE, 1, NULL);
}

static GstClockTime
get_window_length (const Input *self)
{
  GstClockTime period = 0;

  if (count_bytes (self, DEFAULT_CAPTURE) > WINDOW_BYTES)
    thin (self);
  if (has_property (self->options->element, "min-period"))
    g_object_get (self->options->element, "min-period", &period, NULL);

  const gdouble seconds = WINDOW_BYTES / count_bytes (self, GST_SECOND);
  const GstClockTime length = (GstClockTime) CLAMP (
      seconds * GST_SECOND, MIN_WINDOW, DEFAULT_CAPTURE);
  return MAX (length, MIN (period, self->duration) + GST_SECOND);
}

/* The bytes of frames that the element's memory holds. */
static gdouble
get_room (const Input *self)
{
  guint64 budget;

  g_object_get (self->options->element, "max-memory", &budget, NULL);
  return FRAMES_SHARE *
      (gdouble) (budget > 0 ? budget : gst_vloop_memory_get_default_budget ());
}

/* For footage in which subjects keep passing. */
static GstClockTime
get_busy_length (const Input *self)
{
  const gdouble seconds = MIN (WINDOW_BYTES, get_room (self)) /
      count_bytes (self, GST_SECOND);

  return (GstClockTime) MIN (seconds * GST_SECOND, BUSY_WINDOW);
}

/* As much of @wanted as the element's memory holds. */
static GstClockTime
fit_memory (const Input *self, GstClockTime wanted)
{
  const gdouble room = get_room (self);

  if (count_bytes (self, MIN (wanted, self->duration)) <= room)
    return wanted;
  thin (self);

  const gdouble seconds = room / count_bytes (self, GST_SECOND);
  return (GstClockTime) CLAMP (seconds * GST_SECOND, GST_SECOND, wanted);
}

/* Narrows @pass to the surroundings of the most promising window of @length,
 * unless key frames are too few. */
static void
find_region (const Input *self, GstClockTime length, VloopScanPass *pass)
{
  const VloopScanPass coarse = { pass->start, pass->stop,
    MAX (self->duration / MAX_KEY_FRAMES, MIN_KEY_INTERVAL), 0, 0.5 };
  g_autoptr (GstVloopSurvey) survey = vloop_scan_survey (
      self->options->source, &coarse, self->progress);

  pass->bar_from = coarse.bar_to;
  if (survey == NULL || gst_vloop_survey_get_n_frames (survey) < MIN_KEY_FRAMES)
    return;

  /* It takes three frames to see whether anything comes back. */
  const GstClockTime interval = self->duration /
      gst_vloop_survey_get_n_frames (survey);
  const GstVloopStretch region = gst_vloop_survey_find_stretch (
      survey, MAX (length, 3 * interval));
  const GstClockTime middle = region.start / 2 + region.stop / 2;
  const GstClockTime span = REGION_WINDOWS * length;

  pass->start = MIN (middle - MIN (middle, span / 2), self->duration - span);
  pass->stop = pass->start + span;
}

/* A plan fits only the frames that it was made from. One that does not count
 * its subjects is of version 0.1, whose window was chosen without them. */
static gboolean
plan_ignores_subjects (GstElement *element)
{
  g_autofree gchar *path = NULL;

  if (has_property (element, "plan-location"))
    g_object_get (element, "plan-location", &path, NULL);

  g_autoptr (GstVloopPlanFile)
      file = path ? gst_vloop_plan_file_read (path, NULL) : NULL;
  return file != NULL &&
      !g_variant_lookup (file->data, "n-subjects", "*", NULL);
}

static GstVloopStretch
find_window (const Input *self, const GstVloopSurvey *survey,
    GstClockTime length, gboolean may_be_longer)
{
  if (!self->options->command->keeps_subjects ||
      plan_ignores_subjects (self->options->element))
    return gst_vloop_survey_find_stretch (survey, length);
  return gst_vloop_survey_find_stretch_with_subjects (
      survey, length, may_be_longer ? get_busy_length (self) : length);
}

static void
take_best (const Input *self, GstClockTime length, gboolean may_be_longer)
{
  const VloopOptions *options = self->options;
  VloopScanPass pass = { 0, self->duration + SLACK, .bar_to = 1 };

  if (self->duration / 2 / REGION_WINDOWS > length)
    find_region (self, length, &pass);

  g_autoptr (GstVloopSurvey)
      survey = vloop_scan_survey (options->source, &pass, self->progress);
  if (survey == NULL || gst_vloop_survey_get_n_frames (survey) == 0)
    return;

  /* A part of a loop would not loop. */
  GstVloopStretch best = gst_vloop_survey_find_stretch (
      survey, GST_CLOCK_TIME_NONE);
  if (!best.is_loop || (best.flaws & ~GST_VLOOP_FLAW_DUPLICATE) ||
      !may_be_longer || pass.stop < self->duration || pass.start > 0 ||
      count_bytes (self, best.stop - best.start) > WHOLE_BYTES)
    best = find_window (self, survey, length, may_be_longer);
  g_object_set (options->source, "start", best.start, "stop", best.stop, NULL);
  g_object_set (
      options->element, "capture-duration", GST_CLOCK_TIME_NONE, NULL);
}

/* A pipe would be used up, and a camera's stream never ends. */
static gboolean
can_be_read_again (GstElement *source)
{
  g_autofree gchar *location = NULL, *uri = NULL;

  g_object_get (source, "location", &location, "uri", &uri, NULL);
  if (uri != NULL)
    return gst_uri_has_protocol (uri, "http") ||
        gst_uri_has_protocol (uri, "https");
  return g_file_test (location, G_FILE_TEST_IS_REGULAR) ||
      !g_file_test (location, G_FILE_TEST_EXISTS);
}

void
vloop_window_choose (const VloopOptions *options, VloopProgress *progress)
{
  Input self = { .options = options, .progress = progress };
  GstClockTime capture, stop;

  if (options->sources != NULL ||
      !has_property (options->element, "capture-duration"))
    return;
  g_object_get (options->element, "capture-duration", &capture, NULL);
  g_object_get (options->source, "stop", &stop, NULL);
  if (capture == 0 && GST_CLOCK_TIME_IS_VALID (stop))
    g_object_set (
        options->element, "capture-duration", GST_CLOCK_TIME_NONE, NULL);

  if (options->reading[VLOOP_INPUT_START] != NULL ||
      options->reading[VLOOP_INPUT_STOP] != NULL ||
      !GST_CLOCK_TIME_IS_VALID (capture) ||
      !can_be_read_again (options->source) ||
      !vloop_scan_peek (options->source, &self.info, &self.duration))
    return;

  if (options->command->reads_all) {
    fit_memory (&self, self.duration);
    return;
  }
  if (capture == 0 && options->command->window > 0)
    capture = fit_memory (&self, options->command->window);

  /* Whoever sets the length has made up their mind about the memory. */
  if (capture > 0) {
    if (self.duration - MIN (self.duration, SLACK) > capture)
      take_best (&self, capture, FALSE);
    return;
  }

  if (count_bytes (&self, MIN (self.duration, DEFAULT_CAPTURE)) > WHOLE_BYTES)
    thin (&self);
  if (self.duration > DEFAULT_CAPTURE + SLACK ||
      count_bytes (&self, self.duration) > WHOLE_BYTES)
    take_best (&self, get_window_length (&self), TRUE);
}
