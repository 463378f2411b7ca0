/* Chooses the part of a long source to decode in full.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "window.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/model/plan-file.h>

#include "scan.h"

#define WHOLE_BYTES ((gdouble) GST_VLOOP_MAX_WHOLE_INPUT)
#define WINDOW_BYTES ((gdouble) GST_VLOOP_INPUT_WINDOW)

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
  const GstVloopWindowRequest *request;
  GstVloopDecoderParams *source;
  GstVloopCaptureSettings *settings;
  GstVideoInfo info;
  GstClockTime duration;
} Input;

/* After the frames have been thinned. */
static gdouble
get_rate (const Input *self)
{
  const gdouble rate = self->info.fps_n > 0
      ? (gdouble) self->info.fps_n / self->info.fps_d
      : ASSUMED_RATE;
  const gint n = self->settings->max_fps_n, d = self->settings->max_fps_d;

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
  if (get_rate (self) > THIN_RATE) {
    self->settings->max_fps_n = THIN_RATE;
    self->settings->max_fps_d = 1;
  }
}

static GstClockTime
get_window_length (const Input *self)
{
  const GstClockTime period = self->request->min_period;

  if (count_bytes (self, DEFAULT_CAPTURE) > WINDOW_BYTES)
    thin (self);

  const gdouble seconds = WINDOW_BYTES / count_bytes (self, GST_SECOND);
  const GstClockTime length = (GstClockTime) CLAMP (
      seconds * GST_SECOND, MIN_WINDOW, DEFAULT_CAPTURE);
  return MAX (length, MIN (period, self->duration) + GST_SECOND);
}

/* For footage in which subjects keep passing. */
static GstClockTime
get_busy_length (const Input *self)
{
  const gdouble seconds = WINDOW_BYTES / count_bytes (self, GST_SECOND);

  return (GstClockTime) MIN (seconds * GST_SECOND, BUSY_WINDOW);
}

/* As much of @wanted as is worth holding. */
static GstClockTime
limit_size (const Input *self, GstClockTime wanted)
{
  const gdouble room = (gdouble) MIN (
      GST_VLOOP_MAX_LONG_INPUT, gst_vloop_memory_get_address_space () / 5 * 4);

  if (count_bytes (self, MIN (wanted, self->duration)) <= room)
    return wanted;
  thin (self);

  const gdouble seconds = room / count_bytes (self, GST_SECOND);
  return (GstClockTime) CLAMP (seconds * GST_SECOND, GST_SECOND, wanted);
}

static GstVloopSurvey *
scan (const Input *self, const GstVloopScanPass *pass)
{
  return gst_vloop_scan_survey (self->source, pass, self->request->cancellable,
      self->request->progress, self->request->data);
}

/* Narrows @pass to the surroundings of the most promising window of @length,
 * unless key frames are too few. */
