/* How much memory may be used.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define GST_VLOOP_MIB(bytes) ((gdouble) (bytes) / (1024 * 1024))

/* Half of what the machine, the cgroup and the resource limits allow. */
guint64 gst_vloop_memory_get_default_budget (void);

/* The tightest limit on the cgroups listed in @membership (the text of
 * /proc/self/cgroup) and their parents under @root, or G_MAXUINT64. */
guint64 gst_vloop_memory_get_cgroup_limit (
    const gchar *root, const gchar *membership);

/* Reports that the system refused an allocation. */
void gst_vloop_memory_set_error (GError **error);
