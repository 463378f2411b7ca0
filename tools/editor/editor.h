/* The editor's state, which its routes share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "export.h"
#include "solver.h"
#include "source.h"

/* All of it belongs to the main thread. */
typedef struct
{
  VloopServer *server;
  VloopTrackPool *pool;
  VloopSolver *solver; /* %NULL without a source. */

  VloopProject *project; /* %NULL until there is a name for it. */
  VloopSource *source; /* %NULL while the clip is absent or missing. */
  guint revision;
  gchar *save_error;
  guint save_timer; /* Tries again while there is a save_error. */
  GHashTable *stills; /* Those that the edits may name. */
  guint n_uploads;
  VloopExport *export, *estimate;
} VloopEditor;

/* Takes @project, which may be %NULL, or have no source or a missing one. */
VloopEditor *vloop_editor_new (
    VloopProject *project, const gchar *address, guint16 port, GError **error);
void vloop_editor_free (VloopEditor *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopEditor, vloop_editor_free)

/* Takes @source, which is the project's, and begins to solve. */
gboolean vloop_editor_open (
    VloopEditor *self, VloopSource *source, GError **error);

/* Checks @edits, saves them and begins to solve. */
gboolean vloop_editor_edit (
    VloopEditor *self, VloopEdits *edits, guint frame, GError **error);

/* A failure goes into the status. */
void vloop_editor_save (VloopEditor *self);

/* Without its tag. */
JsonObject *vloop_editor_describe (VloopEditor *self);

/* The project for a @clip that is given without one, beside it. */
gchar *vloop_name_project (const gchar *clip);

/* Whether @name is that of a file in a folder, and not a hidden one. If not, it
 * answers @request. */
gboolean vloop_check_file_name (VloopRequest *request, const gchar *name);

/* routes.c */
extern const VloopRoute vloop_editor_routes[];

/* upload.c */
void vloop_upload_receive (
    VloopRequest *request, GBytes *piece, gpointer editor);
void vloop_upload_source (VloopRequest *request, gpointer editor);
void vloop_upload_still (VloopRequest *request, gpointer editor);
