/* Which item comes when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "playlist.h"

/* A slot, found again after each scan. */
typedef struct
{
  VloopItem *item; /* A reference, or %NULL before the first. */
  gint index;
} VloopPlace;

#define VLOOP_NO_SLOT (-1)

/* @index may be %VLOOP_NO_SLOT. */
void vloop_place_set (
    VloopPlace *place, const VloopPlaylist *playlist, gint index);

/* Returns %FALSE if the item is gone. The index is then that of the slot before
 * where it was, so that the next one is its successor. */
gboolean vloop_place_find (VloopPlace *place, const VloopPlaylist *playlist);

/* The usable slot that is @n_steps after the one at @index, going round. */
gint vloop_schedule_step (
    const VloopPlaylist *playlist, gint index, gint n_steps);

/* The usable slot at @time, if the round began at 0 and has been going since.
 */
gint vloop_schedule_at (const VloopPlaylist *playlist, GstClockTime time);
