/* What a survey keeps, and the steps of its search.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "survey.h"

/* Whatever the picture's shape. */
#define THUMB_WIDTH 32
#define THUMB_HEIGHT 24
#define THUMB_SIZE (THUMB_WIDTH * THUMB_HEIGHT)
#define N_POINTS (THUMB_SIZE / 2)

typedef struct
{
  GstClockTime time, paused; /* Their sum is the frame's own time. */
  gfloat mean, contrast; /* Of the thumbnail; its standard deviation. */
  gfloat x, y; /* The camera's step from the last record, in picture sizes. */
  gfloat novelty; /* gst_vloop_record_compare() with the last record. */
  guint8 thumb[THUMB_SIZE];
  /* Single pixels, which show the fine motion that a thumbnail averages out. */
  guint8 points[N_POINTS];
} GstVloopRecord;

struct _GstVloopSurvey
{
  GArray *records; /* GstVloopRecord */
  guint n_frames;
  guint step; /* Frames to a record. */
  GstClockTime last_time, last_interval, paused;
};

/* Records that follow each other. */
typedef struct
{
  const GstVloopRecord *at;
  gint n;
} GstVloopShot;

/* From 0 for the same edges, however lit, to about 1 for unrelated ones. */
gfloat gst_vloop_record_compare (
    const GstVloopRecord *a, const GstVloopRecord *b);

/* The mean squared difference of @n bytes. */
static inline gfloat
gst_vloop_survey_distance (const guint8 *a, const guint8 *b, gint n)
{
  gint sum = 0;

  for (gint i = 0; i < n; i++)
    sum += (a[i] - b[i]) * (a[i] - b[i]);
  return (gfloat) sum / (gfloat) n;
}

/* The contrast under which a record of @shot is empty. */
gfloat gst_vloop_shot_get_blank_level (GstVloopShot shot);

/* Whether record @i > 0 starts another scene. */
gboolean gst_vloop_shot_is_cut (GstVloopShot shot, gint i, gfloat blank_level);

/* These shorten @shot, never to nothing, and return what they left out. */
GstVloopFlaws gst_vloop_shot_trim_blank (
    GstVloopShot *shot, gfloat blank_level);
GstVloopFlaws gst_vloop_shot_trim_unsettled (GstVloopShot *shot);
GstVloopFlaws gst_vloop_shot_trim_frozen (GstVloopShot *shot);

/* Whether the last record is the first once more. */
gboolean gst_vloop_shot_ends_on_first (GstVloopShot shot);
/* Whether the join is an ordinary step, and other jumps would not be. */
gboolean gst_vloop_shot_is_loop (GstVloopShot shot);
/* Whether @shot is as short as an animation, moves, and has an ordinary step at
 * the join. */
gboolean gst_vloop_shot_is_short_loop (GstVloopShot shot);

/* For each record, how many cells of its thumbnail subjects cover. */
void gst_vloop_shot_find_subjects (GstVloopShot shot, guint16 *cover);

static inline gfloat
gst_vloop_record_seconds_apart (
    const GstVloopRecord *a, const GstVloopRecord *b)
{
  return (gfloat) ABS (GST_CLOCK_DIFF (a->time, b->time)) / GST_SECOND;
}
