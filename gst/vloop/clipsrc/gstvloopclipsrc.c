/* A file or URI in, upright raw streams out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vloopclipsrc
 * @title: vloopclipsrc
 *
 * Decodes a part of a video file, an animation, an image or numbered images,
 * with FFmpeg's libraries. Frames come upright, and in the decoder's own format
 * or the nearest that the solvers take, unless downstream refuses that.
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

#include <gst/vloop/base/elements.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/uri-decoder.h>

#include "../base/gstvloopelements.h"
#include "../base/gstvlooputils.h"
#include "gstvlooptracksrc.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_clip_src_debug);
#define GST_CAT_DEFAULT gst_vloop_clip_src_debug

G_DECLARE_FINAL_TYPE (
    GstVloopClipSrc, gst_vloop_clip_src, GST, VLOOP_CLIP_SRC, GstBin)

struct _GstVloopClipSrc
{
  GstBin parent;

  /* Guarded by the object lock. */
  gchar *location, *uri; /* At most one is set. */
  GstVloopDecoderParams settings; /* Without those. */
  gboolean wants_best_part;

  GstPad *video_src, *audio_src;

  /* From READY to PAUSED and back. */
  GstVloopDecoder *decoder;
  gint has_failed;

  GMutex window_lock;
  GCancellable *window_request; /* Until the best part has been asked for. */
};

#define FIELD(member) G_STRUCT_OFFSET (GstVloopClipSrc, member)

static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "video_src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE (
    "audio_src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));

G_DEFINE_TYPE (GstVloopClipSrc, gst_vloop_clip_src, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE (
    vloopclipsrc, "vloopclipsrc", GST_RANK_NONE, gst_vloop_clip_src_get_type ())

static void
post_warning (const GError *warning, gpointer self)
{
  gst_vloop_post (self, GST_MESSAGE_WARNING, warning);
}

/* Leads the pad @name of @source through a converter to @ghost. */
static gboolean
link_source (GstVloopClipSrc *self, GstElement *source, const gchar *name,
    GstPad *ghost, GError **error)
{
  const gboolean is_video = ghost == self->video_src;
  GstElement *convert = gst_vloop_bin_add_new (
      GST_BIN (self), is_video ? "videoconvert" : "audioconvert", error);

  if (convert == NULL)
    return FALSE;
  if (is_video)
    g_object_set (convert, "n-threads", 0, NULL);

  g_autoptr (GstPad) src = gst_element_get_static_pad (convert, "src");
  gst_element_link_pads_full (
      source, name, convert, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_ghost_pad_set_target (GST_GHOST_PAD (ghost), src);
  return TRUE;
}

/* Whichever stream is read first asks, and the other waits for that. */
static void
choose_window (gpointer data)
{
  GstVloopClipSrc *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->window_lock);
  g_autoptr (GCancellable)
      cancellable = g_steal_pointer (&self->window_request);
  g_autofree gchar *location = NULL, *uri = NULL;

  if (cancellable == NULL)
    return;
  GST_OBJECT_LOCK (self);
  GstVloopDecoderParams params = self->settings;
  params.location = location = g_strdup (self->location);
  params.uri = uri = g_strdup (self->uri);
  GST_OBJECT_UNLOCK (self);
  params.start = GST_CLOCK_TIME_NONE;

  g_autoptr (GstQuery)
      query = gst_vloop_query_new_window (&params, cancellable);
  if ((location != NULL || uri != NULL) &&
      gst_pad_peer_query (self->video_src, query))
    gst_vloop_decoder_set_window (self->decoder, params.start, params.stop);
}

static gboolean
add_decoder (
    GstVloopClipSrc *self, const GstVloopDecoderParams *params, GError **error)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  gboolean wants_best_part;

  g_object_get (self, "best-part", &wants_best_part, NULL);
  if (wants_best_part && params->start == 0 &&
      !GST_CLOCK_TIME_IS_VALID (params->stop))
    self->window_request = g_object_ref (cancellable);
  self->decoder = gst_vloop_decoder_new (params, cancellable, error);
  for (gint is_audio = 0; self->decoder != NULL; is_audio++) {
    GstElement *source = gst_vloop_track_src_new (self->decoder, params,
        cancellable, is_audio ? GST_STREAM_TYPE_AUDIO : GST_STREAM_TYPE_VIDEO,
        choose_window, self);

    gst_bin_add (GST_BIN (self), source);
    if (!link_source (self, source, "src",
            is_audio ? self->audio_src : self->video_src, error))
      break;
    if (is_audio || !params->wants_audio)
      return TRUE;
  }
  return FALSE;
}

