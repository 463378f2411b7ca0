/* Accepts as many connections as a server has room for, and closes idle ones.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

/* What the listener itself may need, for each of its max_connections. */
#define VLOOP_LISTENER_DESCRIPTORS 2

typedef struct _VloopListener VloopListener;

/* Gets a connection once it has sent something. It counts as open until the
 * last reference to @socket is dropped. */
typedef void (*VloopAcceptFunc) (
    GSocket *socket, GInetSocketAddress *peer, gpointer data);

/* Listens at once, in the main loop. With @port 0 it takes a free one. */
VloopListener *vloop_listener_new (const gchar *address, guint16 port,
    guint max_connections, VloopAcceptFunc accept, gpointer data,
    GError **error);
void vloop_listener_free (VloopListener *self);

guint16 vloop_listener_get_port (const VloopListener *self);

/* %FALSE for as long as accepting fails. */
gboolean vloop_listener_is_working (const VloopListener *self);

/* Starts the timeout of an accepted @socket anew. If there is an @owner, there
 * is none for as long as that object lives. May be called from any thread. */
void vloop_listener_keep_open (GSocket *socket, gpointer owner);

/* Reads [ADDRESS:]PORT. The address is numeric, and 127.0.0.1 if left out. */
gboolean vloop_parse_listener (const gchar *option, const gchar *text,
    gchar **address, guint16 *port, GError **error);
