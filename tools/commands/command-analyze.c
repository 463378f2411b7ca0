/* vloop analyze IN: says how well a clip will loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/analysis-session.h>

#include "../cli/failure.h"
#include "../report/sheet.h"
#include "../report/subjects.h"
#include "command.h"
#include "regions.h"
#include "solve.h"

static const gchar *const json_fields[] = { "width", "height", "framerate",
  "start-frame", "start", "n-frames", "duration", "loopable-share",
  "unloopable-share", "unchanging-share", "motion-periods", "strength", "cuts",
  "cost", "advice", "code", "text", VLOOP_FINDINGS_FIELDS, VLOOP_REGIONS_FIELDS,
  VLOOP_SUBJECTS_FIELDS, NULL };
static const gchar *const omitted[] = { "plan", NULL };

static void
print_period (const GstStructure *period)
{
  g_print (_ ("  %.2f s, strength %.2f\n"),
      gst_vloop_structure_get_number (period, "duration"),
      gst_vloop_structure_get_number (period, "strength"));
}

static void
print_cut (const GstStructure *cut)
{
  g_print (_ ("  %.2f s starting at %.2f s, ends %.1f of 255 levels apart\n"),
      gst_vloop_structure_get_number (cut, "duration"),
      gst_vloop_structure_get_number (cut, "start"),
      gst_vloop_structure_get_number (cut, "cost"));
}

static void
print_advice (const GstStructure *advice)
{
  g_print ("  %s\n", gst_structure_get_string (advice, "text"));
}

static void
print_list (const GstStructure *analysis, const gchar *field,
    const gchar *heading, void (*print_item) (const GstStructure *))
{
  for (guint i = 0; i < gst_vloop_structure_count (analysis, field); i++) {
    if (i == 0)
      g_print ("%s\n", heading);
    print_item (gst_vloop_structure_get_entry (analysis, field, i));
  }
}

static void
print_analysis (const VloopOptions *options, const GstStructure *analysis)
{
  g_autofree gchar *name = g_filename_display_name (options->input);
  gint width = 0, height = 0, fps_n = 0, fps_d = 1;

  gst_structure_get (analysis, "width", G_TYPE_INT, &width, "height",
      G_TYPE_INT, &height, "framerate", GST_TYPE_FRACTION, &fps_n, &fps_d,
      NULL);
  g_print (_ ("%s: %dx%d, %.2f s at %.4g frames a second\n"), name, width,
      height, gst_vloop_structure_get_number (analysis, "duration"),
      (gdouble) fps_n / fps_d);
  vloop_print_window (analysis);
  g_print (_ ("Of the picture, %.0f%% can loop, %.0f%% cannot, and %.0f%% is "
              "still.\n"),
      100 * gst_vloop_structure_get_number (analysis, "loopable-share"),
      100 * gst_vloop_structure_get_number (analysis, "unloopable-share"),
      100 * gst_vloop_structure_get_number (analysis, "unchanging-share"));
  print_list (analysis, "motion-periods", _ ("The motion repeats after:"),
      print_period);
  print_list (
      analysis, "cuts", _ ("Best cuts of the whole picture:"), print_cut);
  vloop_regions_print (analysis);
  vloop_subjects_print (analysis);
  print_list (analysis, "advice", _ ("Advice:"), print_advice);
}

#ifdef HAVE_REPORT
static VloopOutfile *
open_sheet (const VloopOptions *options, GError **error)
{
  g_object_set (options->session, "details", TRUE, NULL);
  return vloop_outfile_new (
      options->sheet, options->input, options->force, error);
}
#else
static VloopOutfile *
open_sheet (const VloopOptions *options, GError **error)
{
  vloop_fail (error, options->sheet,
      _ ("This vloop cannot write .%s files. Build it again with: %s."), "png",
      "cairo");
  return NULL;
}
#endif

static gboolean
check_sheet_name (const gchar *path, GError **error)
{
  g_autofree gchar *lower = g_ascii_strdown (path, -1);
  g_autofree gchar *name = g_filename_display_name (path);

  return g_str_has_suffix (lower, ".png") ||
      vloop_fail_usage (error,
          _ ("%s: The output's name must end in one of: %s."), name, ".png");
}

static gboolean
run_analyze (const VloopOptions *options, VloopReport *report, GError **error)
{
  g_autoptr (VloopOutfile) sheet = NULL;

  if (options->sheet != NULL) {
    if (check_sheet_name (options->sheet, error))
      sheet = open_sheet (options, error);
    if (sheet == NULL)
      return FALSE;
  }

  const GstStructure *analysis = vloop_solve (options, report, error);
  if (analysis == NULL)
    return FALSE;
  vloop_report_progress (report, 1, NULL);

#ifdef HAVE_REPORT
  g_autofree gchar *title = g_filename_display_basename (options->input);
  if (sheet != NULL && !vloop_sheet_write (analysis, title, sheet, error))
    return FALSE;
#endif

  vloop_report_add_fields (report, analysis, json_fields);
  if (!options->json)
    print_analysis (options, analysis);
  return TRUE;
}

static void
add_options (VloopOptions *options, GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "report", 0, 0, G_OPTION_ARG_FILENAME, &options->sheet,
        _ ("Draw what moves, the periods and the chosen loop"), "PNG" },
    { "force", 'f', 0, G_OPTION_ARG_NONE, &options->force,
        _ ("Replace the report if it exists"), NULL },
    G_OPTION_ENTRY_NULL,
  };

  g_object_set (options->session, "regions", TRUE, NULL);
  g_option_context_add_main_entries (context, entries, NULL);
}

const VloopCommand vloop_analyze_command = {
  .name = "analyze",
  .mode = gst_vloop_analysis_session_get_type,
  .omitted = omitted,
  .arguments = "IN",
  .summary = N_ (
      "Says how much of a clip can loop, and at which periods and cuts."),
  .description = N_ ("Examples:\n"
                     "  vloop analyze waterfall.mp4\n"
                     "  vloop analyze long.mp4 --capture-duration all --json"),
  .add_options = add_options,
  .run = run_analyze,
};
