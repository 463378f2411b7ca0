/* Reads an M3U playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "m3u.h"

#include <gst/vloop/base/i18n.h>

#define MAX_SECONDS 1e9
#define SNIFFED_BYTES 256

static gpointer
refuse (GError **error, const gchar *cause)
{
  g_set_error_literal (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, cause);
  return NULL;
}

/* %NULL for text of single bytes. */
static const gchar *
find_wide_encoding (const guint8 *data, gsize size)
{
  guint zeros[2] = { 0, 0 };

  if (size >= 4 && GST_READ_UINT32_LE (data) == 0xfeff)
    return "UTF-32LE";
  if (size >= 4 && GST_READ_UINT32_BE (data) == 0xfeff)
    return "UTF-32BE";
  if (size >= 2 && GST_READ_UINT16_LE (data) == 0xfeff)
    return "UTF-16LE";
  if (size >= 2 && GST_READ_UINT16_BE (data) == 0xfeff)
    return "UTF-16BE";

  /* Without a mark, the upper halves of ASCII give UTF-16 away. */
  size = MIN (size, SNIFFED_BYTES);
  for (gsize i = 0; i < size; i++)
    zeros[i % 2] += data[i] == 0;
  if (MAX (zeros[0], zeros[1]) <= MIN (zeros[0], zeros[1]) + size / 4)
    return NULL;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

static gchar *
decode (const guint8 *data, gsize size, GError **error)
{
  const gchar *encoding = find_wide_encoding (data, size);
  g_autofree gchar *text = encoding
      ? g_convert (
            (const gchar *) data, size, "UTF-8", encoding, NULL, &size, NULL)
      : g_strndup (size > 0 ? (const gchar *) data : "", size);

  if (text == NULL || strlen (text) != size)
    return refuse (error, _ ("This is not a playlist: it is not text."));
  return g_steal_pointer (&text);
}

static gchar *
trim (gchar *line)
{
  /* Joined files have a mark on later lines too. */
  static const gchar *const blanks[] = { " ", "\t", "\x1a", "\u00a0",
    "\ufeff" };
  gchar *end = line + strlen (line);

  for (guint i = 0; i < G_N_ELEMENTS (blanks);) {
    const gsize n = strlen (blanks[i]);
    const gboolean fits = (gsize) (end - line) >= n;

    if (fits && memcmp (line, blanks[i], n) == 0) {
      line += n;
      i = 0;
    } else if (fits && memcmp (end - n, blanks[i], n) == 0) {
      end -= n;
      i = 0;
    } else {
      i++;
    }
  }
  /* Explorer's "Copy as path" adds these. */
  if (end - line >= 2 && *line == '"' && end[-1] == '"') {
    line++;
    end--;
  }
  *end = '\0';
  return line;
}

/* Players write -1 or 0 for a length that they do not know. */
static GstClockTime
read_time (const gchar *text)
{
  const gdouble seconds = g_ascii_strtod (text, NULL);

  return seconds > 0 ? (GstClockTime) (MIN (seconds, MAX_SECONDS) * GST_SECOND)
                     : 0;
}

static gboolean
has_tag (const gchar *line, const gchar *tag)
{
  return g_ascii_strncasecmp (line, tag, strlen (tag)) == 0;
}

static void
clear_entry (gpointer entry)
{
  g_free (((VloopM3uEntry *) entry)->location);
}

GArray *
vloop_m3u_parse (const guint8 *data, gsize size, GError **error)
{
  if (size > VLOOP_M3U_MAX_BYTES)
    return refuse (error, _ ("A playlist may not be larger than 1 MiB."));

  g_autofree gchar *text = decode (data, size, error);
  if (text == NULL)
    return NULL;

  g_autoptr (GArray)
      entries = g_array_new (FALSE, FALSE, sizeof (VloopM3uEntry));
  GstClockTime time = 0;

  g_array_set_clear_func (entries, clear_entry);
  for (gchar *rest = text; rest != NULL;) {
    const gchar *line = trim (strsep (&rest, "\r\n"));

    if (has_tag (line, "#EXT-X-TARGETDURATION") ||
        has_tag (line, "#EXT-X-STREAM-INF"))
      return refuse (
          error, _ ("This is an HLS stream's index, not a list of clips."));
    if (has_tag (line, "#EXTINF:")) {
      time = read_time (line + strlen ("#EXTINF:"));
    } else if (*line != '#' && *line != '\0') {
      const VloopM3uEntry entry = { g_strdup (line), time };

      g_array_append_val (entries, entry);
      time = 0;
    }
  }
  return g_steal_pointer (&entries);
}
