/* A plain file's audio, decoded as it is asked for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/audio/audio.h>
#include <gst/vloop/model/audio.h>

#include "plain-file.h"

/* It starts again every @length frames at the rate of @info. @format has
 * interleaved floats; if its rate is 0, it is set to suit the file.
 *
 * Returns %NULL if the file has no audio. @file must outlive the result. */
GstVloopAudioTrack *gst_vloop_plain_audio_new (const GstVloopPlainFile *file,
    const GstVideoInfo *info, guint length, GstAudioInfo *format);
