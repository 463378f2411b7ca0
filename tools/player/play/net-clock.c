/* Network clocks that outlast a missing network or server.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "net-clock.h"

#include <gst/net/net.h>
#include <gst/vloop/base/i18n.h>
#include <math.h>
#include <unistd.h>

#include "../child.h"
#include "../../cli/log.h"
#include "../playback.h"

/* After a power cut a screen is often up before its network, and GStreamer's
 * clocks do not recover from that. So the player gets a system clock, and a
 * thread copies to it the calibration of a network clock, once there is one. */

#define PTP_GROUP "224.0.1.129"
#define PTP_EVENT_PORT 319
#define POLL_INTERVAL (G_TIME_SPAN_SECOND / 5)
/* The helper listens only on the interfaces that were up when it started. */
#define MAX_SILENCE (60 * G_TIME_SPAN_SECOND)
#define PTP_RETRY (10 * G_TIME_SPAN_SECOND)
#define LOOKUP_RETRY (2 * G_TIME_SPAN_SECOND)
/* A clock that is set back by less only stands still for that long. */
#define MAX_STANDSTILL (250 * GST_MSECOND)
/* For a while after a step, GStreamer fits a line through both sides of it. */
#define MAX_RATE_ERROR 0.02

typedef struct
{
  GstClockTime internal, external, rate_n, rate_d;
} Calibration;

typedef struct
{
  GstClock *clock;
  guint domain; /* For PTP; the rest is for the others. */
  VloopNetClockFunc make;
  gchar *host;
  gint port;
} Follower;

/* Connecting a UDP socket sends nothing. */
static gboolean
has_route (void)
{
  g_autoptr (GSocketAddress)
      group = g_inet_socket_address_new_from_string (PTP_GROUP, PTP_EVENT_PORT);
  g_autoptr (GSocket) probe = g_socket_new (G_SOCKET_FAMILY_IPV4,
      G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, NULL);

  return probe != NULL && g_socket_connect (probe, group, NULL, NULL);
}

/* All zero until the master has answered. */
static Calibration
get_calibration (GstClock *remote)
{
  g_autoptr (GstClock) clock = NULL;
  Calibration now = { 0 };

  g_object_get (remote, "internal-clock", &clock, NULL);
  if (clock != NULL)
    gst_clock_get_calibration (
        clock, &now.internal, &now.external, &now.rate_n, &now.rate_d);
  return now;
}

/* GStreamer's PTP helper aborts whenever it finds the network down. A process
 * cannot start it a second time: gst_ptp_init() remembers a failure, and
 * gst_ptp_deinit() frees each domain twice in 1.22. So a child follows the
 * master, and is replaced when that fails. Both have the same monotonic clock,
 * so the child need only send its calibration.
 * The double free is fixed upstream, but in which release is not known. */
void
vloop_ptp_run_child (const gchar *domain)
{
  Calibration sent = { 0 };

  while (!has_route ())
    g_usleep (POLL_INTERVAL);

  GstClock *ptp = gst_ptp_clock_new (NULL, g_ascii_strtoull (domain, NULL, 10));
  gint64 deadline = g_get_monotonic_time () + MAX_SILENCE;
  while (ptp != NULL && gst_ptp_is_initialized () &&
      g_get_monotonic_time () < deadline) {
    const Calibration now = get_calibration (ptp);

    if (now.internal != sent.internal) {
      if (write (STDOUT_FILENO, &now, sizeof now) != sizeof now)
        break;
      sent = now;
      deadline = g_get_monotonic_time () + MAX_SILENCE;
    }
    g_usleep (POLL_INTERVAL);
  }
  _exit (ptp != NULL ? EXIT_SUCCESS : EXIT_FAILURE);
}

static GstClock *
new_clock (Calibration from)
{
  GstClock *clock = gst_object_ref_sink (
      g_object_new (GST_TYPE_SYSTEM_CLOCK, NULL));

  GST_OBJECT_FLAG_SET (clock, GST_CLOCK_FLAG_NEEDS_STARTUP_SYNC);
  gst_clock_set_calibration (
      clock, from.internal, from.external, from.rate_n, from.rate_d);
  return clock;
}

