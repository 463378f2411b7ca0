/* Reads a colour.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "color.h"

#include <gst/vloop/base/i18n.h>

gchar *
vloop_parse_color (const gchar *text, guint32 *rgb)
{
  const gchar *digits = text + (*text == '#');
  guint64 color = 0;

  if (g_str_equal (text, "white"))
    color = 0xffffff;
  else if (!g_str_equal (text, "black") &&
      (strlen (digits) != 6 ||
          !g_ascii_string_to_unsigned (digits, 16, 0, 0xffffff, &color, NULL)))
    return g_strdup (
        _ ("Give black, white or six hexadecimal digits, such as 336699."));
  *rgb = color;
  return NULL;
}
