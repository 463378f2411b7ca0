/* The state machine of a solver's life.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopprogress.h"

G_BEGIN_DECLS

/* Bits, so that a set of states can be asked for. */
typedef enum
{
  GST_VLOOP_STATE_IDLE = 1 << 0,
  GST_VLOOP_STATE_COLLECTING = 1 << 1,
  GST_VLOOP_STATE_SOLVING = 1 << 2,
  GST_VLOOP_STATE_PLAYING = 1 << 3,
  GST_VLOOP_STATE_PASSING_THROUGH = 1 << 4, /* A live source, or its loops. */
  GST_VLOOP_STATE_DRAINING = 1 << 5, /* The application sent EOS, */
  GST_VLOOP_STATE_DRAINED = 1 << 6, /* and the output has ended for that. */
  GST_VLOOP_STATE_ENDED = 1 << 7, /* The output has ended by itself. */
  GST_VLOOP_STATE_FAILED = 1 << 8,
} GstVloopState;

typedef enum
{
  GST_VLOOP_ON_FRAME, /* A frame was collected. */
  GST_VLOOP_ON_LIVE_FRAME, /* A frame came that is to be passed through. */
  GST_VLOOP_ON_COMPLETE, /* All clips are there. */
  GST_VLOOP_ON_PLAY, /* A segment of the scene begins. */
  GST_VLOOP_ON_DRAIN, /* EOS from the application. */
  GST_VLOOP_ON_END, /* EOS is going out. */
  GST_VLOOP_ON_SEEK, /* A flushing seek in a solved scene. */
  GST_VLOOP_ON_FLUSH, /* Upstream starts a new clip. */
  GST_VLOOP_ON_ERROR,
  GST_VLOOP_ON_STOP,
} GstVloopTrigger;

/* The property "status": what the application is told of the state. */
typedef enum
{
  GST_VLOOP_STATUS_IDLE,
  GST_VLOOP_STATUS_COLLECTING,
  GST_VLOOP_STATUS_SOLVING,
  GST_VLOOP_STATUS_PLAYING,
  GST_VLOOP_STATUS_ENDED,
  GST_VLOOP_STATUS_FAILED,
  GST_VLOOP_STATUS_LIVE,
} GstVloopStatus;

/* Called with no lock held, once the status has changed. */
typedef void (*GstVloopStatusFunc) (GstElement *element);

typedef struct
{
  GstVloopProgress progress; /* Closed by whatever ends the work. */
  GstVloopStatusFunc status_changed;

  GMutex lock; /* No other is taken under it. */
  GstVloopState state;
  GstVloopStatus status;
} GstVloopLifecycle;

GType gst_vloop_status_get_type (void);

void gst_vloop_lifecycle_init (GstVloopLifecycle *lifecycle,
    GstElement *element, GstVloopStatusFunc status_changed);
void gst_vloop_lifecycle_clear (GstVloopLifecycle *lifecycle);

/* Makes the transition that the table has for @trigger, if any. LIVE_FRAME,
 * DRAIN and SEEK leave the status alone, and may be handled with locks held;
 * the others may post messages. */
void gst_vloop_lifecycle_handle (
    GstVloopLifecycle *lifecycle, GstVloopTrigger trigger);

/* With a live source, the status tells what is being output. */
void gst_vloop_lifecycle_set_live_status (
    GstVloopLifecycle *lifecycle, GstVloopStatus status);

gboolean gst_vloop_lifecycle_is_in (GstVloopLifecycle *lifecycle, guint states);
GstVloopStatus gst_vloop_lifecycle_get_status (GstVloopLifecycle *lifecycle);

G_END_DECLS
