/* Saves the files that are dropped on the page, which cannot tell their paths.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/temporary.h>
#include <gst/vloop/decode/mask-file.h>

#include "../cli/messages.h"
#include "../cli/outfile.h"
#include "editor.h"

#define MAX_UPLOADS 64
/* Each has a hidden file, of which there may be only so many. */
#define MAX_AT_ONCE 4
#define TOO_MANY_REQUESTS 429

static guint n_running;

static void
upload_free (gpointer file)
{
  vloop_outfile_free (file);
  n_running--;
}

static gboolean
is_taken (const gchar *path)
{
  return g_file_test (path, G_FILE_TEST_EXISTS) ||
      g_file_test (path, G_FILE_TEST_IS_SYMLINK);
}

/* With a number if need be, so that no file is replaced. A @clip leaves room
 * for its project's name too. */
static gchar *
find_free_path (const gchar *folder, const gchar *name, gboolean is_clip)
{
  const gchar *dot = strrchr (name, '.');
  const gint stem = (gint) (dot ? dot - name : (gssize) strlen (name));
  gchar *path = g_build_filename (folder, name, NULL);

  for (guint n = 2;; n++) {
    g_autofree gchar *project = vloop_name_project (path);

    if (!is_taken (path) && !(is_clip && is_taken (project)))
      return path;
    g_free (path);
    path = g_strdup_printf ("%s/%.*s-%u%s", folder, stem, name, n, name + stem);
  }
}

static gboolean
check_turn (VloopRequest *request, const VloopEditor *self)
{
  const gboolean is_clip = request->route->handle == vloop_upload_source;

  if (is_clip == (self->source == NULL))
    return TRUE;
  vloop_request_refuse (request, SOUP_STATUS_CONFLICT,
      is_clip ? _ ("A clip is open. Start the editor again for another.")
              : _ ("No clip is open."));
  return FALSE;
}

static void
begin (VloopRequest *request, VloopEditor *self)
{
  const gchar *name = vloop_request_get (request, "name");
  g_autofree gchar *here = g_get_current_dir ();
  g_autoptr (GError) error = NULL;

  if (!vloop_check_file_name (request, name) || !check_turn (request, self))
    return;
  if (self->n_uploads >= MAX_UPLOADS || n_running >= MAX_AT_ONCE) {
    vloop_request_refuse (
        request, TOO_MANY_REQUESTS, _ ("Too many files have been sent."));
    return;
  }

  g_autofree gchar *path = find_free_path (
      self->project ? self->project->folder : here, name,
      self->project == NULL);
  request->state = vloop_outfile_new (path, NULL, FALSE, &error);
  if (request->state == NULL) {
    vloop_request_refuse (
        request, SOUP_STATUS_INSUFFICIENT_STORAGE, error->message);
    return;
  }
  request->free_state = upload_free;
  n_running++;
}

void
vloop_upload_receive (VloopRequest *request, GBytes *piece, gpointer editor)
{
  g_autoptr (GError) error = NULL;

  if (piece == NULL) {
    begin (request, editor);
  } else if (!gst_vloop_write_all (vloop_outfile_get_fd (request->state),
                 g_bytes_get_data (piece, NULL), g_bytes_get_size (piece))) {
    vloop_fail_to_write (
        vloop_outfile_get_path (request->state), errno, &error);
    vloop_request_refuse (
        request, SOUP_STATUS_INSUFFICIENT_STORAGE, error->message);
  }
}

static void
refuse_file (VloopRequest *request, const GError *problem)
{
  g_autofree gchar *cause = vloop_explain_error (problem, NULL);

  vloop_request_refuse (request, SOUP_STATUS_UNSUPPORTED_MEDIA_TYPE, cause);
}

static gboolean
commit (VloopRequest *request, VloopEditor *self)
{
  g_autoptr (GError) error = NULL;

  if (!vloop_outfile_commit (request->state, &error)) {
    vloop_request_refuse (
        request, SOUP_STATUS_INSUFFICIENT_STORAGE, error->message);
    return FALSE;
  }
  self->n_uploads++;
  return TRUE;
}

static gboolean
open_clip (VloopEditor *self, const gchar *path, GError **error)
{
  g_autofree gchar *name = vloop_name_project (path);

  if (self->project == NULL)
    self->project = vloop_project_open (name, TRUE, error);

  VloopSource *source =
      self->project ? vloop_source_new (path, self->pool, error) : NULL;
  if (source == NULL)
    return FALSE;
  g_free (self->project->source);
  self->project->source = g_strdup (path);
  if (!vloop_editor_open (self, source, error))
    return FALSE;
  vloop_editor_save (self);
  return TRUE;
}

void
vloop_upload_source (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;
  g_autoptr (GError) error = NULL;

  if (!check_turn (request, self))
    return;

  /* What cannot be read is not kept. */
  VloopSource *trial = vloop_source_new (
      vloop_outfile_get_temporary (request->state), self->pool, &error);
  g_clear_pointer (&trial, vloop_source_free);
  if (error == NULL && !commit (request, self))
    return;
  if (error == NULL &&
      open_clip (self, vloop_outfile_get_path (request->state), &error))
    vloop_request_send_nothing (request);
  else
    refuse_file (request, error);
}

void
vloop_upload_still (VloopRequest *request, gpointer editor)
{
  VloopEditor *self = editor;
  /* A mask may be any image that a still may be. Its size is judged in solving.
   */
  g_autoptr (GstVloopMask) image = gst_vloop_mask_load (
      vloop_outfile_get_temporary (request->state), NULL, NULL, NULL);

  if (image == NULL) {
    vloop_request_refuse (request, SOUP_STATUS_UNSUPPORTED_MEDIA_TYPE,
        _ ("This is not an image that can be read."));
    return;
  }
  if (!commit (request, self))
    return;

  gchar *stored = vloop_project_store_path (
      self->project, vloop_outfile_get_path (request->state));
  JsonObject *answer = json_object_new ();
  json_object_set_string_member (answer, "still", stored);
  g_hash_table_add (self->stills, stored);
  vloop_request_send_json (request, answer);
}
