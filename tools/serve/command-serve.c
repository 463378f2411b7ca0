/* vloop serve SOURCE: one endless live stream.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/i18n.h>

#include "../failure.h"
#include "../show/log.h"
#include "../show/orders.h"
#include "channels.h"

#define MAX_BITRATE 1000000

typedef VloopChannel *(*ChannelFunc) (
    const gchar *address, guint16 port, GError **error);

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

/* @where is %NULL if the option was not given. */
static gboolean
add_channel (GPtrArray *channels, const gchar *option, const gchar *where,
    ChannelFunc open, GError **error)
{
  g_autoptr (GError) fault = NULL;
  g_autofree gchar *address = NULL;
  guint16 port;

  if (where == NULL)
    return TRUE;
  if (open == NULL)
    return vloop_fail_usage (
        error, _ ("This vloop was built without --%s."), option);
  if (!vloop_parse_listener (option, where, &address, &port, error))
    return FALSE;

  VloopChannel *channel = open (address, port, &fault);
  if (channel == NULL) {
    g_set_error (
        error, VLOOP_FAILURE, 0, "--%s %s: %s", option, where, fault->message);
    return FALSE;
  }
  g_ptr_array_add (channels, channel);
  return TRUE;
}

static gboolean
serve (
    VloopDirector *director, const VloopBroadcastSetup *setup, GError **error)
{
  VloopOutlet *broadcast = vloop_broadcast_new (setup, error);

  if (broadcast == NULL)
    return FALSE;
  vloop_listen_for_orders (director);
  for (guint i = 0; i < setup->channels->len; i++)
    vloop_log_status (
        _ ("Serving %s"), ((VloopChannel *) setup->channels->pdata[i])->url);

  const gboolean is_ok = vloop_director_run (director, broadcast, NULL, error);
  vloop_broadcast_free (broadcast);
  return is_ok;
}

static gboolean
run_serve (gchar **args, GError **error)
{
  g_auto (VloopShowOptions) options = { 0 };
  g_autofree gchar *rtsp = NULL, *hls = NULL, *bitrate = NULL;
  guint64 n_kilobits = 0;
  const GOptionEntry entries[] = {
    { "rtsp", 0, 0, G_OPTION_ARG_STRING, &rtsp,
        _ ("Serve RTSP here (default: 127.0.0.1:8554, unless there is --hls)"),
        "[ADDRESS:]PORT" },
    { "hls", 0, 0, G_OPTION_ARG_STRING, &hls, _ ("Serve HLS here"),
        "[ADDRESS:]PORT" },
    { "bitrate", 0, 0, G_OPTION_ARG_STRING, &bitrate,
        _ ("Of the picture, in kbit/s (default: what suits its size)"), "N" },
    G_OPTION_ENTRY_NULL,
  };

  if (!vloop_show_options_parse (
          &options, &vloop_serve_command, entries, args, error))
    return FALSE;
  if (bitrate != NULL &&
      !g_ascii_string_to_unsigned (
          bitrate, 10, 1, MAX_BITRATE, &n_kilobits, NULL)) {
    g_autofree gchar *expected = g_strdup_printf (
        _ ("Give a whole number from %u to %u."), 1, MAX_BITRATE);

    return vloop_refuse_option ("bitrate", bitrate, expected, error);
  }

  g_autoptr (VloopDirector) director = vloop_director_new (&options, error);
  g_autoptr (GPtrArray)
      channels = g_ptr_array_new_with_free_func (channel_free);
  const VloopBroadcastSetup setup = { options.width, options.height,
    (guint) n_kilobits, channels };
  return director != NULL &&
      add_channel (channels, "rtsp", rtsp || hls ? rtsp : "8554",
          vloop_rtsp_new, error) &&
      add_channel (channels, "hls", hls, vloop_hls_new, error) &&
      serve (director, &setup, error);
}

const VloopCommand vloop_serve_command = {
  .name = "serve",
  .arguments = "SOURCE...",
  .summary = N_ (
      "Serves loops as one endless live stream, encoded once for all viewers.\n"
      "A SOURCE is anything that vloop play takes. Only this machine can "
      "watch,\n"
      "unless an ADDRESS such as 0.0.0.0 is given."),
  .description = N_ (
      "Examples:\n"
      "  vloop serve lake.mp4\n"
      "  vloop serve --hls 0.0.0.0:8080 --size 1280x720 /srv/signs"),
  .run_alone = run_serve,
};
