/* Fuzzes Exif data, and the times and places in a container's metadata.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/decode/tags.h>
#include <math.h>

#include "fuzz.h"

void
fuzz_set_up (void)
{
}

static void
check_tags (const GstTagList *tags)
{
  gdouble latitude = 0, longitude = 0, elevation = 0;

  g_assert_cmpint (
      gst_tag_list_get_double (tags, GST_TAG_GEO_LOCATION_LATITUDE, &latitude),
      ==,
      gst_tag_list_get_double (
          tags, GST_TAG_GEO_LOCATION_LONGITUDE, &longitude));
  gst_tag_list_get_double (tags, GST_TAG_GEO_LOCATION_ELEVATION, &elevation);
  g_assert_true (
      fabs (latitude) <= 90 && fabs (longitude) <= 180 && isfinite (elevation));
  g_free (gst_tag_list_to_string (tags));
}

/* The input is Exif data, a file that holds some, or lines of NAME=VALUE. */
void
fuzz_try (const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_get_text (data, size);
  g_autoptr (GstVloopByteSource) file = gst_vloop_byte_source_new_for_path (
      fuzz_get_path (data, size), NULL, NULL);
  g_autoptr (GBytes) exif = file ? gst_vloop_find_exif (file, size) : NULL;
  AVDictionary *metadata = NULL;

  av_dict_parse_string (&metadata, text, "=", "\n", 0);
  g_autoptr (GstTagList) tags = gst_vloop_tags_from_metadata (metadata);
  av_dict_free (&metadata);

  gst_vloop_tags_add_exif (tags, data, size);
  if (exif != NULL)
    gst_vloop_tags_add_exif (
        tags, g_bytes_get_data (exif, NULL), g_bytes_get_size (exif));
  check_tags (tags);
}
