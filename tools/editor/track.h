/* A series of pictures that a thread makes while the page fetches them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../http/server.h"

#define VLOOP_PREVIEW_PIXELS (1280 * 720)

typedef struct _VloopTrack VloopTrack;

/* Runs the tracks' threads. Freeing it waits for them, so cancel them first. */
typedef struct _VloopTrackPool VloopTrackPool;

/* It wakes @server whenever a track has more. */
VloopTrackPool *vloop_track_pool_new (VloopServer *server);
void vloop_track_pool_free (VloopTrackPool *pool);

/* Adds the pictures. */
typedef gboolean (*VloopTrackFunc) (VloopTrack *track, gpointer data,
    GCancellable *cancellable, GError **error);

/* Takes @data. All functions may be called from any thread. */
VloopTrack *vloop_track_new (VloopTrackPool *pool, VloopTrackFunc func,
    gpointer data, GDestroyNotify free_data);
VloopTrack *vloop_track_ref (VloopTrack *self);
void vloop_track_unref (VloopTrack *self);
/* Cancels it as well. */
void vloop_track_drop (VloopTrack *self);

/* From 1 up, and never used again. */
guint vloop_track_get_id (const VloopTrack *self);

/* Does nothing the second time. */
void vloop_track_start (VloopTrack *self);

/* For its function. Takes @jpeg. */
void vloop_track_add (
    VloopTrack *self, guint n, GstClockTime time, GBytes *jpeg);
/* The same for what else it has found, as JSON. */
void vloop_track_set_result (VloopTrack *self, JsonObject *result);

gboolean vloop_track_is_done (VloopTrack *self);

/* Each starts the track, and answers @request once it can: with the pictures
 * after the first @n_skipped, with the first alone, or with the result. */
void vloop_track_send (
    VloopTrack *self, guint n_skipped, VloopRequest *request);
void vloop_track_send_first (VloopTrack *self, VloopRequest *request);
void vloop_track_send_result (VloopTrack *self, VloopRequest *request);
