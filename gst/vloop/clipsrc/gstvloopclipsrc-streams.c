/* Chooses the streams to decode, and leads them to the pads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/core/i18n.h>

#include "gstvloopclipsrc-private.h"
#include "gstvloopgifparse.h"
#include "gstvloopy4mdec.h"

#define GST_CAT_DEFAULT gst_vloop_clip_src_debug

#define MAX_IMAGE_RATE 1000

static const gchar *
get_media_type (const GstCaps *caps)
{
  return caps != NULL && gst_caps_get_size (caps) > 0
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : "";
}

static gboolean
is_video (const GstCaps *caps)
{
  return g_str_has_prefix (get_media_type (caps), "video/") ||
      g_str_has_prefix (get_media_type (caps), "image/");
}

static gboolean
is_sound (const GstCaps *caps)
{
  return g_str_has_prefix (get_media_type (caps), "audio/");
}

static gboolean
is_read_here (const GstCaps *caps)
{
  return g_str_equal (get_media_type (caps), GST_VLOOP_Y4M_TYPE) ||
      g_str_equal (get_media_type (caps), GST_VLOOP_GIF_TYPE);
}

/* Motion JPEG differs from a cover only in its rate, and some muxers give a
 * cover one too. So with @in_doubt, any track of pictures counts. */
static gboolean
is_cover_art (const GstCaps *caps, gboolean in_doubt)
{
  gint n = 0, d = 1;

  if (!g_str_equal (get_media_type (caps), "image/jpeg") &&
      !g_str_equal (get_media_type (caps), "image/png"))
    return FALSE;
  gst_structure_get_fraction (
      gst_caps_get_structure (caps, 0), "framerate", &n, &d);
  return in_doubt || n <= d || n / d >= MAX_IMAGE_RATE;
}

static void
set_orientation (GstVloopClipSrc *self, GstVideoOrientationMethod method)
{
  GST_OBJECT_LOCK (self);
  if (!self->state.is_linked && method != GST_VIDEO_ORIENTATION_IDENTITY)
    self->state.orientation = method;
  GST_OBJECT_UNLOCK (self);
}

/* Ahead of the decoder, the tag comes before any raw caps have to be chosen. */
static GstPadProbeReturn
watch_orientation (GstPad *pad, GstPadProbeInfo *probe, gpointer self)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;
  GstTagList *tags;

  if (GST_EVENT_TYPE (probe->data) == GST_EVENT_TAG) {
    gst_event_parse_tag (probe->data, &tags);
    if (gst_video_orientation_from_tag (tags, &method))
      set_orientation (self, method);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
watch_exif (GstPad *pad, GstPadProbeInfo *probe, gpointer self)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;

  gst_vloop_read_jpeg_orientation (probe->data, &method);
  set_orientation (self, method);
  return GST_PAD_PROBE_REMOVE;
}

static void
find_orientation (GstVloopClipSrc *self, GstPad *demuxed)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;
  g_autofree gchar *id = gst_pad_get_stream_id (demuxed);
  const gchar *track = id ? strrchr (id, '/') : NULL;

  /* qtdemux ends a stream's id with that of its track. */
  if (track != NULL && self->state.origin.fd >= 0)
    gst_vloop_read_mp4_orientation (self->state.origin.fd,
        (guint32) g_ascii_strtoull (track + 1, NULL, 10), &method);
  set_orientation (self, method);
  gst_pad_add_probe (demuxed, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      watch_orientation, self, NULL);
}

