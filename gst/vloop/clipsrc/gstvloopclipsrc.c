/* A file or URI in, upright raw streams out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vloopclipsrc
 * @title: vloopclipsrc
 *
 * Decodes a part of a video file, a GIF, an image or numbered images. Frames
 * come upright, and in the decoder's own format unless downstream refuses that.
 * The sound is decoded only if `audio_src` is linked before the element starts;
 * if there is none, that pad ends at once. Stream time is the time in the file.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 vloopclipsrc location=lake.mp4 start=2000000000 ! \
 *     vloopsolve ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/pbutils/pbutils.h>
#include <gst/vloop/core/i18n.h>

#include "../gstvloopelements.h"
#include "../gstvlooputils.h"
#include "gstvloopclipsrc-private.h"

GST_DEBUG_CATEGORY (gst_vloop_clip_src_debug);
#define GST_CAT_DEFAULT gst_vloop_clip_src_debug

#define DEFAULT_IMAGE_RATE 30
#define PIPE_BLOCK_SIZE (64 * 1024)
/* Minutes of sound, so that it never holds up the picture. */
#define MAX_QUEUED_SOUND (128 * 1024 * 1024)

enum
{
  PROP_LOCATION = 1,
  PROP_URI,
  PROP_VIDEO_TRACK,
  PROP_START,
  PROP_STOP,
  PROP_FRAMERATE,
  PROP_AUTO_ROTATE,
};

static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "video_src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE (
    "audio_src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));

G_DEFINE_TYPE (GstVloopClipSrc, gst_vloop_clip_src, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE (
    vloopclipsrc, "vloopclipsrc", GST_RANK_NONE, gst_vloop_clip_src_get_type ())

void
gst_vloop_clip_src_fail (GstVloopClipSrc *self, GError *error)
{
  if (g_atomic_int_compare_and_exchange (&self->state.has_failed, FALSE, TRUE))
    gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR,
        error->domain, error->code, g_strdup (error->message), NULL, __FILE__,
        GST_FUNCTION, __LINE__);
  g_error_free (error);
}

static void
set_up_source (GstElement *decoder, GstElement *source, GstVloopClipSrc *self)
{
  const GstVloopClipSrcSettings *settings = &self->state.settings;
  const GstVloopOrigin *origin = &self->state.origin;
  const gboolean has_rate = settings->fps_n > 0;

  if (origin->pattern != NULL)
    g_object_set (source, "stop-index", origin->last_index, "start-index",
        origin->first_index, "location", origin->pattern, "framerate",
        has_rate ? settings->fps_n : DEFAULT_IMAGE_RATE,
        has_rate ? settings->fps_d : 1, NULL);
  else if (gst_uri_has_protocol (origin->uri, "fd"))
    g_object_set (source, "blocksize", PIPE_BLOCK_SIZE, NULL);
}

static GstElement *
add_child (GstVloopClipSrc *self, const gchar *factory, const gchar *package)
{
  GstElement *child = gst_element_factory_make (factory, NULL);

  if (child != NULL)
    gst_bin_add (GST_BIN (self), child);
  else
    gst_vloop_clip_src_fail (self,
        g_error_new (GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
            _ ("The GStreamer element \"%s\" is missing. It comes with %s."),
            factory, package));
  return child;
}

static gboolean
add_sound_branch (GstVloopClipSrc *self)
{
  GstElement *queue = add_child (self, "queue", "libgstreamer1.0-0");
  GstElement *convert = add_child (
      self, "audioconvert", "gstreamer1.0-plugins-base");

  if (queue == NULL || convert == NULL)
    return FALSE;

  g_autoptr (GstPad) src = gst_element_get_static_pad (convert, "src");
  g_object_set (queue, "max-size-buffers", 0, "max-size-time", (guint64) 0,
      "max-size-bytes", MAX_QUEUED_SOUND, "silent", TRUE, NULL);
  gst_element_link (queue, convert);
  gst_ghost_pad_set_target (GST_GHOST_PAD (self->audio_src), src);
  self->state.queue = queue;
  return TRUE;
}

static gboolean
open_origin (GstVloopClipSrc *self, GError **error)
{
  GstVloopClipSrcSettings *settings = &self->state.settings;

  GST_OBJECT_LOCK (self);
  *settings = self->settings;
  g_autofree gchar *location = g_strdup (g_steal_pointer (&settings->location));
  g_autofree gchar *uri = g_strdup (g_steal_pointer (&settings->uri));
  GST_OBJECT_UNLOCK (self);

  if (settings->start >= settings->stop) {
    g_set_error_literal (error, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS,
        _ ("The start must come before the stop."));
    return FALSE;
  }
  if (!gst_vloop_origin_open (&self->state.origin, location, uri, error))
    return FALSE;

  const GstVloopOrigin *origin = &self->state.origin;
  const gint n_used = origin->last_index - origin->first_index + 1;
  if (origin->n_images > n_used)
    GST_ELEMENT_WARNING (self, RESOURCE, NOT_FOUND,
        (_ ("There is a gap in the numbers; only the first %d of %d images are "
            "used."),
            n_used, origin->n_images),
        (NULL));
  if (settings->fps_n > 0 && origin->pattern == NULL)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        (_ ("Only numbered images take a frame rate; this clip keeps its "
            "own.")),
        (NULL));
  return TRUE;
}

