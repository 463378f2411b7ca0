/* What the user has done in the editor. docs/reference/files.md has the format.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/strokes.h>

#include "../cli/json.h"

typedef enum
{
  VLOOP_EDITS_LOOP,
  VLOOP_EDITS_TEXTURE,
  VLOOP_EDITS_PANORAMA,
  VLOOP_EDITS_STILL, /* Not a mode: the whole still, to retouch. */
} VloopEditsMode;

/* For the subject or the region at a place. */
typedef struct
{
  gdouble x, y; /* In shares of the whole frame. */
  gdouble time; /* In the source, in seconds. */
  const gchar *treatment;
  gdouble level;
} VloopChoice;

/* It never changes, so any thread may read it, but for @json. */
typedef struct
{
  JsonObject *json;
  VloopEditsMode mode;
  GPtrArray *options; /* Each option's value, or %NULL; private. */
  GstVloopPainting
      mask; /* That of the mode. Its width is 0 if there is none. */
  GArray *subjects, *regions; /* VloopChoice */
  gchar *still; /* As it is stored; may be %NULL. */
} VloopEdits;

/* Checks the form, and not the values of the options. @json may be %NULL. */
VloopEdits *vloop_edits_new (JsonObject *json, GError **error);
VloopEdits *vloop_edits_ref (VloopEdits *self);
void vloop_edits_unref (VloopEdits *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopEdits, vloop_edits_unref)

/* As in the edits; for a still, the command's name. */
const gchar *vloop_edits_mode_get_name (VloopEditsMode mode);

/* Adds the options that @mode has. */
void vloop_edits_add_options (
    const VloopEdits *self, VloopEditsMode mode, GStrvBuilder *args);

/* Whether options alone cannot say all of it. */
gboolean vloop_edits_need_project (const VloopEdits *self);
