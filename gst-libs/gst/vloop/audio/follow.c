/* Audio that jumps with the picture (Schödl et al. 2000, section 7.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "follow.h"

#include <gst/vloop/base/timing.h>
#include <math.h>
#include <string.h>

#include "join.h"
#include "resample.h"

/* A jump may land this many seconds off, where the waves agree best. The audio
 * then catches up with the picture in the second time. So each join stands by
 * itself, and a seek gives the samples that playing would. */
#define SLIP 0.003
#define CATCH_UP 0.6
/* Audio may be missing for this many seconds at either end. */
#define MAX_MISSING 0.1
#define N_KEPT 16

/* From one jump to the next. */
typedef struct
{
  gint64 start; /* The track's sample at the middle of its fade. */
  gint64 offset; /* From the track's samples to the audio's. */
  gint slip;
  GstVloopJoin join;
} Strand;

typedef struct
{
  GstVloopAudioTrack parent;

  GstVloopAudio *audio;
  gint64 origin; /* The sample of frame 0. */
  guint64 frame_n, frame_d; /* Samples in a frame. */
  gint fade, catch_up;
  GstVloopPathFunc func;
  gpointer data;
  GDestroyNotify free_data;

  /* Joins are costly, and each is needed for many buffers. */
  struct
  {
    gint64 leaving, arriving;
    GstVloopJoin join;
  } kept[N_KEPT];
  guint n_kept;
} Follow;

static gint64
to_samples (const Follow *self, gint64 n_frames)
{
  const gint64 n = gst_util_uint64_scale_round (
      ABS (n_frames), self->frame_n, self->frame_d);

  return n_frames < 0 ? -n : n;
}

static gint64
to_frames (const Follow *self, guint64 n_samples)
{
  return gst_util_uint64_scale (n_samples, self->frame_d, self->frame_n);
}

static GstVloopJoin
find_join (Follow *self, gint64 leaving, gint64 arriving)
{
  const gint64 slip = SLIP * self->audio->rate;
  const gint64 last = (gint64) self->audio->n_samples - self->fade;

  for (guint i = 0; i < MIN (self->n_kept, N_KEPT); i++) {
    if (self->kept[i].leaving == leaving && self->kept[i].arriving == arriving)
      return self->kept[i].join;
  }

  /* The correlation is the same either way round, and it is the arrival that
   * may slip. */
  GstVloopJoin join = { arriving, leaving, self->fade, 0, 0 };
  if (MIN (leaving, arriving - slip) >= 0 &&
      MAX (leaving, arriving + slip) <= last)
    join = gst_vloop_join_find (
        self->audio, arriving - slip, arriving + slip, leaving, self->fade);

  const guint i = self->n_kept++ % N_KEPT;
  self->kept[i].leaving = leaving;
  self->kept[i].arriving = arriving;
  return self->kept[i].join = join;
}

/* The strands that are heard in @n samples from @first on, and some before. */
static GArray *
find_strands (Follow *self, guint64 first, gsize n)
{
  const gint64 begin = to_frames (self, first) -
      to_frames (self, self->catch_up + 2 * self->fade) - 2;
  const gint n_frames = to_frames (self, first + n + self->fade) + 2 - begin;
  g_autofree gint *frames = g_new (gint, n_frames);
  GArray *strands = g_array_new (FALSE, FALSE, sizeof (Strand));

  self->func (self->data, begin, n_frames, frames);
  for (gint i = 0; i < n_frames; i++) {
    if (i > 0 && frames[i] == frames[i - 1] + 1)
      continue;

    Strand strand = { .start = to_samples (self, begin + i),
      .offset = self->origin + to_samples (self, frames[i] - (begin + i)) };
    if (i > 0) {
      const gint64 at = strand.start - self->fade / 2;

      strand.join = find_join (self,
          at + g_array_index (strands, Strand, strands->len - 1).offset,
          at + strand.offset);
      strand.slip = strand.join.leaving - (at + strand.offset);
    }
    g_array_append_val (strands, strand);
  }
  return strands;
}

