/* A viewer's pipeline, which an error cannot make shut down twice.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/rtsp-server/rtsp-server.h>

G_DECLARE_FINAL_TYPE (
    VloopRtspMedia, vloop_rtsp_media, VLOOP, RTSP_MEDIA, GstRTSPMedia)
