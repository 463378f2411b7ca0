/* Encodes an element's output into a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "formats.h"
#include "outfile.h"

typedef struct _VloopOutput VloopOutput;

/* Adds the elements for @format to the bin that holds @source, which must know
 * its duration by the time it sends caps. Free the result only when the
 * pipeline has stopped. */
VloopOutput *vloop_output_new (GstElement *source, const VloopFormat *format,
    VloopOutfile *file, GError **error);
void vloop_output_free (VloopOutput *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopOutput, vloop_output_free)

/* The width, height and framerate that were encoded. */
GstStructure *vloop_output_describe (const VloopOutput *self);
