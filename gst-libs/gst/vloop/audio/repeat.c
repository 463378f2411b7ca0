/* Audio that loops with the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "repeat.h"

#include <gst/vloop/base/table.h>
#include <gst/vloop/base/timing.h>
#include <math.h>
#include <string.h>

#include "join.h"
#include "resample.h"

/* The cycle that joins best is a little longer or shorter than the pass, and a
 * pass is seldom a whole number of samples. So the cycle is resampled to fit,
 * by these shares of its length at most: as a rule, and to avoid playing half
 * of the audio twice. The first is 7 cents of pitch. */
#define USUAL_STRETCH 0.004
#define MOST_STRETCH 0.02
/* In seconds: half a wave of 50 Hz, and of 200 Hz. */
#define MAX_SLIP 0.01
#define MIN_SLIP 0.0025

#define N_STARTS 9
/* Encoders pad the ends with up to this many seconds of silence. */
#define MAX_PADDING 0.1
#define PADDING_LEVEL 1e-4f
/* A still picture's audio loops in its own time, up to this many seconds. */
#define STILL_LENGTH 30
/* Fewer seconds than this, repeated to fill a longer clip, are a buzz. */
#define MIN_REPEATED 0.15
/* A clip that loops as it is keeps its audio's start, so its fade has only this
 * many seconds. It is resampled only for this much correlation. */
#define WHOLE_FADE 0.01
#define WORTH_SLIPPING 0.5f

#define N_TAPS GST_VLOOP_AUDIO_TAPS
#define PHASE_BITS GST_VLOOP_PHASE_BITS

typedef struct
{
  GstVloopAudioTrack parent;

  /* One cycle, with N_TAPS samples more that carry on into the next. */
  gfloat *cycle;
  guint64 n_samples;
  guint64 offset; /* The place in it of the track's first sample. */
  /* @n_cycles take exactly @span samples of the track. */
  guint64 n_cycles, span;
} Repeat;

typedef struct
{
  gint64 first, end;
} Range;

static void
repeat_render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  const Repeat *self = (const Repeat *) track;
  const gsize step = track->n_channels;
  /* From the sample's number alone, so that no error can add up. The product
   * may wrap round, but the remainder is right all the same. */
  guint64 at = first * self->n_cycles -
      gst_util_uint64_scale (first, self->n_cycles, self->span) * self->span;

  for (gsize i = 0; i < n; i++, at = (at + self->n_cycles) % self->span) {
    const guint64 place = gst_util_uint64_scale (
        at, self->n_samples << PHASE_BITS, self->span);
    const gfloat *taps = gst_vloop_audio_get_taps (place);
    const gfloat *from = self->cycle +
        ((place >> PHASE_BITS) + self->offset) % self->n_samples * step;

    for (gsize c = 0; c < step; c++) {
      gfloat sum = 0;

      for (gsize k = 0; k < N_TAPS; k++)
        sum += taps[k] * from[k * step + c];
      samples[i * step + c] = sum;
    }
  }
}

static void
repeat_free (GstVloopAudioTrack *track)
{
  gst_vloop_table_free (((Repeat *) track)->cycle);
  g_free (track);
}

static gboolean
is_padding (const GstVloopAudio *audio, gint64 i)
{
  for (gint c = 0; c < audio->n_channels; c++) {
    if (fabsf (audio->samples[i * audio->n_channels + c]) > PADDING_LEVEL)
      return FALSE;
  }
  return TRUE;
}

/* The audio that goes with the clip's frames, since what was trimmed off may be
 * another scene's. All of it, if that is too little. */
static Range
find_usable (const GstVloopClip *clip, gint64 origin)
{
  const GstVloopAudio *audio = clip->audio;
  const gint64 n_samples = audio->n_samples;
  const gint64 duration = audio->rate *
      gst_vloop_frames_to_seconds (
          &clip->info, gst_vloop_clip_get_n_frames (clip));
  Range range = { MAX (origin, 0), MIN (origin + duration, n_samples) };

  if (range.end - range.first < MIN (audio->rate, duration) / 2 ||
      gst_vloop_clip_get_n_frames (clip) == 1)
    range = (Range){ 0, MIN (n_samples, (gint64) STILL_LENGTH * audio->rate) };

  const gint64 most = MIN (MAX_PADDING * audio->rate, n_samples / 64.0);
  while (range.first < MIN (most, range.end) && is_padding (audio, range.first))
    range.first++;
  while (range.end > MAX (n_samples - most, range.first) &&
      is_padding (audio, range.end - 1))
    range.end--;
  return range;
}

static gint64
get_slip (const GstVloopAudio *audio, gdouble period)
{
  return MIN (CLAMP (period * USUAL_STRETCH, MIN_SLIP * audio->rate,
                  MAX_SLIP * audio->rate),
      period / 8);
}

/* The best join for a cycle of about @period samples, starting near @wanted. */
static GstVloopJoin
choose_join (
    const GstVloopAudio *audio, Range usable, gdouble period, gint64 wanted)
{
  const gint64 room = usable.end - usable.first;
  const gint64 slip = get_slip (audio, period);
  const gint usual = MIN (gst_vloop_join_get_length (audio), period / 4);
  const gint fade = CLAMP (room - (gint64) period - slip, usual / 4, usual);
  const gint64 longest = MIN ((gint64) period + slip, room - fade);
  const gint64 latest = usable.end - fade - longest;
  GstVloopJoin best = { .score = -G_MAXFLOAT };

  for (gint i = 0; i < N_STARTS; i++) {
    /* Outwards from the wanted place, a twentieth of a second at a time. */
    const gint64 away = (gint64) (i + 1) / 2 * (i % 2 ? usual : -usual);
    const gint64 start = CLAMP (wanted, usable.first, latest) + away;

    if (start < usable.first || start > latest)
      continue;

    const GstVloopJoin join = gst_vloop_join_find (audio,
        start + MAX (longest - 2 * slip, fade + 1), start + longest, start,
        fade);
    if (i == 0 || join.score > best.score + 0.01f)
      best = join;
  }
  return best;
}

