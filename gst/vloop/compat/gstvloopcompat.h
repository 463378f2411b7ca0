/* Workarounds for GStreamer. Each names the release that fixes the
 * problem. SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Makes the ghost @pad, a raw source pad of a URI handler, work in players. */
void gst_vloop_compat_set_up_pad (GstPad *pad);

/* Groups two such pads into a stream collection. Call this before data flows.
 * @audio may be %NULL. */
void gst_vloop_compat_announce_streams (GstPad *video, GstPad *audio);

/* Sets @bin to NULL, even if a child posts an error meanwhile. */
void gst_vloop_compat_shut_down (GstElement *bin);

G_END_DECLS
