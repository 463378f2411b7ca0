/* A clip as it is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

/* A pass is all the frames of @clip. Its audio plays in the first pass only. */
GstVloopScene *gst_vloop_plain_scene_new (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
