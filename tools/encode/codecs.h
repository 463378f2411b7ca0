/* The codecs, and how their encoders are set.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

extern const VloopCodec vloop_h264, vloop_h265, vloop_vp9, vloop_av1,
    vloop_prores, vloop_ffv1, vloop_y4m, vloop_gif, vloop_webp, vloop_avif,
    vloop_apng, vloop_png, vloop_jpeg;
extern const VloopAudioCodec vloop_aac, vloop_opus, vloop_flac, vloop_pcm;

/* In encoder-aom.c, with the build option av1. */
extern const VloopEncoderClass vloop_aom_encoder;
