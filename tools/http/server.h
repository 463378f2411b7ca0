/* Serves a page and its API, in the main loop, to whoever has the token.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <libsoup/soup.h>

#include "../cli/json.h"

typedef struct _VloopServer VloopServer;

typedef struct
{
  JsonObject *json; /* The body in the first call, if there is no sink. */
  gboolean is_overdue; /* It has waited long enough, and must be answered. */
  /* The handler's. It is freed with the request. */
  gpointer state;
  GDestroyNotify free_state;

  const struct _VloopRoute *route;

  /*< private >*/
  VloopServer *server;
  SoupServerMessage *message;
  GHashTable *query;
  guint timeout;
  gsize n_unsent; /* Of a stream. */
} VloopRequest;

/* It answers, or else is called again after each vloop_server_wake(). */
typedef void (*VloopRouteFunc) (VloopRequest *request, gpointer data);

typedef struct _VloopRoute
{
  const gchar *method;
  const gchar *path; /* After /api/v1/. */
  VloopRouteFunc handle;
  guint64 max_bytes; /* Of the body. With 0 there is none. */
  /* If not %NULL, it gets the body in pieces, after one call with none. Once it
   * has answered, neither function is called again. */
  void (*sink) (VloopRequest *request, GBytes *piece, gpointer data);
} VloopRoute;

typedef struct
{
  const gchar *address;
  guint16 port; /* 0 takes a free one. */
  const gchar *token; /* %NULL makes one up. */
  const gchar *page; /* The resource folder that has index.html. */
  const VloopRoute *routes; /* Up to one without a path. */
  gpointer data;
} VloopServerParams;

VloopServer *vloop_server_new (const VloopServerParams *params, GError **error);
/* Ends all requests, and takes no more. Threads may still wake it. */
void vloop_server_stop (VloopServer *self);
void vloop_server_free (VloopServer *self);

/* Of the page, with the token. */
gchar *vloop_server_get_url (const VloopServer *self);

/* Says that what requests wait for may have come. From any thread. */
void vloop_server_wake (VloopServer *self);

/* Sends @text to all streams. One whose reader is far behind is ended. */
void vloop_server_broadcast (VloopServer *self, const gchar *text);

/* A parameter of the query, or %NULL. */
const gchar *vloop_request_get (const VloopRequest *self, const gchar *name);
/* The same for a whole number. If there is none, it answers and fails. */
gboolean vloop_request_get_count (
    VloopRequest *self, const gchar *name, guint *count);

/* Each of these answers. The first two take their last argument. */
void vloop_request_send_json (VloopRequest *self, JsonObject *object);
void vloop_request_send_bytes (
    VloopRequest *self, const gchar *type, GBytes *bytes);
void vloop_request_send_nothing (VloopRequest *self);
/* The answer has no end: it is @text, and then whatever is broadcast. */
void vloop_request_send_stream (
    VloopRequest *self, const gchar *type, const gchar *text);
void vloop_request_refuse (
    VloopRequest *self, guint status, const gchar *sentence);