static gboolean
add_uri_decoder (
    GstVloopClipSrc *self, const GstVloopDecoderParams *params, GError **error)
{
  GstElement *source = gst_vloop_uri_decoder_new (params, error);

  return source != NULL && gst_bin_add (GST_BIN (self), source) &&
      link_source (self, source, "video", self->video_src, error) &&
      (!params->wants_audio ||
          link_source (self, source, "audio", self->audio_src, error));
}

static gboolean
start (GstVloopClipSrc *self)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  GstVloopDecoderParams params = self->settings;
  g_autofree gchar *location = g_strdup (self->location);
  g_autofree gchar *uri = g_strdup (self->uri);
  GST_OBJECT_UNLOCK (self);
  params.location = location;
  params.uri = uri;
  params.wants_audio = gst_pad_is_linked (self->audio_src);
  params.warn = post_warning;
  params.data = self;

  if (params.start >= params.stop)
    g_set_error_literal (&error, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS,
        _ ("The start must come before the stop."));
  else if (location == NULL && uri == NULL)
    g_set_error_literal (&error, GST_RESOURCE_ERROR,
        GST_RESOURCE_ERROR_NOT_FOUND, _ ("No input file is named."));
  else if (gst_vloop_decoder_takes (&params))
    add_decoder (self, &params, &error);
  else
    add_uri_decoder (self, &params, &error);

  if (error != NULL)
    gst_vloop_post (GST_ELEMENT (self), GST_MESSAGE_ERROR, error);
  return error == NULL;
}

static void
stop (GstVloopClipSrc *self)
{
  GstBin *bin = GST_BIN (self);

  gst_ghost_pad_set_target (GST_GHOST_PAD (self->video_src), NULL);
  gst_ghost_pad_set_target (GST_GHOST_PAD (self->audio_src), NULL);
  while (bin->children != NULL) {
    GstElement *child = bin->children->data;

    gst_element_set_state (child, GST_STATE_NULL);
    gst_bin_remove (bin, child);
  }
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  g_clear_object (&self->window_request);
  g_atomic_int_set (&self->has_failed, FALSE);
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

static GstMessage *
explain_error (GstMessage *message)
{
  g_autoptr (GError) error = gst_vloop_message_get_error (message);
  const GstStructure *fields = gst_message_get_structure (message);

  return gst_message_new_error (
      message->src, error, gst_structure_get_string (fields, "debug"));
}

/* The first error is the cause, and others follow from it. */
static void
handle_message (GstBin *bin, GstMessage *message)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (bin);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    GST_INFO_OBJECT (self, "%" GST_PTR_FORMAT, message);
    gst_message_take (&message,
        g_atomic_int_compare_and_exchange (&self->has_failed, FALSE, TRUE)
            ? explain_error (message)
            : NULL);
  }
  if (message != NULL)
    GST_BIN_CLASS (gst_vloop_clip_src_parent_class)
        ->handle_message (bin, message);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (object);

  if (G_VALUE_HOLDS_STRING (value)) {
    GST_OBJECT_LOCK (object);
    g_clear_pointer (&self->location, g_free);
    g_clear_pointer (&self->uri, g_free);
    GST_OBJECT_UNLOCK (object);
  }
  gst_vloop_property_set (object, id, value, spec);
}

static void
finalize (GObject *object)
{
  GstVloopClipSrc *self = GST_VLOOP_CLIP_SRC (object);

  g_free (self->location);
  g_free (self->uri);
  g_mutex_clear (&self->window_lock);
  G_OBJECT_CLASS (gst_vloop_clip_src_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  gst_vloop_property_install (klass, FIELD (location),
      g_param_spec_string ("location", "Location",
          "A file or pipe, or numbered images such as frame%04d.png; "
          "unsets uri",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (uri),
      g_param_spec_string ("uri", "URI", "The URI to read; unsets location",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_decoder_install_properties (klass, FIELD (settings));
  gst_vloop_property_install (klass, FIELD (settings.start),
      g_param_spec_uint64 ("start", "Start",
          "Leave out frames that begin before this time in the file, in "
          "nanoseconds",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  /**
   * GstVloopClipSrc:best-part:
   *
   * Since: 0.2
   */
  gst_vloop_property_install (klass, FIELD (wants_best_part),
      g_param_spec_boolean ("best-part", "Best part",
          "With no start or stop, have the solver downstream scan a long file "
          "and choose its best part, as the command vloop does",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (klass, FIELD (settings.auto_rotate),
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

  object_class->set_property = set_property;
  object_class->get_property = gst_vloop_property_get;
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
  self->settings = (GstVloopDecoderParams) GST_VLOOP_DECODER_PARAMS_INIT;
  g_mutex_init (&self->window_lock);
  self->video_src = add_pad (self, "video_src");
  self->audio_src = add_pad (self, "audio_src");
  gst_bin_set_suppressed_flags (
      GST_BIN (self), GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK);
  GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_SOURCE);
}
