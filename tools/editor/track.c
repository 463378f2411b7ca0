/* A series of pictures that a thread makes while the page fetches them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "track.h"

#include "../cli/messages.h"

/* Of one answer, so that a slow link still shows the first pictures soon. */
#define MAX_BATCH_SIZE (1 << 20)

struct _VloopTrackPool
{
  GThreadPool *threads;
  VloopServer *server;
  gint last_id;
};

typedef struct
{
  guint n;
  GstClockTime time;
  GBytes *jpeg;
} Picture;

struct _VloopTrack
{
  VloopTrackPool *pool;
  guint id;
  VloopTrackFunc func;
  gpointer data;
  GDestroyNotify free_data;
  GCancellable *cancellable;
  gint is_started;

  GMutex lock; /* Guards all below. */
  GArray *pictures;
  GBytes *result;
  gchar *failure;
  gboolean is_done;
};

static void
run (gpointer track, gpointer data)
{
  VloopTrack *self = track;
  const VloopTrackPool *pool = data;
  g_autoptr (GError) error = NULL;

  self->func (self, self->data, self->cancellable, &error);
  g_clear_pointer (&self->data, self->free_data);
  g_mutex_lock (&self->lock);
  self->failure = error ? vloop_explain_error (error, NULL) : NULL;
  self->is_done = TRUE;
  g_mutex_unlock (&self->lock);
  vloop_server_wake (pool->server);
  vloop_track_unref (self);
}

VloopTrackPool *
vloop_track_pool_new (VloopServer *server)
{
  VloopTrackPool *self = g_new0 (VloopTrackPool, 1);

  self->threads = g_thread_pool_new (run, self, -1, FALSE, NULL);
  self->server = server;
  return self;
}

void
vloop_track_pool_free (VloopTrackPool *self)
{
  g_thread_pool_free (self->threads, FALSE, TRUE);
  g_free (self);
}

static void
clear_picture (gpointer picture)
{
  g_bytes_unref (((Picture *) picture)->jpeg);
}

VloopTrack *
vloop_track_new (VloopTrackPool *pool, VloopTrackFunc func, gpointer data,
    GDestroyNotify free_data)
{
  VloopTrack *self = g_atomic_rc_box_new (VloopTrack);

  *self = (VloopTrack){ .pool = pool,
    .id = g_atomic_int_add (&pool->last_id, 1) + 1,
    .func = func,
    .data = data,
    .free_data = free_data,
    .cancellable = g_cancellable_new (),
    .pictures = g_array_new (FALSE, FALSE, sizeof (Picture)) };
  g_array_set_clear_func (self->pictures, clear_picture);
  g_mutex_init (&self->lock);
  return self;
}

VloopTrack *
vloop_track_ref (VloopTrack *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear (gpointer data)
{
  VloopTrack *self = data;

  g_clear_pointer (&self->data, self->free_data);
  g_object_unref (self->cancellable);
  g_array_unref (self->pictures);
  g_clear_pointer (&self->result, g_bytes_unref);
  g_free (self->failure);
  g_mutex_clear (&self->lock);
}

void
vloop_track_unref (VloopTrack *self)
{
  g_atomic_rc_box_release_full (self, clear);
}

void
vloop_track_drop (VloopTrack *self)
{
  g_cancellable_cancel (self->cancellable);
  vloop_track_unref (self);
}

guint
vloop_track_get_id (const VloopTrack *self)
{
  return self->id;
}

void
vloop_track_start (VloopTrack *self)
{
  if (g_atomic_int_compare_and_exchange (&self->is_started, FALSE, TRUE))
    g_thread_pool_push (self->pool->threads, vloop_track_ref (self), NULL);
}

void
vloop_track_add (VloopTrack *self, guint n, GstClockTime time, GBytes *jpeg)
{
  const Picture picture = { n, time, jpeg };

  g_mutex_lock (&self->lock);
  g_array_append_val (self->pictures, picture);
  g_mutex_unlock (&self->lock);
  vloop_server_wake (self->pool->server);
}

void
vloop_track_set_result (VloopTrack *self, JsonObject *result)
{
  gchar *text = vloop_json_to_string (result);

  json_object_unref (result);
  g_mutex_lock (&self->lock);
  self->result = g_bytes_new_take (text, strlen (text));
  g_mutex_unlock (&self->lock);
}

gboolean
vloop_track_is_done (VloopTrack *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->is_done;
}

/* For a track that does not have what @request wants. */
static void
send_end (const VloopTrack *self, VloopRequest *request)
{
  if (self->failure != NULL)
    vloop_request_refuse (
        request, SOUP_STATUS_UNPROCESSABLE_ENTITY, self->failure);
  else if (self->is_done)
    vloop_request_send_bytes (
        request, "application/octet-stream", g_bytes_new (NULL, 0));
}

void
vloop_track_send (VloopTrack *self, guint n_skipped, VloopRequest *request)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GByteArray) batch = g_byte_array_new ();

  vloop_track_start (self);
  for (guint i = n_skipped;
       i < self->pictures->len && batch->len < MAX_BATCH_SIZE; i++) {
    const Picture *picture = &g_array_index (self->pictures, Picture, i);
    const guint32 size = g_bytes_get_size (picture->jpeg);
    const guint32 head[] = { GUINT32_TO_BE (picture->n),
      GUINT32_TO_BE ((guint32) (picture->time / GST_MSECOND)),
      GUINT32_TO_BE (size) };

    g_byte_array_append (batch, (const guint8 *) head, sizeof head);
    g_byte_array_append (batch, g_bytes_get_data (picture->jpeg, NULL), size);
  }
  if (batch->len > 0)
    vloop_request_send_bytes (request, "application/octet-stream",
        g_byte_array_free_to_bytes (g_steal_pointer (&batch)));
  else
    send_end (self, request);
}

void
vloop_track_send_first (VloopTrack *self, VloopRequest *request)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  vloop_track_start (self);
  if (self->pictures->len > 0)
    vloop_request_send_bytes (request, "image/jpeg",
        g_bytes_ref (g_array_index (self->pictures, Picture, 0).jpeg));
  else
    send_end (self, request);
}

void
vloop_track_send_result (VloopTrack *self, VloopRequest *request)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  vloop_track_start (self);
  if (self->result != NULL)
    vloop_request_send_bytes (
        request, "application/json", g_bytes_ref (self->result));
  else
    send_end (self, request);
}
