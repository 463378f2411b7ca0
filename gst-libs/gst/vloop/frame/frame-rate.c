/* How fast frames arrive. Their timestamps outrank the rate that is stated.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "frame-rate.h"

#include <gst/vloop/base/timing.h>
#include <math.h>

/* A rate this much over the limit passes: phones' 60 is not quite 60. */
#define RATE_SLACK 1.1
/* The stated rate holds while the timestamps stray from it by less than this
 * share, or this many frames. */
#define SAME_RATE 0.03
#define JITTER 2

void
gst_vloop_frame_rate_init (GstVloopFrameRate *self, const GstVideoInfo *info)
{
  *self = (GstVloopFrameRate){ .fps_d = 1,
    .thinning = 1,
    .last_duration = GST_CLOCK_TIME_NONE,
    .last = GST_CLOCK_TIME_NONE,
    .are_durations_true = TRUE };
  if (info->fps_n > 0 && info->fps_d > 0 &&
      !GST_VIDEO_INFO_FLAG_IS_SET (info, GST_VIDEO_FLAG_VARIABLE_FPS)) {
    self->fps_n = info->fps_n;
    self->fps_d = info->fps_d;
  }
}

void
gst_vloop_frame_rate_limit (GstVloopFrameRate *self, gdouble max_rate)
{
  const gdouble rate = (gdouble) self->fps_n / self->fps_d;

  self->min_step = GST_SECOND / (max_rate * RATE_SLACK);
  self->thinning = CLAMP (ceil (rate / (max_rate * RATE_SLACK)), 1, G_MAXINT);
  if (!gst_util_fraction_multiply (self->fps_n, self->fps_d, 1, self->thinning,
          &self->fps_n, &self->fps_d))
    self->fps_n = 0;
}

static gboolean
is_as_stated (const GstVloopFrameRate *self)
{
  if (self->fps_n == 0)
    return FALSE;

  const gdouble step = (gdouble) GST_SECOND * self->fps_d / self->fps_n;
  const gdouble stated = step * self->n_steps;
  return fabs (self->elapsed - stated) <=
      MAX (SAME_RATE * stated,
          JITTER *
              MIN (step, (gdouble) self->elapsed / MAX (self->n_steps, 1)));
}

static gboolean
follows (const GstVloopFrameRate *self, GstClockTime pts)
{
  return GST_CLOCK_TIME_IS_VALID (pts) && pts > self->last;
}

/* While the stated rate holds, jitter does not change which frames are kept. */
gboolean
gst_vloop_frame_rate_offer (GstVloopFrameRate *self, GstClockTime pts)
{
  const gboolean is_due = self->n_skipped + 1 >= self->thinning;

  self->has_strayed |= !is_as_stated (self);

  const gboolean is_kept = self->n_frames == 0 ||
      (follows (self, pts) ? pts - self->last >= self->min_step ||
                  (is_due && !self->has_strayed)
                           : is_due);
  self->n_skipped = is_kept ? 0 : self->n_skipped + 1;
  self->has_thinned |= !is_kept;
  return is_kept;
}

GstClockTime
gst_vloop_close_pause (GstClockTime step, GstClockTime elapsed, guint n_steps)
{
  const GstClockTime mean = n_steps > 0 ? elapsed / n_steps : step;

  return step > GST_SECOND && step / GST_VLOOP_MAX_GAP > mean ? mean : step;
}

/* From the last frame to one that follows it. */
static GstClockTime
get_step (const GstVloopFrameRate *self, GstClockTime pts)
{
  return gst_vloop_close_pause (pts - self->last, self->elapsed, self->n_steps);
}

void
gst_vloop_frame_rate_add (
    GstVloopFrameRate *self, GstClockTime pts, GstClockTime duration)
{
  if (follows (self, pts)) {
    const gdouble step = pts - self->last;

    self->are_durations_true &= fabs (self->last_duration - step) < step / 4;
    self->elapsed += get_step (self, pts);
    self->n_steps++;
  }
  self->n_frames++;
  self->last = pts;
  self->last_duration = self->are_durations_true ? duration
                                                 : GST_CLOCK_TIME_NONE;
}

gboolean
gst_vloop_frame_rate_get (
    const GstVloopFrameRate *self, gint *fps_n, gint *fps_d)
{
  const GstClockTime step = self->n_steps > 0 ? self->elapsed / self->n_steps
                                              : self->last_duration;

  if (is_as_stated (self)) {
    *fps_n = self->fps_n;
    *fps_d = self->fps_d;
    return TRUE;
  }
  return GST_CLOCK_TIME_IS_VALID (step) && step > 0 &&
      gst_vloop_guess_rate (step, fps_n, fps_d);
}

gboolean
gst_vloop_frame_rate_has_lasted (const GstVloopFrameRate *self,
    const GstVideoInfo *info, GstClockTime duration, GstClockTime pts)
{
  if (duration == 0 || self->n_frames == 0)
    return FALSE;
  if (!is_as_stated (self) && follows (self, pts))
    return self->elapsed + get_step (self, pts) >= duration;
  return self->n_frames >= gst_vloop_duration_to_frames (info, duration);
}