static gboolean
fill_cycle (Repeat *self, const GstVloopAudio *audio, const GstVloopJoin *join)
{
  const gsize step = audio->n_channels;

  self->n_samples = join->leaving - join->arriving;
  self->cycle = gst_vloop_table_new (gfloat, (self->n_samples + N_TAPS) * step);
  if (self->cycle == NULL)
    return FALSE;

  memcpy (self->cycle, audio->samples + join->arriving * step,
      self->n_samples * step * sizeof (gfloat));
  for (gint i = 0; i < join->n_samples; i++) {
    gfloat leaving, arriving;

    gst_vloop_join_get_gains (join, i, &leaving, &arriving);
    for (gsize k = i * step; k < (i + 1) * step; k++)
      self->cycle[k] = self->cycle[k] * arriving +
          audio->samples[join->leaving * step + k] * leaving;
  }
  for (gsize k = 0; k < N_TAPS * step; k++)
    self->cycle[self->n_samples * step + k] = self->cycle[k];
  return TRUE;
}

/* The cycle that @join closes plays @n_cycles times in @length frames, and has
 * @audio's sample @origin with frame 0. */
static GstVloopAudioTrack *
repeat_new (const GstVloopAudio *audio, const GstVloopJoin *join, gint64 origin,
    const GstVideoInfo *info, guint length, guint n_cycles)
{
  Repeat *self = g_new0 (Repeat, 1);

  self->parent = (GstVloopAudioTrack){ audio->rate, audio->n_channels,
    repeat_render, repeat_free };
  if (join->leaving <= join->arriving || !fill_cycle (self, audio, join)) {
    repeat_free (&self->parent);
    return NULL;
  }

  const gint64 n_samples = self->n_samples;
  const gint64 lead = origin - join->arriving - GST_VLOOP_AUDIO_CENTRE;
  self->offset = (lead % n_samples + n_samples) % n_samples;
  self->n_cycles = (guint64) n_cycles * info->fps_n;
  self->span = (guint64) length * info->fps_d * audio->rate;
  return &self->parent;
}

GstVloopAudioTrack *
gst_vloop_audio_track_new_repeating (
    const GstVloopClip *clip, guint length, guint start)
{
  const GstVloopAudio *audio = clip->audio;
  const GstVideoInfo *info = &clip->info;
  const gint64 origin = gst_vloop_audio_find (
      audio, gst_vloop_clip_get_start (clip));
  const Range usable = find_usable (clip, origin);
  const gdouble room = usable.end - usable.first;
  const gdouble frame = gst_vloop_frames_to_seconds (info, 1) * audio->rate;
  const gdouble scrap = MIN (MIN_REPEATED * audio->rate,
      gst_vloop_clip_get_n_frames (clip) * frame / 4);

  if (room < MAX (8 * N_TAPS, scrap))
    return NULL;
  if (length == 1)
    length = MAX (room * 0.9 / frame, 1);

  /* A cycle needs room for its join as well. */
  guint n_cycles = MAX (floor (length * frame / room), 1);
  gdouble period = length * frame / n_cycles;
  while (period * (1 - MOST_STRETCH) + get_slip (audio, period) +
          MIN (gst_vloop_join_get_length (audio), period / 4) / 4 >
      room)
    period = length * frame / ++n_cycles;

  const GstVloopJoin join = choose_join (
      audio, usable, period, origin + (gint64) (start * frame));
  return repeat_new (audio, &join, origin, info, length, n_cycles);
}

GstVloopAudioTrack *
gst_vloop_audio_track_new_whole (const GstVloopClip *clip)
{
  const guint n_frames = gst_vloop_clip_get_n_frames (clip);
  const gint64 origin = gst_vloop_audio_find (
      clip->audio, gst_vloop_clip_get_start (clip));
  const gint64 period = llround (
      gst_vloop_frames_to_seconds (&clip->info, n_frames) * clip->audio->rate);
  const gint64 slip = get_slip (clip->audio, period);
  const gint fade = MIN (WHOLE_FADE * clip->audio->rate, period / 4.0);
  gint64 first;

  if (period < 8 * N_TAPS)
    return NULL;

  g_autoptr (GstVloopAudio) audio = gst_vloop_join_cut_out (
      clip->audio, origin, period, slip + fade, &first);
  if (audio == NULL)
    return NULL;

  GstVloopJoin join = { .leaving = period };
  if (!gst_vloop_join_is_smooth (audio, period, 0)) {
    join = gst_vloop_join_find (audio, period - slip, period + slip, 0, fade);
    if (join.correlation < WORTH_SLIPPING)
      join = gst_vloop_join_find (audio, period, period, 0, fade);
  }
  return repeat_new (audio, &join, origin - first, &clip->info, n_frames, 1);
}

GstVloopAudioTrack *
gst_vloop_audio_track_new_cycle (const GstVloopAudio *audio,
    gboolean needs_join, const GstVideoInfo *info, guint length, guint n_cycles)
{
  const gint64 period = llround (
      gst_vloop_frames_to_seconds (info, length) * audio->rate / n_cycles);
  const gint64 slip = get_slip (audio, period);
  const GstVloopJoin join = needs_join
      ? gst_vloop_join_find (audio, period - slip, period + slip, 0,
            MIN (gst_vloop_join_get_length (audio), period / 4))
      : (GstVloopJoin){ .leaving = period };

  return repeat_new (audio, &join, 0, info, length, n_cycles);
}