/* Needs the lock. Cover art is decoded in case no real track follows. */
static gboolean
choose (
    GstVloopClipSrc *self, GstPad *pad, const GstCaps *caps, const gchar *id)
{
  GstVloopStream *video = &self->state.video, *audio = &self->state.audio;

  if (pad == video->demuxed || pad == audio->demuxed ||
      (id != NULL && g_strcmp0 (id, self->state.cover_id) == 0))
    return TRUE;
  if (is_sound (caps) && self->state.queue != NULL && audio->demuxed == NULL) {
    audio->demuxed = pad;
    return TRUE;
  }
  if (is_cover_art (caps,
          self->state.settings.video_track < 0 &&
              self->state.cover_id == NULL) &&
      id != NULL) {
    if (self->state.cover_id == NULL && self->state.n_tracks == 0 &&
        self->state.settings.video_track <= 0) {
      self->state.cover_id = g_strdup (id);
      self->state.is_cover_in_doubt = !is_cover_art (caps, FALSE);
    }
    return g_strcmp0 (id, self->state.cover_id) == 0;
  }
  /* Of two tracks of Motion JPEG, the first is the video. */
  if (self->state.is_cover_in_doubt && is_cover_art (caps, TRUE))
    return FALSE;
  if (!is_video (caps) ||
      self->state.n_tracks++ !=
          (guint) MAX (self->state.settings.video_track, 0))
    return FALSE;
  video->demuxed = pad;
  self->state.video_id = g_strdup (id);
  return TRUE;
}

/* Streams are chosen as they leave the demuxer. Further on, each has its own
 * thread, and their order is chance. */
static gboolean
on_autoplug_continue (
    GstElement *decoder, GstPad *ghost, GstCaps *caps, GstVloopClipSrc *self)
{
  g_autoptr (GstPad) pad = gst_ghost_pad_get_target (GST_GHOST_PAD (ghost));
  g_autoptr (GstElement) element = pad ? gst_pad_get_parent_element (pad)
                                       : NULL;
  g_autofree gchar *id = pad ? gst_pad_get_stream_id (pad) : NULL;
  GstElementFactory *factory = element ? gst_element_get_factory (element)
                                       : NULL;
  const gboolean is_demuxed = factory != NULL &&
      gst_element_factory_list_is_type (
          factory, GST_ELEMENT_FACTORY_TYPE_DEMUXER);

  GST_OBJECT_LOCK (self);
  const gboolean is_wanted = !is_demuxed || choose (self, pad, caps, id);
  const gboolean is_track = is_demuxed && is_wanted && is_video (caps);
  if (is_track)
    self->state.demuxer = factory;
  if (is_wanted && gst_caps_is_fixed (caps) &&
      (is_video (caps) || is_sound (caps)) &&
      !g_str_has_suffix (get_media_type (caps), "/x-raw")) {
    gst_caps_replace (
        is_video (caps) ? &self->state.video.caps : &self->state.audio.caps,
        caps);
  }
  /* The container's own caps were taken for those of a video. */
  if (is_demuxed && self->state.video.demuxed == NULL &&
      self->state.cover_id == NULL)
    gst_clear_caps (&self->state.video.caps);
  self->state.has_streams |= is_demuxed || is_sound (caps);
  GST_OBJECT_UNLOCK (self);

  if (is_track) {
    find_orientation (self, pad);
    gst_vloop_clip_src_find_first_time (self, pad);
  }
  return is_wanted && !is_read_here (caps);
}

static GstBusSyncReply
on_sound_message (GstBus *bus, GstMessage *message, gpointer data)
{
  GstVloopClipSrc *self = data;

  GST_INFO_OBJECT (self, "%" GST_PTR_FORMAT, message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR &&
      g_atomic_int_compare_and_exchange (
          &self->state.is_sound_broken, FALSE, TRUE))
    GST_ELEMENT_WARNING (self, STREAM, DECODE,
        ("%s", _ ("The sound is left out. It cannot be decoded.")), (NULL));
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* The picture can do without sound, but a bin that has seen an error never
 * finishes its change of state. So the decoder gets a bus of its own. If it
 * stops the stream, the demuxer still posts an error. */
static void
isolate_sound_decoder (GstVloopClipSrc *self, GstElement *decoder)
{
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_bus_set_sync_handler (bus, on_sound_message, self, NULL);
  gst_element_set_bus (decoder, bus);
}

static void
on_element_added (
    GstBin *decoder, GstBin *bin, GstElement *element, GstVloopClipSrc *self)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  GST_OBJECT_LOCK (self);
  const gboolean is_bare = !self->state.has_streams;
  if (bin == decoder && GST_IS_BIN (element))
    self->state.inner_bins = g_slist_prepend (
        self->state.inner_bins, gst_object_ref (element));
  GST_OBJECT_UNLOCK (self);

  gst_vloop_mend_element (element);
  if (GST_IS_VIDEO_DECODER (element))
    gst_vloop_clip_src_limit_size (self, element);
  if (GST_IS_AUDIO_DECODER (element))
    isolate_sound_decoder (self, element);
  if (is_bare && factory != NULL &&
      g_str_equal (GST_OBJECT_NAME (factory), "jpegdec")) {
    g_autoptr (GstPad) sink = gst_element_get_static_pad (element, "sink");

    gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER, watch_exif, self, NULL);
  }
}

