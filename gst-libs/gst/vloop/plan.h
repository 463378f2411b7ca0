/* What a solver decided.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/vloop/clip.h>
#include <gst/vloop/params.h>

G_BEGIN_DECLS

/**
 * GstVloopPlan:
 *
 * Which frames of a clip to show where and when. It is small, holds no pixels
 * and never changes.
 *
 * Since: 0.1
 */
typedef struct _GstVloopPlan GstVloopPlan;

/**
 * gst_vloop_plan_new:
 * @clip: the frames to loop; not kept after the call
 * @params: (nullable): %NULL for the defaults
 * @cancellable: (nullable): stops the search from another thread
 * @error: set to %GST_VLOOP_ERROR_TOO_SHORT if no allowed period fits @clip
 *
 * Returns: (transfer full) (nullable): the best loop found, or %NULL on error
 * Since: 0.1
 */
GST_VLOOP_API GstVloopPlan *gst_vloop_plan_new (const GstVloopClip *clip,
    const GstVloopParams *params, GCancellable *cancellable, GError **error);

GST_VLOOP_API GstVloopPlan *gst_vloop_plan_ref (GstVloopPlan *plan);
GST_VLOOP_API void gst_vloop_plan_unref (GstVloopPlan *plan);

/**
 * gst_vloop_plan_get_length:
 * @plan: a plan
 *
 * Returns: the number of frames in one pass, or 0 if the plan never repeats
 * Since: 0.1
 */
GST_VLOOP_API guint gst_vloop_plan_get_length (const GstVloopPlan *plan);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPlan, gst_vloop_plan_unref)

G_END_DECLS
