/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

typedef struct
{
  VloopItem *item; /* Several slots may have the same. */
  GstClockTime time;
} VloopSlot;

typedef struct _VloopLineup VloopLineup;

/* @sources are files, folders, playlists, cameras and URIs, as typed. @time is
 * for the slots that have none of their own. */
VloopLineup *vloop_lineup_new (
    gchar **sources, GstClockTime time, GError **error);
void vloop_lineup_free (VloopLineup *self);

/* Looks at the disk again. Slots are valid until the next call. */
void vloop_lineup_scan (VloopLineup *self);

guint vloop_lineup_get_length (const VloopLineup *self);
const VloopSlot *vloop_lineup_get_slot (const VloopLineup *self, guint index);

/* Whether there is, or can ever be, more than one item. */
gboolean vloop_lineup_has_many (const VloopLineup *self);

/* Whether a source is a folder, a playlist or a camera, which are worth waiting
 * for when there is nothing to show. */
gboolean vloop_lineup_is_open (const VloopLineup *self);
