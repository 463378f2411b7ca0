/* Makes playbin3 emit "about-to-finish", which it needs for gapless play.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Whether @element is the source of a urisourcebin, as in playbin3. */
gboolean gst_vloop_is_in_uri_source_bin (GstElement *element);

/* Call before each event leaves a source pad of such an element. */
void gst_vloop_gapless_watch_event (GstPad *pad, const GstEvent *event);

G_END_DECLS
