/* What the parts of the switcher share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/switch/sequencer.h>

#include "gstvloopswitcher.h"

G_BEGIN_DECLS

/* The data of an item. Its feed is stopped when the item goes. */
typedef struct
{
  GstVloopSwitcher *switcher;
  GstVloopFeed *feed;
  GstVloopScene *scene;
} GstVloopFeedScene;

struct _GstVloopSwitcher
{
  GstVloopBase parent;
  const GstVloopSwitcherListener *listener;

  /* Guards all below. No other is taken, and no item let go of, under it. */
  GMutex lock;
  GstVloopSwitcherSettings settings;

  /* Starting and stopping a feed may take long, and must not be done on its own
   * threads, so one worker does it all in order. %NULL while stopped. */
  GThreadPool *worker;
  /* For pictures, then for actions. */
  struct
  {
    GstVloopFeed *wanted; /* The latest, until it is ready or refused. */
    GstVloopFeed *running; /* The one that the worker has started. */
  } loads[2];

  GstVloopScene *sequencer;
  GstCaps *audio_caps; /* The sequencer's, or %NULL. */
  GstVloopItem *action;
  GstVloopFeed *on_show, *picture; /* They differ during an action. */
  gint64 picture_start;
  guint64 n_frames;
};

gboolean gst_vloop_switcher_follows_clock (GstVloopSwitcher *self);

/* Posts what has become of @feed. @time and @error are optional. */
void gst_vloop_switcher_report (GstVloopSwitcher *self, GstVloopFeed *feed,
    const gchar *status, GstClockTime time, const GError *error);

/* gstvloopswitcher-load.c; before and after the output stops. */
void gst_vloop_switcher_stop_loading (GstVloopSwitcher *self);
void gst_vloop_switcher_stop_feeds (GstVloopSwitcher *self);

G_END_DECLS
