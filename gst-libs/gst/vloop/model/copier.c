/* Copies frames into a clip on a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "copier.h"

#include <gst/vloop/base/memory.h>

#define MAX_PENDING 2

typedef struct
{
  GstVideoFrame source;
  guint t;
  GstVloopFrame *whole, *small;
} Copy;

struct _GstVloopCopier
{
  GstVideoInfo layout;
  GstVloopFrameStore *frames;
  GstVloopProxy *proxy;

  GThreadPool *thread;
  GstVloopPacker packer; /* The thread's. */
  GAsyncQueue *done;
  guint n_pending;
};

static void
run_copy (gpointer item, gpointer data)
{
  GstVloopCopier *self = data;
  Copy *copy = item;
  const GstVloopPicture picture = gst_vloop_picture_wrap (
      &self->layout, copy->whole->data);

  gst_vloop_packer_store (
      &self->packer, &copy->source, &self->layout, copy->whole->data);
  gst_video_frame_unmap (&copy->source);
  gst_vloop_proxy_shrink (self->proxy, &picture, copy->small->data);
  g_async_queue_push (self->done, copy);
}

GstVloopCopier *
gst_vloop_copier_new (const GstVideoInfo *layout, GstVloopFrameStore *frames,
    GstVloopProxy *proxy)
{
  GstVloopCopier *self = g_new (GstVloopCopier, 1);
  g_autoptr (GError) error = NULL;

  *self =
      (GstVloopCopier){ *layout, frames, proxy, .done = g_async_queue_new () };
  self->thread = g_thread_pool_new (run_copy, self, 1, TRUE, &error);
  if (error != NULL)
    g_clear_pointer (&self, gst_vloop_copier_free);
  return self;
}

static void
finish_oldest (GstVloopCopier *self)
{
  g_autofree Copy *copy = g_async_queue_pop (self->done);

  gst_vloop_frame_store_set (self->frames, copy->t, copy->whole);
  gst_vloop_frame_store_set (self->proxy->frames, copy->t, copy->small);
  gst_vloop_frame_release (copy->whole);
  gst_vloop_frame_release (copy->small);
  self->n_pending--;
}

void
gst_vloop_copier_free (GstVloopCopier *self)
{
  while (self->n_pending > 0)
    finish_oldest (self);
  if (self->thread != NULL)
    g_thread_pool_free (self->thread, FALSE, TRUE);
  g_async_queue_unref (self->done);
  gst_vloop_packer_clear (&self->packer);
  g_free (self);
}

gboolean
gst_vloop_copier_add (
    GstVloopCopier *self, const GstVideoFrame *frame, GError **error)
{
  if (self->n_pending == MAX_PENDING)
    finish_oldest (self);

  g_autoptr (GstVloopFrame)
      whole = gst_vloop_frame_store_alloc (self->frames, error);
  g_autoptr (GstVloopFrame) small =
      whole ? gst_vloop_frame_store_alloc (self->proxy->frames, error) : NULL;
  Copy copy = { .t = self->frames->length };

  if (small == NULL ||
      !gst_vloop_memory_check (gst_video_frame_map (&copy.source, &frame->info,
                                   frame->buffer, GST_MAP_READ),
          error))
    return FALSE;

  copy.whole = g_steal_pointer (&whole);
  copy.small = g_steal_pointer (&small);
  gst_vloop_frame_store_set (self->frames, copy.t, NULL);
  gst_vloop_frame_store_set (self->proxy->frames, copy.t, NULL);
  self->n_pending++;
  g_thread_pool_push (self->thread, g_memdup2 (&copy, sizeof copy), NULL);
  return TRUE;
}
