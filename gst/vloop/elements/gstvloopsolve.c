/* The vloopsolve element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-vloopsolve
 * @title: vloopsolve
 * @see_also: vloopanalyze, imagefreeze
 *
 * Collects a few seconds of video, finds a seamless loop in them and plays it
 * for ever. By default each part of the picture wraps at its own moment, so
 * that no frame gives the loop away (Liao et al. 2015).
 *
 * Upstream's end only completes the clip. The output ends after
 * #GstVloopBase:num-buffers or #GstVloopBase:loop-count, or when the
 * application sends EOS.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=waterfall.mp4 ! decodebin ! vloopsolve !
 * videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/session/loop-session.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"
#include "gstvloopanalysisevent.h"
#include "gstvloopsolve.h"

typedef GstVloopBase GstVloopSolve;
typedef GstVloopBaseClass GstVloopSolveClass;

G_DEFINE_TYPE (GstVloopSolve, gst_vloop_solve, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    vloopsolve, "vloopsolve", GST_RANK_NONE, gst_vloop_solve_get_type ());

static void
input_event (GstVloopBase *base, GstEvent *event)
{
  GstVloopAnalysis *analysis = gst_vloop_analysis_event_parse (event);

  if (analysis != NULL)
    gst_vloop_loop_session_set_analysis (
        gst_vloop_base_get_session (base), analysis);
}

static void
set_region_level (GstVloopSolve *self, guint region, gdouble level)
{
  gst_vloop_loop_session_set_region_level (
      gst_vloop_base_get_session (self), region, level);
}

static guint
get_region_at (GstVloopSolve *self, gint x, gint y)
{
  return gst_vloop_loop_session_get_region_at (
      gst_vloop_base_get_session (self), x, y);
}

static GstStructure *
get_regions (GstVloopSolve *self)
{
  return gst_vloop_loop_session_get_regions (gst_vloop_base_get_session (self));
}

static void
install_signals (GstVloopSolveClass *klass)
{
  const GType type = G_TYPE_FROM_CLASS (klass);
  const GSignalFlags flags = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;

  /**
   * GstVloopSolve::set-region-level:
   * @region: from 1 up
   * @level: 0 freezes it and 1 wakes it; -1 has it follow
   * #GstVloopSolve:dynamism
   */
  g_signal_new_class_handler ("set-region-level", type, flags,
      G_CALLBACK (set_region_level), NULL, NULL, NULL, G_TYPE_NONE, 2,
      G_TYPE_UINT, G_TYPE_DOUBLE);
  /**
   * GstVloopSolve::get-region-at:
   * @x: in pixels
   * @y: in pixels
   *
   * Returns: the region there; 0 if there is none, or no loop yet
   */
  g_signal_new_class_handler ("get-region-at", type, flags,
      G_CALLBACK (get_region_at), NULL, NULL, NULL, G_TYPE_UINT, 2, G_TYPE_INT,
      G_TYPE_INT);
  /**
   * GstVloopSolve::get-regions:
   *
   * Returns: (nullable): what the vloop-regions message holds, once there is a
   * loop
   */
  g_signal_new_class_handler ("get-regions", type, flags,
      G_CALLBACK (get_regions), NULL, NULL, NULL, GST_TYPE_STRUCTURE, 0);
}

static void
gst_vloop_solve_init (GstVloopSolve *self)
{
}

static void
gst_vloop_solve_class_init (GstVloopSolveClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (klass, gst_vloop_loop_session_get_type ());
  klass->input_event = input_event;
  install_signals (klass);
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video loop solver",
      "Filter/Effect/Video",
      "Turns a few seconds of video into a seamless endless loop",
      GST_VLOOP_AUTHOR);
}
