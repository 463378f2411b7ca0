/* Sends the scene from the source pads, and seeks in it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopaudioplayer.h"
#include "gstvlooplivecontroller.h"

G_BEGIN_DECLS

typedef struct
{
  GstVloopOwner *owner;
  GstVloopCollector *collector;
  GstVloopLiveController *controller;
  GstVloopTimeline *timeline;

  GstPad *srcpad;
  GstVloopPeerPool peer_pool; /* Belongs to its task. */
  GRecMutex seek_lock; /* One seek at a time. It is taken before any other. */
  GstVloopAudioPlayer audio;
} GstVloopPlayer;

void gst_vloop_player_init (GstVloopPlayer *player,
    GstVloopCollector *collector, GstVloopLiveController *controller,
    GstVloopTimeline *timeline);
void gst_vloop_player_clear (GstVloopPlayer *player);

/* Its task runs while @pad is active. */
void gst_vloop_player_set_pad (GstVloopPlayer *player, GstPad *pad);

/* Whether the element is in PLAYING. */
void gst_vloop_player_set_playing (GstVloopPlayer *player, gboolean is_playing);

/* Pauses the tasks, with @flush_start first if it is not %NULL. */
void gst_vloop_player_pause (GstVloopPlayer *player, GstEvent *flush_start);

/* Begins a new stream after a pause. Both take their event. */
void gst_vloop_player_restart (GstVloopPlayer *player, GstEvent *flush_stop);

/* Ends the stream, whatever stage it is at. */
void gst_vloop_player_drain (GstVloopPlayer *player, guint32 seqnum);

gboolean gst_vloop_player_is_seekable (GstVloopPlayer *player);
gboolean gst_vloop_player_seek (GstVloopPlayer *player, GstEvent *event);

G_END_DECLS
