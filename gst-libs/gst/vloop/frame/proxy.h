/* The small copy of a clip that all analysis reads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/dsp/image.h>
#include <gst/vloop/dsp/kernels.h>
#include <gst/vloop/dsp/picture.h>

#include "frame-store.h"

/* Both sides are padded to a multiple of this by repeating the edge, so that
 * square cells up to this size cover a proxy frame exactly. */
#define GST_VLOOP_PROXY_ALIGN 8
#define GST_VLOOP_PROXY_MAX_SIDE 640

/* Whatever the clip's format, a proxy frame is 8-bit NV12 without gaps:
 * @height rows of luma, then half as many of U and V by turns, all @width
 * bytes long. A cell's chroma thus lies in the same columns as its luma. It is
 * box-filtered by a power of two, to at most 640 pixels on a side (Liao et al.
 * 2015, section 6.1), but keeps every frame, so that periods are exact. */
typedef struct
{
  gint shift; /* A proxy pixel covers 2^shift by 2^shift of the clip's. */
  gint width, height;
  gint inner_width, inner_height; /* Without the padding. */
  gsize frame_size;

  const GstVloopKernels *kernels;
  GstVloopFrameStore *frames;
} GstVloopProxy;

GstVloopProxy *gst_vloop_proxy_new (const GstVideoInfo *info);
/* The same with sides of at most @max_side, which is no more than usual. */
GstVloopProxy *gst_vloop_proxy_new_within (
    const GstVideoInfo *info, gint max_side);
/* Another proxy with the same frames, which are not copied. */
GstVloopProxy *gst_vloop_proxy_share (const GstVloopProxy *proxy);
void gst_vloop_proxy_free (GstVloopProxy *proxy);

/* Writes @picture to @data as a frame of the proxy. */
void gst_vloop_proxy_shrink (
    const GstVloopProxy *proxy, const GstVloopPicture *picture, guint8 *data);

/* Makes frame @t from @picture; one past the last is added. Frames that are
 * there may be replaced on different threads. */
gboolean gst_vloop_proxy_set (GstVloopProxy *proxy, guint t,
    const GstVloopPicture *picture, GError **error);

/* The proxy frame in @data, padding included. */
GstVloopPicture gst_vloop_proxy_wrap (const GstVloopProxy *proxy, guint8 *data);

/* Differs, all but surely, between proxies whose size or pixels differ. */
guint64 gst_vloop_proxy_get_fingerprint (const GstVloopProxy *proxy);

static inline gint
gst_vloop_proxy_get_n_frames (const GstVloopProxy *proxy)
{
  return proxy->frames->length;
}

/* Rows from @height on are chroma. */
static inline const guint8 *
gst_vloop_proxy_get_row (const GstVloopProxy *proxy, gint frame, gint row)
{
  return gst_vloop_frame_store_peek (proxy->frames, frame) + row * proxy->width;
}

/* Without the padding. */
static inline GstVloopImage
gst_vloop_proxy_get_luma (const GstVloopProxy *proxy, gint frame)
{
  return (GstVloopImage){ gst_vloop_proxy_get_row (proxy, frame, 0),
    proxy->inner_width, proxy->inner_height, proxy->width };
}

/* The range of frame @t's luma in a square of @side pixels from (@left, @top)
 * on, as far as that is in the frame. */
gint gst_vloop_proxy_get_contrast (
    const GstVloopProxy *proxy, gint t, gint left, gint top, gint side);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopProxy, gst_vloop_proxy_free)
