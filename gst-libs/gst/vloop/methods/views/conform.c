/* Bringing the clips of all viewpoints to one format.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <math.h>

#include "interpolate.h"
#include "views-clips.h"

/* Rates this close, as 29.97 and 30 are, count as one. */
#define RATE_SLACK 0.005
/* A time this near a frame, in frames, takes it as it is. */
#define NEAR 0.1
#define MAP_PIXELS (240 * 180)

/* Reads a clip at any time. Dropping or repeating frames would make it judder
 * against its neighbours. */
typedef struct
{
  const GstVloopClip *clip;
  GstVloopWorkers *workers;
  GstVloopParallax *map;
  GstVloopParallaxFinder *finder;
  GstVloopInterpolator *interpolator;
  GstVloopPacker packer;
  guint8 *stored, *restored;
} Reader;

static void
reader_clear (Reader *self)
{
  g_clear_pointer (&self->interpolator, gst_vloop_interpolator_free);
  g_clear_pointer (&self->finder, gst_vloop_parallax_finder_free);
  g_clear_pointer (&self->map, g_free);
  g_clear_pointer (&self->workers, gst_vloop_workers_free);
  gst_vloop_packer_clear (&self->packer);
  g_free (self->stored);
  g_free (self->restored);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reader, reader_clear)

static gboolean
reader_open (Reader *self, GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = self->clip;

  self->workers = gst_vloop_workers_new (gst_vloop_job_get_n_workers (job));
  self->stored = g_try_malloc (clip->info.size);
  self->restored = g_try_malloc (clip->stream.size);
  if (!gst_vloop_memory_check (
          self->stored != NULL && self->restored != NULL, error))
    return FALSE;
  self->map = gst_vloop_parallax_new (clip->proxy, MAP_PIXELS, error);
  if (self->map != NULL)
    self->finder = gst_vloop_parallax_finder_new (
        clip->proxy, MAP_PIXELS, GST_VLOOP_FLOW_MEDIUM, error);
  if (self->finder != NULL)
    self->interpolator = gst_vloop_interpolator_new (
        &clip->info, self->map, self->workers, error);
  return self->interpolator != NULL;
}

/* @time is in frames, and not past the last. */
static GstVideoFrame
reader_read (Reader *self, gdouble time)
{
  const GstVloopClip *clip = self->clip;
  const gint t = (gint) (time + NEAR);
  const gfloat share = time - t > NEAR ? time - t : 0;
  GstVloopFrame *frames[2];
  GstVloopEnd ends[2];
  GstVloopImage lumas[2];

  for (gint side = 0; side < 2; side++) {
    const gint frame = share > 0 ? t + side : t;

    frames[side] = gst_vloop_frame_store_acquire (clip->frames, frame);
    ends[side] = (GstVloopEnd){ frames[side]->data, GST_VLOOP_TONE_INIT };
    lumas[side] = gst_vloop_proxy_get_luma (clip->proxy, frame);
  }
  if (share > 0)
    gst_vloop_parallax_find (
        self->finder, &lumas[0], &lumas[1], 1, self->map, self->workers);
  gst_vloop_interpolator_draw (
      self->interpolator, ends, self->map, share, share, self->stored);
  gst_vloop_frame_release (frames[0]);
  gst_vloop_frame_release (frames[1]);
  gst_vloop_packer_restore (
      &self->packer, &clip->info, self->stored, &clip->stream, self->restored);
  return gst_vloop_frame_wrap (&clip->stream, self->restored);
}

/* @step is how many of @clip's frames pass in one of @model's. */
static GstVloopClip *
convert (const GstVloopClip *clip, const GstVloopClip *model, gdouble step,
    GstVloopJob *job, GError **error)
{
  const gint last = gst_vloop_clip_get_n_frames (clip) - 1;
  g_auto (Reader) reader = { .clip = clip };
  g_autoptr (GstVloopClip)
      copy = gst_vloop_clip_new (&model->stream, clip->max_bytes, error);

  if (copy == NULL || !reader_open (&reader, job, error))
    return NULL;
  /* Borders have no match in the next view, so a morph would tear them. */
  copy->packer.crops = TRUE;
  for (gint t = 0; t * step <= last && t < GST_VLOOP_MAX_FRAMES; t++) {
    const GstVideoFrame frame = reader_read (&reader, t * step);

    if (!gst_vloop_job_check (job, error) ||
        !gst_vloop_clip_append (copy, &frame, error))
      return NULL;
  }
  return g_steal_pointer (&copy);
}

static GstAudioInfo
get_audio_info (const GstVloopAudio *audio)
{
  GstAudioInfo info;

  gst_audio_info_set_format (
      &info, GST_AUDIO_FORMAT_F32, audio->rate, audio->n_channels, NULL);
  return info;
}

