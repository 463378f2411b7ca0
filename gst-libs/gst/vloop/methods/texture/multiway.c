/* Several stretches of a clip that fade all the time, as for a waterfall
 * (Schödl et al. 2000, sections 5 and 6).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "multiway.h"

#include <gst/vloop/math/portable.h>

#define N_WAYS GST_VLOOP_MAX_TAPS
/* Seconds from the start of one stretch to the next, if the clip is long
 * enough.
 */
#define INTERVAL 0.5

GstVloopMultiway
gst_vloop_multiway_make (
    const GstVloopTexture *texture, guint64 seed, guint length)
{
  /* Outside the range of good links there may be a hand in the picture. */
  const gboolean is_good = gst_vloop_texture_is_good (texture);
  const gint n = is_good ? texture->last - texture->first + 1
                         : texture->n_frames;
  const gint interval = CLAMP (
      n / (2 * N_WAYS), 1, MAX (lround (INTERVAL * texture->rate), 1));
  const gint n_rounds = (length + N_WAYS * interval - 1) / (N_WAYS * interval);

  return (GstVloopMultiway){ is_good ? texture->first : 0, n, seed,
    length > 0 ? N_WAYS * n_rounds : 1, length > 0 ? (gint) length : interval,
    length > 0 };
}

/* Each of the ways starts in a share of its own of the room that the clip
 * leaves. The later a way begins, the earlier its share, so no two that show at
 * once are at the same frame, unless the turn has come round between them. */
static gint
get_start (const GstVloopMultiway *self, gint64 stretch, gint room)
{
  const gint64 index = self->is_loop ? stretch % self->n_stretches : stretch;
  const gdouble place = N_WAYS - 1 - index % N_WAYS +
      gst_vloop_random (self->seed, index);

  return room * place / N_WAYS;
}

void
gst_vloop_multiway_get (const GstVloopMultiway *self, gint64 time,
    gint frames[GST_VLOOP_MAX_TAPS], gfloat weights[GST_VLOOP_MAX_TAPS])
{
  const gint64 n = self->n_stretches, interval = self->interval;
  const gint span = (N_WAYS * interval + n - 1) / n;
  const gint64 latest = time * n / interval;

  for (gint k = 0; k < N_WAYS; k++) {
    /* In frames, times n. */
    const gint64 age = time * n - (latest - k) * interval;
    const gint frame = age / n +
        get_start (
            self, latest - k + N_WAYS * n, MAX (self->n_frames - span, 0));
    const gdouble wave = gst_vloop_sin (
        G_PI * (age + 0.5) / (N_WAYS * interval));

    frames[k] = self->first + MIN (frame, self->n_frames - 1);
    weights[k] = wave * wave * 2 / N_WAYS;
  }
}
