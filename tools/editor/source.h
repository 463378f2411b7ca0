/* The clip's file, as the timeline shows it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "track.h"

typedef struct
{
  gint width, height; /* Upright, in square pixels. */
  gint stored_width; /* Upright, in the pixels that a crop's box counts. */
  GstClockTime duration; /* 0 if it is not known. */
  VloopTrack *poster, *thumbnails;
} VloopSource;

/* Decodes the first frame, and fails with the cause if it cannot. */
VloopSource *vloop_source_new (
    const gchar *path, VloopTrackPool *pool, GError **error);
void vloop_source_free (VloopSource *self);