/* Appends @audio to @copy, at the rate and with the channels of that. */
static gboolean
convert_audio (const GstVloopAudio *audio, GstVloopAudio *copy)
{
  GstAudioInfo from = get_audio_info (audio), to = get_audio_info (copy);
  GstAudioConverter *converter = gst_audio_converter_new (0, &from, &to, NULL);
  gboolean is_done = TRUE;

  /* Channels that cannot be mixed leave it empty. */
  for (gsize i = 0; converter != NULL && is_done && i < audio->n_samples;
       i += audio->rate) {
    g_autofree gpointer samples = NULL;
    gsize size = 0;

    gst_audio_converter_convert (converter, 0,
        audio->samples + i * audio->n_channels,
        MIN (audio->n_samples - i, (gsize) audio->rate) * from.bpf, &samples,
        &size);
    is_done = gst_vloop_audio_append (copy, samples, size / to.bpf);
  }
  g_clear_pointer (&converter, gst_audio_converter_free);
  return is_done;
}

/* Gives @self the @audio that has its first frame at @start, in the format of
 * @model. */
static gboolean
add_audio (GstVloopClip *self, GstVloopAudio *audio, GstClockTime start,
    const GstVloopAudio *model, GError **error)
{
  const GstClockTimeDiff delay = GST_CLOCK_DIFF (
      start, gst_vloop_clip_get_start (self));

  if (delay == 0 && audio->rate == model->rate &&
      audio->n_channels == model->n_channels) {
    self->audio = gst_vloop_audio_ref (audio);
    return TRUE;
  }
  self->audio = gst_vloop_audio_new (model->rate, model->n_channels);
  self->audio->start = audio->start + delay;
  return gst_vloop_memory_check (convert_audio (audio, self->audio), error);
}

/* @heard is the audio of the first clip that has any. */
static GstVloopClip *
conform (const GstVloopClip *clip, const GstVloopClip *model,
    const GstVloopAudio *heard, guint first, GstVloopJob *job, GError **error)
{
  const guint n = gst_vloop_clip_get_n_frames (clip) - first;
  const gdouble ratio = gst_vloop_frames_to_seconds (&model->info, 1) /
      gst_vloop_frames_to_seconds (&clip->info, 1);
  const gdouble step = n == 1 || fabs (ratio - 1) < RATE_SLACK ? 1 : ratio;
  g_autoptr (GstVloopClip) part = gst_vloop_clip_new_part (clip, first, n);
  const GstVideoInfo *a = &clip->stream, *b = &model->stream;
  const GstClockTime start = gst_vloop_clip_get_start (part);
  g_autoptr (GstVloopClip) self = step == 1 && a->finfo == b->finfo &&
          a->width == b->width && a->height == b->height &&
          gst_video_colorimetry_is_equal (&a->colorimetry, &b->colorimetry)
      ? g_steal_pointer (&part)
      : convert (part, model, step, job, error);

  if (self == NULL ||
      (clip->audio != NULL &&
          !add_audio (self, clip->audio, start, heard, error)))
    return NULL;
  self->info = model->info;
  self->stream = model->stream;
  return g_steal_pointer (&self);
}

/* Preparing may have cut each clip's start differently. Clips that have no time
 * in common have different clocks, and are taken to start together. */
static void
find_common_start (const GPtrArray *clips, guint *firsts)
{
  GstClockTimeDiff start = G_MININT64 / 2;
  gboolean overlap = TRUE;

  for (guint i = 0; i < clips->len; i++) {
    if (gst_vloop_clip_get_n_frames (clips->pdata[i]) > 1)
      start = MAX (start, gst_vloop_clip_get_stream_start (clips->pdata[i]));
  }
  for (guint i = 0; i < clips->len; i++) {
    const GstVloopClip *clip = clips->pdata[i];
    const guint n = gst_vloop_clip_get_n_frames (clip);
    const guint64 first = n > 1
        ? gst_vloop_duration_to_frames (
              &clip->info, start - gst_vloop_clip_get_stream_start (clip))
        : 0;

    overlap &= first < n;
    firsts[i] = first;
  }
  for (guint i = 0; !overlap && i < clips->len; i++)
    firsts[i] = 0;
}

GPtrArray *
gst_vloop_views_conform (const GPtrArray *clips, gboolean synchronize,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GPtrArray) result = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  g_autofree guint *firsts = g_new0 (guint, clips->len);
  const GstVloopClip *model = clips->pdata[0];
  const GstVloopAudio *heard = NULL;
  guint shortest = G_MAXUINT;

  gst_vloop_job_begin_stage (job, "conform", 0.1);
  for (guint i = 1; i < clips->len && gst_vloop_clip_get_n_frames (model) == 1;
       i++) {
    if (gst_vloop_clip_get_n_frames (clips->pdata[i]) > 1)
      model = clips->pdata[i];
  }
  if (synchronize)
    find_common_start (clips, firsts);

  for (guint i = 0; i < clips->len; i++) {
    if (heard == NULL)
      heard = ((const GstVloopClip *) clips->pdata[i])->audio;

    GstVloopClip *clip = conform (
        clips->pdata[i], model, heard, firsts[i], job, error);

    if (clip == NULL)
      return NULL;
    g_ptr_array_add (result, clip);
    if (gst_vloop_clip_get_n_frames (clip) > 1)
      shortest = MIN (shortest, gst_vloop_clip_get_n_frames (clip));
  }
  for (guint i = 0; synchronize && i < clips->len; i++) {
    if (gst_vloop_clip_get_n_frames (result->pdata[i]) > shortest)
      gst_vloop_clip_trim (result->pdata[i], 0, shortest);
  }
  return g_steal_pointer (&result);
}
