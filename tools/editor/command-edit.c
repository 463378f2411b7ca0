/* vloop edit: serves the editor, and opens it in a browser.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <glib-unix.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/model/plan-file.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "../commands/command.h"

#ifdef HAVE_EDITOR

#include "editor.h"
#include "../http/listener.h"

typedef struct
{
  GStrv files;
  gchar *project, *listen;
  gboolean no_browser, json;
} Arguments;

static void
arguments_clear (Arguments *self)
{
  g_strfreev (self->files);
  g_free (self->project);
  g_free (self->listen);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Arguments, arguments_clear)

static gboolean
parse (Arguments *self, gchar **args, GError **error)
{
  const GOptionEntry entries[] = {
    { "project", 0, 0, G_OPTION_ARG_FILENAME, &self->project,
        _ ("Where the edits are kept (default: beside IN, as NAME.vloop.json)"),
        "FILE" },
    { "listen", 0, 0, G_OPTION_ARG_STRING, &self->listen,
        _ ("Where to serve the page (default: 127.0.0.1, at a free port)"),
        "[ADDRESS:]PORT" },
    { "no-browser", 0, 0, G_OPTION_ARG_NONE, &self->no_browser,
        _ ("Only print the page's address"), NULL },
    { "json", 0, 0, G_OPTION_ARG_NONE, &self->json,
        _ ("Print that address as JSON"), NULL },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &self->files, NULL,
        NULL },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GOptionContext)
      context = g_option_context_new (vloop_edit_command.arguments);
  g_auto (GStrv) copy = g_strdupv (args);

  g_option_context_set_summary (context, _ (vloop_edit_command.summary));
  g_option_context_set_description (
      context, _ (vloop_edit_command.description));
  g_option_context_add_main_entries (context, entries, NULL);
  if (!g_option_context_parse_strv (context, &copy, error))
    return FALSE;
  if (self->files == NULL || self->files[1] == NULL)
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (self->files[1]);
  return vloop_fail_usage (error, _ ("\"%s\" is one file too many."), name);
}

/* A project follows its clip to another place, but takes no other clip. */
static gboolean
set_source (VloopProject *project, const gchar *clip, GError **error)
{
  if (project->source != NULL &&
      g_file_test (project->source, G_FILE_TEST_EXISTS) &&
      !gst_vloop_plan_file_is_same (project->source, clip)) {
    g_autofree gchar *name = g_filename_display_name (project->source);

    return vloop_fail (error, project->path,
        _ ("This project is for another clip, %s. Name a new one with "
           "--project."),
        name);
  }
  project->has_moved = project->source != NULL &&
      !g_file_test (project->source, G_FILE_TEST_EXISTS);
  g_free (project->source);
  project->source = g_canonicalize_filename (clip, NULL);
  return TRUE;
}

/* Leaves @project alone if no file is named. */
static gboolean
open_project (const Arguments *self, VloopProject **project, GError **error)
{
  const gchar *file = self->files ? self->files[0] : NULL;
  const gboolean is_project = file != NULL && self->project == NULL &&
      g_str_has_suffix (file, ".json");
  const gchar *clip = is_project ? NULL : file;
  g_autofree gchar *path = clip != NULL && self->project == NULL
      ? vloop_name_project (clip)
      : g_strdup (is_project ? file : self->project);

  if (clip != NULL && !g_file_test (clip, G_FILE_TEST_EXISTS))
    return vloop_fail (
        error, clip, _ ("Cannot read: %s."), g_strerror (ENOENT));
  if (path == NULL)
    return TRUE;

  g_autoptr (VloopProject)
      opened = vloop_project_open (path, !is_project, error);
  if (opened == NULL || (clip != NULL && !set_source (opened, clip, error)))
    return FALSE;
  *project = g_steal_pointer (&opened);
  return TRUE;
}

static void
on_launched (GObject *object, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;

  if (!g_app_info_launch_default_for_uri_finish (result, &error))
    g_printerr (_ ("vloop: warning: %s\n"),
        _ ("No browser could be started. Open the address in one."));
}

static void
announce (const Arguments *self, const gchar *url)
{
  g_autoptr (JsonObject) line = json_object_new ();

  json_object_set_string_member (line, "url", url);
  if (self->json)
    vloop_json_print (line);
  else
    g_print (_ ("The editor is at %s\nPress Ctrl+C to end it. Your edits are "
                "saved as you go.\n"),
        url);
  if (!self->no_browser)
    g_app_info_launch_default_for_uri_async (
        url, NULL, NULL, on_launched, NULL);
}

static gboolean
quit (gpointer loop)
{
  g_main_loop_quit (loop);
  return G_SOURCE_CONTINUE;
}

static gboolean
run_edit (gchar **args, GError **error)
{
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_auto (Arguments) self = { 0 };
  g_autofree gchar *address = NULL;
  VloopProject *project = NULL;
  guint16 port;

  if (!parse (&self, args, error) ||
      !vloop_parse_listener (
          "listen", self.listen ? self.listen : "0", &address, &port, error) ||
      !open_project (&self, &project, error))
    return FALSE;

  const gboolean has_moved = project != NULL && project->has_moved;
  g_autoptr (VloopEditor)
      editor = vloop_editor_new (project, address, port, error);
  if (editor == NULL)
    return FALSE;

  /* A read-only folder is told of before any work is done. */
  if (has_moved ||
      (project != NULL && editor->source != NULL &&
          access (project->folder, W_OK) != 0))
    vloop_editor_save (editor);

  g_autofree gchar *url = vloop_server_get_url (editor->server);
  const guint signals[] = { g_unix_signal_add (SIGINT, quit, loop),
    g_unix_signal_add (SIGTERM, quit, loop) };
  announce (&self, url);
  g_main_loop_run (loop);

  const gboolean is_saved = editor->save_error == NULL ||
      editor->revision <= 1 || vloop_project_save (editor->project, error);
  g_clear_pointer (&editor, vloop_editor_free);
  for (guint i = 0; i < G_N_ELEMENTS (signals); i++)
    g_source_remove (signals[i]);
  return is_saved;
}

#else

static gboolean
run_edit (gchar **args, GError **error)
{
  return vloop_fail_usage (
      error, _ ("This vloop has no editor. Build it again with libsoup 3."));
}

#endif

const VloopCommand vloop_edit_command = {
  .name = "edit",
  .arguments = "[IN]",
  .summary = N_ (
      "Shows the loop in a browser, where you can paint on it and export it.\n"
      "IN is a clip or a project. Without one, the page asks for a clip."),
  .description = N_ ("Examples:\n"
                     "  vloop edit waterfall.mp4\n"
                     "  vloop --project waterfall.vloop.json loop.mp4"),
  .run_alone = run_edit,
};
