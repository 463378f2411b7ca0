/* Finds the way through the slots of a playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "playlist.h"

#define VLOOP_NO_SLOT (-1)

/* A slot, found again after each scan and each shuffle. */
typedef struct
{
  VloopItem *item; /* A reference, or %NULL. */
  gint index;
} VloopPlace;

/* @index may be %VLOOP_NO_SLOT. */
void vloop_place_set (
    VloopPlace *self, const VloopPlaylist *playlist, gint index);

/* If the item is gone, it becomes %NULL. The index is then that of the slot
 * before where it was, so that the next one is its successor. */
void vloop_place_find (VloopPlace *self, const VloopPlaylist *playlist);

/* The usable slot that is @n_steps after the one at @index, going round. */
gint vloop_place_step (const VloopPlaylist *playlist, gint index, gint n_steps);

/* The usable slot at @time, if the playlist has been looping since time 0, and
 * when its turn starts and ends. A shuffled playlist gets the order of that
 * round. */
gint vloop_place_at_time (VloopPlaylist *playlist, GstClockTime time,
    GstClockTime *start, GstClockTime *end);

/* The slot with this number, from 1; or the first whose item has this name,
 * with or without its folder. */
gint vloop_place_by_name (const VloopPlaylist *playlist, const gchar *name);
