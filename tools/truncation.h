/* Finds files that end before their container says they do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Demuxers play what there is of a half-copied file without complaint. This
 * follows the sizes declared in an MP4, QuickTime, Matroska, AVI or Y4M file of
 * @size bytes. Returns the least size that they call for; if that is more than
 * @size, the file is truncated. Whatever is not understood counts as whole. */
guint64 vloop_get_declared_size (gint fd, guint64 size);
