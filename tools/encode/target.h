/* Chooses the codec, size and colours that a loop is written with.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "converter.h"
#include "output-options.h"

typedef struct
{
  const VloopCodec *codec;
  VloopConversion conversion;
  gboolean has_alpha, is_hdr;
} VloopTarget;

/* @caps are the loop's, and must be fixed raw video. */
void vloop_target_init (VloopTarget *self, const VloopOutputOptions *options,
    const GstCaps *caps, gboolean is_transparent);

/* Sets the size to convert to. @scale, at most 1, is on top of what @options
 * ask for. */
void vloop_target_set_scale (
    VloopTarget *self, const VloopOutputOptions *options, gdouble scale);

/* Changes the @conversion of a video into that of its still, as a JPEG. */
void vloop_conversion_make_still (VloopConversion *conversion);

/* The bytes that its encoder takes. @n_threads may be 0. */
guint64 vloop_target_count_memory (const VloopTarget *self, guint n_threads);

/* Whether the picture must be scaled down for encoders and players to take it.
 */
gboolean vloop_target_is_too_large (const VloopTarget *self);
