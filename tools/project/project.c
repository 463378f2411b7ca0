/* The file in which the editor keeps a clip's edits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "project.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/temporary.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "../cli/outfile.h"

#define FORMAT "vloop-project"
#define FORMAT_VERSION 1
/* A file has a little more than the edits that it was sent. */
#define MAX_FILE_SIZE ((gint64) 4 * VLOOP_MAX_PROJECT_SIZE)
#define UNESCAPED " !\"#$&'()*+,/:;<=>?@[\\]^`{|}"

/* Returns %NULL with errno set. */
static GBytes *
read_file (const gchar *path)
{
  const gint fd = open (path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  struct stat status;
  gint reason = EIO;

  if (fd < 0)
    return NULL;
  if (fstat (fd, &status) != 0 || !S_ISREG (status.st_mode)) {
    reason = EINVAL;
  } else if (status.st_size > MAX_FILE_SIZE) {
    reason = EFBIG;
  } else {
    g_autofree gchar *data = g_malloc (status.st_size + 1);

    if (pread (fd, data, status.st_size, 0) == status.st_size) {
      close (fd);
      return g_bytes_new_take (g_steal_pointer (&data), status.st_size);
    }
  }
  close (fd);
  errno = reason;
  return NULL;
}

/* If it can be found, its folder has no links. */
static gchar *
make_absolute (const gchar *path)
{
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autofree gchar *name = g_path_get_basename (path);
  g_autofree gchar *real = realpath (folder, NULL);

  return real != NULL ? g_canonicalize_filename (name, real)
                      : g_canonicalize_filename (path, NULL);
}

gchar *
vloop_project_store_path (const VloopProject *self, const gchar *path)
{
  g_autofree gchar *absolute = make_absolute (path);
  g_autofree gchar *base = g_build_filename (self->folder, "/", NULL);
  g_autoptr (GString) relative = g_string_new (NULL);
  gsize shared = 0;

  for (gsize i = 0; base[i] != '\0' && base[i] == absolute[i]; i++)
    shared = base[i] == '/' ? i + 1 : shared;
  for (const gchar *c = base + shared; *c != '\0'; c++)
    g_string_append (relative, *c == '/' ? "../" : "");
  g_string_append (relative, absolute + shared);
  return g_uri_escape_string (relative->str, UNESCAPED, TRUE);
}

gchar *
vloop_project_resolve_path (const VloopProject *self, const gchar *stored)
{
  g_autofree gchar *path = g_uri_unescape_string (stored, NULL);

  return path ? g_canonicalize_filename (path, self->folder) : NULL;
}

static gboolean
check_version (JsonObject *root, GError **error)
{
  const gchar *format = NULL;
  gdouble version = 0;

  if (root == NULL || !vloop_json_get_string (root, "format", &format, NULL) ||
      g_strcmp0 (format, FORMAT) != 0 ||
      !vloop_json_get_number (root, "version", 1, G_MAXINT, &version, NULL) ||
      version == 0)
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("This is not a project of vloop's, or it is damaged."));
  return version == FORMAT_VERSION ||
      gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
          _ ("This project has version %g, and was saved by a newer vloop. "
             "This one reads version %d."),
          version, FORMAT_VERSION);
}

static gboolean
read_members (VloopProject *self, JsonObject *root, GError **error)
{
  const gchar *source = NULL;
  JsonObject *edits = NULL;

  if (!vloop_json_get_string (root, "source", &source, error) ||
      !vloop_json_get_object (root, "edits", &edits, error) ||
      (self->edits = vloop_edits_new (edits, error)) == NULL)
    return FALSE;
  self->source = vloop_project_resolve_path (self, source);

  g_autofree gchar *still = vloop_project_resolve_path (
      self, self->edits->still);
  if (still == NULL && self->edits->still != NULL)
    return vloop_json_refuse ("still", error);
  return self->source != NULL || vloop_json_refuse ("source", error);
}

gboolean
vloop_project_parse (VloopProject *self, GBytes *bytes, GError **error)
{
  static const gchar mark[] = "\xef\xbb\xbf";
  gsize size;
  const gchar *data = g_bytes_get_data (bytes, &size);
  /* Some editors begin UTF-8 with a byte order mark. */
  const gsize skip = size > 3 && memcmp (data, mark, 3) == 0 ? 3 : 0;
  g_autoptr (JsonObject)
      root = vloop_json_parse (skip ? data + skip : data, size - skip, NULL);
  g_autoptr (GError) cause = NULL;

  return check_version (root, error) &&
      (read_members (self, root, &cause) ||
          gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
              _ ("The project is damaged: %s"), cause->message));
}

