/* Turns the buffers on a sink pad into a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooputils.h"

G_BEGIN_DECLS

/* Belongs to the pad's streaming thread. */
typedef struct
{
  GstPad *pad;

  GstVideoInfo info; /* Of the buffers now arriving. */
  GstCaps *caps; /* The clip's. */
  GstVloopClip *clip; /* %NULL before the first buffer. */
  gboolean is_live;
  GstClockTimeDiff running_offset; /* From timestamps to running times. */
  GstClockTime available; /* How long the input is, if that is known. */
} GstVloopCapture;

/* @pad's parent posts the errors. */
void gst_vloop_capture_init (GstVloopCapture *capture, GstPad *pad);

/* Drops the clip and keeps the caps. */
void gst_vloop_capture_restart (GstVloopCapture *capture);

gboolean gst_vloop_capture_set_caps (
    GstVloopCapture *capture, const GstCaps *caps);

/* For reading. Posts an error if @buffer does not suit the caps. */
gboolean gst_vloop_capture_map (
    const GstVloopCapture *capture, GstBuffer *buffer, GstVideoFrame *frame);

/* Returns %GST_FLOW_EOS if the clip is complete without @buffer. If it is cut
 * short, a message of the type @notice says why. */
GstFlowReturn gst_vloop_capture_add (GstVloopCapture *capture,
    const GstVloopCaptureSettings *settings, GstBuffer *buffer,
    GstMessageType notice);

/* Whether the pad is one of a number that were requested. */
gboolean gst_vloop_capture_is_one_of_many (const GstVloopCapture *capture);

/* @text, with the pad's name before it if it is one of many. */
gchar *gst_vloop_capture_name (
    const GstVloopCapture *capture, const gchar *text);

G_END_DECLS
