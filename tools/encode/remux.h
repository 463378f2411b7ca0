/* Copies the encoded streams from the spool into the file, with libavformat.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "encoding.h"

/* The level and the peak bit rates are known only once all is encoded. And
 * mp4mux and qtmux count AAC's priming and padding as sound, and write no
 * "roll" sample group, without which Apple's players ignore an edit list.
 *
 * The spool must have the picture as its first track, with no reordered frames.
 * @level is the one that the encoder stated, if any. */
gboolean vloop_remux (
    const VloopEncoding *encoding, const gchar *level, GError **error);
