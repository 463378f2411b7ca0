/* Carries an analysis from vloopanalyze to vloopsolve.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopanalysisevent.h"

#define EVENT_NAME "GstVloopAnalysis"
#define EVENT_VERSION 1

GType gst_vloop_analysis_get_type (void);
G_DEFINE_BOXED_TYPE (GstVloopAnalysis, gst_vloop_analysis,
    gst_vloop_analysis_ref, gst_vloop_analysis_unref)

GstEvent *
gst_vloop_analysis_event_new (GstVloopAnalysis *analysis)
{
  return gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY,
      gst_structure_new (EVENT_NAME, "version", G_TYPE_UINT, EVENT_VERSION,
          "analysis", gst_vloop_analysis_get_type (), analysis, NULL));
}

GstVloopAnalysis *
gst_vloop_analysis_event_parse (GstEvent *event)
{
  const GstStructure *structure = gst_event_get_structure (event);
  GstVloopAnalysis *analysis = NULL;
  guint version;

  if (gst_event_has_name (event, EVENT_NAME) &&
      gst_structure_get_uint (structure, "version", &version) &&
      version == EVENT_VERSION)
    gst_structure_get (
        structure, "analysis", gst_vloop_analysis_get_type (), &analysis, NULL);
  return analysis;
}
