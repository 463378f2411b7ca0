/* Lets a sign be watched and given commands over HTTP.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "control.h"

#include <gst/vloop/base/i18n.h>

#include "../../cli/failure.h"
#include "../../http/listener.h"
#include "../commands.h"
#include "../list/list.h"
#include "../../cli/log.h"
#include "../watched.h"
#include "screenshot.h"
#include "status.h"

#define PAGE "/org/freedesktop/gstreamer/vloop/control"
#define MAX_COMMAND_BYTES 8192
#define MIN_TOKEN 16
#define MAX_TOKEN 256
/* Streams hear from us this often, and frames must go out within three times
 * that. */
#define PULSE_SECONDS 2
#define MAX_STILL_PULSES 3

struct _VloopControl
{
  VloopScheduler *scheduler;
  VloopServer *server;
  VloopScreenshots *screenshots;
  gint64 started_at;
  guint pulse, n_still_pulses;
  guint64 n_frames;
};

static VloopOutlet *
get_outlet (const VloopControl *self)
{
  return vloop_scheduler_get_playback (self->scheduler)->setup.outlet;
}

static JsonObject *
describe (VloopControl *self)
{
  return vloop_status_describe (self->scheduler,
      (g_get_monotonic_time () - self->started_at) / G_USEC_PER_SEC);
}

/* %NULL if it is healthy. */
static const gchar *
find_fault (VloopControl *self)
{
  const VloopStatus status = vloop_scheduler_get_status (self->scheduler);
  const gboolean is_resting = !status.is_on ||
      (status.playlist->slots->len == 0 && status.playlist->resting->len > 0);

  if (!is_resting &&
      vloop_scheduler_get_playback (self->scheduler)->branch == NULL)
    return _ ("Nothing is playing.");
  return self->n_still_pulses >= MAX_STILL_PULSES
      ? _ ("No frames are going out.")
      : NULL;
}

static void
get_status (VloopRequest *request, gpointer self)
{
  vloop_request_send_json (request, describe (self));
}

static void
get_screenshot (VloopRequest *request, gpointer data)
{
  VloopControl *self = data;

  vloop_screenshots_answer (self->screenshots, request, get_outlet (self));
}

static void
get_health (VloopRequest *request, gpointer self)
{
  const gchar *fault = find_fault (self);

  if (fault != NULL) {
    vloop_request_refuse (request, SOUP_STATUS_SERVICE_UNAVAILABLE, fault);
    return;
  }

  JsonObject *object = json_object_new ();
  json_object_set_boolean_member (object, "healthy", TRUE);
  vloop_request_send_json (request, object);
}

static void
get_metrics (VloopRequest *request, gpointer self)
{
  g_autoptr (JsonObject) status = describe (self);

  vloop_request_send_bytes (request, "text/plain; version=0.0.4; charset=utf-8",
      vloop_status_to_metrics (status, find_fault (self) == NULL));
}

static void
get_events (VloopRequest *request, gpointer self)
{
  vloop_request_send_stream (request, "text/event-stream", ":\n\n");
}

static void
post_command (VloopRequest *request, gpointer data)
{
  VloopControl *self = data;
  g_autoptr (GError) error = NULL;
  const gchar *line = NULL;

  if (vloop_json_get_string (request->json, "command", &line, &error) &&
      (line != NULL || vloop_json_refuse ("command", &error)) &&
      vloop_handle_command (self->scheduler, line, &error))
    vloop_request_send_json (request, describe (self));
  else
    vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST, error->message);
}

static const VloopRoute routes[] = {
  { "GET", "status", get_status, 0, NULL },
  { "GET", "screenshot", get_screenshot, 0, NULL },
  { "GET", "health", get_health, 0, NULL },
  { "GET", "metrics", get_metrics, 0, NULL },
  { "GET", "events", get_events, 0, NULL },
  { "POST", "command", post_command, MAX_COMMAND_BYTES, NULL },
  { NULL, NULL, NULL, 0, NULL },
};