/* Returns @element's src pad. */
static GstPad *
append (GstVloopClipSrc *self, GstPad *pad, GstElement *element)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (element, "sink");

  gst_bin_add (GST_BIN (self), element);
  gst_element_sync_state_with_parent (element);
  gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
  return gst_element_get_static_pad (element, "src");
}

/* Returns the pad that the frames come from, if there is a decoder. */
static GstPad *
add_reader (GstVloopClipSrc *self, GstPad *pad, const gchar *type)
{
  if (g_str_equal (type, GST_VLOOP_Y4M_TYPE))
    return append (self, pad, gst_vloop_y4m_dec_new ());

  GstElement *decoder = gst_element_factory_make ("avdec_gif", NULL);
  if (decoder == NULL)
    return NULL;

  g_autoptr (GstPad) parsed = append (self, pad, gst_vloop_gif_parse_new ());
  gst_vloop_mend_element (decoder);
  gst_vloop_clip_src_limit_size (self, decoder);
  return append (self, parsed, decoder);
}

static void
on_pad_added (GstElement *decoder, GstPad *added, GstVloopClipSrc *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (added);
  g_autofree gchar *id = gst_pad_get_stream_id (added);
  GstPad **slot = NULL;

  if (caps == NULL)
    caps = gst_pad_query_caps (added, NULL);

  const gchar *type = get_media_type (caps);
  g_autoptr (GstPad) pad = is_read_here (caps) ? add_reader (self, added, type)
                                               : gst_object_ref (added);

  GST_OBJECT_LOCK (self);
  if (g_str_equal (type, "audio/x-raw") && self->state.queue != NULL)
    slot = &self->state.audio.decoded;
  else if (id != NULL && g_strcmp0 (id, self->state.cover_id) == 0)
    slot = &self->state.cover;
  else if (is_read_here (caps) ||
      (g_str_equal (type, "video/x-raw") &&
          (self->state.video_id == NULL ||
              g_strcmp0 (id, self->state.video_id) == 0)))
    slot = &self->state.video.decoded;
  if (slot != NULL && *slot == NULL && !self->state.is_linked)
    *slot = g_steal_pointer (&pad);
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_clip_src_explain_no_video (GstVloopClipSrc *self)
{
  GST_OBJECT_LOCK (self);
  g_autoptr (GstCaps) caps =
      self->state.video.caps ? gst_caps_ref (self->state.video.caps) : NULL;
  const gboolean has_streams = self->state.has_streams;
  GST_OBJECT_UNLOCK (self);

  g_autofree gchar *missing = caps ? gst_vloop_describe_missing_decoder (caps)
                                   : NULL;
  gst_vloop_clip_src_fail (self,
      missing ? g_error_new_literal (
                    GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN, missing)
          : has_streams
          ? g_error_new_literal (GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX,
                _ ("The file has no video."))
          : g_error_new_literal (GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE,
                _ ("This is not a video file.")));
}

static GstEvent *
new_orientation_event (GstTagList *tags, GstVloopClipSrc *self)
{
  static const gchar *const names[] = {
    [GST_VIDEO_ORIENTATION_IDENTITY] = "rotate-0",
    [GST_VIDEO_ORIENTATION_90R] = "rotate-90",
    [GST_VIDEO_ORIENTATION_180] = "rotate-180",
    [GST_VIDEO_ORIENTATION_90L] = "rotate-270",
    [GST_VIDEO_ORIENTATION_HORIZ] = "flip-rotate-0",
    [GST_VIDEO_ORIENTATION_VERT] = "flip-rotate-180",
    [GST_VIDEO_ORIENTATION_UL_LR] = "flip-rotate-270",
    [GST_VIDEO_ORIENTATION_UR_LL] = "flip-rotate-90",
  };

  gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION,
      names[self->state.settings.auto_rotate ? 0 : self->state.orientation],
      NULL);
  return gst_event_new_tag (tags);
}

