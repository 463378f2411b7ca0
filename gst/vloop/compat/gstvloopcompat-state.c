/* A workaround for bins that fail to stop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopcompat.h"

/* An error that is posted during a state change makes a bin stop half way down.
 * Fixed in: no known release. */
void
gst_vloop_compat_shut_down (GstElement *bin)
{
  for (gint tries = 0; tries < GST_STATE_PLAYING; tries++) {
    if (gst_element_set_state (bin, GST_STATE_NULL) != GST_STATE_CHANGE_FAILURE)
      break;
  }
}
