/* Describes a running sign, as JSON and for Prometheus.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../../cli/json.h"
#include "../scheduler.h"

/* @uptime is in seconds. */
JsonObject *vloop_status_describe (VloopScheduler *scheduler, gint64 uptime);

/* The numbers of such a @status, in Prometheus's text format. */
GBytes *vloop_status_to_metrics (JsonObject *status, gboolean is_healthy);
