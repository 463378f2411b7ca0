/* The vloopunpack element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vloopunpack
 * @title: vloopunpack
 * @see_also: vlooppack, videotexturesrc
 *
 * Plays a compact video with its plan, for ever and without solving. It is
 * steered as vloopsolve is. The properties that prepare a clip or guide the
 * search have no effect.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=lake.mp4 ! decodebin ! vloopunpack
 * compact-location=lake.mp4.vloop dynamism=0.5 ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/session/compact-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"
#include "gstvloopsolve.h"

typedef GstVloopBase GstVloopUnpack;
typedef GstVloopBaseClass GstVloopUnpackClass;

GType gst_vloop_unpack_get_type (void);
G_DEFINE_TYPE (GstVloopUnpack, gst_vloop_unpack, gst_vloop_solve_get_type ())
GST_ELEMENT_REGISTER_DEFINE (
    vloopunpack, "vloopunpack", GST_RANK_NONE, gst_vloop_unpack_get_type ());

static void
gst_vloop_unpack_init (GstVloopUnpack *self)
{
}

static void
gst_vloop_unpack_class_init (GstVloopUnpackClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (
      klass, gst_vloop_unpack_session_get_type ());
  klass->records_once = TRUE;
  gst_element_class_set_static_metadata (element_class,
      "Compact video loop player", "Filter/Effect/Video",
      "Plays a compact video and its plan as an endless loop",
      GST_VLOOP_AUTHOR);
}
