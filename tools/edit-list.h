/* Makes an MP4's sound start and end with its picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* mp4mux and qtmux count an encoder's priming and padding as sound, which then
 * comes late and leaves a gap at each wrap. This rewrites the edit list of the
 * second track, in a finished file, to skip @priming samples and to last as
 * long as the first. Returns %FALSE with errno set. */
gboolean vloop_trim_mp4_sound (gint fd, guint priming);
