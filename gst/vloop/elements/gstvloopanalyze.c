/* The vloopanalyze element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-vloopanalyze
 * @title: vloopanalyze
 * @see_also: vloopsolve
 *
 * Measures how well a clip will loop, as its frames pass through unchanged.
 * When the clip is complete it posts a `vloop-analysis` element message, and
 * sends the analysis downstream, which saves a vloopsolve that work.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m filesrc location=waterfall.mp4 ! decodebin ! vloopanalyze !
 * fakesink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/base/gstbasetransform.h>
#include <gst/vloop/session/analysis-session.h>

#include "gstvloopanalysisevent.h"
#include "../base/gstvloopcapture.h"
#include "../base/gstvlooppads.h"
#include "../base/gstvloopelements.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_analyze_debug);
#define GST_CAT_DEFAULT gst_vloop_analyze_debug

#define GST_TYPE_VLOOP_ANALYZE (gst_vloop_analyze_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVloopAnalyze, gst_vloop_analyze, GST, VLOOP_ANALYZE, GstBaseTransform)

struct _GstVloopAnalyze
{
  GstBaseTransform parent;

  GstVloopSession *session;
  GCancellable *cancellable;

  /* The streaming thread's. */
  GstVloopCapture capture;
  gboolean is_done;
};

G_DEFINE_TYPE (GstVloopAnalyze, gst_vloop_analyze, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (
    vloopanalyze, "vloopanalyze", GST_RANK_NONE, GST_TYPE_VLOOP_ANALYZE);

static GstFlowReturn
analyze (GstVloopAnalyze *self)
{
  GstVloopCollected collected = { .clips = g_ptr_array_new_with_free_func (
                                      (GDestroyNotify) gst_vloop_clip_unref) };
  g_autoptr (GstVloopScene) none = NULL;
  g_autoptr (GError) error = NULL;

  self->is_done = TRUE;
  g_ptr_array_add (collected.clips, g_steal_pointer (&self->capture.clip));
  if (!gst_vloop_session_solve_collected (
          self->session, &collected, self->cancellable, &none, &error)) {
    if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
      return GST_FLOW_FLUSHING;
    gst_vloop_post_error (GST_ELEMENT (self), error);
    return GST_FLOW_ERROR;
  }

  GstVloopAnalysis *analysis =
      GST_VLOOP_ANALYSIS_SESSION (self->session)->analysis;
  GST_DEBUG_OBJECT (self, "analysed %u frames", analysis->n_frames);
  gst_pad_push_event (GST_BASE_TRANSFORM_SRC_PAD (self),
      gst_vloop_analysis_event_new (analysis));
  gst_vloop_session_stop (self->session);
  return GST_FLOW_OK;
}

static void
restart (GstVloopAnalyze *self)
{
  gst_vloop_capture_restart (&self->capture);
  self->is_done = FALSE;
  g_cancellable_reset (self->cancellable);
}

static GstFlowReturn
gst_vloop_analyze_transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstVloopAnalyze *self = GST_VLOOP_ANALYZE (transform);
  const GstVloopCaptureSettings settings = gst_vloop_session_get_capture (
      self->session);

  if (self->is_done)
    return GST_FLOW_OK;

  GstFlowReturn flow = gst_vloop_capture_add (
      &self->capture, &settings, buffer, GST_MESSAGE_INFO);
  /* A solver with the same capture-duration stops at this same buffer, so the
   * analysis must overtake it. */
  if (flow == GST_FLOW_EOS)
    return analyze (self);
  self->is_done = flow != GST_FLOW_OK;
  return flow;
}

static gboolean
gst_vloop_analyze_set_caps (
    GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  return gst_vloop_capture_set_caps (
      &GST_VLOOP_ANALYZE (transform)->capture, in);
}

static gboolean
gst_vloop_analyze_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstVloopAnalyze *self = GST_VLOOP_ANALYZE (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START)
    g_cancellable_cancel (self->cancellable);
  else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    restart (self);
  else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && !self->is_done &&
      self->capture.clip != NULL)
    analyze (self);
  return GST_BASE_TRANSFORM_CLASS (gst_vloop_analyze_parent_class)
      ->sink_event (transform, event);
}

static GstStateChangeReturn
gst_vloop_analyze_change_state (GstElement *element, GstStateChange transition)
{
  GstVloopAnalyze *self = GST_VLOOP_ANALYZE (element);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    g_cancellable_cancel (self->cancellable);

  GstStateChangeReturn result = GST_ELEMENT_CLASS (
      gst_vloop_analyze_parent_class)
                                    ->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    restart (self);
  return result;
}

static void
gst_vloop_analyze_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  g_object_set_property (
      G_OBJECT (GST_VLOOP_ANALYZE (object)->session), spec->name, value);
}

static void
gst_vloop_analyze_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  g_object_get_property (
      G_OBJECT (GST_VLOOP_ANALYZE (object)->session), spec->name, value);
}

static void
gst_vloop_analyze_finalize (GObject *object)
{
  gst_object_unref (GST_VLOOP_ANALYZE (object)->session);
  g_object_unref (GST_VLOOP_ANALYZE (object)->cancellable);
  G_OBJECT_CLASS (gst_vloop_analyze_parent_class)->finalize (object);
}

static void
gst_vloop_analyze_init (GstVloopAnalyze *self)
{
  self->session = gst_vloop_element_new_session (
      GST_ELEMENT (self), gst_vloop_analysis_session_get_type ());
  self->cancellable = g_cancellable_new ();
  gst_vloop_capture_init (&self->capture, GST_BASE_TRANSFORM_SINK_PAD (self));
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (self), TRUE);
}

static void
gst_vloop_analyze_class_init (GstVloopAnalyzeClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_analyze_debug, "vloopanalyze", 0, "Video loop analysis");

  object_class->set_property = gst_vloop_analyze_set_property;
  object_class->get_property = gst_vloop_analyze_get_property;
  object_class->finalize = gst_vloop_analyze_finalize;
  element_class->change_state = GST_DEBUG_FUNCPTR (
      gst_vloop_analyze_change_state);
  transform_class->set_caps = GST_DEBUG_FUNCPTR (gst_vloop_analyze_set_caps);
  transform_class->sink_event = GST_DEBUG_FUNCPTR (
      gst_vloop_analyze_sink_event);
  transform_class->transform_ip = GST_DEBUG_FUNCPTR (
      gst_vloop_analyze_transform_ip);

  gst_vloop_session_install_capture (object_class);
  gst_vloop_analysis_session_install_properties (object_class);
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video loop analyser",
      "Filter/Analyzer/Video", "Measures how well a clip will loop",
      GST_VLOOP_AUTHOR);
}
