/* What a clip offers for looping, whatever the settings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/clip-private.h>

#include "mask-edge.h"

/* Liao et al. 2015, section 6.2. A pixel is of the last class that any of its
 * components is. */
typedef enum
{
  GST_VLOOP_CLASS_UNCHANGING,
  GST_VLOOP_CLASS_LOOPABLE,
  GST_VLOOP_CLASS_UNLOOPABLE,
  GST_VLOOP_N_CLASSES
} GstVloopClass;

/* How far apart frames are, in grey levels, for each period from 0 to the
 * clip's length (Liao et al. 2015, section 5.3). */
typedef struct
{
  guint n_frames;
  gfloat *costs;
  /* The line through the costs. Frames drift apart with time, and without
   * this allowance the shortest loop would always win. */
  gfloat slope, intercept;
} GstVloopCurve;

/* Never changes once made. */
typedef struct
{
  GstVideoInfo info;
  guint n_frames;
  guint64 fingerprint;
  gboolean is_stabilized;
  gint step; /* The frames in about 1/30 s, over which motion is judged. */

  /* Maps with an entry for each 2 by 2 proxy pixels. */
  gint width, height;
  gint shift; /* An entry covers 2^shift of the clip's pixels each way. */
  guint8 *classes;
  guint8 *largest_step; /* From one frame to the next. */
  gdouble shares[GST_VLOOP_N_CLASSES];

  /* At the best start frame, which is the paper's d(p) and what a cut needs. */
  GstVloopCurve best;
  guint *best_starts;
  /* Averaged over all start frames, as staggered wraps use them all. */
  GstVloopCurve mean;
} GstVloopAnalysis;

/* With nothing but its sizes. */
GstVloopAnalysis *gst_vloop_analysis_alloc (const GstVloopClip *clip);

/* @edge may be %NULL. Where its mask is black, the clip counts as unchanging.
 */
GstVloopAnalysis *gst_vloop_analysis_new (const GstVloopClip *clip,
    const GstVloopMaskEdge *edge, GstVloopJob *job, GError **error);
GstVloopAnalysis *gst_vloop_analysis_ref (GstVloopAnalysis *analysis);
void gst_vloop_analysis_unref (GstVloopAnalysis *analysis);

/* Whether analysing @clip would give the same result. */
gboolean gst_vloop_analysis_fits (
    const GstVloopAnalysis *analysis, const GstVloopClip *clip);

/* The steps of gst_vloop_analysis_new(), in order. */
gboolean gst_vloop_analysis_classify (GstVloopAnalysis *analysis,
    const GstVloopProxy *proxy, const GstVloopMask *mask, GstVloopJob *job,
    GError **error);
gboolean gst_vloop_analysis_measure_cuts (GstVloopAnalysis *analysis,
    const GstVloopProxy *proxy, const GstVloopMaskEdge *edge, GstVloopJob *job,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopAnalysis, gst_vloop_analysis_unref)
