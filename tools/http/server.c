/* Serves a page and its API, in the main loop, to whoever has the token.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "server.h"

#include <gst/vloop/base/i18n.h>

#include "guard.h"
#include "listener.h"

#define API "/api/v1/"
#define MAX_CONNECTIONS 64
#define MAX_WAITING 32
#define MAX_STREAMS 16
#define MAX_UNSENT (64 << 10)
#define WAIT_SECONDS 10
#define TOO_MANY_REQUESTS 429
#define REQUEST_KEY "vloop-request"
#define SOCKET_KEY "vloop-socket"
#define POLICY \
  "default-src 'self'; img-src 'self' blob:; base-uri 'none'; " \
  "form-action 'none'; frame-ancestors 'none'"

struct _VloopServer
{
  VloopServerParams params;
  VloopGuard guard;
  gchar *address;
  SoupServer *soup;
  VloopListener *listener;
  GQueue waiting, streams; /* VloopRequest */
  GSource *waker;
};

static gboolean
is_answered (const VloopRequest *self)
{
  return soup_server_message_get_status (self->message) != 0;
}

void
vloop_request_send_bytes (VloopRequest *self, const gchar *type, GBytes *bytes)
{
  soup_message_headers_replace (
      soup_server_message_get_response_headers (self->message), "Content-Type",
      type);
  if (g_bytes_get_size (bytes) > 0)
    soup_message_body_append_bytes (
        soup_server_message_get_response_body (self->message), bytes);
  soup_server_message_set_status (self->message, SOUP_STATUS_OK, NULL);
  g_bytes_unref (bytes);
}

void
vloop_request_send_json (VloopRequest *self, JsonObject *object)
{
  gchar *text = vloop_json_to_string (object);

  vloop_request_send_bytes (
      self, "application/json", g_bytes_new_take (text, strlen (text)));
  json_object_unref (object);
}

void
vloop_request_send_nothing (VloopRequest *self)
{
  soup_server_message_set_status (self->message, SOUP_STATUS_NO_CONTENT, NULL);
}

void
vloop_request_refuse (VloopRequest *self, guint status, const gchar *sentence)
{
  JsonObject *body = json_object_new ();

  vloop_json_set_text (body, "error", sentence);
  vloop_request_send_json (self, body);
  soup_server_message_set_status (self->message, status, NULL);
}

const gchar *
vloop_request_get (const VloopRequest *self, const gchar *name)
{
  return self->query ? g_hash_table_lookup (self->query, name) : NULL;
}

gboolean
vloop_request_get_count (VloopRequest *self, const gchar *name, guint *count)
{
  const gchar *text = vloop_request_get (self, name);
  g_autoptr (GError) error = NULL;
  guint64 number;

  if (text != NULL &&
      g_ascii_string_to_unsigned (text, 10, 0, G_MAXINT, &number, NULL)) {
    *count = number;
    return TRUE;
  }
  vloop_json_refuse (name, &error);
  vloop_request_refuse (self, SOUP_STATUS_BAD_REQUEST, error->message);
  return FALSE;
}

static GSocket *
get_socket (SoupServerMessage *message)
{
  GSocketAddress *peer = soup_server_message_get_remote_address (message);

  return peer ? g_object_get_data (G_OBJECT (peer), SOCKET_KEY) : NULL;
}

/* A transfer that is under way is not idle. */
static void
keep_open (SoupServerMessage *message)
{
  if (get_socket (message) != NULL)
    vloop_listener_keep_open (get_socket (message), NULL);
}

static void
on_sent (SoupServerMessage *message, guint size)
{
  VloopRequest *request = g_object_get_data (G_OBJECT (message), REQUEST_KEY);

  keep_open (message);
  if (request != NULL)
    request->n_unsent -= MIN (size, request->n_unsent);
}

static void
add_to_stream (VloopRequest *self, const gchar *text)
{
  self->n_unsent += strlen (text);
  soup_message_body_append (
      soup_server_message_get_response_body (self->message), SOUP_MEMORY_COPY,
      text, strlen (text));
}

