/* A panorama's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "panorama-plan.h"

/* For what gst_vloop_panorama_plan_new() makes, or the loop that stands in. */
void gst_vloop_panorama_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopPanoramaParams *params);
