/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "camera.h"
#include "outlet.h"
#include "store.h"

/* The name of the application message that follows its first frame. */
#define VLOOP_BRANCH_STARTED "vloop-branch-started"
/* The name of the element that takes its audio. */
#define VLOOP_BRANCH_AUDIO_SINK "sound"

typedef struct
{
  const VloopPlayerOptions *options;
  VloopOutlet *outlet;
  GstClock *clock;
  gboolean is_clock_shared; /* Its time then picks the frame. */
  gboolean wants_audio;
  gboolean
      fills_silence; /* Later items may have audio if the first has none. */
  gpointer data;
} VloopBranchSetup;

typedef struct
{
  VloopBranchSetup setup;
  GstElement *pipeline, *sink;
  GstElement *source, *solver; /* A videotexturesrc, or else a bare solver. */
  VloopCamera *camera; /* May be %NULL. */
  gchar *name; /* Of its item, for messages. */
  gint is_active; /* Atomic: its frames go to the outlet. */
  gint n_frames; /* Atomic. */

  /*< private >*/
  GstElement *queue;
  guint watch;
  guint n_late_frames; /* Before the first that counts. The sink's thread's. */
  gint has_audio; /* Atomic. */
  gboolean is_starting; /* Another thread is setting the pipeline's state. */

  GWeakRef loading_solver;
  gint64 n_bytes; /* Read by the last poll. */
  gint has_input; /* Atomic: since the last poll. */

  GMutex lock; /* Held while the outlet is used. */
  gboolean is_closed; /* The outlet may be gone. */
} VloopBranch;

/* It starts at once, but is not active. @on_message gets the branch as its
 * data, and may free it. */
VloopBranch *vloop_branch_new (const VloopBranchSetup *setup,
    const VloopItem *item, const VloopScript *script, GstBusFunc on_message,
    GError **error);
void vloop_branch_free (VloopBranch *self);

/* For a branch that has a source. */
void vloop_branch_set_uri (VloopBranch *self, const gchar *uri);

/* Whether the clip that is being loaded has had data since the last call, or
 * needs no more. */
gboolean vloop_branch_poll_loading (VloopBranch *self);

/* %FALSE if the format of its frames is not known yet. */
gboolean vloop_branch_get_info (VloopBranch *self, GstVideoInfo *info);

/* The latest frame, or %NULL. */
GstSample *vloop_branch_get_frame (VloopBranch *self);
void vloop_branch_repeat_frame (VloopBranch *self);

/* Returns a reference to the solver of the current item. */
GstElement *vloop_branch_get_solver (VloopBranch *self);
