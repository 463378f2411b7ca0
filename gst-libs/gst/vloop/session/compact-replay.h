/* Plays a compact video from its file, without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

/* A dynamism scene with the same frames as that of @plan, a compact plan. @clip
 * was read from the file @location, and need have only its proxy. */
GstVloopScene *gst_vloop_compact_replay_new (const gchar *location,
    GstVloopPlan *plan, const GstVloopClip *clip, GstVloopJob *job,
    GError **error);
