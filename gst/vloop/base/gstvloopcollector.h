/* Collects a clip from each video sink pad.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopowner.h"

G_BEGIN_DECLS

/* The element-private pointer of a collector's pad. */
typedef struct
{
  GstVloopCapture capture;
  gboolean is_complete; /* Under the lock. */
} GstVloopInput;

/* What the inputs brought, once all are complete. */
typedef struct
{
  GPtrArray *clips; /* GstVloopClip, in the order of the inputs. */
  GstClockTime collect_time;
  GstClockTimeDiff running_offset; /* Of the first input. */
} GstVloopCollection;

typedef struct
{
  GstVloopOwner *owner;

  GMutex lock; /* Guards all below. */
  GPtrArray *inputs; /* GstVloopInput */
  gboolean is_closed; /* The inputs are many, and their clips were taken. */
  GstClockTime began;
  GstCaps *model_caps; /* Stand in for the input's, if there is none. */
  GstTagList *tags[2]; /* By GstTagScope. */
} GstVloopCollector;

void gst_vloop_collector_init (
    GstVloopCollector *collector, GstVloopOwner *owner);
void gst_vloop_collector_clear (GstVloopCollector *collector);

/* Forgets the stream, and keeps the pads, which must be inactive. */
void gst_vloop_collector_reset (GstVloopCollector *collector);

/* Returns %FALSE if @pad comes too late for this stream. */
gboolean gst_vloop_collector_add_pad (
    GstVloopCollector *collector, GstPad *pad);

/* These two return %TRUE, and fill in @all, if no more input is awaited. */
gboolean gst_vloop_collector_remove_pad (
    GstVloopCollector *collector, GstPad *pad, GstVloopCollection *all);
gboolean gst_vloop_collector_complete (GstVloopCollector *collector,
    GstVloopInput *input, GstVloopCollection *all);

/* %GST_FLOW_OK if @input may take another frame. */
GstFlowReturn gst_vloop_collector_get_flow (
    GstVloopCollector *collector, const GstVloopInput *input);

/* Returns %GST_FLOW_EOS if the clip is long enough without @buffer. */
GstFlowReturn gst_vloop_collector_add_frame (
    GstVloopCollector *collector, GstVloopInput *input, GstBuffer *buffer);

/* Has @input begin a new clip, unless the collector is closed. */
void gst_vloop_collector_flush (
    GstVloopCollector *collector, GstVloopInput *input);

/* Returns when none of upstream's buffers is held. */
void gst_vloop_collector_drain (
    GstVloopCollector *collector, GstVloopInput *input);

void gst_vloop_collector_keep_tags (
    GstVloopCollector *collector, GstEvent *event);

/* Takes over the tags and the HDR metadata of @model's clip. */
void gst_vloop_collector_copy_metadata (
    GstVloopCollector *collector, GstVloopCollector *model);

/* Returns a reference, or %NULL if there is no input yet. */
GstPad *gst_vloop_collector_get_first_pad (GstVloopCollector *collector);

/* What the output inherits from the input. */
GstEvent *gst_vloop_collector_new_stream_start (
    GstVloopCollector *collector, const gchar *name, guint group_id);
GstCaps *gst_vloop_collector_make_caps (
    GstVloopCollector *collector, const GstVideoInfo *info);
void gst_vloop_collector_queue_tags (
    GstVloopCollector *collector, GQueue *events);

G_END_DECLS