static void
on_event (const gchar *kind, const gchar *name, gpointer data)
{
  const VloopControl *self = data;
  g_autoptr (JsonObject) object = json_object_new ();

  json_object_set_string_member (object, "event", kind);
  vloop_json_set_text (object, "name", name);

  g_autofree gchar *json = vloop_json_to_string (object);
  g_autofree gchar *text = g_strconcat ("data: ", json, "\n\n", NULL);
  vloop_server_broadcast (self->server, text);
}

static gboolean
on_pulse (gpointer data)
{
  VloopControl *self = data;
  const guint64 n_frames = get_outlet (self)->count_frames (get_outlet (self));

  self->n_still_pulses = n_frames == self->n_frames ? self->n_still_pulses + 1
                                                    : 0;
  self->n_frames = n_frames;
  vloop_server_broadcast (self->server, ":\n\n");
  return G_SOURCE_CONTINUE;
}

static gchar *
read_token (const gchar *path, GError **error)
{
  VloopWatched file = { 0 };
  g_autofree gchar *text = vloop_watched_read_text (&file, path, error);

  vloop_watched_clear (&file);
  if (text == NULL)
    return NULL;

  const gchar *token = vloop_list_trim (g_strstrip (text));
  gsize length = 0;
  while (g_ascii_isgraph (token[length]))
    length++;
  if (token[length] == '\0' && length >= MIN_TOKEN && length <= MAX_TOKEN)
    return g_strdup (token);
  vloop_fail (error, path,
      _ ("A token is %u to %u ASCII letters, digits or signs, without spaces."),
      MIN_TOKEN, MAX_TOKEN);
  return NULL;
}

static void
announce (const VloopControl *self, const VloopPlayerOptions *options)
{
  g_autofree gchar *url = vloop_server_get_url (self->server);

  if (options->json) {
    g_autoptr (JsonObject) object = json_object_new ();

    json_object_set_string_member (object, "url", url);
    vloop_json_print (object);
    return;
  }
  /* One that lasts stays out of the system's log. */
  if (options->token_file != NULL)
    url[strcspn (url, "#")] = '\0';
  vloop_log_status (_ ("Control it at %s"), url);
}

gboolean
vloop_control_start (VloopControl **control, const VloopPlayerOptions *options,
    VloopScheduler *scheduler, GError **error)
{
  g_autofree gchar *address = NULL, *token = NULL;
  g_autoptr (GError) cause = NULL;
  guint16 port;

  *control = NULL;
  if (options->control == NULL)
    return TRUE;
  if (!vloop_parse_listener (
          "control", options->control, &address, &port, error))
    return FALSE;
  if (options->token_file != NULL &&
      (token = read_token (options->token_file, error)) == NULL)
    return FALSE;

  VloopControl *self = g_new0 (VloopControl, 1);
  self->server = vloop_server_new (
      &(VloopServerParams){ address, port, token, PAGE, routes, self }, &cause);
  if (self->server == NULL) {
    g_set_error (error, VLOOP_FAILURE, 0, "--control %s: %s", options->control,
        cause->message);
    g_free (self);
    return FALSE;
  }
  self->scheduler = scheduler;
  self->screenshots = vloop_screenshots_new (self->server);
  self->started_at = g_get_monotonic_time ();
  self->pulse = g_timeout_add_seconds (PULSE_SECONDS, on_pulse, self);
  vloop_log_set_listener (on_event, self);
  announce (self, options);
  *control = self;
  return TRUE;
}

void
vloop_control_free (VloopControl *self)
{
  vloop_log_set_listener (NULL, NULL);
  g_source_remove (self->pulse);
  vloop_server_stop (self->server);
  vloop_screenshots_free (self->screenshots);
  vloop_server_free (self->server);
  g_free (self);
}
