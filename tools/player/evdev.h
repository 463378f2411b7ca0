/* Reads the keys and buttons of a Linux input device.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct _VloopEvdev VloopEvdev;

/* Called in the main loop when a key goes down. */
typedef void (*VloopEvdevFunc) (const gchar *path, gint code, gpointer data);

/* For a name such as KEY_1 or BTN_LEFT, or a number. Returns -1 if it is none.
 */
gint vloop_evdev_find_code (const gchar *name);

/* The device may come and go. If it @grabs, no other program gets its keys. */
VloopEvdev *vloop_evdev_new (
    const gchar *path, gboolean grabs, VloopEvdevFunc func, gpointer data);
void vloop_evdev_free (VloopEvdev *self);
