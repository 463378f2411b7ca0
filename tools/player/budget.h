/* Divides --max-memory between the player and the process that solves for it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* The parts are fixed, since the size of a clip is not known until it is being
 * solved, and the player must be free to change items at any time. */
typedef struct
{
  guint64 player, child; /* In bytes. */
  guint child_percent;
  guint n_outlet_frames;
} VloopBudget;

/* @max_bytes is 0 for the default. The outlet takes the memory of
 * @n_outlet_frames. @frame_size is that of the picture shown, or 0 if the items
 * decide it. Fails if no item could be played. */
gboolean vloop_budget_init (VloopBudget *self, guint64 max_bytes,
    gboolean has_child, guint n_outlet_frames, gsize frame_size,
    GError **error);

/* The "max-memory" for an element that plays a compact video. */
guint64 vloop_budget_get_playing_limit (const VloopBudget *self);

/* Whether two loops like this can be kept decoded, as a dissolve needs. */
gboolean vloop_budget_holds (
    const VloopBudget *self, gsize frame_size, guint n_frames);

/* Fails if they cannot even be decoded as they play. */
gboolean vloop_budget_check (
    const VloopBudget *self, gsize frame_size, GError **error);
