/* Audio between its samples.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "resample.h"

#define N_PHASES (1 << GST_VLOOP_PHASE_BITS)

const gfloat *
gst_vloop_audio_get_taps (guint phase)
{
  static gfloat taps[N_PHASES][GST_VLOOP_AUDIO_TAPS];
  static gsize filled;

  if (g_once_init_enter (&filled)) {
    for (gint i = 0; i < N_PHASES; i++) {
      const gint centre = GST_VLOOP_AUDIO_CENTRE;
      const gdouble x = centre + (gdouble) i / N_PHASES;

      for (gint k = 0; k < GST_VLOOP_AUDIO_TAPS; k++) {
        gdouble weight = 1;

        for (gint j = 0; j < GST_VLOOP_AUDIO_TAPS; j++)
          weight *= j == k ? 1 : (x - j) / (k - j);
        taps[i][k] = weight;
      }
    }
    g_once_init_leave (&filled, 1);
  }
  return taps[phase % N_PHASES];
}
