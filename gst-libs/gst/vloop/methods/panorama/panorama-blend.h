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

const GstVloopVolume *gst_vloop_panorama_blend_get_volume (
    const GstVloopPanoramaBlend *blend);

/* Time @n of each loop that is that long, and elsewhere the still; -1 is the
 * still alone. @is_looping says which cells are of those loops. */
void gst_vloop_panorama_blend_get (const GstVloopPanoramaBlend *blend, gint n,
    GstVloopTaps *taps, gint16 *correction, guint8 *is_looping);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopPanoramaBlend, gst_vloop_panorama_blend_free)
