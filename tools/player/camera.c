/* A live source that is started again when it fails.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "camera.h"

#include "../cli/elements.h"

/* Enough for a network camera to answer and reach a key frame. */
#define TIMEOUT_SECONDS 8
/* How long RTMP's frames are held back, so that they leave evenly. */
#define RTMP_DELAY (500 * GST_MSECOND)
#define MAX_RTMP_DELAY (2 * RTMP_DELAY)

struct _VloopCamera
{
  GstElement *decoder, *converter;
  GstElement *pacer; /* %NULL if the source is live by itself. */
  guint timer;
  gint has_sent; /* Atomic: since the timer last looked. */
  gboolean has_ever_sent;
};

/* Each connection has timestamps of its own. They may begin with a backlog,
 * leap, or drift away from our clock. */
static GstPadProbeReturn
keep_near_now (GstPad *pad, GstPadProbeInfo *probe, gpointer pacer)
{
  g_autoptr (GstEvent)
      event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const GstClockTime now = gst_element_get_current_running_time (pacer);
  const GstSegment *segment;

  if (event == NULL || !GST_CLOCK_TIME_IS_VALID (now))
    return GST_PAD_PROBE_DROP;
  gst_event_parse_segment (event, &segment);

  const GstClockTime own = gst_segment_to_running_time (
      segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
  if (!GST_CLOCK_TIME_IS_VALID (own))
    return GST_PAD_PROBE_DROP;

  const GstClockTimeDiff lead = GST_CLOCK_DIFF (now, own);
  const GstClockTimeDiff delay = lead + gst_pad_get_offset (pad);
  if (delay < 0 || delay > MAX_RTMP_DELAY)
    gst_pad_set_offset (pad, RTMP_DELAY - lead);
  return GST_PAD_PROBE_OK;
}

static void
on_pad (GstElement *decoder, GstPad *pad, gpointer data)
{
  const VloopCamera *self = data;
  GstPad *sink = self->converter->sinkpads->data;

  /* Audio does not suit the converter, and is left unlinked. */
  if (!gst_pad_is_linked (sink) &&
      gst_pad_link (pad, sink) == GST_PAD_LINK_OK && self->pacer != NULL)
    gst_pad_add_probe (
        pad, GST_PAD_PROBE_TYPE_BUFFER, keep_near_now, self->pacer, NULL);
}

static GstPadProbeReturn
on_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_atomic_int_set (&((VloopCamera *) data)->has_sent, TRUE);
  return GST_PAD_PROBE_OK;
}

/* An error, an end and a stall all come to the same. */
static gboolean
check (gpointer data)
{
  VloopCamera *self = data;

  if (g_atomic_int_compare_and_exchange (&self->has_sent, TRUE, FALSE)) {
    self->has_ever_sent = TRUE;
  } else if (self->has_ever_sent) {
    gst_element_set_state (self->decoder, GST_STATE_NULL);
    gst_element_sync_state_with_parent (self->decoder);
  }
  return G_SOURCE_CONTINUE;
}

VloopCamera *
vloop_camera_new (const gchar *source, const VloopPlayerOptions *options,
    GstElement *solver, GError **error)
{
  GstBin *pipeline = GST_BIN (GST_OBJECT_PARENT (solver));
  g_autofree gchar *uri = g_strconcat (
      *source == '/' ? "v4l2://" : "", source, NULL);

  g_autoptr (GstElement) decoder = vloop_make_element ("uridecodebin", error);
  GstElement *converter = decoder ? vloop_make_element ("videoconvert", error)
                                  : NULL;

  if (converter == NULL)
    return NULL;

  VloopCamera *self = g_new (VloopCamera, 1);
  *self = (VloopCamera){ .decoder = g_steal_pointer (&decoder),
    .converter = converter,
    .timer = g_timeout_add_seconds (TIMEOUT_SECONDS, check, self) };
  g_object_set (self->decoder, "uri", uri, "async-handling", TRUE, NULL);
  g_signal_connect (self->decoder, "pad-added", G_CALLBACK (on_pad), self);
  gst_pad_add_probe (converter->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      on_frame, self, NULL);

  g_object_set (solver, "refresh", options->refresh, "cover-timeout",
      options->cover, "dissolve-duration", options->dissolve, NULL);
  if (options->is_manual || options->mode == VLOOP_MODE_PLAIN)
    gst_util_set_object_arg (G_OBJECT (solver), "live-mode", "manual");
  gst_bin_add_many (pipeline, self->decoder, converter, NULL);

  /* GStreamer reads RTMP like a file, which the solver would record once. */
  if (g_ascii_strncasecmp (source, "rtmp", strlen ("rtmp")) == 0) {
    self->pacer = gst_element_factory_make ("clocksync", NULL);
    /* It only makes the stream live. The frames wait in the solver: if they
     * waited here, a backlog would never show in their timestamps. */
    g_object_set (self->pacer, "ts-offset", -MAX_RTMP_DELAY, NULL);
    gst_bin_add (pipeline, self->pacer);
    gst_element_link (converter, self->pacer);
  }
  gst_element_link_pads (
      self->pacer ? self->pacer : converter, "src", solver, NULL);
  return self;
}

void
vloop_camera_free (VloopCamera *self)
{
  g_source_remove (self->timer);
  gst_object_unref (self->decoder);
  gst_object_unref (self->converter);
  g_free (self);
}

gboolean
vloop_camera_has_posted (const VloopCamera *self, GstMessage *message)
{
  /* A source that has been replaced has no parent any more. */
  return gst_object_has_as_ancestor (
             message->src, GST_OBJECT (self->decoder)) ||
      !gst_object_has_as_ancestor (
          message->src, GST_OBJECT_PARENT (self->decoder));
}
