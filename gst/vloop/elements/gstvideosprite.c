/* The videosprite element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-videosprite
 * @title: videosprite
 * @see_also: compositor, vloopsolve
 *
 * Cuts a subject from its background and plays it for ever on a transparent
 * picture, jumping between frames in which it looks and moves alike (Schödl et
 * al. 2000, sections 7.3 and 7.4). It makes for a target, follows a path or
 * wanders, and never leaves the picture.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 compositor name=mix ! videoconvert ! autovideosink
 * videotestsrc ! video/x-raw,width=640,height=480 ! mix. vloopclipsrc
 * location=mouse.mp4 ! videosprite turn-rate=120 ! mix.
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/methods/sprite/sprite-scene.h>
#include <gst/vloop/session/sprite-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"

typedef GstVloopBase GstVideoSprite;
typedef GstVloopBaseClass GstVideoSpriteClass;

GType gst_video_sprite_get_type (void);
G_DEFINE_TYPE (GstVideoSprite, gst_video_sprite, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    videosprite, "videosprite", GST_RANK_NONE, gst_video_sprite_get_type ());

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_SPRITE_FORMATS)));

static void
gst_video_sprite_init (GstVideoSprite *self)
{
}

static void
gst_video_sprite_class_init (GstVideoSpriteClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (
      klass, gst_vloop_sprite_session_get_type ());
  klass->changes_format = TRUE;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Video sprite",
      "Filter/Effect/Video",
      "Cuts a subject from its background, and steers it about for ever",
      GST_VLOOP_AUTHOR);
}
