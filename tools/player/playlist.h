/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

typedef struct
{
  VloopItem *item; /* Several slots may have the same. */
  GstClockTime time; /* Its own; 0 if it has none. */
  guint number; /* Its place before any shuffling. */
} VloopSlot;

typedef struct
{
  GArray *slots; /* VloopSlot: those that are due, in the order of play. */
  GPtrArray *resting; /* The items that are not due. */
  gboolean has_many; /* There is, or can ever be, more than one item. */
  /* A source is a folder, a playlist or a camera, which are worth waiting for
   * when there is nothing to show. */
  gboolean can_grow;
  /* Nothing can be shown, nor the fallback, and what was shown is withdrawn. */
  gboolean is_empty;

  /*< private >*/
  const VloopPlayerOptions *options;
  GArray *sources;
  GHashTable *items; /* By their sources and settings. */
  guint32 seed;
  guint first; /* The number of the slot that a shuffled round begins with. */
} VloopPlaylist;

/* The sources of @options are files, folders, playlists, cameras and URIs, as
 * typed. It has no slots until it is scanned. */
VloopPlaylist *vloop_playlist_new (
    const VloopPlayerOptions *options, GError **error);
void vloop_playlist_free (VloopPlaylist *self);

/* Looks at the disk and the time again. Slots are valid until the next call.
 * The item that is @shown may be %NULL. */
void vloop_playlist_scan (
    VloopPlaylist *self, const VloopItem *shown, gboolean is_playing);

/* Has the next scan read all lists, and try again what has failed. */
void vloop_playlist_reload (VloopPlaylist *self);

/* With --shuffle, puts the slots in the order that @seed stands for, but for
 * the one at @first, which comes first unless it is negative. */
void vloop_playlist_shuffle (VloopPlaylist *self, guint32 seed, gint first);

#define vloop_playlist_get_slot(playlist, index) \
  (&g_array_index ((playlist)->slots, VloopSlot, index))

/* %NULL if there is no such slot. */
VloopItem *vloop_playlist_get_item (const VloopPlaylist *self, gint index);

/* Whether the slot at @index shows a plain item from its start to its end. */
gboolean vloop_playlist_plays_once (const VloopPlaylist *self, gint index);

/* From the change to that slot until the change to the next. */
GstClockTime vloop_playlist_get_time (const VloopPlaylist *self, gint index);
