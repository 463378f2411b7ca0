/* Gets items ready to be played, by way of the cache.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"
#include "script.h"

typedef struct _VloopStore VloopStore;

/* @cause is %NULL if @item is ready now. */
typedef void (*VloopPreparedFunc) (
    VloopItem *item, const gchar *cause, gpointer data);

VloopStore *vloop_store_new (const VloopPlayerOptions *options,
    VloopPreparedFunc prepared, gpointer data);
void vloop_store_free (VloopStore *self);

gboolean vloop_store_is_ready (VloopStore *self, const VloopItem *item);

/* Starts solving @item in another process, unless that is under way. Work on
 * any other item is given up, and with %NULL all of it. */
void vloop_store_prepare (VloopStore *self, VloopItem *item);
/* %NULL if none. */
const VloopItem *vloop_store_get_solving (const VloopStore *self);

/* For an item that is ready. From now on the cache keeps it, until another is
 * opened. Fails if there is too little memory to play it. */
gboolean vloop_store_open (
    VloopStore *self, VloopItem *item, VloopScript *script, GError **error);

/* Drops a cached loop that would not play. If it happens again to the same
 * item, that is played without the cache. */
void vloop_store_discard (VloopStore *self, VloopItem *item);

GstSample *vloop_store_get_poster (VloopStore *self, const VloopItem *item);
/* Does nothing if it has one. */
void vloop_store_set_poster (
    VloopStore *self, const VloopItem *item, GstSample *frame);
