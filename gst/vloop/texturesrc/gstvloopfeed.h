/* One source and its solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../base/gstvloopbase-drive.h"
#include "gstvloopuri.h"

G_BEGIN_DECLS

/* A pipeline of "clip" and "solver". It runs by itself, so that reading a file,
 * or failing to, never changes the state of the one that is on show. Nothing
 * leaves it: its solver is driven. */
G_DECLARE_FINAL_TYPE (
    GstVloopFeed, gst_vloop_feed, GST, VLOOP_FEED, GstPipeline)

/* What a running feed tells and asks, on any thread. */
typedef struct
{
  void (*solved) (GstVloopFeed *feed, gpointer data);
  /* An error names the file. */
  void (*message) (GstVloopFeed *feed, GstMessage *message, gpointer data);
  GstCaps *(*get_caps) (gboolean is_audio, gpointer data);
} GstVloopFeedListener;

/* What to play. One of @location and @uri is %NULL. */
typedef struct
{
  gchar *location, *uri;
  gchar *compact_location;
  GstVloopMode mode;
  gboolean is_action;
} GstVloopSource;

void gst_vloop_source_clear (GstVloopSource *source);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstVloopSource, gst_vloop_source_clear)

/* A feed for @source, with the settings of @model apart from its URI's. With
 * @may_reuse that is @model itself, if its solver suits. @model may be %NULL.
 * A fault in @source is posted on starting. */
GstVloopFeed *gst_vloop_feed_new (
    const GstVloopSource *source, GstVloopFeed *model, gboolean may_reuse);

/* All unowned. */
GstElement *gst_vloop_feed_get_clip (GstVloopFeed *feed);
GstVloopBase *gst_vloop_feed_get_solver (GstVloopFeed *feed);
const GstVloopSource *gst_vloop_feed_get_source (GstVloopFeed *feed);

/* @parent is only for the sake of paths and deep signals. A feed that fails to
 * start must still be stopped; stopping twice does no harm. */
gboolean gst_vloop_feed_start (GstVloopFeed *feed, GstBin *parent,
    gboolean wants_audio, const GstVloopFeedListener *listener, gpointer data);
void gst_vloop_feed_stop (GstVloopFeed *feed);

/* Frees the decoders and the file of a feed that is solved. */
void gst_vloop_feed_close_clip (GstVloopFeed *feed);

/* gstvloopfeed-settings.c */

/* Gives @to the settings of @from, as they were before @changes. */
void gst_vloop_inherit_settings (
    GObject *to, GObject *from, const GstVloopUriChanges *changes);

/* Passes on to @to what is set on @from while playing, as long as both live. */
void gst_vloop_follow_controls (GObject *to, GObject *from);

G_END_DECLS
