/* Reports to systemd, if that started the command.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "service.h"

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>
#endif

static void
notify (const gchar *state)
{
#ifdef HAVE_SYSTEMD
  sd_notify (FALSE, state);
#endif
}

/* In microseconds; 0 if there is no watchdog. */
static gint64
get_watchdog_timeout (void)
{
#ifdef HAVE_SYSTEMD
  uint64_t timeout;

  if (sd_watchdog_enabled (FALSE, &timeout) > 0)
    return (gint64) timeout;
#endif
  return 0;
}

void
vloop_service_set_status (const gchar *line)
{
  g_autofree gchar *state = g_strconcat ("STATUS=", line, NULL);

  notify (state);
}

void
vloop_service_count_frames (guint64 n_frames)
{
  static guint64 n_reported;
  static gint64 next_report;
  const gint64 now = g_get_monotonic_time (), timeout = get_watchdog_timeout ();

  if (n_frames == n_reported || now < next_report)
    return;
  if (next_report == 0)
    notify ("READY=1");
  if (timeout > 0)
    notify ("WATCHDOG=1");
  n_reported = n_frames;
  next_report = now + timeout / 4;
}

void
vloop_service_stop (void)
{
  notify ("STOPPING=1");
}
