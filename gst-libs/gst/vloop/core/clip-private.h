/* The captured frames, as the solvers see them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/clip.h>

#include "arena.h"
#include "proxy.h"

#define GST_VLOOP_FORMATS "{ I420, YV12, NV12 }"
#define GST_VLOOP_MAX_SIDE 8192
#define GST_VLOOP_MAX_FRAMES 65535

struct _GstVloopClip
{
  /* Frames are stored with this info's strides and offsets. */
  GstVideoInfo info;
  GstVloopProxy *proxy;
  guint64 max_bytes;

  /* Both are %NULL in a clip that keeps only its proxy. */
  GstVloopArena *arena;
  GArray *frames; /* GstVloopBlock */

  /*< private >*/
  gboolean rate_is_known;
  GstClockTime first_pts;
  guint first_pts_frame;

  GstVideoConverter *converter;
  GstVideoInfo converter_info;
};

/* A clip for analysis alone, from which no scene can be made. */
GstVloopClip *gst_vloop_clip_new_proxy_only (
    const GstVideoInfo *info, guint64 max_bytes, GError **error);

/* Whether a clip could take frames like these. */
gboolean gst_vloop_clip_check_info (const GstVideoInfo *info, GError **error);

/* Whether the clip is complete without a next frame stamped @pts, given that
 * it is to last @duration; 0 is no limit. */
gboolean gst_vloop_clip_has_lasted (
    const GstVloopClip *clip, GstClockTime duration, GstClockTime pts);

/* What the frames and the proxy leave of the budget. */
guint64 gst_vloop_clip_get_spare_bytes (const GstVloopClip *clip);
