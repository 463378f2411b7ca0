/* vloop IN OUT: writes one pass of a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/loop-session.h>

#include "../cli/failure.h"
#include "../report/subjects.h"
#include "command.h"
#include "regions.h"
#include "render.h"
#include "timing.h"

static const gchar *const json_fields[] = { "moving-share", "periods",
  VLOOP_REGIONS_FIELDS, VLOOP_SUBJECTS_FIELDS, NULL };

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  const gdouble share = gst_vloop_structure_get_number (stats, "moving-share");

  g_print (
      _ ("%s: a loop of %.2f s, %.0f%% of the picture moves, made in %.1f s\n"),
      name, duration, 100 * share, seconds);
}

/* The share is that of the loop with nothing frozen. */
static void
print_calm_summary (const gchar *name, const GstStructure *stats,
    gdouble duration, gdouble seconds)
{
  g_print (
      _ ("%s: a loop of %.2f s, made in %.1f s\n"), name, duration, seconds);
}

static void
print_free_summary (const gchar *name, const GstStructure *stats,
    gdouble duration, gdouble seconds)
{
  g_print (_ ("%s: %.2f s of a loop that runs free, made in %.1f s\n"), name,
      duration, seconds);
}

static VloopSummaryFunc
choose_summary (GstVloopSession *session)
{
  g_autofree gchar *levels = NULL;
  gboolean runs_free;
  gdouble dynamism;

  g_object_get (session, "free-run", &runs_free, "dynamism", &dynamism,
      "region-levels", &levels, NULL);
  if (runs_free)
    return print_free_summary;
  return dynamism < 1 || levels != NULL ? print_calm_summary : print_summary;
}

static gboolean
prepare_loop (VloopOptions *options, GError **error)
{
  const gboolean runs_free = vloop_settings_has (options->settings, "free-run");
  const GstClockTime length = vloop_settings_get_length (options->settings);

  if (!vloop_regions_apply (options, error) ||
      !vloop_timing_apply (options, error))
    return FALSE;
  options->length = runs_free && length == 0 ? VLOOP_DEFAULT_LENGTH : length;
  return !runs_free || options->writing.n_passes == 1 ||
      vloop_fail_usage (
          error, _ ("--repeat needs passes, and --free-run has none."));
}

static gboolean
run_loop (const VloopOptions *options, VloopReport *report, GError **error)
{
  return vloop_render (
      options, json_fields, choose_summary (options->session), report, error);
}

static const gchar *const common[] = { "preset", "length", "crop", "size",
  "max-file-size", "dynamism", "mask", "subjects", "no-audio", "force", NULL };

const VloopCommand vloop_loop_command = {
  .mode = gst_vloop_loop_session_get_type,
  .writes_file = TRUE,
  .common = common,
  .arguments = "IN OUT",
  .summary = N_ (
      "Turns a few seconds of video into one pass of a seamless loop.\n"
      "OUT's extension picks the format: mp4, mov, mkv, webm, gif, webp, "
      "avif,\n"
      "apng, y4m, jpg (a Motion Photo), or numbered images such as %04d.png.\n"
      "\n"
      "Other commands, each with its own --help:\n"
      "  vloop edit IN         See the loop in a browser, paint on it, export "
      "it\n"
      "  vloop texture IN OUT  Write any length of video that does not repeat\n"
      "  vloop sprite IN OUT   Cut out a subject, and send it along a path\n"
      "  vloop views IN... OUT Move between clips from several viewpoints\n"
      "  vloop panorama IN OUT Write a wide loop from one pan of the camera\n"
      "  vloop still IN OUT    Write a clean still, to paint a mask on\n"
      "  vloop pack IN OUT     Write a short video and a plan, to steer later\n"
      "  vloop play SOURCE...  Show loops in a window, or as a sign\n"
      "  vloop serve SOURCE    Stream a loop over RTSP or HLS\n"
      "  vloop analyze IN      Say how well a clip will loop\n"
      "  vloop check LOOP      Say whether a loop's join shows"),
  .description = N_ (
      "Times (T) look like 4, 4.5s, 500ms or 1:02.5; sizes like 500M or 2G.\n"
      "\n"
      "Examples:\n"
      "  vloop waterfall.mp4 loop.mp4\n"
      "  vloop flag.mov loop.webm --length 4s\n"
      "  vloop lake.mp4 loop.gif --size 480 --max-file-size 5M\n"
      "  vloop lake.mp4 hero.mp4 --preset web\n"
      "  vloop cafe.mp4 calm.mp4 --mask steam.png\n"
      "\n"
      "Exit status: 0 for success, 1 for failure, 2 for wrong usage."),
  .add_options = vloop_regions_add_options,
  .prepare = prepare_loop,
  .run = run_loop,
};
