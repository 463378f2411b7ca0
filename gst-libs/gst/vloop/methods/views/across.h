/* Which frames of two neighbouring clips show the same moment of the motion
 * (Levieux et al. 2012, section 3.2.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/parts.h>
#include <gst/vloop/methods/texture/transitions.h>

typedef enum
{
  GST_VLOOP_METRIC_L2,
  GST_VLOOP_METRIC_FLOW,
  GST_VLOOP_METRIC_FULL_FLOW,
} GstVloopMetric;

/* A clip's luma, cell by cell. */
typedef struct
{
  const GstVloopParts *parts;
  gint n_frames, n_cells;
  gfloat gain;
  guint8 *frames;
  gfloat *means, *spreads; /* Over time. */
} GstVloopViewThumbs;

/* @gain makes its exposure that of other clips. @parts must outlive it. */
GstVloopViewThumbs *gst_vloop_view_thumbs_new (const GstVloopProxy *proxy,
    const GstVloopParts *parts, gfloat gain, GstVloopJob *job, GError **error);
void gst_vloop_view_thumbs_free (GstVloopViewThumbs *thumbs);

/* Sets @tables to the links of one @part from @a to @b, and back; to %NULL if
 * it does not move in both. A link's cost is how much worse it is than its
 * frame's best, as the number of frames by which that one could be missed. */
gboolean gst_vloop_view_thumbs_match (const GstVloopViewThumbs *a,
    const GstVloopViewThumbs *b, guint part, GstVloopMetric metric,
    gdouble rate, GstVloopTransitions *tables[2], GstVloopJob *job,
    GError **error);

/* across-flow.c */

/* Moves each link of both @tables to the nearby frame of least mean flow, and
 * makes that its cost. @images are signatures of @width by something, with 128
 * for nothing. Sets @steps to the usual flow from one frame to the next. */
gboolean gst_vloop_across_rate_by_flow (GstVloopSignatures *const images[2],
    gint width, gint spread, GstVloopTransitions *tables[2], gfloat steps[2],
    GstVloopJob *job, GError **error);

/* Makes both @tables from the mean flow of every pair of frames, each way. The
 * rest is as above. */
gboolean gst_vloop_across_match_by_flow (GstVloopSignatures *const images[2],
    gint width, const GstVloopTransitionSpec *spec,
    GstVloopTransitions *tables[2], gfloat steps[2], GstVloopJob *job,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopViewThumbs, gst_vloop_view_thumbs_free)
