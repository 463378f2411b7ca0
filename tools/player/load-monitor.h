/* Tells a clip that loads slowly from one that has stopped arriving.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Starts as all zero, and must outlive the streaming of what it watches. */
typedef struct
{
  GWeakRef solver;
  gint64 n_bytes; /* Read by the last poll. */
  gint has_input; /* Atomic: since the last poll. */
} VloopLoadMonitor;

/* For a vloopclipsrc that has not been started, and the element it feeds. */
void vloop_load_monitor_watch (
    VloopLoadMonitor *self, GstElement *clip, GstElement *solver);

/* Whether data has come since the last call, or none is needed any more. */
gboolean vloop_load_monitor_poll (VloopLoadMonitor *self);

void vloop_load_monitor_clear (VloopLoadMonitor *self);
