/* A session that makes a video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopTextureSession, gst_vloop_texture_session, GST,
    VLOOP_TEXTURE_SESSION, GstVloopSession)
