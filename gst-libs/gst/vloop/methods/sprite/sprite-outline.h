/* Tells a subject that stays from what is round it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/subjects.h>

#include "sprite-backdrop.h"

/* A subject that never leaves its place is in the plate, and its zone is
 * generous. This narrows the zone to its outline, makes the core all that is
 * surely its own, and paints it out of the plate. Any other subject is left
 * without a core. */
gboolean gst_vloop_sprite_find_outline (GstVloopSubject *subject,
    const GstVloopGrid *map, GstVloopBackdrop *backdrop,
    const GstVideoInfo *info, GError **error);
