/* An element's output, read at the reader's pace and as often as it likes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

typedef struct _VloopSampleReader VloopSampleReader;

/* Adds sinks for the picture and the sound to the pipeline that holds @source.
 * That pipeline no longer posts EOS by itself. */
VloopSampleReader *vloop_sample_reader_new (GstElement *source, GError **error);
void vloop_sample_reader_free (VloopSampleReader *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopSampleReader, vloop_sample_reader_free)

/* These wait, and return %NULL at the end or when the pipeline has stopped. Two
 * threads may call one each. */
GstSample *vloop_sample_reader_pull_frame (VloopSampleReader *self);
GstSample *vloop_sample_reader_pull_audio (VloopSampleReader *self);

/* Valid once the source has sent caps. */
gboolean vloop_sample_reader_has_audio (const VloopSampleReader *self);

/* Goes back to the start, if anything has been read. If that fails, the reader
 * is found to end too soon. */
void vloop_sample_reader_rewind (VloopSampleReader *self);
