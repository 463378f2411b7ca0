/* An element's output, read at the reader's pace and as often as it likes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sample-reader.h"

#include <gst/app/gstappsink.h>

#include "../cli/elements.h"

/* Enough for rendering and encoding to overlap. */
#define QUEUED_FRAMES 2
#define QUEUED_AUDIO 16

struct _VloopSampleReader
{
  GstElement *source;
  GstElement *picture, *audio;
  gboolean is_used;
};

static GstElement *
add_sink (
    GstElement *source, const gchar *factory, const gchar *name, GError **error)
{
  GstElement *sink = vloop_make_element (factory, error);

  if (sink != NULL) {
    g_object_set (sink, "name", name, "sync", FALSE, "async", FALSE,
        "enable-last-sample", FALSE, NULL);
    gst_bin_add (GST_BIN (GST_ELEMENT_PARENT (source)), sink);
  }
  return sink;
}

static void
link_audio (GstElement *source, GstPad *pad, gpointer sink)
{
  if (g_str_equal (GST_PAD_NAME (pad), "audio_src"))
    gst_element_link_pads (source, "audio_src", sink, "sink");
}

VloopSampleReader *
vloop_sample_reader_new (GstElement *source, GError **error)
{
  g_autoptr (VloopSampleReader) self = g_new0 (VloopSampleReader, 1);
  g_autoptr (GstPad) audio = gst_element_get_static_pad (source, "audio_src");
  /* Never linked, so never at its end: the reader may yet rewind. */
  g_autoptr (GstElement) latch = add_sink (source, "fakesink", "latch", error);

  self->source = gst_object_ref (source);
  if (latch == NULL)
    return NULL;
  self->picture = add_sink (source, "appsink", "picture", error);
  if (self->picture == NULL)
    return NULL;
  self->audio = add_sink (source, "appsink", "sound", error);

  g_object_set (
      self->picture, "max-buffers", QUEUED_FRAMES, "wait-on-eos", FALSE, NULL);
  g_object_set (
      self->audio, "max-buffers", QUEUED_AUDIO, "wait-on-eos", FALSE, NULL);
  gst_element_link_pads (source, "src", self->picture, "sink");
  if (audio != NULL)
    link_audio (source, audio, self->audio);
  g_signal_connect_object (
      source, "pad-added", G_CALLBACK (link_audio), self->audio, 0);
  return g_steal_pointer (&self);
}

void
vloop_sample_reader_free (VloopSampleReader *self)
{
  gst_clear_object (&self->picture);
  gst_clear_object (&self->audio);
  gst_object_unref (self->source);
  g_free (self);
}

GstSample *
vloop_sample_reader_pull_frame (VloopSampleReader *self)
{
  self->is_used = TRUE;
  return gst_app_sink_pull_sample (GST_APP_SINK (self->picture));
}

GstSample *
vloop_sample_reader_pull_audio (VloopSampleReader *self)
{
  return gst_app_sink_pull_sample (GST_APP_SINK (self->audio));
}

gboolean
vloop_sample_reader_has_audio (const VloopSampleReader *self)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (self->audio, "sink");
  g_autoptr (GstStructure) stats = NULL;
  gboolean has_audio = FALSE;

  g_object_get (self->source, "stats", &stats, NULL);
  if (stats != NULL)
    gst_structure_get_boolean (stats, "has-sound", &has_audio);
  return has_audio && gst_pad_is_linked (pad);
}

void
vloop_sample_reader_rewind (VloopSampleReader *self)
{
  if (self->is_used)
    gst_element_seek_simple (
        self->picture, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
  self->is_used = FALSE;
}
