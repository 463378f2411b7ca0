/* The library's errors.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/error.h>

GQuark
gst_vloop_error_quark (void)
{
  return g_quark_from_static_string ("gst-vloop-error-quark");
}
