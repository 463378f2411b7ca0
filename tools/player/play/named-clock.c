/* A network clock whose host may not be known yet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "named-clock.h"

#include <gio/gio.h>

/* GStreamer's clocks look a name up once, and stay dead if that fails. After a
 * power cut, a screen is often up before its network is. */
#define RETRY (2 * G_TIME_SPAN_SECOND)

G_DECLARE_FINAL_TYPE (
    VloopNamedClock, vloop_named_clock, VLOOP, NAMED_CLOCK, GstSystemClock)

struct _VloopNamedClock
{
  GstSystemClock parent;
  VloopNetClockFunc make;
  gchar *host;
  gint port;
  GstClockTime made_at;
  GstClock *remote; /* Atomic. Set once it has answered. */
};

G_DEFINE_TYPE (VloopNamedClock, vloop_named_clock, GST_TYPE_SYSTEM_CLOCK)

static GstClockTime
get_internal_time (GstClock *clock)
{
  VloopNamedClock *self = VLOOP_NAMED_CLOCK (clock);
  GstClock *remote = g_atomic_pointer_get (&self->remote);

  return remote ? gst_clock_get_time (remote)
                : gst_util_get_timestamp () - self->made_at;
}

static void
finalize (GObject *object)
{
  gst_clear_object (&VLOOP_NAMED_CLOCK (object)->remote);
  g_free (VLOOP_NAMED_CLOCK (object)->host);
  G_OBJECT_CLASS (vloop_named_clock_parent_class)->finalize (object);
}

static void
vloop_named_clock_class_init (VloopNamedClockClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_CLOCK_CLASS (klass)->get_internal_time = get_internal_time;
}

static void
vloop_named_clock_init (VloopNamedClock *self)
{
  GST_OBJECT_FLAG_SET (self, GST_CLOCK_FLAG_NEEDS_STARTUP_SYNC);
  self->made_at = gst_util_get_timestamp ();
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

static gpointer
search_main (gpointer data)
{
  g_autoptr (VloopNamedClock) self = data;
  g_autofree gchar *address = NULL;

  while ((address = look_up (self->host)) == NULL)
    g_usleep (RETRY);

  GstClock *remote = self->make (NULL, address, self->port, 0);
  gst_clock_wait_for_sync (remote, GST_CLOCK_TIME_NONE);
  g_atomic_pointer_set (&self->remote, remote);
  gst_clock_set_synced (GST_CLOCK (self), TRUE);
  return NULL;
}

GstClock *
vloop_named_clock_new (VloopNetClockFunc make, const gchar *host, gint port)
{
  VloopNamedClock *self = gst_object_ref_sink (
      g_object_new (vloop_named_clock_get_type (), NULL));

  self->make = make;
  self->host = g_strdup (host);
  self->port = port;
  /* Nobody waits for it: it may be searching still when the command ends. */
  g_thread_unref (
      g_thread_new ("vloop-clock", search_main, gst_object_ref (self)));
  return GST_CLOCK (self);
}
