/* A scene that plays a file as it is, and keeps only a few of its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/decode/plain-audio.h>
#include <gst/vloop/model/scene-private.h>

/* A pass is the whole file; that of a single picture is one frame. The format
 * and the rate are the nearest to the file's that @wanted allows. @audio is as
 * for gst_vloop_plain_audio_new(), and counts if @params want audio. */
GstVloopScene *gst_vloop_file_scene_new (const GstVloopDecoderParams *params,
    const GstCaps *wanted, GstAudioInfo *audio, GCancellable *cancellable,
    GError **error);
