/* Runs the command itself on a project, to export it or to estimate that.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "export.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/temporary.h>
#include <signal.h>
#include <unistd.h>

#include "../cli/outfile.h"
#include "../player/child.h"

struct _VloopExport
{
  VloopServer *server;
  gchar *name, *path;
  guint revision;
  GSubprocess *process;
  GDataInputStream *lines;
  GCancellable *cancellable;

  gdouble done;
  JsonObject *result; /* The command's last line. */
  gboolean has_ended, is_cancelled;
};

static void
on_line (GObject *stream, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;
  gsize size;
  g_autofree gchar *line = g_data_input_stream_read_line_finish (
      G_DATA_INPUT_STREAM (stream), result, &size, &error);

  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return;

  VloopExport *self = data;
  g_autoptr (JsonObject) object = line ? vloop_json_parse (line, size, NULL)
                                       : NULL;
  if (object != NULL && json_object_has_member (object, "elapsed") &&
      self->result == NULL)
    self->result = g_steal_pointer (&object);
  else if (object != NULL)
    vloop_json_get_number (object, "done", 0, 1, &self->done, NULL);

  self->has_ended = line == NULL;
  if (!self->has_ended)
    g_data_input_stream_read_line_async (
        self->lines, G_PRIORITY_DEFAULT, self->cancellable, on_line, self);
  vloop_server_wake (self->server);
}

/* Later edits must not reach the child, so it reads a copy. Returns -1, with
 * errno set, on failure. */
static gint
open_snapshot (const VloopProject *project)
{
  g_autofree gchar *text = vloop_project_snapshot (project);
  const gint fd = gst_vloop_open_temporary (TRUE);

  if (fd < 0 || gst_vloop_write_all (fd, (guint8 *) text, strlen (text)))
    return fd;

  const gint reason = errno;
  close (fd);
  errno = reason;
  return -1;
}

VloopExport *
vloop_export_new (const VloopProject *project, guint revision,
    VloopExportKind kind, const gchar *name, gboolean replaces,
    VloopServer *server, GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autofree gchar *path = g_build_filename (project->folder, name, NULL);
  const gint snapshot = open_snapshot (project);

  if (snapshot < 0) {
    vloop_fail_to_write (name, errno, error);
    return NULL;
  }
  if (kind == VLOOP_EXPORT_STILL)
    g_strv_builder_add (builder, "still");
  g_strv_builder_add_many (
      builder, "--project", "/dev/stdin", path, "--json", "--progress", NULL);
  if (kind == VLOOP_EXPORT_ESTIMATE || replaces)
    g_strv_builder_add (
        builder, kind == VLOOP_EXPORT_ESTIMATE ? "--estimate" : "--force");

  g_auto (GStrv) args = g_strv_builder_end (builder);
  GSubprocess *process = vloop_child_spawn_reading (
      (const gchar *const *) args, snapshot, error);
  if (process == NULL)
    return NULL;

  VloopExport *self = g_new (VloopExport, 1);
  *self = (VloopExport){ .server = server,
    .name = g_strdup (name),
    .path = g_steal_pointer (&path),
    .revision = revision,
    .process = process,
    .lines = g_data_input_stream_new (g_subprocess_get_stdout_pipe (process)),
    .cancellable = g_cancellable_new () };
  g_data_input_stream_read_line_async (
      self->lines, G_PRIORITY_DEFAULT, self->cancellable, on_line, self);
  return self;
}

void
vloop_export_cancel (VloopExport *self)
{
  self->is_cancelled |= !self->has_ended;
  g_subprocess_send_signal (self->process, SIGTERM);
}

void
vloop_export_free (VloopExport *self)
{
  vloop_export_cancel (self);
  g_subprocess_wait (self->process, NULL, NULL);
  g_cancellable_cancel (self->cancellable);
  g_object_unref (self->cancellable);
  g_object_unref (self->lines);
  g_object_unref (self->process);
  g_clear_pointer (&self->result, json_object_unref);
  g_free (self->name);
  g_free (self->path);
  g_free (self);
}

gboolean
vloop_export_is_running (const VloopExport *self)
{
  return !self->has_ended;
}

const gchar *
vloop_export_get_path (const VloopExport *self)
{
  return self->has_ended && self->result != NULL &&
          !json_object_has_member (self->result, "error")
      ? self->path
      : NULL;
}

JsonObject *
vloop_export_describe (const VloopExport *self)
{
  if (self == NULL)
    return NULL;

  JsonObject *object = json_object_new ();
  const gchar *state = "running";
  if (vloop_export_get_path (self) != NULL) {
    state = "done";
    json_object_set_object_member (
        object, "result", json_object_ref (self->result));
  } else if (self->has_ended && self->is_cancelled) {
    state = "cancelled";
  } else if (self->has_ended) {
    state = "failed";
    vloop_json_set_text (object, "error",
        self->result
            ? json_object_get_string_member (self->result, "error")
            : _ ("The export was stopped, perhaps for lack of memory."));
  }
  vloop_json_set_text (object, "name", self->name);
  json_object_set_int_member (object, "revision", self->revision);
  json_object_set_string_member (object, "state", state);
  json_object_set_double_member (object, "done", self->done);
  return object;
}

static void
append_word (GString *line, const gchar *word)
{
  static const gchar plain[] = G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS
      "+,-./:=@_";
  g_autofree gchar *quoted = g_shell_quote (word);

  g_string_append_c (line, ' ');
  if (g_utf8_validate (word, -1, NULL)) {
    g_string_append (line,
        *word != '\0' && word[strspn (word, plain)] == '\0' ? word : quoted);
    return;
  }
  /* JSON cannot carry such bytes. */
  g_string_append (line, "\"$(printf '");
  for (const gchar *c = word; *c != '\0'; c++)
    g_string_append_printf (line, "\\%03o", (guchar) *c);
  g_string_append (line, "')\"");
}

gchar *
vloop_export_get_command (const VloopProject *project, const gchar *name)
{
  const VloopEdits *edits = project->edits;
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autofree gchar *output = g_build_filename (project->folder, name, NULL);
  g_autofree gchar *path = g_canonicalize_filename (project->path, NULL);
  GString *line = g_string_new ("vloop");

  if (vloop_edits_need_project (edits)) {
    g_strv_builder_add_many (builder, "--project", path, output, NULL);
  } else {
    if (edits->mode != VLOOP_EDITS_LOOP)
      g_strv_builder_add (builder, vloop_edits_mode_get_name (edits->mode));
    g_strv_builder_add_many (builder, project->source, output, NULL);
    vloop_project_add_options (project, edits, edits->mode, builder);
  }

  g_auto (GStrv) words = g_strv_builder_end (builder);
  for (guint i = 0; words[i] != NULL; i++)
    append_word (line, words[i]);
  return g_string_free (line, FALSE);
}
