/* Turns the buffers on a sink pad into a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopcapture.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/base/workers.h>

#include "gstvlooppads.h"

#define FILE_DURATION (10 * GST_SECOND)
#define LIVE_DURATION (5 * GST_SECOND)

static GType
gst_vloop_stabilize_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_STABILIZE_AUTO, "As global, but only if the camera shakes",
        "auto" },
    { GST_VLOOP_STABILIZE_OFF, "Move no pixel", "off" },
    { GST_VLOOP_STABILIZE_GLOBAL,
        "Move each frame whole, to lock the background", "global" },
    { GST_VLOOP_STABILIZE_LOCAL,
        "Also bend each frame, against parallax and rolling shutter", "local" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopStabilize", values);
}

void
gst_vloop_capture_install_properties (GObjectClass *klass)
{
  const GstVloopCaptureSettings defaults = GST_VLOOP_CAPTURE_SETTINGS_INIT;

  g_object_class_install_property (klass, GST_VLOOP_PROP_CAPTURE_DURATION,
      g_param_spec_uint64 ("capture-duration", "Capture duration",
          "How much of the input to use, in nanoseconds "
          "(0 = what suits the element: 10 s for a loop, a minute for a "
          "texture, two for a panorama, 5 s of a live source; -1 = all of it)",
          0, G_MAXUINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_MAX_MEMORY,
      g_param_spec_uint64 ("max-memory", "Maximum memory",
          "Bytes that the clip and the work on it may take; a larger clip is "
          "cut short (0 = half of what the machine or cgroup allows)",
          0, G_MAXUINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_N_THREADS,
      g_param_spec_uint ("n-threads", "Threads",
          "Threads to work with; changes speed, never the result (0 = one per "
          "core)",
          0, GST_VLOOP_MAX_THREADS, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_MAX_FRAMERATE,
      gst_param_spec_fraction ("max-framerate", "Maximum frame rate",
          "Of a faster input, keep only every second, third or so frame (0/1 = "
          "keep all)",
          0, 1, G_MAXINT, 1, defaults.max_fps_n, defaults.max_fps_d,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_STABILIZE,
      g_param_spec_enum ("stabilize", "Stabilize", "How to remove camera shake",
          gst_vloop_stabilize_get_type (), defaults.prepare.stabilize,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_TRIM,
      g_param_spec_boolean ("trim", "Trim",
          "Leave out fades, cuts and jolts, and play a clip that already loops "
          "as it is",
          defaults.prepare.trim, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_EQUALIZE,
      g_param_spec_boolean ("equalize", "Equalize", "Undo changes of exposure",
          defaults.prepare.equalize, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, GST_VLOOP_PROP_DROP_REPEATS,
      g_param_spec_boolean ("drop-repeats", "Drop repeats",
          "Where the input repeats frames at regular intervals, output its "
          "true, lower rate instead of repeating frames likewise",
          defaults.prepare.drop_repeats, GST_VLOOP_PARAM_FLAGS));

  gst_type_mark_as_plugin_api (gst_vloop_stabilize_get_type (), 0);
}

gboolean
gst_vloop_capture_settings_set (
    GstVloopCaptureSettings *self, guint id, const GValue *value)
{
  switch (id) {
    case GST_VLOOP_PROP_CAPTURE_DURATION:
      self->duration = g_value_get_uint64 (value);
      return TRUE;
    case GST_VLOOP_PROP_MAX_MEMORY:
      self->max_bytes = g_value_get_uint64 (value);
      return TRUE;
    case GST_VLOOP_PROP_N_THREADS:
      self->prepare.n_threads = g_value_get_uint (value);
      return TRUE;
    case GST_VLOOP_PROP_MAX_FRAMERATE:
      self->max_fps_n = gst_value_get_fraction_numerator (value);
      self->max_fps_d = gst_value_get_fraction_denominator (value);
      return TRUE;
    case GST_VLOOP_PROP_STABILIZE:
      self->prepare.stabilize = g_value_get_enum (value);
      return TRUE;
    case GST_VLOOP_PROP_TRIM:
      self->prepare.trim = g_value_get_boolean (value);
      return TRUE;
    case GST_VLOOP_PROP_EQUALIZE:
      self->prepare.equalize = g_value_get_boolean (value);
      return TRUE;
    case GST_VLOOP_PROP_DROP_REPEATS:
      self->prepare.drop_repeats = g_value_get_boolean (value);
      return TRUE;
    default:
      return FALSE;
  }
}

gboolean
gst_vloop_capture_settings_get (
    const GstVloopCaptureSettings *self, guint id, GValue *value)
{
  switch (id) {
    case GST_VLOOP_PROP_CAPTURE_DURATION:
      g_value_set_uint64 (value, self->duration);
      return TRUE;
    case GST_VLOOP_PROP_MAX_MEMORY:
      g_value_set_uint64 (value, self->max_bytes);
      return TRUE;
    case GST_VLOOP_PROP_N_THREADS:
      g_value_set_uint (value, self->prepare.n_threads);
      return TRUE;
    case GST_VLOOP_PROP_MAX_FRAMERATE:
      gst_value_set_fraction (value, self->max_fps_n, self->max_fps_d);
      return TRUE;
    case GST_VLOOP_PROP_STABILIZE:
      g_value_set_enum (value, self->prepare.stabilize);
      return TRUE;
    case GST_VLOOP_PROP_TRIM:
      g_value_set_boolean (value, self->prepare.trim);
      return TRUE;
    case GST_VLOOP_PROP_EQUALIZE:
      g_value_set_boolean (value, self->prepare.equalize);
      return TRUE;
    case GST_VLOOP_PROP_DROP_REPEATS:
      g_value_set_boolean (value, self->prepare.drop_repeats);
      return TRUE;
    default:
      return FALSE;
  }
}

void
gst_vloop_capture_init (GstVloopCapture *self, GstPad *pad, gboolean proxy_only)
{
  *self = (GstVloopCapture){ .pad = pad, .proxy_only = proxy_only };
  gst_video_info_init (&self->info);
}

void
gst_vloop_capture_restart (GstVloopCapture *self)
{
  g_clear_pointer (&self->clip, gst_vloop_clip_unref);
  gst_clear_caps (&self->caps);
}

gboolean
gst_vloop_capture_is_one_of_many (const GstVloopCapture *self)
{
  const GstPadTemplate *templ = GST_PAD_PAD_TEMPLATE (self->pad);

  return templ != NULL && templ->presence == GST_PAD_REQUEST;
}

gchar *
gst_vloop_capture_name (const GstVloopCapture *self, const gchar *text)
{
  return gst_vloop_capture_is_one_of_many (self)
      ? g_strdup_printf ("%s: %s", GST_PAD_NAME (self->pad), text)
      : g_strdup (text);
}

static void
post_error (const GstVloopCapture *self, const GError *error)
{
  g_autofree gchar *text = gst_vloop_capture_name (self, error->message);
  g_autoptr (GError)
      named = g_error_new_literal (error->domain, error->code, text);

  gst_vloop_post_error (GST_PAD_PARENT (self->pad), named);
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

gboolean
gst_vloop_capture_set_caps (GstVloopCapture *self, const GstCaps *caps)
{
  g_autoptr (GError) error = NULL;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  if (!gst_vloop_clip_check_info (&info, &error)) {
    post_error (self, error);
    return FALSE;
  }
  keep_partial_colorimetry (&info, caps);
  self->info = info;
  return TRUE;
}

GstClockTime
gst_vloop_capture_settings_get_duration (
    const GstVloopCaptureSettings *self, gboolean is_live)
{
  if (self->duration > 0)
    return self->duration;
  if (is_live)
    return LIVE_DURATION;
  return self->file_duration > 0 ? self->file_duration : FILE_DURATION;
}

static gboolean
begin_clip (GstVloopCapture *self, const GstVloopCaptureSettings *settings)
{
  gint64 upstream = -1;

  self->clip = self->proxy_only
      ? gst_vloop_clip_new_proxy_only (&self->info, settings->max_bytes, NULL)
      : gst_vloop_clip_new (&self->info, settings->max_bytes, NULL);
  if (self->clip == NULL)
    return FALSE;
  if (settings->pager != NULL)
    gst_vloop_clip_set_pager (self->clip, settings->pager);
  gst_caps_take (&self->caps, gst_pad_get_current_caps (self->pad));
  self->clip->is_verbatim = GST_OBJECT_FLAG_IS_SET (
      self->pad, GST_VLOOP_PAD_FLAG_VERBATIM);
  if (settings->max_fps_n > 0 && !self->clip->is_verbatim)
    gst_vloop_clip_limit_rate (
        self->clip, (gdouble) settings->max_fps_n / settings->max_fps_d);
  gst_vloop_pad_get_offsets (
      self->pad, &self->clip->stream_offset, &self->running_offset);

  self->is_live = gst_vloop_peer_is_live (self->pad);
  self->duration = self->clip->is_verbatim
      ? GST_CLOCK_TIME_NONE
      : gst_vloop_capture_settings_get_duration (settings, self->is_live);

  self->expected_duration = self->duration;
  if (gst_pad_peer_query_duration (self->pad, GST_FORMAT_TIME, &upstream) &&
      upstream > 0)
    self->expected_duration = MIN (self->duration, (GstClockTime) upstream);
  return TRUE;
}

static gdouble
get_seconds (const GstVloopCapture *self)
{
  return gst_vloop_frames_to_seconds (
      &self->clip->info, gst_vloop_clip_get_n_frames (self->clip));
}

gboolean
gst_vloop_capture_map (
    const GstVloopCapture *self, GstBuffer *buffer, GstVideoFrame *frame)
{
  if ((gst_buffer_get_video_meta (buffer) == NULL &&
          gst_buffer_get_size (buffer) < self->info.size) ||
      !gst_video_frame_map (frame, &self->info, buffer, GST_MAP_READ)) {
    g_autofree gchar *text = gst_vloop_capture_name (
        self, _ ("A frame is too small for its format, or cannot be read."));

    GST_ELEMENT_ERROR (GST_PAD_PARENT (self->pad), STREAM, FORMAT, ("%s", text),
        ("%" G_GSIZE_FORMAT " bytes where the caps need %" G_GSIZE_FORMAT,
            gst_buffer_get_size (buffer), self->info.size));
    return FALSE;
  }
  return TRUE;
}

GstFlowReturn
gst_vloop_capture_add (GstVloopCapture *self,
    const GstVloopCaptureSettings *settings, GstBuffer *buffer, gchar **notice)
{
  g_autoptr (GError) error = NULL;
  GstVideoFrame frame;

  if (self->clip == NULL && !begin_clip (self, settings))
    return GST_FLOW_NOT_NEGOTIATED;

  if (gst_vloop_clip_has_lasted (
          self->clip, self->duration, GST_BUFFER_PTS (buffer))) {
    if (!self->is_live)
      *notice = g_strdup_printf (_ ("The clip is longer than capture-duration; "
                                    "only its first %.3g s are used."),
          get_seconds (self));
    return GST_FLOW_EOS;
  }

  if (!gst_vloop_capture_map (self, buffer, &frame))
    return GST_FLOW_ERROR;
  gboolean added = gst_vloop_clip_append (self->clip, &frame, &error);
  gst_video_frame_unmap (&frame);
  if (added)
    return GST_FLOW_OK;

  if (gst_vloop_clip_get_n_frames (self->clip) == 0) {
    post_error (self, error);
    return GST_FLOW_ERROR;
  }
  /* TRANSLATORS: the first value is a sentence that gives the reason. */
  *notice = g_strdup_printf (_ ("%s Only the clip's first %.3g s are used."),
      error->message, get_seconds (self));
  return GST_FLOW_EOS;
}

gdouble
gst_vloop_capture_get_progress (const GstVloopCapture *self)
{
  if (self->clip == NULL)
    return 0;
  return MIN (get_seconds (self) * GST_SECOND / self->expected_duration, 1);
}
