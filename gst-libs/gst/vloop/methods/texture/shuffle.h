/* Scheduling a compound loop at random (Schödl et al. 2000, section 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* The different jumps that a loop can have. */
#define GST_VLOOP_MAX_PRIMITIVES 40

/* Writes to @shuffled the @length @frames of a loop, with the same jumps in an
 * order that @key picks. All orders begin with the same frame, so that any can
 * follow any other. Returns 0 if no stretch comes more than twice in a row, and
 * else the more, the more often one does.
 *
 * Frames that gst_vloop_compound_schedule() cannot have made are copied. */
gfloat gst_vloop_shuffle_loop (
    const guint16 *frames, guint length, guint64 key, guint16 *shuffled);
