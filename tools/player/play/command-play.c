/* vloop play SOURCE...: shows loops for as long as it runs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "../../cli/failure.h"
#include "../commands.h"
#include "../control/control.h"
#include "clock.h"
#include "keys.h"
#include "net-clock.h"
#include "screen.h"
#include "sinks.h"

static gboolean
check_audio_sink (const gchar *description, GError **error)
{
  g_autoptr (GstElement) sink =
      description ? vloop_parse_sink ("audio-sink", description, error) : NULL;

  return description == NULL || sink != NULL;
}

static gboolean
play (VloopPlayerOptions *options, VloopScreenSetup *setup,
    VloopBindings *bindings, const gchar *followed, const gchar *provided,
    GError **error)
{
  g_autoptr (VloopScheduler) scheduler = vloop_scheduler_new (options, error);
  g_autoptr (VloopControl) control = NULL;
  g_autoptr (GstObject) provider = NULL;
  g_autoptr (GstClock) clock = NULL;

  if (scheduler == NULL)
    return FALSE;
  if (followed != NULL || provided != NULL) {
    clock = followed ? vloop_clock_follow (followed, error)
                     : vloop_clock_provide (provided, &provider, error);
    if (clock == NULL)
      return FALSE;
  }

  setup->width = options->width;
  setup->height = options->height;
  setup->navigate = vloop_keys_handle;
  setup->data = bindings;
  setup->stays_open = bindings->is_locked;
  VloopOutlet *screen = vloop_screen_new (setup, error);
  if (screen == NULL)
    return FALSE;

  vloop_bindings_start (bindings, scheduler);
  vloop_listen_for_commands (scheduler);
  const gboolean is_ok = vloop_player_options_fit (
                             options, screen, clock != NULL, error) &&
      vloop_control_start (&control, options, scheduler, error) &&
      vloop_scheduler_run (scheduler, screen, clock, error);
  vloop_screen_free (screen);
  return is_ok;
}

static gboolean
run_play (gchar **args, GError **error)
{
  g_auto (VloopPlayerOptions) options = { 0 };
  g_auto (VloopPictureOptions) picture = { 0 };
  g_auto (VloopBindings) bindings = { 0 };
  VloopScreenSetup setup = { .picture = &picture };
  g_autofree gchar *followed = NULL, *provided = NULL, *video_sink = NULL,
                   *audio_sink = NULL;
  g_autoptr (GArray) entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));
  const GOptionEntry own[] = {
    { "fullscreen", 'F', 0, G_OPTION_ARG_NONE, &setup.is_fullscreen,
        _ ("Fill the screen"), NULL },
    { "video-sink", 0, 0, G_OPTION_ARG_STRING, &video_sink,
        _ ("Show the picture with these elements (default: Wayland, X11 or "
           "KMS)"),
        "SINK" },
    { "audio-sink", 0, 0, G_OPTION_ARG_STRING, &audio_sink,
        _ ("Play the sound with these elements"), "SINK" },
    { "provide-clock", 0, 0, G_OPTION_ARG_STRING, &provided,
        _ ("Let other screens follow this one"), "[ADDRESS:]PORT" },
    { "clock", 0, 0, G_OPTION_ARG_STRING, &followed,
        _ ("Synchronize with net://HOST:PORT, ntp://HOST, ptp or system"),
        "CLOCK" },
  };

  if (g_strv_length (args) == 3 &&
      g_str_equal (args[1], VLOOP_PTP_CHILD_OPTION))
    vloop_ptp_run_child (args[2]);
  g_array_append_vals (entries, own, G_N_ELEMENTS (own));
  vloop_picture_options_add_wall_entries (&picture, entries);
  vloop_picture_options_add_entries (&picture, entries);
  vloop_bindings_add_entries (&bindings, TRUE, entries);
  if (!vloop_player_options_parse (&options, &vloop_play_command,
          (GOptionEntry *) entries->data, args, error) ||
      !vloop_picture_options_read (&picture, error) ||
      !vloop_bindings_read (&bindings, error) ||
      !check_audio_sink (audio_sink, error))
    return FALSE;
  if (followed != NULL && provided != NULL)
    return vloop_fail_usage (
        error, _ ("A screen cannot both follow a clock and provide one."));
  setup.video_sink = video_sink;
  setup.audio_sink = audio_sink;
  return play (&options, &setup, &bindings, followed, provided, error);
}

static const gchar *const common[] = { "fullscreen", "time", "mode", "shuffle",
  "size", "rotate", "fit", "hours", "control", "max-memory", NULL };

const VloopCommand vloop_play_command = {
  .name = "play",
  .common = common,
  .arguments = "SOURCE...",
  .summary = N_ ("Shows loops until it is stopped. A SOURCE is a file, a "
                 "folder to watch,\n"
                 "a playlist (M3U, PLS or XSPF), a camera or a URI."),
  .description = N_ (
      "There is no --length here: --time says how long each item is shown.\n\n"
      "Keys: n next, p previous, t trigger, c capture, r release, q quit; up "
      "and\n"
      "down for dynamism; a click or 1 to 9 to freeze a region; a drag to "
      "pan.\n"
      "The same words can be written to standard input, one to a line.\n"
      "\n"
      "Examples:\n"
      "  vloop play lake.mp4\n"
      "  vloop play --fullscreen --time 2min /srv/signs\n"
      "  vloop play --clock ntp://time.lan --wall 2x1 --tile 2,1 sea.mp4"),
  .run_alone = run_play,
};
