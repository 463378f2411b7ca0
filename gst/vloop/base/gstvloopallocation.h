/* Asks downstream for a pool to draw in.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/surface.h>

G_BEGIN_DECLS

/* Sends the allocation query if @srcpad is marked for reconfiguring, and brings
 * @peer up to date. Downstream need offer nothing, so this cannot fail. */
void gst_vloop_negotiate_allocation (GstPad *srcpad, GstVloopPeerPool *peer);

G_END_DECLS
