/* Gradient-domain blending of a loop's seams and wraps.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"

/* The correction L_d of Liao et al. 2015, section 6.6, on the plan's grid, as
 * the compositor takes it: [frame][Y, U, V][cell]. It is 0 in still cells.
 * @scenery is the proxy of the clip without its subjects. Returns a table. */
gint16 *gst_vloop_blend_solve (const GstVloopLoopPlan *plan,
    const GstVloopProxy *scenery, GstVloopJob *job, GError **error);

/* The size of that correction in bytes. */
guint64 gst_vloop_blend_get_size (const GstVloopLoopPlan *plan);

/* Whether solving for it takes tables of a sensible size. */
gboolean gst_vloop_blend_fits (const GstVloopLoopPlan *plan);
