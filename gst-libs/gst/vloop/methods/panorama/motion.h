/* Registering a pan (Agarwala et al. 2005, section 3.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "pan.h"
#include "tracks.h"

GstVloopBars gst_vloop_bars_find (const GstVloopProxy *proxy);

/* Registers the stretch of @proxy that @tracks cover. */
GstVloopPan *gst_vloop_pan_new (const GstVloopProxy *proxy,
    const GstVloopTracks *tracks, GstVloopJob *job, GError **error);
