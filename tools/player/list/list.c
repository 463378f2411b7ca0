/* Reads the text of a playlist: M3U, PLS or XSPF.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "list.h"

#include <gst/vloop/base/i18n.h>

#define MAX_SECONDS 1e9
#define SNIFFED_BYTES 256
#define MAX_PROBLEMS 20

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

gchar *
vloop_list_decode (const guint8 *data, gsize size, GError **error)
{
  if (size > VLOOP_LIST_MAX_BYTES)
    return refuse (error, _ ("A list may not be larger than 1 MiB."));

  const gchar *encoding = find_wide_encoding (data, size);
  g_autofree gchar *text = encoding
      ? g_convert (
            (const gchar *) data, size, "UTF-8", encoding, NULL, &size, NULL)
      : g_strndup (size > 0 ? (const gchar *) data : "", size);
  if (text == NULL || strlen (text) != size)
    return refuse (error, _ ("This is not a text file."));
  return g_steal_pointer (&text);
}

gchar *
vloop_list_trim (gchar *line)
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

gchar *
vloop_list_take_line (gchar **rest)
{
  gchar *line = *rest;

  if (line == NULL)
    return NULL;

  gchar *end = line + strcspn (line, "\r\n");
  *rest = *end == '\0' ? NULL : end + 1 + (end[0] == '\r' && end[1] == '\n');
  *end = '\0';
  return vloop_list_trim (line);
}

gboolean
vloop_list_has_tag (const gchar *line, const gchar *tag)
{
  return g_ascii_strncasecmp (line, tag, strlen (tag)) == 0;
}

void
vloop_list_entry_clear (gpointer data)
{
  VloopListEntry *entry = data;

  g_clear_pointer (&entry->location, g_free);
  g_clear_pointer (&entry->settings, g_free);
}

void
vloop_list_add (VloopList *self, VloopListEntry *entry)
{
  g_array_append_vals (self->entries, entry, 1);
  *entry = (VloopListEntry){ 0 };
}

void
vloop_list_complain (VloopList *self, guint line, const gchar *sentence)
{
  if (self->problems->len < MAX_PROBLEMS)
    g_ptr_array_add (
        self->problems, g_strdup_printf (_ ("Line %u: %s"), line, sentence));
}

/* Players write -1 or 0 for a length that they do not know. */
void
vloop_list_read_time (VloopList *self, VloopListEntry *entry, const gchar *text,
    GstClockTime unit, guint line)
{
  gchar *end;
  const gdouble seconds = g_ascii_strtod (text, &end) * (gdouble) unit /
      GST_SECOND;
  const gboolean is_number = strchr (", \t", *end) != NULL &&
      (end > text || *end == ',' || *end == '\0');

  if (!is_number)
    vloop_list_complain (
        self, line, _ ("The time is not a plain number, such as 90."));
  entry->time = is_number && seconds > 0
      ? (GstClockTime) (MIN (seconds, MAX_SECONDS) * GST_SECOND)
      : 0;
}

/* A comma may also be a part of a value, as in hours=sat,sun or
 * subject=1=keep,2=remove. */
static gboolean
begins_setting (const gchar *text)
{
  const gchar *name = text + strspn (text, " \t");
  const gsize length = strspn (name, G_CSET_a_2_z G_CSET_A_2_Z "-");

  return length > 0 &&
      (name[length + strspn (name + length, " \t")] == '=' ||
          vloop_list_has_tag (name, "no-"));
}

void
vloop_list_read_settings (VloopListEntry *entry, const gchar *text, guint line)
{
  g_autofree gchar *before = entry->settings;
  g_autofree gchar *lines = g_strdup (text);

  for (gchar *c = lines; *c != '\0'; c++) {
    if (*c == ',' && (begins_setting (c + 1) || c[1] == '\0'))
      *c = '\n';
  }
  entry->settings = g_strconcat (before ? before : "", lines, "\n", NULL);
  if (before == NULL)
    entry->line = line;
}

VloopList *
vloop_list_parse (const guint8 *data, gsize size, GError **error)
{
  g_autofree gchar *text = vloop_list_decode (data, size, error);
  g_autoptr (VloopList) self = g_new (VloopList, 1);

  *self = (VloopList){ g_array_new (FALSE, FALSE, sizeof (VloopListEntry)),
    g_ptr_array_new_with_free_func (g_free) };
  g_array_set_clear_func (self->entries, vloop_list_entry_clear);
  if (text == NULL)
    return NULL;

  g_autofree gchar *copy = g_strdup (text);
  gchar *rest = copy, *first;
  while ((first = vloop_list_take_line (&rest)) != NULL &&
      strchr ("#;", *first) != NULL)
    continue;
  if (first != NULL && g_ascii_strcasecmp (first, "[playlist]") == 0)
    vloop_list_read_pls (self, text);
  else if (first != NULL && *first == '<'
          ? !vloop_list_read_xspf (self, strchr (text, '<'), error)
          : !vloop_list_read_m3u (self, text, error))
    return NULL;
  return g_steal_pointer (&self);
}

void
vloop_list_free (VloopList *self)
{
  g_array_unref (self->entries);
  g_ptr_array_unref (self->problems);
  g_free (self);
}
