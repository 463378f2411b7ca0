/* Chooses the part of a long source to decode in full.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/decode/decoder.h>

#include "collect.h"

typedef enum
{
  GST_VLOOP_WINDOW_NONE, /* It is read from its start. */
  GST_VLOOP_WINDOW_SHORT, /* A few seconds, in which subjects may pass. */
  GST_VLOOP_WINDOW_LONG, /* The usual duration, memory allowing. */
  GST_VLOOP_WINDOW_ALL, /* From its start, but at a lower rate if need be. */
} GstVloopWindowKind;

typedef struct
{
  GstVloopWindowKind kind;
  GstClockTime min_period;
  const gchar *plan_location; /* May be %NULL. */
  GCancellable *cancellable;
  GstVloopProgressFunc progress;
  gpointer data;
} GstVloopWindowRequest;

/* A pipe would be used up, and a camera's stream never ends. */
gboolean gst_vloop_can_read_again (const GstVloopDecoderParams *source);

/* Gives @source a start, if that is %GST_CLOCK_TIME_NONE. If it has no stop
 * either, is too long to keep and can be read twice, it is scanned, and gets
 * those of its best part: then this returns %TRUE. May lower the highest frame
 * rate in @settings instead, or as well. */
gboolean gst_vloop_window_choose (const GstVloopWindowRequest *request,
    GstVloopDecoderParams *source, GstVloopCaptureSettings *settings);

/* Sets window-start and window-stop, unless that is all of a source. */
void gst_vloop_window_describe (
    GstClockTime start, GstClockTime stop, GstStructure *structure);