/* A player would turn the picture once more. */
static GstPadProbeReturn
correct_tags (GstPad *pad, GstPadProbeInfo *probe, gpointer self)
{
  GstEvent *event = probe->data;
  GstTagList *tags;

  if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    gst_event_parse_tag (event, &tags);
    probe->data = new_orientation_event (gst_tag_list_copy (tags), self);
    gst_event_unref (event);
  }
  return GST_PAD_PROBE_OK;
}

static void
link_video (GstVloopClipSrc *self)
{
  GstElement *last = self->state.convert;
  g_autoptr (GstPad) sink = gst_element_get_static_pad (last, "sink");

  /* videoflip copies even the frames that it does not turn. */
  if (self->state.orientation != GST_VIDEO_ORIENTATION_IDENTITY) {
    gst_pad_add_probe (
        sink, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, correct_tags, self, NULL);
    if (self->state.settings.auto_rotate) {
      last = self->state.flip;
      g_object_set (last, "video-direction", self->state.orientation, NULL);
      gst_element_link_pads_full (
          self->state.convert, "src", last, "sink", GST_PAD_LINK_CHECK_NOTHING);
    }
  }

  g_autoptr (GstPad) src = gst_element_get_static_pad (last, "src");
  gst_ghost_pad_set_target (GST_GHOST_PAD (self->video_src), src);
  gst_pad_link_full (
      self->state.video.decoded, sink, GST_PAD_LINK_CHECK_NOTHING);
}

static void
link_sound (GstVloopClipSrc *self)
{
  const GstVloopStream *audio = &self->state.audio;
  g_autoptr (GstPad)
      sink = gst_element_get_static_pad (self->state.queue, "sink");
  GstSegment segment;

  if (audio->decoded != NULL) {
    gst_pad_link_full (audio->decoded, sink, GST_PAD_LINK_CHECK_NOTHING);
    return;
  }
  if (audio->caps != NULL && !g_atomic_int_get (&self->state.is_sound_broken)) {
    g_autofree gchar *missing = gst_vloop_describe_missing_decoder (
        audio->caps);

    GST_ELEMENT_WARNING (self, CORE, MISSING_PLUGIN,
        /* TRANSLATORS: the value is a sentence that gives the reason. */
        (_ ("The sound is left out. %s"), missing), (NULL));
  }

  g_autofree gchar *id = gst_pad_create_stream_id (
      self->audio_src, GST_ELEMENT (self), "silence");
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (sink, gst_event_new_stream_start (id));
  gst_pad_send_event (sink, gst_event_new_segment (&segment));
  gst_pad_send_event (sink, gst_event_new_eos ());
}

static void
on_no_more_pads (GstElement *decoder, GstVloopClipSrc *self)
{
  GstVloopStream *video = &self->state.video;
  const guint track = MAX (self->state.settings.video_track, 0);

  GST_OBJECT_LOCK (self);
  const gboolean was_linked = self->state.is_linked;
  if (video->decoded == NULL && video->demuxed == NULL)
    video->decoded = g_steal_pointer (&self->state.cover);
  const guint n_tracks = MAX (self->state.n_tracks, video->decoded != NULL);
  self->state.is_linked = TRUE;
  GST_OBJECT_UNLOCK (self);

  if (was_linked)
    return;
  if (n_tracks > 0 && track >= n_tracks) {
    gst_vloop_clip_src_fail (self,
        g_error_new (GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX,
            _ ("There is no video track %u; the last is number %u."), track,
            n_tracks - 1));
  } else if (video->decoded == NULL) {
    gst_vloop_clip_src_explain_no_video (self);
  } else {
    gst_vloop_clip_src_apply_window (self);
    link_video (self);
    if (self->state.queue != NULL)
      link_sound (self);
  }
}

void
gst_vloop_clip_src_connect (GstVloopClipSrc *self)
{
  g_object_connect (self->state.decoder, "signal::autoplug-continue",
      on_autoplug_continue, self, "signal::deep-element-added",
      on_element_added, self, "signal::pad-added", on_pad_added, self,
      "signal::no-more-pads", on_no_more_pads, self, NULL);
}
