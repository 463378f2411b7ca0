/* Workarounds for playbin3 and gst-play-1.0.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopcompat.h"

#define SEEKABLE_AHEAD (120 * GST_SECOND)
#define COLLECTION_KEY "vloop-collection"

/* Any time can be sought, but gst-play-1.0 seeks only where the range has an
 * end, and by a share of it. So the range ends a little after the position.
 * Fixed in: no known release. */
static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  gboolean is_seekable;
  GstFormat format;
  gint64 end, position;

  if (!gst_pad_query_default (pad, parent, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_SEEKING) {
    gst_query_parse_seeking (query, &format, &is_seekable, NULL, &end);
    if (is_seekable && end < 0 &&
        gst_pad_query_position (pad, format, &position) &&
        position < G_MAXINT64 - SEEKABLE_AHEAD)
      gst_query_set_seeking (query, format, TRUE, 0, position + SEEKABLE_AHEAD);
  }
  return TRUE;
}

/* The types of the playback plugin are not public. */
static gboolean
is_uri_source_bin (GstObject *bin)
{
  return bin != NULL &&
      g_str_equal (G_OBJECT_TYPE_NAME (bin), "GstURISourceBin");
}

/* playbin3 needs "about-to-finish" for gapless playback, but urisourcebin emits
 * it only for streams that it has demuxed or parsed, which raw ones never are.
 * It must come before the first stream's end, which would otherwise reach the
 * sinks and in 1.28 wait there for the others' for ever. A second emission is
 * harmless: playbin3 forwards only the first for each URI.
 * Fixed in: no known release. */
static void
emit_about_to_finish (GstPad *pad)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  g_autoptr (GstObject) bin = element ? gst_element_get_parent (element) : NULL;

  if (is_uri_source_bin (bin))
    g_signal_emit_by_name (bin, "about-to-finish");
}

static gboolean
pass_event (GstPad *internal, GstObject *parent, GstEvent *event)
{
  GstPad *pad = GST_PAD (parent);
  GstStreamCollection *collection = g_object_get_data (
      G_OBJECT (pad), COLLECTION_KEY);
  guint group_id;

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    emit_about_to_finish (pad);
  if (GST_EVENT_TYPE (event) != GST_EVENT_STREAM_START || collection == NULL)
    return gst_pad_event_default (internal, parent, event);

  GstStream *stream = gst_stream_collection_get_stream (
      collection, g_str_has_prefix (GST_PAD_NAME (pad), "audio") ? 1 : 0);
  GstEvent *start = gst_event_new_stream_start (stream->stream_id);
  gst_event_set_stream (start, stream);
  if (gst_event_parse_group_id (event, &group_id))
    gst_event_set_group_id (start, group_id);
  gst_event_unref (event);
  return gst_pad_push_event (pad, start) &&
      gst_pad_push_event (pad, gst_event_new_stream_collection (collection));
}

void
gst_vloop_compat_set_up_pad (GstPad *pad)
{
  g_autoptr (GstPad)
      internal = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (pad)));

  gst_pad_set_query_function (pad, answer_query);
  gst_pad_set_event_function (internal, pass_event);
}

static void
add_stream (GstStreamCollection *collection, GstPad *pad, GstStreamType type)
{
  g_autoptr (GstCaps) caps = gst_pad_get_pad_template_caps (pad);
  g_autofree gchar *id = g_strjoin ("/",
      gst_stream_collection_get_upstream_id (collection),
      gst_stream_type_get_name (type), NULL);

  gst_stream_collection_add_stream (
      collection, gst_stream_new (id, caps, type, GST_STREAM_FLAG_SELECT));
  g_object_set_data_full (G_OBJECT (pad), COLLECTION_KEY,
      gst_object_ref (collection), gst_object_unref);
}

static GstPadProbeReturn
send_collection_first (GstPad *pad, GstPadProbeInfo *info, gpointer collection)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_STREAM_START)
    return GST_PAD_PROBE_OK;
  gst_pad_send_event (pad, gst_event_ref (collection));
  return GST_PAD_PROBE_REMOVE;
}

/* When playbin3 goes on to the next URI, decodebin3 passes the stream's start
 * to another thread before it has had the collection, and that thread aborts if
 * it is quicker. It is idle, and so often is, if the URI had to be solved
 * first. Seen in: 1.28. Fixed in: no known release. */
static void
on_linked (GstPad *pad, GstPad *peer, gpointer data)
{
  GstEvent *collection = GST_PAD_IS_EOS (peer)
      ? gst_pad_get_sticky_event (pad, GST_EVENT_STREAM_COLLECTION, 0)
      : NULL;

  if (collection != NULL)
    gst_pad_add_probe (peer, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        send_collection_first, collection, (GDestroyNotify) gst_event_unref);
}

static void
on_pad_added (GstElement *bin, GstPad *pad, gpointer data)
{
  g_signal_connect (pad, "linked", G_CALLBACK (on_linked), NULL);
}

static gboolean
is_after_1_22 (void)
{
  guint major, minor, micro, nano;

  gst_version (&major, &minor, &micro, &nano);
  return major > 1 || minor > 22;
}

/* Without a collection, playbin3 starts with whichever stream reaches it first.
 * Fixed in: no known release. */
void
gst_vloop_compat_announce_streams (GstPad *video, GstPad *audio)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (video);
  g_autoptr (GstObject) bin = gst_element_get_parent (element);
  g_autofree gchar *id = g_uuid_string_random ();
  GstStreamCollection *collection = gst_stream_collection_new (id);

  add_stream (collection, video, GST_STREAM_TYPE_VIDEO);
  if (audio != NULL)
    add_stream (collection, audio, GST_STREAM_TYPE_AUDIO);
  /* playbin3 learns of it from the pads, in its turn. A message would have it
   * change its sinks while the URI before this one still plays. */
  if (!is_uri_source_bin (bin))
    gst_element_post_message (element,
        gst_message_new_stream_collection (GST_OBJECT (element), collection));
  else if (is_after_1_22 ())
    g_signal_connect_object (
        bin, "pad-added", G_CALLBACK (on_pad_added), element, 0);
  gst_object_unref (collection);
}
