/* The videotexture element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-videotexture
 * @title: videotexture
 * @see_also: videotexturesrc, vloopsolve, videosprite
 *
 * Collects up to a minute of video, finds the frames between which it can jump
 * unseen, and plays them for ever in an order that does not repeat (Schödl et
 * al. 2000). With #GstVideoTexture:loop-duration it plays the best loop of
 * exactly that length instead.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=candle.mp4 ! decodebin ! videotexture seed=7
 * ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/session/texture-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"

typedef GstVloopBase GstVideoTexture;
typedef GstVloopBaseClass GstVideoTextureClass;

GType gst_video_texture_get_type (void);
G_DEFINE_TYPE (GstVideoTexture, gst_video_texture, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    videotexture, "videotexture", GST_RANK_NONE, gst_video_texture_get_type ());

/* Whether play is steered decides what is solved. */
static void
begin_solving (GstVloopBase *base)
{
  gst_object_sync_values (GST_OBJECT (base), 0);
}

static void
gst_video_texture_init (GstVideoTexture *self)
{
}

static void
gst_video_texture_class_init (GstVideoTextureClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (
      klass, gst_vloop_texture_session_get_type ());
  klass->begin_solving = begin_solving;
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video texture",
      "Filter/Effect/Video",
      "Plays a clip for ever, in an order that does not repeat",
      GST_VLOOP_AUTHOR);
}
