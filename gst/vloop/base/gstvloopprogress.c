/* Progress messages that are always closed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopprogress.h"

#include <gst/vloop/base/i18n.h>

#define COLLECT_PERCENT 60

void
gst_vloop_progress_init (GstVloopProgress *self, GstElement *element)
{
  self->element = element;
  g_rec_mutex_init (&self->lock);
}

void
gst_vloop_progress_clear (GstVloopProgress *self)
{
  g_rec_mutex_clear (&self->lock);
}

static void
post (GstVloopProgress *self, GstProgressType type, gint percent,
    const gchar *text)
{
  GstMessage *message = gst_message_new_progress (GST_OBJECT (self->element),
      type, percent < COLLECT_PERCENT ? "collect" : "solve", text);

  self->percent = percent;
  gst_structure_set (gst_message_writable_structure (message), "percent",
      G_TYPE_INT, percent, NULL);
  gst_element_post_message (self->element, message);
}

void
gst_vloop_progress_open (GstVloopProgress *self)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->lock);

  if (!self->is_open) {
    self->is_open = TRUE;
    post (self, GST_PROGRESS_TYPE_START, 0, _ ("Reading the clip"));
  }
}

static void
advance (GstVloopProgress *self, gint percent, const gchar *text)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->lock);

  /* gst-launch-1.0 prints a line for each, so they come in steps of five. */
  percent -= percent % 5;
  if (self->is_open && percent > self->percent)
    post (self, GST_PROGRESS_TYPE_CONTINUE, percent, text);
}

void
gst_vloop_progress_collecting (GstVloopProgress *self, gdouble done)
{
  advance (self, done * (COLLECT_PERCENT - 1), _ ("Reading the clip"));
}

void
gst_vloop_progress_solving (GstVloopProgress *self, gdouble done)
{
  advance (self, COLLECT_PERCENT + done * (99 - COLLECT_PERCENT),
      _ ("Finding the loop"));
}

void
gst_vloop_progress_close (GstVloopProgress *self, GstProgressType type)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->lock);

  if (!self->is_open)
    return;
  self->is_open = FALSE;
  if (type == GST_PROGRESS_TYPE_COMPLETE)
    post (self, type, 100, _ ("Ready"));
  else
    post (self, type, self->percent, _ ("Stopped"));
}
