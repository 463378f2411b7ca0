/* The audio at the viewer's place.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "sync.h"

/* Each view's audio jumps with its picture (Schödl et al. 2000, section 7.1),
 * and the two views round the viewer are mixed. Frame n shows @sync's step n +
 * @delay. Returns %NULL if none of @clips has audio. */
GstVloopAudioTrack *gst_vloop_views_audio_new (GstVloopViewSync *sync,
    const GstVloopViewsPlan *plan, const GPtrArray *clips, gint delay);
