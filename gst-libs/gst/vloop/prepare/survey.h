/* Finds the part of some footage that is worth looping.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <gst/vloop/dsp/image.h>

/* A shot is short with no more records than this, or no more seconds. */
#define GST_VLOOP_SHORT_LOOP_FRAMES 64
#define GST_VLOOP_SHORT_LOOP_SECONDS 2.0f

typedef enum
{
  /* Black, or otherwise empty, frames. */
  GST_VLOOP_FLAW_BLANK = 1 << 0,
  /* A fade, or an exposure that has not settled. */
  GST_VLOOP_FLAW_RAMP = 1 << 1,
  /* A last frame that repeats the first, or a frozen start or end. */
  GST_VLOOP_FLAW_DUPLICATE = 1 << 2,
  /* The other side of a scene cut. */
  GST_VLOOP_FLAW_CUT = 1 << 3,
  /* The camera moves far more at one end than in between. */
  GST_VLOOP_FLAW_JOLT = 1 << 4,
} GstVloopFlaws;

typedef struct
{
  guint first, n_frames; /* Counted in calls of gst_vloop_survey_add(). */
  GstClockTime start, stop; /* Of the first frame, and after the last. */
  GstVloopFlaws flaws; /* What was left out. */
  /* The last frame runs on into the first. In a long clip this needs evidence:
   * noise in which any frame could follow any other has none, and is better
   * left to a solver. So is a still picture. */
  gboolean is_loop;
  gfloat travel; /* How far the camera gets from its start, in picture sizes. */
  gboolean
      is_busy; /* Subjects were sought, and are in view most of the time. */
} GstVloopStretch;

/* Keeps about a kilobyte for each frame, and 21 MB at most: past 16384 frames
 * it keeps every second one, then every fourth, and answers in those steps. */
typedef struct _GstVloopSurvey GstVloopSurvey;

GstVloopSurvey *gst_vloop_survey_new (void);
void gst_vloop_survey_free (GstVloopSurvey *survey);

/* @luma may have any size. A @time that is missing, or not after the last one,
 * counts as a thirtieth of a second later. */
void gst_vloop_survey_add (
    GstVloopSurvey *survey, const GstVloopImage *luma, GstClockTime time);

guint gst_vloop_survey_get_n_frames (const GstVloopSurvey *survey);

/* As in #GstVloopStretch, but over all frames. */
gfloat gst_vloop_survey_get_travel (const GstVloopSurvey *survey);

/* The longest flawless stretch; or, if there is more of that than
 * @max_duration (%GST_CLOCK_TIME_NONE for any), the window that promises the
 * best loop. It is empty only if no frame was added. */
GstVloopStretch gst_vloop_survey_find_stretch (
    const GstVloopSurvey *survey, GstClockTime max_duration);

/* The same for a solver that keeps passers-by whole: the window may hold them,
 * but its ends should cut none. Where they keep coming, it is up to
 * @busy_duration long instead, so that more of them come and go within it. */
GstVloopStretch gst_vloop_survey_find_stretch_with_subjects (
    const GstVloopSurvey *survey, GstClockTime max_duration,
    GstClockTime busy_duration);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSurvey, gst_vloop_survey_free)
