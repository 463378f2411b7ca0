/* A sequencer's audio, which fades from item to item with the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sequencer-private.h"

#include <math.h>
#include <string.h>

/* Even a cut fades, for 1 / CUT_FADE seconds, or it would click. */
#define CUT_FADE 50

static gint64
to_samples (const GstVloopSequencer *self, gint64 n_frames)
{
  const GstVideoInfo *info = &self->parent.info;
  const gint64 n = gst_util_uint64_scale_round (
      ABS (n_frames), (guint64) self->track.rate * info->fps_d, info->fps_n);

  return n_frames < 0 ? -n : n;
}

static gint64
to_frames (const GstVloopSequencer *self, guint64 n_samples)
{
  const GstVideoInfo *info = &self->parent.info;

  return gst_util_uint64_scale (
      n_samples, info->fps_n, (guint64) self->track.rate * info->fps_d);
}

gint64
gst_vloop_sequencer_get_audio_frame (const GstVloopSequencer *self)
{
  return self->next_sample > 0 ? to_frames (self, self->next_sample) + 1 : 0;
}

static gint64
get_fade (const GstVloopSequencer *self, const GstVloopCue *cue)
{
  return MAX (to_samples (self, cue->fade), self->track.rate / CUT_FADE + 1);
}

/* The cues that are heard in @n samples from @first on. */
static GArray *
find_cues (GstVloopSequencer *self, gint64 first, gint64 n)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GArray *cues = gst_vloop_cues_new ();

  if ((guint64) first < self->next_sample)
    gst_vloop_sequencer_rewind (self, to_frames (self, first));
  gst_vloop_sequencer_wait_for (self, to_frames (self, first + n));
  gst_vloop_sequencer_advance (self, to_frames (self, first + n) + 1);
  self->next_sample = first + n;

  for (guint i = 0; i < self->cues->len; i++) {
    const GstVloopCue *cue = gst_vloop_sequencer_get_cue (self, i);
    const gint64 start = to_samples (self, cue->start);

    if (i > 0 && start >= first + n)
      break;
    if (start + get_fade (self, cue) <= first)
      g_array_set_size (cues, 0);

    const GstVloopCue copy = gst_vloop_cue_copy (cue);
    g_array_append_val (cues, copy);
  }
  return cues;
}

static void
render_cue (const GstVloopSequencer *self, const GstVloopCue *cue, gint64 first,
    gint64 n, gfloat *samples)
{
  const GstVloopAudioTrack *track = cue->item->track;
  const gint64 own = first + to_samples (self, cue->offset);
  const gint64 n_early = CLAMP (-own, 0, n);

  memset (samples, 0, n * self->track.n_channels * sizeof *samples);
  if (track != NULL && track->rate == self->track.rate &&
      track->n_channels == self->track.n_channels && n_early < n)
    track->render (track, own + n_early, n - n_early,
        samples + n_early * track->n_channels);
}

static void
render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  GstVloopSequencer *self = (GstVloopSequencer *) ((const guint8 *) track -
      G_STRUCT_OFFSET (GstVloopSequencer, track));
  g_autoptr (GArray) cues = find_cues (self, first, n);

  render_cue (self, &g_array_index (cues, GstVloopCue, 0), first, n, samples);
  for (guint k = 1; k < cues->len; k++) {
    const GstVloopCue *cue = &g_array_index (cues, GstVloopCue, k);
    const gint64 since = (gint64) first - to_samples (self, cue->start);
    const gfloat fade = get_fade (self, cue);
    g_autofree gfloat *next = g_new (gfloat, n * track->n_channels);

    render_cue (self, cue, first, n, next);
    for (gint64 i = 0; i < (gint64) n; i++) {
      /* Uncorrelated signals keep their level if the squared gains add up to 1.
       */
      const gfloat at = CLAMP ((since + i) / fade, 0, 1);
      const gfloat in = at * (1.5f - 0.5f * at * at);
      const gfloat out = sqrtf (MAX (1 - in * in, 0));

      for (gint64 j = i * track->n_channels; j < (i + 1) * track->n_channels;
           j++)
        samples[j] = out * samples[j] + in * next[j];
    }
  }
}

/* It is part of the sequencer. */
static void
free_nothing (GstVloopAudioTrack *track)
{
}

void
gst_vloop_sequencer_init_track (
    GstVloopSequencer *self, gint rate, gint n_channels)
{
  self->track = (GstVloopAudioTrack){ rate, n_channels, render, free_nothing };
  self->parent.track = &self->track;
}
