/* Preloaded, this makes libavcodec seem to have no encoders.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <libavcodec/avcodec.h>

const AVCodec *
avcodec_find_encoder_by_name (const char *name)
{
  return NULL;
}
