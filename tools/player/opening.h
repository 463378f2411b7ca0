/* Says when the screen is on, and runs the commands that switch it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "player-options.h"

typedef struct _VloopOpening VloopOpening;

/* @options must outlive the result. */
VloopOpening *vloop_opening_new (
    const VloopPlayerOptions *options, GError **error);
void vloop_opening_free (VloopOpening *self);

/* Call it every second. With @rereads, the file is read even if it seems the
 * same. Returns whether the screen is on. */
gboolean vloop_opening_update (VloopOpening *self, gboolean rereads);
