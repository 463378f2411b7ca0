/* videotexturesrc: plays the sequencer, in one format, from the element's pads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/timing.h>

#include "../compat/gstvloopcompat.h"
#include "gstvlooptexturesrc-private.h"

/* A change-time that was rounded still means its frame. */
#define TOLERANCE GST_MSECOND

#define SILENCE_CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE ( \
      F32) ", layout=interleaved, " \
           "rate=48000, channels=2, channel-mask=(bitmask)3"

GstVloopFeed *
gst_vloop_texture_src_get_feed (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopFeed *feed = gst_object_ref (self->feed);
  GST_OBJECT_UNLOCK (self);
  return feed;
}

void
gst_vloop_texture_src_set_feed (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopFeed) previous = self->feed;
  self->feed = gst_object_ref (feed);
  GST_OBJECT_UNLOCK (self);
}

gboolean
gst_vloop_texture_src_follows_clock (GstVloopTextureSrc *self)
{
  GstVloopPhase phase;

  g_object_get (self->output, "phase", &phase, NULL);
  return phase == GST_VLOOP_PHASE_CLOCK;
}

GstPad *
gst_vloop_texture_src_add_pad (
    GstVloopTextureSrc *self, const gchar *name, const gchar *target)
{
  GstElement *element = GST_ELEMENT (self);
  g_autoptr (GstPad)
      inner = gst_element_get_static_pad (GST_ELEMENT (self->output), target);
  GstPad *pad = gst_ghost_pad_new_from_template (
      name, inner, gst_element_get_pad_template (element, name));

  gst_vloop_compat_set_up_pad (pad);
  gst_pad_set_active (pad, TRUE);
  gst_element_add_pad (element, pad);
  return pad;
}

void
gst_vloop_texture_src_finish_pads (GstVloopTextureSrc *self, gboolean has_audio)
{
  g_autoptr (GstPad)
      video = gst_element_get_static_pad (GST_ELEMENT (self), "video_src");

  GST_OBJECT_LOCK (self);
  const gboolean is_due = video != NULL && !self->has_all_pads;
  self->has_all_pads |= is_due;
  GST_OBJECT_UNLOCK (self);

  if (is_due) {
    gst_vloop_compat_announce_streams (video,
        has_audio
            ? gst_vloop_texture_src_add_pad (self, "audio_src", "audio_src")
            : NULL);
    gst_element_no_more_pads (GST_ELEMENT (self));
  }
}

static GstCaps *
query_downstream (GstVloopTextureSrc *self)
{
  g_autoptr (GstPad)
      pad = gst_element_get_static_pad (GST_ELEMENT (self->output), "src");
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);

  return gst_pad_peer_query_caps (pad, allowed);
}

/* Takes @caps. */
static GstCaps *
remove_size (GstCaps *caps)
{
  caps = gst_caps_make_writable (caps);
  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    gst_structure_remove_fields (gst_caps_get_structure (caps, i), "width",
        "height", "pixel-aspect-ratio", NULL);
  return caps;
}

/* The format with alpha that is most like @format. */
static const gchar *
add_alpha (const GstVideoFormatInfo *format)
{
  const gboolean is_deep = format->depth[0] > 8;

  if (GST_VIDEO_FORMAT_INFO_IS_RGB (format))
    return is_deep ? "GBRA_10LE" : "RGBA";
  if (format->h_sub[1] > 0)
    return is_deep ? "A420_10LE" : "A420";
  if (!is_deep)
    return "AYUV";
  return format->w_sub[1] > 0 ? "A422_10LE" : "A444_10LE";
}

/* Clips keep their size, and are scaled as they play: so a clip's plan is the
 * same whatever came before it. */
GstCaps *
gst_vloop_texture_src_get_clip_caps (GstVloopFeed *feed, gboolean is_audio)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (GST_OBJECT_PARENT (feed));
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);

  if (is_audio) {
    GstCaps *caps = gst_vloop_base_get_audio_caps (self->output);

    return caps ? caps : gst_caps_new_any ();
  }
  if (sequencer == NULL)
    return remove_size (query_downstream (self));

  /* A converter prefers the second only for a transparent clip, which is then
   * laid on the background as it plays. */
  const GstVideoInfo *info = &sequencer->info;
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw, format={ %s, %s }, framerate=%d/%d",
      GST_VIDEO_INFO_NAME (info),
      GST_VIDEO_INFO_HAS_ALPHA (info) ? GST_VIDEO_INFO_NAME (info)
                                      : add_alpha (info->finfo),
      info->fps_n, info->fps_d);
  return gst_caps_from_string (caps);
}

