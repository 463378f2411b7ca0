/* What the parts of the vlooptestsrc element share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/base/gstpushsrc.h>

#include "../base/gstvlooputils.h"
#include "gstvlooptestrenderer.h"

typedef enum
{
  GST_VLOOP_TEST_SCENE_PENDULUM,
  GST_VLOOP_TEST_SCENE_TWO_PERIODS,
  GST_VLOOP_TEST_SCENE_DRIFT,
  GST_VLOOP_TEST_SCENE_PASSER_BY,
  GST_VLOOP_TEST_SCENE_STILL,
  GST_VLOOP_TEST_SCENE_LAKE,
  GST_VLOOP_TEST_SCENE_DEPTH,
} GstVloopTestScene;

typedef struct
{
  GstVloopTestScene scene;
  GstVloopTestSubjects subjects;
  GstClockTime period, second_period;
  guint seed, noise;
  GstClockTime time_offset;
  gdouble viewpoint[3];
  guint shake_distance, pan_distance;
  GstClockTime pan_duration;
} Settings;

typedef struct
{
  /* Written under the object lock, for the sake of queries. */
  GstVideoInfo info;

  /* Made on demand, for these settings. */
  GstVloopTestRenderer *renderer;
  GstVloopTestScene scene;
  guint seed, shake_distance, pan_distance;

  /* A time and not a frame number, since a seek can come before the caps and
   * the frame rate can change. */
  GstClockTime position;
  gboolean reverse;
} State;

#define GST_TYPE_VLOOP_TEST_SRC (gst_vloop_test_src_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVloopTestSrc, gst_vloop_test_src, GST, VLOOP_TEST_SRC, GstPushSrc)

struct _GstVloopTestSrc
{
  GstPushSrc parent;

  Settings settings; /* Guarded by the object lock. */
  State state; /* Guarded by the stream lock; cleared on stop. */
};

void gst_vloop_test_src_install_properties (GObjectClass *object_class);
