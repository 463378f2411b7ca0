/* Keeping a texture from cutting through those who pass.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/subjects.h>

#include "parts.h"

/* The subjects of @clip, searched on a smaller copy of its proxy: a texture may
 * be minutes long, and needs no outlines. */
GstVloopSubjects *gst_vloop_passers_find (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Makes one part of those that a subject crosses, or it would vanish at the
 * border between them. */
void gst_vloop_passers_join_parts (
    const GstVloopSubjects *subjects, GstVloopParts *parts);

/* Where in one part they are, frame by frame. */
typedef struct _GstVloopPassers GstVloopPassers;

/* %NULL if nobody passes @part. @step is its usual distance between frames. */
GstVloopPassers *gst_vloop_passers_new (const GstVloopSubjects *subjects,
    const GstVloopParts *parts, guint part, gfloat step);

/* An extra cost for a #GstVloopTransitionSpec: that of somebody who is in one
 * frame, and nowhere near there in the other. However small they are, that is
 * what a viewer sees. */
gfloat gst_vloop_passers_get_cost (gint from, gint to, gconstpointer passers);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPassers, g_free)
