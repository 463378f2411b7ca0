/* Makes a container's metadata into tags.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tags.h"

#include <math.h>

#define APPLE "com.apple.quicktime."
#define DIGITS "0123456789"

static const gchar *
look_up (const AVDictionary *metadata, const gchar *name)
{
  const AVDictionaryEntry *entry = av_dict_get (metadata, name, NULL, 0);

  return entry != NULL ? entry->value : "";
}

void
gst_vloop_tags_add_text (GstTagList *tags, const gchar *name, const gchar *text)
{
  if (*text != '\0' && g_utf8_validate (text, -1, NULL))
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, name, text, NULL);
}

static GDateTime *
parse_time (const gchar *text)
{
  g_autoptr (GTimeZone) utc = g_time_zone_new_utc ();

  return g_date_time_new_from_iso8601 (text, utc);
}

gboolean
gst_vloop_tags_add_time (
    GstTagList *tags, GstTagMergeMode mode, const gchar *time)
{
  GDateTime *parsed = parse_time (time);

  if (parsed == NULL)
    return FALSE;

  g_autoptr (GstDateTime) date = gst_date_time_new_from_g_date_time (parsed);
  gst_tag_list_add (tags, mode, GST_TAG_DATE_TIME, date, NULL);
  return TRUE;
}

gboolean
gst_vloop_tags_add_place (
    GstTagList *tags, gdouble latitude, gdouble longitude, gdouble elevation)
{
  /* A camera that has no fix writes zeroes. */
  if (!(fabs (latitude) <= 90 && fabs (longitude) <= 180) ||
      (latitude == 0 && longitude == 0))
    return FALSE;

  gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_GEO_LOCATION_LATITUDE,
      latitude, GST_TAG_GEO_LOCATION_LONGITUDE, longitude, NULL);
  if (isfinite (elevation))
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE,
        GST_TAG_GEO_LOCATION_ELEVATION, elevation, NULL);
  else
    gst_tag_list_remove_tag (tags, GST_TAG_GEO_LOCATION_ELEVATION);
  return TRUE;
}

/* Reads a number that has a sign, and moves @text past it. Else returns NAN. */
static gdouble
read_signed (const gchar **text)
{
  if ((**text != '+' && **text != '-') || !g_ascii_isdigit ((*text)[1]))
    return NAN;
  return g_ascii_strtod (*text, (gchar **) text);
}

/* ISO 6709, annex H: after @n_digits of degrees there may be two of minutes,
 * and two of seconds. */
static gdouble
read_angle (const gchar **text, gsize n_digits)
{
  const gsize n_whole = **text != '\0' ? strspn (*text + 1, DIGITS) : 0;
  const gdouble number = read_signed (text);
  const gdouble size = fabs (number), last = fmod (size, 100);

  if (n_whole == n_digits + 2)
    return copysign (floor (size / 100) + last / 60, number);
  if (n_whole == n_digits + 4)
    return copysign (floor (size / 10000) +
            fmod (floor (size / 100), 100) / 60 + last / 3600,
        number);
  return number;
}

static gboolean
add_iso_6709 (GstTagList *tags, const gchar *text)
{
  const gdouble latitude = read_angle (&text, 2);
  const gdouble longitude = read_angle (&text, 3);

  return gst_vloop_tags_add_place (
      tags, latitude, longitude, read_signed (&text));
}

/* The header's time is in UTC. Samsung's phones give the zone beside it. */
static gchar *
get_header_time (const AVDictionary *metadata)
{
  const gchar *offset = look_up (metadata, "com.samsung.android.utc_offset");
  g_autoptr (GDateTime) time = parse_time (look_up (metadata, "creation_time"));
  g_autoptr (GTimeZone) zone = *offset == '+' || *offset == '-'
      ? g_time_zone_new_identifier (offset)
      : NULL;
  g_autoptr (GDateTime)
      local = time && zone ? g_date_time_to_timezone (time, zone) : NULL;

  return time != NULL ? g_date_time_format_iso8601 (local ? local : time)
                      : g_strdup ("");
}

GstTagList *
gst_vloop_tags_from_metadata (const AVDictionary *metadata)
{
  /* libavformat has the same names for these. */
  static const gchar *const texts[] = { GST_TAG_TITLE, GST_TAG_ARTIST,
    GST_TAG_ALBUM, GST_TAG_COMMENT, GST_TAG_DESCRIPTION, GST_TAG_COPYRIGHT,
    GST_TAG_GENRE };
  /* Editors renew the header's time, and leave these. */
  static const gchar *const times[] = { APPLE "creationdate", "date_recorded",
    "date" };
  static const gchar *const places[] = { APPLE "location.ISO6709", "location",
    "recording_location" };
  g_autofree gchar *header_time = get_header_time (metadata);
  GstTagList *tags = gst_tag_list_new_empty ();

  gst_vloop_tags_add_text (
      tags, GST_TAG_COPYRIGHT, look_up (metadata, APPLE "copyright"));
  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    gst_vloop_tags_add_text (tags, texts[i], look_up (metadata, texts[i]));
  for (guint i = 0; i < G_N_ELEMENTS (times); i++)
    gst_vloop_tags_add_time (
        tags, GST_TAG_MERGE_KEEP, look_up (metadata, times[i]));
  gst_vloop_tags_add_time (tags, GST_TAG_MERGE_KEEP, header_time);
  for (guint i = 0; i < G_N_ELEMENTS (places); i++) {
    if (add_iso_6709 (tags, look_up (metadata, places[i])))
      break;
  }
  return tags;
}
