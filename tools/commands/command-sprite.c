/* vloop sprite IN OUT: writes a subject that wanders, or follows a path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/sprite-session.h>

#include "../cli/color.h"
#include "../cli/failure.h"
#include "../encode/output.h"
#include "command.h"
#include "render.h"

static const gchar *const json_fields[] = { "matte", "n-subject-frames",
  "n-usable-frames", "n-jumps", "subject-size", "subject-length",
  "subject-speed", NULL };
/* A sprite has no passes, and --background takes a file too. */
static const gchar *const omitted[] = { "repeat", "preset", "live-photo",
  "no-audio", "audio", "background", "no-trim", "no-equalize", NULL };

static void
add_options (VloopOptions *options, GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "background", 0, 0, G_OPTION_ARG_FILENAME, &options->background,
        _ ("An image, a video, black, white or RRGGBB (default: transparent)"),
        "B" },
    G_OPTION_ENTRY_NULL,
  };

  g_option_context_add_main_entries (context, entries, NULL);
}

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  g_print (_ ("%s: %.2f s of a sprite from %.0f frames of the clip, made in "
              "%.1f s\n"),
      name, duration, gst_vloop_structure_get_number (stats, "n-usable-frames"),
      seconds);
}

static gboolean
set_background (VloopOptions *options, GError **error)
{
  const gchar *background = options->background;
  guint32 color;

  if (vloop_settings_has (options->settings, "keep-background"))
    return vloop_fail_usage (
        error, _ ("Give either --background or --keep-background."));

  g_autofree gchar *refusal = vloop_parse_color (background, &color);
  if (refusal != NULL || g_file_test (background, G_FILE_TEST_EXISTS)) {
    g_object_set (options->session, "background-location", background, NULL);
    return TRUE;
  }
  for (guint i = 0; i < options->outputs->len; i++) {
    VloopOutput *output = options->outputs->pdata[i];

    output->options.flatten = TRUE;
    output->options.background = color;
  }
  return TRUE;
}

static gboolean
prepare_sprite (VloopOptions *options, GError **error)
{
  const VloopOutputOptions *writing = &options->writing;
  const GstClockTime length = vloop_settings_get_length (options->settings);
  g_autoptr (GError) refusal = NULL;

  options->length = length > 0 ? length : VLOOP_DEFAULT_LENGTH;
  /* The stage is drawn at that size, and not scaled to it. */
  if (writing->box_has_shape)
    g_object_set (options->session, "width", writing->box_width, "height",
        writing->box_height, NULL);
  /* The numbers are those of the clip as "vloop analyze" prepares it. */
  if (vloop_settings_has (options->settings, "subject")) {
    g_object_set (options->session, "trim", TRUE, "equalize", TRUE, NULL);
    if (!vloop_settings_has (options->settings, "stabilize"))
      g_object_set (
          options->session, "stabilize", GST_VLOOP_STABILIZE_AUTO, NULL);
  }
  if (!gst_vloop_session_check (options->session, &refusal))
    return vloop_fail_usage (error, "%s", refusal->message);
  return options->background == NULL || set_background (options, error);
}

static gboolean
run_sprite (const VloopOptions *options, VloopReport *report, GError **error)
{
  return vloop_render (options, json_fields, print_summary, report, error);
}

static const gchar *const common[] = { "background", "keep-background", "path",
  "subject", "copies", "scale", "turn-rate", "length", "size", "force", NULL };

const VloopCommand vloop_sprite_command = {
  .name = "sprite",
  .mode = gst_vloop_sprite_session_get_type,
  .writes_file = TRUE,
  .omitted = omitted,
  .common = common,
  .arguments = "IN OUT",
  .summary = N_ (
      "Cuts a subject out of a clip, and has it wander or follow a path on\n"
      "another background. OUT's extension picks the format."),
  .description = N_ (
      "Examples:\n"
      "  vloop sprite mouse.mp4 mice.mp4 --background floor.jpg --copies 4\n"
      "  vloop sprite fish.mp4 fish.webm --path \"0.2,0.3 0.8,0.3 0.5,0.8\"\n"
      "  vloop sprite street.mp4 car.mov --subject 2 --length 5s"),
  .add_options = add_options,
  .prepare = prepare_sprite,
  .run = run_sprite,
};