void
vloop_request_send_stream (
    VloopRequest *self, const gchar *type, const gchar *text)
{
  SoupMessageHeaders *headers = soup_server_message_get_response_headers (
      self->message);

  if (self->server->streams.length >= MAX_STREAMS) {
    vloop_request_refuse (
        self, TOO_MANY_REQUESTS, _ ("Too many requests are waiting."));
    return;
  }
  soup_message_headers_replace (headers, "Content-Type", type);
  soup_message_headers_set_encoding (headers,
      soup_server_message_get_http_version (self->message) == SOUP_HTTP_1_0
          ? SOUP_ENCODING_EOF
          : SOUP_ENCODING_CHUNKED);
  soup_message_body_set_accumulate (
      soup_server_message_get_response_body (self->message), FALSE);
  soup_server_message_set_status (self->message, SOUP_STATUS_OK, NULL);
  g_queue_push_tail (&self->server->streams, self);
  add_to_stream (self, text);
}

void
vloop_server_broadcast (VloopServer *self, const gchar *text)
{
  for (const GList *l = self->streams.head; l != NULL; l = l->next) {
    VloopRequest *request = l->data;

    if (request->n_unsent <= MAX_UNSENT) {
      add_to_stream (request, text);
      soup_server_message_unpause (request->message);
    } else if (get_socket (request->message) != NULL) {
      g_socket_shutdown (get_socket (request->message), TRUE, TRUE, NULL);
    }
  }
}

static void
stop_waiting (VloopRequest *self)
{
  if (self->timeout != 0)
    g_queue_remove (&self->server->waiting, self);
  g_clear_handle_id (&self->timeout, g_source_remove);
}

static void
request_free (gpointer data)
{
  VloopRequest *self = data;

  stop_waiting (self);
  g_queue_remove (&self->server->streams, self);
  if (self->free_state != NULL)
    self->free_state (self->state);
  g_clear_pointer (&self->json, json_object_unref);
  g_clear_pointer (&self->query, g_hash_table_unref);
  g_free (self);
}

static void
try_again (VloopRequest *self)
{
  self->route->handle (self, self->server->params.data);
  if (self->is_overdue && !is_answered (self))
    vloop_request_send_nothing (self);
  if (!is_answered (self))
    return;
  stop_waiting (self);
  keep_open (self->message);
  soup_server_message_unpause (self->message);
}

static gboolean
on_overdue (gpointer request)
{
  ((VloopRequest *) request)->is_overdue = TRUE;
  try_again (request);
  return G_SOURCE_REMOVE;
}

static gboolean
on_wake (GSource *source, GSourceFunc callback, gpointer data)
{
  const VloopServer *self = data;

  g_source_set_ready_time (source, -1);
  for (const GList *l = self->waiting.head, *next; l != NULL; l = next) {
    next = l->next;
    try_again (l->data);
  }
  return G_SOURCE_CONTINUE;
}

void
vloop_server_wake (VloopServer *self)
{
  g_source_set_ready_time (self->waker, 0);
}

static void
send_page_file (VloopRequest *self, const gchar *path)
{
  static const gchar *const types[][2] = {
    { ".html", "text/html; charset=utf-8" },
    { ".css", "text/css" },
    { ".js", "text/javascript" },
    { ".svg", "image/svg+xml" },
  };
  g_autofree gchar *name = g_strconcat (self->server->params.page,
      g_str_equal (path, "/") ? "/index.html" : path, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    GBytes *bytes = g_str_has_suffix (name, types[i][0])
        ? g_resources_lookup_data (name, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL)
        : NULL;

    if (bytes != NULL) {
      vloop_request_send_bytes (self, types[i][1], bytes);
      return;
    }
  }
  vloop_request_refuse (
      self, SOUP_STATUS_NOT_FOUND, _ ("There is no such page."));
}

static void
on_request (SoupServer *soup, SoupServerMessage *message, const char *path,
    GHashTable *query, gpointer data)
{
  VloopServer *self = data;
  VloopRequest *request = g_object_get_data (G_OBJECT (message), REQUEST_KEY);
  const VloopRoute *route = request->route;
  g_autoptr (GError) error = NULL;

  if (is_answered (request))
    return;
  if (route->max_bytes > 0 && route->sink == NULL) {
    const SoupMessageBody *body = soup_server_message_get_request_body (
        message);

    request->json = vloop_json_parse (body->data, body->length, &error);
    if (request->json == NULL) {
      vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST, error->message);
      return;
    }
  }

  route->handle (request, self->params.data);
  /* Its parts may have gone to other threads, and their counts are not atomic.
   */
  g_clear_pointer (&request->json, json_object_unref);
  if (is_answered (request))
    return;
  if (self->waiting.length >= MAX_WAITING) {
    vloop_request_refuse (
        request, TOO_MANY_REQUESTS, _ ("Too many requests are waiting."));
    return;
  }
  g_queue_push_tail (&self->waiting, request);
  request->timeout = g_timeout_add_seconds (WAIT_SECONDS, on_overdue, request);
  soup_server_message_pause (message);
}

