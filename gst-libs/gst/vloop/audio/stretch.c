/* Audio that follows a retimed picture, at its own pitch.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stretch.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/portable.h>

#include "join.h"
#include "repeat.h"

/* Waveform-similarity overlap-add (Verhelst and Roelands 1993). In seconds: a
 * piece, the fade into it, and how far it may slip to where the waves agree. */
#define PIECE 0.05
#define FADE 0.025
#define SLIP 0.01
/* Of the source on either side of a pass: more than a piece and a cycle's join
 * take at the highest speed, and than half a ramp does. */
#define MARGIN 1.5
/* In seconds. A shorter fade into a pause would click. */
#define MIN_RAMP 0.01
#define MIN_PASS 0.02

/* One pass from the map's first frame on, with a margin at both ends. */
static GstVloopAudio *
record (const GstVloopAudioTrack *track, const GstVloopTimeMap *map,
    GstVloopJob *job, GError **error)
{
  const gdouble pass = map->source_length / map->source_rate;
  /* A later pass, so that there is something before it. */
  const guint64 first = llround (track->rate *
      (ceil (MARGIN / pass) * pass + map->first / map->source_rate - MARGIN));
  const gsize n = track->rate * (pass + 2 * MARGIN);
  g_autoptr (GstVloopAudio)
      audio = gst_vloop_audio_new (track->rate, track->n_channels);

  if (!gst_vloop_memory_check (gst_vloop_audio_append (audio, NULL, n), error))
    return NULL;
  for (gsize i = 0; i < n; i += track->rate) {
    if (!gst_vloop_job_check (job, error))
      return NULL;
    track->render (track, first + i, MIN (n - i, (gsize) track->rate),
        audio->samples + i * track->n_channels);
  }
  return g_steal_pointer (&audio);
}

/* Fills @dest from @src, from its sample @origin on. */
static gboolean
stretch (GstVloopAudio *dest, const GstVloopAudio *src, gdouble origin,
    gdouble speed, GstVloopJob *job, GError **error)
{
  const gsize step = src->n_channels;
  const gint piece = MAX (PIECE * src->rate, 1), fade = FADE * src->rate;
  const gint slip = SLIP * src->rate;
  gint64 next = 0; /* Where the last piece would go on. */

  for (gsize at = 0; at < dest->n_samples; at += piece) {
    const gint64 due = llround (origin + (at + piece / 2.0) * speed) -
        piece / 2;
    /* The correlation is the same either way round, and it is the arrival that
     * may slip. */
    const GstVloopJoin join = at > 0
        ? gst_vloop_join_find (src, due - slip, due + slip, next, fade)
        : (GstVloopJoin){ .leaving = due };
    const gfloat *last = src->samples + next * step;
    const gfloat *own = src->samples + join.leaving * step;

    if (!gst_vloop_job_check (job, error))
      return FALSE;
    for (gint i = 0; i < piece && at + i < dest->n_samples; i++) {
      gfloat leaving = 0, arriving = 1;

      if (i < join.n_samples)
        gst_vloop_join_get_gains (&join, i, &leaving, &arriving);
      for (gsize k = i * step; k < (i + 1) * step; k++)
        dest->samples[at * step + k] = last[k] * leaving + own[k] * arriving;
    }
    next = join.leaving + piece;
  }
  return TRUE;
}

static void
silence_pauses (GstVloopAudio *audio, const GstVloopTimeMap *map)
{
  const gdouble frame = audio->rate / map->rate;
  const gdouble pass = gst_vloop_time_map_get_pass (map) * frame;
  const gdouble end = pass - (map->pause - map->ramp) * frame;
  const gdouble ramp = MAX (map->ramp * frame, MIN_RAMP * audio->rate);

  for (gsize i = 0; i < audio->n_samples; i++) {
    const gdouble since = fmod (i, pass);
    const gfloat share = CLAMP (MIN (since, end - since) / ramp, 0, 1);

    for (gint c = 0; c < audio->n_channels; c++)
      audio->samples[i * audio->n_channels + c] *= GST_VLOOP_SMOOTHSTEP (share);
  }
}

gboolean
gst_vloop_audio_track_stretch (const GstVloopAudioTrack *source,
    const GstVloopTimeMap *map, const GstVideoInfo *info,
    GstVloopAudioTrack **track, GstVloopJob *job, GError **error)
{
  const gdouble speed = gst_vloop_time_map_get_speed (map);
  const gdouble pass = gst_vloop_time_map_get_pass (map) / map->rate;
  const gdouble lead = map->ramp / 2.0 / map->rate;

  *track = NULL;
  if (pass < MIN_PASS)
    return TRUE;

  g_autoptr (GstVloopAudio) recorded = record (source, map, job, error);
  if (recorded == NULL)
    return FALSE;

  const gsize n_samples = ceil (
      (pass + GST_VLOOP_CYCLE_OVERLAP) * source->rate);
  const gsize n_heard = map->pause > 0
      ? (gsize) ceil (
            (pass - (map->pause - map->ramp) / map->rate) * source->rate)
      : n_samples;
  g_autoptr (GstVloopAudio)
      audio = gst_vloop_audio_new (source->rate, source->n_channels);
  if (!gst_vloop_memory_check (
          gst_vloop_audio_append (audio, NULL, n_heard), error) ||
      !stretch (audio, recorded, (MARGIN - lead * speed) * source->rate, speed,
          job, error) ||
      !gst_vloop_memory_check (
          gst_vloop_audio_append (audio, NULL, n_samples - n_heard), error))
    return FALSE;
  if (map->pause > 0)
    silence_pauses (audio, map);

  *track = gst_vloop_audio_track_new_cycle (
      audio, map->pause == 0, info, map->length, map->n_passes);
  return gst_vloop_memory_check (*track != NULL, error);
}
