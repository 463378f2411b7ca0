/* Runs the command itself on one clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solving.h"

#include <gst/vloop/core/i18n.h>
#include <json-glib/json-glib.h>
#include <signal.h>
#include <sys/resource.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "../failure.h"
#include "log.h"

#define OWN_EXECUTABLE "/proc/self/exe"
#define BACKGROUND_NICENESS 5
#define MAX_SECONDS (30 * 60)

struct _VloopSolving
{
  GSubprocess *process;
  GCancellable *cancellable;
  gchar *clip;
  guint timeout;
  VloopSolvedFunc solved;
  gpointer data;
};

static JsonObject *
parse (const gchar *text)
{
  g_autoptr (JsonNode) root = text ? json_from_string (text, NULL) : NULL;

  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_dup_object (root)
                                               : json_object_new ();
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
  g_autofree gchar *about_clip = vloop_name_file (self->clip, "");
  const gchar *cause = json_object_get_string_member_with_default (
      json, "error", NULL);

  if (cause != NULL) {
    self->solved (g_str_has_prefix (cause, about_clip)
            ? VLOOP_OUTCOME_BAD_CLIP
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

static gboolean
on_timeout (gpointer data)
{
  g_subprocess_force_exit (((VloopSolving *) data)->process);
  return G_SOURCE_CONTINUE;
}

static void
set_up_child (gpointer in_background)
{
#ifdef __linux__
  prctl (PR_SET_PDEATHSIG, SIGKILL);
#endif
  if (in_background)
    setpriority (
        PRIO_PROCESS, 0, getpriority (PRIO_PROCESS, 0) + BACKGROUND_NICENESS);
}

VloopSolving *
vloop_solving_new (gchar **args, const gchar *clip, gboolean in_background,
    VloopSolvedFunc solved, gpointer data, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher = g_subprocess_launcher_new (
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  g_strv_builder_add (builder,
      g_file_test (OWN_EXECUTABLE, G_FILE_TEST_EXISTS) ? OWN_EXECUTABLE
                                                       : "vloop");
  g_strv_builder_addv (builder, (const gchar **) args);
  g_strv_builder_add (builder, "--json");
  g_subprocess_launcher_set_child_setup (
      launcher, set_up_child, GINT_TO_POINTER (in_background), NULL);

  g_auto (GStrv) argv = g_strv_builder_end (builder);
  GSubprocess *process = g_subprocess_launcher_spawnv (
      launcher, (const gchar *const *) argv, error);
  if (process == NULL)
    return NULL;

  VloopSolving *self = g_new (VloopSolving, 1);
  *self = (VloopSolving){ process, g_cancellable_new (), g_strdup (clip),
    g_timeout_add_seconds (MAX_SECONDS, on_timeout, self), solved, data };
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
