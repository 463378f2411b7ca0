/* What a video sink that encodes or muxes needs, and a display does not.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "recording.h"

#include "../../cli/elements.h"

/* Less than the unit's TimeoutStopSec. */
#define MAX_DRAIN_TIME (8 * GST_SECOND)

typedef GstPipeline VloopRecording;
typedef GstPipelineClass VloopRecordingClass;

static GType vloop_recording_get_type (void);
G_DEFINE_TYPE (VloopRecording, vloop_recording, GST_TYPE_PIPELINE)

static GstStateChangeReturn
set_state (GstElement *self, GstState state)
{
  if (state == GST_STATE_NULL && GST_STATE_TARGET (self) == GST_STATE_PLAYING &&
      GST_STATE_RETURN (self) != GST_STATE_CHANGE_FAILURE &&
      gst_element_send_event (self, gst_event_new_eos ())) {
    GstMessage *end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (self),
        MAX_DRAIN_TIME, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

    gst_clear_message (&end);
  }
  return GST_ELEMENT_CLASS (vloop_recording_parent_class)
      ->set_state (self, state);
}

static void
vloop_recording_class_init (VloopRecordingClass *klass)
{
  GST_ELEMENT_CLASS (klass)->set_state = set_state;
}

static void
vloop_recording_init (VloopRecording *self)
{
}

GstElement *
vloop_recording_new_pipeline (void)
{
  return g_object_new (vloop_recording_get_type (), NULL);
}

gboolean
vloop_is_recording (GstElement *sink)
{
  const gchar *kind = gst_element_get_metadata (
      sink, GST_ELEMENT_METADATA_KLASS);

  for (GList *child = GST_IS_BIN (sink) ? GST_BIN_CHILDREN (sink) : NULL;
       child != NULL; child = child->next) {
    if (vloop_is_recording (child->data))
      return TRUE;
  }
  return kind != NULL && (strstr (kind, "Encoder") || strstr (kind, "Muxer"));
}

static GstPadProbeReturn
keep_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  g_object_set (GST_PAD_PARENT (pad), "caps", caps, NULL);
  return GST_PAD_PROBE_REMOVE;
}

GstElement *
vloop_recording_keep_format (GstElement *sink, GError **error)
{
  g_autoptr (GstElement) rate = vloop_make_element ("videorate", error);

  if (rate == NULL)
    return NULL;

  GstElement *filter = gst_element_factory_make ("capsfilter", NULL);
  gst_bin_add_many (GST_BIN (GST_OBJECT_PARENT (sink)), rate, filter, NULL);
  gst_element_link (rate, filter);
  gst_element_link_pads_full (
      filter, "src", sink, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_add_probe (
      filter->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, keep_caps, NULL, NULL);
  return rate;
}
