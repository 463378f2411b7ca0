/* From what was filmed to one clip of one format for each viewpoint.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/clip-private.h>

#define GST_VLOOP_MAX_VIEWS 64

/* If the one clip in @clips is of a camera that stops, moves and stops again,
 * replaces it with a clip for each stop. A camera that travels and never stops
 * gives stills. So does a subject that turns, with @finds_turns. Comes before
 * the clips are prepared. */
gboolean gst_vloop_views_split (
    GPtrArray *clips, gboolean finds_turns, GstVloopJob *job, GError **error);

/* Returns @clips in the size, format and rate of the first that is no still.
 * Those that need no change are shared. With @synchronize, they are cut to the
 * time that they have in common. */
GPtrArray *gst_vloop_views_conform (const GPtrArray *clips,
    gboolean synchronize, GstVloopJob *job, GError **error);
