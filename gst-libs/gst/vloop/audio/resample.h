/* Audio between its samples.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define GST_VLOOP_AUDIO_TAPS 12
/* The tap whose own sample a phase of 0 gives. */
#define GST_VLOOP_AUDIO_CENTRE (GST_VLOOP_AUDIO_TAPS / 2 - 1)
#define GST_VLOOP_PHASE_BITS 10

/* The weights for a place @phase past the centre tap, by Lagrange's polynomial.
 */
const gfloat *gst_vloop_audio_get_taps (guint phase);
