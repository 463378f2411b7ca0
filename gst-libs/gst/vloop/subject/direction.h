/* Whether what moves in a place keeps to one direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "shape.h"

typedef struct _GstVloopDirections GstVloopDirections;

/* Measures the flow of @tubes at some times. @second is the frames in a second.
 */
GstVloopDirections *gst_vloop_directions_new (const GstVloopProxy *proxy,
    const GPtrArray *tubes, gint second, GstVloopJob *job, GError **error);
void gst_vloop_directions_free (GstVloopDirections *directions);

/* The mean cosine between the flows at one place of @zone and two times: near 1
 * for a ship, and near 0 for a head that turns. */
gfloat gst_vloop_directions_get_agreement (
    const GstVloopDirections *directions, const GstVloopShape *zone);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopDirections, gst_vloop_directions_free)
