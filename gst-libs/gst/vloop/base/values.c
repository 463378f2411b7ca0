/* Values as people type them, in options and in URIs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "values.h"

#include <math.h>
#include <string.h>

#include "i18n.h"

#define DIGITS "0123456789"
#define MIN_FPS 0.001
#define MAX_FPS 1000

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

gchar *
gst_vloop_list_choices (const GParamSpec *spec)
{
  const GEnumClass *klass = G_PARAM_SPEC_ENUM (spec)->enum_class;
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < klass->n_values; i++)
    g_string_append_printf (
        list, "%s%s", i ? ", " : "", klass->values[i].value_nick);
  return g_string_free (list, FALSE);
}

/* Each of these returns %NULL, or else what was expected. */

static gchar *
read_choice (const GParamSpec *spec, const gchar *text, GValue *value)
{
  const GEnumValue *choice = g_enum_get_value_by_nick (
      G_PARAM_SPEC_ENUM (spec)->enum_class, text);
  g_autofree gchar *list = gst_vloop_list_choices (spec);

  if (choice == NULL)
    return g_strdup_printf (_ ("Choose from: %s."), list);
  g_value_set_enum (value, choice->value);
  return NULL;
}

static gchar *
read_size (const gchar *text, GstVloopValueFlags flags, GValue *value)
{
  const gboolean takes_zero = !(flags & GST_VLOOP_VALUE_NOT_ZERO);
  guint64 n_bytes;

  if (!gst_vloop_parse_size (text, &n_bytes) || (n_bytes == 0 && !takes_zero))
    return g_strdup (takes_zero
            ? _ ("Give a size such as 500M or 2G.")
            : _ ("Give a size above zero, such as 500M or 2G."));
  g_value_set_uint64 (value, n_bytes);
  return NULL;
}

static gchar *
read_time (const GParamSpec *spec, const gchar *text, GstVloopValueFlags flags,
    GValue *value)
{
  const guint64 most = spec ? G_PARAM_SPEC_UINT64 (spec)->maximum : G_MAXINT64;
  GstClockTime time = GST_CLOCK_TIME_NONE;
  gboolean is_valid;

  /* So few nanoseconds were surely meant as seconds, and are refused rather
   * than guessed at. */
  if ((flags & GST_VLOOP_VALUE_SERIALIZED) &&
      g_ascii_string_to_unsigned (text, 10, 0, G_MAXUINT64, &time, NULL))
    is_valid = time == 0 || time >= GST_MSECOND;
  else
    is_valid =
        ((flags & GST_VLOOP_VALUE_OR_ALL) && g_str_equal (text, "all")) ||
        gst_vloop_parse_time (text, &time);

  g_value_set_uint64 (value, time);
  if (is_valid && time <= most &&
      (time > 0 || !(flags & GST_VLOOP_VALUE_NOT_ZERO)))
    return NULL;
  if (flags & GST_VLOOP_VALUE_SERIALIZED)
    return g_strdup (_ ("Give a time with its unit, such as 4s or 500ms."));
  return g_strdup (flags & GST_VLOOP_VALUE_NOT_ZERO
          ? _ ("Give a time above zero, such as 4, 4.5s, 500ms or 1:02.5.")
          : _ ("Give a time such as 4, 4.5s, 500ms or 1:02.5."));
}

/* @value is a gint or a guint. */
static gchar *
read_integer (const gchar *text, gint64 least, gint64 most, GValue *value)
{
  gint64 integer;

  if (!g_ascii_string_to_signed (text, 10, least, most, &integer, NULL))
    return g_strdup_printf (_ ("Give a whole number from %.0f to %.0f."),
        (gdouble) least, (gdouble) most);
  if (G_VALUE_HOLDS_INT (value))
    g_value_set_int (value, (gint) integer);
  else
    g_value_set_uint (value, (guint) integer);
  return NULL;
}

static gchar *
read_double (const gchar *text, gdouble least, gdouble most, GValue *value)
{
  gchar ends[2][G_ASCII_DTOSTR_BUF_SIZE];
  gdouble number;

  if (!gst_vloop_parse_number (text, &number) || number < least ||
      number > most)
    return g_strdup_printf (_ ("Give a number from %s to %s."),
        g_ascii_formatd (ends[0], sizeof ends[0], "%g", least),
        g_ascii_formatd (ends[1], sizeof ends[1], "%g", most));
  g_value_set_double (value, number);
  return NULL;
}

static gboolean
parse_rate (const gchar *text, GValue *value)
{
  gchar *end;
  gdouble rate = g_ascii_strtod (text, &end);
  gint n, d;

  if (*end == '/')
    rate /= g_ascii_strtod (end + 1, &end);
  if (*end != '\0' || !(rate >= MIN_FPS && rate <= MAX_FPS))
    return FALSE;

  /* 29.97 and its kin are short for these. */
  const gdouble ntsc = round (rate * 1.001);
  if (ntsc >= 24 && fabs (rate - ntsc / 1.001) < 0.005) {
    n = 1000 * (gint) ntsc;
    d = 1001;
  } else {
    gst_util_double_to_fraction (rate, &n, &d);
  }
  gst_value_set_fraction (value, n, d);
  return TRUE;
}

static gchar *
read_rate (GParamSpec *spec, const gchar *text, GstVloopValueFlags flags,
    GValue *value)
{
  const gboolean is_read = flags & GST_VLOOP_VALUE_SERIALIZED
      ? gst_value_deserialize (value, text)
      : parse_rate (text, value);

  return is_read && !g_param_value_validate (spec, value)
      ? NULL
      : g_strdup (
            _ ("Give a rate up to 1000, such as 24, 12.5 or 30000/1001."));
}

gchar *
gst_vloop_value_parse (GParamSpec *spec, const gchar *text,
    GstVloopValueFlags flags, GValue *value)
{
  /* Below zero is "off", which an option says by being left out. */
  const gint lowest = flags & GST_VLOOP_VALUE_SERIALIZED ? G_MININT : 0;

  g_value_init (value, spec != NULL ? spec->value_type : G_TYPE_UINT64);
  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_STRING:
      g_value_set_string (value, text);
      return *text != '\0' ||
              (flags & (GST_VLOOP_VALUE_LIST | GST_VLOOP_VALUE_TEXT))
          ? NULL
          : g_strdup (_ ("Give the name of a file."));
    case G_TYPE_BOOLEAN:
      return gst_value_deserialize (value, text)
          ? NULL
          : g_strdup_printf (_ ("Choose from: %s."), "true, false");
    case G_TYPE_ENUM:
      return read_choice (spec, text, value);
    case G_TYPE_INT:
      return read_integer (text, MAX (G_PARAM_SPEC_INT (spec)->minimum, lowest),
          G_PARAM_SPEC_INT (spec)->maximum, value);
    case G_TYPE_UINT:
      return read_integer (text, G_PARAM_SPEC_UINT (spec)->minimum,
          G_PARAM_SPEC_UINT (spec)->maximum, value);
    case G_TYPE_DOUBLE:
      return read_double (text,
          MAX (G_PARAM_SPEC_DOUBLE (spec)->minimum, lowest),
          G_PARAM_SPEC_DOUBLE (spec)->maximum, value);
    case G_TYPE_UINT64:
      return flags & GST_VLOOP_VALUE_SIZE
          ? read_size (text, flags, value)
          : read_time (spec, text, flags, value);
    default:
      return read_rate (spec, text, flags, value);
  }
}
