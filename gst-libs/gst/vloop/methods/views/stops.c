/* Finding the places at which the camera rests in one recording.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>

#include "parallax.h"
#include "stops.h"

/* The camera moves when nearly all of the picture does. That is measured
 * between frames two strides apart, in shares of the picture's longer side. */
#define STRIDE (GST_SECOND / 8)
/* A rest has at most so many times the motion of the calmest stretches, within
 * bounds that suit a tripod and a hand. */
#define CALM_TIMES 4
#define TRIPOD 0.001f
#define HAND 0.006f
#define MIN_REST 3 /* Samples. */
/* Two rests that are no further apart than so many times that are one, which a
 * jolt or a passer-by has broken. */
#define SAME_PLACE 4
#define MIN_MOVE 0.01f

/* A travelling camera gets further in a longer time, and its frames agree as
 * those of water do not. */
#define LONGER 4
#define FURTHER 2.5f
#define RIGID 0.6f

typedef struct
{
  gint from, to;
  GstVloopMotionFigures motion;
} Sample;

typedef struct
{
  const GstVloopClip *clip;
  GstVloopJob *job;
  Sample *samples;
  guint n_samples;
} Batch;

#define BATCH 16

static void
measure_some (guint task, guint worker, gpointer data)
{
  const Batch *self = data;
  const GstVloopProxy *proxy = self->clip->proxy;
  g_autoptr (GstVloopParallax)
      map = gst_vloop_parallax_new (proxy, GST_VLOOP_SPLIT_PIXELS, NULL);
  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      proxy, GST_VLOOP_SPLIT_PIXELS, GST_VLOOP_FLOW_MEDIUM, NULL);

  if (!gst_vloop_job_check_memory (self->job, map != NULL && finder != NULL))
    return;
  for (guint i = task * BATCH; i < MIN ((task + 1) * BATCH, self->n_samples);
       i++) {
    Sample *sample = &self->samples[i];
    const GstVloopImage a = gst_vloop_proxy_get_luma (proxy, sample->from);
    const GstVloopImage b = gst_vloop_proxy_get_luma (proxy, sample->to);

    gst_vloop_parallax_find (finder, &a, &b, 1, map, NULL);
    sample->motion = gst_vloop_parallax_sum_up (finder, map, NULL);
  }
}

static gboolean
measure (const GstVloopClip *clip, Sample *samples, guint n, GstVloopJob *job,
    GError **error)
{
  Batch batch = { clip, job, samples, n };

  return gst_vloop_job_run (
      job, (n + BATCH - 1) / BATCH, measure_some, &batch, error);
}

/* The most motion that a rest may have. */
static gfloat
find_calm (const Sample *samples, gint n)
{
  g_autofree gfloat *sorted = g_new (gfloat, n);

  for (gint i = 0; i < n; i++)
    sorted[i] = samples[i].motion.least;
  return CLAMP (CALM_TIMES * gst_vloop_select (sorted, n, n / 5), TRIPOD, HAND);
}

static GArray *
find_rests (const Sample *samples, gint n, gfloat calm)
{
  GArray *rests = g_array_new (FALSE, FALSE, sizeof (GstVloopRest));

  for (gint i = 0, run = 0; i <= n; i++) {
    if (i < n && samples[i].motion.least <= calm) {
      run++;
      continue;
    }
    if (run >= MIN_REST) {
      const GstVloopRest rest = { samples[i - run].from, samples[i - 1].to };

      g_array_append_val (rests, rest);
    }
    run = 0;
  }
  return rests;
}

static gboolean
join_rests (const GstVloopClip *clip, GArray *rests, gfloat calm,
    GstVloopJob *job, GError **error)
{
  const guint n = rests->len - 1;
  g_autofree Sample *gaps = g_new0 (Sample, n);

  for (guint i = 0; i < n; i++) {
    gaps[i].from = g_array_index (rests, GstVloopRest, i).last;
    gaps[i].to = g_array_index (rests, GstVloopRest, i + 1).first;
  }
  if (!measure (clip, gaps, n, job, error))
    return FALSE;
  for (guint i = n; i-- > 0;) {
    const GstVloopMotionFigures *move = &gaps[i].motion;

    if (move->least <= SAME_PLACE * calm ||
        (move->agreement > RIGID && move->mean < MIN_MOVE)) {
      g_array_index (rests, GstVloopRest, i).last =
          g_array_index (rests, GstVloopRest, i + 1).last;
      g_array_remove_index (rests, i + 1);
    }
  }
  return TRUE;
}

