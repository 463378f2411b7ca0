/* The names of numbered images, such as frame%04d.png.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "numbering.h"

#include <string.h>

GstVloopNumbering *
gst_vloop_numbering_new (const gchar *pattern)
{
  g_autoptr (GRegex) regex = g_regex_new (
      "^(.*)%(0?[1-9]|)d([^/]*)$", G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (regex, pattern, 0, &match))
    return NULL;

  g_autofree gchar *digits = g_match_info_fetch (match, 2);
  GstVloopNumbering *self = g_new (GstVloopNumbering, 1);
  self->prefix = g_match_info_fetch (match, 1);
  self->suffix = g_match_info_fetch (match, 3);
  self->n_digits = (gint) g_ascii_strtoll (digits, NULL, 10);
  self->may_be_text = *digits != '0' && g_ascii_isalpha (*self->suffix);
  return self;
}

void
gst_vloop_numbering_free (GstVloopNumbering *self)
{
  g_free (self->prefix);
  g_free (self->suffix);
  g_free (self);
}

gchar *
gst_vloop_numbering_get_path (const GstVloopNumbering *self, gint number)
{
  return g_strdup_printf (
      "%s%0*d%s", self->prefix, self->n_digits, number, self->suffix);
}

static gsize
get_folder_length (const GstVloopNumbering *self)
{
  const gchar *slash = strrchr (self->prefix, G_DIR_SEPARATOR);

  return slash ? slash + 1 - self->prefix : 0;
}

gint
gst_vloop_numbering_match (const GstVloopNumbering *self, const gchar *name)
{
  const gsize skipped = get_folder_length (self);
  const gchar *stem = self->prefix + skipped;
  const gsize n_fixed = strlen (stem) + strlen (self->suffix);

  if (!g_str_has_prefix (name, stem) || strlen (name) <= n_fixed)
    return -1;

  /* The suffix may begin with a digit. */
  g_autofree gchar *digits = g_strndup (
      name + strlen (stem), strlen (name) - n_fixed);
  const guint64 number = g_ascii_strtoull (digits, NULL, 10);
  if (number >= G_MAXINT)
    return -1;

  g_autofree gchar *path = gst_vloop_numbering_get_path (self, (gint) number);
  return g_str_equal (path + skipped, name) ? (gint) number : -1;
}

GArray *
gst_vloop_numbering_list (const GstVloopNumbering *self)
{
  g_autofree gchar *folder = g_strndup (self->prefix, get_folder_length (self));
  g_autoptr (GDir) dir = g_dir_open (*folder ? folder : ".", 0, NULL);
  GArray *numbers = g_array_new (FALSE, FALSE, sizeof (gint));
  const gchar *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    const gint number = gst_vloop_numbering_match (self, name);

    if (number >= 0)
      g_array_append_val (numbers, number);
  }
  return numbers;
}
