/* How each place changes with time: quickly or slowly, always or in bursts.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"
#include "tube.h"

/* Mean differences between frames, in grey levels, of all colours together. */
typedef struct
{
  gfloat lasting; /* Half the clip apart. */
  gfloat edge; /* How much that differs, in luma, from the entries beside it. */
  gfloat quick; /* Less than half a second apart. */
  /* The medians of the same, which leave out bursts. */
  gfloat usual_lasting, usual_quick;
  gfloat seen; /* The share of the time in which nothing covers the place. */
} GstVloopChange;

typedef struct _GstVloopChanges GstVloopChanges;

/* What @tubes cover does not count. @second is the frames in a second. */
GstVloopChanges *gst_vloop_changes_new (
    const GstVloopBackground *background, const GPtrArray *tubes, gint second);

/* The mean over @shape. */
GstVloopChange gst_vloop_changes_get_mean (
    const GstVloopChanges *changes, const GstVloopShape *shape);

/* One for each entry of the map; zero where @wanted is. */
GstVloopChange *gst_vloop_changes_get_all (const GstVloopChanges *changes,
    const guint8 *wanted, GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopChanges, g_free)
