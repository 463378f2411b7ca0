/* The codecs, with settings that hide the wrap.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

extern const VloopCodec vloop_h264, vloop_h265, vloop_vp9, vloop_vp9_10_bit,
    vloop_prores, vloop_ffv1, vloop_y4m, vloop_gif, vloop_png, vloop_webp;
extern const VloopAudioCodec vloop_aac, vloop_opus, vloop_flac;
