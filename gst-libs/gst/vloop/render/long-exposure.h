/* What a camera would have seen with its shutter open for a whole clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/clip-private.h>

/* Returns the mean of @clip's frames in linear light, as a stored frame. Free
 * it with g_free(). */
guint8 *gst_vloop_draw_long_exposure (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