static gboolean
start (GstVloopClipSrc *self)
{
  GError *error = NULL;

  if (!open_origin (self, &error)) {
    gst_vloop_clip_src_fail (self, error);
    return FALSE;
  }

  self->state.video.owner = self->state.audio.owner = self;
  self->state.decoder = add_child (
      self, "uridecodebin", "gstreamer1.0-plugins-base");
  self->state.convert = add_child (
      self, "videoconvert", "gstreamer1.0-plugins-base");
  self->state.flip = add_child (self, "videoflip", "gstreamer1.0-plugins-good");
  if (self->state.has_failed ||
      (gst_pad_is_linked (self->audio_src) && !add_sound_branch (self)))
    return FALSE;

  /* A download lets a demuxer go to and fro, as MP4 and GIF need to. */
  g_object_set (self->state.decoder, "uri", self->state.origin.uri, "download",
      TRUE, NULL);
  g_object_set (self->state.convert, "n-threads", 0, NULL);
  g_signal_connect (
      self->state.decoder, "source-setup", G_CALLBACK (set_up_source), self);
  gst_vloop_clip_src_connect (self);
  return TRUE;
}

static void
clear_stream (GstVloopStream *stream)
{
  gst_clear_caps (&stream->caps);
  gst_clear_object (&stream->decoded);
}

static void
stop (GstVloopClipSrc *self)
{
  GstBin *bin = GST_BIN (self);

  gst_ghost_pad_set_target (GST_GHOST_PAD (self->video_src), NULL);
  gst_ghost_pad_set_target (GST_GHOST_PAD (self->audio_src), NULL);
  /* A message can keep a decodebin alive after its uridecodebin, which it would
   * still tell of the pads that it removes. */
  if (self->state.decoder != NULL)
    gst_element_set_state (self->state.decoder, GST_STATE_NULL);
  for (GSList *l = self->state.inner_bins; l != NULL; l = l->next)
    g_signal_handlers_disconnect_by_data (l->data, self->state.decoder);
  g_clear_slist (&self->state.inner_bins, gst_object_unref);

  while (bin->children != NULL) {
    GstElement *child = bin->children->data;

    gst_element_set_state (child, GST_STATE_NULL);
    gst_bin_remove (bin, child);
  }

  gst_vloop_origin_clear (&self->state.origin);
  GST_OBJECT_LOCK (self);
  clear_stream (&self->state.video);
  clear_stream (&self->state.audio);
  gst_clear_object (&self->state.cover);
  g_free (self->state.cover_id);
  g_free (self->state.video_id);
  memset (&self->state, 0, sizeof self->state);
  self->state.origin.fd = -1;
  GST_OBJECT_UNLOCK (self);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (element);
  const gboolean is_starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  const GstStateChangeReturn result = is_starting && !start (self)
      ? GST_STATE_CHANGE_FAILURE
      : GST_ELEMENT_CLASS (gst_vloop_clip_src_parent_class)
            ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (is_starting && result == GST_STATE_CHANGE_FAILURE))
    stop (self);
  return result;
}

/* Whether @message is the decoder's vague word that it found nothing to use. */
static gboolean
is_about_missing_decoder (GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &error, NULL);
  return GST_IS_BIN (message->src) &&
      (g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
          g_error_matches (
              error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND));
}

