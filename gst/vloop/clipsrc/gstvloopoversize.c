/* Refuses frames that no clip could hold, before they are decoded.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/clip-private.h>

#include "gstvloopclipsrc-private.h"

/* To hold back the caps would not do: some decoders work without them. */
static GstPadProbeReturn
check_size (GstPad *pad, GstPadProbeInfo *probe, gpointer self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  gint width = 0, height = 0;
  GError *error = NULL;

  if (caps != NULL) {
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "width", &width);
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "height", &height);
  }
  /* A size may be unknown. */
  if (gst_vloop_clip_check_size (MAX (width, 1), MAX (height, 1), &error))
    return GST_PAD_PROBE_OK;

  error->domain = GST_STREAM_ERROR;
  error->code = GST_STREAM_ERROR_FORMAT;
  gst_vloop_clip_src_fail (self, error);
  gst_buffer_unref (probe->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (probe) = GST_FLOW_ERROR;
  return GST_PAD_PROBE_HANDLED;
}

void
gst_vloop_clip_src_limit_size (GstVloopClipSrc *self, GstElement *decoder)
{
  gst_pad_add_probe (GST_VIDEO_DECODER_SINK_PAD (decoder),
      GST_PAD_PROBE_TYPE_BUFFER, check_size, self, NULL);
}
