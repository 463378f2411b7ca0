/* A PTP clock that outlasts a missing network or master.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* It counts from zero until a master has answered. */
GstClock *vloop_ptp_clock_new (guint domain);

/* The clock's child process is "vloop play VLOOP_PTP_CHILD_OPTION DOMAIN", and
 * runs this. */
#define VLOOP_PTP_CHILD_OPTION "--internal-ptp"
G_GNUC_NORETURN void vloop_ptp_run_child (const gchar *domain);
