/* What to ask of a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/params.h>

static gboolean
check_order (const gchar *short_name, GstClockTime short_time,
    const gchar *long_name, GstClockTime long_time, GError **error)
{
  if (long_time == 0 || short_time <= long_time)
    return TRUE;

  g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
      _ ("%s (%g s) is longer than %s (%g s)."),
      gst_vloop_name_setting (short_name), (gdouble) short_time / GST_SECOND,
      gst_vloop_name_setting (long_name), (gdouble) long_time / GST_SECOND);
  return FALSE;
}

gboolean
gst_vloop_params_check (const GstVloopParams *params, GError **error)
{
  g_return_val_if_fail (params != NULL, FALSE);
  g_return_val_if_fail (params->method <= GST_VLOOP_METHOD_BOUNCE, FALSE);
  g_return_val_if_fail (params->effort <= GST_VLOOP_EFFORT_BEST, FALSE);
  g_return_val_if_fail (params->subjects <= GST_VLOOP_SUBJECTS_OFF, FALSE);

  if (params->free_run && params->loop_duration > 0) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("%s (%g s) cannot be used with %s, which has no fixed length."),
        gst_vloop_name_setting ("loop-duration"),
        (gdouble) params->loop_duration / GST_SECOND,
        gst_vloop_name_setting ("free-run"));
    return FALSE;
  }
  return check_order ("min-period", params->min_period, "max-period",
             params->max_period, error) &&
      check_order ("min-period", params->min_period, "loop-duration",
          params->loop_duration, error);
}
