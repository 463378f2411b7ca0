/* The text of a sprite's path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "sprite-walk.h"

GArray *
gst_vloop_sprite_parse_path (const gchar *text, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text ? text : "", " ;\t\n", -1);
  g_autoptr (GArray) path = g_array_new (FALSE, FALSE, sizeof (GstVloopOffset));

  for (gchar **word = words; *word != NULL; word++) {
    gchar *comma, *end = NULL;

    if (**word == '\0')
      continue;

    const gdouble x = g_ascii_strtod (*word, &comma);
    const gdouble y = *comma == ',' ? g_ascii_strtod (comma + 1, &end) : -1;
    if (comma == *word || end == NULL || end == comma + 1 || *end != '\0' ||
        !(x >= 0 && x <= 1 && y >= 0 && y <= 1)) {
      g_autofree gchar *shown = g_utf8_make_valid (*word, -1);

      g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
          _ ("The path has \"%s\" where a point such as 0.2,0.75 should be, "
             "with both numbers from 0 to 1."),
          shown);
      return NULL;
    }
    g_array_append_val (path, ((GstVloopOffset){ x, y }));
  }
  return path->len > 0 ? g_steal_pointer (&path) : NULL;
}
