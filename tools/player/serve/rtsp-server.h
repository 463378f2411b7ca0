/* An RTSP server that admits as many viewers as it has file descriptors for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/rtsp-server/rtsp-server.h>

#include "../../http/listener.h"

/* Listens at once. @listener is the caller's to free, before the server. */
GstRTSPServer *vloop_rtsp_server_new (const gchar *address, guint16 port,
    guint n_descriptors, VloopListener **listener, GError **error);
