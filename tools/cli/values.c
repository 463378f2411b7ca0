/* Reads an option's text as the value of a property.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "values.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/units.h>

gchar *
vloop_list_choices (GParamSpec *pspec)
{
  const GEnumClass *klass = G_PARAM_SPEC_ENUM (pspec)->enum_class;
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < klass->n_values; i++)
    g_string_append_printf (
        list, "%s%s", i ? ", " : "", klass->values[i].value_nick);
  return g_string_free (list, FALSE);
}

gboolean
vloop_parse_choice (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GEnumValue *choice = g_enum_get_value_by_nick (
      G_PARAM_SPEC_ENUM (pspec)->enum_class, text);

  if (choice == NULL) {
    g_autofree gchar *list = vloop_list_choices (pspec);

    *expected = g_strdup_printf (_ ("Choose from: %s."), list);
    return FALSE;
  }
  g_value_set_enum (value, choice->value);
  return TRUE;
}

/* To the elements a time or size of 0 means "the default", which is not what
 * someone who types it has in mind. */
gboolean
vloop_parse_time (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  GstClockTime time;

  if (!gst_vloop_parse_time (text, &time) || time == 0) {
    *expected = g_strdup (
        _ ("Give a time above zero, such as 4, 4.5s, 500ms or 1:02.5."));
    return FALSE;
  }
  g_value_set_uint64 (value, time);
  return TRUE;
}

gboolean
vloop_parse_moment (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  GstClockTime time;

  if (!gst_vloop_parse_time (text, &time) || time > G_MAXINT64) {
    *expected = g_strdup (_ ("Give a time such as 4, 4.5s, 500ms or 1:02.5."));
    return FALSE;
  }
  g_value_set_uint64 (value, time);
  return TRUE;
}

gboolean
vloop_parse_time_or_all (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  if (!g_str_equal (text, "all"))
    return vloop_parse_time (text, pspec, value, expected);
  g_value_set_uint64 (value, GST_CLOCK_TIME_NONE);
  return TRUE;
}

gboolean
vloop_parse_size (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  guint64 n_bytes;

  if (!gst_vloop_parse_size (text, &n_bytes) || n_bytes == 0) {
    *expected = g_strdup (_ ("Give a size above zero, such as 500M or 2G."));
    return FALSE;
  }
  g_value_set_uint64 (value, n_bytes);
  return TRUE;
}

gboolean
vloop_parse_count (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GParamSpecUInt *range = G_PARAM_SPEC_UINT (pspec);
  guint64 count;

  if (!g_ascii_string_to_unsigned (
          text, 10, range->minimum, range->maximum, &count, NULL)) {
    *expected = g_strdup_printf (_ ("Give a whole number from %u to %u."),
        range->minimum, range->maximum);
    return FALSE;
  }
  g_value_set_uint (value, count);
  return TRUE;
}

gboolean
vloop_parse_number (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE (pspec);
  /* Below zero is "off", which is said by leaving the option out. */
  const gdouble least = MAX (range->minimum, 0);
  gchar ends[2][G_ASCII_DTOSTR_BUF_SIZE];
  gdouble number;

  if (!gst_vloop_parse_number (text, &number) ||
      !(number >= least && number <= range->maximum)) {
    *expected = g_strdup_printf (_ ("Give a number from %s to %s."),
        g_ascii_formatd (ends[0], sizeof ends[0], "%g", least),
        g_ascii_formatd (ends[1], sizeof ends[1], "%g", range->maximum));
    return FALSE;
  }
  g_value_set_double (value, number);
  return TRUE;
}

gboolean
vloop_parse_file (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  if (*text == '\0')
    *expected = g_strdup (_ ("Give the name of a file."));
  g_value_set_string (value, text);
  return *text != '\0';
}

gboolean
vloop_parse_list (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  g_value_set_string (value, text);
  return TRUE;
}
