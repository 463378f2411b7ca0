/* Registering a pan (Agarwala et al. 2005, section 3.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "rotation.h"

/* Black bars round the picture, which must not get into a panorama: how much of
 * each side of the frames is not to be used, in proxy pixels. */
typedef struct
{
  gint left, top, right, bottom;
} GstVloopBars;

GstVloopBars gst_vloop_bars_find (const GstVloopProxy *proxy);

/* A camera that slides is one that turns with an endless lens. This many times
 * the picture's size is as good as that. */
#define GST_VLOOP_FLAT_FOCAL 200

typedef struct
{
  gint first, n_frames; /* The stretch of the clip that could be followed. */
  GstVloopBars bars;
  gdouble focal; /* In proxy pixels. */
  gboolean is_flat; /* The focal length is GST_VLOOP_FLAT_FOCAL. */
  GstVloopRotation *rotations; /* One for each frame of the stretch. */
  GArray *anchors; /* GstVloopVec3: places that are known to stand still. Not
                      saved. */
} GstVloopPan;

GstVloopPan *gst_vloop_pan_new (
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
void gst_vloop_pan_free (GstVloopPan *pan);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPan, gst_vloop_pan_free)
