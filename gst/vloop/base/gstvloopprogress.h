/* Progress messages that are always closed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Any thread may call any of these. */
typedef struct
{
  GstElement *element;
  GRecMutex lock; /* Keeps the messages in order; a bus handler may re-enter. */
  gboolean is_open;
  gint percent;
} GstVloopProgress;

void gst_vloop_progress_init (GstVloopProgress *progress, GstElement *element);
void gst_vloop_progress_clear (GstVloopProgress *progress);

/* Does nothing if it is open already. */
void gst_vloop_progress_open (GstVloopProgress *progress);

/* These do nothing unless it is open. @done is from 0 to 1 of that stage. */
void gst_vloop_progress_collecting (GstVloopProgress *progress, gdouble done);
void gst_vloop_progress_solving (GstVloopProgress *progress, gdouble done);
void gst_vloop_progress_close (
    GstVloopProgress *progress, GstProgressType type);

G_END_DECLS
