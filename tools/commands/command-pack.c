/* vloop pack IN OUT: writes a loop's compact form.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/methods/loop/compact.h>
#include <gst/vloop/session/compact-session.h>

#include "../cli/failure.h"
#include "../report/subjects.h"
#include "command.h"
#include "regions.h"
#include "render.h"

static const gchar *const json_fields[] = { "moving-share", "periods",
  "compact-location", "n-compact-bytes", VLOOP_REGIONS_FIELDS,
  VLOOP_SUBJECTS_FIELDS, NULL };
/* The player sets the first three, and the plan describes the frames as they
 * are. --free-run means less here, and has its own help. */
static const gchar *const omitted[] = { "dynamism", "view", "repeat",
  "background", "hdr", "max-file-size", "size", "free-run",
  VLOOP_TIMING_OPTIONS, "depth", "chroma", "poster", "also", "live-photo",
  "preset", "audio", NULL };

static void
add_options (VloopOptions *options, GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "free-run", 0, 0, G_OPTION_ARG_NONE, &options->runs_free,
        _ ("Let each part keep its own period, with no common length"), NULL },
    G_OPTION_ENTRY_NULL,
  };

  options->writing.is_exact = TRUE;
  g_option_context_add_main_entries (context, entries, NULL);
}

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  g_print (
      _ ("%s: a compact video of %.2f s, with the plan %s, made in %.1f s\n"),
      name, duration, gst_structure_get_string (stats, "compact-location"),
      seconds);
}

static gboolean
run_pack (const VloopOptions *options, VloopReport *report, GError **error)
{
  GstClockTime length;

  g_object_get (options->session, "loop-duration", &length, NULL);
  if (options->runs_free && length > 0)
    return vloop_fail_usage (
        error, _ ("A loop cannot both run free and have a --length."));
  g_object_set (options->session, "free-run", options->runs_free, NULL);
  return vloop_render (options, json_fields, print_summary, report, error);
}

static const gchar *const common[] = { "effort", "free-run", "max-period",
  "mask", "subjects", "crop", "max-width", "no-audio", "force", NULL };

const VloopCommand vloop_pack_command = {
  .name = "pack",
  .mode = gst_vloop_pack_session_get_type,
  .writes_file = TRUE,
  .plan_suffix = GST_VLOOP_COMPACT_SUFFIX,
  .omitted = omitted,
  .common = common,
  .arguments = "IN OUT",
  .summary = N_ (
      "Writes a loop as a short video, OUT, and a plan, OUT.vloop. The pair\n"
      "plays without solving, and its dynamism and regions stay adjustable.\n"
      "OUT's extension picks the format: mp4, mov, mkv, webm or y4m."),
  .description = N_ (
      "Examples:\n"
      "  vloop pack lake.mov small.mp4 --effort best --free-run\n"
      "  gst-play-1.0 \"vloop://$PWD/small.mp4?dynamism=0.5\""),
  .add_options = add_options,
  .run = run_pack,
};
