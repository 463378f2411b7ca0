/* The clock that several screens share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "clock.h"

#include <gst/net/net.h>
#include <gst/vloop/base/i18n.h>

#include "../../cli/failure.h"
#include "../../http/listener.h"
#include "../../cli/log.h"
#include "../player-options.h"
#include "net-clock.h"

#define NTP_PORT 123
#define MAX_PTP_DOMAIN 255
/* After this the player starts anyway, and syncs when it can. */
#define SYNC_TIMEOUT (2 * GST_SECOND)

static GstClock *
make_follower (const gchar *source, GError **error)
{
  g_autofree gchar *scheme = NULL, *host = NULL;
  guint64 domain = 0;
  gint port = -1;

  if (g_str_equal (source, "system"))
    return vloop_system_clock_new ();
  if (g_str_equal (source, "ptp") ||
      (g_str_has_prefix (source, "ptp://") &&
          g_ascii_string_to_unsigned (source + strlen ("ptp://"), 10, 0,
              MAX_PTP_DOMAIN, &domain, NULL)))
    return vloop_ptp_clock_new (domain);

  if (g_uri_split_network (
          source, G_URI_FLAGS_NONE, &scheme, &host, &port, NULL) &&
      *host != '\0') {
    if (g_str_equal (scheme, "net") && port > 0)
      return vloop_net_clock_new (gst_net_client_clock_new, host, port);
    if (g_str_equal (scheme, "ntp"))
      return vloop_net_clock_new (
          gst_ntp_clock_new, host, port > 0 ? port : NTP_PORT);
  }

  g_autofree gchar *expected = g_strdup_printf (_ ("Choose from: %s."),
      "net://HOST:PORT, ntp://HOST[:PORT], ptp[://DOMAIN], system");
  vloop_refuse_option ("clock", source, expected, error);
  return NULL;
}

GstClock *
vloop_clock_follow (const gchar *source, GError **error)
{
  GstClock *clock = make_follower (source, error);

  if (clock != NULL && !gst_clock_wait_for_sync (clock, SYNC_TIMEOUT))
    vloop_log_warning (
        _ ("The clock %s does not answer yet. Until it does, this screen is "
           "not in step."),
        source);
  return clock;
}

GstClock *
vloop_clock_provide (const gchar *where, GstObject **provider, GError **error)
{
  g_autofree gchar *address = NULL;
  guint16 wanted_port;
  gint port;

  if (!vloop_parse_listener (
          "provide-clock", where, &address, &wanted_port, error))
    return NULL;

  /* It starts at the time of day, so that a restart does not set the other
   * screens back; and it is never stepped, as the time of day may be. */
  g_autoptr (GstClock)
      clock = gst_object_ref_sink (g_object_new (GST_TYPE_SYSTEM_CLOCK, NULL));
  gst_clock_set_calibration (clock, gst_clock_get_internal_time (clock),
      g_get_real_time () * GST_USECOND, 1, 1);

  g_autoptr (GError) cause = NULL;
  *provider = g_initable_new (GST_TYPE_NET_TIME_PROVIDER, NULL, &cause, "clock",
      clock, "address", address, "port", (gint) wanted_port, NULL);
  if (*provider == NULL) {
    vloop_fail (error, where, "%s", cause->message);
    return NULL;
  }
  gst_object_ref_sink (*provider);
  g_object_get (*provider, "port", &port, NULL);

  g_autofree gchar *uri = g_uri_join (
      G_URI_FLAGS_NONE, "net", NULL, address, port, "", NULL, NULL);
  vloop_log_status (_ ("Providing the clock %s"), uri);
  return g_steal_pointer (&clock);
}
