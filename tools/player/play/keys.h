/* What keys and the mouse do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../bindings.h"

/* Runs what @bindings have for @event. Else, unless they are locked, it runs
 * the usual command or passes @event on to the current item. */
void vloop_keys_handle (
    GstEvent *event, gdouble x, gdouble y, gpointer bindings);
