/* The steps of finding subjects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "background.h"
#include "change.h"
#include "shape.h"
#include "subjects.h"
#include "tube.h"

/* tracker.c */

/* Returns a #GstVloopTube for each thing, by their first frames. Things that
 * touch are kept apart by their motion. @second is the frames in a second. */
GPtrArray *gst_vloop_track_outliers (const GstVloopBackground *background,
    gint second, GstVloopJob *job, GError **error);

/* passers.c */

/* Takes from @tubes those that are beyond doubt things on their way. @second is
 * the frames in a second. */
GPtrArray *gst_vloop_take_passers (
    GPtrArray *tubes, const GstVloopBackground *background, gint second);

/* rigid.c */

/* Of something that sways evenly, only the outline stands out. Returns the body
 * that @outline encloses, if that shifts and turns without changing its look;
 * else %NULL. A flag has no such body, and a rock in the surf does not move. */
GstVloopShape *gst_vloop_find_rigid_body (
    const GstVloopBackground *background, const GstVloopShape *outline);

/* zones.c */

typedef struct
{
  GstVloopShape *shape;
  GstVloopShape *body; /* The part that sways as one piece; mostly empty. */
  gboolean has_bursts; /* Its places are mostly at rest. */
  /* Much of the clip's motion is known to be theirs. */
  gboolean is_among_passers;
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

/* direction.c */

typedef struct _GstVloopDirections GstVloopDirections;

/* Measures the flow of @tubes at some times. @second is the frames in a second.
 */
GstVloopDirections *gst_vloop_directions_new (const GstVloopProxy *proxy,
    const GPtrArray *tubes, gint second, GstVloopJob *job, GError **error);
void gst_vloop_directions_free (GstVloopDirections *directions);

/* The mean cosine between the flows at one place of @zone and two times: near 1
 * for a ship, and near 0 for a head that turns. */
gfloat gst_vloop_directions_get_agreement (
    const GstVloopDirections *directions, const GstVloopShape *zone);

/* refine.c */

/* Where a subject lingers it widens the background's spread, and so parts of it
 * are missed. This measures @background again without @tubes, and adds to them
 * what then stands out close by. */
gboolean gst_vloop_refine_tubes (GPtrArray *tubes,
    GstVloopBackground *background, gint second, GstVloopJob *job,
    GError **error);

/* A subject may be found late or lost early, before a lively background or at
 * the picture's edge. This follows it on from both ends of @tube by its look.
 */
void gst_vloop_extend_tube (
    GstVloopTube *tube, const GstVloopBackground *background, gint second);

/* stayers.c */

/* Adds them to @subjects, as yet with empty tubes. Those of the doubtful @tubes
 * that turn out to be subjects join the sure @passers, and all of these are
 * refined. */
gboolean gst_vloop_subjects_add_stayers (GstVloopSubjects *subjects,
    GstVloopBackground *background, GPtrArray *tubes, GPtrArray *passers,
    GstVloopJob *job, GError **error);

/* Takes from @tubes those that belong to one of them. */
void gst_vloop_subjects_give_to_stayers (
    GstVloopSubjects *subjects, GPtrArray *tubes);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopDirections, gst_vloop_directions_free)
