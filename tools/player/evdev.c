/* Reads the keys and buttons of a Linux input device.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "evdev.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <gst/vloop/base/i18n.h>
#include <libevdev/libevdev.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "../cli/failure.h"
#include "../cli/log.h"

#define RETRY_MS 500
/* An event's value; 0 is a release, and 2 a repeat. */
#define PRESSED 1

struct _VloopEvdev
{
  gchar *path;
  gboolean grabs, has_warned;
  VloopEvdevFunc func;
  gpointer data;
  gint fd;
  guint source; /* It watches the device, or waits to open it again. */
};

gint
vloop_evdev_find_code (const gchar *name)
{
  guint64 code;

  return g_ascii_string_to_unsigned (name, 10, 1, KEY_MAX, &code, NULL)
      ? (gint) code
      : libevdev_event_code_from_name (EV_KEY, name);
}

static gboolean try_open (gpointer data);

/* @cause may be %NULL. */
static void
retry (VloopEvdev *self, const gchar *cause)
{
  if (cause != NULL && !self->has_warned) {
    g_autofree gchar *named = vloop_name_file (self->path, cause);

    vloop_log_warning (_ ("Waiting for an input device. %s"), named);
    self->has_warned = TRUE;
  }
  if (self->fd >= 0)
    close (self->fd);
  self->fd = -1;
  self->source = g_timeout_add (RETRY_MS, try_open, self);
}

static gboolean
on_events (gint fd, GIOCondition condition, gpointer data)
{
  VloopEvdev *self = data;
  struct input_event events[64];
  const gssize size = read (fd, events, sizeof events);

  if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR)) {
    retry (self, size < 0 ? g_strerror (errno) : NULL);
    return G_SOURCE_REMOVE;
  }
  for (gssize i = 0; i < size / (gssize) sizeof *events; i++) {
    if (events[i].type == EV_KEY && events[i].value == PRESSED)
      self->func (self->path, events[i].code, self->data);
  }
  return G_SOURCE_CONTINUE;
}

static gboolean
try_open (gpointer data)
{
  VloopEvdev *self = data;
  struct stat status;
  gint version;

  self->fd = open (self->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  if (self->fd < 0 || fstat (self->fd, &status) != 0) {
    retry (self, g_strerror (errno));
  } else if (!S_ISFIFO (status.st_mode) &&
      ioctl (self->fd, EVIOCGVERSION, &version) != 0) {
    retry (self, _ ("This is not an input device."));
  } else {
    if (self->grabs)
      ioctl (self->fd, EVIOCGRAB, 1);
    self->has_warned = FALSE;
    self->source = g_unix_fd_add (
        self->fd, G_IO_IN | G_IO_HUP | G_IO_ERR, on_events, self);
  }
  return G_SOURCE_REMOVE;
}

VloopEvdev *
vloop_evdev_new (
    const gchar *path, gboolean grabs, VloopEvdevFunc func, gpointer data)
{
  VloopEvdev *self = g_new (VloopEvdev, 1);

  *self = (VloopEvdev){
    .path = g_strdup (path), .grabs = grabs, .func = func, .data = data
  };
  try_open (self);
  return self;
}

void
vloop_evdev_free (VloopEvdev *self)
{
  g_source_remove (self->source);
  if (self->fd >= 0)
    close (self->fd);
  g_free (self->path);
  g_free (self);
}
