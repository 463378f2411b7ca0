/* Tells things that pass through the picture from the scenery's own motion.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"
#include "tube.h"

/* Takes from @tubes those that are beyond doubt things on their way. @second is
 * the frames in a second. */
GPtrArray *gst_vloop_take_passers (
    GPtrArray *tubes, const GstVloopBackground *background, gint second);
