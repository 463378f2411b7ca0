/* Encodes the frames of one track.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "encoding.h"

typedef struct
{
  AVCodecContext *context;

  /*< private >*/
  const VloopEncoding *encoding;
  const VloopEncoderClass *klass;
} VloopEncoder;

/* Gets a packet, which it may change but not keep. */
typedef gboolean (*VloopPacketFunc) (
    AVPacket *packet, gpointer data, GError **error);

/* For the picture, or for its alpha alone. */
VloopEncoder *vloop_encoder_new (
    const VloopEncoding *encoding, gboolean is_alpha, GError **error);

/* Takes the @context of one of libavcodec's encoders, and opens it. */
VloopEncoder *vloop_encoder_new_for_context (
    AVCodecContext *context, GError **error);

void vloop_encoder_free (VloopEncoder *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopEncoder, vloop_encoder_free)

/* Calls @func for the packets that are ready. A @frame of %NULL ends the track.
 */
gboolean vloop_encoder_encode (VloopEncoder *self, const AVFrame *frame,
    VloopPacketFunc func, gpointer data, GError **error);
