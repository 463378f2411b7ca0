/* Reads a PLS playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "list.h"

static gint
compare_numbers (gconstpointer a, gconstpointer b, gpointer data)
{
  return GPOINTER_TO_INT (a) - GPOINTER_TO_INT (b);
}

static void
entry_free (gpointer entry)
{
  vloop_list_entry_clear (entry);
  g_free (entry);
}

/* %NULL unless @key is @tag and a number. */
static VloopListEntry *
find_entry (GTree *entries, const gchar *key, const gchar *tag)
{
  guint64 number;

  if (!vloop_list_has_tag (key, tag) ||
      !g_ascii_string_to_unsigned (
          key + strlen (tag), 10, 0, G_MAXINT, &number, NULL))
    return NULL;
  if (g_tree_lookup (entries, GINT_TO_POINTER (number)) == NULL)
    g_tree_insert (
        entries, GINT_TO_POINTER (number), g_new0 (VloopListEntry, 1));
  return g_tree_lookup (entries, GINT_TO_POINTER (number));
}

static gboolean
add_entry (gpointer number, gpointer entry, gpointer list)
{
  if (((VloopListEntry *) entry)->location != NULL)
    vloop_list_add (list, entry);
  return FALSE;
}

/* GKeyFile would refuse the whole for one bad line, and wants UTF-8. */
void
vloop_list_read_pls (VloopList *self, gchar *text)
{
  g_autoptr (GTree)
      entries = g_tree_new_full (compare_numbers, NULL, NULL, entry_free);
  gchar *line;

  for (guint n = 1; (line = vloop_list_take_line (&text)) != NULL; n++) {
    if (strchr ("#;[", *line) != NULL)
      continue;

    const gchar *key = vloop_list_trim (strsep (&line, "="));
    const gchar *value = line ? vloop_list_trim (line) : NULL;
    VloopListEntry *file = find_entry (entries, key, "File");
    VloopListEntry *length = find_entry (entries, key, "Length");
    if (value == NULL ||
        (vloop_list_has_tag (key, "File") && (file == NULL || *value == '\0')))
      vloop_list_complain (
          self, n, _ ("This should look like File1=clip.mp4."));
    else if (file != NULL && file->location != NULL)
      vloop_list_complain (self, n, _ ("An earlier line has this number."));
    else if (file != NULL)
      file->location = g_strdup (value);
    else if (length != NULL)
      vloop_list_read_time (self, length, value, GST_SECOND, n);
  }
  g_tree_foreach (entries, add_entry, self);
}
