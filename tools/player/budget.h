/* Divides --max-memory between the player and the process that solves for it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* The parts are fixed, since the size of a clip is not known until it is being
 * solved, and the player must be free to change items meanwhile. */
typedef struct
{
  guint64 total, player, child; /* In bytes. */
  guint player_percent;
  guint n_child_threads;
  guint n_outlet_frames;
} VloopBudget;

/* The frames of an item. */
typedef struct
{
  gint width, height;
  gdouble pixel_size; /* In bytes. */
  guint n_frames;
} VloopFootprint;

/* Of 8-bit 4:2:0. */
#define VLOOP_USUAL_PIXEL_SIZE 1.5

/* @max_bytes is 0 for the default. The outlet takes as much memory as
 * @n_outlet_frames do. */
VloopBudget vloop_budget_divide (
    guint64 max_bytes, gboolean has_child, guint n_outlet_frames);

/* Refuses a limit that is too small for any item, or for those of @width by
 * @height unless that is 0. */
gboolean vloop_budget_check (
    const VloopBudget *self, gint width, gint height, GError **error);

/* Whether two compact videos like @item, as in a dissolve, can be kept decoded.
 */
gboolean vloop_budget_holds (
    const VloopBudget *self, const VloopFootprint *item);

/* Fails if they cannot even be decoded as they play. */
gboolean vloop_budget_check_item (
    const VloopBudget *self, const VloopFootprint *item, GError **error);

/* Keeps this process to the player's part, from now on. */
void vloop_budget_enforce (const VloopBudget *self);

/* Whether any of its frames are on the disk. */
gboolean vloop_budget_is_paging (void);
