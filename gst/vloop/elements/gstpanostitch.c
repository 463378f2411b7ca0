/* The panostitch element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-panostitch
 * @title: panostitch
 * @see_also: vloopsolve
 *
 * Collects one pan of the camera, and plays it for ever as a panorama in which
 * all parts move at once (Agarwala et al. 2005): whole, or through a window
 * that can be turned and zoomed.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=falls.mp4 ! decodebin ! panostitch tour=true
 * ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/session/panorama-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"

typedef GstVloopBase GstPanoStitch;
typedef GstVloopBaseClass GstPanoStitchClass;

GType gst_pano_stitch_get_type (void);
G_DEFINE_TYPE (GstPanoStitch, gst_pano_stitch, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    panostitch, "panostitch", GST_RANK_NONE, gst_pano_stitch_get_type ());

static void
gst_pano_stitch_init (GstPanoStitch *self)
{
}

static void
gst_pano_stitch_class_init (GstPanoStitchClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (
      klass, gst_vloop_panorama_session_get_type ());
  klass->changes_format = TRUE;
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class,
      "Panoramic video texture", "Filter/Effect/Video",
      "Turns one pan into a wide panorama that moves for ever",
      GST_VLOOP_AUTHOR);
}
