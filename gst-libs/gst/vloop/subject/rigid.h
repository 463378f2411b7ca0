/* Finds what sways as one solid piece.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"

/* Of something that sways evenly, only the outline stands out. Returns the body
 * that @outline encloses, if that shifts and turns without changing its look;
 * else %NULL. A flag has no such body, and a rock in the surf does not move. */
GstVloopShape *gst_vloop_find_rigid_body (
    const GstVloopBackground *background, const GstVloopShape *outline);
