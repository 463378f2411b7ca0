/* Collects the sound of a clip, or the last seconds of a live source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/audio/audio.h>
#include <gst/vloop/switch/ring.h>

#include "gstvloopowner.h"

G_BEGIN_DECLS

typedef struct
{
  GstVloopOwner *owner;

  GMutex lock; /* Guards all below. */
  GCond changed;
  GstPad *pad; /* %NULL unless it was requested. */
  GstCaps *caps;
  GstVloopAudio *audio; /* Its start is a running time, while it is here. */
  gboolean is_complete;

  GstClockTime history; /* Of a source that is passed through; else 0. */
  GstAudioConverter *converter; /* For its sound, after a change of format. */
  GstAudioInfo converted_from;
} GstVloopAudioCollector;

void gst_vloop_audio_collector_init (
    GstVloopAudioCollector *collector, GstVloopOwner *owner);
void gst_vloop_audio_collector_clear (GstVloopAudioCollector *collector);

/* Forgets the stream, and keeps the pad, which must be inactive. */
void gst_vloop_audio_collector_reset (GstVloopAudioCollector *collector);

/* Returns the pad for the caller to add, or %NULL if there is one already. */
GstPad *gst_vloop_audio_collector_new_pad (
    GstVloopAudioCollector *collector, GstPadTemplate *templ);
void gst_vloop_audio_collector_forget_pad (GstVloopAudioCollector *collector);

/* Waits for the sound that goes with @clip, and hands it over. Returns its
 * caps, or %NULL if there is none. */
GstCaps *gst_vloop_audio_collector_take (GstVloopAudioCollector *collector,
    GstVloopClip *clip, GstClockTimeDiff running_offset,
    GCancellable *cancellable);

/* The rest is for a source that is passed through. Times are running times. */

/* From then on the sound is never complete, and only so much of it is kept. */
void gst_vloop_audio_collector_set_history (
    GstVloopAudioCollector *collector, GstClockTime history);

/* Fixes the format of the sound. Returns %NULL if there is none. */
GstCaps *gst_vloop_audio_collector_fix_caps (
    GstVloopAudioCollector *collector, GstClockTime start);

/* Samples are counted from the time @start. */
void gst_vloop_audio_collector_read (GstVloopAudioCollector *collector,
    GstClockTime start, guint64 first, gsize n, guint n_channels,
    gfloat *samples);
void gst_vloop_audio_collector_add_to (
    GstVloopAudioCollector *collector, GstVloopExcerpt *excerpt);

G_END_DECLS
