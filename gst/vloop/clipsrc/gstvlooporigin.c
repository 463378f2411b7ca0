/* Works out what a name stands for, and whether it can be read.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/vloop/core/i18n.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gstvloopclipsrc-private.h"

#define SNIFF_SIZE 32
/* The real name is set as a property, where it needs no escaping. */
#define SEQUENCE_URI "imagesequence:///"

static gboolean G_GNUC_PRINTF (3, 4)
    fail (GError **error, GstResourceError code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      error, g_error_new_valist (GST_RESOURCE_ERROR, code, format, args));
  va_end (args);
  return FALSE;
}

static gboolean
fail_to_read (GError **error, gint reason)
{
  return fail (error,
      reason == ENOENT ? GST_RESOURCE_ERROR_NOT_FOUND
                       : GST_RESOURCE_ERROR_OPEN_READ,
      _ ("Cannot read: %s."), g_strerror (reason));
}

static gchar *
escape_percents (const gchar *text)
{
  GString *escaped = g_string_new (text);

  g_string_replace (escaped, "%", "%%", 0);
  return g_string_free (escaped, FALSE);
}

static void
set_one_image (GstVloopOrigin *self, const gchar *path)
{
  self->uri = g_strdup (SEQUENCE_URI);
  self->pattern = escape_percents (path);
  /* To imagesequencesrc, a last index of 0 is none. */
  self->first_index = self->last_index = 1;
}

/* A name such as frame%04d.png, taken apart. */
typedef struct
{
  const gchar *prefix, *suffix;
  gint n_digits;
} Numbering;

static gchar *
get_numbered_path (const Numbering *numbering, gint index)
{
  return g_strdup_printf ("%s%0*d%s", numbering->prefix, numbering->n_digits,
      index, numbering->suffix);
}

static gboolean
has_image (const Numbering *numbering, gint index)
{
  g_autofree gchar *path = get_numbered_path (numbering, index);

  return g_file_test (path, G_FILE_TEST_IS_REGULAR);
}

/* Returns how many there are. Cameras start counting anywhere. */
static gint
find_first_image (const Numbering *numbering, gint *first)
{
  const gchar *slash = strrchr (numbering->prefix, G_DIR_SEPARATOR);
  const gchar *stem = slash ? slash + 1 : numbering->prefix;
  g_autofree gchar *folder = g_strndup (
      numbering->prefix, stem - numbering->prefix);
  g_autoptr (GDir) dir = g_dir_open (slash ? folder : ".", 0, NULL);
  const gchar *name;
  gint n = 0;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    if (!g_str_has_prefix (name, stem))
      continue;

    const guint64 index = g_ascii_strtoull (name + strlen (stem), NULL, 10);
    if (index >= G_MAXINT)
      continue;

    g_autofree gchar *path = get_numbered_path (numbering, (gint) index);
    if (g_str_equal (path + strlen (folder), name) &&
        has_image (numbering, (gint) index))
      *first = n++ > 0 ? MIN (*first, (gint) index) : (gint) index;
  }
  return n;
}

/* Only the last %d or %0Nd of the name counts; any other % stands for itself.
 */
static gboolean
open_numbered (GstVloopOrigin *self, const gchar *path, GError **error)
{
  g_autoptr (GRegex) regex = g_regex_new (
      "^(.*)%(0?[1-9]|)d([^/]*)$", G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (regex, path, 0, &match))
    return fail_to_read (error, ENOENT);

  g_auto (GStrv) parts = g_match_info_fetch_all (match);
  const Numbering numbering = { parts[1], parts[3],
    (gint) g_ascii_strtoll (parts[2], NULL, 10) };
  gint first = 0, n = 1;

  self->n_images = find_first_image (&numbering, &first);
  if (self->n_images == 0)
    return fail (error, GST_RESOURCE_ERROR_NOT_FOUND,
        _ ("There is no such file, and no numbered image fits the name."));
  while (n < self->n_images && has_image (&numbering, first + n))
    n++;

  if (n == 1) {
    g_autofree gchar *only = get_numbered_path (&numbering, first);

    set_one_image (self, only);
    return TRUE;
  }

  g_autofree gchar *prefix = escape_percents (numbering.prefix);
  g_autofree gchar *suffix = escape_percents (numbering.suffix);
  self->uri = g_strdup (SEQUENCE_URI);
  self->pattern = g_strdup_printf (
      "%s%%0%dd%s", prefix, MAX (numbering.n_digits, 1), suffix);
  self->first_index = first;
  self->last_index = first + n - 1;
  return TRUE;
}

