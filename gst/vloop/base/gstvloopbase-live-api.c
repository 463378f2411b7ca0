/* The base class's properties and signals for a live source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"

#define MAX_DISSOLVE (60 * GST_SECOND)
#define MAX_LATENCY GST_SECOND

static GType
gst_vloop_live_mode_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_LIVE_AUTO, "Pass it through until its first seconds are a loop",
        "auto" },
    { GST_VLOOP_LIVE_MANUAL, "Pass it through until the signal capture",
        "manual" },
    { GST_VLOOP_LIVE_RECORD,
        "Record it once, like a file, and show only the loop", "record" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopLiveMode", values);
}

/* The properties that are times. */
static GstClockTime *
find_time (GstVloopBaseSettings *settings, guint id)
{
  switch (id) {
    case GST_VLOOP_PROP_REFRESH:
      return &settings->refresh;
    case GST_VLOOP_PROP_COVER_TIMEOUT:
      return &settings->cover_timeout;
    case GST_VLOOP_PROP_DISSOLVE_DURATION:
      return &settings->dissolve;
    case GST_VLOOP_PROP_LATENCY:
      return &settings->latency;
    default:
      return NULL;
  }
}

gboolean
gst_vloop_live_settings_set (
    GstVloopBaseSettings *settings, guint id, const GValue *value)
{
  GstClockTime *time = find_time (settings, id);

  if (time != NULL)
    *time = g_value_get_uint64 (value);
  else if (id == GST_VLOOP_PROP_LIVE_MODE)
    settings->live_mode = g_value_get_enum (value);
  return time != NULL || id == GST_VLOOP_PROP_LIVE_MODE;
}

gboolean
gst_vloop_live_settings_get (
    GstVloopBaseSettings *settings, guint id, GValue *value)
{
  const GstClockTime *time = find_time (settings, id);

  if (time != NULL)
    g_value_set_uint64 (value, *time);
  else if (id == GST_VLOOP_PROP_LIVE_MODE)
    g_value_set_enum (value, settings->live_mode);
  return time != NULL || id == GST_VLOOP_PROP_LIVE_MODE;
}

static void
make_request (GstVloopBase *base, GstVloopRequest request)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);

  g_mutex_lock (&self->lock);
  self->request = request;
  g_mutex_unlock (&self->lock);
}

static void
capture (GstVloopBase *base)
{
  make_request (base, GST_VLOOP_REQUEST_CAPTURE);
}

static void
release (GstVloopBase *base)
{
  make_request (base, GST_VLOOP_REQUEST_RELEASE);
}

void
gst_vloop_live_install (GObjectClass *klass)
{
  g_object_class_install_property (klass, GST_VLOOP_PROP_LIVE_MODE,
      g_param_spec_enum ("live-mode", "Live mode",
          "What to do with a live source (always record, with a loop-count or "
          "several inputs)",
          gst_vloop_live_mode_get_type (), GST_VLOOP_LIVE_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_REFRESH,
      g_param_spec_uint64 ("refresh", "Refresh",
          "Renew the loop from a live source at this interval, in nanoseconds "
          "(0 = never)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_COVER_TIMEOUT,
      g_param_spec_uint64 ("cover-timeout", "Cover timeout",
          "Show a loop while a live source has ended, or has sent nothing for "
          "this many "
          "nanoseconds (0 = never)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_DISSOLVE_DURATION,
      g_param_spec_uint64 ("dissolve-duration", "Dissolve duration",
          "How long going over between a live source and its loops takes, in "
          "nanoseconds (0 = a cut)",
          0, MAX_DISSOLVE, GST_VLOOP_DEFAULT_DISSOLVE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_LATENCY,
      g_param_spec_uint64 ("latency", "Latency",
          "How much later than it claims a live source may deliver, in "
          "nanoseconds",
          0, MAX_LATENCY, GST_VLOOP_DEFAULT_LATENCY, GST_VLOOP_PARAM_FLAGS));
  gst_type_mark_as_plugin_api (gst_vloop_live_mode_get_type (), 0);

  /**
   * GstVloopBase::capture:
   * @base: the element
   *
   * Makes a loop of a live source's last #GstVloopBase:capture-duration, and
   * goes over to it once it is solved.
   */
  g_signal_new_class_handler ("capture", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (capture), NULL, NULL,
      NULL, G_TYPE_NONE, 0);

  /**
   * GstVloopBase::release:
   * @base: the element
   *
   * Goes back to the live source.
   */
  g_signal_new_class_handler ("release", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (release), NULL, NULL,
      NULL, G_TYPE_NONE, 0);
}
