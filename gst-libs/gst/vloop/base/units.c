/* Times and sizes, as people type them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "units.h"

#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

/* Reads a decimal number and steps past it. Signs, exponents, "inf" and
 * hexadecimal, which strtod() would take, are left unread. */
static gboolean
read_number (const gchar **text, gdouble *number)
{
  gsize length = strspn (*text, DIGITS), n_digits = length;

  if ((*text)[length] == '.') {
    n_digits += strspn (*text + length + 1, DIGITS);
    length = n_digits + 1;
  }

  g_autofree gchar *digits = g_strndup (*text, length);
  *number = g_ascii_strtod (digits, NULL);
  *text += length;
  return n_digits > 0;
}

static gboolean
round_to_integer (gdouble number, guint64 *integer)
{
  if (number >= (gdouble) G_MAXINT64)
    return FALSE;
  *integer = llround (number);
  return TRUE;
}

gboolean
gst_vloop_parse_time (const gchar *text, GstClockTime *time)
{
  static const struct
  {
    const gchar *name;
    GstClockTime time;
  } units[] = {
    { "", GST_SECOND },
    { "s", GST_SECOND },
    { "ms", GST_MSECOND },
    { "min", 60 * GST_SECOND },
  };
  gdouble number, field;
  guint n_colons = 0;

  if (!read_number (&text, &number))
    return FALSE;

  while (*text == ':') {
    text++;
    if (++n_colons > 2 || number != floor (number) ||
        !read_number (&text, &field) || field >= 60)
      return FALSE;
    number = number * 60 + field;
  }
  if (n_colons > 0 && *text != '\0')
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (units); i++) {
    if (g_str_equal (text, units[i].name))
      return round_to_integer (number * units[i].time, time);
  }
  return FALSE;
}

gboolean
gst_vloop_parse_size (const gchar *text, guint64 *n_bytes)
{
  static const gchar prefixes[] = "KMGT";
  gdouble number;

  if (!read_number (&text, &number))
    return FALSE;

  const gchar *prefix = *text ? strchr (prefixes, g_ascii_toupper (*text))
                              : NULL;
  if (prefix != NULL) {
    number = ldexp (number, 10 * (prefix - prefixes + 1));
    text += text[1] == 'i' ? 2 : 1;
  }
  return (*text == '\0' || g_ascii_strcasecmp (text, "B") == 0) &&
      round_to_integer (number, n_bytes);
}

gboolean
gst_vloop_parse_number (const gchar *text, gdouble *number)
{
  gchar *end;

  *number = g_ascii_strtod (text, &end);
  return end > text && *end == '\0' && isfinite (*number);
}
