/* The properties that the parts of the base class go by.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopsettings.h"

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

GType
gst_vloop_phase_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_PHASE_STREAM, "The stream begins with the first frame",
        "stream" },
    { GST_VLOOP_PHASE_CLOCK, "The time on the pipeline's clock picks the frame",
        "clock" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopPhase", values);
}

void
gst_vloop_settings_install_properties (GObjectClass *klass)
{
  gst_vloop_capture_install_properties (klass);
  g_object_class_install_property (klass, GST_VLOOP_PROP_NUM_BUFFERS,
      g_param_spec_int ("num-buffers", "Number of buffers",
          "Length of the output in frames (-1 = endless)", -1, G_MAXINT, -1,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_LOOP_COUNT,
      g_param_spec_uint ("loop-count", "Loop count",
          "Length of the output in passes of the loop, if it has passes (0 = "
          "endless)",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_DURATION,
      g_param_spec_uint64 ("duration", "Duration",
          "Length of the output in nanoseconds, to the nearest frame (0 = "
          "endless)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, GST_VLOOP_PROP_SEED,
      g_param_spec_uint ("seed", "Seed",
          "Picks the random choices, if the element makes any; the same seed "
          "gives the same frames",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "Is live",
          "Play in real time, from the current running time (always so after a "
          "live source)",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_PHASE,
      g_param_spec_enum ("phase", "Phase",
          "What picks the frame; with clock the output is live, and players "
          "that share a clock show the same frame",
          gst_vloop_phase_get_type (), GST_VLOOP_PHASE_STREAM,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_PLAN_READ_ONLY,
      g_param_spec_boolean ("plan-read-only", "Plan is read-only",
          "Never write to plan-location", FALSE, GST_VLOOP_PARAM_FLAGS));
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
  gst_type_mark_as_plugin_api (gst_vloop_phase_get_type (), 0);
}

gboolean
gst_vloop_settings_set (GstVloopSettings *self, guint id, const GValue *value)
{
  if (id == GST_VLOOP_PROP_NUM_BUFFERS)
    self->num_buffers = g_value_get_int (value);
  else if (id == GST_VLOOP_PROP_LOOP_COUNT)
    self->loop_count = g_value_get_uint (value);
  else if (id == GST_VLOOP_PROP_DURATION)
    self->duration = g_value_get_uint64 (value);
  else if (id == GST_VLOOP_PROP_SEED)
    self->seed = g_value_get_uint (value);
  else if (id == GST_VLOOP_PROP_IS_LIVE)
    self->is_live = g_value_get_boolean (value);
  else if (id == GST_VLOOP_PROP_PHASE)
    self->phase = g_value_get_enum (value);
  else if (id == GST_VLOOP_PROP_PLAN_READ_ONLY)
    self->plan_is_read_only = g_value_get_boolean (value);
  else if (id == GST_VLOOP_PROP_LIVE_MODE)
    self->live_mode = g_value_get_enum (value);
  else if (id == GST_VLOOP_PROP_REFRESH)
    self->refresh = g_value_get_uint64 (value);
  else if (id == GST_VLOOP_PROP_COVER_TIMEOUT)
    self->cover_timeout = g_value_get_uint64 (value);
  else if (id == GST_VLOOP_PROP_DISSOLVE_DURATION)
    self->dissolve = g_value_get_uint64 (value);
  else if (id == GST_VLOOP_PROP_LATENCY)
    self->latency = g_value_get_uint64 (value);
  else
    return gst_vloop_capture_settings_set (&self->capture, id, value);
  return TRUE;
}

gboolean
gst_vloop_settings_get (const GstVloopSettings *self, guint id, GValue *value)
{
  if (id == GST_VLOOP_PROP_NUM_BUFFERS)
    g_value_set_int (value, self->num_buffers);
  else if (id == GST_VLOOP_PROP_LOOP_COUNT)
    g_value_set_uint (value, self->loop_count);
  else if (id == GST_VLOOP_PROP_DURATION)
    g_value_set_uint64 (value, self->duration);
  else if (id == GST_VLOOP_PROP_SEED)
    g_value_set_uint (value, self->seed);
  else if (id == GST_VLOOP_PROP_IS_LIVE)
    g_value_set_boolean (value, self->is_live);
  else if (id == GST_VLOOP_PROP_PHASE)
    g_value_set_enum (value, self->phase);
  else if (id == GST_VLOOP_PROP_PLAN_READ_ONLY)
    g_value_set_boolean (value, self->plan_is_read_only);
  else if (id == GST_VLOOP_PROP_LIVE_MODE)
    g_value_set_enum (value, self->live_mode);
  else if (id == GST_VLOOP_PROP_REFRESH)
    g_value_set_uint64 (value, self->refresh);
  else if (id == GST_VLOOP_PROP_COVER_TIMEOUT)
    g_value_set_uint64 (value, self->cover_timeout);
  else if (id == GST_VLOOP_PROP_DISSOLVE_DURATION)
    g_value_set_uint64 (value, self->dissolve);
  else if (id == GST_VLOOP_PROP_LATENCY)
    g_value_set_uint64 (value, self->latency);
  else
    return gst_vloop_capture_settings_get (&self->capture, id, value);
  return TRUE;
}
