/* Lays the subjects' passages round the loop, so that they do not collide.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "selection.h"

/* Has each subject of the graph kept, faded or removed, in the subjects' cycle.
 * @torn gets the area that appears or vanishes in all. %FALSE if there is no
 * memory. */
gboolean gst_vloop_lay_passages (
    const GstVloopSelector *selector, gfloat *torn);
