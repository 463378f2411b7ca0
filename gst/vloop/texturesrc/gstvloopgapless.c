/* Makes playbin3 emit "about-to-finish", which it needs for gapless play.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopgapless.h"

#define ENDED_KEY "vloop-ended"

/* The types of the playback plugin are not public. */
static gboolean
is_uri_source_bin (GstObject *bin)
{
  return bin != NULL &&
      g_str_equal (G_OBJECT_TYPE_NAME (bin), "GstURISourceBin");
}

gboolean
gst_vloop_is_in_uri_source_bin (GstElement *element)
{
  g_autoptr (GstObject) bin = gst_element_get_parent (element);

  return is_uri_source_bin (bin);
}

/* Returns whether all of the element's streams have now ended. */
static gboolean
mark_ended (GstElement *element, GstPad *pad)
{
  gboolean is_last = TRUE;

  GST_OBJECT_LOCK (element);
  g_object_set_data (G_OBJECT (pad), ENDED_KEY, pad);
  for (GList *item = element->srcpads; item != NULL; item = item->next)
    is_last &= g_object_get_data (item->data, ENDED_KEY) != NULL;
  GST_OBJECT_UNLOCK (element);
  return is_last;
}

/* urisourcebin emits the signal only for streams that it has demuxed or parsed,
 * which raw ones never are. playbin3 passes on just the first for each URI. */
void
gst_vloop_gapless_watch_event (GstPad *pad, const GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    g_object_set_data (G_OBJECT (pad), ENDED_KEY, NULL);
  if (GST_EVENT_TYPE (event) != GST_EVENT_EOS)
    return;

  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  g_autoptr (GstObject) bin = element ? gst_element_get_parent (element) : NULL;
  if (is_uri_source_bin (bin) && mark_ended (element, pad))
    g_signal_emit_by_name (bin, "about-to-finish");
}
