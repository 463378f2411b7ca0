/* Makes a clip of buffers, whether they come from a file or from a pad.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "collect.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/methods/loop/fingerprint.h>

#define LIVE_DURATION (5 * GST_SECOND)
/* Smaller frames are not worth another thread. */
#define MIN_COPIED_ASIDE (256 << 10)
/* Sound may begin this long before the picture. */
#define MAX_HEAD_START (5 * GST_SECOND)

GstClockTime
gst_vloop_capture_settings_get_duration (
    const GstVloopCaptureSettings *self, gboolean is_live)
{
  if (self->duration > 0)
    return self->duration;
  return is_live ? LIVE_DURATION : self->file_duration;
}

static GstClockTime
get_clip_duration (const GstVloopCaptureSettings *settings, gboolean is_live)
{
  return settings->is_verbatim
      ? GST_CLOCK_TIME_NONE
      : gst_vloop_capture_settings_get_duration (settings, is_live);
}

/* Of a colorimetry without a matrix, GStreamer discards the rest as well. */
static void
keep_partial_colorimetry (GstVideoInfo *info, const GstCaps *caps)
{
  const gchar *text = gst_structure_get_string (
      gst_caps_get_structure (caps, 0), "colorimetry");
  GstVideoColorimetry stated, *colors = &info->colorimetry;

  if (text == NULL || !gst_video_colorimetry_from_string (&stated, text) ||
      !GST_VIDEO_INFO_IS_YUV (info) || stated.matrix == colors->matrix)
    return;
  if (stated.range != GST_VIDEO_COLOR_RANGE_UNKNOWN)
    colors->range = stated.range;
  if (stated.transfer != GST_VIDEO_TRANSFER_UNKNOWN)
    colors->transfer = stated.transfer;
  if (stated.primaries != GST_VIDEO_COLOR_PRIMARIES_UNKNOWN)
    colors->primaries = stated.primaries;
}

static gboolean
refuse_frame (GError **error)
{
  return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
      _ ("A frame is too small for its format, or cannot be read."));
}

gboolean
gst_vloop_info_from_caps (
    GstVideoInfo *info, const GstCaps *caps, GError **error)
{
  GstVideoInfo found;

  if (!gst_video_info_from_caps (&found, caps))
    return refuse_frame (error);
  if (!gst_vloop_clip_check_info (&found, error))
    return FALSE;
  keep_partial_colorimetry (&found, caps);
  *info = found;
  return TRUE;
}

GstCaps *
gst_vloop_info_to_caps (const GstVideoInfo *info, const GstCaps *model)
{
  GstCaps *caps = gst_video_info_to_caps (info);
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel level;

  if (model && gst_video_mastering_display_info_from_caps (&display, model))
    gst_video_mastering_display_info_add_to_caps (&display, caps);
  if (model && gst_video_content_light_level_from_caps (&level, model))
    gst_video_content_light_level_add_to_caps (&level, caps);
  return caps;
}

gboolean
gst_vloop_map_frame (GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GError **error)
{
  return ((gst_buffer_get_video_meta (buffer) != NULL ||
              gst_buffer_get_size (buffer) >= info->size) &&
             gst_video_frame_map (frame, info, buffer, GST_MAP_READ)) ||
      refuse_frame (error);
}

static guint64
count_need (const GstVloopCaptureSettings *settings, const GstVideoInfo *info)
{
  if (settings->count_encoder == NULL)
    return gst_vloop_memory_count_work (info->size);

  const gsize decoded = gst_util_uint64_scale (info->size,
      (guint64) settings->source_width * settings->source_height,
      (guint64) info->width * info->height);
  const guint64 decoder = gst_vloop_memory_count_decoder (
      MAX (decoded, info->size), settings->prepare.n_threads);
  const guint64 encoder = settings->count_encoder (info, settings->count_data);
  return gst_vloop_memory_count_process (info->size, MAX (decoder, encoder)) +
      settings->solver_size;
}

static GstVloopClip *
new_clip (const GstVloopCaptureSettings *settings, const GstVideoInfo *info,
    GError **error)
{
  const guint64 need = count_need (settings, info);

  if (!gst_vloop_memory_check_need (settings->max_bytes, need, error))
    return NULL;

  /* The default leaves half to others, unless the job needs more. */
  const guint64 budget = gst_vloop_memory_get_budget (settings->max_bytes);
  const gboolean crops = settings->crop.w > 0;
  g_autoptr (GstVloopClip) clip = settings->keeps_frames && !crops
      ? gst_vloop_clip_new (info, MAX (budget, need), error)
      : gst_vloop_clip_new_proxy_only (info, MAX (budget, need), error);

  if (clip == NULL ||
      (crops && !gst_vloop_clip_begin_crop (clip, &settings->crop, error)))
    return NULL;
  clip->is_verbatim = settings->is_verbatim;
  if (settings->max_fps_n > 0 && !clip->is_verbatim)
    gst_vloop_clip_limit_rate (
        clip, (gdouble) settings->max_fps_n / settings->max_fps_d);
  return g_steal_pointer (&clip);
}

