/* Chooses the elements that picture and sound go to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sinks.h"

#include <gst/base/gstbasesink.h>
#include <gst/vloop/base/i18n.h>

#include "../../cli/elements.h"
#include "../../cli/failure.h"

GstElement *
vloop_parse_sink (const gchar *option, const gchar *description, GError **error)
{
  g_autoptr (GError) cause = NULL;
  GstElement *made = gst_parse_bin_from_description_full (
      description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);
  g_autoptr (GstElement) bin = made ? gst_object_ref_sink (made) : NULL;

  if (bin != NULL && bin->numsinkpads == 1 && bin->numsrcpads == 0)
    return g_steal_pointer (&bin);
  vloop_refuse_option (option, description,
      cause ? cause->message : _ ("Give elements that end in a sink."), error);
  return NULL;
}

static GstElement *
try_sink (const gchar *factory)
{
  GstElement *made = gst_element_factory_make (factory, NULL);
  g_autoptr (GstElement) sink = made ? gst_object_ref_sink (made) : NULL;

  if (sink == NULL)
    return NULL;

  const gboolean works = gst_element_set_state (sink, GST_STATE_PAUSED) !=
      GST_STATE_CHANGE_FAILURE;
  gst_element_set_state (sink, GST_STATE_NULL);
  return works ? g_steal_pointer (&sink) : NULL;
}

static gboolean
is_set (const gchar *variable)
{
  const gchar *value = g_getenv (variable);

  return value != NULL && *value != '\0';
}

static GstElement *
make_kms_sink (GError **error)
{
#ifdef HAVE_KMS
  GstElement *sink = vloop_make_element ("kmssink", error);

  /* The picture then replaces the console, and needs no overlay plane. */
  if (sink != NULL)
    g_object_set (sink, "force-modesetting", TRUE, NULL);
  return sink;
#else
  g_set_error_literal (error, VLOOP_FAILURE, 0,
      _ ("There is no screen: neither WAYLAND_DISPLAY nor DISPLAY is set, and "
         "this vloop was built without KMS."));
  return NULL;
#endif
}

GstElement *
vloop_find_video_sink (GError **error)
{
  const gboolean has_wayland = is_set ("WAYLAND_DISPLAY");
  const gboolean has_x11 = is_set ("DISPLAY");

  if (!has_wayland && !has_x11)
    return make_kms_sink (error);

  GstElement *sink = has_wayland ? try_sink ("waylandsink") : NULL;
  if (sink == NULL && has_x11)
    sink = try_sink ("xvimagesink");
  if (sink == NULL && has_x11)
    sink = try_sink ("ximagesink");
  if (sink == NULL)
    vloop_fail (error, g_getenv (has_wayland ? "WAYLAND_DISPLAY" : "DISPLAY"),
        _ ("The display cannot be opened."));
  return sink;
}

GstElement *
vloop_get_inner_sink (GstElement *sink)
{
  if (GST_IS_BASE_SINK (sink))
    return gst_object_ref (sink);
  if (!GST_IS_BIN (sink))
    return NULL;

  GstIterator *sinks = gst_bin_iterate_sinks (GST_BIN (sink));
  g_auto (GValue) first = G_VALUE_INIT;
  GstElement *inner = gst_iterator_next (sinks, &first) == GST_ITERATOR_OK
      ? vloop_get_inner_sink (g_value_get_object (&first))
      : NULL;

  gst_iterator_free (sinks);
  return inner;
}

GstElement *
vloop_make_audio_sink (const gchar *description)
{
  /* A change waits for the sound that is queued, and a shared clock needs 0.3 s
   * of it. Without a device, autoaudiosink warns and drops the sound. */
  g_autofree gchar *whole = g_strconcat (
      "queue max-size-time=400000000 ! audioconvert ! audioresample ! ",
      description ? description : "autoaudiosink", NULL);

  return gst_parse_bin_from_description_full (
      whole, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, NULL);
}
