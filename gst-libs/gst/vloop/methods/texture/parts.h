/* Dividing the picture into parts that move independently.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/composite.h>

#define GST_VLOOP_MAX_PARTS 32
#define GST_VLOOP_NO_PART 0xff

/* Schödl et al. 2000, section 7.3. */
typedef struct
{
  GstVloopGrid grid;
  guint n_parts; /* One or more, the liveliest first. */
  guint8 *
      owners; /* Each cell's part, or GST_VLOOP_NO_PART if it is to be still. */
  guint8 *is_moving;
} GstVloopParts;

/* @shades is %NULL to find the parts, or else has a grey level for each cell:
 * each patch of one shade is a part, and black is still. */
GstVloopParts *gst_vloop_parts_new (const GstVloopProxy *proxy,
    const GstVloopGrid *grid, gdouble rate, const guint8 *shades,
    guint max_parts, GstVloopJob *job, GError **error);
void gst_vloop_parts_free (GstVloopParts *parts);

/* The moving cells of @part, as gst_vloop_signatures_new() takes them. */
guint8 *gst_vloop_parts_get_mask (
    const GstVloopParts *parts, const GstVloopProxy *proxy, guint part);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopParts, gst_vloop_parts_free)
