/* Passes a live source through, under the control of the action signals.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooplive.h"

G_BEGIN_DECLS

/* Stands between the threads of the source, the application and the output. */
typedef struct
{
  GstVloopOwner *owner;
  GstVloopAudioCollector *audio;
  GstVloopSolveTask *task;
  GstVloopTimeline *timeline;

  GMutex lock; /* Guards all below. */
  GstVloopLive *live; /* From the first frame until the element stops. */
  GstVloopRequest request;
  gboolean has_ended; /* The source has. */
} GstVloopLiveController;

void gst_vloop_live_controller_init (GstVloopLiveController *controller,
    GstVloopAudioCollector *audio, GstVloopSolveTask *task,
    GstVloopTimeline *timeline);
void gst_vloop_live_controller_clear (GstVloopLiveController *controller);

/* Forgets the stream. The pads and the solver must have stopped. */
void gst_vloop_live_controller_reset (GstVloopLiveController *controller);

/* %NULL unless a source is being passed through. */
GstVloopLive *gst_vloop_live_controller_get_live (
    GstVloopLiveController *controller);

/* The latest loop of the source, or %NULL. From any thread. */
GstVloopItem *gst_vloop_live_controller_get_loop (
    GstVloopLiveController *controller);

/* Whether @input has a live source that is to be passed through. */
gboolean gst_vloop_live_controller_takes (
    GstVloopLiveController *controller, GstPad *input);

/* The latency of the output then, upstream's included. */
GstClockTime gst_vloop_live_controller_measure_latency (
    GstVloopLiveController *controller, GstPad *input);

GstFlowReturn gst_vloop_live_controller_add_frame (
    GstVloopLiveController *controller, GstVloopCapture *capture,
    GstBuffer *buffer);

/* Returns %TRUE if there is no more to do about @event. */
gboolean gst_vloop_live_controller_handle_event (
    GstVloopLiveController *controller, GstEvent *event);

/* It replaces an earlier one, and takes effect with the next frame. */
void gst_vloop_live_controller_request (
    GstVloopLiveController *controller, GstVloopRequest request);

/* For the output's task. Waits for the next frame's time, and decides what it
 * shows. There may still be no scene after that. */
GstFlowReturn gst_vloop_live_controller_prepare_frame (
    GstVloopLiveController *controller);

G_END_DECLS
