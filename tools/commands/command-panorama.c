/* vloop panorama IN OUT: writes a panorama's loop, a tour of it, or a still.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/panorama-session.h>

#include "../cli/failure.h"
#include "command.h"
#include "render.h"
#include "timing.h"

static const gchar *const json_fields[] = { "panorama-width", "panorama-height",
  "projection", "is-closed", "focal-length", "angle", "pan-start", "pan-stop",
  "moving-share", "periods", "share", "n-frames", "duration", NULL };
static const gchar *const omitted[] = { "view", NULL };

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  gint width, height;

  if (gst_structure_get (stats, "panorama-width", G_TYPE_INT, &width,
          "panorama-height", G_TYPE_INT, &height, NULL))
    g_print (
        _ ("%s: a loop of %.2f s, from a panorama of %dx%d, made in %.1f s\n"),
        name, duration, width, height, seconds);
  else
    g_print (_ ("%s: %.2f s of the per-pixel loop, made in %.1f s\n"), name,
        duration, seconds);
}

static void
print_still_summary (const gchar *name, const GstStructure *stats,
    gdouble duration, gdouble seconds)
{
  g_print (_ ("%s: a still, made in %.1f s\n"), name, seconds);
}

static gboolean
prepare_panorama (VloopOptions *options, GError **error)
{
  const VloopOutputOptions *writing = &options->writing;
  const gboolean is_still = options->is_still;
  GstClockTime length;
  gboolean tours;
  gdouble zoom, tilt;

  g_object_get (options->session, "tour", &tours, "tour-duration", &length,
      "zoom", &zoom, "tilt", &tilt, NULL);
  if (!tours && (length > 0 || zoom != 1 || tilt != 0.5))
    return vloop_fail_usage (
        error, _ ("--length, --zoom and --tilt need --tour."));
  if (is_still && (tours || writing->n_passes > 1))
    return vloop_fail_usage (error,
        _ ("A .png file holds a still, so leave out --tour and --repeat."));

  if (is_still)
    g_object_set (
        options->session, "view", GST_VLOOP_PANORAMA_VIEW_STILL, NULL);
  /* The window is drawn at that size, and not scaled to it. */
  if (tours && writing->box_width > 0 && writing->box_height > 0)
    g_object_set (options->session, "width", writing->box_width, "height",
        writing->box_height, NULL);
  return vloop_timing_apply (options, error);
}

static gboolean
run_panorama (const VloopOptions *options, VloopReport *report, GError **error)
{
  return vloop_render (options, json_fields,
      options->is_still ? print_still_summary : print_summary, report, error);
}

static const gchar *const common[] = { "tour", "length", "zoom", "tilt", "size",
  "mask", "start", "stop", "no-audio", "force", NULL };

const VloopCommand vloop_panorama_command = {
  .name = "panorama",
  .mode = gst_vloop_panorama_session_get_type,
  .writes_file = TRUE,
  .writes_stills = TRUE,
  .omitted = omitted,
  .common = common,
  .arguments = "IN OUT",
  .summary = N_ (
      "Turns one pan of the camera into a wide loop in which all parts "
      "move.\nOUT's extension picks the format; .png is a still."),
  .description = N_ (
      "Examples:\n"
      "  vloop panorama falls.mp4 wide.mp4\n"
      "  vloop panorama falls.mp4 sign.mp4 --tour --size 1920x1080\n"
      "  vloop panorama falls.mp4 still.png"),
  .prepare = prepare_panorama,
  .run = run_panorama,
};
