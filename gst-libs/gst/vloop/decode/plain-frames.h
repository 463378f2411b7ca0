/* A plain file's frames at an even rate, decoded a few ahead.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "plain-file.h"

typedef struct _GstVloopPlainFrames GstVloopPlainFrames;

/* Each pass has @length frames at the rate of @info. It begins with the file's
 * first frame and ends with its last. @file must outlive the result. */
GstVloopPlainFrames *gst_vloop_plain_frames_new (const GstVloopPlainFile *file,
    const GstVideoInfo *info, guint length, GError **error);
void gst_vloop_plain_frames_free (GstVloopPlainFrames *frames);

/* The sample is the same for as long as a frame is repeated. Unless @n follows
 * the one before, this waits while it is decoded. One thread at a time. */
GstSample *gst_vloop_plain_frames_get (
    GstVloopPlainFrames *frames, guint64 n, GError **error);
