/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

typedef struct
{
  VloopItem *item; /* Several slots may have the same. */
  GstClockTime time;
} VloopSlot;

typedef struct _VloopPlaylist VloopPlaylist;

/* @sources are files, folders, playlists, cameras and URIs, as typed. @time is
 * for the slots that have none of their own. */
VloopPlaylist *vloop_playlist_new (
    gchar **sources, GstClockTime time, GError **error);
void vloop_playlist_free (VloopPlaylist *self);

/* Looks at the disk again. Slots are valid until the next call. */
void vloop_playlist_scan (VloopPlaylist *self);

guint vloop_playlist_get_length (const VloopPlaylist *self);
const VloopSlot *vloop_playlist_get_slot (
    const VloopPlaylist *self, guint index);

/* Whether there is, or can ever be, more than one item. */
gboolean vloop_playlist_has_many (const VloopPlaylist *self);

/* Whether a source is a folder, a playlist or a camera, which are worth waiting
 * for when there is nothing to show. */
gboolean vloop_playlist_is_open (const VloopPlaylist *self);
