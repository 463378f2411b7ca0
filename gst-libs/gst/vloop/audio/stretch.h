/* Audio that follows a retimed picture, at its own pitch.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/audio.h>
#include <gst/vloop/model/time-map.h>

/* Past these speeds, the pieces that are repeated or left out can be heard. */
#define GST_VLOOP_MIN_AUDIO_SPEED 0.4
#define GST_VLOOP_MAX_AUDIO_SPEED 2.5

/* Plays @source, which repeats with @map's source, in step with @map's passes.
 * It fades with their ramps, and is silent in their pauses. @info has @map's
 * rate. Sets @track to %NULL if a pass is too short to hold any audio. */
gboolean gst_vloop_audio_track_stretch (const GstVloopAudioTrack *source,
    const GstVloopTimeMap *map, const GstVideoInfo *info,
    GstVloopAudioTrack **track, GstVloopJob *job, GError **error);
