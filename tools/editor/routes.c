/* Answers the editor's requests, as docs/reference/http.md has them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/model/plan-file.h>

#include "../encode/formats.h"
#include "editor.h"

#define MAX_SMALL_BODY 4096
#define MAX_IMAGE_SIZE ((guint64) 512 << 20)
#define MAX_CLIP_SIZE ((guint64) 4 << 30)

static void
refuse (VloopRequest *request, const GError *error)
{
  vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST, error->message);
}

static gboolean
check_open (VloopRequest *request, const VloopEditor *self)
{
  if (self->source == NULL)
    vloop_request_refuse (
        request, SOUP_STATUS_CONFLICT, _ ("No clip is open."));
  return self->source != NULL;
}

static void
get_status (VloopRequest *request, gpointer editor)
{
  g_autoptr (JsonObject) status = vloop_editor_describe (editor);
  g_autofree gchar *text = vloop_json_to_string (status);
  g_autofree gchar *tag = g_compute_checksum_for_string (
      G_CHECKSUM_SHA1, text, -1);

  json_object_set_string_member (status, "tag", tag);
  if (request->is_overdue ||
      g_strcmp0 (tag, vloop_request_get (request, "after")) != 0)
    vloop_request_send_json (request, g_steal_pointer (&status));
}

static JsonObject *
tell_revision (const VloopEditor *self)
{
  JsonObject *answer = json_object_new ();

  json_object_set_int_member (answer, "revision", self->revision);
  return answer;
}

static void
get_edits (VloopRequest *request, gpointer editor)
{
  const VloopEditor *self = editor;
  JsonObject *answer = tell_revision (self);

  json_object_set_object_member (answer, "edits",
      self->project ? json_object_ref (self->project->edits->json)
                    : json_object_new ());
  vloop_request_send_json (request, answer);
}

static void
put_edits (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;
  g_autoptr (VloopEdits) edits = NULL;
  g_autoptr (GError) error = NULL;
  gdouble revision = -1, frame = 0;
  JsonObject *json = NULL;

  if (!vloop_json_get_number (
          request->json, "revision", 0, G_MAXINT, &revision, &error) ||
      !vloop_json_get_number (
          request->json, "frame", 0, G_MAXINT, &frame, &error) ||
      !vloop_json_get_object (request->json, "edits", &json, &error) ||
      (revision < 0 && !vloop_json_refuse ("revision", &error)) ||
      (json == NULL && !vloop_json_refuse ("edits", &error)) ||
      (edits = vloop_edits_new (json, &error)) == NULL) {
    refuse (request, error);
    return;
  }
  if (!check_open (request, self))
    return;
  if (revision != self->revision)
    vloop_request_refuse (request, SOUP_STATUS_CONFLICT,
        _ ("The project has been changed in another tab."));
  else if (vloop_editor_edit (self, edits, (guint) frame, &error))
    vloop_request_send_json (request, tell_revision (self));
  else
    refuse (request, error);
}

static void
refuse_track (VloopRequest *request)
{
  vloop_request_refuse (
      request, SOUP_STATUS_GONE, _ ("There is a newer loop."));
}

/* Returns a reference, or else answers. */
static VloopTrack *
find_track (VloopRequest *request, const VloopEditor *self)
{
  guint id;

  if (!vloop_request_get_count (request, "track", &id) ||
      !check_open (request, self))
    return NULL;
  if (id == vloop_track_get_id (self->source->poster))
    return vloop_track_ref (self->source->poster);
  if (id == vloop_track_get_id (self->source->thumbnails))
    return vloop_track_ref (self->source->thumbnails);

  VloopTrack *track = vloop_solver_find_track (self->solver, id);
  if (track == NULL)
    refuse_track (request);
  return track;
}

static void
get_frames (VloopRequest *request, gpointer editor)
{
  guint n_skipped;
  VloopTrack *track = vloop_request_get_count (request, "skip", &n_skipped)
      ? find_track (request, editor)
      : NULL;

  if (track == NULL)
    return;
  vloop_track_send (track, n_skipped, request);
  vloop_track_unref (track);
}

static void
get_review (VloopRequest *request, gpointer editor)
{
  VloopTrack *track = find_track (request, editor);

  if (track == NULL)
    return;
  vloop_track_send_result (track, request);
  vloop_track_unref (track);
}

static void
get_frame (VloopRequest *request, gpointer editor)
{
  const VloopEditor *self = editor;
  guint id, n;

  if (!vloop_request_get_count (request, "track", &id) ||
      !vloop_request_get_count (request, "n", &n) ||
      !check_open (request, self))
    return;
  if (request->state == NULL)
    request->state = vloop_solver_draw_frame (self->solver, id, n);
  if (request->state == NULL) {
    refuse_track (request);
    return;
  }
  request->free_state = (GDestroyNotify) vloop_track_drop;
  vloop_track_send_first (request->state, request);
}

/* One file, so that the page can neither hide one nor fill a folder. */
static gboolean
check_output_name (VloopRequest *request, const gchar *name, gboolean is_still)
{
  g_autoptr (GError) error = NULL;

  if (!vloop_check_file_name (request, name))
    return FALSE;

  const VloopFormat *format = vloop_format_find (name, is_still, &error);
  if (format == NULL)
    refuse (request, error);
  else if (format->kind == VLOOP_KIND_NUMBERED)
    vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST,
        _ ("The editor writes no numbered images. Use vloop --project for "
           "that."));
  return format != NULL && format->kind != VLOOP_KIND_NUMBERED;
}

