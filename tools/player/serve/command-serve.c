/* vloop serve SOURCE: one endless live stream.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <sys/resource.h>

#include "../../cli/failure.h"
#include "../bindings.h"
#include "../commands.h"
#include "../control/control.h"
#include "../../cli/log.h"
#include "broadcast.h"

#define MAX_BITRATE 1000000
/* More than all viewers can take, and what is kept for playing and solving. */
#define WANTED_DESCRIPTORS 16384
#define RESERVED_DESCRIPTORS 64

typedef VloopChannel *(*ChannelFunc) (
    const gchar *address, guint16 port, guint n_descriptors, GError **error);

#ifndef HAVE_RTSP
#define vloop_rtsp_new NULL
#endif
#ifndef HAVE_HLS
#define vloop_hls_new NULL
#endif

static void
channel_free (gpointer channel)
{
  ((VloopChannel *) channel)->free (channel);
}

/* Raises the limit on open files, and finds each channel's share of it. */
static gboolean
share_descriptors (guint n_channels, guint *share, GError **error)
{
  const guint needed = RESERVED_DESCRIPTORS +
      n_channels * VLOOP_MIN_CHANNEL_DESCRIPTORS;
  struct rlimit limit = { 0 };

  getrlimit (RLIMIT_NOFILE, &limit);
  const struct rlimit raised = { MIN (limit.rlim_max, WANTED_DESCRIPTORS),
    limit.rlim_max };
  if (raised.rlim_cur > limit.rlim_cur &&
      setrlimit (RLIMIT_NOFILE, &raised) == 0)
    limit = raised;

  const guint n_allowed = (guint) MIN (limit.rlim_cur, WANTED_DESCRIPTORS);
  if (n_allowed < needed) {
    g_set_error (error, VLOOP_FAILURE, 0,
        _ ("The limit on open files is %u, and serving needs %u. Raise it with "
           "ulimit -n or LimitNOFILE."),
        n_allowed, needed);
    return FALSE;
  }
  *share = (n_allowed - RESERVED_DESCRIPTORS) / n_channels;
  return TRUE;
}

/* @where is %NULL if the option was not given. */
static gboolean
add_channel (GPtrArray *channels, const gchar *option, const gchar *where,
    ChannelFunc open, guint n_descriptors, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree gchar *address = NULL;
  guint16 port;

  if (where == NULL)
    return TRUE;
  if (open == NULL)
    return vloop_fail_usage (
        error, _ ("This vloop was built without --%s."), option);
  if (!vloop_parse_listener (option, where, &address, &port, error))
    return FALSE;

  VloopChannel *channel = open (address, port, n_descriptors, &cause);
  if (channel == NULL) {
    g_set_error (
        error, VLOOP_FAILURE, 0, "--%s %s: %s", option, where, cause->message);
    return FALSE;
  }
  g_ptr_array_add (channels, channel);
  return TRUE;
}

static gboolean
serve (VloopPlayerOptions *options, VloopScheduler *scheduler,
    VloopBindings *bindings, const VloopBroadcastSetup *setup, GError **error)
{
  g_autoptr (VloopControl) control = NULL;
  VloopOutlet *broadcast = vloop_broadcast_new (setup, error);

  if (broadcast == NULL)
    return FALSE;
  if (!vloop_player_options_fit (options, broadcast, FALSE, error) ||
      !vloop_control_start (&control, options, scheduler, error)) {
    vloop_broadcast_free (broadcast);
    return FALSE;
  }
  vloop_bindings_start (bindings, scheduler);
  vloop_listen_for_commands (scheduler);
  for (guint i = 0; i < setup->channels->len; i++)
    vloop_log_status (
        _ ("Serving %s"), ((VloopChannel *) setup->channels->pdata[i])->url);

  const gboolean is_ok = vloop_scheduler_run (
      scheduler, broadcast, NULL, error);
  vloop_broadcast_free (broadcast);
  return is_ok;
}

static gboolean
run_serve (gchar **args, GError **error)
{
  g_auto (VloopPlayerOptions) options = { 0 };
  g_auto (VloopPictureOptions) picture = { 0 };
  g_auto (VloopBindings) bindings = { 0 };
  g_autofree gchar *rtsp = NULL, *hls = NULL, *bitrate = NULL;
  guint64 n_kilobits = 0;
  guint share;
  g_autoptr (GArray) entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));
  const GOptionEntry own[] = {
    { "rtsp", 0, 0, G_OPTION_ARG_STRING, &rtsp,
        _ ("Serve RTSP here (default: 127.0.0.1:8554, unless there is --hls)"),
        "[ADDRESS:]PORT" },
    { "hls", 0, 0, G_OPTION_ARG_STRING, &hls, _ ("Serve HLS here"),
        "[ADDRESS:]PORT" },
    { "bitrate", 0, 0, G_OPTION_ARG_STRING, &bitrate,
        _ ("Video bit rate in kbit/s (default: chosen from the size)"), "N" },
  };

  g_array_append_vals (entries, own, G_N_ELEMENTS (own));
  vloop_picture_options_add_entries (&picture, entries);
  vloop_bindings_add_entries (&bindings, FALSE, entries);
  if (!vloop_player_options_parse (&options, &vloop_serve_command,
          (GOptionEntry *) entries->data, args, error) ||
      !vloop_picture_options_read (&picture, error) ||
      !vloop_bindings_read (&bindings, error))
    return FALSE;
  if (bitrate != NULL &&
      !g_ascii_string_to_unsigned (
          bitrate, 10, 1, MAX_BITRATE, &n_kilobits, NULL)) {
    g_autofree gchar *expected = g_strdup_printf (
        _ ("Give a whole number from %u to %u."), 1, MAX_BITRATE);

    return vloop_refuse_option ("bitrate", bitrate, expected, error);
  }

  g_autoptr (VloopScheduler) scheduler = vloop_scheduler_new (&options, error);
  g_autoptr (GPtrArray)
      channels = g_ptr_array_new_with_free_func (channel_free);
  const VloopBroadcastSetup setup = { options.width, options.height,
    (guint) n_kilobits, channels, &picture, !options.no_audio };
  return scheduler != NULL &&
      share_descriptors (rtsp && hls ? 2 : 1, &share, error) &&
      add_channel (channels, "rtsp", rtsp || hls ? rtsp : "8554",
          vloop_rtsp_new, share, error) &&
      add_channel (channels, "hls", hls, vloop_hls_new, share, error) &&
      serve (&options, scheduler, &bindings, &setup, error);
}

static const gchar *const common[] = { "rtsp", "hls", "bitrate", "size", "time",
  "mode", "hours", "control", "no-audio", "max-memory", NULL };

const VloopCommand vloop_serve_command = {
  .name = "serve",
  .common = common,
  .arguments = "SOURCE...",
  .summary = N_ (
      "Serves loops as one endless live stream, encoded once for all viewers.\n"
      "A SOURCE is anything that vloop play takes. Only this machine can "
      "watch,\n"
      "unless an ADDRESS such as 0.0.0.0 is given."),
  .description = N_ (
      "There is no --length here: --time says how long each item is shown.\n\n"
      "Examples:\n"
      "  vloop serve lake.mp4\n"
      "  vloop serve --hls 0.0.0.0:8080 --size 1280x720 /srv/signs"),
  .run_alone = run_serve,
};
