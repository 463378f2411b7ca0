/* A window that fills an X11 screen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* The video sinks can draw into a window, but cannot make one fill the screen.
 * While it exists, the screen does not blank. */
typedef struct _VloopX11Window VloopX11Window;

/* Has @sink, which must outlive the result, draw into the window. If it
 * @stays_open, requests to close it are ignored. */
VloopX11Window *vloop_x11_window_new (GstElement *sink, gboolean stays_open,
    gint *width, gint *height, GError **error);
void vloop_x11_window_free (VloopX11Window *self);

/* Shows the pointer for a few seconds. */
void vloop_x11_window_wake_pointer (VloopX11Window *self);
