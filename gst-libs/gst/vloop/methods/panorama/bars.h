/* Black bars round the picture, which must not get into a panorama.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>

/* How much of each side of the frames is not to be used, in proxy pixels. */
typedef struct
{
  gint left, top, right, bottom;
} GstVloopBars;

GstVloopBars gst_vloop_bars_find (const GstVloopProxy *proxy);
