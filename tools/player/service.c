/* Reports to systemd, if that started the command.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "service.h"

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>
#else
#define sd_notify(unset, state) ((void) (state))
#define sd_watchdog_enabled(unset, timeout) ((void) (timeout))
#endif

void
vloop_service_set_status (const gchar *line)
{
  static gchar *last;
  gchar *state = g_strdelimit (
      g_strconcat ("STATUS=", line, NULL), "\r\n", ' ');

  if (g_strcmp0 (state, last) != 0)
    sd_notify (FALSE, state);
  g_free (last);
  last = state;
}

void
vloop_service_count_frames (guint64 n_frames)
{
  static guint64 n_reported;
  static gint64 next_report;
  const gint64 now = g_get_monotonic_time ();
  guint64 timeout = 0; /* It stays 0 if there is no watchdog. */

  if (n_frames == n_reported || now < next_report)
    return;
  if (next_report == 0)
    sd_notify (FALSE, "READY=1");
  sd_watchdog_enabled (FALSE, &timeout);
  if (timeout > 0)
    sd_notify (FALSE, "WATCHDOG=1");
  n_reported = n_frames;
  next_report = now + (gint64) (timeout / 4);
}

void
vloop_service_stop (void)
{
  sd_notify (FALSE, "STOPPING=1");
}
