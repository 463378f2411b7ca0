/* A network clock whose host may not be known yet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* gst_net_client_clock_new() or gst_ntp_clock_new(). */
typedef GstClock *(*VloopNetClockFunc) (
    const gchar *name, const gchar *address, gint port, GstClockTime base_time);

/* It counts from zero until it has found @host and had an answer. */
GstClock *vloop_named_clock_new (
    VloopNetClockFunc make, const gchar *host, gint port);
