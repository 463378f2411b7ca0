/* What a file says besides its picture and sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "metadata.h"

#include <errno.h>
#include <gst/tag/tag.h>
#include <gst/video/video.h>
#include <libavutil/mastering_display_metadata.h>

/* The units of GstVideoMasteringDisplayInfo, in one. */
#define CHROMATICITY_SCALE 50000
#define LUMINANCE_SCALE 10000
/* In characters. All of Exif must fit one segment of a JPEG. */
#define MAX_COPYRIGHT 2000

GstTagList *
vloop_metadata_choose (const GstTagList *source, gboolean keeps_location)
{
  const gchar *names[] = { GST_TAG_DATE_TIME, GST_TAG_GEO_LOCATION_LATITUDE,
    GST_TAG_GEO_LOCATION_LONGITUDE, GST_TAG_GEO_LOCATION_ELEVATION };
  GstTagList *tags = gst_tag_list_new_empty ();
  const gchar *copyright;

  if (source == NULL)
    return tags;
  for (guint i = 0; i < (keeps_location ? G_N_ELEMENTS (names) : 1); i++) {
    const GValue *value = gst_tag_list_get_value_index (source, names[i], 0);

    if (value != NULL)
      gst_tag_list_add_value (tags, GST_TAG_MERGE_KEEP, names[i], value);
  }
  if (gst_tag_list_peek_string_index (
          source, GST_TAG_COPYRIGHT, 0, &copyright)) {
    g_autofree gchar *text = g_utf8_substring (
        copyright, 0, MIN (g_utf8_strlen (copyright, -1), MAX_COPYRIGHT));

    gst_tag_list_add (tags, GST_TAG_MERGE_KEEP, GST_TAG_COPYRIGHT, text, NULL);
  }
  return tags;
}

/* As ISO 6709 has it. */
static gchar *
format_location (const GstTagList *tags)
{
  const gchar *const parts[][2] = {
    { GST_TAG_GEO_LOCATION_LATITUDE, "%+08.4f" },
    { GST_TAG_GEO_LOCATION_LONGITUDE, "%+09.4f" },
    { GST_TAG_GEO_LOCATION_ELEVATION, "%+08.3f" },
  };
  g_autoptr (GString) text = g_string_new (NULL);
  gdouble value;
  guint n = 0;

  for (; n < G_N_ELEMENTS (parts) &&
       gst_tag_list_get_double (tags, parts[n][0], &value);
       n++) {
    gchar number[G_ASCII_DTOSTR_BUF_SIZE];

    g_string_append (
        text, g_ascii_formatd (number, sizeof number, parts[n][1], value));
  }
  return n >= 2 ? g_strconcat (text->str, "/", NULL) : NULL;
}

void
vloop_metadata_fill (const GstTagList *tags, AVDictionary **metadata)
{
  g_autofree gchar *location = format_location (tags);
  g_autoptr (GstDateTime) created = NULL;
  const gchar *copyright;

  if (gst_tag_list_get_date_time (tags, GST_TAG_DATE_TIME, &created) &&
      gst_date_time_has_second (created)) {
    g_autoptr (GDateTime) local = gst_date_time_to_g_date_time (created);
    g_autoptr (GDateTime) time = g_date_time_to_utc (local);
    g_autofree gchar *text = time ? g_date_time_format_iso8601 (time) : NULL;

    av_dict_set (metadata, "creation_time", text, 0);
  }
  if (gst_tag_list_peek_string_index (tags, GST_TAG_COPYRIGHT, 0, &copyright))
    av_dict_set (metadata, "copyright", copyright, 0);
  av_dict_set (metadata, "location", location, 0);
}

static gpointer
add_side_data (AVStream *stream, enum AVPacketSideDataType type, gsize size)
{
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
  AVPacketSideData *side = av_packet_side_data_new (
      &stream->codecpar->coded_side_data, &stream->codecpar->nb_coded_side_data,
      type, size, 0);

  return side ? side->data : NULL;
#else
  return av_stream_new_side_data (stream, type, size);
#endif
}

