/* Audio that loops with the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/clip-private.h>

/* Loops @clip's audio in exactly @length frames, or a whole number of times in
 * them if it is too short. Where it can, the audio of frame @start + n plays
 * at frame (@start + n) % @length, as the picture does. Returns %NULL if there
 * is no audio to speak of, or no memory for it. */
GstVloopAudioTrack *gst_vloop_audio_track_new_repeating (
    const GstVloopClip *clip, guint length, guint start);

/* For a clip that loops as it is: its audio plays once in each pass, in step
 * with its frames. Returns %NULL if none goes with them, or there is no memory.
 */
GstVloopAudioTrack *gst_vloop_audio_track_new_whole (const GstVloopClip *clip);

/* Seconds past its end that a cycle needs, to fade from. */
#define GST_VLOOP_CYCLE_OVERLAP 0.1

/* Plays the start of @audio @n_cycles times in @length frames of @info. With
 * @needs_join its ends are joined; else it must be silent there. Returns %NULL
 * if there is no memory. */
GstVloopAudioTrack *gst_vloop_audio_track_new_cycle (const GstVloopAudio *audio,
    gboolean needs_join, const GstVideoInfo *info, guint length,
    guint n_cycles);
