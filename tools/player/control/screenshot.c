/* Makes JPEGs of what is on the screen, in a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "screenshot.h"

#include <gst/vloop/base/i18n.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../../encode/jpeg.h"

#define MAX_PIXELS (1920 * 1080)
#define LOWEST_PRIORITY 19
/* However many ask, this much time passes between two. */
#define PAUSE_MS 100

struct _VloopScreenshots
{
  VloopServer *server;
  GThreadPool *pool;
  guint n_begun, pause;

  GMutex lock;
  guint n_done;
  GBytes *jpeg; /* %NULL if the last failed. */
};

static void
compress (gpointer data, gpointer user_data)
{
  VloopScreenshots *self = user_data;
  g_autoptr (GstSample) picture = data;

  setpriority (PRIO_PROCESS, gettid (), LOWEST_PRIORITY);

  g_autoptr (VloopJpeg)
      encoder = vloop_jpeg_new (gst_sample_get_caps (picture), MAX_PIXELS);
  GBytes *jpeg = vloop_jpeg_encode (
      encoder, gst_sample_get_buffer (picture), NULL, NULL);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_clear_pointer (&self->jpeg, g_bytes_unref);
  self->jpeg = jpeg;
  self->n_done++;
  vloop_server_wake (self->server);
}

static gboolean
on_paused_enough (gpointer data)
{
  VloopScreenshots *self = data;

  self->pause = 0;
  vloop_server_wake (self->server);
  return G_SOURCE_REMOVE;
}

void
vloop_screenshots_answer (
    VloopScreenshots *self, VloopRequest *request, VloopOutlet *outlet)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (request->state == NULL) {
    request->state = g_memdup2 (&self->n_begun, sizeof self->n_begun);
    request->free_state = g_free;
  }

  const gboolean is_done = (gint) (self->n_done - *(guint *) request->state) >
      0;
  if (is_done && self->jpeg != NULL) {
    vloop_request_send_bytes (request, "image/jpeg", g_bytes_ref (self->jpeg));
    return;
  }
  if (!is_done && !request->is_overdue &&
      (self->n_begun != self->n_done || self->pause != 0))
    return;

  GstSample *picture =
      is_done || request->is_overdue ? NULL : outlet->get_picture (outlet);
  if (picture == NULL) {
    vloop_request_refuse (request, SOUP_STATUS_SERVICE_UNAVAILABLE,
        _ ("There is no picture yet."));
    return;
  }
  self->n_begun++;
  self->pause = g_timeout_add (PAUSE_MS, on_paused_enough, self);
  g_thread_pool_push (self->pool, picture, NULL);
}

VloopScreenshots *
vloop_screenshots_new (VloopServer *server)
{
  VloopScreenshots *self = g_new0 (VloopScreenshots, 1);

  self->server = server;
  g_mutex_init (&self->lock);
  self->pool = g_thread_pool_new (compress, self, 1, TRUE, NULL);
  return self;
}

void
vloop_screenshots_free (VloopScreenshots *self)
{
  g_thread_pool_free (self->pool, FALSE, TRUE);
  g_clear_handle_id (&self->pause, g_source_remove);
  g_clear_pointer (&self->jpeg, g_bytes_unref);
  g_mutex_clear (&self->lock);
  g_free (self);
}
