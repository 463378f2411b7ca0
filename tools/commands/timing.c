/* What the options of time mean for the others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "timing.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/session-private.h>
#include <math.h>

#include "../cli/failure.h"

/* Frames that were filmed are better than any that are made in their place. */
static void
keep_needed_frames (GstVloopSession *session)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (session);
  gint fps_n, fps_d;

  g_object_get (session, "max-framerate", &fps_n, &fps_d, NULL);

  const gdouble usual = (gdouble) fps_n / fps_d;
  const gdouble needed =
      (timing.fps_n > 0 ? (gdouble) timing.fps_n / timing.fps_d : usual) /
      timing.speed;
  if (needed > usual)
    g_object_set (session, "max-framerate", (gint) ceil (needed), 1, NULL);
}

gboolean
vloop_timing_apply (const VloopOptions *options, GError **error)
{
  g_autoptr (GError) refusal = NULL;

  if (vloop_settings_has (options->settings, "duration") &&
      options->writing.n_passes > 1)
    return vloop_fail_usage (error,
        _ ("--duration and --repeat both say how long OUT is. Give only one."));
  if (!gst_vloop_session_check (options->session, &refusal))
    return vloop_fail_usage (error, "%s", refusal->message);
  keep_needed_frames (options->session);
  return TRUE;
}
