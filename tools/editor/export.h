/* Runs the command itself on a project, to export it or to estimate that.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../http/server.h"
#include "../project/project.h"

typedef struct _VloopExport VloopExport;

typedef enum
{
  VLOOP_EXPORT_FILE,
  VLOOP_EXPORT_STILL,
  VLOOP_EXPORT_ESTIMATE,
} VloopExportKind;

/* Writes @name in the project's folder, from the edits as they are now. Wakes
 * @server whenever its status changes. */
VloopExport *vloop_export_new (const VloopProject *project, guint revision,
    VloopExportKind kind, const gchar *name, gboolean replaces,
    VloopServer *server, GError **error);

/* Cancels it, and waits for its files to be gone. */
void vloop_export_free (VloopExport *self);

void vloop_export_cancel (VloopExport *self);
gboolean vloop_export_is_running (const VloopExport *self);

/* The file that has been written, or %NULL. */
const gchar *vloop_export_get_path (const VloopExport *self);

/* %NULL for %NULL. */
JsonObject *vloop_export_describe (const VloopExport *self);

/* A line for a shell that writes the same file. */
gchar *vloop_export_get_command (
    const VloopProject *project, const gchar *name);
