/* Lets a sign be watched and given commands over HTTP.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../scheduler.h"

typedef struct _VloopControl VloopControl;

/* Listens as @options say, and prints the address. It answers while @scheduler
 * runs. Without --control, @control becomes %NULL. */
gboolean vloop_control_start (VloopControl **control,
    const VloopPlayerOptions *options, VloopScheduler *scheduler,
    GError **error);
void vloop_control_free (VloopControl *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopControl, vloop_control_free)
