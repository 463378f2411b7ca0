/* Frames reduced to a few thousand bytes, for comparing all with all.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/frame/proxy.h>

#define GST_VLOOP_MAX_SIGNATURE 32768

typedef struct
{
  gint n_frames;
  gint size; /* Of one frame's, in bytes. */
  const GstVloopKernels *kernels;
  guint8 data[];
} GstVloopSignatures;

/* Zeroed, for the caller to fill. */
GstVloopSignatures *gst_vloop_signatures_alloc (
    gint n_frames, gint size, GError **error);

/* Box-filtered Y, U and V of the cells that @mask allows: as fine as fits in 3
 * KiB. @mask has a byte for each cell of GST_VLOOP_PROXY_ALIGN proxy pixels;
 * %NULL allows all. Proxies of one size and one mask can be compared. */
GstVloopSignatures *gst_vloop_signatures_new (const GstVloopProxy *proxy,
    const guint8 *mask, GstVloopJob *job, GError **error);

static inline guint8 *
gst_vloop_signatures_get (const GstVloopSignatures *signatures, gint frame)
{
  return (guint8 *) signatures->data + (gsize) frame * signatures->size;
}

/* D of Schödl et al. 2000, eq. (1), in RMS grey levels. */
gfloat gst_vloop_signatures_compare (const GstVloopSignatures *a, gint frame_a,
    const GstVloopSignatures *b, gint frame_b);

/* The median distance between one frame and the next. */
gfloat gst_vloop_signatures_get_step (const GstVloopSignatures *signatures);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSignatures, gst_vloop_table_free)