static void
on_piece (SoupServerMessage *message, GBytes *piece, VloopRequest *request)
{
  if (is_answered (request))
    return;
  keep_open (message);
  if (request->route->sink != NULL)
    request->route->sink (request, piece, request->server->params.data);
}

static void
on_finished (GObject *message)
{
  g_signal_handlers_disconnect_matched (
      message, G_SIGNAL_MATCH_FUNC, 0, 0, NULL, on_piece, NULL);
  g_object_set_data (message, REQUEST_KEY, NULL);
}

/* Answers unless there is one. */
static void
find_route (VloopRequest *self, const gchar *method, const gchar *path)
{
  gboolean has_path = FALSE;

  for (const VloopRoute *route = self->server->params.routes;
       route->path != NULL; route++) {
    has_path |= g_str_equal (route->path, path);
    if (g_str_equal (route->path, path) && g_str_equal (route->method, method))
      self->route = route;
  }
  if (self->route == NULL)
    vloop_request_refuse (self,
        has_path ? SOUP_STATUS_METHOD_NOT_ALLOWED : SOUP_STATUS_NOT_FOUND,
        _ ("There is no such request."));
}

static void
check_body (VloopRequest *self, SoupMessageHeaders *headers)
{
  const guint64 most = self->route->max_bytes;
  g_autofree gchar *size = g_format_size_full (most, G_FORMAT_SIZE_IEC_UNITS);
  g_autofree gchar *limit = g_strdup_printf (_ ("The limit is %s."), size);

  if (soup_message_headers_get_encoding (headers) == SOUP_ENCODING_CHUNKED)
    vloop_request_refuse (self, SOUP_STATUS_LENGTH_REQUIRED,
        _ ("The request must state its length."));
  else if ((guint64) soup_message_headers_get_content_length (headers) > most)
    vloop_request_refuse (self, SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE, limit);
}

static void
admit (VloopRequest *self, const gchar *path)
{
  SoupMessageHeaders *headers = soup_server_message_get_request_headers (
      self->message);
  const gchar *method = soup_server_message_get_method (self->message);
  const guint refusal = vloop_guard_check (&self->server->guard,
      g_str_has_prefix (path, "/api/"),
      soup_message_headers_get_one (headers, "Host"),
      soup_message_headers_get_one (headers, "Origin"),
      soup_message_headers_get_one (headers, "Authorization"));

  if (refusal != 0)
    vloop_request_refuse (self, refusal,
        refusal == SOUP_STATUS_UNAUTHORIZED
            ? _ ("The token is missing or wrong. Open the address that the "
                 "command printed.")
            : _ ("This server does not answer other sites."));
  else if (g_str_has_prefix (path, API))
    find_route (self, method, path + strlen (API));
  else if (g_str_equal (method, "GET"))
    send_page_file (self, path);
  else
    find_route (self, method, "");
  if (self->route != NULL)
    check_body (self, headers);
}

static void
on_headers (SoupServer *soup, SoupServerMessage *message, const char *path,
    GHashTable *query, gpointer data)
{
  static const gchar *const fixed[][2] = {
    { "Cache-Control", "no-store" },
    /* libsoup 3.2 never closes a kept connection that the client has left. */
    { "Connection", "close" },
    { "Content-Security-Policy", POLICY },
    { "Referrer-Policy", "no-referrer" },
    { "X-Content-Type-Options", "nosniff" },
  };
  VloopServer *self = data;
  VloopRequest *request = g_new (VloopRequest, 1);

  *request = (VloopRequest){ .server = self,
    .message = message,
    .query = query ? g_hash_table_ref (query) : NULL };
  g_object_set_data_full (
      G_OBJECT (message), REQUEST_KEY, request, request_free);
  g_object_connect (message, "signal::got-chunk", on_piece, request,
      "signal::wrote-body-data", on_sent, NULL, "signal::finished", on_finished,
      NULL, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (fixed); i++)
    soup_message_headers_replace (
        soup_server_message_get_response_headers (message), fixed[i][0],
        fixed[i][1]);

  admit (request, path);
  if (!is_answered (request) && request->route->sink != NULL)
    request->route->sink (request, NULL, self->params.data);
  soup_message_body_set_accumulate (
      soup_server_message_get_request_body (message),
      !is_answered (request) && request->route->sink == NULL);
}

