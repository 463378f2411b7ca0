/* Plays the scene's audio in step with its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopcollector.h"
#include "gstvlooptimeline.h"

G_BEGIN_DECLS

/* In the order in which they follow each other. */
typedef enum
{
  GST_VLOOP_AUDIO_NEEDS_CAPS,
  GST_VLOOP_AUDIO_NEEDS_SEGMENT,
  GST_VLOOP_AUDIO_PLAYING,
  GST_VLOOP_AUDIO_ENDED,
} GstVloopAudioState;

typedef struct
{
  GstVloopAudioState state;
  gint64 first_frame; /* Where the video was when the pad was requested. */
  guint64 position; /* In samples, while it is playing. */
  GstClockTime allowance; /* So much more may go without the video. */
} GstVloopAudioOutput;

typedef struct
{
  GstVloopOwner *owner;
  GstVloopCollector *collector;
  GstVloopTimeline *timeline;

  /* Held while audio is rendered, and to change the pad. It is taken before the
   * timeline's lock, which guards the rest. */
  GMutex lock;
  GstPad *pad; /* audio_src; there as long as audio_sink is. */
  gboolean is_active;
  GstVloopAudioOutput output;
} GstVloopAudioPlayer;

void gst_vloop_audio_player_init (GstVloopAudioPlayer *player,
    GstVloopCollector *collector, GstVloopTimeline *timeline);
void gst_vloop_audio_player_clear (GstVloopAudioPlayer *player);

/* The caller adds @pad to the element afterwards. */
void gst_vloop_audio_player_set_pad (GstVloopAudioPlayer *player, GstPad *pad);

/* Ends the pad's stream, and does not wait for downstream. @seek_lock keeps the
 * pad from going in the middle of a seek. */
void gst_vloop_audio_player_remove_pad (
    GstVloopAudioPlayer *player, GRecMutex *seek_lock);

/* Returns a reference, or %NULL. */
GstPad *gst_vloop_audio_player_get_pad (GstVloopAudioPlayer *player);

/* The rest need the timeline's lock. */

void gst_vloop_audio_player_restart (GstVloopAudioPlayer *player);

/* For when the element has entered or left PLAYING. */
void gst_vloop_audio_player_allow_preroll (GstVloopAudioPlayer *player);

/* The frame that the audio has reached, or 0 if there is none playing. */
gint64 gst_vloop_audio_player_get_frame (GstVloopAudioPlayer *player);

G_END_DECLS