/* How much of its slip @strand has left at sample @at. */
static gdouble
get_slip (const Follow *self, const Strand *strand, gint64 at)
{
  const gdouble since = at - strand->start - self->fade / 2.0;

  return strand->slip * CLAMP (1 - since / self->catch_up, 0, 1);
}

static void
add_sample (const Follow *self, const Strand *strand, gint64 at, gfloat gain,
    gfloat *out)
{
  const GstVloopAudio *audio = self->audio;
  const gint64 place = lround (
      get_slip (self, strand, at) * (1 << GST_VLOOP_PHASE_BITS));
  const gfloat *taps = gst_vloop_audio_get_taps (place);
  const gint64 first = at + strand->offset + (place >> GST_VLOOP_PHASE_BITS) -
      GST_VLOOP_AUDIO_CENTRE;

  for (gint k = 0; k < GST_VLOOP_AUDIO_TAPS; k++) {
    if (taps[k] == 0 || first + k < 0 || first + k >= (gint64) audio->n_samples)
      continue;
    for (gint c = 0; c < audio->n_channels; c++)
      out[c] += gain * taps[k] *
          audio->samples[(first + k) * audio->n_channels + c];
  }
}

static void
follow_render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  Follow *self = (Follow *) track;
  g_autoptr (GArray) strands = find_strands (self, first, n);

  memset (samples, 0, n * track->n_channels * sizeof *samples);
  for (gsize i = 0; i < n; i++) {
    const gint64 at = first + i;
    gfloat gain = 1;

    for (gint q = strands->len - 1; q >= 0 && gain > 0; q--) {
      const Strand *strand = &g_array_index (strands, Strand, q);
      const gint64 since = at - (strand->start - self->fade / 2);
      gfloat leaving = 0, arriving = 1;

      if (q > 0 && since < 0)
        continue;
      if (q > 0 && since < self->fade)
        gst_vloop_join_get_gains (&strand->join, since, &leaving, &arriving);
      add_sample (
          self, strand, at, gain * arriving, samples + i * track->n_channels);
      gain *= leaving;
    }
  }
}

static void
follow_free (GstVloopAudioTrack *track)
{
  Follow *self = (Follow *) track;

  self->free_data (self->data);
  gst_vloop_audio_unref (self->audio);
  g_free (self);
}

gboolean
gst_vloop_clip_has_audio_throughout (const GstVloopClip *clip)
{
  const GstVloopAudio *audio = clip->audio;
  const GstClockTime start = gst_vloop_clip_get_start (clip);
  const GstClockTime end = start +
      gst_vloop_frame_to_time (&clip->info, gst_vloop_clip_get_n_frames (clip));

  return gst_vloop_audio_find (audio, start) > -MAX_MISSING * audio->rate &&
      gst_vloop_audio_find (audio, end) <
      audio->n_samples + MAX_MISSING * audio->rate;
}

GstVloopAudioTrack *
gst_vloop_audio_track_new_following (const GstVloopClip *clip,
    GstVloopPathFunc func, gpointer data, GDestroyNotify free_data)
{
  GstVloopAudio *audio = clip->audio;
  Follow *self = g_new (Follow, 1);

  *self = (Follow){
    .parent = { audio->rate, audio->n_channels, follow_render, follow_free },
    .audio = gst_vloop_audio_ref (audio),
    .origin = gst_vloop_audio_find (audio, gst_vloop_clip_get_start (clip)),
    .frame_n = (guint64) audio->rate * clip->info.fps_d,
    .frame_d = clip->info.fps_n,
    .fade = gst_vloop_join_get_length (audio),
    .catch_up = MAX (CATCH_UP * audio->rate, 1),
    .func = func,
    .data = data,
    .free_data = free_data,
  };
  return &self->parent;
}
