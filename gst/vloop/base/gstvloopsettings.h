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
  GstVloopCaptureSettings capture;
  gint num_buffers;
  guint loop_count;
  GstClockTime duration;
  guint seed;
  gboolean is_live;
  GstVloopPhase phase;
  gboolean plan_is_read_only;
  GstVloopLiveMode live_mode;
  GstClockTime refresh, cover_timeout, dissolve, latency;
} GstVloopSettings;

#define GST_VLOOP_SETTINGS_INIT \
  { \
    .capture = GST_VLOOP_CAPTURE_SETTINGS_INIT, .num_buffers = -1, \
    .dissolve = GST_VLOOP_DEFAULT_DISSOLVE, \
    .latency = GST_VLOOP_DEFAULT_LATENCY \
  }

/* The base class's own property ids start at the last of these. */
enum
{
  GST_VLOOP_PROP_NUM_BUFFERS = GST_VLOOP_PROP_CAPTURE_LAST,
  GST_VLOOP_PROP_LOOP_COUNT,
  GST_VLOOP_PROP_DURATION,
  GST_VLOOP_PROP_SEED,
  GST_VLOOP_PROP_IS_LIVE,
  GST_VLOOP_PROP_PHASE,
  GST_VLOOP_PROP_PLAN_READ_ONLY,
  GST_VLOOP_PROP_LIVE_MODE,
  GST_VLOOP_PROP_REFRESH,
  GST_VLOOP_PROP_COVER_TIMEOUT,
  GST_VLOOP_PROP_DISSOLVE_DURATION,
  GST_VLOOP_PROP_LATENCY,
  GST_VLOOP_PROP_SETTINGS_LAST
};

void gst_vloop_settings_install_properties (GObjectClass *klass);

/* Both return %FALSE if @id is not theirs. The caller holds the object lock. */
gboolean gst_vloop_settings_set (
    GstVloopSettings *settings, guint id, const GValue *value);
gboolean gst_vloop_settings_get (
    const GstVloopSettings *settings, guint id, GValue *value);

G_END_DECLS
