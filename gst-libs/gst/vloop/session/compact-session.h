/* Sessions that make a compact loop, and that play one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-session.h"

/* Reports the compact plan as "vloop-compact". Its frames are the video. */
G_DECLARE_FINAL_TYPE (GstVloopPackSession, gst_vloop_pack_session, GST,
    VLOOP_PACK_SESSION, GstVloopLoopSession)

G_DECLARE_FINAL_TYPE (GstVloopUnpackSession, gst_vloop_unpack_session, GST,
    VLOOP_UNPACK_SESSION, GstVloopLoopSession)
