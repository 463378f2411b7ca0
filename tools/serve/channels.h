/* The servers that viewers connect to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "broadcast.h"

/* Each listens at once, in the main loop. With @port 0 it takes a free one. */
VloopChannel *vloop_rtsp_new (
    const gchar *address, guint16 port, GError **error);
VloopChannel *vloop_hls_new (
    const gchar *address, guint16 port, GError **error);
