/* Helpers that the elements share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <gst/vloop/core/clip-private.h>

G_BEGIN_DECLS

#define GST_VLOOP_AUTHOR "The gst-vloop authors"

#define GST_VLOOP_PARAM_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_VLOOP_PARAM_FLAGS_PLAYING \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

#define GST_VLOOP_PARAM_FLAGS_CONTROL \
  (GST_VLOOP_PARAM_FLAGS_PLAYING | GST_PARAM_CONTROLLABLE)

/* Adds "sink" and "src", for all formats that a clip can hold. */
void gst_vloop_add_pad_templates (GstElementClass *klass);

/* Posts a library error as an element error. */
void gst_vloop_post_error (GstElement *element, const GError *error);

gboolean gst_vloop_peer_is_live (GstPad *sinkpad);

/* What the segment on @sinkpad adds to a timestamp to make it a stream time
 * and a running time. Either may be %NULL. */
void gst_vloop_pad_get_offsets (
    GstPad *sinkpad, GstClockTimeDiff *stream, GstClockTimeDiff *running);

/* Changes the size to the nearest that the peer of "src" takes. Returns what
 * else it asks. */
GstStructure *gst_vloop_agree_on_size (
    GstElement *element, gint *width, gint *height);

/* Registers the type on the first call. @type is static and starts as 0. */
GType gst_vloop_register_enum (
    gsize *type, const gchar *name, const GEnumValue *values);

G_END_DECLS
