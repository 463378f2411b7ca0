/* A texture's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "texture-plan.h"

/* For what gst_vloop_texture_plan_new() makes, or the loop that stands in. */
void gst_vloop_texture_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopTextureParams *params);

/* As the arrays "@name-from", "@name-to" and "@name-cost". Loading always gives
 * a table, if only an empty one. */
void gst_vloop_archive_transitions (GstVloopArchive *archive, const gchar *name,
    GstVloopTransitions **table, gint n_frames);