static gint
fixate_side (GstStructure *structure, const gchar *name, guint64 request)
{
  gint side = CLAMP (request, 1, GST_VLOOP_MAX_SIDE);

  gst_structure_fixate_field_nearest_int (structure, name, side);
  gst_structure_get_int (structure, name, &side);
  return side;
}

/* The size that downstream accepts and that is nearest to @own. */
static GstVideoInfo
negotiate_size (GstVloopTextureSrc *self, const GstVideoInfo *own)
{
  g_autoptr (GstCaps) wanted = query_downstream (self);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (own);
  GstVideoInfo info = *own;

  if (gst_caps_can_intersect (wanted, caps))
    return info;

  caps = remove_size (caps);
  gst_caps_take (&caps, gst_caps_intersect (wanted, caps));
  /* If there is none, pushing the first buffer fails as not negotiated. */
  if (gst_caps_is_empty (caps))
    return info;

  g_autoptr (GstStructure)
      first = gst_structure_copy (gst_caps_get_structure (caps, 0));
  if (gst_structure_has_field (first, "pixel-aspect-ratio")) {
    gst_structure_fixate_field_nearest_fraction (
        first, "pixel-aspect-ratio", own->par_n, own->par_d);
    gst_structure_get_fraction (
        first, "pixel-aspect-ratio", &info.par_n, &info.par_d);
  }

  /* A side that is left open keeps the picture's shape. */
  const guint64 across = (guint64) own->width * own->par_n * info.par_d;
  const guint64 down = (guint64) own->height * own->par_d * info.par_n;
  if (!gst_structure_get_int (first, "width", &info.width))
    info.width = fixate_side (first, "width",
        gst_util_uint64_scale_round (
            gst_structure_get_int (first, "height", &info.height) ? info.height
                                                                  : own->height,
            across, down));
  info.height = fixate_side (
      first, "height", gst_util_uint64_scale_round (info.width, down, across));
  return info;
}

void
gst_vloop_texture_src_report (GstVloopTextureSrc *self, GstVloopFeed *feed,
    const gchar *status, GstClockTime time, const GError *error)
{
  GstStructure *fields = gst_structure_new (
      feed->is_action ? "vloop-action" : "vloop-picture", "status",
      G_TYPE_STRING, status, "source", G_TYPE_STRING, feed->source, NULL);

  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_structure_set (fields, "stream-time", G_TYPE_UINT64, time, NULL);
  if (error != NULL)
    gst_structure_set (fields, "error", G_TYPE_ERROR, error, NULL);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), fields));
}

static void
on_switch (GstVloopItem *previous, GstVloopItem *item, GstClockTime time)
{
  GstVloopFeed *feed = item->data, *before = previous ? previous->data : NULL;
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (GST_OBJECT_PARENT (feed));
  g_autoptr (GstVloopFeed) picture = gst_vloop_texture_src_get_feed (self);

  if (before != NULL && before->is_action)
    gst_vloop_texture_src_report (self, before, "ended", time, NULL);
  if (feed->is_action) {
    gst_vloop_texture_src_report (self, feed, "started", time, NULL);
  } else if (before == NULL || feed != picture) {
    gst_vloop_texture_src_set_feed (self, feed);
    gst_vloop_texture_src_report (self, feed, "shown", time, NULL);
  }
}

/* The first frame of @info that is not before change-time; 0 without one. */
static gint64
get_change_frame (GstVloopTextureSrc *self, const GstVideoInfo *info)
{
  GST_OBJECT_LOCK (self);
  const GstClockTime time = self->change_time;
  GST_OBJECT_UNLOCK (self);

  return GST_CLOCK_TIME_IS_VALID (time) && time > TOLERANCE
      ? (gint64) gst_vloop_time_to_frame (info, time - TOLERANCE) + 1
      : 0;
}

void
gst_vloop_texture_src_apply_change_time (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);

  if (sequencer != NULL)
    gst_vloop_sequencer_set_change_frame (
        sequencer, get_change_frame (self, &sequencer->info));
}

GstClockTime
gst_vloop_texture_src_get_pass (GstVloopTextureSrc *self, GstClockTime *start)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);
  gint64 origin = 0;
  const guint64 length =
      sequencer ? gst_vloop_sequencer_get_pass (sequencer, &origin) : 0;

  *start = length > 1 ? gst_vloop_frame_to_time (&sequencer->info, origin) : 0;
  return length > 1 ? gst_vloop_frame_to_time (&sequencer->info, length) : 0;
}

