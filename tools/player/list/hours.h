/* Dates, weekdays and times at which something is due.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct _VloopHours VloopHours;

/* Without a rule, it is always due. */
VloopHours *vloop_hours_new (void);
void vloop_hours_free (VloopHours *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopHours, vloop_hours_free)

/* Adds the rules in @text, as docs/reference/play.md has them: all, or on
 * failure none.
 */
gboolean vloop_hours_add (VloopHours *self, const gchar *text, GError **error);

/* The rules are in the time zone of @now. */
gboolean vloop_hours_include (const VloopHours *self, GDateTime *now);
