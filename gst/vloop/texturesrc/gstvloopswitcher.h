/* Plays one feed after another as a single stream.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopfeed.h"

G_BEGIN_DECLS

/* It has the pads "src" and "audio_src", and belongs in a bin. */
G_DECLARE_FINAL_TYPE (
    GstVloopSwitcher, gst_vloop_switcher, GST, VLOOP_SWITCHER, GstVloopBase)

typedef struct
{
  gboolean wants_audio;
  gboolean fills_silence;
  GstClockTime dissolve;
  GstClockTime max_wait;
} GstVloopSwitcherSettings;

/* Called with the switcher's parent, on any thread. */
typedef struct
{
  /* Before anything leaves the pads. */
  void (*opened) (GstBin *parent, gboolean has_audio);
  /* @feed's picture goes out from now on. */
  void (*shown) (GstBin *parent, GstVloopFeed *feed);
} GstVloopSwitcherListener;

GstVloopSwitcher *gst_vloop_switcher_new (
    const GstVloopSwitcherListener *listener);

void gst_vloop_switcher_configure (
    GstVloopSwitcher *switcher, const GstVloopSwitcherSettings *settings);

/* Starts the first feed, once the switcher is in PAUSED. Going back to READY
 * stops all feeds. */
gboolean gst_vloop_switcher_open (
    GstVloopSwitcher *switcher, GstVloopFeed *feed);

/* These return at once, and take the place of a feed that is not ready yet.
 * %NULL removes the action. */
void gst_vloop_switcher_load_picture (
    GstVloopSwitcher *switcher, GstVloopFeed *feed);
void gst_vloop_switcher_load_action (
    GstVloopSwitcher *switcher, GstVloopFeed *feed);

gboolean gst_vloop_switcher_trigger (GstVloopSwitcher *switcher);

/* gstvloopswitcher-caps.c */

/* What a clip should be decoded to: for @sequencer, or if there is none yet,
 * for what lies beyond @pad. */
GstCaps *gst_vloop_switcher_get_clip_caps (
    GstPad *pad, const GstVloopScene *sequencer);

/* What lies beyond @pad takes that is nearest to @own. */
GstVideoInfo gst_vloop_switcher_agree_on_frames (
    GstPad *pad, const GstVideoInfo *own);

G_END_DECLS
