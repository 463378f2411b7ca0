/* A source pad that behaves as players need it to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* An active ghost pad of @target, with the name of @templ. */
GstPad *gst_vloop_outlet_new (GstPad *target, GstPadTemplate *templ);

/* Makes the pads one collection of streams, and announces it.
 * playbin3 otherwise starts with whichever stream reaches it first. Call this
 * before anything flows. @audio may be %NULL. */
void gst_vloop_outlets_announce (GstPad *video, GstPad *audio);

G_END_DECLS
