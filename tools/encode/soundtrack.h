/* Encodes a session's sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "encoder.h"

typedef struct _VloopSoundtrack VloopSoundtrack;

VloopSoundtrack *vloop_soundtrack_new (
    const VloopEncoding *encoding, GError **error);
void vloop_soundtrack_free (VloopSoundtrack *self);

const AVCodecContext *vloop_soundtrack_get_context (
    const VloopSoundtrack *self);

/* Goes on up to @time, or to the end of the picture if that comes first. The
 * packets' times count samples. */
gboolean vloop_soundtrack_encode (VloopSoundtrack *self, GstClockTime time,
    VloopPacketFunc func, gpointer data, GError **error);