static void
find_region (const Input *self, GstClockTime length, GstVloopScanPass *pass)
{
  const GstVloopScanPass coarse = { pass->start, pass->stop,
    MAX (self->duration / MAX_KEY_FRAMES, MIN_KEY_INTERVAL), 0, 0.5 };
  g_autoptr (GstVloopSurvey) survey = scan (self, &coarse);

  pass->progress_from = coarse.progress_to;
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
plan_ignores_subjects (const gchar *path)
{
  g_autoptr (GstVloopPlanFile)
      file = path ? gst_vloop_plan_file_read (path, NULL) : NULL;
  return file != NULL &&
      !g_variant_lookup (file->data, "n-subjects", "*", NULL);
}

static GstVloopStretch
find_window (const Input *self, const GstVloopSurvey *survey,
    GstClockTime length, gboolean may_be_longer)
{
  if (self->request->kind != GST_VLOOP_WINDOW_SHORT ||
      plan_ignores_subjects (self->request->plan_location))
    return gst_vloop_survey_find_stretch (survey, length);
  return gst_vloop_survey_find_stretch_with_subjects (
      survey, length, may_be_longer ? get_busy_length (self) : length);
}

static gboolean
take_best (const Input *self, GstClockTime length, gboolean may_be_longer)
{
  GstVloopScanPass pass = { 0, self->duration + SLACK, .progress_to = 1 };

  if (self->duration / 2 / REGION_WINDOWS > length)
    find_region (self, length, &pass);

  g_autoptr (GstVloopSurvey) survey = scan (self, &pass);
  if (survey == NULL || gst_vloop_survey_get_n_frames (survey) == 0)
    return FALSE;

  /* A part of a loop would not loop. */
  GstVloopStretch best = gst_vloop_survey_find_stretch (
      survey, GST_CLOCK_TIME_NONE);
  if (!best.is_loop || (best.flaws & ~GST_VLOOP_FLAW_DUPLICATE) ||
      !may_be_longer || pass.stop < self->duration || pass.start > 0 ||
      count_bytes (self, best.stop - best.start) > WHOLE_BYTES)
    best = find_window (self, survey, length, may_be_longer);
  self->source->start = best.start;
  self->source->stop = best.stop;
  self->settings->duration = GST_CLOCK_TIME_NONE;
  return TRUE;
}

gboolean
gst_vloop_can_read_again (const GstVloopDecoderParams *source)
{
  g_autofree gchar *path = source->uri
      ? g_filename_from_uri (source->uri, NULL, NULL)
      : g_strdup (source->location);

  if (path == NULL)
    return gst_uri_has_protocol (source->uri, "http") ||
        gst_uri_has_protocol (source->uri, "https");
  return g_file_test (path, G_FILE_TEST_IS_REGULAR) ||
      !g_file_test (path, G_FILE_TEST_EXISTS);
}

gboolean
gst_vloop_window_choose (const GstVloopWindowRequest *request,
    GstVloopDecoderParams *source, GstVloopCaptureSettings *settings)
{
  const gboolean has_start = GST_CLOCK_TIME_IS_VALID (source->start);
  const gboolean has_stop = GST_CLOCK_TIME_IS_VALID (source->stop);
  Input self = { .request = request, .source = source, .settings = settings };
  GstClockTime capture = settings->duration;

  if (!has_start)
    source->start = 0;
  if (request->kind == GST_VLOOP_WINDOW_NONE)
    return FALSE;
  if (capture == 0 && has_stop)
    settings->duration = GST_CLOCK_TIME_NONE;
  if (has_start || has_stop || !GST_CLOCK_TIME_IS_VALID (capture) ||
      !gst_vloop_can_read_again (source) ||
      !gst_vloop_scan_peek (
          source, FALSE, request->cancellable, &self.info, &self.duration) ||
      !GST_CLOCK_TIME_IS_VALID (self.duration))
    return FALSE;

  if (request->kind == GST_VLOOP_WINDOW_ALL) {
    limit_size (&self, self.duration);
    return FALSE;
  }
  if (capture == 0 && request->kind == GST_VLOOP_WINDOW_LONG)
    capture = limit_size (&self, settings->file_duration);

  /* Whoever sets the length has made up their mind about the size. */
  if (capture > 0)
    return self.duration - MIN (self.duration, SLACK) > capture &&
        take_best (&self, capture, FALSE);

  if (count_bytes (&self, MIN (self.duration, DEFAULT_CAPTURE)) > WHOLE_BYTES)
    thin (&self);
  return (self.duration > DEFAULT_CAPTURE + SLACK ||
             count_bytes (&self, self.duration) > WHOLE_BYTES) &&
      take_best (&self, get_window_length (&self), TRUE);
}

void
gst_vloop_window_describe (
    GstClockTime start, GstClockTime stop, GstStructure *structure)
{
  if (start > 0 || GST_CLOCK_TIME_IS_VALID (stop))
    gst_structure_set (structure, "window-start", G_TYPE_UINT64, start, NULL);
  if (GST_CLOCK_TIME_IS_VALID (stop))
    gst_structure_set (structure, "window-stop", G_TYPE_UINT64, stop, NULL);
}
