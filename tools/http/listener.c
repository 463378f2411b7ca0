/* Accepts as many connections as a server has room for, and closes idle ones.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "listener.h"

#include <errno.h>
#include <gio/gnetworking.h>
#include <gst/vloop/base/i18n.h>
#include <string.h>

#include "../cli/failure.h"
#include "../cli/log.h"

#define TICK_MS 250
/* In ticks, so that nobody times out while the main loop is held up. The short
 * one applies while others wait for room. */
#define TIMEOUT (15000 / TICK_MS)
#define SHORT_TIMEOUT (2000 / TICK_MS)

#define CONNECTION_KEY "vloop-connection"

/* It belongs to its socket. */
typedef struct
{
  VloopListener *listener;
  GSource *source; /* Until the first bytes have come. */
  gint idle_ticks; /* Atomic. */
  GWeakRef owner;
} Connection;

struct _VloopListener
{
  VloopAcceptFunc accept;
  gpointer data;
  guint max_connections;

  GSocket *socket;
  guint16 port;
  GSource *source; /* %NULL from a failure until accepting works again. */
  guint ticker;

  /* Sockets that the server has not seen yet, oldest first. A silent one thus
   * takes no viewer's place, and can be closed at once to make room. */
  GQueue waiting;
  GPtrArray *open; /* A GWeakRef to each socket that the server has. */
};

static GSource *
watch_socket (GSocket *socket, GSocketSourceFunc func, gpointer data)
{
  GSource *source = g_socket_create_source (socket, G_IO_IN, NULL);

  g_source_set_callback (source, G_SOURCE_FUNC (func), data, NULL);
  g_source_attach (source, NULL);
  g_source_unref (source);
  return source;
}

static Connection *
get_connection (GSocket *socket)
{
  return g_object_get_data (G_OBJECT (socket), CONNECTION_KEY);
}

static void
connection_free (gpointer connection)
{
  g_weak_ref_clear (&((Connection *) connection)->owner);
  g_free (connection);
}

static void
weak_ref_free (gpointer ref)
{
  g_weak_ref_clear (ref);
  g_free (ref);
}

static void
remove_waiting (VloopListener *self, GSocket *socket)
{
  g_clear_pointer (&get_connection (socket)->source, g_source_destroy);
  g_queue_remove (&self->waiting, socket);
  g_object_unref (socket);
}

static gboolean
has_room (VloopListener *self)
{
  for (guint i = self->open->len; i-- > 0;) {
    g_autoptr (GSocket) socket = g_weak_ref_get (self->open->pdata[i]);

    if (socket == NULL)
      g_ptr_array_remove_index_fast (self->open, i);
  }
  return self->open->len < self->max_connections;
}

/* Returns %FALSE if @socket has to go on waiting. */
static gboolean
admit (VloopListener *self, GSocket *socket)
{
  g_autoptr (GSocketAddress) peer = g_socket_get_remote_address (socket, NULL);

  if (peer != NULL && g_socket_get_available_bytes (socket) > 0) {
    if (!has_room (self))
      return FALSE;

    GWeakRef *ref = g_new (GWeakRef, 1);
    g_weak_ref_init (ref, socket);
    g_ptr_array_add (self->open, ref);
    vloop_listener_keep_open (socket, NULL);
    self->accept (socket, G_INET_SOCKET_ADDRESS (peer), self->data);
  }
  remove_waiting (self, socket);
  return TRUE;
}

static gboolean
on_first_bytes (GSocket *socket, GIOCondition condition, gpointer data)
{
  Connection *connection = data;

  connection->source = NULL;
  admit (connection->listener, socket);
  return G_SOURCE_REMOVE;
}

/* Returns whether the listening socket works. */
static gboolean
accept_next (VloopListener *self)
{
  g_autoptr (GError) error = NULL;
  GSocket *socket = g_socket_accept (self->socket, NULL, &error);

  if (socket == NULL) {
    if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_WOULD_BLOCK))
      return TRUE;
    vloop_log_warning (
        _ ("No viewer can connect to port %u: %s"), self->port, error->message);
    return FALSE;
  }

  Connection *connection = g_new0 (Connection, 1);
  connection->listener = self;
  connection->source = watch_socket (socket, on_first_bytes, connection);
  g_object_set_data_full (
      G_OBJECT (socket), CONNECTION_KEY, connection, connection_free);
  g_queue_push_tail (&self->waiting, socket);
  if (self->waiting.length > self->max_connections)
    remove_waiting (self, self->waiting.head->data);
  return TRUE;
}

