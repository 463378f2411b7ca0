/* What to ask of a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <gst/vloop/error.h>

G_BEGIN_DECLS

/**
 * GstVloopMethod:
 * @GST_VLOOP_METHOD_PIXEL: each part of the picture wraps at its own moment
 * @GST_VLOOP_METHOD_CUT: the whole picture jumps between its two most similar
 *     frames; no pixel is changed
 * @GST_VLOOP_METHOD_CROSSFADE: the whole picture dissolves, for up to a second
 * @GST_VLOOP_METHOD_BOUNCE: forwards, then backwards
 *
 * Since: 0.1
 */
typedef enum
{
  GST_VLOOP_METHOD_PIXEL,
  GST_VLOOP_METHOD_CUT,
  GST_VLOOP_METHOD_CROSSFADE,
  GST_VLOOP_METHOD_BOUNCE,
} GstVloopMethod;

/**
 * GstVloopEffort:
 * @GST_VLOOP_EFFORT_FAST: a coarse grid, one period and few start frames
 * @GST_VLOOP_EFFORT_BALANCED: two periods and more start frames
 * @GST_VLOOP_EFFORT_BEST: the finest seams, at several times the solving time
 *
 * How hard %GST_VLOOP_METHOD_PIXEL searches.
 *
 * Since: 0.1
 */
typedef enum
{
  GST_VLOOP_EFFORT_FAST,
  GST_VLOOP_EFFORT_BALANCED,
  GST_VLOOP_EFFORT_BEST,
} GstVloopEffort;

/**
 * GstVloopParams:
 * @method: how to loop. Default %GST_VLOOP_METHOD_PIXEL.
 * @effort: time to spend. Default %GST_VLOOP_EFFORT_BALANCED.
 * @min_period: shortest stretch of the clip that may repeat. 0 (default) is a
 *     second, or less where the clip or the other settings need it.
 * @max_period: longest such stretch. 0 (default) allows the whole clip.
 * @loop_duration: exact length of one pass; motion is sped up or slowed down a
 *     little to fit. 0 (default) is the period that suits the clip.
 * @n_threads: changes speed, never the result. 0 (default) is one per core.
 *
 * Start from %GST_VLOOP_PARAMS_INIT and change what matters. Times are in
 * nanoseconds, and are rounded to the nearest frame.
 *
 * Since: 0.1
 */
typedef struct
{
  GstVloopMethod method;
  GstVloopEffort effort;
  GstClockTime min_period;
  GstClockTime max_period;
  GstClockTime loop_duration;
  guint n_threads;

  /*< private >*/
  guint64 _gst_reserved[8];
} GstVloopParams;

#define GST_VLOOP_PARAMS_INIT \
  { \
    .method = GST_VLOOP_METHOD_PIXEL, .effort = GST_VLOOP_EFFORT_BALANCED \
  }

/**
 * gst_vloop_params_check:
 * @params: the settings
 * @error: set to %GST_VLOOP_ERROR_SETTINGS, naming the values
 *
 * Finds contradictions without needing a clip.
 *
 * Returns: %TRUE if some clip could satisfy @params
 * Since: 0.1
 */
GST_VLOOP_API gboolean gst_vloop_params_check (
    const GstVloopParams *params, GError **error);

G_END_DECLS
