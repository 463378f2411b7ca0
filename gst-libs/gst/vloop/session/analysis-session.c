/* A session that measures how well a clip will loop, and has no picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "analysis-session.h"

#include <gst/vloop/methods/loop/details.h>
#include <gst/vloop/methods/loop/report.h>

#define FIELD(member) G_STRUCT_OFFSET (GstVloopAnalysisSession, member)

G_DEFINE_TYPE (
    GstVloopAnalysisSession, gst_vloop_analysis_session, GST_TYPE_VLOOP_SESSION)

static void
stop (GstVloopSession *session)
{
  g_clear_pointer (&GST_VLOOP_ANALYSIS_SESSION (session)->analysis,
      gst_vloop_analysis_unref);
}

static gboolean
analyze (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopAnalysisSession *self = GST_VLOOP_ANALYSIS_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GError) problem = NULL;
  gboolean has_details, has_regions;

  stop (session);
  self->analysis = gst_vloop_analysis_new (clip, NULL, job, error);
  if (self->analysis == NULL)
    return FALSE;

  g_autoptr (GstStructure) report = gst_vloop_analysis_report (self->analysis);
  g_object_get (self, "details", &has_details, "regions", &has_regions, NULL);
  gst_vloop_clip_describe (clip, report);
  if (gst_structure_has_field (session->findings, "crop"))
    gst_structure_set_value (
        report, "crop", gst_structure_get_value (session->findings, "crop"));
  gst_vloop_window_describe (
      session->window_start, session->window_stop, report);
  gst_vloop_analysis_add_loop (self->analysis, clip,
      (has_details ? GST_VLOOP_REPORT_DETAILS : 0) |
          (has_regions ? GST_VLOOP_REPORT_REGIONS : 0),
      job, report, &problem);
  if (problem != NULL) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return FALSE;
  }
  gst_vloop_session_report (session, g_steal_pointer (&report));
  return TRUE;
}

void
gst_vloop_analysis_session_install_properties (GObjectClass *klass)
{
  /* Frames that are stabilized in full give a slightly different proxy. */
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      FIELD (parent.capture.keeps_frames),
      g_param_spec_boolean ("regions", "Regions",
          "Also list the regions of the default loop, as vloopsolve numbers "
          "them; this keeps the full frames",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (details),
      g_param_spec_boolean ("details", "Details",
          "Add maps, cost curves and the loop that would be chosen to the "
          "message",
          FALSE, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
}

static void
gst_vloop_analysis_session_init (GstVloopAnalysisSession *self)
{
}

static void
gst_vloop_analysis_session_class_init (GstVloopAnalysisSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  session_class->window = GST_VLOOP_WINDOW_SHORT;
  session_class->analyze = analyze;
  session_class->stop = stop;
  gst_vloop_analysis_session_install_properties (G_OBJECT_CLASS (klass));
}