static void
handle_message (GstBin *bin, GstMessage *message)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (bin);
  const gboolean is_error = GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR;

  if (is_about_missing_decoder (message)) {
    if (is_error)
      gst_vloop_clip_src_explain_no_video (self);
  } else if (!is_error || !g_atomic_int_get (&self->state.has_failed)) {
    GST_BIN_CLASS (gst_vloop_clip_src_parent_class)
        ->handle_message (bin, gst_message_ref (message));
  }
  gst_message_unref (message);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVloopClipSrcSettings *settings = &GST_VLOOP_CLIP_SRC (object)->settings;

  GST_OBJECT_LOCK (object);
  switch (id) {
    case PROP_LOCATION:
    case PROP_URI:
      g_clear_pointer (&settings->location, g_free);
      g_clear_pointer (&settings->uri, g_free);
      *(id == PROP_URI ? &settings->uri : &settings->location) =
          g_value_dup_string (value);
      break;
    case PROP_VIDEO_TRACK:
      settings->video_track = g_value_get_int (value);
      break;
    case PROP_START:
      settings->start = g_value_get_uint64 (value);
      break;
    case PROP_STOP:
      settings->stop = g_value_get_uint64 (value);
      break;
    case PROP_FRAMERATE:
      settings->fps_n = gst_value_get_fraction_numerator (value);
      settings->fps_d = gst_value_get_fraction_denominator (value);
      break;
    case PROP_AUTO_ROTATE:
      settings->auto_rotate = g_value_get_boolean (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  const GstVloopClipSrcSettings *settings =
      &GST_VLOOP_CLIP_SRC (object)->settings;

  GST_OBJECT_LOCK (object);
  switch (id) {
    case PROP_LOCATION:
      g_value_set_string (value, settings->location);
      break;
    case PROP_URI:
      g_value_set_string (value, settings->uri);
      break;
    case PROP_VIDEO_TRACK:
      g_value_set_int (value, settings->video_track);
      break;
    case PROP_START:
      g_value_set_uint64 (value, settings->start);
      break;
    case PROP_STOP:
      g_value_set_uint64 (value, settings->stop);
      break;
    case PROP_FRAMERATE:
      gst_value_set_fraction (value, settings->fps_n, settings->fps_d);
      break;
    case PROP_AUTO_ROTATE:
      g_value_set_boolean (value, settings->auto_rotate);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
finalize (GObject *object)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (object);

  g_free (self->settings.location);
  g_free (self->settings.uri);
  G_OBJECT_CLASS (gst_vloop_clip_src_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_LOCATION,
      g_param_spec_string ("location", "Location",
          "A file or pipe, or numbered images such as frame%04d.png; "
          "unsets uri",
          NULL, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_URI,
      g_param_spec_string ("uri", "URI", "The URI to read; unsets location",
          NULL, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_VIDEO_TRACK,
      g_param_spec_int ("video-track", "Video track",
          "Which video track to decode, from 0 (-1 = the first that is not "
          "cover art)",
          -1, G_MAXINT, -1, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_START,
      g_param_spec_uint64 ("start", "Start",
          "Leave out frames that begin before this time in the file, in "
          "nanoseconds",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_STOP,
      g_param_spec_uint64 ("stop", "Stop",
          "Leave out frames that begin at or after this time in the file, in "
          "nanoseconds (-1 = none)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_FRAMERATE,
      gst_param_spec_fraction ("framerate", "Frame rate",
          "The rate of numbered images (0/1 = 30 a second)", 0, 1, 1000, 1, 0,
          1, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_AUTO_ROTATE,
      g_param_spec_boolean ("auto-rotate", "Auto-rotate",
          "Turn and flip frames upright; otherwise the image-orientation tag "
          "says how to",
          TRUE, GST_VLOOP_PARAM_FLAGS));
}

static void
gst_vloop_clip_src_class_init (GstVloopClipSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_clip_src_debug, "vloopclipsrc", 0, "Clip source");
  gst_pb_utils_init ();

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  GST_BIN_CLASS (klass)->handle_message = handle_message;

  install_properties (object_class);
  gst_element_class_add_static_pad_template (element_class, &video_template);
  gst_element_class_add_static_pad_template (element_class, &audio_template);
  gst_element_class_set_static_metadata (element_class, "Clip source",
      "Source/Video/Audio/Bin",
      "Decodes a part of a file, a URI or numbered images to upright frames "
      "and sound",
      GST_VLOOP_AUTHOR);
}

/* The window is set by properties, and no frame of it may be skipped. */
static GstPadProbeReturn
refuse_seeks (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  if (GST_IS_EVENT (probe->data)) {
    const GstEventType type = GST_EVENT_TYPE (probe->data);

    return type == GST_EVENT_SEEK || type == GST_EVENT_QOS ? GST_PAD_PROBE_DROP
                                                           : GST_PAD_PROBE_OK;
  }
  return GST_QUERY_TYPE (probe->data) == GST_QUERY_SEEKING ? GST_PAD_PROBE_DROP
                                                           : GST_PAD_PROBE_OK;
}

static GstPad *
add_pad (GstVloopClipSrc *self, const gchar *name)
{
  GstPad *pad = gst_ghost_pad_new_no_target_from_template (
      name, gst_element_get_pad_template (GST_ELEMENT (self), name));

  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_EVENT_UPSTREAM | GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
      refuse_seeks, NULL, NULL);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_vloop_clip_src_init (GstVloopClipSrc *self)
{
  self->settings = (GstVloopClipSrcSettings){ .video_track = -1,
    .stop = GST_CLOCK_TIME_NONE,
    .fps_d = 1,
    .auto_rotate = TRUE };
  self->state.origin.fd = -1;
  self->video_src = add_pad (self, "video_src");
  self->audio_src = add_pad (self, "audio_src");
  gst_bin_set_suppressed_flags (
      GST_BIN (self), GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK);
  GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_SOURCE);
}
