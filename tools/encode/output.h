/* Encodes an element's output into a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../cli/outfile.h"
#include "output-options.h"

typedef struct _VloopOutput VloopOutput;

/* Writes what @source plays into @file, and then posts EOS or an error on its
 * pipeline. @source must be seekable, and know its duration by the time it
 * sends caps. Free the result only when the pipeline has stopped. */
VloopOutput *vloop_output_new (GstElement *source,
    const VloopOutputOptions *options, VloopOutfile *file, GError **error);
void vloop_output_free (VloopOutput *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopOutput, vloop_output_free)

/* What was written, in the fields of the JSON. */
GstStructure *vloop_output_describe (const VloopOutput *self);
