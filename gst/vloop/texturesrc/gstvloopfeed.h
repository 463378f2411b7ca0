/* One source and its solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopuri.h"

G_BEGIN_DECLS

/* A bin of "clip" and "solver", with the pads "video_src" and "audio_src". Its
 * errors name the file. */
G_DECLARE_FINAL_TYPE (GstVloopFeed, gst_vloop_feed, GST, VLOOP_FEED, GstBin)

/* @solver is the name of a factory. */
GstVloopFeed *gst_vloop_feed_new (const gchar *solver);

/* The plan that makes the file at @path a compact video, or %NULL. */
gchar *gst_vloop_feed_find_compact_plan (const gchar *path);

/* Unowned. */
GstElement *gst_vloop_feed_get_clip (GstVloopFeed *feed);
GstElement *gst_vloop_feed_get_solver (GstVloopFeed *feed);

/* These two are for a feed that has not started. One of @location and @uri is
 * %NULL. */
void gst_vloop_feed_set_source (
    GstVloopFeed *feed, const gchar *location, const gchar *uri);
void gst_vloop_feed_set_audio (GstVloopFeed *feed, gboolean wants_audio);

/* Whether @message says that the solver has finished. It is posted before
 * anything leaves the pads. */
gboolean gst_vloop_feed_parse_solved (GstMessage *message, gboolean *has_sound);

G_END_DECLS
