/* A pipeline that reads and solves one source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../base/gstvloopbase-drive.h"
#include "gstvloopuri.h"

G_BEGIN_DECLS

/* It is a separate pipeline, so that reading a file, or failing to, never
 * changes the state of the one that is playing. No buffers leave it: another
 * element renders its solver's scene. */
G_DECLARE_FINAL_TYPE (
    GstVloopFeed, gst_vloop_feed, GST, VLOOP_FEED, GstPipeline)

/* Called on any thread, while the feed has a parent. */
typedef struct
{
  void (*solved) (GstVloopFeed *feed);
  /* An error names the file. */
  void (*message) (GstVloopFeed *feed, GstMessage *message);
  GstCaps *(*get_caps) (GstVloopFeed *feed, gboolean is_audio);
} GstVloopFeedCallbacks;

struct _GstVloopFeed
{
  GstPipeline parent;

  GstElement *clip;
  GstVloopBase *solver;
  gboolean is_action;
  gboolean is_plain; /* The solver reads the file, by the clip's settings. */
  gint is_in_use; /* Atomic: an item renders its scene. */

  /* These change only while it is stopped. */
  gchar *source; /* The URI or location as it was given, as valid UTF-8. */
  const GstVloopFeedCallbacks *callbacks; /* %NULL unless it is running. */

  /*< private >*/
  const gchar *solver_name; /* %NULL for an action. */
  GstElement *resample;
  GstPad *ends[2]; /* The peers of the solver's video and audio pads. */
  gchar *display_name;
  GstVloopUriChanges *changes;
  GError *uri_error; /* Kept until there is a bus to post it on. */
  gboolean allows_audio;
};

/* What to play. One of @location and @uri is %NULL. */
typedef struct
{
  gchar *location, *uri;
  gchar *compact_location;
  GstVloopMode mode;
  gboolean is_action;
} GstVloopSource;

/* A feed for @source that inherits the settings of @previous, apart from those
 * of its URI. With @may_reuse it is @previous itself, if the solver is the
 * same.
 * @previous may be %NULL. An error in @source is posted on starting. */
GstVloopFeed *gst_vloop_feed_new (
    const GstVloopSource *source, GstVloopFeed *previous, gboolean may_reuse);

/* Copies to @feed's solver the controls that are set on @other's from now on.
 */
void gst_vloop_feed_follow_controls (GstVloopFeed *feed, GstVloopFeed *other);

/* The feed gets @parent, but is not added to it. One that fails to start must
 * still be stopped; stopping twice does no harm. */
gboolean gst_vloop_feed_start (GstVloopFeed *feed, GstObject *parent,
    gboolean wants_audio, const GstVloopFeedCallbacks *callbacks);
void gst_vloop_feed_stop (GstVloopFeed *feed);

/* Frees the decoders and the file of a feed that is solved. */
void gst_vloop_feed_close_clip (GstVloopFeed *feed);

G_END_DECLS
