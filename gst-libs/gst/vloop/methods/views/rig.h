/* What the parts of the survey of the cameras share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "views-plan.h"

/* rig-tones.c */

/* What turns the first frame's colours into the second's. */
GstVloopTone gst_vloop_rig_compare_tones (const GstVloopClip *const clips[2],
    const gint frames[2], const GstVloopParallax *map);

/* Brings every view to their mean. What the changes round a ring fail to add up
 * to is spread over it. */
void gst_vloop_rig_find_tones (
    GstVloopViewsPlan *plan, const GstVloopTone *changes);

/* rig-parts.c */

/* For each cell of the second view of @map, the cell of the first that it
 * shows. */
gint *gst_vloop_rig_find_origins (
    const GstVloopGrid *grid, const GstVloopParallax *map);

/* From view @index to the next. */
void gst_vloop_rig_carry_parts (GstVloopViewsPlan *plan, guint index,
    const gint *origins, gboolean is_painted);
