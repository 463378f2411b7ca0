/* Turns the buffers on a sink pad into a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/prepare/prepare-private.h>

#include "gstvlooputils.h"

G_BEGIN_DECLS

/* The properties of every element that captures. */
typedef struct
{
  GstClockTime duration;
  GstClockTime file_duration; /* What 0 means, if not the usual. */
  guint64 max_bytes;
  GstVloopPager *pager; /* Not owned, and as a rule %NULL. */
  gint max_fps_n, max_fps_d;
  GstVloopPrepareParams prepare; /* Its n_threads is for all the work. */
} GstVloopCaptureSettings;

#define GST_VLOOP_CAPTURE_SETTINGS_INIT \
  { \
    .max_fps_n = 60, .max_fps_d = 1, .prepare = GST_VLOOP_PREPARE_PARAMS_INIT \
  }

/* An element's own property ids start at the last of these. */
enum
{
  GST_VLOOP_PROP_CAPTURE_DURATION = 1,
  GST_VLOOP_PROP_MAX_MEMORY,
  GST_VLOOP_PROP_N_THREADS,
  GST_VLOOP_PROP_MAX_FRAMERATE,
  GST_VLOOP_PROP_STABILIZE,
  GST_VLOOP_PROP_TRIM,
  GST_VLOOP_PROP_EQUALIZE,
  GST_VLOOP_PROP_DROP_REPEATS,
  GST_VLOOP_PROP_CAPTURE_LAST
};

void gst_vloop_capture_install_properties (GObjectClass *klass);

/* Both return %FALSE if @id is not theirs. The caller holds the object lock. */
gboolean gst_vloop_capture_settings_set (
    GstVloopCaptureSettings *settings, guint id, const GValue *value);
gboolean gst_vloop_capture_settings_get (
    const GstVloopCaptureSettings *settings, guint id, GValue *value);

/* On a sink pad: the clip is all of the input, and is not prepared. */
#define GST_VLOOP_PAD_FLAG_VERBATIM GST_PAD_FLAG_LAST

/* Belongs to the pad's streaming thread. */
typedef struct
{
  GstPad *pad;
  gboolean proxy_only;

  GstVideoInfo info; /* Of the buffers now arriving. */
  GstCaps *caps; /* The clip's. */
  GstVloopClip *clip; /* %NULL before the first buffer. */
  gboolean is_live;
  GstClockTimeDiff running_offset; /* From timestamps to running times. */
  GstClockTime duration;
  GstClockTime
      expected_duration; /* For progress; may be GST_CLOCK_TIME_NONE. */
} GstVloopCapture;

/* @pad's parent posts the errors. */
void gst_vloop_capture_init (
    GstVloopCapture *capture, GstPad *pad, gboolean proxy_only);

/* Drops the clip and keeps the caps. */
void gst_vloop_capture_restart (GstVloopCapture *capture);

gboolean gst_vloop_capture_set_caps (
    GstVloopCapture *capture, const GstCaps *caps);

/* For reading. Posts an error if @buffer does not suit the caps. */
gboolean gst_vloop_capture_map (
    const GstVloopCapture *capture, GstBuffer *buffer, GstVideoFrame *frame);

/* The first buffer fixes the clip's format and reads @settings. Returns
 * %GST_FLOW_EOS if the clip is complete without @buffer; @notice then says why
 * it is cut short, unless that is as expected of a live source. */
GstFlowReturn gst_vloop_capture_add (GstVloopCapture *capture,
    const GstVloopCaptureSettings *settings, GstBuffer *buffer, gchar **notice);

/* How long a clip is to be; %GST_CLOCK_TIME_NONE for all of the input. */
GstClockTime gst_vloop_capture_settings_get_duration (
    const GstVloopCaptureSettings *settings, gboolean is_live);

/* Whether the pad is one of a number that were requested. */
gboolean gst_vloop_capture_is_one_of_many (const GstVloopCapture *capture);

/* @text, with the pad's name before it if it is one of many. */
gchar *gst_vloop_capture_name (
    const GstVloopCapture *capture, const gchar *text);

/* From 0 to 1. */
gdouble gst_vloop_capture_get_progress (const GstVloopCapture *capture);

G_END_DECLS
