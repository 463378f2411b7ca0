/* A loop's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "loop-plan.h"

/* For what gst_vloop_loop_plan_new() makes. @extras may be %NULL. */
void gst_vloop_loop_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopParams *params,
    const GstVloopLoopExtras *extras);

/* Only its shift is stored, so its cells always cover the proxy exactly. */
void gst_vloop_archive_grid (
    GstVloopArchive *archive, const gchar *key, GstVloopGrid *grid);
