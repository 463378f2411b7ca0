/* Reads a session's sources into clips.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/source-reader.h>

#include "scan.h"
#include "session-private.h"

/* How far the progress has got after each step. */
#define SCANNED 0.3
#define READ 0.6
/* After so many frames, the camera is seen to shake. */
#define N_SHAKY_FRAMES 16

typedef struct
{
  GstVloopSession *session;
  GstVloopCaptureSettings settings;
  GstVloopSourceReader *reader;
  GstVloopClip *clip;
  gboolean is_live;
  gboolean may_crop; /* The frames, as they are read. */
  gboolean is_given_up; /* It has to be read again, without that. */

  /* Sound is read on a thread of its own, since either stream may wait for the
   * other. */
  GMutex lock; /* Guards all below. */
  GCond changed;
  GstVloopAudio *audio;
  GstCaps *audio_caps;
  gboolean audio_is_complete;
} Source;

static void
pass_on_warning (const GError *warning, gpointer session)
{
  gst_vloop_session_warn (
      session, warning->domain, warning->code, "%s", warning->message);
}

/* Needs the lock. What came before a change of format is all there is. */
static gboolean
add_audio (Source *self, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstClockTime time = GST_BUFFER_PTS (buffer);
  GstCaps *caps = gst_sample_get_caps (sample);
  GstAudioInfo info;
  GstMapInfo map;

  if (self->audio == NULL && gst_audio_info_from_caps (&info, caps)) {
    self->audio = gst_vloop_audio_new (info.rate, info.channels);
    self->audio->start = GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
    self->audio_caps = gst_caps_ref (caps);
  }
  if (self->audio == NULL || !gst_caps_is_equal (self->audio_caps, caps) ||
      !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;

  const gboolean wants_more = gst_vloop_collect_audio (
      self->audio, &self->settings, time, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  return wants_more;
}

static gpointer
read_audio (gpointer data)
{
  Source *self = data;

  for (gboolean wants_more = TRUE; wants_more;) {
    g_autoptr (GstSample) sample = gst_vloop_source_reader_read (
        self->reader, GST_STREAM_TYPE_AUDIO, NULL);
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

    wants_more = sample != NULL && add_audio (self, sample);
    self->audio_is_complete = !wants_more;
    g_cond_signal (&self->changed);
  }
  gst_vloop_source_reader_close (self->reader, GST_STREAM_TYPE_AUDIO);
  return NULL;
}

static void
wait_for_audio (Source *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (!self->audio_is_complete &&
      !gst_vloop_collect_has_enough_audio (self->audio, self->clip, 0) &&
      g_cond_wait_until (&self->changed, &self->lock,
          g_get_monotonic_time () + GST_VLOOP_AUDIO_TIMEOUT))
    continue;
}

/* Keeps those of the source's tags that hold for the result too. */
static void
adopt_tags (const Source *self)
{
  static const gchar *const names[] = { GST_TAG_DATE_TIME, GST_TAG_COPYRIGHT,
    GST_TAG_GEO_LOCATION_LATITUDE, GST_TAG_GEO_LOCATION_LONGITUDE,
    GST_TAG_GEO_LOCATION_ELEVATION };
  g_autoptr (GstTagList) all = gst_vloop_source_reader_get_tags (self->reader);
  GstTagList *tags = gst_tag_list_new_empty ();

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    const GValue *value = gst_tag_list_get_value_index (all, names[i], 0);

    if (value != NULL)
      gst_tag_list_add_value (tags, GST_TAG_MERGE_REPLACE, names[i], value);
  }
  GST_OBJECT_LOCK (self->session);
  gst_tag_list_take (&self->session->tags, tags);
  GST_OBJECT_UNLOCK (self->session);
  g_object_notify (G_OBJECT (self->session), "tags");
}

/* Before the first frame of the first source, which has @caps and @info. */
static gboolean
begin_first_source (
    Source *self, GstCaps *caps, const GstVideoInfo *info, GError **error)
{
  GstVloopSession *session = self->session;
  GstVloopCropping *cropping = &session->cropping;

  session->source_caps = gst_caps_ref (caps);
  adopt_tags (self);
  cropping->source_width = info->width;
  cropping->source_height = info->height;
  gst_vloop_source_reader_get_size (
      self->reader, &cropping->source_width, &cropping->source_height);
  if (!gst_vloop_crop_check (&cropping->crop, cropping->source_width,
          cropping->source_height, error))
    return FALSE;
  if (self->may_crop)
    self->settings.crop = gst_vloop_session_find_early_box (session, info);
  return TRUE;
}

/* Steadying takes pixels from outside the crop. */
static gboolean
is_cropped_too_early (const Source *self)
{
  return self->clip->cropped != NULL &&
      self->settings.prepare.stabilize != GST_VLOOP_STABILIZE_OFF &&
      gst_vloop_clip_get_n_frames (self->clip) == N_SHAKY_FRAMES &&
      gst_vloop_clip_begins_to_shake (self->clip);
}

/* Takes the progress up to @until. */
static gboolean
read_video (Source *self, const GstVloopDecoderParams *params, gdouble until,
    GError **error)
{
  GstVloopSession *session = self->session;
  const gdouble from = session->done;
  g_autoptr (GError) problem = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo info;

  for (GstFlowReturn flow = GST_FLOW_OK; flow == GST_FLOW_OK;) {
    g_autoptr (GstSample) sample = gst_vloop_source_reader_read (
        self->reader, GST_STREAM_TYPE_VIDEO, &problem);

    if (sample == NULL)
      break;
    if (gst_caps_replace (&caps, gst_sample_get_caps (sample)) &&
        !gst_vloop_info_from_caps (&info, caps, &problem))
      break;
    if (session->source_caps == NULL &&
        !begin_first_source (self, caps, &info, &problem))
      break;
    const gboolean is_first = self->clip == NULL;
    if (is_first) {
      self->is_live = gst_vloop_source_reader_is_live (self->reader);
      gst_vloop_source_reader_get_size (self->reader,
          &self->settings.source_width, &self->settings.source_height);
    }

    flow = gst_vloop_collect_frame (&self->clip, &self->settings, self->is_live,
        &info, gst_sample_get_buffer (sample), &problem);
    if (flow == GST_FLOW_EOS && problem != NULL) {
      pass_on_warning (problem, session);
      g_clear_error (&problem);
    } else if (flow == GST_FLOW_OK) {
      const GstClockTime stop = MIN (
          params->stop, gst_vloop_source_reader_get_duration (self->reader));
      const GstClockTime available = GST_CLOCK_TIME_IS_VALID (stop)
          ? stop - MIN (stop, params->start)
          : stop;
      const gdouble done = gst_vloop_collect_get_progress (
          self->clip, &self->settings, self->is_live, available);

      if (is_first)
        gst_vloop_collect_speed_up (self->clip, &self->settings, available);

      gst_vloop_session_progress (
          session, from + done * (until - from), _ ("Reading the clip"));
      if (is_cropped_too_early (self)) {
        self->is_given_up = TRUE;
        break;
      }
    }
  }
  gst_vloop_source_reader_close (self->reader, GST_STREAM_TYPE_VIDEO);

  if (problem != NULL)
    g_propagate_error (error, g_steal_pointer (&problem));
  else if (self->clip == NULL)
    g_set_error_literal (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
        _ ("The clip has no frames."));
  else
    return TRUE;
  return FALSE;
}

static void
cancel_other (GCancellable *cancellable, GCancellable *other)
{
  g_cancellable_cancel (other);
}

static GstVloopClip *
read_source (GstVloopSession *session, const GstVloopDecoderParams *params,
    gboolean may_crop, gdouble until, GCancellable *cancellable, GError **error)
{
  /* It also ends the wait for sound that is no longer needed. */
  g_autoptr (GCancellable) stop = g_cancellable_new ();
  g_autoptr (GstVloopSourceReader)
      reader = gst_vloop_source_reader_new (params, stop, error);
  Source self = { .session = session,
    .settings = gst_vloop_session_get_capture (session),
    .reader = reader,
    .may_crop = may_crop };
  GThread *thread = NULL;

  self.settings.keeps_frames |= session->cropping.crop.kind !=
      GST_VLOOP_CROP_NONE;
  if (reader == NULL ||
      (params->wants_audio &&
          !(thread = g_thread_try_new (
                "vloop-audio", read_audio, &self, error))))
    return NULL;

  const gulong handler = cancellable != NULL
      ? g_cancellable_connect (
            cancellable, G_CALLBACK (cancel_other), stop, NULL)
      : 0;
  const gboolean is_read = read_video (&self, params, until, error);
  if (is_read && !self.is_given_up && thread != NULL)
    wait_for_audio (&self);
  g_cancellable_disconnect (cancellable, handler);
  g_cancellable_cancel (stop);
  if (thread != NULL)
    g_thread_join (thread);

  g_autoptr (GstVloopClip) clip = self.clip;
  g_autoptr (GstVloopAudio) audio = self.audio;
  /* Of several sources, the first with audio gives the format. */
  if (session->source_audio_caps == NULL)
    gst_caps_replace (&session->source_audio_caps, self.audio_caps);
  gst_clear_caps (&self.audio_caps);
  g_cond_clear (&self.changed);
  g_mutex_clear (&self.lock);
  if (!is_read || g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  if (self.is_given_up) {
    g_clear_pointer (&reader, gst_vloop_source_reader_free);
    g_clear_pointer (&clip, gst_vloop_clip_unref);
    return read_source (session, params, FALSE, until, cancellable, error);
  }
  gst_vloop_clip_end_copying (clip);
  gst_vloop_clip_trim_memory (clip);
  clip->audio = g_steal_pointer (&audio);
  session->collected.is_live |= self.is_live;
  return g_steal_pointer (&clip);
}

static void
report_scan (gdouble done, gpointer session)
{
  gst_vloop_session_progress (
      session, SCANNED * done, _ ("Finding the best part"));
}

void
gst_vloop_session_choose_window (GstVloopSession *self,
    GstVloopDecoderParams *params, GCancellable *cancellable)
{
  GST_OBJECT_LOCK (self);
  GstVloopCaptureSettings settings = self->capture;
  const GstVloopWindowKind kind = self->window_kind;
  GST_OBJECT_UNLOCK (self);

  g_autofree gchar *plan_location = NULL;
  GstVloopWindowRequest request = {
    .kind = kind,
    .cancellable = cancellable,
    .progress = report_scan,
    .data = self,
  };

  g_object_get (self, "plan-location", &plan_location, NULL);
  request.plan_location = plan_location;
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (self), "min-period"))
    g_object_get (self, "min-period", &request.min_period, NULL);

  const gboolean is_chosen = gst_vloop_window_choose (
      &request, params, &settings);
  GST_OBJECT_LOCK (self);
  self->has_chosen_window = is_chosen;
  self->window_capture = settings;
  self->has_window = request.kind != GST_VLOOP_WINDOW_NONE;
  GST_OBJECT_UNLOCK (self);
  self->window_start = params->start;
  self->window_stop = params->stop;
}

