/* The properties that the parts of the base class go by.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopcapture.h"

G_BEGIN_DECLS

typedef enum
{
  GST_VLOOP_PHASE_STREAM,
  GST_VLOOP_PHASE_CLOCK,
} GstVloopPhase;

GType gst_vloop_phase_get_type (void);

typedef enum
{
  GST_VLOOP_LIVE_AUTO,
  GST_VLOOP_LIVE_MANUAL,
  GST_VLOOP_LIVE_RECORD,
} GstVloopLiveMode;

#define GST_VLOOP_DEFAULT_DISSOLVE (500 * GST_MSECOND)
#define GST_VLOOP_DEFAULT_LATENCY (40 * GST_MSECOND)

typedef struct
{
  GstVloopCaptureSettings capture; /* A copy of the session's. */
  gint num_buffers;
  guint loop_count;
  GstClockTime duration;
  gboolean is_live;
  GstVloopPhase phase;
  GstVloopLiveMode live_mode;
  GstClockTime refresh, cover_timeout, dissolve, latency;
} GstVloopSettings;

#define GST_VLOOP_SETTINGS_INIT \
  { \
    .num_buffers = -1, .dissolve = GST_VLOOP_DEFAULT_DISSOLVE, \
    .latency = GST_VLOOP_DEFAULT_LATENCY \
  }

/* For the settings at @offset from the instance. */
void gst_vloop_settings_install_properties (GObjectClass *klass, gssize offset);

G_END_DECLS
