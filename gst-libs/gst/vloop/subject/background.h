/* What each place usually looks like, and what stands out from that.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "shape.h"

/* A colour map is Y, U and V, one map after the other, in grey levels times
 * this. */
#define GST_VLOOP_COLOUR_UNIT 16
#define GST_VLOOP_N_COLOURS 3
#define GST_VLOOP_MAX_SAMPLES 31

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopGrid size;
  /* Colour maps: the median over time, and the usual distance from it. */
  gint16 *median, *spread;
  gint16 *slopes; /* The median's change from one entry to the next. */

  /* The colour maps that those were measured from, spread over the clip. */
  gint n_samples;
  gint16 *samples;
} GstVloopBackground;

GstVloopGrid gst_vloop_map_size_from_proxy (const GstVloopProxy *proxy);

/* @proxy must outlive the result. */
GstVloopBackground *gst_vloop_background_new (
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
void gst_vloop_background_free (GstVloopBackground *background);

/* Measures it anew. @covered is %NULL, or for each sample a map of 1 where it
 * does not count. */
gboolean gst_vloop_background_measure (GstVloopBackground *background,
    const guint8 *covered, GstVloopJob *job, GError **error);

/* The frame that a sample was taken from, and its colour map. */
gint gst_vloop_background_get_frame (
    const GstVloopBackground *background, gint sample);

static inline gint16 *
gst_vloop_background_get_sample (
    const GstVloopBackground *background, gint sample)
{
  return background->samples +
      (gsize) sample * GST_VLOOP_N_COLOURS *
      gst_vloop_grid_get_size (&background->size);
}

/* A map of 1 where something stands out in frame @t. */
guint8 *gst_vloop_background_mark_outliers (
    const GstVloopBackground *background, gint t);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopBackground, gst_vloop_background_free)
