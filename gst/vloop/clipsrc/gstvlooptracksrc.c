/* A source for one stream of a decoder.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptracksrc.h"

#include <gst/video/video.h>
#include <gst/vloop/base/memory.h>

#include "../base/gstvlooputils.h"

G_DECLARE_FINAL_TYPE (
    GstVloopTrackSrc, gst_vloop_track_src, GST, VLOOP_TRACK_SRC, GstPushSrc)

struct _GstVloopTrackSrc
{
  GstPushSrc parent;

  GstVloopDecoder *decoder;
  GCancellable *cancellable;
  GstStreamType type;
  GstClockTime start, stop;
  void (*prepare) (gpointer data);
  gpointer data;

  /* The streaming thread's. */
  GstCaps *caps;
  gboolean peer_takes_meta;
};

G_DEFINE_TYPE (GstVloopTrackSrc, gst_vloop_track_src, GST_TYPE_PUSH_SRC)

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw; audio/x-raw"));

/* Running time begins at the start; stream time stays the file's. Called once,
 * for the seek with which a source begins. */
static gboolean
do_seek (GstBaseSrc *src, GstSegment *segment)
{
  GstVloopTrackSrc *self = GST_VLOOP_TRACK_SRC (src);

  segment->start = segment->time = segment->position = self->start;
  segment->stop = self->stop;
  return TRUE;
}

/* The caps come with the samples. */
static gboolean
negotiate (GstBaseSrc *src)
{
  return TRUE;
}

/* The decoder has the buffers, so no pool is of use. */
static gboolean
decide_allocation (GstBaseSrc *src, GstQuery *query)
{
  GST_VLOOP_TRACK_SRC (src)->peer_takes_meta = gst_query_find_allocation_meta (
      query, GST_VIDEO_META_API_TYPE, NULL);
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  return TRUE;
}

/* Needs the lock. */
static gboolean
ask_decoder (GstVloopDecoder *decoder, GstQuery *query)
{
  GstFormat format;

  if (GST_QUERY_TYPE (query) == GST_QUERY_DURATION) {
    const GstClockTime duration = gst_vloop_decoder_get_duration (decoder);

    gst_query_parse_duration (query, &format, NULL);
    if (format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (duration))
      return FALSE;
    gst_query_set_duration (query, format, (gint64) duration);
    return TRUE;
  }
  if (GST_QUERY_TYPE (query) != GST_QUERY_POSITION)
    return FALSE;
  gst_query_parse_position (query, &format, NULL);
  if (format == GST_FORMAT_BYTES)
    gst_query_set_position (
        query, format, (gint64) gst_vloop_decoder_get_n_bytes_read (decoder));
  return format == GST_FORMAT_BYTES;
}

static gboolean
query (GstBaseSrc *src, GstQuery *query)
{
  GstVloopTrackSrc *self = GST_VLOOP_TRACK_SRC (src);

  GST_OBJECT_LOCK (self);
  const gboolean is_answered = self->decoder != NULL &&
      ask_decoder (self->decoder, query);
  GST_OBJECT_UNLOCK (self);
  return is_answered ||
      (GST_QUERY_TYPE (query) != GST_QUERY_DURATION &&
          GST_BASE_SRC_CLASS (gst_vloop_track_src_parent_class)
              ->query (src, query));
}

/* An EOS from the application stops the wait for a pipe or a server, too. */
static gboolean
unlock (GstBaseSrc *src)
{
  g_cancellable_cancel (GST_VLOOP_TRACK_SRC (src)->cancellable);
  return TRUE;
}

static gboolean
stop (GstBaseSrc *src)
{
  GstVloopTrackSrc *self = GST_VLOOP_TRACK_SRC (src);

  GST_OBJECT_LOCK (self);
  self->decoder = NULL;
  GST_OBJECT_UNLOCK (self);
  gst_clear_caps (&self->caps);
  return TRUE;
}

static GstBuffer *
copy_to_default_layout (GstBuffer *buffer, const GstCaps *caps)
{
  GstVideoFrame from, to;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps) ||
      !gst_video_frame_map (&from, &info, buffer, GST_MAP_READ))
    return NULL;

  guint8 *pixels = g_try_malloc0 (info.size);
  GstBuffer *copy = pixels ? gst_buffer_new_wrapped (pixels, info.size) : NULL;
  if (copy != NULL && gst_video_frame_map (&to, &info, copy, GST_MAP_WRITE)) {
    gst_video_frame_copy (&to, &from);
    gst_video_frame_unmap (&to);
    gst_buffer_copy_into (copy, buffer,
        GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  }
  gst_video_frame_unmap (&from);
  return copy;
}

