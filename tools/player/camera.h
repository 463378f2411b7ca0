/* A live source that is started again when it fails.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "player-options.h"

typedef struct _VloopCamera VloopCamera;

/* Adds to the pipeline of @solver what feeds that from @source, which is a
 * device or a URI. */
VloopCamera *vloop_camera_new (const gchar *source,
    const VloopPlayerOptions *options, GstElement *solver, GError **error);
/* The pipeline must have stopped. */
void vloop_camera_free (VloopCamera *self);

/* Whether @message is from the source, whose errors do not stop a loop. */
gboolean vloop_camera_has_posted (const VloopCamera *self, GstMessage *message);
