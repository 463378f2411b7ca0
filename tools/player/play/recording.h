/* What a video sink that encodes or muxes needs, and a display does not.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

gboolean vloop_is_recording (GstElement *sink);

/* A floating pipeline that ends its stream before it stops. */
GstElement *vloop_recording_new_pipeline (void);

/* Puts elements before @sink that keep to the format and rate of the first
 * frame, since few files can change them. Returns the first, unowned. */
GstElement *vloop_recording_keep_format (GstElement *sink, GError **error);
