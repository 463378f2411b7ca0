/* Network clocks that outlast a missing network or server.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* gst_net_client_clock_new() or gst_ntp_clock_new(). */
typedef GstClock *(*VloopNetClockFunc) (
    const gchar *name, const gchar *address, gint port, GstClockTime base_time);

/* Both count from zero until the server has answered. */
GstClock *vloop_net_clock_new (
    VloopNetClockFunc make, const gchar *host, gint port);
GstClock *vloop_ptp_clock_new (guint domain);

/* The PTP clock's child process is "vloop play VLOOP_PTP_CHILD_OPTION DOMAIN",
 * and runs this. */
#define VLOOP_PTP_CHILD_OPTION "--internal-ptp"
G_GNUC_NORETURN void vloop_ptp_run_child (const gchar *domain);

/* The time of day, which may be set back too. */
GstClock *vloop_system_clock_new (void);