static AVMasteringDisplayMetadata
convert_display (const GstVideoMasteringDisplayInfo *info)
{
  AVMasteringDisplayMetadata display = {
    .min_luminance = { (gint) info->min_display_mastering_luminance,
        LUMINANCE_SCALE },
    .max_luminance = { (gint) info->max_display_mastering_luminance,
        LUMINANCE_SCALE },
    .has_primaries = TRUE,
    .has_luminance = TRUE,
  };

  for (gint c = 0; c < 4; c++) {
    const GstVideoMasteringDisplayInfoCoordinates *from =
        c < 3 ? &info->display_primaries[c] : &info->white_point;
    AVRational *to = c < 3 ? display.display_primaries[c] : display.white_point;

    to[0] = av_make_q (from->x, CHROMATICITY_SCALE);
    to[1] = av_make_q (from->y, CHROMATICITY_SCALE);
  }
  return display;
}

int
vloop_metadata_add_hdr (const GstCaps *caps, AVStream *stream)
{
  GstVideoMasteringDisplayInfo info;
  GstVideoContentLightLevel level;

  if (gst_video_mastering_display_info_from_caps (&info, caps)) {
    AVMasteringDisplayMetadata *display = add_side_data (
        stream, AV_PKT_DATA_MASTERING_DISPLAY_METADATA, sizeof *display);

    if (display == NULL)
      return AVERROR (ENOMEM);
    *display = convert_display (&info);
  }
  if (gst_video_content_light_level_from_caps (&level, caps)) {
    AVContentLightMetadata *light = add_side_data (
        stream, AV_PKT_DATA_CONTENT_LIGHT_LEVEL, sizeof *light);

    if (light == NULL)
      return AVERROR (ENOMEM);
    light->MaxCLL = level.max_content_light_level;
    light->MaxFALL = level.max_frame_average_light_level;
  }
  return 0;
}

/* Apple's maker note: a signature, a version and a byte order; one entry, whose
 * tag is 0x11 and whose value is 37 bytes of text at offset 32; no next list.
 */
static GstSample *
make_note (const gchar *identifier)
{
  static const gchar head[32] = "Apple iOS\0\0\1MM"
                                "\0\1"
                                "\0\x11\0\2\0\0\0\x25\0\0\0\x20";
  g_autoptr (GstBuffer)
      note = gst_buffer_append (gst_buffer_new_memdup (head, sizeof head),
          gst_buffer_new_memdup (identifier, strlen (identifier) + 1));

  return gst_sample_new (note, NULL, NULL, NULL);
}

GBytes *
vloop_metadata_make_exif (const GstTagList *tags, const gchar *identifier)
{
  g_autoptr (GstTagList) all = gst_tag_list_copy (tags);
  g_autofree gchar *copyright = NULL, *blank = NULL;
  gpointer data;
  gsize size;

  /* GStreamer would write "©" as "?", but readers take UTF-8. So it is given a
   * text of the same length, which is then replaced. */
  if (gst_tag_list_get_string (tags, GST_TAG_COPYRIGHT, &copyright)) {
    blank = g_strnfill (strlen (copyright), '~');
    gst_tag_list_add (
        all, GST_TAG_MERGE_REPLACE, GST_TAG_COPYRIGHT, blank, NULL);
  }
  if (identifier != NULL) {
    g_autoptr (GstSample) note = make_note (identifier);

    gst_tag_list_add (
        all, GST_TAG_MERGE_KEEP, GST_TAG_APPLICATION_DATA, note, NULL);
  }
  if (gst_tag_list_is_empty (all))
    return NULL;

  g_autoptr (GstBuffer)
      exif = gst_tag_list_to_exif_buffer_with_tiff_header (all);
  if (exif == NULL)
    return NULL;
  gst_buffer_extract_dup (exif, 0, gst_buffer_get_size (exif), &data, &size);

  gchar *place = blank ? memmem (data, size, blank, strlen (blank) + 1) : NULL;
  if (place != NULL)
    g_strlcpy (place, copyright, strlen (blank) + 1);
  return g_bytes_new_take (data, size);
}
