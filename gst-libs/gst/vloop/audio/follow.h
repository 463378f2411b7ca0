/* Audio that jumps with the picture (Schödl et al. 2000, section 7.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/clip-private.h>

/* Writes which of the clip's frames is shown at each of @n times. It is called
 * on the thread that renders the audio. */
typedef void (*GstVloopPathFunc) (
    gpointer data, gint64 first, gint n, gint *frames);

/* Whether nearly every frame has audio to go with it. */
gboolean gst_vloop_clip_has_audio_throughout (const GstVloopClip *clip);

GstVloopAudioTrack *gst_vloop_audio_track_new_following (
    const GstVloopClip *clip, GstVloopPathFunc func, gpointer data,
    GDestroyNotify free_data);
