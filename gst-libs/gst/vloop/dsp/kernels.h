/* The inner loops, chosen for the CPU.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "picture.h"

/* Layers are mixed in 16 bits: a sample times 2^6, and a weight of 2^14. */
#define GST_VLOOP_MIX_BITS 6
#define GST_VLOOP_MIX_HALF (1 << (GST_VLOOP_MIX_BITS - 1))
#define GST_VLOOP_WEIGHT_ONE (1 << 14)

/* Places in a component are fixed-point, with sample i at i << 16. They are
 * resolved to a sixteenth, where these weights add up to 64 (Catmull-Rom). */
#define GST_VLOOP_PLACE_ONE (1 << 16)
extern const gint8 gst_vloop_cubic_weights[16][4];

typedef struct _GstVloopFlowKernels GstVloopFlowKernels;

/* Each works on @n samples at any alignment. All are integer, so that every
 * version gives the same bytes; the plain C ones define what is right. */
typedef struct
{
  const gchar *name;

  /* sum += src */
  void (*add_row) (guint16 *sum, const guint8 *src, gint n);
  /* sum += (a - b)^2 */
  void (*add_ssd) (guint32 *sum, const guint8 *a, const guint8 *b, gint n);
  /* *sum = the sum of (a - b)^2, for n up to 32768 */
  void (*sum_ssd) (guint32 *sum, const guint8 *a, const guint8 *b, gint n);
  /* most = max (most, |a - b|) */
  void (*max_difference) (
      guint8 *most, const guint8 *a, const guint8 *b, gint n);
  /* Running extremes, and the largest rise and fall so far. */
  void (*track_range) (guint8 *low, guint8 *high, guint8 *rise, guint8 *fall,
      const guint8 *src, gint n);

  /* mix = top + (bottom - top) * at / 2^15, for @at below 2^15. */
  void (*ramp) (
      gint16 *mix, const gint16 *top, const gint16 *bottom, gint at, gint n);
  /* mix += src * weight, the weight being a ramp as above. */
  void (*add_layer) (gint16 *mix, const guint8 *src, const gint16 *top,
      const gint16 *bottom, gint at, gint n);
  /* dest = mix / 2^6, rounded and clamped */
  void (*pack) (guint8 *dest, const gint16 *mix, gint n);

  /* Bicubic samples of @src, whose edges are repeated. @dest has the depth and
   * the step of @src. */
  void (*resample) (guint8 *dest, const GstVloopComponent *src,
      const gint32 *xs, const gint32 *ys, gint n);

  const GstVloopFlowKernels *flow;
} GstVloopKernels;

extern const GstVloopKernels gst_vloop_kernels_c;
extern const GstVloopKernels gst_vloop_kernels_orc;
extern const GstVloopKernels gst_vloop_kernels_avx2;
extern const GstVloopKernels gst_vloop_kernels_neon;

/* ORC has no way to gather, so its table shares the first. */
void gst_vloop_resample_c (guint8 *dest, const GstVloopComponent *src,
    const gint32 *xs, const gint32 *ys, gint n);
void gst_vloop_resample_avx2 (guint8 *dest, const GstVloopComponent *src,
    const gint32 *xs, const gint32 *ys, gint n);
void gst_vloop_resample_neon (guint8 *dest, const GstVloopComponent *src,
    const gint32 *xs, const gint32 *ys, gint n);

/* The versions that this build can run on this CPU, fastest first and ended
 * by %NULL. */
const GstVloopKernels *const *gst_vloop_kernels_list (void);

/* The fastest version, or the one that VLOOP_KERNELS names. */
const GstVloopKernels *gst_vloop_kernels_get (void);
