/* Reports to systemd, if that started the command.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

void vloop_service_set_status (const gchar *line);

/* Call often. The service is ready once @n_frames is above zero, and alive for
 * as long as it changes. */
void vloop_service_count_frames (guint64 n_frames);

void vloop_service_stop (void);
