/* The properties that the parts of the base class go by.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopsettings.h"

#define FIELD(member) (offset + G_STRUCT_OFFSET (GstVloopSettings, member))

#define MAX_DISSOLVE (60 * GST_SECOND)
#define MAX_LATENCY GST_SECOND

GST_VLOOP_DEFINE_ENUM (GstVloopLiveMode, gst_vloop_live_mode,
    { GST_VLOOP_LIVE_AUTO, "Pass it through until its first seconds are a loop",
        "auto" },
    { GST_VLOOP_LIVE_MANUAL, "Pass it through until the signal capture",
        "manual" },
    { GST_VLOOP_LIVE_RECORD,
        "Record it once, like a file, and show only the loop", "record" })

GST_VLOOP_DEFINE_ENUM (GstVloopPhase, gst_vloop_phase,
    { GST_VLOOP_PHASE_STREAM, "The stream begins with the first frame",
        "stream" },
    { GST_VLOOP_PHASE_CLOCK, "The time on the pipeline's clock picks the frame",
        "clock" })

void
gst_vloop_settings_install_properties (GObjectClass *klass, gssize offset)
{
  gst_vloop_property_install (klass, FIELD (num_buffers),
      g_param_spec_int ("num-buffers", "Number of buffers",
          "Length of the output in frames (-1 = endless)", -1, G_MAXINT, -1,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (loop_count),
      g_param_spec_uint ("loop-count", "Loop count",
          "Length of the output in passes of the loop, if it has passes (0 = "
          "endless)",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (duration),
      g_param_spec_uint64 ("duration", "Duration",
          "Length of the output in nanoseconds, to the nearest frame (0 = "
          "endless)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (is_live),
      g_param_spec_boolean ("is-live", "Is live",
          "Play in real time, from the current running time (always so after a "
          "live source)",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (phase),
      g_param_spec_enum ("phase", "Phase",
          "What picks the frame; with clock the output is live, and players "
          "that share a clock show the same frame",
          gst_vloop_phase_get_type (), GST_VLOOP_PHASE_STREAM,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (live_mode),
      g_param_spec_enum ("live-mode", "Live mode",
          "What to do with a live source (always record, with a loop-count or "
          "several inputs)",
          gst_vloop_live_mode_get_type (), GST_VLOOP_LIVE_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (refresh),
      g_param_spec_uint64 ("refresh", "Refresh",
          "Renew the loop from a live source at this interval, in nanoseconds "
          "(0 = never)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (cover_timeout),
      g_param_spec_uint64 ("cover-timeout", "Cover timeout",
          "Show a loop while a live source has ended, or has sent nothing for "
          "this many "
          "nanoseconds (0 = never)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (dissolve),
      g_param_spec_uint64 ("dissolve-duration", "Dissolve duration",
          "How long going over between a live source and its loops takes, in "
          "nanoseconds (0 = a cut)",
          0, MAX_DISSOLVE, GST_VLOOP_DEFAULT_DISSOLVE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (klass, FIELD (latency),
      g_param_spec_uint64 ("latency", "Latency",
          "How much later than it claims a live source may deliver, in "
          "nanoseconds",
          0, MAX_LATENCY, GST_VLOOP_DEFAULT_LATENCY, GST_VLOOP_PARAM_FLAGS));
}
