/* What keys and the mouse do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../scheduler.h"

/* Runs the command for @event, or else passes it on to the current item. */
void vloop_keys_handle (GstEvent *event, gpointer scheduler);