VloopProject *
vloop_project_open (const gchar *path, gboolean may_be_new, GError **error)
{
  g_autoptr (VloopProject) self = g_new0 (VloopProject, 1);
  g_autofree gchar *absolute = make_absolute (path);
  g_autoptr (GError) cause = NULL;

  self->path = g_strdup (path);
  self->folder = g_path_get_dirname (absolute);
  self->stored = read_file (path);

  const gint reason = errno;
  if (self->stored != NULL) {
    if (!vloop_project_parse (self, self->stored, &cause))
      vloop_fail (error, path, "%s", cause->message);
  } else if (reason == ENOENT && may_be_new &&
      g_file_test (self->folder, G_FILE_TEST_IS_DIR)) {
    self->edits = vloop_edits_new (NULL, NULL);
    return g_steal_pointer (&self);
  } else if (reason == EINVAL) {
    vloop_fail (error, path, _ ("This is not a regular file."));
  } else {
    vloop_fail (error, path, _ ("Cannot read: %s."), g_strerror (reason));
  }
  return self->stored != NULL && cause == NULL ? g_steal_pointer (&self) : NULL;
}

void
vloop_project_free (VloopProject *self)
{
  g_free (self->path);
  g_free (self->folder);
  g_free (self->source);
  g_clear_pointer (&self->edits, vloop_edits_unref);
  g_clear_pointer (&self->stored, g_bytes_unref);
  g_free (self);
}

static gchar *
to_text (const gchar *source, JsonObject *edits)
{
  g_autoptr (JsonObject) root = json_object_new ();

  json_object_set_string_member (root, "format", FORMAT);
  json_object_set_int_member (root, "version", FORMAT_VERSION);
  json_object_set_string_member (root, "source", source);
  json_object_set_object_member (root, "edits", json_object_ref (edits));

  g_autofree gchar *line = vloop_json_to_string (root);
  return g_strconcat (line, "\n", NULL);
}

gboolean
vloop_project_save (VloopProject *self, GError **error)
{
  g_autofree gchar *source = vloop_project_store_path (self, self->source);
  g_autofree gchar *text = to_text (source, self->edits->json);
  g_autoptr (GBytes) found = read_file (self->path);
  const gsize size = strlen (text);

  if (found != NULL &&
      (self->stored == NULL || !g_bytes_equal (found, self->stored)))
    return vloop_fail (error, self->path,
        _ ("Another program has changed the project, so it is no longer "
           "saved. Start the editor again."));

  g_autoptr (VloopOutfile)
      file = vloop_outfile_new (self->path, self->source, found != NULL, error);
  if (file == NULL ||
      !(gst_vloop_write_all (
            vloop_outfile_get_fd (file), (guint8 *) text, size) ||
          vloop_fail_to_write (self->path, errno, error)) ||
      !vloop_outfile_commit (file, error))
    return FALSE;
  g_clear_pointer (&self->stored, g_bytes_unref);
  self->stored = g_bytes_new_take (g_steal_pointer (&text), size);
  return TRUE;
}

static void
copy_member (JsonObject *from, const gchar *name, JsonNode *node, gpointer to)
{
  json_object_set_member (to, name, json_node_copy (node));
}

gchar *
vloop_project_snapshot (const VloopProject *self)
{
  g_autoptr (JsonObject) edits = json_object_new ();
  g_autofree gchar *source = g_uri_escape_string (
      self->source, UNESCAPED, TRUE);
  g_autofree gchar *path = vloop_project_resolve_path (
      self, self->edits->still);
  g_autofree gchar *still = path ? g_uri_escape_string (path, UNESCAPED, TRUE)
                                 : NULL;

  json_object_foreach_member (self->edits->json, copy_member, edits);
  vloop_json_set_text (edits, "still", still);
  return to_text (source, edits);
}

void
vloop_project_add_options (const VloopProject *self, const VloopEdits *edits,
    VloopEditsMode mode, GStrvBuilder *args)
{
  g_autofree gchar *still = vloop_project_resolve_path (self, edits->still);

  vloop_edits_add_options (edits, mode, args);
  if (still != NULL && mode == VLOOP_EDITS_LOOP)
    g_strv_builder_add_many (args, "--still", still, NULL);
}