/* These have no parser, so their decoders need the whole file in one buffer. */
static gboolean
is_unparsed_image (gint fd)
{
  guint8 head[SNIFF_SIZE];
  const gssize size = pread (fd, head, sizeof head, 0);

  return size > 16 &&
      (memcmp (head, "II*", 4) == 0 || memcmp (head, "MM\0*", 4) == 0 ||
          (memcmp (head, "BM", 2) == 0 && GST_READ_UINT32_LE (head + 6) == 0));
}

static gboolean
open_path (GstVloopOrigin *self, const gchar *path, GError **error)
{
  struct stat status;

  self->fd = open (path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (self->fd < 0 && errno == ENOENT)
    return open_numbered (self, path, error);
  if (self->fd < 0 || fstat (self->fd, &status) != 0)
    return fail_to_read (error, errno);
  if (S_ISDIR (status.st_mode))
    return fail (error, GST_RESOURCE_ERROR_OPEN_READ,
        _ ("This is a folder, not a video file."));

  /* Only filesrc lets a demuxer pull, and only fdsrc can be stopped while it
   * waits on a pipe. */
  if (!S_ISREG (status.st_mode)) {
    self->uri = g_strdup_printf ("fd://%d", self->fd);
    return TRUE;
  }
  if (status.st_size == 0)
    return fail (error, GST_RESOURCE_ERROR_OPEN_READ, _ ("The file is empty."));

  const guint64 size = status.st_size;
  const guint64 declared = gst_vloop_get_declared_size (self->fd, size);
  if (declared > size) {
    g_autofree gchar *missing = g_format_size (declared - size);

    return fail (error, GST_RESOURCE_ERROR_OPEN_READ,
        _ ("The file is truncated: it ends at least %s too soon."), missing);
  }

  if (is_unparsed_image (self->fd)) {
    set_one_image (self, path);
    return TRUE;
  }

  /* gst_filename_to_uri() would resolve ".." without regard to links. */
  g_autofree gchar *folder = g_get_current_dir ();
  g_autofree gchar *absolute = g_path_is_absolute (path)
      ? g_strdup (path)
      : g_build_filename (folder, path, NULL);
  self->uri = g_filename_to_uri (absolute, NULL, error);
  return self->uri != NULL;
}

gboolean
gst_vloop_origin_open (GstVloopOrigin *self, const gchar *location,
    const gchar *uri, GError **error)
{
  if (location != NULL)
    return open_path (self, location, error);
  if (uri == NULL)
    return fail (
        error, GST_RESOURCE_ERROR_NOT_FOUND, _ ("No input file is named."));

  g_autofree gchar *path = g_filename_from_uri (uri, NULL, NULL);
  if (path != NULL)
    return open_path (self, path, error);
  if (!gst_uri_is_valid (uri) || gst_uri_has_protocol (uri, "file"))
    return fail (
        error, GST_RESOURCE_ERROR_NOT_FOUND, _ ("This is not a valid URI."));

  /* imagesequencesrc would take the rest of the URI as a format string. */
  g_autofree gchar *protocol = gst_uri_get_protocol (uri);
  if (g_str_equal (protocol, "imagesequence") ||
      !gst_uri_protocol_is_supported (GST_URI_SRC, protocol))
    return fail (error, GST_RESOURCE_ERROR_NOT_FOUND,
        _ ("URIs that start with \"%s:\" cannot be read."), protocol);
  self->uri = g_strdup (uri);
  return TRUE;
}

void
gst_vloop_origin_clear (GstVloopOrigin *self)
{
  if (self->fd >= 0)
    close (self->fd);
  g_free (self->uri);
  g_free (self->pattern);
  *self = (GstVloopOrigin){ .fd = -1 };
}
