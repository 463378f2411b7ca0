/* What a run has to tell, as words or as JSON.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "options.h"

typedef struct _VloopReport VloopReport;

/* Starts the clock. @options must outlive the result, and is read late. */
VloopReport *vloop_report_new (const VloopOptions *options);
void vloop_report_free (VloopReport *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopReport, vloop_report_free)

gdouble vloop_report_get_seconds (const VloopReport *self);

/* These two may be called from any thread. */

/* Shows a bar on a terminal, unless the run is to be quiet. A @stage of %NULL
 * erases it. */
void vloop_report_progress (
    VloopReport *self, gdouble done, const gchar *stage);
/* Prints @text on stderr and keeps it for the JSON, unless it is a repeat. */
void vloop_report_warn (VloopReport *self, const gchar *text);

/* Notes a change that nobody asked for, for the summary and the JSON. @text
 * takes the place of an earlier one with that @code about that @path, which is
 * %NULL if it is about all outputs. */
void vloop_report_add_change (
    VloopReport *self, const gchar *path, const gchar *code, const gchar *text);
/* Prints those about @path. */
void vloop_report_print_changes (VloopReport *self, const gchar *path);

/* Copies the %NULL-terminated @fields of @structure, at any depth, into the
 * JSON. The list is what keeps a session's other fields from becoming a
 * promise. Hyphens become underscores, and nanoseconds (every #guint64)
 * seconds. */
void vloop_report_add_fields (VloopReport *self, const GstStructure *structure,
    const gchar *const *fields);

/* The exit status of a run that does not fail; 0 until this is called. */
void vloop_report_set_status (VloopReport *self, gint status);

/* Prints @error, if any, and the JSON, if asked for. Returns the exit status.
 */
gint vloop_report_finish (VloopReport *self, const GError *error);
