/* The servers that viewers connect to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "broadcast.h"

/* Enough for a viewer of either. */
#define VLOOP_MIN_CHANNEL_DESCRIPTORS 48

/* Each listens at once, in the main loop. With @port 0 it takes a free one. Its
 * viewers never take more than @n_descriptors. */
VloopChannel *vloop_rtsp_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error);
VloopChannel *vloop_hls_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error);
