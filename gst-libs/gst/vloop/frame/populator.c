/* Has the system clear new pages before they are needed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "populator.h"

#include <sys/resource.h>

#define PAGE 4096
#define STEP ((gsize) 2 << 20)
#define LOWEST_PRIORITY 19

struct _GstVloopPopulator
{
  GThread *thread; /* May be %NULL. */

  GMutex lock;
  GCond changed;
  GQueue waiting;
  gsize done; /* Of the first that waits. */
  const GstVloopMapping *current; /* The one that is being written. */
  gboolean quit;
};

/* MADV_POPULATE_WRITE would hold up every mmap() in the process, and with them
 * the decoder. A page fault does not. */
static void
touch (const GstVloopMapping *mapping, gsize from)
{
  for (gsize i = from; i < MIN (from + STEP, mapping->size); i += PAGE)
    mapping->data[i] = 0;
}

static gpointer
populate (gpointer data)
{
  GstVloopPopulator *self = data;

#ifdef __linux__
  /* Elsewhere this is for the whole process. */
  setpriority (PRIO_PROCESS, 0, LOWEST_PRIORITY);
#endif
  g_mutex_lock (&self->lock);
  while (!self->quit) {
    const GstVloopMapping *mapping = g_queue_peek_head (&self->waiting);
    const gsize from = self->done;

    if (mapping == NULL) {
      g_cond_wait (&self->changed, &self->lock);
      continue;
    }
    self->done = from + STEP < mapping->size ? from + STEP : 0;
    if (self->done == 0)
      g_queue_pop_head (&self->waiting);

    self->current = mapping;
    g_mutex_unlock (&self->lock);
    touch (mapping, from);
    g_mutex_lock (&self->lock);
    self->current = NULL;
    g_cond_broadcast (&self->changed);
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

GstVloopPopulator *
gst_vloop_populator_new (void)
{
  GstVloopPopulator *self = g_new0 (GstVloopPopulator, 1);

  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_try_new ("vloop-pages", populate, self, NULL);
  return self;
}

void
gst_vloop_populator_free (GstVloopPopulator *self)
{
  g_mutex_lock (&self->lock);
  self->quit = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  g_clear_pointer (&self->thread, g_thread_join);
  g_queue_clear (&self->waiting);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_vloop_populator_add (GstVloopPopulator *self, GstVloopMapping *mapping)
{
  g_mutex_lock (&self->lock);
  g_queue_push_tail (&self->waiting, mapping);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_populator_take_back (
    GstVloopPopulator *self, GstVloopMapping *mapping)
{
  g_mutex_lock (&self->lock);
  if (g_queue_peek_head (&self->waiting) == mapping)
    self->done = 0;
  g_queue_remove (&self->waiting, mapping);
  while (self->current == mapping)
    g_cond_wait (&self->changed, &self->lock);
  g_mutex_unlock (&self->lock);
}