static gboolean
check_sources (GstVloopSession *self, const GPtrArray *sources,
    const GstVloopDecoderParams *params, GError **error)
{
  const guint most = GST_VLOOP_SESSION_GET_CLASS (self)->max_sources;

  if (sources->len == 0)
    gst_vloop_fail (
        error, GST_VLOOP_ERROR_SETTINGS, _ ("No input file is named."));
  else if (sources->len > most)
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("%u inputs are named; the limit is %u."), sources->len, most);
  else if ((GST_CLOCK_TIME_IS_VALID (params->start) ? params->start : 0) >=
      params->stop)
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("The start must come before the stop."));
  else
    return TRUE;
  return FALSE;
}

static void
set_current_source (GstVloopSession *self, const gchar *location)
{
  GST_OBJECT_LOCK (self);
  g_free (self->current_source);
  self->current_source = g_strdup (location);
  GST_OBJECT_UNLOCK (self);
  g_object_notify (G_OBJECT (self), "current-source");
}

/* A scan of a long file would otherwise come first. */
static gboolean
check_crop_at_once (GstVloopSession *self, const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error)
{
  const GstVloopCrop *crop = &self->cropping.crop;
  GstClockTime duration;
  GstVideoInfo info;

  return crop->kind != GST_VLOOP_CROP_BOX ||
      !gst_vloop_can_read_again (params) ||
      !gst_vloop_scan_peek (params, TRUE, cancellable, &info, &duration) ||
      gst_vloop_crop_check (crop, info.width, info.height, error);
}

