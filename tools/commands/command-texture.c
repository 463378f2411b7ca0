/* vloop texture IN OUT: writes random play, or an optimal loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <gst/vloop/methods/texture/jump.h>
#include <gst/vloop/session/texture-session.h>

#include "../cli/failure.h"
#include "command.h"
#include "render.h"
#include "timing.h"

#define DEFAULT_SWAY (6 * GST_SECOND)

/* The last five are for a clip that plays as its per-pixel loop. */
static const gchar *const json_fields[] = { "n-jumps", "n-regions",
  "used-share", "moving-share", "periods", "share", "n-frames", "duration",
  NULL };

static void
add_options (VloopOptions *options, GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "loop", 0, 0, G_OPTION_ARG_NONE, &options->is_loop,
        _ ("Write the best loop of exactly --length, not random play"), NULL },
    { "shuffle", 0, 0, G_OPTION_ARG_STRING, &options->shuffle,
        _ ("Play the best loop of this length, in a new order each time round"),
        "T" },
    G_OPTION_ENTRY_NULL,
  };

  g_option_context_add_main_entries (context, entries, NULL);
}

static void
print_summary (const gchar *name, const GstStructure *stats, gdouble duration,
    gdouble seconds)
{
  gdouble share = 0;

  if (gst_structure_get_double (stats, "used-share", &share) && share == 0)
    g_print (_ ("%s: a texture of %.2f s, made in %.1f s\n"), name, duration,
        seconds);
  else if (share > 0)
    g_print (_ ("%s: a texture of %.2f s from %.0f%% of the clip, made in "
                "%.1f s\n"),
        name, duration, 100 * share, seconds);
  else
    g_print (_ ("%s: %.2f s of the per-pixel loop, made in %.1f s\n"), name,
        duration, seconds);
}

/* Steered play is not bound to the share of the clip that free play uses. */
static void
print_steered_summary (const gchar *name, const GstStructure *stats,
    gdouble duration, gdouble seconds)
{
  g_print (_ ("%s: a steered texture of %.2f s, made in %.1f s\n"), name,
      duration, seconds);
}

static gboolean
prepare_depth (const VloopOptions *options, GError **error)
{
  static const gchar *const needy[] = { "depth-invert", "plate", "parallax",
    "viewpoint-x", "viewpoint-y", "sway" };
  const VloopSettings *settings = options->settings;

  if (!vloop_settings_has (settings, "depth-map") &&
      !vloop_settings_has (settings, "second-view")) {
    for (guint i = 0; i < G_N_ELEMENTS (needy); i++) {
      if (vloop_settings_has (settings, needy[i]))
        return vloop_fail_usage (
            error, _ ("--%s needs --depth-map or --second-view."), needy[i]);
    }
  } else if (!vloop_settings_has (settings, "viewpoint-x") &&
      !vloop_settings_has (settings, "viewpoint-y") &&
      !vloop_settings_has (settings, "sway")) {
    g_object_set (options->session, "sway-duration", DEFAULT_SWAY, NULL);
  }
  return TRUE;
}

static gboolean
prepare_shuffle (const VloopOptions *options, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree gchar *expected = gst_vloop_value_parse (
      NULL, options->shuffle, GST_VLOOP_VALUE_NOT_ZERO, &value);

  if (expected != NULL)
    return vloop_refuse_option ("shuffle", options->shuffle, expected, error);
  g_object_set (options->session, "shuffle", TRUE, "loop-duration",
      g_value_get_uint64 (&value), NULL);
  return TRUE;
}

static gboolean
prepare_texture (VloopOptions *options, GError **error)
{
  const gboolean has_duration = vloop_settings_has (
      options->settings, "duration");
  const gboolean is_loop = options->is_loop || has_duration;
  gdouble focus, dilation;
  GstVloopTransition transition;
  GstClockTime length = vloop_settings_get_length (options->settings);

  g_object_get (options->session, "focus", &focus, "dilation", &dilation,
      "transition", &transition, NULL);
  if (length == 0 && !has_duration)
    length = VLOOP_DEFAULT_LENGTH;
  if (!is_loop && options->writing.n_passes > 1)
    return vloop_fail_usage (
        error, _ ("--repeat needs --loop: random play has no passes."));
  if (!is_loop && vloop_settings_has (options->settings, "pause"))
    return vloop_fail_usage (
        error, _ ("--pause needs --loop: random play has no passes."));
  if (is_loop && (focus >= 0 || dilation > 0))
    return vloop_fail_usage (
        error, _ ("--focus and --dilation steer random play, not a --loop."));
  if (options->shuffle != NULL && is_loop)
    return vloop_fail_usage (error,
        _ ("--shuffle does not repeat, so it cannot make a --loop or fill a "
           "--duration."));
  if (options->shuffle != NULL && (focus >= 0 || dilation > 0))
    return vloop_fail_usage (error,
        _ ("--focus and --dilation steer random play, not a --shuffle."));
  if (transition == GST_VLOOP_TRANSITION_MULTIWAY &&
      (focus >= 0 || dilation > 0 || options->shuffle != NULL))
    return vloop_fail_usage (error,
        _ ("--transition multiway picks its own frames, so it takes no "
           "--focus, --dilation or --shuffle."));
  if (!prepare_depth (options, error) ||
      (options->shuffle != NULL && !prepare_shuffle (options, error)))
    return FALSE;

  if (is_loop)
    g_object_set (options->session, "loop-duration", length, NULL);
  options->length = is_loop ? 0 : length;
  return vloop_timing_apply (options, error);
}

static gboolean
run_texture (const VloopOptions *options, VloopReport *report, GError **error)
{
  gdouble focus, dilation;

  g_object_get (options->session, "focus", &focus, "dilation", &dilation, NULL);
  return vloop_render (options, json_fields,
      focus >= 0 || dilation > 0 ? print_steered_summary : print_summary,
      report, error);
}

static const gchar *const common[] = { "length", "loop", "seed", "variety",
  "transition", "focus", "mask", "size", "no-audio", "force", NULL };

const VloopCommand vloop_texture_command = {
  .name = "texture",
  .mode = gst_vloop_texture_session_get_type,
  .writes_file = TRUE,
  .common = common,
  .arguments = "IN OUT",
  .summary = N_ (
      "Plays a clip in an order that does not repeat, by jumping between\n"
      "frames that are alike. OUT's extension picks the format."),
  .description = N_ (
      "Examples:\n"
      "  vloop texture candle.mp4 hour.mp4 --length 60min --seed 7\n"
      "  vloop texture flag.mp4 loop.webm --length 8s --loop\n"
      "  vloop texture waterfall.mp4 soft.mp4 --transition multiway\n"
      "  vloop texture left.mp4 deep.mp4 --second-view right.mp4\n"
      "  vloop texture flower.mp4 slow.mp4 --length 30s --dilation 3"),
  .add_options = add_options,
  .prepare = prepare_texture,
  .run = run_texture,
};
