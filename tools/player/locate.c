/* Finds the file that a line of a playlist means.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "locate.h"

#include <gst/vloop/base/i18n.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "../cli/failure.h"

gboolean
vloop_is_uri (const gchar *text)
{
  g_autofree gchar *scheme = g_uri_parse_scheme (text);

  return scheme != NULL && strlen (scheme) > 1 &&
      g_str_has_prefix (text + strlen (scheme), "://");
}

gchar *
vloop_get_local_path (const gchar *source)
{
  static const gchar *const schemes[] = { "file", "videotexture", "vloop",
    "vloop-plain", NULL };

  if (!vloop_is_uri (source))
    return g_strdup (source);

  const gchar *path = strchr (strstr (source, "://") + strlen ("://"), '/');
  return path != NULL && g_strv_contains (schemes, g_uri_peek_scheme (source))
      ? g_uri_unescape_segment (path, path + strcspn (path, "?"), NULL)
      : NULL;
}

gboolean
vloop_check_file (const gchar *source, GError **error)
{
  g_autofree gchar *path = vloop_get_local_path (source);
  struct stat status;

  return path == NULL || stat (path, &status) != 0 ||
      S_ISREG (status.st_mode) ||
      vloop_fail (error, path, _ ("This is not a regular file."));
}

static gchar *
fold (const gchar *name)
{
  g_autofree gchar *valid = g_utf8_make_valid (name, -1);
  g_autofree gchar *folded = g_utf8_casefold (valid, -1);

  return g_utf8_normalize (folded, -1, G_NORMALIZE_NFD);
}

/* The file that has this absolute @path to Windows and macOS, which ignore the
 * letters' case. Of several it is the first by its bytes. */
static gchar *
find_in_any_case (const gchar *path)
{
  if (g_file_test (path, G_FILE_TEST_EXISTS))
    return g_strdup (path);

  g_autofree gchar *parent = g_path_get_dirname (path),
                   *name = g_path_get_basename (path);
  g_autofree gchar *folder = strlen (path) < PATH_MAX &&
          !g_str_equal (parent, path)
      ? find_in_any_case (parent)
      : NULL;
  g_autoptr (GDir) dir = folder ? g_dir_open (folder, 0, NULL) : NULL;
  g_autofree gchar *wanted = fold (name), *found = NULL;
  for (const gchar *other; dir != NULL && (other = g_dir_read_name (dir));) {
    g_autofree gchar *folded = fold (other);

    if (g_str_equal (folded, wanted) &&
        (found == NULL || strcmp (other, found) < 0)) {
      g_free (found);
      found = g_strdup (other);
    }
  }
  return found ? g_build_filename (folder, found, NULL) : NULL;
}

static gchar *
try_path (const gchar *name, const gchar *folder, gboolean ignores_case)
{
  g_autofree gchar *path = g_canonicalize_filename (name, folder);

  if (ignores_case)
    return find_in_any_case (path);
  return g_file_test (path, G_FILE_TEST_EXISTS) ? g_steal_pointer (&path)
                                                : NULL;
}

/* A drive or a share does not exist here, but what was on it may have been
 * copied with the playlist. */
static gchar *
try_windows_path (const gchar *name, const gchar *folder, gboolean ignores_case)
{
  g_autofree gchar *turned = g_strdelimit (g_strdup (name), "\\", '/');
  const gchar *drive = turned + (*turned == '/');
  const gboolean is_foreign = *name == '\\' ||
      (g_ascii_isalpha (drive[0]) && drive[1] == ':');
  gchar *path = is_foreign ? NULL : try_path (turned, folder, ignores_case);

  for (const gchar *tail = strchr (turned, '/');
       is_foreign && path == NULL && tail != NULL;
       tail = strchr (tail + 1, '/')) {
    if (tail[1] != '/' && tail[1] != '\0')
      path = try_path (tail + 1, folder, ignores_case);
  }
  return path;
}

gchar *
vloop_locate (const gchar *location, const gchar *folder)
{
  g_autofree gchar *local = g_filename_from_uri (location, NULL, NULL);
  const gchar *name = local ? local : location;

  if (vloop_is_uri (name))
    return g_strdup (name);

  /* Each is a guess, which counts only if there is such a file. VLC escapes
   * relative paths, and macOS takes accents apart. */
  g_autofree gchar *unescaped = g_uri_unescape_string (name, NULL);
  g_autofree gchar *western = g_convert (
      name, -1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
  const gboolean is_utf8 = g_utf8_validate (name, -1, NULL);
  g_autofree gchar *composed =
      is_utf8 ? g_utf8_normalize (name, -1, G_NORMALIZE_NFC) : NULL;
  g_autofree gchar *decomposed =
      is_utf8 ? g_utf8_normalize (name, -1, G_NORMALIZE_NFD) : NULL;
  const gchar *const readings[] = { name, unescaped, western, composed,
    decomposed };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (readings); i++) {
    const gchar *reading = readings[i % G_N_ELEMENTS (readings)];
    const gboolean ignores_case = i >= G_N_ELEMENTS (readings);

    if (reading == NULL || (reading != name && g_strcmp0 (reading, name) == 0))
      continue;

    gchar *path = try_path (reading, folder, ignores_case);
    if (path == NULL)
      path = try_windows_path (reading, folder, ignores_case);
    if (path != NULL)
      return path;
  }
  return g_canonicalize_filename (name, folder);
}
