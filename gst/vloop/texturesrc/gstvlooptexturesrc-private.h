/* What the parts of videotexturesrc share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/switch/sequencer.h>

#include "gstvloopfeed.h"

G_BEGIN_DECLS

G_DECLARE_FINAL_TYPE (
    GstVloopTextureSrc, gst_vloop_texture_src, GST, VLOOP_TEXTURE_SRC, GstBin)

/* Each source gets a feed. Once that is solved, its scene becomes an item of a
 * sequencer, which makes the transition. The only child plays the sequencer. */
struct _GstVloopTextureSrc
{
  GstBin parent;

  GstVloopBase *output;

  /* Held to set a property or make a feed. It is taken before the object lock,
   * and never held while waiting for another thread. */
  GRecMutex config_lock;
  gboolean is_started;
  gboolean is_stale, is_action_stale; /* It has no feed yet. */
  gboolean has_changed; /* The source has, since the start. */

  /* The object lock guards all below. No item may be freed under it. */
  GstVloopSource source;
  gchar *action_uri;
  gchar **action_uris;
  gboolean wants_audio, fills_silence;
  gboolean crops;
  guint background;
  GstClockTime dissolve, action_wait, change_time;

  GstVloopFeed *feed; /* The one that is playing, or the one to start with. */
  GList *pending; /* The feeds being loaded; at most one is a picture. */
  GList *actions; /* The items of those that are ready. */
  gboolean has_all_pads;
  /* Starting and stopping a feed may take long, and must not be done on its own
   * threads, so one worker does both. %NULL while stopped. */
  GThreadPool *worker;
};

/* gstvlooptexturesrc-load.c */

/* Starts the worker and the first feed, once the output is in PAUSED. */
gboolean gst_vloop_texture_src_start_loading (GstVloopTextureSrc *self);
void gst_vloop_texture_src_stop_loading (GstVloopTextureSrc *self);

/* These return at once. The first gives up the actions, or else the picture
 * that has not begun, and returns whether there was any. */
gboolean gst_vloop_texture_src_unload (
    GstVloopTextureSrc *self, gboolean is_action);
void gst_vloop_texture_src_load (GstVloopTextureSrc *self, GstVloopFeed *feed);

/* The action of that @source, if it is ready. */
GstVloopItem *gst_vloop_texture_src_get_action (
    GstVloopTextureSrc *self, const gchar *source);

/* gstvlooptexturesrc-output.c */

GstVloopBase *gst_vloop_texture_output_new (void);

GstVloopFeed *gst_vloop_texture_src_get_feed (GstVloopTextureSrc *self);
void gst_vloop_texture_src_set_feed (
    GstVloopTextureSrc *self, GstVloopFeed *feed);
gboolean gst_vloop_texture_src_follows_clock (GstVloopTextureSrc *self);

/* Exposes the output's pad @target as @name. Returns the new pad, unowned. */
GstPad *gst_vloop_texture_src_add_pad (
    GstVloopTextureSrc *self, const gchar *name, const gchar *target);
void gst_vloop_texture_src_finish_pads (
    GstVloopTextureSrc *self, gboolean has_audio);

/* What a running @feed should decode its clip to. */
GstCaps *gst_vloop_texture_src_get_clip_caps (
    GstVloopFeed *feed, gboolean is_audio);

/* Hands @item, whose data is its feed, to the sequencer. */
void gst_vloop_texture_src_play (GstVloopTextureSrc *self, GstVloopItem *item);

/* Tells the sequencer of change-time, if there is one. */
void gst_vloop_texture_src_apply_change_time (GstVloopTextureSrc *self);

/* The value of pass-duration, and in @start that of pass-start. */
GstClockTime gst_vloop_texture_src_get_pass (
    GstVloopTextureSrc *self, GstClockTime *start);

/* Posts the @status of @feed. @time and @error are optional. */
void gst_vloop_texture_src_report (GstVloopTextureSrc *self, GstVloopFeed *feed,
    const gchar *status, GstClockTime time, const GError *error);

G_END_DECLS