static void
start_export (VloopRequest *request, VloopEditor *self, VloopExport **slot,
    VloopExportKind kind, const gchar *name, gboolean replaces)
{
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&self->estimate, vloop_export_free);
  g_clear_pointer (slot, vloop_export_free);
  *slot = vloop_export_new (self->project, self->revision, kind, name, replaces,
      self->server, &error);
  if (*slot != NULL)
    vloop_request_send_json (request, vloop_export_describe (*slot));
  else
    vloop_request_refuse (
        request, SOUP_STATUS_INTERNAL_SERVER_ERROR, error->message);
  vloop_server_wake (self->server);
}

static void
post_estimate (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;
  const gchar *name = NULL;

  vloop_json_get_string (request->json, "name", &name, NULL);
  if (check_output_name (request, name, FALSE) && check_open (request, self))
    start_export (
        request, self, &self->estimate, VLOOP_EXPORT_ESTIMATE, name, FALSE);
}

static void
post_export (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;
  gboolean replaces = FALSE, is_still = FALSE;
  g_autoptr (GError) error = NULL;
  const gchar *name = NULL;

  if (!vloop_json_get_string (request->json, "name", &name, &error) ||
      !vloop_json_get_boolean (request->json, "replace", &replaces, &error) ||
      !vloop_json_get_boolean (request->json, "is_still", &is_still, &error)) {
    refuse (request, error);
    return;
  }
  if (!check_output_name (request, name, is_still) ||
      !check_open (request, self))
    return;

  g_autofree gchar *path = g_build_filename (self->project->folder, name, NULL);
  g_autofree gchar *still = vloop_project_resolve_path (
      self->project, self->project->edits->still);
  if (self->export != NULL && vloop_export_is_running (self->export))
    vloop_request_refuse (
        request, SOUP_STATUS_LOCKED, _ ("Another export is running."));
  /* A link could lead out of the folder. */
  else if (g_file_test (path, G_FILE_TEST_IS_SYMLINK) ||
      gst_vloop_plan_file_is_same (path, self->project->source) ||
      gst_vloop_plan_file_is_same (path, self->project->path) ||
      (still != NULL && gst_vloop_plan_file_is_same (path, still)))
    vloop_request_refuse (request, SOUP_STATUS_BAD_REQUEST,
        _ ("That name belongs to the clip, its still, the project or a link. "
           "Choose another."));
  else if (!replaces && g_file_test (path, G_FILE_TEST_EXISTS))
    vloop_request_refuse (
        request, SOUP_STATUS_CONFLICT, _ ("A file of that name exists."));
  else
    start_export (request, self, &self->export,
        is_still ? VLOOP_EXPORT_STILL : VLOOP_EXPORT_FILE, name, replaces);
}

static void
delete_export (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;

  if (self->export != NULL)
    vloop_export_cancel (self->export);
  g_clear_pointer (&self->estimate, vloop_export_free);
  vloop_request_send_nothing (request);
  vloop_server_wake (self->server);
}

static void
get_export (VloopRequest *request, gpointer editor)
{
  const VloopEditor *self = editor;
  const gchar *path = self->export ? vloop_export_get_path (self->export)
                                   : NULL;
  g_autoptr (GMappedFile) file = path ? g_mapped_file_new (path, FALSE, NULL)
                                      : NULL;

  if (file != NULL)
    vloop_request_send_bytes (
        request, "application/octet-stream", g_mapped_file_get_bytes (file));
  else
    vloop_request_refuse (
        request, SOUP_STATUS_NOT_FOUND, _ ("There is no exported file."));
}

static void
get_command (VloopRequest *request, gpointer editor)
{
  const VloopEditor *self = editor;
  const gchar *name = vloop_request_get (request, "name");

  if (!check_output_name (request, name, FALSE) || !check_open (request, self))
    return;
  /* It would read older edits. */
  if (self->save_error != NULL &&
      vloop_edits_need_project (self->project->edits)) {
    vloop_request_refuse (request, SOUP_STATUS_CONFLICT, self->save_error);
    return;
  }

  g_autofree gchar *command = vloop_export_get_command (self->project, name);
  JsonObject *answer = json_object_new ();
  vloop_json_set_text (answer, "command", command);
  vloop_request_send_json (request, answer);
}

const VloopRoute vloop_editor_routes[] = {
  { "GET", "status", get_status, 0, NULL },
  { "GET", "edits", get_edits, 0, NULL },
  { "PUT", "edits", put_edits, VLOOP_MAX_PROJECT_SIZE, NULL },
  { "GET", "frames", get_frames, 0, NULL },
  { "GET", "frame", get_frame, 0, NULL },
  { "GET", "review", get_review, 0, NULL },
  { "PUT", "source", vloop_upload_source, MAX_CLIP_SIZE, vloop_upload_receive },
  { "PUT", "still", vloop_upload_still, MAX_IMAGE_SIZE, vloop_upload_receive },
  { "POST", "estimate", post_estimate, MAX_SMALL_BODY, NULL },
  { "POST", "export", post_export, MAX_SMALL_BODY, NULL },
  { "DELETE", "export", delete_export, 0, NULL },
  { "GET", "export", get_export, 0, NULL },
  { "GET", "command", get_command, 0, NULL },
  { NULL, NULL, NULL, 0, NULL },
};
