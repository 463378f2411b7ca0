/* The audio at the viewer's place.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-audio.h"

#include <gst/vloop/audio/follow.h>
#include <gst/vloop/audio/repeat.h>
#include <math.h>
#include <string.h>

#define BLOCK 32 /* Samples that have one position. */
#define FADE 0.05 /* Seconds, at most, in which a new course takes over. */

typedef struct
{
  GstVloopViewSync *sync;
  guint view;
  gint delay;
} Follower;

typedef struct
{
  GstVloopAudioTrack parent;

  GstVloopViewSync *sync;
  const GstVloopViewsPlan *plan; /* The sync keeps it. */
  GstVloopAudioTrack *tracks[GST_VLOOP_MAX_VIEWS]; /* %NULL without audio. */
  guint heard[GST_VLOOP_MAX_VIEWS]; /* The nearest view that has a track. */

  /* Of the last call. */
  GstVloopCourse course;
  guint64 end;
} ViewsAudio;

static void
get_path (gpointer data, gint64 first, gint n, gint *frames)
{
  const Follower *self = data;

  gst_vloop_view_sync_read (
      self->sync, self->view, 0, first + self->delay, n, frames);
}

/* Adds @course's part to the @gains of each view for @n samples, which are
 * %NULL until they are needed. Sample i has the weight @from + i * @rise. */
static void
add_gains (const ViewsAudio *self, const GstVloopCourse *course, guint64 first,
    gsize n, gfloat from, gfloat rise, gfloat **gains)
{
  for (gsize i = 0, end; i < n; i = end) {
    const guint64 block = (first + i) / BLOCK * BLOCK;
    gfloat share;
    const guint view = gst_vloop_views_plan_locate (self->plan,
        gst_vloop_course_get_position (course,
            gst_util_uint64_scale_int (block, GST_SECOND, self->parent.rate)),
        &share);
    const guint heard[] = { self->heard[view],
      self->heard[(view + 1) % self->plan->n_views] };
    /* A rig's microphones hear the same; separate takes add up in power. */
    const gboolean is_alike = heard[0] == heard[1] || self->plan->master >= 0;

    end = MIN (block + BLOCK - first, n);
    for (gint side = 0; side < (share > 0 ? 2 : 1); side++) {
      const gfloat part = side ? share : 1 - share;
      const gfloat gain = is_alike ? part : sqrtf (part);

      if (gains[heard[side]] == NULL)
        gains[heard[side]] = g_new0 (gfloat, n);
      for (gsize k = i; k < end; k++)
        gains[heard[side]][k] += gain * CLAMP (from + k * rise, 0, 1);
    }
  }
}

static void
views_audio_render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  ViewsAudio *self = (ViewsAudio *) track;
  const GstVloopCourse course = gst_vloop_view_sync_get_course (self->sync);
  const gsize n_channels = track->n_channels;
  g_autofree gfloat *own = g_new (gfloat, n * n_channels);
  gfloat *gains[GST_VLOOP_MAX_VIEWS] = { NULL };

  if (first > 0 && first == self->end &&
      (course.position != self->course.position ||
          course.sweep != self->course.sweep)) {
    const gfloat rise = 1 / MAX (MIN (n, FADE * track->rate), 1);

    add_gains (self, &self->course, first, n, 1, -rise, gains);
    add_gains (self, &course, first, n, 0, rise, gains);
  } else {
    add_gains (self, &course, first, n, 1, 0, gains);
  }
  self->course = course;
  self->end = first + n;

  memset (samples, 0, n * n_channels * sizeof *samples);
  for (guint view = 0; view < self->plan->n_views; view++) {
    if (gains[view] == NULL)
      continue;
    self->tracks[view]->render (self->tracks[view], first, n, own);
    for (gsize i = 0; i < n * n_channels; i++)
      samples[i] += gains[view][i / n_channels] * own[i];
    g_free (gains[view]);
  }
}

static void
views_audio_free (GstVloopAudioTrack *track)
{
  ViewsAudio *self = (ViewsAudio *) track;

  for (guint view = 0; view < self->plan->n_views; view++) {
    if (self->tracks[view] != NULL)
      self->tracks[view]->free (self->tracks[view]);
  }
  gst_vloop_view_sync_unref (self->sync);
  g_free (self);
}

/* Audio that does not reach as far as the frames do cannot follow them. */
static GstVloopAudioTrack *
make_track (
    const ViewsAudio *self, const GstVloopClip *clip, guint view, gint delay)
{
  const Follower follower = { self->sync, view, delay };

  if (clip->audio == NULL)
    return NULL;
  if (self->plan->views[view].is_still ||
      !gst_vloop_clip_has_audio_throughout (clip))
    return gst_vloop_audio_track_new_repeating (clip, 1, 0);
  return gst_vloop_audio_track_new_following (
      clip, get_path, g_memdup2 (&follower, sizeof follower), g_free);
}

GstVloopAudioTrack *
gst_vloop_views_audio_new (GstVloopViewSync *sync,
    const GstVloopViewsPlan *plan, const GPtrArray *clips, gint delay)
{
  ViewsAudio *self = g_new0 (ViewsAudio, 1);
  const gint n = plan->n_views;

  self->sync = gst_vloop_view_sync_ref (sync);
  self->plan = plan;
  for (gint view = 0; view < n; view++) {
    const GstVloopAudioTrack *track = self->tracks[view] = make_track (
        self, clips->pdata[view], view, delay);

    if (track != NULL)
      self->parent = (GstVloopAudioTrack){ track->rate, track->n_channels,
        views_audio_render, views_audio_free };
  }
  if (self->parent.render == NULL) {
    views_audio_free (&self->parent);
    return NULL;
  }

  for (gint view = 0; view < n; view++) {
    gint least = G_MAXINT;

    for (gint other = 0; other < n; other++) {
      if (self->tracks[other] != NULL && ABS (other - view) < least) {
        least = ABS (other - view);
        self->heard[view] = other;
      }
    }
  }
  return &self->parent;
}
