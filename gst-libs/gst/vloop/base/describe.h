/* Lists in the structures that elements post.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Appends @entry, which it takes, to the array @field, which it may create. */
void gst_vloop_structure_append (
    GstStructure *structure, const gchar *field, GstStructure *entry);

/* Makes @field an empty array unless it is there. */
void gst_vloop_structure_ensure_array (
    GstStructure *structure, const gchar *field);

/* @text is translated, and says what is wrong and what to try. */
void gst_vloop_structure_advise (
    GstStructure *structure, const gchar *code, const gchar *text);
