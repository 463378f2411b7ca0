/* The clock that several screens share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* @source is net://HOST:PORT, ntp://HOST[:PORT], ptp[://DOMAIN] or "system".
 * A clock that cannot be reached yet is no error. */
GstClock *vloop_clock_follow (const gchar *source, GError **error);

/* Serves the result at [ADDRESS:]PORT for as long as *@provider lives. */
GstClock *vloop_clock_provide (
    const gchar *where, GstObject **provider, GError **error);
