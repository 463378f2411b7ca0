/* vloop views IN... OUT: writes the scene from between its cameras.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/views-session.h>

#include "../cli/failure.h"
#include "command.h"
#include "render.h"
#include "timing.h"

#define DEFAULT_LENGTH (10 * GST_SECOND)

static const gchar *const json_fields[] = { "is-ring", "n-regions", "views",
  "position", "n-clip-frames", "is-still", "gain", "has-dissolve", NULL };

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  const guint n = gst_vloop_structure_count (stats, "views");
  gboolean is_ring = FALSE;

  gst_structure_get_boolean (stats, "is-ring", &is_ring);
  if (n == 1)
    g_print (_ ("%s: %.2f s of one view, made in %.1f s\n"), name, duration,
        seconds);
  else
    g_print (is_ring
            ? _ ("%s: %.2f s from a ring of %u views, made in %.1f s\n")
            : _ ("%s: %.2f s from %u views, made in %.1f s\n"),
        name, duration, n, seconds);
}

static gboolean
prepare_views (VloopOptions *options, GError **error)
{
  GstClockTime length = vloop_settings_get_length (options->settings), sweep;

  if (!vloop_timing_apply (options, error))
    return FALSE;

  g_object_get (options->session, "sweep-duration", &sweep, NULL);
  if (length == 0)
    length = sweep > 0 ? sweep : DEFAULT_LENGTH;
  if (sweep == 0 && !vloop_settings_has (options->settings, "position"))
    sweep = length;
  g_object_set (options->session, "sweep-duration", sweep, NULL);
  options->length = length;
  return TRUE;
}

static gboolean
run_views (const VloopOptions *options, VloopReport *report, GError **error)
{
  return vloop_render (options, json_fields, print_summary, report, error);
}

static const gchar *const omitted[] = { "repeat", "duration", "pause", NULL };

static const gchar *const common[] = { "position", "sweep", "length",
  "synchronized", "path-shape", "size", "start", "stop", "force", NULL };

const VloopCommand vloop_views_command = {
  .name = "views",
  .mode = gst_vloop_views_session_get_type,
  .writes_file = TRUE,
  .omitted = omitted,
  .common = common,
  .arguments = "IN... OUT",
  .summary = N_ ("Joins clips or stills from neighbouring viewpoints, given in "
                 "order, into\n"
                 "one scene, and moves through it. One IN is split where the "
                 "camera moves."),
  .description = N_ (
      "Examples:\n"
      "  vloop views left.mp4 middle.mp4 right.mp4 sweep.mp4\n"
      "  vloop views take*.mp4 between.mp4 --position 0.4 --length 30s\n"
      "  vloop views stop-and-go.mp4 round.mp4 --sweep 6s --length 1min"),
  .prepare = prepare_views,
  .run = run_views,
};
