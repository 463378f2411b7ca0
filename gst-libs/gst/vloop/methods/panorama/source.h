/* The pan's frames at full resolution, projected and evenly exposed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "panorama-plan-data.h"

typedef struct
{
  const GstVloopPanoramaPlan *plan;
  const GstVloopClip *clip;
  GstVloopPicture whole; /* The panorama's shape, with no data. */
  GstVloopProjector *projector;
  GstVloopExposureLut *luts[GST_VIDEO_MAX_COMPONENTS];
} GstVloopPanoramaSource;

/* The most pixels that one read may be wide. */
#define GST_VLOOP_PANORAMA_MAX_READ 512

GstVloopPanoramaSource *gst_vloop_panorama_source_new (
    const GstVloopPanoramaPlan *plan, const GstVloopClip *clip,
    const GstVloopPicture *whole);
void gst_vloop_panorama_source_free (GstVloopPanoramaSource *source);

/* Fills the components of @strip with a row of @n squares of frame @t. Each is
 * of a cell's size, and the first has its corner at (@x, @y), in half cells. */
void gst_vloop_panorama_source_read (const GstVloopPanoramaSource *source,
    gint t, gint x, gint y, gint n, const GstVloopPicture *strip);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopPanoramaSource, gst_vloop_panorama_source_free)
