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

typedef struct _VloopBranch VloopBranch;

/* What the branches of one outlet share. All are atomic. */
typedef struct
{
  /* Its frames go to the outlet. A branch takes over with its first frame. */
  VloopBranch *active;
  _Atomic guint64 n_late_frames;
} VloopBranchShared;

typedef struct
{
  const VloopPlayerOptions *options; /* The command's. */
  VloopBranchShared *shared;
  VloopOutlet *outlet;
  GstClock *clock;
  gboolean is_clock_shared; /* Its time then picks the frame. */
  gboolean wants_audio;
  gboolean
      fills_silence; /* Later items may have audio if the first has none. */
  gpointer data;
} VloopBranchSetup;

struct _VloopBranch
{
  VloopBranchSetup setup;
  GstElement *pipeline, *sink;
  GstElement *source, *solver; /* A videotexturesrc, or else a bare solver. */
  VloopCamera *camera; /* May be %NULL. */
  gchar *name; /* Of its item, for messages. */
  gint n_frames; /* Atomic. */
  /* Frames and audio go out from the one time on the clock up to the other. The
   * latency is not counted. */
  _Atomic GstClockTime start_time, stop_time;
  _Atomic gfloat volume;
  gint is_ready; /* Atomic: it has a frame, and waits for its time. */
  gint is_held; /* Atomic: it stays prerolled until it is released. */

  /*< private >*/
  GstElement *queue;
  guint watch;
  guint n_late_frames; /* Before the first that counts. The sink's thread's. */
  gint has_audio, is_live, is_paused; /* Atomic. */
  gboolean is_starting; /* Another thread is setting the pipeline's state. */

  GWeakRef loading_solver;
  gint64 n_bytes; /* Read by the last poll. */
  gint has_input; /* Atomic: since the last poll. */

  GMutex lock; /* Held while the outlet is used. */
  gboolean is_closed; /* The outlet may be gone. */
  GstSample *frame; /* The last that was shown. */
};

/* @on_message gets the branch as its data, and may free it. */
VloopBranch *vloop_branch_new (const VloopBranchSetup *setup,
    const VloopItem *item, const VloopScript *script, GstBusFunc on_message,
    GError **error);
void vloop_branch_free (VloopBranch *self);

/* Nothing is shown before @time, which may be %GST_CLOCK_TIME_NONE. With a
 * time, a branch that can wait for it does so until it is released. */
void vloop_branch_start (
    VloopBranch *self, const VloopItem *item, GstClockTime time);
/* For one that is ready: its first frame is due at @time, or else at once. */
void vloop_branch_release (VloopBranch *self, GstClockTime time);

/* The first frame is shown even so. A live branch runs on unseen. */
void vloop_branch_set_paused (VloopBranch *self, gboolean is_paused);

/* These are for a branch that has a source. */
void vloop_branch_set_uri (
    VloopBranch *self, const gchar *uri, const VloopPlayerOptions *options);
void vloop_branch_set_change_time (VloopBranch *self, GstClockTime time);

/* The pass of a plain file that is on show. */
typedef struct
{
  GstClockTime position, duration;
  GstClockTime end; /* On the clock. */
} VloopPass;

gboolean vloop_branch_get_pass (VloopBranch *self, VloopPass *pass);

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
