/* A session that plays its clip as it is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "session-private.h"

/* A pass is all the frames. The sound plays in the first pass only. */
G_DECLARE_FINAL_TYPE (GstVloopPlainSession, gst_vloop_plain_session, GST,
    VLOOP_PLAIN_SESSION, GstVloopSession)

/* Plays @clip's frames and sound in order. */
GstVloopScene *gst_vloop_plain_scene_new (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
