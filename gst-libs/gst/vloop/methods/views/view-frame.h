/* What one camera shows at a moment: its regions joined, and its jumps hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/mixer.h>

#include "sync.h"

typedef struct
{
  gint view; /* -1 before the first is drawn. */
  gint reach; /* A picture needs the steps up to twice this far ahead. */
  guint8 *canvas; /* The picture, if it is a mix. */
  GstVloopImage luma; /* Of its proxy. */
  gint frame; /* The clip's frame that this is, or -1 if it is a mix. */

  /*< private >*/
  const GstVloopViewsPlan *plan;
  const GPtrArray *clips;
  guint8 *small; /* The canvas as a frame of the proxy. */
  GstVloopMixer *mixer;
} GstVloopViewFrame;

/* The first three must outlive it. */
GstVloopViewFrame *gst_vloop_view_frame_new (const GstVloopViewsPlan *plan,
    const GPtrArray *clips, GstVloopWorkers *workers, GError **error);
void gst_vloop_view_frame_free (GstVloopViewFrame *view_frame);

/* Makes @view's picture for step @n + reach. It is quicker if the view is the
 * same as last time. Lends the clip's frame if the picture is one, and else
 * returns %NULL. */
GstVloopFrame *gst_vloop_view_frame_draw (GstVloopViewFrame *view_frame,
    GstVloopViewSync *sync, guint view, gint64 n);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopViewFrame, gst_vloop_view_frame_free)
