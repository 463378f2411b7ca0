/* Maps HDR and wide-gamut pictures to BT.709.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/base/workers.h>

typedef struct _GstVloopToneMap GstVloopToneMap;

/* Whether the transfer function is HLG or PQ. */
gboolean gst_vloop_colorimetry_is_hdr (const GstVideoColorimetry *colorimetry);

/* Whether the picture would look pale if it were taken for BT.709. */
gboolean gst_vloop_colorimetry_is_wide (const GstVideoColorimetry *colorimetry);

/* The light that a @signal from 0 to 1 stands for, in a unit that depends on
 * @transfer. All that is neither HDR nor linear counts as sRGB. */
gdouble gst_vloop_transfer_to_light (
    GstVideoTransferFunction transfer, gdouble signal);

/* @from must have a YUV matrix. @peak is the brightest light in a PQ picture,
 * in cd/m², or 0 if that is not known. */
GstVloopToneMap *gst_vloop_tone_map_new (
    const GstVideoColorimetry *from, gdouble peak);
void gst_vloop_tone_map_free (GstVloopToneMap *map);

/* Turns an AYUV64 @frame into limited-range BT.709, in place. The curve is the
 * same for every frame, so it cannot flicker or show the wrap. */
void gst_vloop_tone_map_apply (
    const GstVloopToneMap *map, GstVideoFrame *frame, GstVloopWorkers *workers);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopToneMap, gst_vloop_tone_map_free)
