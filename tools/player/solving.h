/* Runs the command itself on one clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* In a process of its own, a file that makes a decoder crash, hang or leak does
 * no harm to playback. */
typedef struct _VloopSolving VloopSolving;

typedef enum
{
  VLOOP_OUTCOME_SOLVED,
  VLOOP_OUTCOME_BAD_CLIP,
  VLOOP_OUTCOME_CANNOT_WRITE, /* Or anything else that is not the clip's fault.
                               */
} VloopOutcome;

/* @text is the command's JSON if it succeeded, and else the cause. The function
 * may free the #VloopSolving. */
typedef void (*VloopSolvedFunc) (
    VloopOutcome outcome, const gchar *text, gpointer data);

/* @args begin with the subcommand, and have @clip and --json among them. */
VloopSolving *vloop_solving_new (gchar **args, const gchar *clip,
    gboolean in_background, VloopSolvedFunc solved, gpointer data,
    GError **error);

/* Ends the process, and calls nothing. */
void vloop_solving_free (VloopSolving *self);

/* From that JSON. What it lacks is 0. */
typedef struct
{
  gint width, height;
  gdouble rate;
  gdouble start, stop; /* The part of the clip that was read, in seconds. */
} VloopResult;

VloopResult vloop_result_read (const gchar *path);
