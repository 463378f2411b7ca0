/* The packets of numbered images.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "packet-source.h"

/* @pattern is a name such as frame%04d.png: only its last %d or %0Nd counts,
 * and any other % stands for itself. Uses the images from the lowest number up
 * to the first gap; a gap sets @warning. */
GstVloopPacketSource *gst_vloop_sequence_source_new (const gchar *pattern,
    AVRational rate, GCancellable *cancellable, GError **warning,
    GError **error);