static void
calibrate (Follower *self, Calibration to)
{
  if (fabs ((gdouble) to.rate_n / (gdouble) to.rate_d - 1) > MAX_RATE_ERROR) {
    if (gst_clock_is_synced (self->clock))
      return;
    to.rate_n = to.rate_d = 1;
  }

  const GstClockTime time = gst_clock_adjust_with_calibration (NULL,
      gst_clock_get_internal_time (self->clock), to.internal, to.external,
      to.rate_n, to.rate_d);
  if (time + MAX_STANDSTILL < gst_clock_get_time (self->clock)) {
    GstClock *successor = new_clock (to);

    gst_clock_set_synced (self->clock, TRUE);
    g_object_set_data_full (G_OBJECT (self->clock), VLOOP_CLOCK_SUCCESSOR,
        successor, gst_object_unref);
    self->clock = successor;
  }
  gst_clock_set_calibration (
      self->clock, to.internal, to.external, to.rate_n, to.rate_d);
  gst_clock_set_synced (self->clock, TRUE);
}

static gboolean
warn_of_helper (gpointer unused)
{
  vloop_log_warning ("%s", _ ("GStreamer's PTP helper cannot be started."));
  return G_SOURCE_REMOVE;
}

/* Returns when the child has ended: %FALSE if it could not listen. */
static gboolean
follow_child (Follower *self)
{
  g_autofree gchar *domain = g_strdup_printf ("%u", self->domain);
  const gchar *const args[] = { "play", VLOOP_PTP_CHILD_OPTION, domain, NULL };
  g_autoptr (GSubprocess) child = vloop_child_spawn (args, FALSE, 100, NULL);
  Calibration now;
  gsize size;

  if (child == NULL)
    return FALSE;
  while (g_input_stream_read_all (g_subprocess_get_stdout_pipe (child), &now,
             sizeof now, &size, NULL, NULL) &&
      size == sizeof now)
    calibrate (self, now);
  return g_subprocess_wait_check (child, NULL, NULL);
}

static gpointer
follow_ptp (gpointer follower)
{
  for (;;) {
    if (!follow_child (follower)) {
      g_idle_add (warn_of_helper, NULL);
      g_usleep (PTP_RETRY);
    }
  }
  return NULL;
}

/* --provide-clock 0.0.0.0 answers only over IPv4, so that comes first. */
static gchar *
look_up (const gchar *host)
{
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  g_autolist (GInetAddress)
      found = g_resolver_lookup_by_name (resolver, host, NULL, NULL);

  for (const GList *l = found; l != NULL; l = l->next) {
    if (g_inet_address_get_family (l->data) == G_SOCKET_FAMILY_IPV4)
      return g_inet_address_to_string (l->data);
  }
  return found ? g_inet_address_to_string (found->data) : NULL;
}

/* GStreamer's clocks look a name up only once. */
static gpointer
follow_host (gpointer data)
{
  Follower *self = data;
  g_autofree gchar *address = NULL;

  while ((address = look_up (self->host)) == NULL)
    g_usleep (LOOKUP_RETRY);

  g_autoptr (GstClock) remote = self->make (NULL, address, self->port, 0);
  gst_clock_wait_for_sync (remote, GST_CLOCK_TIME_NONE);
  for (;;) {
    calibrate (self, get_calibration (remote));
    g_usleep (POLL_INTERVAL);
  }
  return NULL;
}

static gpointer
follow_system (gpointer data)
{
  Follower *self = data;

  for (;;) {
    const GstClockTime before = gst_clock_get_internal_time (self->clock);
    const GstClockTime time = g_get_real_time () * GST_USECOND;

    /* Else the thread was held up between the two. */
    if (gst_clock_get_internal_time (self->clock) - before < GST_MSECOND)
      calibrate (self, (Calibration){ before, time, 1, 1 });
    g_usleep (POLL_INTERVAL);
  }
  return NULL;
}

static GstClock *
start_following (GThreadFunc follow, Follower follower)
{
  GstClock *clock = new_clock (
      (Calibration){ g_get_monotonic_time () * GST_USECOND, 0, 1, 1 });

  follower.clock = gst_object_ref (clock);
  /* It ends with the command. */
  g_thread_unref (g_thread_new (
      "vloop-clock", follow, g_memdup2 (&follower, sizeof follower)));
  return clock;
}

GstClock *
vloop_net_clock_new (VloopNetClockFunc make, const gchar *host, gint port)
{
  return start_following (follow_host,
      (Follower){ .make = make, .host = g_strdup (host), .port = port });
}

GstClock *
vloop_ptp_clock_new (guint domain)
{
  return start_following (follow_ptp, (Follower){ .domain = domain });
}

GstClock *
vloop_system_clock_new (void)
{
  return start_following (follow_system, (Follower){ 0 });
}
