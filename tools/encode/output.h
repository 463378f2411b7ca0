/* Encodes a session's picture and sound into a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

#include "../cli/outfile.h"
#include "output-options.h"

typedef struct _VloopOutput VloopOutput;

/* Called on any thread. */
typedef struct
{
  void (*progress) (gdouble done, gpointer data);
  void (*warn) (const gchar *text, gpointer data);
  gpointer data;
} VloopOutputListener;

/* Fails if the format cannot be written. */
VloopOutput *vloop_output_new (
    const VloopOutputOptions *options, VloopOutfile *file, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopOutput, g_free)

/* Writes @length of @session, which has been solved; with 0, the passes that
 * the options ask for. */
gboolean vloop_output_write (VloopOutput *self, GstVloopSession *session,
    GstClockTime length, const VloopOutputListener *listener, GError **error);

/* What was written, in the fields of the JSON. */
GstStructure *vloop_output_describe (const VloopOutput *self);
