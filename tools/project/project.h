/* The file in which the editor keeps a clip's edits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "edits.h"

#define VLOOP_PROJECT_SUFFIX ".vloop.json"
#define VLOOP_MAX_PROJECT_SIZE (8 << 20)

typedef struct
{
  gchar *path; /* As it was named. */
  gchar *folder; /* Absolute, without links. */
  gchar *source; /* Absolute; %NULL in a new project. */
  gboolean has_moved; /* The source, since the file was saved. */
  VloopEdits *edits;

  /*< private >*/
  GBytes *stored; /* What the file held last; %NULL if there was none. */
} VloopProject;

/* With @may_be_new, a @path that does not exist gives a project without edits.
 */
VloopProject *vloop_project_open (
    const gchar *path, gboolean may_be_new, GError **error);
void vloop_project_free (VloopProject *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopProject, vloop_project_free)

/* Takes any bytes, and looks for none of the files. */
gboolean vloop_project_parse (
    VloopProject *self, GBytes *bytes, GError **error);

/* Replaces the file whole, unless another program has changed it. */
gboolean vloop_project_save (VloopProject *self, GError **error);

/* The file's text, with absolute paths so that it can be read anywhere. */
gchar *vloop_project_snapshot (const VloopProject *self);

/* Between a path and its form in the file. The latter gives %NULL for %NULL, or
 * for a broken escape. */
gchar *vloop_project_store_path (const VloopProject *self, const gchar *path);
gchar *vloop_project_resolve_path (
    const VloopProject *self, const gchar *stored);

/* Adds the options of @edits in @mode, with the path of their still. */
void vloop_project_add_options (const VloopProject *self,
    const VloopEdits *edits, VloopEditsMode mode, GStrvBuilder *args);
