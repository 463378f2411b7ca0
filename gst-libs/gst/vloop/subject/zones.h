/* The parts of the picture in which subjects move, judged each as a whole.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "change.h"

typedef struct
{
  GstVloopShape *shape;
  GstVloopShape *body; /* The part that sways as one piece; mostly empty. */
  gboolean has_bursts; /* Its places are mostly at rest. */
  gboolean
      is_among_passers; /* Much of the clip's motion is known to be theirs. */
  gboolean is_slow; /* What changes there stays changed. */
} GstVloopZone;

/* One tube seldom tells a head that turns from a flag that flaps, but all that
 * happens in one place does. Returns a #GstVloopZone for each connected place
 * where @tubes are subjects. @passers are known to be. */
GArray *gst_vloop_find_zones (const GstVloopBackground *background,
    const GPtrArray *tubes, const GPtrArray *passers, gint second,
    GstVloopJob *job, GError **error);

/* A map of 1 where in @zones the background is hardly ever seen, because of
 * the tubes of @changes or of something that rests there for so long that it is
 * taken for background. */
guint8 *gst_vloop_find_hidden (const GstVloopBackground *background,
    const GArray *zones, const GstVloopChanges *changes, GstVloopJob *job,
    GError **error);