static gboolean
set_caps (GstVloopTrackSrc *self, GstCaps *caps)
{
  GstBaseSrc *src = GST_BASE_SRC (self);

  if (self->caps != NULL && gst_caps_is_equal (self->caps, caps))
    return TRUE;

  const gboolean is_first = self->caps == NULL;
  gst_caps_replace (&self->caps, caps);
  if (!gst_base_src_set_caps (src, caps) || !gst_base_src_negotiate (src))
    return FALSE;
  /* The base class sends them after the segment. gst_element_send_event() would
   * take the state lock, whose holder may be waiting for this thread. */
  if (is_first && self->type == GST_STREAM_TYPE_VIDEO) {
    g_autoptr (GstTagList) tags = gst_vloop_decoder_get_tags (self->decoder);

    /* A muxer would publish the place without being asked. */
    gst_tag_list_remove_tag (tags, GST_TAG_GEO_LOCATION_LATITUDE);
    gst_tag_list_remove_tag (tags, GST_TAG_GEO_LOCATION_LONGITUDE);
    gst_tag_list_remove_tag (tags, GST_TAG_GEO_LOCATION_ELEVATION);

    if (!gst_tag_list_is_empty (tags))
      GST_ELEMENT_GET_CLASS (self)->send_event (
          GST_ELEMENT (self), gst_event_new_tag (g_steal_pointer (&tags)));
  }
  return TRUE;
}

static GstFlowReturn
fail (GstVloopTrackSrc *self, const GError *error)
{
  if (error->domain == G_IO_ERROR)
    return GST_FLOW_EOS;
  if (error->domain == GST_VLOOP_ERROR)
    gst_vloop_post_error (GST_ELEMENT (self), error);
  else
    gst_vloop_post (GST_ELEMENT (self), GST_MESSAGE_ERROR, error);
  return GST_FLOW_ERROR;
}

static GstFlowReturn
create (GstPushSrc *src, GstBuffer **buffer)
{
  GstVloopTrackSrc *self = GST_VLOOP_TRACK_SRC (src);
  g_autoptr (GError) error = NULL;

  if (self->caps == NULL)
    self->prepare (self->data);

  g_autoptr (GstSample)
      sample = gst_vloop_decoder_read (self->decoder, self->type, &error);

  if (sample == NULL)
    return error ? fail (self, error) : GST_FLOW_EOS;
  if (!set_caps (self, gst_sample_get_caps (sample)))
    return GST_FLOW_NOT_NEGOTIATED;

  *buffer = self->type == GST_STREAM_TYPE_AUDIO || self->peer_takes_meta
      ? gst_buffer_ref (gst_sample_get_buffer (sample))
      : copy_to_default_layout (gst_sample_get_buffer (sample), self->caps);
  if (*buffer != NULL)
    return GST_FLOW_OK;
  gst_vloop_memory_set_error (&error);
  return fail (self, error);
}

/* However the stream ends, the other must not wait for it. */
static GstPadProbeReturn
close_at_end (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstVloopTrackSrc *self = data;

  if (GST_EVENT_TYPE (probe->data) == GST_EVENT_EOS)
    gst_vloop_decoder_close (self->decoder, self->type);
  return GST_PAD_PROBE_OK;
}

static void
finalize (GObject *object)
{
  g_object_unref (GST_VLOOP_TRACK_SRC (object)->cancellable);
  G_OBJECT_CLASS (gst_vloop_track_src_parent_class)->finalize (object);
}

static void
gst_vloop_track_src_class_init (GstVloopTrackSrcClass *klass)
{
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  base_class->do_seek = do_seek;
  base_class->negotiate = negotiate;
  base_class->decide_allocation = decide_allocation;
  base_class->query = query;
  base_class->unlock = unlock;
  base_class->stop = stop;
  GST_PUSH_SRC_CLASS (klass)->create = create;
  gst_element_class_add_static_pad_template (
      GST_ELEMENT_CLASS (klass), &src_template);
}

static void
gst_vloop_track_src_init (GstVloopTrackSrc *self)
{
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_base_src_set_automatic_eos (GST_BASE_SRC (self), FALSE);
  gst_pad_add_probe (GST_BASE_SRC_PAD (self),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, close_at_end, self, NULL);
}

GstElement *
gst_vloop_track_src_new (GstVloopDecoder *decoder,
    const GstVloopDecoderParams *params, GCancellable *cancellable,
    GstStreamType type, void (*prepare) (gpointer data), gpointer data)
{
  GstVloopTrackSrc *self = g_object_new (gst_vloop_track_src_get_type (),
      "name", gst_stream_type_get_name (type), NULL);

  self->decoder = decoder;
  self->cancellable = g_object_ref (cancellable);
  self->type = type;
  self->prepare = prepare;
  self->data = data;
  self->start = params->start;
  self->stop = params->stop;
  return GST_ELEMENT (self);
}
