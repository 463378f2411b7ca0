/* The vlooppack element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vlooppack
 * @title: vlooppack
 * @see_also: vloopunpack, vloopsolve
 *
 * Solves a loop as vloopsolve does, and gives out its compact form: a short
 * video to encode, and a plan to keep with it (Liao et al. 2013, section 8).
 * The video is one pass, so set #GstVloopBase:loop-count to 1.
 * The plan comes in a `vloop-compact` element message, before the first frame.
 * #GstVloopSolve:dynamism, #GstVloopSolve:region-levels and #GstVloopSolve:view
 * have no effect here; they are set when the pair is played.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m vlooptestsrc num-buffers=90 ! vlooppack loop-count=1 !
 * fakesink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/session/compact-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"
#include "gstvloopsolve.h"

typedef GstVloopBase GstVloopPack;
typedef GstVloopBaseClass GstVloopPackClass;

GType gst_vloop_pack_get_type (void);
G_DEFINE_TYPE (GstVloopPack, gst_vloop_pack, gst_vloop_solve_get_type ())
GST_ELEMENT_REGISTER_DEFINE (
    vlooppack, "vlooppack", GST_RANK_NONE, gst_vloop_pack_get_type ());

static void
gst_vloop_pack_init (GstVloopPack *self)
{
}

static void
gst_vloop_pack_class_init (GstVloopPackClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (klass, gst_vloop_pack_session_get_type ());
  klass->records_once = TRUE;
  gst_element_class_set_static_metadata (element_class, "Video loop packer",
      "Filter/Effect/Video", "Repacks a loop as a short video and a plan",
      GST_VLOOP_AUTHOR);
}
