/* How different two frames are, from a sample of their pixels.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/table.h>
#include <gst/vloop/frame/proxy.h>

typedef struct _GstVloopSamples GstVloopSamples;

/* Picks pixels evenly from those that @mask allows, or from all if it allows
 * none. @mask has a byte for each 2 by 2 proxy pixels. */
GstVloopSamples *gst_vloop_samples_new (
    const GstVloopProxy *proxy, const guint8 *mask, GError **error);

/* In grey levels: the 80th percentile of the absolute error, which overlooks
 * the parts that will not loop anyway (Liao et al. 2015, section 5.3),
 * averaged with the RMS error, which still sees a small subject. */
gfloat gst_vloop_samples_get_distance (
    const GstVloopSamples *samples, gint a, gint b);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSamples, gst_vloop_table_free)