static gboolean
may_crop_early (GstVloopSession *self, const GstVloopDecoderParams *params)
{
  const GstVloopStabilize mode =
      gst_vloop_session_get_capture (self).prepare.stabilize;

  return (mode == GST_VLOOP_STABILIZE_AUTO ||
             mode == GST_VLOOP_STABILIZE_OFF) &&
      gst_vloop_decoder_takes (params) && gst_vloop_can_read_again (params);
}

/* Returns the sources, and sets how to read them. */
static GPtrArray *
get_sources (
    GstVloopSession *self, GstVloopDecoderParams *reading, GError **error)
{
  g_autoptr (GPtrArray) sources = g_ptr_array_new_with_free_func (g_free);

  GST_OBJECT_LOCK (self);
  *reading = self->reading;
  reading->n_threads = self->capture.prepare.n_threads;
  g_ptr_array_set_size (self->names, 0);
  for (guint i = 0; i < self->sources->len; i++) {
    g_ptr_array_add (sources, g_strdup (self->sources->pdata[i]));
    g_ptr_array_add (self->names, g_filename_display_name (sources->pdata[i]));
  }
  GST_OBJECT_UNLOCK (self);

  reading->warn = pass_on_warning;
  reading->data = self;
  return check_sources (self, sources, reading, error)
      ? g_steal_pointer (&sources)
      : NULL;
}

