/* A session that makes a video sprite.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopSpriteSession, gst_vloop_sprite_session, GST,
    VLOOP_SPRITE_SESSION, GstVloopSession)
