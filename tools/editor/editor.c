/* The editor's state, which its routes share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "editor.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "../commands/presets.h"
#include "../encode/formats.h"

#define PAGE "/org/freedesktop/gstreamer/vloop/editor"
#define MAX_NAME_LENGTH 200
#define SAVE_RETRY_MS 2000

gchar *
vloop_name_project (const gchar *clip)
{
  const gchar *slash = strrchr (clip, G_DIR_SEPARATOR);
  const gchar *dot = strrchr (slash ? slash + 1 : clip, '.');

  return g_strdup_printf ("%.*s" VLOOP_PROJECT_SUFFIX,
      (gint) (dot ? dot - clip : (gssize) strlen (clip)), clip);
}

gboolean
vloop_check_file_name (VloopRequest *request, const gchar *name)
{
  gboolean is_ok = name != NULL && *name != '\0' && *name != '.' &&
      strlen (name) <= MAX_NAME_LENGTH && g_utf8_validate (name, -1, NULL);

  for (const gchar *c = name; is_ok && *c != '\0'; c++)
    is_ok = *c != '/' && !g_ascii_iscntrl (*c);
  if (!is_ok)
    vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST,
        _ ("Give a file's name of up to 200 bytes, with no folder and no dot "
           "at "
           "its start."));
  return is_ok;
}

gboolean
vloop_editor_open (VloopEditor *self, VloopSource *source, GError **error)
{
  GstVloopSession *settings = vloop_solver_parse (
      self->project, self->project->edits, error);

  if (settings == NULL) {
    vloop_source_free (source);
    return FALSE;
  }
  self->source = source;
  self->solver = vloop_solver_new (self->server, self->pool);
  vloop_solver_request (
      self->solver, ++self->revision, self->project->edits, settings, 0);
  vloop_server_wake (self->server);
  return TRUE;
}

static gboolean
open_source (VloopEditor *self, GError **error)
{
  const VloopProject *project = self->project;
  g_autoptr (GError) problem = NULL;

  /* The page asks for it. */
  if (project == NULL || project->source == NULL ||
      !g_file_test (project->source, G_FILE_TEST_EXISTS))
    return TRUE;
  if (!g_file_test (project->source, G_FILE_TEST_IS_REGULAR))
    return vloop_fail (
        error, project->source, _ ("This is not a regular file."));

  VloopSource *source = vloop_source_new (
      project->source, self->pool, &problem);
  if (source == NULL) {
    g_autofree gchar *cause = vloop_explain_error (problem, NULL);

    return vloop_fail (error, project->source, "%s", cause);
  }
  return vloop_editor_open (self, source, &problem) ||
      vloop_fail (error, project->path, _ ("The project is damaged: %s"),
          problem->message);
}

VloopEditor *
vloop_editor_new (
    VloopProject *project, const gchar *address, guint16 port, GError **error)
{
  g_autoptr (VloopEditor) self = g_new0 (VloopEditor, 1);
  const VloopServerParams params = { .address = address,
    .port = port,
    .page = PAGE,
    .routes = vloop_editor_routes,
    .data = self };

  self->project = project;
  self->stills = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (project != NULL && project->edits->still != NULL)
    g_hash_table_add (self->stills, g_strdup (project->edits->still));
  self->server = vloop_server_new (&params, error);
  if (self->server == NULL) {
    g_prefix_error (error, _ ("Cannot listen on port %u: "), port);
    return NULL;
  }
  self->pool = vloop_track_pool_new (self->server);
  return open_source (self, error) ? g_steal_pointer (&self) : NULL;
}

void
vloop_editor_free (VloopEditor *self)
{
  g_clear_handle_id (&self->save_timer, g_source_remove);
  if (self->server != NULL)
    vloop_server_stop (self->server);
  g_clear_pointer (&self->export, vloop_export_free);
  g_clear_pointer (&self->estimate, vloop_export_free);
  g_clear_pointer (&self->solver, vloop_solver_free);
  g_clear_pointer (&self->source, vloop_source_free);
  g_clear_pointer (&self->pool, vloop_track_pool_free);
  g_clear_pointer (&self->server, vloop_server_free);
  g_clear_pointer (&self->project, vloop_project_free);
  g_hash_table_unref (self->stills);
  g_free (self->save_error);
  g_free (self);
}

