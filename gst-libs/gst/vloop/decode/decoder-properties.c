/* The properties of whatever reads with a decoder.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/properties.h>

#include "decoder.h"

#define FIELD(member) (offset + G_STRUCT_OFFSET (GstVloopDecoderParams, member))

void
gst_vloop_decoder_install_properties (GObjectClass *klass, gssize offset)
{
  gst_vloop_property_install (klass, FIELD (video_track),
      g_param_spec_int ("video-track", "Video track",
          "Which video track to decode, from 0 (-1 = the one that a player "
          "would show)",
          -1, G_MAXINT, -1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (stop),
      g_param_spec_uint64 ("stop", "Stop",
          "Leave out frames that begin at or after this time in the file, in "
          "nanoseconds (-1 = none)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (fps_n),
      gst_param_spec_fraction ("framerate", "Frame rate",
          "The rate of numbered images (0/1 = 30 a second)", 0, 1, 1000, 1, 0,
          1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (max_width),
      g_param_spec_int ("max-width", "Maximum width",
          "Scale a wider picture down to this, and keep its shape (0 = no "
          "limit)",
          0, G_MAXINT, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (max_height),
      g_param_spec_int ("max-height", "Maximum height",
          "Scale a taller picture down to this, and keep its shape (0 = no "
          "limit)",
          0, G_MAXINT, 0, GST_VLOOP_PARAM_FLAGS));
}
