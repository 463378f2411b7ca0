/* The one format in which all of a switcher's pictures go out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopswitcher.h"

static GstCaps *
query_peer (GstPad *pad)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);

  return gst_pad_peer_query_caps (pad, allowed);
}

/* Clips keep their size, and are scaled as they play: so a clip's plan is the
 * same whatever came before it. */
GstCaps *
gst_vloop_switcher_get_clip_caps (GstPad *pad, const GstVloopScene *sequencer)
{
  if (sequencer != NULL)
    return gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
        GST_VIDEO_INFO_NAME (&sequencer->info), "framerate", GST_TYPE_FRACTION,
        sequencer->info.fps_n, sequencer->info.fps_d, NULL);

  GstCaps *caps = gst_caps_make_writable (query_peer (pad));
  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    gst_structure_remove_fields (gst_caps_get_structure (caps, i), "width",
        "height", "pixel-aspect-ratio", NULL);
  return caps;
}

static gint
fixate_side (GstStructure *structure, const gchar *name, guint64 request)
{
  gint side = CLAMP (request, 1, GST_VLOOP_MAX_SIDE);

  gst_structure_fixate_field_nearest_int (structure, name, side);
  gst_structure_get_int (structure, name, &side);
  return side;
}

GstVideoInfo
gst_vloop_switcher_agree_on_frames (GstPad *pad, const GstVideoInfo *own)
{
  g_autoptr (GstCaps) wanted = query_peer (pad);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (own);
  GstVideoInfo info = *own;

  if (gst_caps_can_intersect (wanted, caps))
    return info;

  gst_structure_remove_fields (gst_caps_get_structure (caps, 0), "width",
      "height", "pixel-aspect-ratio", NULL);
  gst_caps_take (&caps, gst_caps_intersect (wanted, caps));
  /* If nothing suits, the first buffer says so in the usual way. */
  if (gst_caps_is_empty (caps))
    return info;

  g_autoptr (GstStructure)
      first = gst_structure_copy (gst_caps_get_structure (caps, 0));
  if (gst_structure_has_field (first, "pixel-aspect-ratio")) {
    gst_structure_fixate_field_nearest_fraction (
        first, "pixel-aspect-ratio", own->par_n, own->par_d);
    gst_structure_get_fraction (
        first, "pixel-aspect-ratio", &info.par_n, &info.par_d);
  }

  /* A side that is left open keeps the picture's shape. */
  const guint64 across = (guint64) own->width * own->par_n * info.par_d;
  const guint64 down = (guint64) own->height * own->par_d * info.par_n;
  if (!gst_structure_get_int (first, "width", &info.width))
    info.width = fixate_side (first, "width",
        gst_util_uint64_scale_round (
            gst_structure_get_int (first, "height", &info.height) ? info.height
                                                                  : own->height,
            across, down));
  info.height = fixate_side (
      first, "height", gst_util_uint64_scale_round (info.width, down, across));
  return info;
}
