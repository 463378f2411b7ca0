/* Stands in for the control server in a build without libsoup.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "../../cli/failure.h"
#include "control.h"

gboolean
vloop_control_start (VloopControl **control, const VloopPlayerOptions *options,
    VloopScheduler *scheduler, GError **error)
{
  *control = NULL;
  return options->control == NULL ||
      vloop_fail_usage (
          error, _ ("This vloop was built without --%s."), "control");
}

void
vloop_control_free (VloopControl *self)
{
  g_assert_not_reached ();
}
