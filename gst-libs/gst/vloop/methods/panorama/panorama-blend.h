/* Gradient-domain compositing (Agarwala et al. 2005, section 4).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "panorama-plan-data.h"

/* Taps and corrections as the compositor takes them, for the whole canvas. The
 * taps name frames of the pan. */
typedef struct _GstVloopPanoramaBlend GstVloopPanoramaBlend;

/* Takes @volume, which is as the plan keeps it, or %NULL. */
GstVloopPanoramaBlend *gst_vloop_panorama_blend_new (
    const GstVloopPanoramaPlan *plan, GstVloopVolume *volume,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
void gst_vloop_panorama_blend_free (GstVloopPanoramaBlend *blend);

/* Time @n of each loop that is that long, and elsewhere the still; -1 is the
 * still alone. */
void gst_vloop_panorama_blend_get (const GstVloopPanoramaBlend *blend, gint n,
    GstVloopTaps *taps, gint16 *correction);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopPanoramaBlend, gst_vloop_panorama_blend_free)
