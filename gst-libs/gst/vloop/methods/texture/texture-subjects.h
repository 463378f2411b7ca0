/* Keeping a texture from tearing people, vehicles and animals.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/subjects.h>

#include "parts.h"
#include "transitions.h"

/* The subjects of @clip, searched on a smaller copy of its proxy: a texture may
 * be minutes long, and needs no outlines. */
GstVloopSubjects *gst_vloop_texture_subjects_find (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Makes one part of those that a subject crosses, or it would vanish at the
 * border between them. */
void gst_vloop_texture_subjects_join_parts (
    const GstVloopSubjects *subjects, GstVloopParts *parts);

/* Fills in which cells of @parts have a subject. */
void gst_vloop_texture_subjects_mark (
    const GstVloopSubjects *subjects, GstVloopParts *parts);

/* What they do in one part, frame by frame. */
typedef struct _GstVloopTextureSubjects GstVloopTextureSubjects;

/* @step is the part's usual distance between frames. */
GstVloopTextureSubjects *gst_vloop_texture_subjects_new (
    const GstVloopSubjects *subjects, const GstVloopProxy *proxy,
    const GstVloopParts *parts, guint part, gfloat step, GstVloopJob *job,
    GError **error);
void gst_vloop_texture_subjects_free (GstVloopTextureSubjects *subjects);

/* However small a subject is, it is what a viewer looks at. So if there are
 * any, this gives @spec an extra cost: for one that passes and is in only one
 * of two frames, and for the pose of one that stays. */
void gst_vloop_texture_subjects_add_cost (
    const GstVloopTextureSubjects *subjects, GstVloopTransitionSpec *spec);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopTextureSubjects, gst_vloop_texture_subjects_free)
