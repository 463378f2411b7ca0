/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"
#include "player-options.h"

typedef struct
{
  VloopItem *item; /* Several slots may have the same. */
  GstClockTime time;
} VloopSlot;

typedef struct
{
  GArray *slots; /* VloopSlot */
  gboolean has_many; /* There is, or can ever be, more than one item. */
  /* A source is a folder, a playlist or a camera, which are worth waiting for
   * when there is nothing to show. */
  gboolean can_grow;

  /*< private >*/
  GArray *sources;
  GHashTable *items; /* By their sources. */
  const VloopPlayerOptions *options;
} VloopPlaylist;

/* @sources are files, folders, playlists, cameras and URIs, as typed. @time is
 * for the slots that have none of their own. */
VloopPlaylist *vloop_playlist_new (
    const VloopPlayerOptions *options, GError **error);
void vloop_playlist_free (VloopPlaylist *self);

/* Looks at the disk again. Slots are valid until the next call. */
void vloop_playlist_scan (VloopPlaylist *self);

#define vloop_playlist_get_slot(playlist, index) \
  (&g_array_index ((playlist)->slots, VloopSlot, index))

/* %NULL if there is no such slot. */
VloopItem *vloop_playlist_get_item (const VloopPlaylist *self, gint index);