static gboolean
save_again (gpointer data)
{
  VloopEditor *self = data;

  self->save_timer = 0;
  vloop_editor_save (self);
  vloop_server_wake (self->server);
  return G_SOURCE_REMOVE;
}

void
vloop_editor_save (VloopEditor *self)
{
  g_autoptr (GError) error = NULL;

  g_clear_handle_id (&self->save_timer, g_source_remove);
  g_free (self->save_error);
  self->save_error = vloop_project_save (self->project, &error)
      ? NULL
      : g_strdup (error->message);
  if (error != NULL)
    self->save_timer = g_timeout_add (SAVE_RETRY_MS, save_again, self);
}

gboolean
vloop_editor_edit (
    VloopEditor *self, VloopEdits *edits, guint frame, GError **error)
{
  if (edits->still != NULL &&
      !g_hash_table_contains (self->stills, edits->still))
    return vloop_json_refuse ("still", error);

  GstVloopSession *settings = vloop_solver_parse (self->project, edits, error);
  if (settings == NULL)
    return FALSE;
  vloop_solver_request (self->solver, ++self->revision, edits, settings, frame);
  vloop_edits_unref (self->project->edits);
  self->project->edits = vloop_edits_ref (edits);
  g_clear_pointer (&self->estimate, vloop_export_free);
  vloop_editor_save (self);
  vloop_server_wake (self->server);
  return TRUE;
}

static void
set_name (JsonObject *object, const gchar *member, const gchar *path)
{
  g_autofree gchar *name = path ? g_filename_display_basename (path) : NULL;

  vloop_json_set_text (object, member, name);
}

static JsonObject *
describe_source (const VloopEditor *self)
{
  const VloopSource *source = self->source;

  if (self->project == NULL || self->project->source == NULL)
    return NULL;

  JsonObject *object = json_object_new ();
  set_name (object, "name", self->project->source);
  json_object_set_boolean_member (object, "is_missing", source == NULL);
  if (source != NULL) {
    json_object_set_int_member (object, "width", source->width);
    json_object_set_int_member (object, "height", source->height);
    json_object_set_int_member (object, "stored_width", source->stored_width);
    json_object_set_double_member (
        object, "duration", (gdouble) source->duration / GST_SECOND);
    json_object_set_int_member (
        object, "poster", vloop_track_get_id (source->poster));
    json_object_set_int_member (
        object, "thumbnails", vloop_track_get_id (source->thumbnails));
  }
  return object;
}

static JsonArray *
list_formats (void)
{
  static const gchar *const names[] = { ".mp4", ".webm", ".gif", ".webp",
    ".avif", ".apng", ".mov", ".mkv", ".jpg" };
  JsonArray *list = json_array_new ();

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (vloop_codec_check (
            vloop_format_find (names[i], FALSE, NULL)->codecs[0], NULL))
      json_array_add_string_element (list, names[i] + 1);
  }
  return list;
}

JsonObject *
vloop_editor_describe (VloopEditor *self)
{
  static const gchar *const of_solver[] = { "solving", "error", "loop" };
  g_autofree gchar *here = g_get_current_dir ();
  JsonObject *status = json_object_new ();

  json_object_set_int_member (status, "revision", self->revision);
  set_name (status, "project", self->project ? self->project->path : NULL);
  vloop_json_set_text (
      status, "folder", self->project ? self->project->folder : here);
  vloop_json_set_text (status, "save_error", self->save_error);
  json_object_set_object_member (status, "source", describe_source (self));
  for (guint i = 0; i < G_N_ELEMENTS (of_solver); i++)
    json_object_set_null_member (status, of_solver[i]);
  if (self->solver != NULL)
    vloop_solver_describe (self->solver, status);
  json_object_set_object_member (
      status, "estimate", vloop_export_describe (self->estimate));
  json_object_set_object_member (
      status, "export", vloop_export_describe (self->export));
  json_object_set_array_member (status, "presets", vloop_presets_list ());
  json_object_set_array_member (status, "formats", list_formats ());
  return status;
}