/* It has not been admitted yet, and may never be. */
static void
on_started (SoupServer *soup, SoupServerMessage *message)
{
  soup_message_body_set_accumulate (
      soup_server_message_get_request_body (message), FALSE);
}

static void
on_connection (GSocket *socket, GInetSocketAddress *peer, gpointer soup)
{
  g_autoptr (GSocketConnection)
      connection = g_socket_connection_factory_create_connection (socket);
  g_autoptr (GSocketAddress) local = g_socket_get_local_address (socket, NULL);
  /* libsoup gives this back, but not the socket. That holds @peer itself. */
  g_autoptr (GSocketAddress) remote = g_inet_socket_address_new (
      g_inet_socket_address_get_address (peer),
      g_inet_socket_address_get_port (peer));

  g_object_set_data_full (
      G_OBJECT (remote), SOCKET_KEY, g_object_ref (socket), g_object_unref);
  if (local != NULL)
    soup_server_accept_iostream (
        soup, G_IO_STREAM (connection), local, remote, NULL);
}

VloopServer *
vloop_server_new (const VloopServerParams *params, GError **error)
{
  static GSourceFuncs waker_funcs = { .dispatch = on_wake };
  g_autoptr (GInetAddress)
      address = g_inet_address_new_from_string (params->address);
  VloopServer *self = g_new (VloopServer, 1);

  *self = (VloopServer){ .params = *params,
    .guard = { params->token ? g_strdup (params->token)
                             : vloop_make_token (error),
        address != NULL && g_inet_address_get_is_loopback (address) },
    .address = g_strdup (params->address),
    .soup = soup_server_new (NULL, NULL),
    .waker = g_source_new (&waker_funcs, sizeof (GSource)) };
  g_source_set_callback (self->waker, NULL, self, NULL);
  g_source_attach (self->waker, NULL);
  g_signal_connect (
      self->soup, "request-started", G_CALLBACK (on_started), NULL);
  soup_server_add_early_handler (self->soup, NULL, on_headers, self, NULL);
  soup_server_add_handler (self->soup, NULL, on_request, self, NULL);
  if (self->guard.token != NULL)
    self->listener = vloop_listener_new (params->address, params->port,
        MAX_CONNECTIONS, on_connection, self->soup, error);
  if (self->listener == NULL)
    g_clear_pointer (&self, vloop_server_free);
  return self;
}

void
vloop_server_stop (VloopServer *self)
{
  while (self->waiting.head != NULL || self->streams.head != NULL) {
    const VloopRequest *request =
        (self->waiting.head ? self->waiting.head : self->streams.head)->data;

    on_finished (G_OBJECT (request->message));
  }
  soup_server_disconnect (self->soup);
  g_clear_pointer (&self->listener, vloop_listener_free);
}

void
vloop_server_free (VloopServer *self)
{
  vloop_server_stop (self);
  g_object_unref (self->soup);
  g_source_destroy (self->waker);
  g_source_unref (self->waker);
  g_free (self->guard.token);
  g_free (self->address);
  g_free (self);
}

gchar *
vloop_server_get_url (const VloopServer *self)
{
  g_autoptr (GInetAddress)
      address = g_inet_address_new_from_string (self->address);
  const gboolean is_any = address != NULL &&
      g_inet_address_get_is_any (address);
  g_autofree gchar *token = g_uri_escape_string (
      self->guard.token, NULL, FALSE);
  g_autofree gchar *fragment = g_strconcat ("token=", token, NULL);

  return g_uri_join (G_URI_FLAGS_ENCODED_FRAGMENT, "http", NULL,
      is_any ? g_get_host_name () : self->address,
      vloop_listener_get_port (self->listener), "/", NULL, fragment);
}
