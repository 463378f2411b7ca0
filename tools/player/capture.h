/* Writes a camera's loop to a file while it plays on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

typedef struct _VloopCapture VloopCapture;

/* Begins to write one pass of @loop to @path, in the format that its name asks
 * for. The event "saved" or a warning follows from the main loop. */
VloopCapture *vloop_capture_save (
    GstVloopSession *loop, const gchar *path, GError **error);

gboolean vloop_capture_is_done (const VloopCapture *self);

/* Waits until the file is written. */
void vloop_capture_free (VloopCapture *self);
