/* Dividing the picture into parts that move independently.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/clip-private.h>
#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/mask.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/composite.h>

#include "signatures.h"

#define GST_VLOOP_MAX_PARTS 32
#define GST_VLOOP_NO_PART 0xff
/* What is darker in a mask is black. */
#define GST_VLOOP_DARKEST_SHADE 16
/* Parts are made of cells of 2^this proxy pixels. */
#define GST_VLOOP_PARTS_CELL_SHIFT 2

/* Schödl et al. 2000, section 7.3. */
typedef struct
{
  GstVloopGrid grid;
  guint n_parts; /* One or more, the liveliest first. */
  guint8 *
      owners; /* Each cell's part, or GST_VLOOP_NO_PART if it is to be still. */
  guint8 *is_moving;
  guint8 *has_subject; /* At any time. May be %NULL. */
  /* Those that can be morphed. Warping water onto other water would only make
   * it swim. */
  gboolean has_shapes[GST_VLOOP_MAX_PARTS];
} GstVloopParts;

/* Without a @mask it finds the parts. In one, each patch of one shade is a
 * part, and black is still. */
GstVloopParts *gst_vloop_parts_new (const GstVloopClip *clip,
    const GstVloopMask *mask, guint max_parts, GstVloopJob *job,
    GError **error);
void gst_vloop_parts_free (GstVloopParts *parts);

/* The signatures of the moving cells of @part. */
GstVloopSignatures *gst_vloop_parts_sign (const GstVloopParts *parts,
    const GstVloopProxy *proxy, guint part, GstVloopJob *job, GError **error);

/* The proxy's pixels that hold @part, or with @is_moving what moves in it. All
 * of them if there are none. */
GstVloopBox gst_vloop_parts_get_box (
    const GstVloopParts *parts, guint part, gboolean is_moving);

/* The cell at the centre of @cell of @grid, which begins at the clip's pixel
 * (@left, @top). */
gint gst_vloop_parts_find_cell (const GstVloopParts *parts,
    const GstVloopGrid *grid, gint left, gint top, gint cell);

/* For each cell of @grid, which begins at the clip's pixel (@left, @top),
 * whether its centre is outside @part. */
guint8 *gst_vloop_parts_find_others (const GstVloopParts *parts, guint part,
    const GstVloopGrid *grid, gint left, gint top);