static gboolean
on_incoming (GSocket *socket, GIOCondition condition, gpointer data)
{
  VloopListener *self = data;

  if (accept_next (self))
    return G_SOURCE_CONTINUE;
  self->source = NULL;
  return G_SOURCE_REMOVE;
}

/* Counts one tick. */
static gboolean
times_out (GSocket *socket, gint timeout)
{
  Connection *connection = get_connection (socket);
  g_autoptr (GObject) owner = g_weak_ref_get (&connection->owner);

  return owner == NULL &&
      g_atomic_int_add (&connection->idle_ticks, 1) >= timeout;
}

static gboolean
on_tick (gpointer data)
{
  VloopListener *self = data;
  gint timeout = TIMEOUT;

  for (GList *link = self->waiting.head, *next; link != NULL; link = next) {
    GSocket *socket = link->data;

    next = link->next;
    if (times_out (socket, TIMEOUT))
      remove_waiting (self, socket);
    else if (get_connection (socket)->source == NULL && !admit (self, socket))
      timeout = SHORT_TIMEOUT;
  }
  for (guint i = 0; i < self->open->len; i++) {
    g_autoptr (GSocket) socket = g_weak_ref_get (self->open->pdata[i]);

    /* The server then cleans up as if the viewer had left. */
    if (socket != NULL && times_out (socket, timeout))
      g_socket_shutdown (socket, TRUE, TRUE, NULL);
  }
  if (self->source == NULL && accept_next (self))
    self->source = watch_socket (self->socket, on_incoming, self);
  return G_SOURCE_CONTINUE;
}

VloopListener *
vloop_listener_new (const gchar *address, guint16 port, guint max_connections,
    VloopAcceptFunc accept, gpointer data, GError **error)
{
  g_autoptr (GSocketAddress)
      wanted = g_inet_socket_address_new_from_string (address, port);

  /* An IPv6 address may name an interface that is not there. */
  if (wanted == NULL) {
    g_set_error_literal (
        error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND, g_strerror (EADDRNOTAVAIL));
    return NULL;
  }

  g_autoptr (GSocket)
      socket = g_socket_new (g_socket_address_get_family (wanted),
          G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);

  if (socket == NULL)
    return NULL;
  g_socket_set_blocking (socket, FALSE);
  g_socket_set_listen_backlog (socket, SOMAXCONN);
  /* Connections inherit this. */
  g_socket_set_option (socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
  if (!g_socket_bind (socket, wanted, TRUE, error) ||
      !g_socket_listen (socket, error))
    return NULL;

  g_autoptr (GSocketAddress) bound = g_socket_get_local_address (socket, error);
  if (bound == NULL)
    return NULL;

  VloopListener *self = g_new (VloopListener, 1);
  *self = (VloopListener){ .accept = accept,
    .data = data,
    .max_connections = max_connections,
    .socket = g_object_ref (socket),
    .port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound)),
    .source = watch_socket (socket, on_incoming, self),
    .ticker = g_timeout_add (TICK_MS, on_tick, self),
    .open = g_ptr_array_new_with_free_func (weak_ref_free) };
  return self;
}

void
vloop_listener_free (VloopListener *self)
{
  g_source_remove (self->ticker);
  g_clear_pointer (&self->source, g_source_destroy);
  while (self->waiting.head != NULL)
    remove_waiting (self, self->waiting.head->data);
  g_ptr_array_unref (self->open);
  g_object_unref (self->socket);
  g_free (self);
}

guint16
vloop_listener_get_port (const VloopListener *self)
{
  return self->port;
}

gboolean
vloop_listener_is_working (const VloopListener *self)
{
  return self->source != NULL;
}

void
vloop_listener_keep_open (GSocket *socket, gpointer owner)
{
  Connection *connection = get_connection (socket);

  g_atomic_int_set (&connection->idle_ticks, 0);
  if (owner != NULL)
    g_weak_ref_set (&connection->owner, owner);
}

gboolean
vloop_parse_listener (const gchar *option, const gchar *text, gchar **address,
    guint16 *port, GError **error)
{
  const gchar *colon = strrchr (text, ':');
  g_autofree gchar *host = colon ? g_strndup (text, colon - text)
                                 : g_strdup ("127.0.0.1");
  guint64 number;

  g_strstrip (g_strdelimit (host, "[]", ' '));
  if (!g_hostname_is_ip_address (host) ||
      !g_ascii_string_to_unsigned (
          colon ? colon + 1 : text, 10, 0, G_MAXUINT16, &number, NULL))
    return vloop_refuse_option (option, text,
        _ ("Give a port, or an address and a port such as 0.0.0.0:8554."),
        error);
  *address = g_steal_pointer (&host);
  *port = number;
  return TRUE;
}
