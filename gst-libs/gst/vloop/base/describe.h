/* Lists in the structures that elements post.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

/* Appends @entry, which it takes, to the array @field, which it may create. */
void gst_vloop_structure_append (
    GstStructure *structure, const gchar *field, GstStructure *entry);

/* Sets "n-frames", and their "duration" at the rate of @info. */
void gst_vloop_structure_set_length (
    GstStructure *structure, const GstVideoInfo *info, guint n_frames);

/* A new structure with those two. */
GstStructure *gst_vloop_describe_length (
    const gchar *name, const GstVideoInfo *info, guint n_frames);

/* Adds to the list "periods" one that has a @share of the picture. */
void gst_vloop_structure_append_period (GstStructure *structure,
    const GstVideoInfo *info, guint period, gdouble share);

/* Makes @field an empty array unless it is there. */
void gst_vloop_structure_ensure_array (
    GstStructure *structure, const gchar *field);

/* @text is translated, and says what is wrong and what to try. */
void gst_vloop_structure_advise (
    GstStructure *structure, const gchar *code, const gchar *text);

/* Sets each field that @from has. */
void gst_vloop_structure_merge (GstStructure *to, const GstStructure *from);

/* The entries of the array @field, which may be missing. */
guint gst_vloop_structure_count (
    const GstStructure *structure, const gchar *field);
const GstStructure *gst_vloop_structure_get_entry (
    const GstStructure *structure, const gchar *field, guint i);

/* Any kind of number, a time in seconds; 0 if @field is missing. */
gdouble gst_vloop_structure_get_number (
    const GstStructure *structure, const gchar *field);
