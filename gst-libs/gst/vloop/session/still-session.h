/* A session that makes a still: a loop's own, or a long exposure.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-session.h"

G_DECLARE_FINAL_TYPE (GstVloopStillSession, gst_vloop_still_session, GST,
    VLOOP_STILL_SESSION, GstVloopLoopSession)
