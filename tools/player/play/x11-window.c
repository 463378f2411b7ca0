/* A window that fills an X11 screen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "x11-window.h"

#include <X11/Xatom.h>
#include <X11/Xlib.h>
#include <glib-unix.h>
#include <gst/video/video.h>
#include <gst/vloop/base/i18n.h>

#include "../../cli/failure.h"

#define POINTER_SECONDS 3

struct _VloopX11Window
{
  GstElement *sink;
  Display *display;
  Window window;
  Cursor no_pointer;
  guint timer, watch, pointer_seconds;
};

/* In a window that is not their own, the sinks listen to no button. */
static gboolean
on_events (gint fd, GIOCondition condition, gpointer data)
{
  VloopX11Window *self = data;
  GstNavigation *navigation = GST_NAVIGATION (self->sink);
  XEvent event;

  while (XPending (self->display) > 0) {
    XNextEvent (self->display, &event);
    if (event.type == MotionNotify)
      gst_navigation_send_mouse_event (
          navigation, "mouse-move", 0, event.xmotion.x, event.xmotion.y);
    else if (event.type == ButtonPress || event.type == ButtonRelease)
      gst_navigation_send_mouse_event (navigation,
          event.type == ButtonPress ? "mouse-button-press"
                                    : "mouse-button-release",
          (gint) event.xbutton.button, event.xbutton.x, event.xbutton.y);
  }
  return G_SOURCE_CONTINUE;
}

static gboolean
on_second (gpointer data)
{
  VloopX11Window *self = data;

  if (self->pointer_seconds > 0 && --self->pointer_seconds == 0)
    XDefineCursor (self->display, self->window, self->no_pointer);
  XResetScreenSaver (self->display);
  /* It also sends those requests off. */
  return on_events (-1, 0, self);
}

static Cursor
make_empty_cursor (Display *display, Window window)
{
  const Pixmap nothing = XCreateBitmapFromData (display, window, "", 1, 1);
  XColor black = { 0 };
  const Cursor cursor = XCreatePixmapCursor (
      display, nothing, nothing, &black, &black, 0, 0);

  XFreePixmap (display, nothing);
  return cursor;
}

VloopX11Window *
vloop_x11_window_new (GstElement *sink, gboolean stays_open, gint *width,
    gint *height, GError **error)
{
  Display *display = XOpenDisplay (NULL);

  if (display == NULL) {
    vloop_fail (
        error, XDisplayName (NULL), _ ("The display cannot be opened."));
    return NULL;
  }

  /* The size is for a kiosk without a window manager, and the state for one
   * with. */
  const gint screen = DefaultScreen (display);
  *width = DisplayWidth (display, screen);
  *height = DisplayHeight (display, screen);
  const Window window = XCreateSimpleWindow (display,
      RootWindow (display, screen), 0, 0, *width, *height, 0, 0,
      BlackPixel (display, screen));
  const Atom state = XInternAtom (display, "_NET_WM_STATE_FULLSCREEN", False);
  XChangeProperty (display, window,
      XInternAtom (display, "_NET_WM_STATE", False), XA_ATOM, 32,
      PropModeReplace, (const guchar *) &state, 1);
  XStoreName (display, window, "vloop");
  /* A window manager that cannot ask cuts the connection instead. */
  Atom request = XInternAtom (display, "WM_DELETE_WINDOW", False);
  if (stays_open)
    XSetWMProtocols (display, window, &request, 1);

  VloopX11Window *self = g_new (VloopX11Window, 1);
  *self = (VloopX11Window){ sink, display, window,
    make_empty_cursor (display, window),
    g_timeout_add_seconds (1, on_second, self),
    g_unix_fd_add (ConnectionNumber (display), G_IO_IN, on_events, self), 0 };
  XSelectInput (
      display, window, ButtonPressMask | ButtonReleaseMask | ButtonMotionMask);
  XDefineCursor (display, window, self->no_pointer);
  XMapRaised (display, window);
  XSync (display, True);
  gst_element_set_state (sink, GST_STATE_READY);
  gst_video_overlay_set_window_handle (GST_VIDEO_OVERLAY (sink), window);
  return self;
}

void
vloop_x11_window_free (VloopX11Window *self)
{
  g_source_remove (self->timer);
  g_source_remove (self->watch);
  XCloseDisplay (self->display);
  g_free (self);
}

void
vloop_x11_window_wake_pointer (VloopX11Window *self)
{
  if (self->pointer_seconds == 0) {
    XUndefineCursor (self->display, self->window);
    XFlush (self->display);
  }
  self->pointer_seconds = POINTER_SECONDS;
}
