/* The compact form: a loop repacked as a short video and a plan, which play
 * with their dynamism intact (Liao et al. 2013, section 8).
 * docs/reference/files.md has the layout of both. SPDX-License-Identifier:
 * LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file.h>

#include "fingerprint.h"
#include "dynamism.h"

#define GST_VLOOP_COMPACT_KIND "compact"
/* The plan's usual name is the video's, followed by this. */
#define GST_VLOOP_COMPACT_SUFFIX ".vloop"
/* The video's first frame is the still, and every turn begins with the next. */
#define GST_VLOOP_COMPACT_STILL 0
#define GST_VLOOP_COMPACT_START 1

/* A loop plan whose clip is the compact video. A cell's period is its turn: the
 * frames after which it repeats exactly. It has levels, and no analysis. */
typedef struct
{
  GstVloopLoopPlan loop;
  GstVloopFingerprint fingerprint;
} GstVloopCompactPlan;

/* compact-plan.c */

/* The plan of the compact form of @plan, but for its fingerprint. */
GstVloopCompactPlan *gst_vloop_compact_plan_new (const GstVloopLoopPlan *plan,
    const GstVloopLevels *levels, const GstVloopClip *clip, GError **error);

guint gst_vloop_compact_plan_get_longest (const GstVloopCompactPlan *plan);

/* The same before the plan is loaded; 0 if @file does not say. */
guint gst_vloop_compact_file_get_longest (const GstVloopPlanFile *file);

GstVloopPlanFile *gst_vloop_compact_plan_save (GstVloopCompactPlan *plan);

/* Fails with GST_VLOOP_ERROR_BAD_PLAN if @file, which is called @name, is no
 * compact plan, and with GST_VLOOP_ERROR_STALE_PLAN if @clip is not its video.
 */
GstVloopPlan *gst_vloop_compact_plan_load (const GstVloopPlanFile *file,
    const gchar *name, const GstVloopClip *clip, GError **error);

/* compact-pack.c */

/* Returns a scene whose one pass is the compact video of @source, a dynamism
 * scene of @clip that has not played yet. @file gets the plan. */
GstVloopScene *gst_vloop_compact_pack (GstVloopScene *source,
    const GstVloopClip *clip, GstVloopJob *job, GstVloopPlanFile **file,
    GError **error);

/* compact-scene.c */

GstVloopScene *gst_vloop_compact_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Bytes of a frame that lie together and have one turn. */
typedef struct
{
  guint32 offset, size;
  guint32 turn; /* 1 if they are still. */
} GstVloopSpan;

/* Spans that cover a frame of @layout, in order. */
GArray *gst_vloop_compact_list_spans (
    const GstVloopLoopPlan *plan, const GstVideoInfo *layout);
