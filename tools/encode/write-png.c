/* Writes the first frame as a PNG.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>

#include "../cli/elements.h"
#include "encoding.h"

gboolean
vloop_write_png (const VloopEncoding *encoding, GError **error)
{
  /* The conversion finds it by itself, but would not name what is missing. */
  g_autoptr (GstElement) encoder = vloop_make_element ("pngenc", error);
  if (encoder == NULL)
    return FALSE;

  g_autoptr (GstBuffer) frame = vloop_encoding_get_frame (encoding, 0, error);
  if (frame == NULL)
    return FALSE;

  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple ("image/png");
  g_autoptr (GstSample)
      raw = gst_sample_new (frame, encoding->caps, NULL, NULL);
  g_autoptr (GstSample)
      png = gst_video_convert_sample (raw, caps, GST_CLOCK_TIME_NONE, error);
  GstMapInfo map;

  if (png == NULL)
    return FALSE;
  if (!gst_buffer_map (gst_sample_get_buffer (png), &map, GST_MAP_READ))
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = vloop_encoding_write (
      encoding, map.data, map.size, error);
  gst_buffer_unmap (gst_sample_get_buffer (png), &map);
  return is_ok;
}
