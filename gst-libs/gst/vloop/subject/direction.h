/* Whether what moves in a place keeps to one direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/job.h>
#include <gst/vloop/core/proxy.h>

/* For each of @zones, the mean cosine between the flows of @tubes at one place
 * and two times: near 1 for a ship or a road, and near 0 for a head that turns.
 */
gboolean gst_vloop_measure_direction (const GstVloopProxy *proxy,
    const GPtrArray *zones, const GPtrArray *tubes, gint second,
    gfloat *directions, GstVloopJob *job, GError **error);
