/* A depth map from a second view (Schödl et al. 2000, section 7.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/clip-private.h>

/* The depth of @clip's first frame, at its proxy's size: white is the nearest,
 * and black the farthest. @view is the grey picture of a camera to its right or
 * above it, and @name is for messages. Fails with %GST_VLOOP_ERROR_SETTINGS if
 * that shows another scene, or shows it from the same place. */
GstVloopMask *gst_vloop_second_view_find_depth (const GstVloopClip *clip,
    const GstVloopMask *view, const gchar *name, GstVloopJob *job,
    GError **error);
