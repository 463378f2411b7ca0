/* Runs the command itself on one clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solving.h"

#include <gst/vloop/base/i18n.h>
#include <json-glib/json-glib.h>
#include <time.h>

#include "../cli/failure.h"
#include "child.h"
#include "log.h"

#define CHECK_SECONDS 5
#define MAX_SECONDS (30 * 60)
/* A process that uses less CPU time than this between checks is waiting for
 * something, and may do so only for a while. */
#define MIN_CPU_TIME (5 * G_TIME_SPAN_MILLISECOND)
#define MAX_IDLE_SECONDS 30

struct _VloopSolving
{
  GSubprocess *process;
  GCancellable *cancellable;
  gchar *clip;
  guint timeout;
  VloopSolvedFunc solved;
  gpointer data;
  guint seconds, idle_seconds;
  gint64 cpu_time;
};

static JsonObject *
parse (const gchar *text)
{
  g_autoptr (JsonNode) root = text ? json_from_string (text, NULL) : NULL;

  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_dup_object (root)
                                               : json_object_new ();
}

static gboolean
is_about_input (JsonObject *json)
{
  const gchar *file = json_object_get_string_member_with_default (
      json, "error_file", NULL);

  return file != NULL &&
      g_strcmp0 (file,
          json_object_get_string_member_with_default (json, "input", NULL)) ==
      0;
}

static void
pass_on_warning (JsonArray *array, guint index, JsonNode *node, gpointer unused)
{
  vloop_log_warning ("%s", json_node_get_string (node));
}

static void
on_ended (GObject *object, GAsyncResult *result, gpointer data)
{
  GSubprocess *process = G_SUBPROCESS (object);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *text = NULL;

  g_subprocess_communicate_utf8_finish (process, result, &text, NULL, &error);
  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return;

  VloopSolving *self = data;
  g_autoptr (JsonObject) json = parse (text);
  const gchar *cause = json_object_get_string_member_with_default (
      json, "error", NULL);

  if (cause != NULL) {
    self->solved (is_about_input (json) ? VLOOP_OUTCOME_BAD_CLIP
                                        : VLOOP_OUTCOME_CANNOT_WRITE,
        cause, self->data);
  } else if (json_object_has_member (json, "warnings")) {
    json_array_foreach_element (
        json_object_get_array_member (json, "warnings"), pass_on_warning, NULL);
    self->solved (VLOOP_OUTCOME_SOLVED, text, self->data);
  } else {
    g_autofree gchar *fault = vloop_name_file (
        self->clip, _ ("Solving it crashed or took too long."));

    self->solved (VLOOP_OUTCOME_BAD_CLIP, fault, self->data);
  }
}

/* In microseconds, or -1 if the system does not tell. */
static gint64
get_cpu_time (GSubprocess *process)
{
  const gchar *pid = g_subprocess_get_identifier (process);
  struct timespec time;
  clockid_t clock;

  if (pid == NULL ||
      clock_getcpuclockid ((pid_t) g_ascii_strtoll (pid, NULL, 10), &clock) !=
          0 ||
      clock_gettime (clock, &time) != 0)
    return -1;
  return (gint64) time.tv_sec * G_USEC_PER_SEC + time.tv_nsec / 1000;
}

static gboolean
check_progress (gpointer data)
{
  VloopSolving *self = data;
  const gint64 cpu_time = get_cpu_time (self->process);
  const gboolean is_idle = cpu_time >= 0 &&
      cpu_time - self->cpu_time < MIN_CPU_TIME;

  self->cpu_time = cpu_time;
  self->seconds += CHECK_SECONDS;
  self->idle_seconds = is_idle ? self->idle_seconds + CHECK_SECONDS : 0;
  if (self->seconds >= MAX_SECONDS || self->idle_seconds >= MAX_IDLE_SECONDS)
    g_subprocess_force_exit (self->process);
  return G_SOURCE_CONTINUE;
}

VloopSolving *
vloop_solving_new (gchar **args, const gchar *clip, gboolean in_background,
    VloopSolvedFunc solved, gpointer data, GError **error)
{
  GSubprocess *process = vloop_child_new (
      (const gchar *const *) args, in_background, error);

  if (process == NULL)
    return NULL;

  VloopSolving *self = g_new (VloopSolving, 1);
  *self = (VloopSolving){ .process = process,
    .cancellable = g_cancellable_new (),
    .clip = g_strdup (clip),
    .timeout = g_timeout_add_seconds (CHECK_SECONDS, check_progress, self),
    .solved = solved,
    .data = data };
  g_subprocess_communicate_utf8_async (
      process, NULL, self->cancellable, on_ended, self);
  return self;
}

void
vloop_solving_free (VloopSolving *self)
{
  g_source_remove (self->timeout);
  g_cancellable_cancel (self->cancellable);
  g_subprocess_force_exit (self->process);
  g_object_unref (self->cancellable);
  g_object_unref (self->process);
  g_free (self->clip);
  g_free (self);
}

static gdouble
get_number (JsonObject *object, const gchar *name)
{
  JsonNode *node = json_object_get_member (object, name);

  return node && JSON_NODE_HOLDS_VALUE (node) ? json_node_get_double (node) : 0;
}

VloopResult
vloop_result_read (const gchar *path)
{
  g_autofree gchar *text = NULL;

  g_file_get_contents (path, &text, NULL, NULL);

  g_autoptr (JsonObject) json = parse (text);
  JsonNode *rate = json_object_get_member (json, "framerate");
  VloopResult result = { (gint) get_number (json, "width"),
    (gint) get_number (json, "height"), 0, get_number (json, "window_start"),
    get_number (json, "window_stop") };

  if (rate != NULL && JSON_NODE_HOLDS_OBJECT (rate))
    result.rate = get_number (json_node_get_object (rate), "numerator") /
        MAX (get_number (json_node_get_object (rate), "denominator"), 1);
  return result;
}
