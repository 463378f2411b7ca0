/* vloop still IN OUT.png: writes the picture to paint a mask on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/still-session.h>

#include "../report/subjects.h"
#include "command.h"
#include "regions.h"
#include "render.h"

static const gchar *const json_fields[] = { VLOOP_REGIONS_FIELDS,
  VLOOP_SUBJECTS_FIELDS, NULL };
static const gchar *const omitted[] = { "dynamism", "free-run", "hdr",
  "max-file-size", "audio", "no-audio", "repeat", "codec", "chroma", "poster",
  "live-photo", "preset", VLOOP_TIMING_OPTIONS, NULL };

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  g_print (_ ("%s: a still, made in %.1f s\n"), name, seconds);
}

static gboolean
run_still (const VloopOptions *options, VloopReport *report, GError **error)
{
  /* What is done with subjects would not show, so it is not worth a search. */
  if (vloop_settings_has (options->settings, "long-exposure") &&
      !vloop_settings_has (options->settings, "mask") &&
      !vloop_settings_has (options->settings, "plan"))
    g_object_set (options->session, "subjects", GST_VLOOP_SUBJECTS_OFF, NULL);
  return vloop_render (options, json_fields, print_summary, report, error);
}

static const gchar *const common[] = { "still-time", "long-exposure", "view",
  "subjects", "crop", "size", "start", "stop", "force", NULL };

const VloopCommand vloop_still_command = {
  .name = "still",
  .mode = gst_vloop_still_session_get_type,
  .writes_file = TRUE,
  .writes_only_stills = TRUE,
  .omitted = omitted,
  .common = common,
  .arguments = "IN OUT.png",
  .summary = N_ (
      "Writes a clean still of the clip, framed as its loop is. Paint a mask\n"
      "on it, and give that to --mask."),
  .description = N_ ("Examples:\n"
                     "  vloop still square.mp4 still.png\n"
                     "  vloop still square.mp4 frame.png --still-time 2.5s\n"
                     "  vloop still falls.mp4 silk.png --long-exposure\n"
                     "  vloop still square.mp4 map.png --view regions"),
  .run = run_still,
};
