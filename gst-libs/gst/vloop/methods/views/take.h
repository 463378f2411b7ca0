/* What one camera shows at a moment: its regions joined, and its jumps hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/mixer.h>

#include "ensemble.h"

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
} GstVloopTake;

/* The first three must outlive it. */
GstVloopTake *gst_vloop_take_new (const GstVloopViewsPlan *plan,
    const GPtrArray *clips, GstVloopWorkers *workers, GError **error);
void gst_vloop_take_free (GstVloopTake *take);

/* Makes @view's picture for step @n + reach. It is quicker if the view is the
 * same as last time. Lends the clip's frame if the picture is one, and else
 * returns %NULL. */
GstVloopFrame *gst_vloop_take_draw (
    GstVloopTake *take, const GstVloopEnsemble *ensemble, guint view, gint64 n);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTake, gst_vloop_take_free)
