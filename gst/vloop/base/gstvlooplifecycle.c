/* The state machine of a solver's life.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooplifecycle.h"

#include "gstvlooputils.h"

#define S(name) GST_VLOOP_STATE_##name
#define ANY G_MAXUINT
#define SAME (-1)

/* The first row that fits counts; a trigger with none is ignored. */
static const struct
{
  GstVloopTrigger trigger;
  guint from;
  GstVloopState to;
  gint status;
} transitions[] = {
  { GST_VLOOP_ON_FRAME, S (IDLE), S (COLLECTING), GST_VLOOP_STATUS_COLLECTING },
  { GST_VLOOP_ON_LIVE_FRAME, S (IDLE), S (PASSING_THROUGH), SAME },
  { GST_VLOOP_ON_COMPLETE, S (IDLE) | S (COLLECTING), S (SOLVING),
      GST_VLOOP_STATUS_SOLVING },
  { GST_VLOOP_ON_PLAY, S (IDLE) | S (SOLVING) | S (PLAYING) | S (ENDED),
      S (PLAYING), GST_VLOOP_STATUS_PLAYING },
  { GST_VLOOP_ON_PLAY, S (DRAINING), S (DRAINING), GST_VLOOP_STATUS_PLAYING },
  { GST_VLOOP_ON_DRAIN, ANY & ~(S (DRAINED) | S (FAILED)), S (DRAINING), SAME },
  { GST_VLOOP_ON_END, S (DRAINING) | S (DRAINED), S (DRAINED),
      GST_VLOOP_STATUS_ENDED },
  { GST_VLOOP_ON_END, ANY & ~S (FAILED), S (ENDED), GST_VLOOP_STATUS_ENDED },
  { GST_VLOOP_ON_SEEK, S (DRAINING) | S (DRAINED) | S (ENDED), S (PLAYING),
      SAME },
  { GST_VLOOP_ON_FLUSH, S (DRAINING) | S (DRAINED), S (DRAINING),
      GST_VLOOP_STATUS_IDLE },
  { GST_VLOOP_ON_FLUSH, ANY, S (IDLE), GST_VLOOP_STATUS_IDLE },
  { GST_VLOOP_ON_ERROR, ANY, S (FAILED), GST_VLOOP_STATUS_FAILED },
  { GST_VLOOP_ON_STOP, ANY, S (IDLE), GST_VLOOP_STATUS_IDLE },
};

GST_VLOOP_DEFINE_ENUM (GstVloopStatus, gst_vloop_status,
    { GST_VLOOP_STATUS_IDLE, "Waiting for the first frame", "idle" },
    { GST_VLOOP_STATUS_COLLECTING, "Collecting the clip", "collecting" },
    { GST_VLOOP_STATUS_SOLVING, "Finding the loop", "solving" },
    { GST_VLOOP_STATUS_PLAYING, "Playing the loop", "playing" },
    { GST_VLOOP_STATUS_ENDED, "The output has ended", "ended" },
    { GST_VLOOP_STATUS_FAILED, "An error was posted", "failed" },
    { GST_VLOOP_STATUS_LIVE, "Showing a live source, with no loop asked for",
        "live" });

void
gst_vloop_lifecycle_init (GstVloopLifecycle *self, GstElement *element,
    GstVloopStatusFunc status_changed)
{
  *self = (GstVloopLifecycle){ .status_changed = status_changed,
    .state = GST_VLOOP_STATE_IDLE };
  gst_vloop_progress_init (&self->progress, element);
  g_mutex_init (&self->lock);
}

void
gst_vloop_lifecycle_clear (GstVloopLifecycle *self)
{
  gst_vloop_progress_clear (&self->progress);
  g_mutex_clear (&self->lock);
}

static void
set_status_and_unlock (GstVloopLifecycle *self, gint status)
{
  const gboolean changes = status != SAME && status != (gint) self->status;

  if (changes)
    self->status = status;
  g_mutex_unlock (&self->lock);

  if (status == GST_VLOOP_STATUS_FAILED)
    gst_vloop_progress_close (&self->progress, GST_PROGRESS_TYPE_ERROR);
  else if (status == GST_VLOOP_STATUS_ENDED || status == GST_VLOOP_STATUS_IDLE)
    gst_vloop_progress_close (&self->progress, GST_PROGRESS_TYPE_CANCELED);
  if (changes && self->status_changed != NULL)
    self->status_changed (self->progress.element);
}

void
gst_vloop_lifecycle_handle (GstVloopLifecycle *self, GstVloopTrigger trigger)
{
  gint status = SAME;

  g_mutex_lock (&self->lock);
  for (guint i = 0; i < G_N_ELEMENTS (transitions); i++) {
    if (transitions[i].trigger == trigger &&
        (transitions[i].from & self->state)) {
      self->state = transitions[i].to;
      status = transitions[i].status;
      break;
    }
  }
  set_status_and_unlock (self, status);
}

void
gst_vloop_lifecycle_set_live_status (
    GstVloopLifecycle *self, GstVloopStatus status)
{
  g_mutex_lock (&self->lock);
  set_status_and_unlock (self,
      self->state & (S (PASSING_THROUGH) | S (DRAINING)) ? (gint) status
                                                         : SAME);
}

gboolean
gst_vloop_lifecycle_is_in (GstVloopLifecycle *self, guint states)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return (self->state & states) != 0;
}

GstVloopStatus
gst_vloop_lifecycle_get_status (GstVloopLifecycle *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->status;
}