/* The first item fixes the formats. */
static void
start_sequencer (GstVloopTextureSrc *self, GstVloopItem *item)
{
  GstVloopFeed *feed = item->data;
  const GstVideoInfo info = negotiate_size (self, &item->info);
  g_autoptr (GstCaps) audio_caps = NULL;
  g_autoptr (GError) error = NULL;
  GstAudioInfo audio = { 0 };

  GST_OBJECT_LOCK (self);
  const gboolean needs_audio = self->wants_audio && self->fills_silence;
  GST_OBJECT_UNLOCK (self);
  if (item->track != NULL)
    audio_caps = gst_vloop_base_get_audio_caps (feed->solver);
  else if (needs_audio)
    audio_caps = gst_caps_from_string (SILENCE_CAPS);
  if (audio_caps != NULL)
    gst_audio_info_from_caps (&audio, audio_caps);

  const gint64 origin = item->is_sequential &&
          gst_vloop_texture_src_follows_clock (self)
      ? get_change_frame (self, &info)
      : 0;
  g_autoptr (GstVloopScene) sequencer = gst_vloop_sequencer_new (
      &info, audio.rate, audio.channels, item, origin, &error);
  if (sequencer == NULL) {
    gst_vloop_post_error (GST_ELEMENT (self), error);
    return;
  }
  gst_vloop_sequencer_set_switch_func (sequencer, on_switch);
  gst_vloop_texture_src_set_feed (self, feed);
  gst_vloop_texture_src_finish_pads (self, audio_caps != NULL);
  gst_vloop_base_play (self->output, sequencer, audio_caps, feed->solver);
  gst_vloop_texture_src_apply_change_time (self);
}

void
gst_vloop_texture_src_play (GstVloopTextureSrc *self, GstVloopItem *item)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);
  GstClockTime dissolve;

  g_object_get (self, "dissolve-duration", &dissolve, NULL);
  if (sequencer == NULL)
    start_sequencer (self, item);
  else
    gst_vloop_sequencer_schedule (
        sequencer, item, gst_vloop_texture_src_follows_clock (self), dissolve);
}

/* The child that plays the sequencer. It takes its length from the solver of
 * the current picture, and passes navigation events to that. */
typedef GstVloopBase GstVloopTextureOutput;
typedef GstVloopBaseClass GstVloopTextureOutputClass;

static GType gst_vloop_texture_output_get_type (void);
G_DEFINE_TYPE (
    GstVloopTextureOutput, gst_vloop_texture_output, GST_TYPE_VLOOP_BASE)

static gint64
get_end (GstVloopBase *output, GstVloopScene *sequencer, gint64 origin)
{
  g_autoptr (GstVloopFeed) feed = gst_vloop_texture_src_get_feed (
      GST_VLOOP_TEXTURE_SRC (GST_OBJECT_PARENT (output)));
  const gint64 length = gst_vloop_base_get_length (feed->solver);
  gint64 start = gst_vloop_sequencer_get_item_start (sequencer);

  start = MAX (start, origin);
  return length < G_MAXINT64 - start ? start + length : G_MAXINT64;
}

static gboolean
navigate (GstVloopBase *output, GstEvent *event)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (output);
  gdouble x, y;

  if (sequencer == NULL)
    return FALSE;

  g_autoptr (GstVloopFeed) feed = gst_vloop_texture_src_get_feed (
      GST_VLOOP_TEXTURE_SRC (GST_OBJECT_PARENT (output)));
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (feed->solver);
  g_autoptr (GstVloopScene) scene = gst_vloop_base_get_scene (feed->solver);
  if (scene == NULL || klass->navigate == NULL)
    return FALSE;

  g_autoptr (GstEvent) own = gst_event_copy (event);
  if (gst_navigation_event_get_coordinates (own, &x, &y)) {
    const GstVideoInfo *in = &scene->info, *out = &sequencer->info;
    GstVideoRectangle from = { 0, 0, in->width, in->height };
    GstVideoRectangle to = { 0, 0, out->width, out->height };
    gboolean crops;

    g_object_get (GST_OBJECT_PARENT (output), "crop-to-fill", &crops, NULL);
    if (crops)
      from = gst_vloop_find_fit (out, in);
    else
      to = gst_vloop_find_fit (in, out);
    gst_navigation_event_set_coordinates (own,
        from.x + (x - to.x) * from.w / to.w,
        from.y + (y - to.y) * from.h / to.h);
  }
  return klass->navigate (feed->solver, own);
}

static void
gst_vloop_texture_output_class_init (GstVloopTextureOutputClass *klass)
{
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
      GST_PAD_ALWAYS,
      GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS)));

  klass->get_end = get_end;
  klass->navigate = navigate;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src);
}

static void
gst_vloop_texture_output_init (GstVloopTextureOutput *output)
{
}

GstVloopBase *
gst_vloop_texture_output_new (void)
{
  GstElement *output = g_object_new (
      gst_vloop_texture_output_get_type (), "name", "output", NULL);

  /* It is never linked, but brings audio_src. */
  gst_object_unref (gst_element_request_pad_simple (output, "audio_sink"));
  return GST_VLOOP_BASE (output);
}
