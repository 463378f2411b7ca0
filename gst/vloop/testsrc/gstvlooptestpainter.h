/* What a test scene implements.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooptestmath.h"

/* Scenes are drawn on a stage that is this wide and 1 high, with y pointing
 * down. The stage is stretched over the frame. */
#define STAGE_WIDTH (16.0f / 9)

typedef enum
{
  GST_VLOOP_TEST_SUBJECTS_NONE,
  GST_VLOOP_TEST_SUBJECTS_CROSSES,
  GST_VLOOP_TEST_SUBJECTS_DRIFTS,
  GST_VLOOP_TEST_SUBJECTS_ARRIVES,
  GST_VLOOP_TEST_SUBJECTS_LEAVES,
  GST_VLOOP_TEST_SUBJECTS_STAYS,
  GST_VLOOP_TEST_SUBJECTS_CROWD,
  GST_VLOOP_TEST_SUBJECTS_TRAFFIC,
} GstVloopTestSubjects;

typedef struct
{
  gdouble seconds; /* Since frame 0. */
  gfloat phase; /* Position within the period, from 0 to 1. */
  gfloat second_phase; /* The same for the second period. */
  gfloat viewpoint[3]; /* Right, down and forwards. */
  GstVloopTestSubjects subjects; /* The renderer lays them over the scene. */
} GstVloopTestMoment;

typedef struct
{
  /* Precomputes what never moves. Returns NULL if memory is short. */
  gpointer (*create) (gint width, gint height, guint32 seed);
  void (*destroy) (gpointer state);

  /* Moments come in any order, so nothing may carry over between them. */
  void (*set_moment) (gpointer state, const GstVloopTestMoment *moment);
  void (*paint_row) (gpointer state, gint row, GstVloopTestColor *pixels);
} GstVloopTestPainter;

extern const GstVloopTestPainter gst_vloop_test_painter_pendulum;
extern const GstVloopTestPainter gst_vloop_test_painter_two_periods;
extern const GstVloopTestPainter gst_vloop_test_painter_drift;
extern const GstVloopTestPainter gst_vloop_test_painter_passer_by;
extern const GstVloopTestPainter gst_vloop_test_painter_still;
extern const GstVloopTestPainter gst_vloop_test_painter_lake;
extern const GstVloopTestPainter gst_vloop_test_painter_depth;