static gdouble
get_seconds (const GstVloopClip *clip)
{
  return gst_vloop_frames_to_seconds (
      &clip->info, gst_vloop_clip_get_n_frames (clip));
}

/* The first frame's stands in for it. */
static void
drop_unneeded_proxy (GstVloopClip *clip, guint longest_turn)
{
  GstVloopFrameStore *store = clip->proxy->frames;
  guint needed[GST_VLOOP_PRINT_FRAMES];

  gst_vloop_fingerprint_list_frames (longest_turn, needed);
  for (guint k = 0; k < GST_VLOOP_PRINT_FRAMES; k++) {
    if (needed[k] == store->length - 1)
      return;
  }

  g_autoptr (GstVloopFrame) first = gst_vloop_frame_store_acquire (store, 0);
  gst_vloop_frame_store_set (store, store->length - 1, first);
}

GstFlowReturn
gst_vloop_collect_frame (GstVloopClip **clip,
    const GstVloopCaptureSettings *settings, gboolean is_live,
    const GstVideoInfo *info, GstBuffer *buffer, GError **error)
{
  g_autoptr (GError) problem = NULL;
  GstVideoFrame frame;

  if (*clip == NULL && !(*clip = new_clip (settings, info, error)))
    return GST_FLOW_ERROR;

  if (gst_vloop_clip_has_lasted (*clip, get_clip_duration (settings, is_live),
          GST_BUFFER_PTS (buffer))) {
    if (!is_live)
      g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
          _ ("The clip is longer than %s; only its first %.3g s are used."),
          gst_vloop_name_setting ("capture-duration"), get_seconds (*clip));
    return GST_FLOW_EOS;
  }

  if (!gst_vloop_map_frame (&frame, info, buffer, error))
    return GST_FLOW_ERROR;
  const gboolean is_added = gst_vloop_clip_append (*clip, &frame, &problem);
  gst_video_frame_unmap (&frame);
  if (is_added && settings->longest_turn > 0)
    drop_unneeded_proxy (*clip, settings->longest_turn);
  if (is_added)
    return GST_FLOW_OK;

  if (gst_vloop_clip_get_n_frames (*clip) == 0 || settings->is_verbatim ||
      !gst_vloop_clip_is_full (*clip)) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return GST_FLOW_ERROR;
  }
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
      /* TRANSLATORS: the first value is a sentence that gives the reason. */
      _ ("%s Only the clip's first %.3g s are used."), problem->message,
      get_seconds (*clip));
  return GST_FLOW_EOS;
}

void
gst_vloop_collect_speed_up (GstVloopClip *clip,
    const GstVloopCaptureSettings *settings, GstClockTime available)
{
  if (clip->info.size >= MIN_COPIED_ASIDE && settings->prepare.n_threads != 1 &&
      settings->longest_turn == 0)
    gst_vloop_clip_begin_copying (clip);

  GstVloopFrameStore *frames = (clip->cropped ? clip->cropped : clip)->frames;
  if (!GST_CLOCK_TIME_IS_VALID (available) || frames == NULL)
    return;

  const guint64 n_frames = gst_vloop_duration_to_frames (
      &clip->info, MIN (get_clip_duration (settings, FALSE), available));
  gst_vloop_frame_store_reserve (
      frames, CLAMP (n_frames, 1, GST_VLOOP_MAX_FRAMES) - 1);
}

gdouble
gst_vloop_collect_get_progress (const GstVloopClip *clip,
    const GstVloopCaptureSettings *settings, gboolean is_live,
    GstClockTime available)
{
  const GstClockTime expected = MIN (
      get_clip_duration (settings, is_live), MAX (available, 1));

  return MIN (get_seconds (clip) * GST_SECOND / expected, 1);
}

gboolean
gst_vloop_collect_audio (GstVloopAudio *audio,
    const GstVloopCaptureSettings *settings, GstClockTime time,
    gconstpointer samples, gsize size)
{
  const gsize stride = audio->n_channels * sizeof (gfloat);

  if ((GST_CLOCK_TIME_IS_VALID (time) &&
          !gst_vloop_audio_skip_to (audio, time)) ||
      !gst_vloop_audio_append (audio, samples, size / stride))
    return FALSE;

  const GstClockTime heard = gst_util_uint64_scale_int (
      audio->n_samples, GST_SECOND, audio->rate);
  return heard - MIN (heard, MAX_HEAD_START) <=
      gst_vloop_capture_settings_get_duration (settings, FALSE) &&
      audio->n_samples * stride <= GST_VLOOP_MAX_AUDIO;
}

gboolean
gst_vloop_collect_has_enough_audio (const GstVloopAudio *audio,
    const GstVloopClip *clip, GstClockTimeDiff offset)
{
  const guint n_frames = gst_vloop_clip_get_n_frames (clip);
  const GstClockTime end = gst_vloop_clip_get_start (clip) + offset +
      gst_vloop_frame_to_time (&clip->info, n_frames);

  return audio != NULL && n_frames > 1 &&
      (gint64) audio->n_samples >= MAX (gst_vloop_audio_find (audio, end), 1);
}
