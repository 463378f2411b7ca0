/* Makes JPEGs of what is on the screen, in a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../../http/server.h"
#include "../outlet.h"

typedef struct _VloopScreenshots VloopScreenshots;

/* It wakes @server when one is ready. */
VloopScreenshots *vloop_screenshots_new (VloopServer *server);
void vloop_screenshots_free (VloopScreenshots *self);

/* A route's work. The answer is never older than @request. */
void vloop_screenshots_answer (
    VloopScreenshots *self, VloopRequest *request, VloopOutlet *outlet);