gboolean
gst_vloop_session_read (
    GstVloopSession *self, GCancellable *cancellable, GError **error)
{
  const GstClockTime began = gst_util_get_timestamp ();
  g_autoptr (GPtrArray) clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  GstVloopDecoderParams reading;

  set_current_source (self, NULL);
  gst_clear_caps (&self->source_caps);
  gst_clear_caps (&self->source_audio_caps);
  self->collected = (GstVloopCollected){ 0 };

  g_autoptr (GPtrArray) sources = get_sources (self, &reading, error);
  if (sources == NULL ||
      !gst_vloop_session_get_crop (self, &self->cropping.crop, error))
    return FALSE;

  for (guint i = 0; i < sources->len; i++) {
    GstVloopDecoderParams params = reading;

    set_current_source (self, sources->pdata[i]);
    gst_vloop_decoder_params_locate (&params, sources->pdata[i]);
    if (i == 0 && !check_crop_at_once (self, &params, cancellable, error))
      return FALSE;
    gst_vloop_session_choose_window (self, &params, cancellable);

    GstVloopClip *clip = read_source (self, &params,
        may_crop_early (self, &params), READ * (i + 1) / sources->len,
        cancellable, error);
    if (clip == NULL)
      return FALSE;
    g_ptr_array_add (clips, clip);
  }
  set_current_source (self, NULL);
  self->collected.clips = g_steal_pointer (&clips);
  self->collected.collect_time = gst_util_get_timestamp () - began;
  return TRUE;
}

GstVloopClip *
gst_vloop_session_read_whole (
    GstVloopSession *self, GCancellable *cancellable, GError **error)
{
  GstVloopDecoderParams params;
  g_autoptr (GPtrArray) sources = get_sources (self, &params, error);

  if (sources == NULL)
    return NULL;
  gst_vloop_decoder_params_locate (&params, sources->pdata[0]);
  params.start = self->window_start;
  params.stop = self->window_stop;
  gst_clear_caps (&self->source_caps);
  return read_source (self, &params, FALSE, self->done, cancellable, error);
}