static gboolean
add_stills (const GstVloopClip *clip, const Sample *samples, gint n,
    GArray *rests, GstVloopJob *job, GError **error)
{
  const gint n_longer = (n - 2) / (2 * LONGER);
  const gint last = gst_vloop_clip_get_n_frames (clip) - 1;
  g_autofree Sample *longer = g_new0 (Sample, n_longer + 1);
  gfloat way = 0, due = 0;
  gint n_travelling = 0;

  for (gint i = 0; i < n_longer; i++) {
    longer[i].from = samples[2 * LONGER * i].from;
    longer[i].to = samples[2 * LONGER * (i + 1)].from;
  }
  if (!measure (clip, longer, n_longer, job, error))
    return FALSE;
  for (gint i = 0; i < n_longer; i++) {
    const GstVloopMotionFigures *near = &samples[2 * LONGER * i].motion;

    n_travelling += near->agreement > RIGID &&
        longer[i].motion.least > FURTHER * near->least;
  }
  if (2 * n_travelling <= n_longer)
    return TRUE;

  for (gint i = 0; i < n; i++)
    way += samples[i].motion.mean / 2;

  const gfloat spacing = MAX (
      GST_VLOOP_STILL_SPACING, way / (GST_VLOOP_MAX_VIEWS - 2));
  for (gint i = 0; i < n && rests->len + 1 < GST_VLOOP_MAX_VIEWS; i++) {
    if (due <= 0) {
      g_array_append_val (
          rests, ((GstVloopRest){ samples[i].from, samples[i].from }));
      due += spacing;
    }
    due -= samples[i].motion.mean / 2;
  }
  g_array_append_val (rests, ((GstVloopRest){ last, last }));
  return TRUE;
}

gboolean
gst_vloop_views_split (
    GPtrArray *clips, gboolean finds_turns, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_ref (clips->pdata[0]);
  const gint n_frames = gst_vloop_clip_get_n_frames (clip);
  const gint stride = CLAMP (gst_vloop_duration_to_frames (&clip->info, STRIDE),
      1, GST_VLOOP_MAX_FRAMES);
  const gint n = (n_frames - 1) / stride - 1;

  if (n < 2 * MIN_REST)
    return TRUE;

  g_autofree Sample *samples = g_new0 (Sample, n);
  gst_vloop_job_begin_stage (job, "split", 0.02);
  for (gint i = 0; i < n; i++) {
    samples[i].from = i * stride;
    samples[i].to = i + 1 < n ? (i + 2) * stride : n_frames - 1;
  }
  if (!measure (clip, samples, n, job, error))
    return FALSE;

  const gfloat calm = find_calm (samples, n);
  g_autoptr (GArray) rests = find_rests (samples, n, calm);
  if (rests->len > 0 ? !join_rests (clip, rests, calm, job, error)
                     : !add_stills (clip, samples, n, rests, job, error))
    return FALSE;
  if (rests->len < 2 && finds_turns) {
    g_array_set_size (rests, 0);
    if (!gst_vloop_views_find_turn (clip, 2 * stride, rests, job, error))
      return FALSE;
  }
  if (rests->len > GST_VLOOP_MAX_VIEWS)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
        _ ("The camera stops %u times; the limit is %d."), rests->len,
        GST_VLOOP_MAX_VIEWS);
  if (rests->len < 2)
    return TRUE;

  g_ptr_array_set_size (clips, 0);
  for (guint i = 0; i < rests->len; i++) {
    const GstVloopRest *rest = &g_array_index (rests, GstVloopRest, i);
    GstVloopClip *part = gst_vloop_clip_new_part (
        clip, rest->first, rest->last - rest->first + 1);

    GST_DEBUG ("the camera rests from frame %d to %d", rest->first, rest->last);
    if (clip->audio != NULL && rest->last > rest->first)
      part->audio = gst_vloop_audio_ref (clip->audio);
    g_ptr_array_add (clips, part);
  }
  return TRUE;
}
